//! Which of Bellegarde's rules fit one equation, and what each makes of it.
//!
//! The rules for an equation exclude each other. Hers overlap in one place: against a pair she
//! both imitates it and selects it whole, though a selector `s` is the pair `⟨fst ∘ s, snd ∘ s⟩`.

use super::{Atom, Kind, Term, Theory};
use crate::backtrack::Bindings;

/// A value to try for a variable. The equation stays, to be simplified under it.
pub(super) struct Mutation {
    pub(super) rule: &'static str,
    pub(super) variable: Atom,
    pub(super) value: Term,
    /// Other mutations cover the case in which this pair collapses to something else.
    pub(super) must_stay_pair: bool,
}

pub(super) enum Outcome {
    Fail,
    /// The equation holds if these do.
    Reduce(&'static str, Vec<(Term, Term)>),
    /// The unknown is the subject.
    Eliminate(u32),
    Mutate(Vec<Mutation>),
    /// The pattern goes through `selector ∘ unknown`, which no rule can simplify.
    Selected {
        selector: u32,
        unknown: u32,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub(super) theory: Theory,
    /// The unknowns below this position cannot be pairs.
    pub(super) unpaired: u32,
}

impl Rules {
    /// `pattern` must have no bound variable at its front. New variables come from `bindings`.
    pub(super) fn apply(
        self,
        pattern: &Term,
        subject: &Term,
        bindings: &mut Bindings<Term>,
    ) -> Outcome {
        match (pattern.kind(), subject.kind()) {
            _ if !pattern.has_variable() && pattern == subject => Outcome::Reduce("Delete", vec![]),
            _ if !pattern.has_variable() => Outcome::Fail,
            (Kind::Quote(a), Kind::Quote(b)) => decompose([(a, b)]),
            (Kind::Pair(a, b), Kind::Pair(c, d)) => decompose([(a, c), (b, d)]),
            (Kind::Pair(a, b), _) if self.theory == Theory::Products => {
                let half = |projection| Term::after(projection, subject.clone());
                let halves = vec![(a.clone(), half(Atom::Fst)), (b.clone(), half(Atom::Snd))];
                Outcome::Reduce("pair-Mutate", halves)
            }
            (Kind::Compose(Atom::Constant(f, xs), a), Kind::Compose(Atom::Constant(g, ys), b))
                if f == g && xs.len() == ys.len() =>
            {
                decompose(xs.iter().zip(ys).chain([(a, b)]))
            }
            (Kind::Compose(Atom::Constant(..), _), _) => Outcome::Fail,
            (Kind::Compose(Atom::Unknown(index), rest), _) if *rest.kind() == Kind::Id => {
                let is_barred = *index < self.unpaired && matches!(subject.kind(), Kind::Pair(..));
                if is_barred { Outcome::Fail } else { Outcome::Eliminate(*index) }
            }
            (Kind::Compose(Atom::Unknown(index), rest), _) => {
                Outcome::Mutate(self.mutate(*index, rest, subject, bindings))
            }
            (Kind::Compose(..), _) => self.select(pattern, subject, bindings),
            _ => Outcome::Fail,
        }
    }

    /// The values of `unknown` for which `unknown ∘ input` may be the subject.
    fn mutate(
        self,
        unknown: u32,
        input: &Term,
        subject: &Term,
        bindings: &mut Bindings<Term>,
    ) -> Vec<Mutation> {
        let [identity, imitation, selection] = match subject.kind() {
            Kind::Pair(..) => ["opair-Mutate1", "opair-Mutate2", "opair-Mutate3"],
            Kind::Quote(_) => ["o'-Mutate1", "o'-Mutate2", "o'-Mutate3"],
            Kind::Compose(_, rest) if *rest.kind() != Kind::Id => {
                ["oo-Mutate1", "oo-Mutate2", "oo-Mutate3"]
            }
            _ if self.theory == Theory::Products => ["oc-Mutate1", "oc-Mutate4", "oc-Mutate3"],
            _ => ["oc-Mutate1", "oc-Mutate2", "oc-Mutate3"],
        };
        let variable = Atom::Unknown(unknown);
        let (is_pair, may_be_pair) =
            (matches!(subject.kind(), Kind::Pair(..)), unknown >= self.unpaired);
        let mut found = Vec::new();
        if self.theory == Theory::Distributivity {
            found.push(mutation(identity, &variable, Term::id()));
        } else if !(is_pair && may_be_pair) {
            found.push(mutation(selection, &variable, new_selector(bindings)));
        }
        let (projections, core) = subject.split_selectors();
        if let Some(core) = imitate(core, bindings) {
            let value =
                projections.into_iter().rfold(core, |it, atom| Term::after(atom.clone(), it));
            found.push(mutation(imitation, &variable, value));
        }
        if may_be_pair && is_pair {
            found.push(mutation(imitation, &variable, new_pair(bindings)));
        } else if may_be_pair && holds_part_of(input, subject) {
            let split = mutation("Split", &variable, new_pair(bindings));
            found.push(Mutation { must_stay_pair: true, ..split });
        }
        found
    }

    /// The rules for a pattern that starts with projections or selector variables.
    fn select(self, pattern: &Term, subject: &Term, bindings: &mut Bindings<Term>) -> Outcome {
        let (selectors, rest) = pattern.split_selectors();
        let (outermost, innermost) = (selectors[0], selectors[selectors.len() - 1]);
        let mutations = match (rest.kind(), innermost) {
            (Kind::Pair(..), _) => {
                let mut then =
                    |half| Term::after(Atom::Selector(bindings.fresh()), Term::atom(half));
                vec![
                    mutation("Reducpair1", innermost, then(Atom::Fst)),
                    mutation("Reducpair2", innermost, then(Atom::Snd)),
                    mutation("Reducid", innermost, Term::id()),
                ]
            }
            (Kind::Compose(unknown @ Atom::Unknown(index), _), _) if *index < self.unpaired => {
                let core = imitate(subject.split_selectors().1, bindings);
                let core = core.map(|core| Term::after(Atom::Selector(bindings.fresh()), core));
                let mut found = vec![mutation("pi-variable", unknown, new_selector(bindings))];
                found.extend(core.map(|core| mutation("pair-constraint", unknown, core)));
                found
            }
            (Kind::Compose(Atom::Unknown(unknown), _), Atom::Selector(selector)) => {
                return Outcome::Selected { selector: *selector, unknown: *unknown };
            }
            (Kind::Compose(unknown @ Atom::Unknown(_), _), _) => {
                vec![mutation("Split", unknown, new_pair(bindings))]
            }
            // What follows the selectors cannot become a pair, so they are matched as a word.
            _ => match (pattern.kind(), subject.kind()) {
                (Kind::Compose(f, a), Kind::Compose(g, b)) if f == g => return decompose([(a, b)]),
                _ if outermost.is_projection() => vec![],
                (_, Kind::Compose(projection, _)) if projection.is_projection() => {
                    let value = Term::after(projection.clone(), new_selector(bindings));
                    let identity = mutation("Reducid", outermost, Term::id());
                    vec![identity, mutation("Projection", outermost, value)]
                }
                _ => vec![mutation("Reducid", outermost, Term::id())],
            },
        };
        Outcome::Mutate(mutations)
    }
}

fn decompose<'a>(parts: impl IntoIterator<Item = (&'a Term, &'a Term)>) -> Outcome {
    let needed = parts.into_iter().filter(|(a, b)| (a.kind(), b.kind()) != (&Kind::Id, &Kind::Id));
    Outcome::Reduce("Decompose", needed.map(|(a, b)| (a.clone(), b.clone())).collect())
}

fn mutation(rule: &'static str, variable: &Atom, value: Term) -> Mutation {
    Mutation { rule, variable: variable.clone(), value, must_stay_pair: false }
}

/// The most general term that keeps the head of `core` whatever it is composed with.
fn imitate(core: &Term, bindings: &mut Bindings<Term>) -> Option<Term> {
    match core.kind() {
        Kind::Quote(_) => Some(core.clone()),
        Kind::Compose(constant, _) => Some(Term::after(constant.clone(), new_unknown(bindings))),
        Kind::Id | Kind::Pair(..) => None,
    }
}

/// Whether a component of `input` is a proper part of `subject`, such as `snd ∘ subject`.
fn holds_part_of(input: &Term, subject: &Term) -> bool {
    match input.kind() {
        Kind::Pair(a, b) => holds_part_of(a, subject) || holds_part_of(b, subject),
        Kind::Compose(atom, rest) if atom.is_projection() => {
            rest == subject || holds_part_of(rest, subject)
        }
        _ => false,
    }
}

fn new_unknown(bindings: &mut Bindings<Term>) -> Term {
    Term::atom(Atom::Unknown(bindings.fresh()))
}

fn new_selector(bindings: &mut Bindings<Term>) -> Term {
    Term::atom(Atom::Selector(bindings.fresh()))
}

fn new_pair(bindings: &mut Bindings<Term>) -> Term {
    Term::pair(new_unknown(bindings), new_unknown(bindings))
}
