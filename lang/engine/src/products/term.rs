//! Combinator terms, always in the normal form of the canonical rewrite system for P.
//!
//! The constructors apply the nine rules, so two terms are equal modulo P if they are equal. A
//! lone atom is kept as the atom after `id`, which makes the rules for `id` cases of the others.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use crate::{Budget, Constant, Stop};

/// Pairs can double a normal form at each composition, and walks are recursive.
const MAX_SIZE: u32 = 2_000_000;
const MAX_DEPTH: u32 = 60_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Fst,
    Snd,
    /// A named function, or a combinator with no laws over its arguments, such as `Cond(p, f, g)`.
    Constant(Constant, Box<[Term]>),
    Unknown(u32),
    /// A variable for `id` or any composition of projections.
    Selector(u32),
}

impl Atom {
    pub(super) fn is_projection(&self) -> bool {
        matches!(self, Atom::Fst | Atom::Snd)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Id,
    /// The function that always gives this.
    Quote(Term),
    Pair(Term, Term),
    /// The atom, applied to the result of the term.
    Compose(Atom, Term),
}

#[derive(Clone)]
pub struct Term(Arc<Node>);

struct Node {
    kind: Kind,
    fingerprint: u64,
    size: u32,
    depth: u32,
    has_variable: bool,
}

impl Term {
    fn new(kind: Kind) -> Term {
        let (mut size, mut depth) = (1u32, 0);
        let mut has_variable =
            matches!(kind, Kind::Compose(Atom::Unknown(_) | Atom::Selector(_), _));
        for Term(child) in children(&kind) {
            size = size.saturating_add(child.size);
            depth = depth.max(child.depth + 1);
            has_variable |= child.has_variable;
        }
        let fingerprint = FxBuildHasher.hash_one(&kind);
        Term(Arc::new(Node { kind, fingerprint, size, depth, has_variable }))
    }

    pub fn id() -> Term {
        Term::new(Kind::Id)
    }

    pub fn atom(atom: Atom) -> Term {
        Term::after(atom, Term::id())
    }

    pub fn quote(value: Term) -> Term {
        Term::new(Kind::Quote(value))
    }

    /// Applies `⟨fst ∘ h, snd ∘ h⟩ → h`.
    pub fn pair(first: Term, second: Term) -> Term {
        match (first.kind(), second.kind()) {
            (Kind::Compose(Atom::Fst, a), Kind::Compose(Atom::Snd, b)) if a == b => a.clone(),
            _ => Term::new(Kind::Pair(first, second)),
        }
    }

    /// Pairs nested to the right. One part stands for itself, and none for `id`.
    pub fn tuple(parts: impl DoubleEndedIterator<Item = Term>) -> Term {
        parts.rev().reduce(|rest, part| Term::pair(part, rest)).unwrap_or_else(Term::id)
    }

    /// The projection of one part from a [`Term::tuple`] of `count` parts.
    pub fn component(position: usize, count: usize) -> Term {
        let rest = (0..position).fold(Term::id(), |rest, _| Term::after(Atom::Snd, rest));
        if position + 1 < count { Term::after(Atom::Fst, rest) } else { rest }
    }

    /// `atom ∘ inner`. Applies `fst ∘ ⟨f, g⟩ → f` and `snd ∘ ⟨f, g⟩ → g`.
    pub(super) fn after(atom: Atom, inner: Term) -> Term {
        match (&atom, inner.kind()) {
            (Atom::Fst, Kind::Pair(part, _)) | (Atom::Snd, Kind::Pair(_, part)) => part.clone(),
            _ => Term::new(Kind::Compose(atom, inner)),
        }
    }

