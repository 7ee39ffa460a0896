//! Makes tuples of a rule's type parameters, and spreads those tuples out.
//!
//! A variable of such a type becomes several variables, and a parameter that gives one becomes
//! several parameters. No projection is left, so the result is a rule like any other.

use std::ops::Range;
use std::sync::Arc;

use specmatch_engine::{
    Binder, BinderKind, Builtin, Expr, Head, Name, Symbol, Type, TypeHead, Unknown, Variable,
};
use specmatch_retrieval::Definition;

use crate::{Rule, Scheme};

/// `None` if the rule takes apart a tuple that it cannot spread, such as an element of a sequence.
pub(super) fn widened(rule: &Rule, widths: &[usize]) -> Option<Rule> {
    let mut type_parameters = rule.type_parameters.clone();
    let mut parts: Vec<Vec<Type>> = Vec::new();
    for (index, &width) in widths.iter().enumerate() {
        let added = type_parameters.len()..type_parameters.len() + width - 1;
        parts.push([index].into_iter().chain(added).map(|at| Type::parameter(at as u32)).collect());
        let mut names = numbered(&rule.type_parameters[index], width);
        type_parameters[index] = names.next()?;
        type_parameters.extend(names);
    }
    let defs = [&rule.from, &rule.to].into_iter().flat_map(Scheme::definitions);
    let defined = defs.map(|own| &own.symbol).collect();
    let mut own = Widener { parts, defined, unknowns: vec![], locals: vec![], bound: vec![] };
    let mut parameters = Vec::new();
    for Unknown { name, arguments, result } in &rule.parameters {
        let arguments: Vec<Type> = arguments.iter().flat_map(|ty| own.spread_type(ty)).collect();
        let (results, first) = (own.spread_type(result), parameters.len());
        for (name, result) in numbered(name, results.len()).zip(results) {
            parameters.push(Unknown { name, arguments: arguments.clone(), result });
        }
        own.unknowns.push(first..parameters.len());
    }
    let (from, to) = (own.scheme(&rule.from)?, own.scheme(&rule.to)?);
    let given = rule.given.iter().map(|condition| own.whole(condition)).collect::<Option<_>>()?;
    Some(Rule { type_parameters, parameters, from, to, given, ..rule.clone() })
}

/// The name itself for one part.
fn numbered(name: &Name, count: usize) -> impl Iterator<Item = Name> {
    (1..=count).map(move |at| if count == 1 { name.clone() } else { format!("{name}{at}").into() })
}

/// The ranges say which new positions each old one has become.
struct Widener<'a> {
    parts: Vec<Vec<Type>>,
    defined: Vec<&'a Symbol>,
    unknowns: Vec<Range<usize>>,
    locals: Vec<Range<usize>>,
    /// Counted from the outermost.
    bound: Vec<Range<usize>>,
}

