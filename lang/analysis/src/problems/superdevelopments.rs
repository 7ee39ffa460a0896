//! `match` blocks modulo superdevelopments.

use rustc_hash::FxHashSet;
use specmatch_engine::superdevelopments::{self, Kind, Problem, Term};
use specmatch_engine::{Name, Stop};

use super::{Derivation, Search, Solution, values};
use crate::Notation;

pub(super) fn solve(problem: &Problem, search: &mut Search) -> Result<(), Stop> {
    let options = search.options;
    let mut taken = problem.constants();
    taken.extend(problem.variables.iter().cloned());
    let signs =
        if options.notation == Notation::Unicode { ["λ", " • "] } else { ["fun ", " :: "] };
    let text = |term: &Term| {
        let (unknowns, bound, out) = (&problem.unknowns[..], Vec::new(), String::new());
        let mut writer = Writer { unknowns, taken: &taken, signs, bound, out };
        writer.term(term);
        writer.out
    };
    for found in superdevelopments::solve(problem, options.limits.for_costly_steps()) {
        let found = found?;
        let derivation = options.explain.then(|| {
            let steps = superdevelopments::derive(problem, &found, options.derivation_limits());
            Derivation::new("Faure's rules", "against", (&steps.steps, steps.end), text).into()
        });
        let values = values(&problem.unknowns, &found, text);
        search.give(&Solution { values, derivation, family: None })?;
    }
    Ok(())
}

struct Writer<'a> {
    unknowns: &'a [Name],
    /// The names that a bound variable must not hide.
    taken: &'a FxHashSet<Name>,
    signs: [&'static str; 2],
    /// Each variable's name, and its position among all the names that one may have.
    bound: Vec<(String, usize)>,
    out: String,
}

impl Writer<'_> {
    fn term(&mut self, term: &Term) {
        match term.kind() {
            Kind::Constant(constant) => self.out.push_str(&constant.name),
            Kind::Unknown(index) => self.out.extend(["?", &self.unknowns[*index as usize]]),
            Kind::Bound(index) => {
                self.out.push_str(&self.bound[self.bound.len() - 1 - *index as usize].0);
            }
            Kind::Lambda(_) => self.lambda(term),
            Kind::Apply(..) => {
                let (head, arguments) = term.spine();
                let is_lambda = matches!(head.kind(), Kind::Lambda(_));
                self.out.extend(is_lambda.then_some('('));
                self.term(head);
                self.out.extend(is_lambda.then_some(')'));
                for (position, argument) in arguments.into_iter().enumerate() {
                    self.out.push_str(if position == 0 { "(" } else { ", " });
                    self.term(argument);
                }
                self.out.push(')');
            }
        }
    }

    fn lambda(&mut self, mut term: &Term) {
        let outer = self.bound.len();
        while let Kind::Lambda(body) = term.kind() {
            let mut position = self.bound.last().map_or(0, |(_, last)| last + 1);
            while self.taken.contains(&*variable_name(position)) {
                position += 1;
            }
            let name = variable_name(position);
            self.out.extend([if self.bound.len() == outer { self.signs[0] } else { ", " }, &name]);
            self.bound.push((name, position));
            term = body;
        }
        self.out.push_str(self.signs[1]);
        self.term(term);
        self.bound.truncate(outer);
    }
}

/// Never `v1` or the like, which derivations use.
fn variable_name(position: usize) -> String {
    let letter = ["x", "y", "z"][position % 3];
    if position < 3 { letter.into() } else { format!("{letter}{}", position / 3) }
}
