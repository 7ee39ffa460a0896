//! Untyped lambda terms with de Bruijn indices, as shared trees.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::{Budget, Constant, Stop};

/// Walks are recursive, so reduction stops before it builds anything deeper.
const MAX_DEPTH: u32 = 150_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Constant(Constant),
    Bound(u32),
    Unknown(u32),
    Lambda(Term),
    Apply(Term, Term),
}

/// What stands at the far left of a chain of applications.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Leftmost {
    Rigid,
    Lambda,
    Unknown(u32),
}

#[derive(Clone)]
pub struct Term(Arc<Node>);

struct Node {
    kind: Kind,
    fingerprint: u64,
    size: u32,
    depth: u32,
    /// How many binders it needs above it.
    loose: u32,
    leftmost: Leftmost,
    has_unknown: bool,
    has_redex: bool,
}

impl Term {
    pub fn new(kind: Kind) -> Term {
        let mut node = Node {
            fingerprint: FxBuildHasher.hash_one(&kind),
            size: 1,
            depth: 0,
            loose: 0,
            leftmost: Leftmost::Rigid,
            has_unknown: false,
            has_redex: false,
            kind,
        };
        let children = match &node.kind {
            Kind::Lambda(body) => [Some(body), None],
            Kind::Apply(function, argument) => [Some(function), Some(argument)],
            _ => [None, None],
        };
        for Term(child) in children.into_iter().flatten() {
            node.size = node.size.saturating_add(child.size);
            node.depth = node.depth.max(child.depth + 1);
            node.loose = node.loose.max(child.loose);
            node.has_unknown |= child.has_unknown;
            node.has_redex |= child.has_redex;
        }
        match &node.kind {
            Kind::Constant(_) => {}
            Kind::Bound(index) => node.loose = index + 1,
            Kind::Unknown(index) => {
                (node.leftmost, node.has_unknown) = (Leftmost::Unknown(*index), true);
            }
            Kind::Lambda(_) => {
                (node.leftmost, node.loose) = (Leftmost::Lambda, node.loose.saturating_sub(1));
            }
            Kind::Apply(function, _) => {
                node.leftmost = function.leftmost();
                node.has_redex |= node.leftmost == Leftmost::Lambda;
            }
        }
        Term(Arc::new(node))
    }

    pub fn lambda(body: Term) -> Term {
        Term::new(Kind::Lambda(body))
    }

    pub fn apply(function: Term, argument: Term) -> Term {
        Term::new(Kind::Apply(function, argument))
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// The head of a chain of applications, and its arguments in order.
    pub fn spine(&self) -> (&Term, Vec<&Term>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let Kind::Apply(function, argument) = head.kind() {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// The number of nodes when written out, or `u32::MAX` if there are more.
    pub fn size(&self) -> u32 {
        self.0.size
    }

    pub(super) fn is_closed(&self) -> bool {
        self.0.loose == 0
    }

    pub(super) fn has_unknown(&self) -> bool {
        self.0.has_unknown
    }

    pub(super) fn has_redex(&self) -> bool {
        self.0.has_redex
    }

    pub(super) fn leftmost(&self) -> Leftmost {
        self.0.leftmost
    }

    /// The same node over changed children. `change` is told how many variables the node binds.
    pub(super) fn map(
        &self,
        budget: &mut Budget,
        mut change: impl FnMut(&Term, u32, &mut Budget) -> Result<Term, Stop>,
    ) -> Result<Term, Stop> {
        budget.spend(1)?;
        let term = match self.kind() {
            Kind::Lambda(body) => Term::lambda(change(body, 1, budget)?),
            Kind::Apply(function, argument) => {
                Term::apply(change(function, 0, budget)?, change(argument, 0, budget)?)
            }
            _ => self.clone(),
        };
        term.within_depth()
    }

    pub(super) fn within_depth(self) -> Result<Term, Stop> {
        if self.0.depth > MAX_DEPTH { Err(Stop::Budget) } else { Ok(self) }
    }

    /// Replaces each free variable by `value(index, depth)`, where `index` counts from outside the
    /// term and `depth` is the number of binders inside it.
    fn map_free(
        &self,
        depth: u32,
        budget: &mut Budget,
        value: &mut impl FnMut(u32, u32, &mut Budget) -> Result<Term, Stop>,
    ) -> Result<Term, Stop> {
        match self.kind() {
            _ if self.0.loose <= depth => Ok(self.clone()),
            Kind::Bound(index) => value(index - depth, depth, budget),
            _ => self
                .map(budget, |child, binds, budget| child.map_free(depth + binds, budget, value)),
        }
    }

    /// The same term under `amount` more binders, or fewer binders that it does not use.
    pub(super) fn shifted(&self, amount: i32, budget: &mut Budget) -> Result<Term, Stop> {
        if amount == 0 {
            return Ok(self.clone());
        }
        self.map_free(0, budget, &mut |index, depth, _| {
            Ok(Term::new(Kind::Bound((index + depth).saturating_add_signed(amount))))
        })
    }

    /// The body of a lambda, with `argument` in place of its variable.
    pub(super) fn open(&self, argument: &Term, budget: &mut Budget) -> Result<Term, Stop> {
        self.map_free(0, budget, &mut |index, depth, budget| match index {
            0 => argument.shifted(depth as i32, budget),
            _ => Ok(Term::new(Kind::Bound(index + depth - 1))),
        })
    }

    pub(super) fn free_variables(&self, budget: &mut Budget) -> Result<FxHashSet<u32>, Stop> {
        let mut found = FxHashSet::default();
        let mut pending = vec![(self, 0)];
        while let Some((term, depth)) = pending.pop() {
            budget.spend(1)?;
            match term.kind() {
                _ if term.0.loose <= depth => {}
                Kind::Bound(index) => drop(found.insert(index - depth)),
                Kind::Lambda(body) => pending.push((body, depth + 1)),
                Kind::Apply(function, argument) => {
                    pending.extend([(function, depth), (argument, depth)]);
                }
                _ => {}
            }
        }
        Ok(found)
    }

    /// Whether the body of a lambda uses its variable.
    pub(super) fn uses_innermost(&self, budget: &mut Budget) -> Result<bool, Stop> {
        Ok(self.0.loose == 1 || !self.is_closed() && self.free_variables(budget)?.contains(&0))
    }

    /// `f`, if the lambda with this body is `fun x :: f(x)` and `f` does not use `x`.
    pub(super) fn eta_contracted(&self, budget: &mut Budget) -> Result<Option<Term>, Stop> {
        match self.kind() {
            Kind::Apply(function, argument)
                if *argument.kind() == Kind::Bound(0) && !function.uses_innermost(budget)? =>
            {
                function.shifted(-1, budget).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub(super) fn eta_normal(&self, budget: &mut Budget) -> Result<Term, Stop> {
        let term = self.map(budget, |child, _, budget| child.eta_normal(budget))?;
        match term.kind() {
            Kind::Lambda(body) => Ok(body.eta_contracted(budget)?.unwrap_or(term)),
            _ => Ok(term),
        }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.fingerprint, self.size()) == (other.0.fingerprint, other.size())
                && self.kind() == other.kind()
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.fingerprint);
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.kind() {
            Kind::Constant(constant) => f.write_str(&constant.name),
            Kind::Bound(index) => write!(f, "#{index}"),
            Kind::Unknown(index) => write!(f, "?{index}"),
            Kind::Lambda(body) => write!(f, "(λ {body:?})"),
            Kind::Apply(function, argument) => write!(f, "{function:?}({argument:?})"),
        }
    }
}