    /// `self ∘ inner`. Applies the rules for association, identity, constants and distribution.
    pub fn compose(&self, inner: &Term, budget: &mut Budget) -> Result<Term, Stop> {
        budget.spend(1)?;
        let term = match self.kind() {
            _ if *inner.kind() == Kind::Id => self.clone(),
            Kind::Id => inner.clone(),
            Kind::Quote(_) => self.clone(),
            Kind::Pair(f, g) => Term::pair(f.compose(inner, budget)?, g.compose(inner, budget)?),
            Kind::Compose(atom, rest) => Term::after(atom.clone(), rest.compose(inner, budget)?),
        };
        if term.size() > MAX_SIZE || term.0.depth > MAX_DEPTH {
            Err(Stop::Budget)
        } else {
            Ok(term)
        }
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// The number of nodes when written out.
    pub fn size(&self) -> u32 {
        self.0.size
    }

    pub(super) fn has_variable(&self) -> bool {
        self.0.has_variable
    }

    pub(super) fn as_atom(&self) -> Option<&Atom> {
        match self.kind() {
            Kind::Compose(atom, rest) if *rest.kind() == Kind::Id => Some(atom),
            _ => None,
        }
    }

    /// Every atom, left to right.
    pub(super) fn atoms(&self) -> impl Iterator<Item = &Atom> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                let kind = pending.pop()?.kind();
                pending.extend(children(kind).rev());
                if let Kind::Compose(atom, _) = kind {
                    return Some(atom);
                }
            }
        })
    }

    /// The projections and selector variables at the front, outermost first, and what follows.
    pub(super) fn split_selectors(&self) -> (Vec<&Atom>, &Term) {
        let (mut selectors, mut rest) = (Vec::new(), self);
        while let Kind::Compose(atom @ (Atom::Fst | Atom::Snd | Atom::Selector(_)), inner) =
            rest.kind()
        {
            selectors.push(atom);
            rest = inner;
        }
        (selectors, rest)
    }

    /// The normal form with each variable replaced by `value(variable)`, where it has one.
    pub(super) fn substitute(
        &self,
        budget: &mut Budget,
        value: &mut impl FnMut(&Atom, &mut Budget) -> Result<Option<Term>, Stop>,
    ) -> Result<Term, Stop> {
        budget.spend(1)?;
        Ok(match self.kind() {
            _ if !self.has_variable() => self.clone(),
            Kind::Id => self.clone(),
            Kind::Quote(inner) => Term::quote(inner.substitute(budget, value)?),
            Kind::Pair(f, g) => {
                Term::pair(f.substitute(budget, value)?, g.substitute(budget, value)?)
            }
            Kind::Compose(Atom::Constant(name, args), rest) => {
                let args = args.iter().map(|arg| arg.substitute(budget, value));
                let atom = Atom::Constant(name.clone(), args.collect::<Result<_, _>>()?);
                Term::after(atom, rest.substitute(budget, value)?)
            }
            Kind::Compose(atom, rest) => {
                let outer = if atom.is_projection() { None } else { value(atom, budget)? };
                let rest = rest.substitute(budget, value)?;
                match outer {
                    Some(outer) => outer.compose(&rest, budget)?,
                    None => Term::after(atom.clone(), rest),
                }
            }
        })
    }

    /// The normal form under `values`, which may mention each other without a cycle.
    pub(super) fn resolve(
        &self,
        values: &[Option<Term>],
        budget: &mut Budget,
    ) -> Result<Term, Stop> {
        self.substitute(budget, &mut |variable, budget| match variable {
            Atom::Unknown(index) | Atom::Selector(index) => {
                values[*index as usize].as_ref().map(|it| it.resolve(values, budget)).transpose()
            }
            _ => Ok(None),
        })
    }
}

fn children(kind: &Kind) -> impl DoubleEndedIterator<Item = &Term> {
    let (args, rest): (&[Term], _) = match kind {
        Kind::Id => (&[], [None, None]),
        Kind::Pair(first, second) => (&[], [Some(first), Some(second)]),
        Kind::Compose(Atom::Constant(_, args), inner) => (args, [Some(inner), None]),
        Kind::Quote(inner) | Kind::Compose(_, inner) => (&[], [Some(inner), None]),
    };
    args.iter().chain(rest.into_iter().flatten())
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || self.0.fingerprint == other.0.fingerprint && self.kind() == other.kind()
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
        self.kind().fmt(f)
    }
}
