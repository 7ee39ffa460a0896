//! `match` blocks `modulo` a theory. Their terms have no types, and their constants need no
//! declaration.

use specmatch_engine::products::{self, Atom, Theory};
use specmatch_engine::superdevelopments::{self, Kind as Node};
use specmatch_engine::{Budget, Constant, Limits, Name};
use specmatch_syntax::tree::{self, ExprKind, Item};
use specmatch_syntax::{Kind, Span};

use super::theories::{DISTRIBUTIVITY, ETA, NO_PAIRS, RECURSION, SUPERDEVELOPMENTS};
use super::{Checker, Context, Target};
use crate::diagnostic::counted;
use crate::{Code, Equations, SymbolKind};

/// Arguments and compositions become chains, which the solvers walk recursively.
const MAX_NODES: usize = 50_000;

/// What bringing all the combinator terms of a block to normal form may take.
const NORMAL_FORM_STEPS: u64 = 4_000_000;

/// What reading combinator terms needs besides the checker.
struct Combinators {
    theory: Theory,
    budget: Budget,
}

impl Checker<'_> {
    pub(super) fn untyped_problem(&mut self, item: &Item, tree: &tree::Problem) -> Equations {
        let words = self.problem_theory(&tree.modulo);
        if item.keyword == Kind::Unify {
            let message = "`unify` is syntactic and takes no theory; use `match`";
            self.error(tree.modulo[0], Code::Misplaced, message);
        }
        let sides = tree.equations.iter().flat_map(|(left, right)| [left, right]);
        if sides.map(size).sum::<usize>() > MAX_NODES {
            let message = format!("this block has more terms than the limit of {MAX_NODES}");
            self.error(item.name, Code::Limit, message);
        }
        if !self.faults.is_empty() {
            return Equations::Unfinished;
        }
        self.declare_unknowns(tree.equations.iter().map(|(pattern, _)| pattern));
        let unknowns = self.unknowns.iter().map(|any| any.name[1..].into()).collect();
        let mut bound = Vec::new();
        self.bind_untyped(&tree.variables, &mut bound);
        let variables = bound.iter().map(|(name, _)| name.clone()).collect();
        if words[0] == SUPERDEVELOPMENTS {
            let equations = self.both_sides(tree, |own, side| own.lambda_term(side, &mut bound));
            let eta = words.contains(&ETA);
            let problem = superdevelopments::Problem { variables, unknowns, equations, eta };
            return Equations::Superdevelopments(problem);
        }
        let theory =
            if words[0] == DISTRIBUTIVITY { Theory::Distributivity } else { Theory::Products };
        let mut state =
            Combinators { theory, budget: Budget::new(Limits::steps(NORMAL_FORM_STEPS)) };
        let equations = self.both_sides(tree, |own, side| own.combinator_term(side, &mut state));
        let (recursion, no_pairs) = (words.contains(&RECURSION), words.contains(&NO_PAIRS));
        let problem =
            products::Problem { unknowns, equations, variables, theory, recursion, no_pairs };
        if recursion && self.faults.is_empty() && problem.recursive_functions().next().is_none() {
            let message = "`recursion` needs an equation that names the recursive function, \
                           such as `?f against reverse`";
            self.error(item.name, Code::Misplaced, message);
        }
        Equations::Products(problem)
    }

    /// Leaves out an equation with an error or a hole.
    fn both_sides<T>(
        &mut self,
        tree: &tree::Problem,
        mut read: impl FnMut(&mut Self, &tree::Expr) -> Option<T>,
    ) -> Vec<(T, T)> {
        let mut equations = Vec::new();
        for (pattern, subject) in &tree.equations {
            self.context = Context::Pattern;
            let pattern = read(self, pattern);
            self.context = Context::Subject;
            equations.extend(pattern.zip(read(self, subject)));
        }
        equations
    }

    fn bind_untyped(&mut self, variables: &[tree::Variable], bound: &mut Vec<(Name, Span)>) {
        for variable in variables {
            if let Some(ty) = &variable.ty {
                self.error(ty.span, Code::Misplaced, "the terms of this theory have no types");
            }
            self.note_declaration(variable.name, SymbolKind::Variable, None);
            bound.push((self.name(variable.name), variable.name));
        }
    }

    fn untyped_unknown(&mut self, span: Span) -> Option<u32> {
        let name = span.name(self.text);
        self.admit_unknown(&name, span).then_some(())?;
        let (position, first) = self.unknowns.find(&name).map(|(at, own)| (at, own.span))?;
        self.note(span, SymbolKind::Unknown, None, || Target::Here(first));
        Some(position)
    }

    fn constant(&self, tree: &tree::Expr) -> Constant {
        let name = tree.span.name(self.text);
        Constant::from(match tree.kind {
            ExprKind::Integer => &name[name.find(|digit| digit != '0').unwrap_or(name.len() - 1)..],
            _ => &name,
        })
    }

    /// A hole is only a warning.
    fn refuse_notation<T>(&mut self, tree: &tree::Expr, allowed: &str) -> Option<T> {
        if tree.kind == ExprKind::Hole {
            self.infer(tree);
        } else {
            let message =
                format!("this theory has only {allowed}; write any other operator as a name");
            self.error(tree.span, Code::Misplaced, message);
        }
        None
    }

    fn lambda_term(
        &mut self,
        tree: &tree::Expr,
        bound: &mut Vec<(Name, Span)>,
    ) -> Option<superdevelopments::Term> {
        use superdevelopments::Term;
        let tree = tree.bare();
        match &tree.kind {
            ExprKind::Unknown => Some(Term::new(Node::Unknown(self.untyped_unknown(tree.span)?))),
            ExprKind::Name | ExprKind::Integer | ExprKind::Bool(_) => {
                let constant = self.constant(tree);
                let Some(index) = bound.iter().rev().position(|own| own.0 == constant.name) else {
                    return Some(Term::new(Node::Constant(constant)));
                };
                let declared = bound[bound.len() - 1 - index].1;
                self.note(tree.span, SymbolKind::Variable, None, || Target::Here(declared));
                Some(Term::new(Node::Bound(index as u32)))
            }
            ExprKind::Call(parts) => {
                let is_redex =
                    matches!(parts[0].bare().kind, ExprKind::Bind(..)) && parts.len() > 1;
                if is_redex && self.context == Context::Subject {
                    let message =
                        "the side after `against` must be in normal form; reduce this call";
                    self.error(tree.span, Code::Misplaced, message);
                }
                let parts: Vec<_> =
                    parts.iter().map(|part| self.lambda_term(part, bound)).collect();
                parts.into_iter().reduce(|function, last| Some(Term::apply(function?, last?)))?
            }
            ExprKind::Bind(Kind::Fun, variables, body) => {
                self.bind_untyped(variables, bound);
                let body = self.lambda_term(body, bound);
                bound.truncate(bound.len() - variables.len());
                Some(variables.iter().fold(body?, |body, _| Term::lambda(body)))
            }
            _ => self.refuse_notation(tree, "names, unknowns, calls and `fun`"),
        }
    }

    fn combinator_term(
        &mut self,
        tree: &tree::Expr,
        state: &mut Combinators,
    ) -> Option<products::Term> {
        let tree = tree.bare();
        let (name, args): (Constant, Vec<&tree::Expr>) = match &tree.kind {
            ExprKind::Unknown => {
                return Some(products::Term::atom(Atom::Unknown(self.untyped_unknown(tree.span)?)));
            }
            ExprKind::Name | ExprKind::Integer | ExprKind::Bool(_) => (self.constant(tree), vec![]),
            ExprKind::Pair(both) => ("pair".into(), both.iter().collect()),
            ExprKind::Chain(_, links) if links[0].operator == Kind::Compose => {
                ("compose".into(), tree.children().collect())
            }
            ExprKind::Call(parts) if parts[0].kind == ExprKind::Name => {
                (self.constant(&parts[0]), parts[1..].iter().collect())
            }
            ExprKind::Call(_) => {
                let message = "a combinator term has no calls; write `compose(f, g)` for `f(g)`";
                self.error(tree.span, Code::Misplaced, message);
                return None;
            }
            _ => return self.refuse_notation(tree, "names, unknowns, `compose` and `pair`"),
        };
        let args: Vec<_> = args.into_iter().map(|arg| self.combinator_term(arg, state)).collect();
        self.combine(name, args.into_iter().collect::<Option<_>>()?, tree.span, state)
    }

    fn combine(
        &mut self,
        constant: Constant,
        args: Vec<products::Term>,
        span: Span,
        state: &mut Combinators,
    ) -> Option<products::Term> {
        use products::Term;
        let name = &*constant.name;
        let (code, message) = match (name, &args[..]) {
            ("fst" | "snd", _) if state.theory == Theory::Distributivity => {
                (Code::Misplaced, format!("`{name}` needs `modulo products`"))
            }
            ("id", []) => return Some(Term::id()),
            ("fst", []) => return Some(Term::atom(Atom::Fst)),
            ("snd", []) => return Some(Term::atom(Atom::Snd)),
            ("const", [value]) => return Some(Term::quote(value.clone())),
            ("pair", [first, second]) => return Some(Term::pair(first.clone(), second.clone())),
            ("compose", [_, _, ..]) => {
                let mut parts = args.iter().rev();
                match parts.try_fold(Term::id(), |inner, it| it.compose(&inner, &mut state.budget))
                {
                    Ok(term) => return Some(term),
                    Err(_) => (Code::Limit, "the normal form of this term is too large".into()),
                }
            }
            ("id" | "fst" | "snd", _) => {
                (Code::Arity, format!("`{name}` takes no arguments; write `compose({name}, f)`"))
            }
            ("const" | "pair" | "compose", _) => {
                let wanted = counted(if name == "const" { 1 } else { 2 }, "argument");
                (Code::Arity, format!("`{name}` takes {wanted}, not {}", args.len()))
            }
            _ => return Some(Term::atom(Atom::Constant(constant, args.into()))),
        };
        self.error(span, code, message);
        None
    }
}

fn size(tree: &tree::Expr) -> usize {
    let own = if let ExprKind::Bind(_, variables, _) = &tree.kind { variables.len() } else { 1 };
    own + tree.children().map(size).sum::<usize>()
}
