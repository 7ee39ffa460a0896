//! Derivations as text.

use specmatch_engine::Stop;
use specmatch_engine::derivation::{self, End};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Derivation {
    /// Whose rules these are.
    pub system: &'static str,
    pub steps: Vec<Step>,
    /// Why the steps end early, if they do.
    pub stop: Option<Stop>,
}

/// One use of a rule. It replaces `goal` by `subgoals`, and applies `binding` to all that is left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub rule: &'static str,
    pub goal: String,
    pub binding: Option<String>,
    pub subgoals: Vec<String>,
    /// It shows that there is no solution.
    pub fails: bool,
}

impl Derivation {
    /// `between` is the word that joins the sides of an equation.
    pub(super) fn new<T>(
        system: &'static str,
        between: &str,
        (steps, end): (&[derivation::Step<T>], End),
        text: impl Fn(&T) -> String,
    ) -> Self {
        let join = |(left, right): &(T, T), sign| format!("{} {sign} {}", text(left), text(right));
        let step = |(position, step): (usize, &derivation::Step<T>)| Step {
            rule: step.rule,
            goal: join(&step.goal, between),
            binding: step.binding.as_ref().map(|sides| join(sides, ":=")),
            subgoals: step.subgoals.iter().map(|sides| join(sides, between)).collect(),
            fails: end == End::Failed && position + 1 == steps.len(),
        };
        let stop = if let End::Stopped(stop) = end { Some(stop) } else { None };
        Derivation { system, steps: steps.iter().enumerate().map(step).collect(), stop }
    }

    /// The steps as a table of two columns. The first holds a number and a rule, and is padded.
    pub fn rows(&self) -> Vec<(String, String)> {
        let digits = self.steps.len().to_string().len();
        let width = self.steps.iter().map(|step| step.rule.chars().count()).max().unwrap_or(0);
        let blank = " ".repeat(digits + width + 4);
        let mut rows = Vec::new();
        for (number, step) in (1..).zip(&self.steps) {
            rows.push((format!("{number:>digits$}. {:width$}  ", step.rule), step.goal.clone()));
            let results = (step.binding.iter().map(|binding| format!("  sets   {binding}")))
                .chain(step.subgoals.iter().map(|subgoal| format!("  leaves {subgoal}")))
                .chain(step.fails.then(|| "  fails".into()));
            rows.extend(results.map(|result| (blank.clone(), result)));
        }
        rows.extend(self.stop.map(|stop| (blank, format!("(cut short by the {stop})"))));
        rows
    }
}
