//! The results of a block, laid out for reading.

use std::fmt::{self, Display, Formatter};

use specmatch_engine::{Name, Stop};

use super::{Derivation, Options, Outcome, Solution, solve};
use crate::diagnostic::counted;
use crate::{File, ProblemBlock, Snapshot};

/// All that a search gave. It displays as plain text, with any derivations.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub name: Name,
    pub solutions: Vec<Solution>,
    pub outcome: Outcome,
}

impl Report {
    pub fn new(snapshot: &Snapshot, file: &File, block: &ProblemBlock, options: &Options) -> Self {
        let mut solutions = Vec::new();
        let outcome = solve(snapshot, file, block, options, |solution| {
            solutions.push(solution.clone());
            Ok(())
        });
        Report { name: block.name.clone(), solutions, outcome }
    }
}

impl Solution {
    /// `?x = value` for each unknown. Those of a family are followed by its selections.
    pub fn lines(&self) -> Vec<(String, &str)> {
        let values = self.family.as_ref().map_or(&self.values, |family| &family.values);
        let values = values.iter().map(|(name, value)| (format!("?{name}"), &**value));
        let selections = self.family.iter().flat_map(|family| &family.selections);
        values.chain(selections.map(|(left, right)| (left.clone(), &**right))).collect()
    }

    /// What stands in place of the lines if there are none.
    pub const EMPTY: &str = "(no unknown needs a value)";
}

impl Outcome {
    /// Whether the solutions given are all that there are.
    pub fn is_complete(&self) -> bool {
        self.stop.is_none() && self.refusal.is_none()
    }
}

/// One line, such as `2 solutions` or `no solution: …`.
impl Display for Outcome {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let count = counted(self.count, "solution");
        match (&self.refusal, &self.failure, self.stop) {
            (Some(refusal), ..) => write!(f, "not solved: {refusal}"),
            (_, Some(failure), _) => write!(f, "no solution: {failure}"),
            (.., Some(Stop::Limit)) => write!(f, "{count}, and there are more"),
            (.., Some(stop)) => write!(f, "{count} before the {stop} ended the search"),
            _ if self.count == 0 => f.write_str("no solution"),
            _ if self.is_triangular => {
                write!(f, "{count}, in triangular form because it is too large to write out")
            }
            _ => f.write_str(&count),
        }
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {}", self.name, self.outcome)?;
        for (number, solution) in (1..).zip(&self.solutions) {
            let (mut label, lines) = (format!("{number}. "), solution.lines());
            let margin = " ".repeat(label.len());
            writeln!(f)?;
            if lines.is_empty() {
                writeln!(f, "{label}{}", Solution::EMPTY)?;
            }
            for (left, right) in lines {
                writeln!(f, "{}{left} = {right}", std::mem::replace(&mut label, margin.clone()))?;
            }
            write_derivation(solution.derivation.as_deref(), &margin, f)?;
        }
        write_derivation(self.outcome.derivation.as_ref(), "", f)
    }
}

fn write_derivation(steps: Option<&Derivation>, margin: &str, f: &mut Formatter) -> fmt::Result {
    let Some(steps) = steps else { return Ok(()) };
    writeln!(f, "\n{margin}by {}:", steps.system)?;
    steps.rows().iter().try_for_each(|(rule, text)| writeln!(f, "{margin}{rule}{text}"))
}
