//! Random problems. Most subjects are instances of their patterns, so that there are solutions.

use fastrand::Rng;
use specmatch_engine::{BinderKind, Expr, Head, Laws, Problem, Symbol, Type, Unknown, Variable};

use crate::reference::lambda;

pub(crate) fn op(name: &str, laws: Laws, args: impl IntoIterator<Item = Expr>, ty: &Type) -> Expr {
    Expr::new(Head::Op(Symbol::new("test", name, laws)), args, ty.clone())
}

pub(crate) struct Generator {
    rng: Rng,
    types: Vec<Type>,
    /// The laws of the binary operators to draw from.
    laws: Vec<Laws>,
    locals: Vec<Type>,
    unknowns: Vec<Unknown>,
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Pattern,
    Subject,
    Value,
}

impl Generator {
    pub(crate) fn new(seed: u64, types: Vec<Type>, laws: &[Laws]) -> Self {
        let rng = Rng::with_seed(seed);
        Generator { rng, types, laws: laws.to_vec(), locals: Vec::new(), unknowns: Vec::new() }
    }

    fn ty(&mut self) -> Type {
        self.types[self.rng.usize(..self.types.len())].clone()
    }

    pub(crate) fn problem(&mut self) -> Problem {
        self.locals = (0..self.rng.usize(..3)).map(|_| self.ty()).collect();
        self.unknowns.clear();
        let mut values = Vec::new();
        for _ in 0..self.rng.usize(1..4) {
            let arguments: Vec<Type> = (0..self.rng.usize(..3)).map(|_| self.ty()).collect();
            let (result, depth) = (self.ty(), self.rng.u32(..3));
            let body = self.expr(Part::Value, &result, depth, &mut arguments.clone());
            values.push(Some(lambda(&arguments, body)));
            self.unknowns.push(Unknown { name: "F".into(), arguments, result });
        }
        let equation = |_| {
            let (ty, depth) = (self.ty(), self.rng.u32(1..4));
            let pattern = self.expr(Part::Pattern, &ty, depth, &mut Vec::new());
            let subject = match self.rng.u32(..8) {
                0 => self.expr(Part::Subject, &ty, 2, &mut Vec::new()),
                _ => pattern.instantiate(&[], &[], &values),
            };
            (pattern, subject)
        };
        let equations = (0..1 + values.len() % 2).map(equation).collect();
        let variables = self.locals.iter().map(|ty| Variable { name: "x".into(), ty: ty.clone() });
        let unknowns = self.unknowns.clone();
        Problem { variables: variables.collect(), unknowns, type_unknowns: 0, equations }
    }

    fn expr(&mut self, part: Part, ty: &Type, depth: u32, bound: &mut Vec<Type>) -> Expr {
        let index = self.rng.usize(..self.unknowns.len().max(1));
        let unknown = self.unknowns.get(index).filter(|unknown| unknown.result == *ty).cloned();
        if let Some(unknown) = unknown.filter(|unknown| depth > 0 || unknown.arguments.is_empty())
            && part == Part::Pattern
            && self.rng.bool()
        {
            let mut argument = |ty| {
                let depth = self.rng.u32(..depth);
                self.expr(part, ty, depth, bound)
            };
            let args: Vec<Expr> = unknown.arguments.iter().map(&mut argument).collect();
            return Expr::new(Head::Unknown(index as u32), args, ty.clone());
        }
        if depth == 0 {
            return self.leaf(part, ty, bound);
        }
        let other = self.ty();
        match self.rng.u32(..10) {
            0 => op("g", Laws::FREE, [self.expr(part, &other, depth - 1, bound)], ty),
            1 if ty.is_bool() => {
                bound.push(other.clone());
                let body = self.expr(part, ty, depth - 1, bound);
                bound.pop();
                Expr::bind(BinderKind::Forall, vec![Variable { name: "v".into(), ty: other }], body)
            }
            2 => self.leaf(part, ty, bound),
            _ => {
                let at = self.rng.usize(..self.laws.len());
                let laws = self.laws[at];
                let operand = if laws.assoc { ty } else { &other };
                let args = [(); 2].map(|()| self.expr(part, operand, depth - 1, bound));
                op(&format!("f{at}"), laws, args, ty)
            }
        }
    }

    fn leaf(&mut self, part: Part, ty: &Type, bound: &[Type]) -> Expr {
        let locals = if part == Part::Value { &[][..] } else { &self.locals };
        let locals = (0..).zip(locals).map(|(index, ty)| (Head::Local(index), ty));
        let bound = (0..).zip(bound.iter().rev()).map(|(index, ty)| (Head::Bound(index), ty));
        let variables: Vec<Head> =
            locals.chain(bound).filter(|(_, own)| *own == ty).map(|(head, _)| head).collect();
        match self.rng.choice(variables).filter(|_| self.rng.u32(..3) > 0) {
            Some(variable) => Expr::leaf(variable, ty.clone()),
            None => op(["a", "b"][self.rng.usize(..2)], Laws::FREE, [], ty),
        }
    }
}

/// Makes each type of `opened` an unknown in the patterns and the unknowns' signatures.
pub(crate) fn with_type_unknowns(mut problem: Problem, opened: &[Type]) -> Problem {
    let open = |ty: &Type| {
        opened.iter().position(|own| own == ty).map_or(ty.clone(), |at| Type::parameter(at as u32))
    };
    for unknown in &mut problem.unknowns {
        unknown.arguments = unknown.arguments.iter().map(open).collect();
        unknown.result = open(&unknown.result);
    }
    for (pattern, _) in &mut problem.equations {
        *pattern = pattern.rewrite(&mut |mut node, _| {
            match &mut node.head {
                // A variable's type is fixed, so a constant takes its place.
                Head::Local(_) if opened.contains(&node.ty) => {
                    node = op("a", Laws::FREE, [], &node.ty)
                }
                Head::Bind(binder) => {
                    let variable = &mut std::sync::Arc::make_mut(binder).variables[0];
                    variable.ty = open(&variable.ty);
                }
                _ => {}
            }
            Expr { ty: open(&node.ty), ..node }
        });
    }
    Problem { type_unknowns: opened.len() as u32, ..problem }
}

/// Gives each place of an unknown one of its own, with no arguments. Variables become constants,
/// and two more unknowns get three more constants to share, under the first operator.
pub(crate) fn linear(problem: Problem, laws: Laws) -> Problem {
    let mut unknowns = Vec::new();
    let mut change = |node: Expr, _| match node.head {
        Head::Local(_) => op("c", Laws::FREE, [], &node.ty),
        Head::Unknown(_) => {
            unknowns.push(Unknown { name: "X".into(), arguments: vec![], result: node.ty.clone() });
            Expr::leaf(Head::Unknown(unknowns.len() as u32 - 1), node.ty)
        }
        _ => node,
    };
    let ty = Type::bool();
    let mut side = |side: &Expr, more: Vec<Expr>| {
        let join = |left, right| op("f0", laws, [left, right], &ty);
        more.into_iter().fold(side.clone(), join).rewrite(&mut change)
    };
    let (pattern, subject) = &problem.equations[0];
    let pattern = side(pattern, vec![Expr::leaf(Head::Unknown(0), ty.clone()); 2]);
    let subject = side(subject, ["a", "b", "a"].map(|name| op(name, Laws::FREE, [], &ty)).into());
    Problem { unknowns, equations: vec![(pattern, subject)], ..Problem::default() }
}