impl Widener<'_> {
    fn whole_type(&self, ty: &Type) -> Type {
        ty.substitute(&|index| match &self.parts[index as usize][..] {
            [only] => Some(only.clone()),
            parts => Some(Type::new(TypeHead::Tuple, parts.iter().cloned())),
        })
    }

    fn spread_type(&self, ty: &Type) -> Vec<Type> {
        match ty.head() {
            TypeHead::Parameter(index) => self.parts[*index as usize].clone(),
            _ => vec![self.whole_type(ty)],
        }
    }

    /// The new variables, and the ranges of the old ones if the first has position `start`.
    fn variables(
        &self,
        old: &[Variable],
        start: usize,
        spreads: bool,
    ) -> (Vec<Variable>, Vec<Range<usize>>) {
        let (mut new, mut ranges) = (Vec::new(), Vec::new());
        for Variable { name, ty } in old {
            let types = if spreads { self.spread_type(ty) } else { vec![self.whole_type(ty)] };
            ranges.push(start + new.len()..start + new.len() + types.len());
            new.extend(
                numbered(name, types.len()).zip(types).map(|(name, ty)| Variable { name, ty }),
            );
        }
        (new, ranges)
    }

    fn scheme(&mut self, scheme: &Scheme) -> Option<Scheme> {
        let defs = match scheme {
            Scheme::Expr(expr) => return self.whole(expr).map(Scheme::Expr),
            Scheme::Defs(defs) => defs.iter(),
        };
        let definition = |own: &Definition| {
            let (parameters, locals) = self.variables(&own.parameters, 0, true);
            self.locals = locals;
            Some(Definition {
                symbol: own.symbol.clone(),
                parameters,
                body: self.whole(&own.body)?,
            })
        };
        defs.map(definition).collect::<Option<_>>().map(Scheme::Defs)
    }

    fn whole(&mut self, expr: &Expr) -> Option<Expr> {
        let mut parts = self.pieces(expr)?;
        let ty = self.whole_type(&expr.ty);
        Some(if parts.len() == 1 {
            parts.remove(0)
        } else {
            Expr::new(Head::Builtin(Builtin::Tuple), parts, ty)
        })
    }

    fn spread(&mut self, args: &[Expr]) -> Option<Vec<Expr>> {
        let mut all = Vec::new();
        for arg in args {
            let count = self.spread_type(&arg.ty).len();
            all.extend(self.pieces(arg).filter(|pieces| pieces.len() == count)?);
        }
        Some(all)
    }

    /// The parts of the expression's value, or else the whole as one.
    fn pieces(&mut self, expr: &Expr) -> Option<Vec<Expr>> {
        let depth = self.bound.last().map_or(0, |range| range.end);
        let (positions, head): (_, Box<dyn Fn(u32) -> Head>) = match &expr.head {
            Head::Local(index) => (&self.locals[*index as usize], Box::new(Head::Local)),
            Head::Unknown(index) => (&self.unknowns[*index as usize], Box::new(Head::Unknown)),
            Head::Bound(index) => (
                self.bound.iter().rev().nth(*index as usize)?,
                Box::new(|position| Head::Bound(depth as u32 - 1 - position)),
            ),
            Head::Bind(binder) => return Some(vec![self.binder(expr, binder, depth)?]),
            _ => return self.operation(expr),
        };
        let types = match positions.len() {
            1 => vec![self.whole_type(&expr.ty)],
            _ => self.spread_type(&expr.ty),
        };
        let (positions, args) = (positions.clone(), self.spread(&expr.args)?);
        Some(
            positions
                .zip(types)
                .map(|(at, ty)| Expr::new(head(at as u32), args.clone(), ty))
                .collect(),
        )
    }

    fn operation(&mut self, expr: &Expr) -> Option<Vec<Expr>> {
        let args = match &expr.head {
            Head::Op(symbol) if self.defined.contains(&symbol) => self.spread(&expr.args)?,
            Head::Builtin(Builtin::If) if self.spread_type(&expr.ty).len() > 1 => {
                let (test, yes) = (self.whole(&expr.args[0])?, self.spread(&expr.args[1..2])?);
                let branches = yes.into_iter().zip(self.spread(&expr.args[2..])?);
                let choice = |(yes, no): (Expr, Expr)| Expr {
                    ty: no.ty.clone(),
                    ..expr.with_args([test.clone(), yes, no.clone()])
                };
                return Some(branches.map(choice).collect());
            }
            _ => expr.args.iter().map(|arg| self.whole(arg)).collect::<Option<_>>()?,
        };
        Some(vec![Expr { ty: self.whole_type(&expr.ty), ..expr.with_args(args) }])
    }

    /// Only quantifiers spread their variables, since any other binder would change its type.
    fn binder(&mut self, expr: &Expr, binder: &Binder, depth: usize) -> Option<Expr> {
        let spreads = matches!(binder.kind, BinderKind::Forall | BinderKind::Exists);
        let (variables, ranges) = self.variables(&binder.variables, depth, spreads);
        let outer = self.bound.len();
        self.bound.extend(ranges);
        let body = self.whole(&expr.args[0])?;
        self.bound.truncate(outer);
        let head = Head::Bind(Arc::new(Binder { kind: binder.kind, variables }));
        Some(Expr { head, ty: self.whole_type(&expr.ty), ..expr.with_args([body]) })
    }
}
