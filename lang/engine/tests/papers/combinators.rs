//! Combinator terms under the nine rewrite rules, applied one at a time. It shares no code with
//! the solver.

use specmatch_engine::Budget;
use specmatch_engine::derivation::Step;
use specmatch_engine::products::{Atom, Kind, Term};

use crate::limits;
use crate::replay::{Calculus, leaves};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tree {
    Id,
    Fst,
    Snd,
    Constant(String, Vec<Tree>),
    Unknown(u32),
    Selector(u32),
    Quote(Box<Tree>),
    Pair(Box<Tree>, Box<Tree>),
    Compose(Box<Tree>, Box<Tree>),
}
use Tree::*;

pub(crate) fn pair(first: Tree, second: Tree) -> Tree {
    Pair(first.into(), second.into())
}

pub(crate) fn chain(parts: impl IntoIterator<Item = Tree>) -> Tree {
    parts.into_iter().reduce(|f, g| Compose(f.into(), g.into())).unwrap_or(Id)
}

impl Tree {
    pub(crate) fn term(&self) -> Term {
        match self {
            Id => Term::id(),
            Fst => Term::atom(Atom::Fst),
            Snd => Term::atom(Atom::Snd),
            Constant(name, args) => Term::atom(Atom::Constant(
                name.as_str().into(),
                args.iter().map(Tree::term).collect(),
            )),
            Unknown(index) => Term::atom(Atom::Unknown(*index)),
            Selector(index) => Term::atom(Atom::Selector(*index)),
            Quote(value) => Term::quote(value.term()),
            Pair(f, g) => Term::pair(f.term(), g.term()),
            Compose(f, g) => f.term().compose(&g.term(), &mut Budget::new(limits())).unwrap(),
        }
    }

    pub(crate) fn of(term: &Term) -> Tree {
        match term.kind() {
            Kind::Id => Id,
            Kind::Quote(value) => Quote(Tree::of(value).into()),
            Kind::Pair(f, g) => pair(Tree::of(f), Tree::of(g)),
            Kind::Compose(atom, rest) => {
                let head = match atom {
                    Atom::Fst => Fst,
                    Atom::Snd => Snd,
                    Atom::Constant(it, args) => {
                        Constant(it.name.to_string(), args.iter().map(Tree::of).collect())
                    }
                    Atom::Unknown(index) => Unknown(*index),
                    Atom::Selector(index) => Selector(*index),
                };
                if *rest.kind() == Kind::Id { head } else { chain([head, Tree::of(rest)]) }
            }
        }
    }

    fn map_children(&self, change: &mut impl FnMut(&Tree) -> Tree) -> Tree {
        match self {
            Constant(name, args) => Constant(name.clone(), args.iter().map(change).collect()),
            Quote(value) => Quote(change(value).into()),
            Pair(f, g) => pair(change(f), change(g)),
            Compose(f, g) => chain([change(f), change(g)]),
            leaf => leaf.clone(),
        }
    }

    pub(crate) fn replace(&self, value: &impl Fn(&Tree) -> Option<Tree>) -> Tree {
        value(self).unwrap_or_else(|| self.map_children(&mut |child| child.replace(value)))
    }

    pub(crate) fn normal(&self) -> Tree {
        self.normal_counting(&mut 0)
    }

    /// Also counts the uses of the two rules that put a pair back together.
    pub(crate) fn normal_counting(&self, rebuilt: &mut u32) -> Tree {
        let tree = self.map_children(&mut |child| child.normal_counting(rebuilt));
        let next = match tree.clone() {
            Compose(f, g) => match (*f, *g) {
                (Compose(f, g), h) => chain([*f, chain([*g, h])]),
                (f, Id) | (Id, f) | (f @ Quote(_), _) => f,
                (Fst, Pair(f, _)) | (Snd, Pair(_, f)) => *f,
                (Pair(f, g), h) => pair(chain([*f, h.clone()]), chain([*g, h])),
                _ => return tree,
            },
            Pair(f, g) => {
                let whole = match (*f, *g) {
                    (Fst, Snd) => Id,
                    (Compose(f, h), Compose(g, k)) if (&*f, &*g) == (&Fst, &Snd) && h == k => *h,
                    _ => return tree,
                };
                *rebuilt += 1;
                whole
            }
            _ => return tree,
        };
        next.normal_counting(rebuilt)
    }

    /// The outermost function of a normal form, and what it is composed with.
    fn front(&self) -> (Tree, Tree) {
        match self {
            Compose(f, g) => (*f.clone(), *g.clone()),
            other => (other.clone(), Id),
        }
    }

    fn past_selectors(&self) -> Tree {
        match self.front() {
            (Fst | Snd | Selector(_), rest) => rest.past_selectors(),
            _ => self.clone(),
        }
    }

