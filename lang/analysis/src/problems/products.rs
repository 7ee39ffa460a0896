//! `match` blocks modulo products and modulo distributivity.

use specmatch_engine::derivation::End;
use specmatch_engine::products::{self, Atom, Kind, Problem, Term};
use specmatch_engine::{Budget, Name, Stop};

use super::{Derivation, Family, Search, Solution, values};
use crate::Notation;

pub(super) fn solve(problem: &Problem, search: &mut Search) -> Result<(), Stop> {
    let options = search.options;
    let writer = Writer {
        unknowns: &problem.unknowns,
        selector: free_stem("sel", &problem.unknowns),
        new: free_stem("new", &problem.unknowns),
        is_unicode: options.notation != Notation::Ascii,
    };
    let text = |term: &Term| {
        let mut out = String::new();
        writer.term(term, &mut out);
        out
    };
    let limits = options.limits.for_costly_steps();
    let mut budget = Budget::new(limits.clone());
    for family in products::solve(problem, options.explain, limits) {
        let family = family?;
        let simplest = family.simplest(&mut budget)?;
        let derivation = options.explain.then(|| {
            let steps = (&family.steps[..], End::Solved);
            Derivation::new("Bellegarde's rules", "against", steps, text).into()
        });
        let family = (simplest != family.values).then(|| {
            let selections =
                family.selections.iter().map(|(left, right)| (text(left), text(right)));
            let values = values(&problem.unknowns, &family.values, text);
            Family { values, selections: selections.collect() }.into()
        });
        let values = values(&problem.unknowns, &simplest, text);
        search.give(&Solution { values, family, derivation })?;
    }
    Ok(())
}

/// A stem for new names, with which none of the problem's unknowns starts.
fn free_stem(wanted: &str, unknowns: &[Name]) -> String {
    let mut stem = wanted.to_string();
    while unknowns.iter().any(|name| name.starts_with(&stem)) {
        stem.push('_');
    }
    stem
}

struct Writer<'a> {
    unknowns: &'a [Name],
    selector: String,
    new: String,
    is_unicode: bool,
}

impl Writer<'_> {
    fn term(&self, term: &Term, out: &mut String) {
        match term.kind() {
            Kind::Id => out.push_str("id"),
            Kind::Quote(value) => self.list(["const(", ")"], [value], out),
            Kind::Pair(first, second) if self.is_unicode => {
                self.list(["⟨", "⟩"], [first, second], out)
            }
            Kind::Pair(first, second) => self.list(["pair(", ")"], [first, second], out),
            Kind::Compose(..) => self.composition(term, out),
        }
    }

    /// In ASCII, `compose` is nested to the right with two arguments each time.
    fn composition(&self, mut term: &Term, out: &mut String) {
        let mut open = 0;
        loop {
            match term.kind() {
                Kind::Compose(atom, rest) if *rest.kind() == Kind::Id => {
                    break self.atom(atom, out);
                }
                Kind::Compose(atom, rest) => {
                    let [before, after] =
                        if self.is_unicode { ["", " ∘ "] } else { ["compose(", ", "] };
                    out.push_str(before);
                    self.atom(atom, out);
                    out.push_str(after);
                    (term, open) = (rest, open + usize::from(!self.is_unicode));
                }
                _ => break self.term(term, out),
            }
        }
        out.push_str(&")".repeat(open));
    }

    fn atom(&self, atom: &Atom, out: &mut String) {
        match atom {
            Atom::Fst => out.push_str("fst"),
            Atom::Snd => out.push_str("snd"),
            Atom::Constant(constant, args) => {
                out.push_str(&constant.name);
                if !args.is_empty() {
                    self.list(["(", ")"], args, out);
                }
            }
            Atom::Selector(index) => out.push_str(&format!("?{}{}", self.selector, index + 1)),
            Atom::Unknown(index) => match (*index as usize).checked_sub(self.unknowns.len()) {
                Some(new) => out.push_str(&format!("?{}{}", self.new, new + 1)),
                None => out.extend(["?", &self.unknowns[*index as usize]]),
            },
        }
    }

    fn list<'t>(
        &self,
        [open, close]: [&str; 2],
        terms: impl IntoIterator<Item = &'t Term>,
        out: &mut String,
    ) {
        for (position, term) in terms.into_iter().enumerate() {
            out.push_str(if position == 0 { open } else { ", " });
            self.term(term, out);
        }
        out.push_str(close);
    }
}
