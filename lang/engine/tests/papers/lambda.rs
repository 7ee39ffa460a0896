//! The untyped lambda calculus by its definitions. It shares no code with the solver.

use std::collections::BTreeSet;

use specmatch_engine::derivation::Step;
use specmatch_engine::superdevelopments::{Kind, Term};

use crate::replay::{Calculus, leaves};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tree {
    Constant(String),
    Bound(u32),
    Unknown(u32),
    Lambda(Box<Tree>),
    Apply(Box<Tree>, Box<Tree>),
}
use Tree::*;

pub(crate) fn lam(body: Tree) -> Tree {
    Lambda(body.into())
}

pub(crate) fn app(function: Tree, arguments: impl IntoIterator<Item = Tree>) -> Tree {
    arguments.into_iter().fold(function, |it, argument| Apply(it.into(), argument.into()))
}

impl Tree {
    pub(crate) fn term(&self) -> Term {
        Term::new(match self {
            Constant(name) => Kind::Constant(name.as_str().into()),
            Bound(index) => Kind::Bound(*index),
            Unknown(index) => Kind::Unknown(*index),
            Lambda(body) => Kind::Lambda(body.term()),
            Apply(function, argument) => Kind::Apply(function.term(), argument.term()),
        })
    }

    pub(crate) fn of(term: &Term) -> Tree {
        match term.kind() {
            Kind::Constant(constant) => Constant(constant.name.to_string()),
            Kind::Bound(index) => Bound(*index),
            Kind::Unknown(index) => Unknown(*index),
            Kind::Lambda(body) => lam(Tree::of(body)),
            Kind::Apply(function, argument) => app(Tree::of(function), [Tree::of(argument)]),
        }
    }

    fn map_atoms(&self, depth: u32, change: &impl Fn(&Tree, u32) -> Tree) -> Tree {
        match self {
            Lambda(body) => lam(body.map_atoms(depth + 1, change)),
            Apply(f, a) => app(f.map_atoms(depth, change), [a.map_atoms(depth, change)]),
            atom => change(atom, depth),
        }
    }

    fn shifted(&self, amount: u32) -> Tree {
        self.map_atoms(0, &|atom, depth| match atom {
            Bound(index) if *index >= depth => Bound(index + amount),
            _ => atom.clone(),
        })
    }

    fn open(&self, argument: &Tree) -> Tree {
        self.map_atoms(0, &|atom, depth| match atom {
            Bound(index) if *index == depth => argument.shifted(depth),
            Bound(index) if *index > depth => Bound(index - 1),
            _ => atom.clone(),
        })
    }

    fn uses_variable(&self) -> bool {
        self.open(&Unknown(0)) != self.open(&Unknown(1))
    }

    fn mentions(&self, atom: &Tree) -> bool {
        self.map_atoms(0, &|own, _| if own == atom { lam(own.clone()) } else { own.clone() })
            != *self
    }

    pub(crate) fn instance(&self, values: &[Option<Tree>]) -> Tree {
        self.map_atoms(0, &|atom, _| match atom {
            Unknown(index) => values[*index as usize].as_ref().unwrap_or(atom).clone(),
            _ => atom.clone(),
        })
    }

    pub(crate) fn is_closed_and_normal(&self) -> bool {
        self.shifted(1) == *self && self.is_normal()
    }

    pub(crate) fn is_normal(&self) -> bool {
        match self {
            Lambda(body) => body.is_normal(),
            Apply(f, a) => !matches!(**f, Lambda(_)) && f.is_normal() && a.is_normal(),
            _ => true,
        }
    }

    pub(crate) fn eta_normal(&self) -> Tree {
        match self {
            Lambda(body) => match body.eta_normal() {
                Apply(f, a) if *a == Bound(0) && !f.uses_variable() => f.open(&a),
                body => lam(body),
            },
            Apply(f, a) => app(f.eta_normal(), [a.eta_normal()]),
            atom => atom.clone(),
        }
    }

    /// Every result of one step of strong parallel reduction, by the four rules of its definition.
    pub(crate) fn reducts(&self) -> BTreeSet<Tree> {
        match self {
            Lambda(body) => body.reducts().into_iter().map(lam).collect(),
            Apply(function, argument) => {
                let (mut found, arguments) = (BTreeSet::new(), argument.reducts());
                for function in function.reducts() {
                    for argument in &arguments {
                        found.insert(app(function.clone(), [argument.clone()]));
                        if let Lambda(body) = &function {
                            found.insert(body.open(argument));
                        }
                    }
                }
                found
            }
            atom => BTreeSet::from([atom.clone()]),
        }
    }

    pub(crate) fn reduces_to(&self, subject: &Tree, eta: bool) -> bool {
        self.reducts().into_iter().any(|it| *subject == if eta { it.eta_normal() } else { it })
    }
}

/// Faure's rules. A freed variable is a constant with a new name.
pub(crate) struct Faure {
    pub(crate) eta: bool,
    pub(crate) variables: Vec<Tree>,
    pub(crate) used: usize,
    pub(crate) values: Vec<Option<Tree>>,
}

impl Calculus for Faure {
    type Term = Term;

    fn same(&self, a: &Term, b: &Term) -> bool {
        Tree::of(a) == Tree::of(b)
    }

    fn substitute(&self, term: &Term, _: &(Term, Term)) -> Term {
        Tree::of(term).instance(&self.values).term()
    }

    fn allows(&mut self, step: &Step<Term>, _: bool) -> bool {
        let (left, right) = (Tree::of(&step.goal.0), Tree::of(&step.goal.1));
        let targets: Vec<Tree> = step.subgoals.iter().map(|it| Tree::of(&it.1)).collect();
        let is_normal = |it: &Tree| it.is_normal() && (!self.eta || it.eta_normal() == *it);
        let is_variable = self.variables.contains(&left);
        let expected = match (step.rule, &left, &right, &targets[..]) {
            _ if step.binding.as_ref() != (step.rule == "ε_X").then_some(&step.goal) => {
                return false;
            }
            ("ε_v", Constant(_), _, _) if left == right && is_variable => vec![],
            ("ε_c", Constant(_), _, _) if left == right && !is_variable => vec![],
            ("ε_X", Unknown(index), _, _)
                if !self.variables.iter().any(|it| right.mentions(it)) =>
            {
                self.values[*index as usize] = Some(right);
                vec![]
            }
            ("λ_λ" | "λ_-", Lambda(body), _, _) => {
                let variable = self.variables[self.used].clone();
                self.used += 1;
                let other = match (step.rule, &right) {
                    _ if left.mentions(&variable) || right.mentions(&variable) => return false,
                    ("λ_λ", Lambda(other)) => other.open(&variable),
                    ("λ_-", Constant(_) | Apply(..)) if self.eta => app(right, [variable.clone()]),
                    _ => return false,
                };
                vec![(body.open(&variable), other)]
            }
            ("@_@", Apply(f, a), Apply(g, b), _) => {
                vec![(*f.clone(), *g.clone()), (*a.clone(), *b.clone())]
            }
            ("@_π", Apply(f, _), _, _) => vec![(*f.clone(), lam(right))],
            ("@_β", Apply(f, a), _, [function @ Lambda(body), argument])
                if body.uses_variable()
                    && body.open(argument) == right
                    && targets.iter().all(is_normal) =>
            {
                vec![(*f.clone(), function.clone()), (*a.clone(), argument.clone())]
            }
            _ => return false,
        };
        leaves(self, step, expected.iter().map(|(a, b)| (a.term(), b.term())))
    }
}