    /// With each `selector ∘ unknown` that has a name replaced by the name.
    pub(crate) fn named(&self, names: &[(Tree, Tree)]) -> Tree {
        let ((selector, rest), inner) = (self.front(), self.front().1.front());
        let known = names.iter().find(|it| it.0 == chain([selector.clone(), rest.front().0]));
        let tree = match known {
            Some((_, name)) => chain([name.clone(), inner.1]),
            None => self.map_children(&mut |child| child.named(names)),
        };
        let tree = tree.normal();
        if tree == *self { tree } else { tree.named(names) }
    }
}

/// Bellegarde's rules, and the three that this solver adds.
pub(crate) struct Bellegarde {
    /// The composition of the bindings so far, for each unknown of the problem.
    pub(crate) values: Vec<Tree>,
    /// The equations that `Select` has worked on.
    pub(crate) selected: Vec<(Term, Term)>,
}

impl Calculus for Bellegarde {
    type Term = Term;

    fn same(&self, a: &Term, b: &Term) -> bool {
        Tree::of(a) == Tree::of(b)
    }

    fn substitute(&self, term: &Term, (variable, value): &(Term, Term)) -> Term {
        let variable = Some(Tree::of(variable)).filter(|it| !matches!(it, Compose(..)));
        let value = |tree: &Tree| (Some(tree) == variable.as_ref()).then(|| Tree::of(value));
        Tree::of(term).replace(&value).normal().term()
    }

    fn consumes(&self, step: &Step<Term>) -> bool {
        step.rule != "Reopen"
    }

    fn allows(&mut self, step: &Step<Term>, _: bool) -> bool {
        let (left, right) = (Tree::of(&step.goal.0), Tree::of(&step.goal.1));
        let Some(binding) = &step.binding else {
            let mut parts = match (step.rule, left.front(), right.front()) {
                ("Delete", ..) if left == right => vec![],
                ("Reopen", ..) if self.selected.contains(&step.goal) => vec![(left, right)],
                ("pair-Mutate", (Pair(f, g), _), _) => {
                    vec![(*f, chain([Fst, right.clone()])), (*g, chain([Snd, right]))]
                }
                ("Decompose", (Pair(a, b), _), (Pair(c, d), _)) => vec![(*a, *c), (*b, *d)],
                ("Decompose", (Quote(a), _), (Quote(b), _)) => vec![(*a, *b)],
                ("Decompose", (Constant(f, xs), a), (Constant(g, ys), b)) if f == g => {
                    xs.into_iter().zip(ys).chain([(a, b)]).collect()
                }
                ("Decompose", (f, a), (g, b)) if f == g => vec![(a, b)],
                _ => return false,
            };
            parts.retain(|part| step.rule != "Decompose" || *part != (Id, Id));
            return leaves(self, step, parts.iter().map(|(a, b)| (a.term(), b.term())));
        };
        let (variable, value) = (Tree::of(&binding.0), Tree::of(&binding.1));
        if step.rule == "Select" {
            self.selected.push(step.goal.clone());
            let names = [(variable, value)];
            let is_same = |(a, b): &(Term, Term)| {
                Tree::of(a).named(&names) == left.named(&names) && Tree::of(b) == right
            };
            return matches!(&step.subgoals[..], [only] if is_same(only));
        }
        let is_front = variable == left.front().0;
        let (head, rest) = value.front();
        let has_shape = match step.rule {
            "Eliminate" => *binding == step.goal && matches!(variable, Unknown(_)),
            "oc-Mutate1" | "oo-Mutate1" | "o'-Mutate1" | "opair-Mutate1" => is_front && value == Id,
            "oc-Mutate3" | "oo-Mutate3" | "o'-Mutate3" | "opair-Mutate3" | "pi-variable" => {
                variable == left.past_selectors().front().0 && matches!(value, Selector(_))
            }
            "oc-Mutate2" | "oc-Mutate4" | "oo-Mutate2" | "o'-Mutate2" | "pair-constraint" => {
                value.past_selectors().front().0 == right.past_selectors().front().0
            }
            "opair-Mutate2" => is_front && matches!((&value, &right), (Pair(..), Pair(..))),
            "Split" => matches!((&variable, &value), (Unknown(_), Pair(..))),
            "Reducid" => matches!(variable, Selector(_)) && value == Id,
            "Reducpair1" => matches!((&variable, head, rest), (Selector(_), Selector(_), Fst)),
            "Reducpair2" => matches!((&variable, head, rest), (Selector(_), Selector(_), Snd)),
            "Projection" => is_front && head == right.front().0 && matches!(rest, Selector(_)),
            _ => false,
        };
        let update = |tree: &Tree| Tree::of(&self.substitute(&tree.term(), binding));
        let values = self.values.iter().map(update).collect();
        let selected = self.selected.iter().map(|(a, b)| (self.substitute(a, binding), b.clone()));
        (self.values, self.selected) = (values, selected.collect());
        let stays = (self.substitute(&step.goal.0, binding), step.goal.1.clone());
        has_shape && leaves(self, step, (step.rule != "Eliminate").then_some(stays))
    }
}
