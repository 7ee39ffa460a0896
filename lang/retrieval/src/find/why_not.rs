//! Why one given entry does not match.

use std::sync::Arc;

use specmatch_engine::Stop;

use super::Options;
use super::fit::{Fitter, Hope};
use crate::forms::QueryForms;
use crate::{Entry, Library, Match, NearMiss, Query};

#[derive(Clone, Debug, PartialEq)]
pub enum WhyNot {
    Matches(Match),
    /// The outputs cannot pair one to one: their numbers, their types or the inputs that they
    /// update differ.
    Outputs,
    /// The closest instantiation, however far it is.
    Misses(NearMiss),
    Undecided(Stop),
}

impl Library {
    pub fn why_not(&self, entry: &Arc<Entry>, query: &Query, options: &Options<'_>) -> WhyNot {
        let forms = QueryForms::new(query, &self.definitions);
        let mut fitter = Fitter::new(query, &forms, &self.definitions, options);
        if let Some(found) = fitter.fit(entry, Hope::UNBOUNDED) {
            return WhyNot::Matches(found);
        }
        if let Some(stop) = fitter.stop {
            return WhyNot::Undecided(stop);
        }
        match fitter.closest(entry, (1..=8).chain([u32::MAX]), |_, _| true) {
            Some(miss) => WhyNot::Misses(miss),
            None => fitter.solver.cut.map_or(WhyNot::Outputs, WhyNot::Undecided),
        }
    }
}
