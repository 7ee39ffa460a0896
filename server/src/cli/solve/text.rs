//! The results of `solve`, for people.

use std::io::{self, Write};

use specmatch_analysis::problems::{Derivation, Outcome, Solution};
use specmatch_engine::Stop;

use super::Sink;
use crate::cli::output::{self, BOLD, DIM, GOOD, NAME, WARNING, paint};
use crate::cli::places::Place;

pub(super) struct Text<W> {
    out: W,
    has_problem: bool,
    solutions: usize,
    /// What starts and ends the style of an unknown. Empty where there is no colour, since taking
    /// the codes out of a long list again would cost more than the search.
    marks: [String; 2],
}

impl<W: Write> Text<W> {
    pub(super) fn new(out: W) -> Self {
        let marks = match anstream::AutoStream::choice(&io::stdout()) {
            anstream::ColorChoice::Never => Default::default(),
            _ => [format!("{NAME}"), format!("{NAME:#}")],
        };
        Text { out, has_problem: false, solutions: 0, marks }
    }

    fn derivation(&mut self, derivation: Option<&Derivation>, margin: usize) -> io::Result<()> {
        let Some(derivation) = derivation else { return Ok(()) };
        writeln!(self.out, "{:margin$}{}", "", paint(DIM, format!("by {}:", derivation.system)))?;
        for (rule, text) in derivation.rows() {
            writeln!(self.out, "{:margin$}{}{text}", "", paint(GOOD, rule))?;
        }
        Ok(())
    }
}

impl<W: Write> Sink for Text<W> {
    fn begin(&mut self, keyword: &str, name: &str, place: &Place) -> io::Result<()> {
        let gap = if std::mem::replace(&mut self.has_problem, true) { "\n" } else { "" };
        self.solutions = 0;
        writeln!(
            self.out,
            "{gap}{}  {}",
            paint(BOLD, format!("{keyword} {name}")),
            paint(DIM, place)
        )?;
        self.out.flush()
    }

    fn solution(&mut self, solution: &Solution) -> io::Result<()> {
        self.solutions += 1;
        let (label, lines) = (format!("  {}. ", self.solutions), solution.lines());
        let (margin, [start, end]) = (" ".repeat(label.len()), &self.marks);
        if lines.is_empty() {
            writeln!(self.out, "{label}{}", Solution::EMPTY)?;
        }
        for (position, (left, right)) in lines.iter().enumerate() {
            let before = if position == 0 { &label } else { &margin };
            for piece in [before, start, left, end, " = ", right, "\n"] {
                self.out.write_all(piece.as_bytes())?;
            }
        }
        self.derivation(solution.derivation.as_deref(), margin.len())
    }

    fn end(&mut self, outcome: &Outcome) -> io::Result<()> {
        let style = if outcome.refusal.is_some() { WARNING } else { DIM };
        match outcome.stop {
            Some(Stop::Limit) => {
                writeln!(self.out, "  {}", paint(DIM, format!("{outcome}; --limit 0 lists all")))?
            }
            Some(stop) => writeln!(self.out, "  {}", output::cut_short(stop))?,
            None => writeln!(self.out, "  {}", paint(style, outcome))?,
        }
        self.derivation(outcome.derivation.as_ref(), 2)
    }

    fn finish(&mut self) -> io::Result<()> {
        if !self.has_problem {
            writeln!(self.out, "There is no `match` or `unify` block to solve.")?;
        }
        self.out.flush()
    }
}
