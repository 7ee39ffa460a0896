//! What declarations become. Every span counts from the start of its [`crate::Declaration`].

use std::sync::Arc;

use specmatch_engine::{Expr, Name, Problem, Span, Unknown, products, superdevelopments};
use specmatch_retrieval::{Definition, Entry, Group, Instantiation, Kind, Query, Rejection};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Lowered {
    /// An import, a type, an `op`, or a declaration with errors.
    #[default]
    Nothing,
    /// A component, a lemma, or those of a template's components that have no errors.
    Entries(Vec<Arc<Entry>>),
    /// A `def` with no hole.
    Definition(Arc<Definition>),
    /// A spec or a goal, or the members of a group, with the group if they all have queries.
    Specs(Vec<Spec>, Option<Arc<Group>>),
    Problem(Arc<ProblemBlock>),
    Rule(Arc<Rule>),
}

/// A spec or a goal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    pub name: Name,
    pub name_span: Span,
    /// From the keyword to the last token.
    pub span: Span,
    /// `None` if there are errors outside the `by` clause.
    pub query: Option<Arc<Query>>,
    /// The `by` clause, even if it is half typed.
    pub by_span: Option<Span>,
    /// What the `by` clause says, if its names and types are right.
    pub citation: Option<Box<Citation>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Citation {
    pub entry: Arc<Entry>,
    pub instantiation: Instantiation,
    /// The kind of match that it is, or why it is none.
    pub verdict: Result<Kind, Rejection>,
    /// The clause ends in `proved`: what the verdict finds missing is left to an SMT solver.
    pub is_proved: bool,
}

/// A `match` or a `unify` block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProblemBlock {
    pub name: Name,
    pub is_unify: bool,
    /// By position, for printing. Those that inference left open are called `_`.
    pub type_parameters: Vec<Name>,
    pub equations: Equations,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Equations {
    Typed(Problem),
    Superdevelopments(superdevelopments::Problem),
    Products(products::Problem),
    /// There is a hole in them.
    Unfinished,
}

/// `Head::Unknown(i)` in it is `parameters[i]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub name: Name,
    pub doc: String,
    pub theory: Theory,
    pub type_parameters: Vec<Name>,
    pub parameters: Vec<Unknown>,
    pub from: Scheme,
    pub to: Scheme,
    pub given: Vec<Expr>,
}

/// What a rule matches modulo, besides the laws of the operators.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theory {
    Plain,
    Superdevelopments,
    Products,
}

/// One side of a rule. A `def` has the same symbol on both sides if it has the same name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Scheme {
    Expr(Expr),
    Defs(Vec<Definition>),
}

impl Scheme {
    pub(crate) fn definitions(&self) -> &[Definition] {
        match self {
            Scheme::Defs(definitions) => definitions,
            Scheme::Expr(_) => &[],
        }
    }
}

impl Lowered {
    pub fn entries(&self) -> &[Arc<Entry>] {
        match self {
            Lowered::Entries(entries) => entries,
            _ => &[],
        }
    }

    pub fn specs(&self) -> &[Spec] {
        match self {
            Lowered::Specs(specs, _) => specs,
            _ => &[],
        }
    }

    /// Takes over the allocations of `old` where they are equal, since caches go by pointer.
    pub(crate) fn share(&mut self, old: &Lowered) {
        match (&mut *self, old) {
            (Lowered::Specs(specs, group), Lowered::Specs(old_specs, old_group)) => {
                for (spec, old) in specs.iter_mut().zip(old_specs) {
                    if spec.query == old.query {
                        spec.query.clone_from(&old.query);
                    }
                }
                if group == old_group {
                    group.clone_from(old_group);
                }
            }
            (new, old) if new == old => new.clone_from(old),
            _ => {}
        }
    }
}
