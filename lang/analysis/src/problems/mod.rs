//! Solves `match` and `unify` blocks, and explains their solutions, as plain text.
//!
//! The calling thread needs `specmatch_engine::STACK_BYTES` of stack.

mod derivation;
mod products;
mod report;
mod superdevelopments;
mod typed;

use std::sync::Arc;

use specmatch_engine::{Limits, Name, Stop};

use crate::{Declaration, Equations, File, Lowered, Notation, ProblemBlock, Snapshot};
pub use derivation::{Derivation, Step};
pub use report::Report;

#[derive(Clone, Debug)]
pub struct Options {
    pub limits: Limits,
    /// The most solutions to give.
    pub count: Option<usize>,
    /// Whether to give derivations.
    pub explain: bool,
    pub notation: Notation,
}

impl Options {
    /// Every solution, in ASCII, with no derivation.
    pub fn new(limits: Limits) -> Self {
        Options { limits, count: None, explain: false, notation: Notation::Ascii }
    }

    /// A derivation is for reading, so its budget is smaller than that of a search.
    fn derivation_limits(&self) -> Limits {
        const STEPS: u64 = 1_000_000;
        Limits { steps: self.limits.steps.min(STEPS), ..self.limits.clone() }
    }
}

/// Each unknown whose value matters, without its `?`, and that value as source text.
pub type Values = Vec<(Name, Arc<str>)>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Solution {
    pub values: Values,
    /// Modulo products, the family of matches whose simplest member this is.
    pub family: Option<Box<Family>>,
    pub derivation: Option<Box<Derivation>>,
}

/// A selector-solved form. `?sel1` and the like stand for any compositions of projections.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Family {
    pub values: Values,
    /// Equations that the unknowns with no value must satisfy.
    pub selections: Vec<(String, String)>,
}

/// How a search ended.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    /// How many solutions were given.
    pub count: usize,
    /// Why it ended early, if it did.
    pub stop: Option<Stop>,
    /// Why there was no search at all.
    pub refusal: Option<String>,
    /// Why there is no solution, where one reason can be named.
    pub failure: Option<String>,
    /// The steps that lead to that failure.
    pub derivation: Option<Derivation>,
    /// The unifier is too large to write out, so its values mention unknowns that have values.
    pub is_triangular: bool,
}

/// The block that a cursor is in, if it has no errors.
pub fn at(file: &File, offset: usize) -> Option<(&Declaration, &ProblemBlock)> {
    let declaration = file.declaration_at(offset)?;
    let (range, Lowered::Problem(block)) = (declaration.range(), declaration.lowered()) else {
        return None;
    };
    (range.start..=range.end).contains(&offset).then_some((declaration, block))
}

/// Hands each solution to `found` as the search finds it. An error from `found` ends the search.
pub fn solve(
    snapshot: &Snapshot,
    file: &File,
    block: &ProblemBlock,
    options: &Options,
    mut found: impl FnMut(&Solution) -> Result<(), Stop>,
) -> Outcome {
    let mut search = Search { options, found: &mut found, outcome: Outcome::default() };
    let printer = snapshot.printer(file).notation(options.notation);
    let printer = printer.type_parameters(block.type_parameters.iter().cloned());
    let end = match &block.equations {
        Equations::Typed(problem) if block.is_unify => typed::unify(problem, printer, &mut search),
        Equations::Typed(problem) => typed::solve(problem, printer, &mut search),
        Equations::Superdevelopments(problem) => superdevelopments::solve(problem, &mut search),
        Equations::Products(problem) => products::solve(problem, &mut search),
        Equations::Unfinished => {
            let reason = "it has a hole; fill it in, or write an unknown such as `?x`";
            search.outcome.refusal = Some(reason.into());
            Ok(())
        }
    };
    Outcome { stop: end.err(), ..search.outcome }
}

struct Search<'a> {
    options: &'a Options,
    found: &'a mut dyn FnMut(&Solution) -> Result<(), Stop>,
    outcome: Outcome,
}

impl Search<'_> {
    /// Called once a solution is known to exist, so that reaching the limit exactly is complete.
    fn give(&mut self, solution: &Solution) -> Result<(), Stop> {
        if self.options.count == Some(self.outcome.count) {
            return Err(Stop::Limit);
        }
        self.outcome.count += 1;
        (self.found)(solution)
    }
}

fn values<T>(unknowns: &[Name], values: &[Option<T>], text: impl Fn(&T) -> String) -> Values {
    let pairs = unknowns.iter().zip(values);
    pairs.filter_map(|(name, value)| Some((name.clone(), text(value.as_ref()?).into()))).collect()
}
