//! What a search for matches gives.

use std::sync::Arc;

use specmatch_engine::{Expr, Head, Stop};

use crate::rank::Score;
use crate::{Entry, Instantiation, Template};

/// How a component fits a spec, from the strongest way to the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Exact,
    PlugIn,
    Guarded,
    Proved,
}

impl std::fmt::Display for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Kind::Exact => "exact",
            Kind::PlugIn => "plug-in",
            Kind::Guarded => "guarded",
            Kind::Proved => "proved",
        })
    }
}

/// The conjuncts by which an instantiation falls short, in the terms of the query.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Missing {
    /// What the entry requires and the query does not assume.
    pub pre: Vec<Expr>,
    /// What the query asks for and the entry does not promise. These keep the query's spans.
    pub post: Vec<Expr>,
}

impl Missing {
    pub fn conjuncts(&self) -> impl Iterator<Item = &Expr> {
        self.pre.iter().chain(&self.post)
    }

    /// It mentions a value that the match leaves open.
    pub(crate) fn has_holes(&self) -> bool {
        self.conjuncts().flat_map(Expr::nodes).any(|node| node.head == Head::Hole)
    }

    pub(crate) fn count(&self) -> usize {
        self.pre.len() + self.post.len()
    }
}

/// An entry with its strongest kind and its best instantiation, which the checker has accepted.
#[derive(Clone, Debug, PartialEq)]
pub struct Match {
    pub entry: Arc<Entry>,
    pub kind: Kind,
    pub instantiation: Instantiation,
    /// Further instantiations of the same kind, the best first.
    pub alternatives: Vec<Instantiation>,
    /// There may be more alternatives than these.
    pub has_more_alternatives: bool,
    /// It holds only once definitions are unfolded.
    pub unfolded: bool,
    /// What an SMT solver proved, for a match of that kind.
    pub proved: Missing,
    pub(crate) score: Score,
}

impl Match {
    /// The entry's own structure explains nothing of the query, so it would fit nearly any.
    pub fn fits_everything(&self) -> bool {
        self.score.is_vacuous
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct NearMiss {
    pub entry: Arc<Entry>,
    pub instantiation: Instantiation,
    pub missing: Missing,
    pub(crate) score: Score,
}

impl NearMiss {
    /// Whether it deserves a place in a summary beside these matches, of which the best is first.
    pub fn is_promising(&self, matches: &[Match]) -> bool {
        let best = matches.first().filter(|best| !best.fits_everything());
        best.is_none_or(|best| {
            self.score.explained > best.score.explained && !self.missing.has_holes()
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Found {
    /// The best first.
    pub matches: Vec<Match>,
    /// The closest first.
    pub near: Vec<NearMiss>,
    /// Why a match may be missing from the list, if one may.
    pub stop: Option<Stop>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct GroupMatch {
    pub template: Arc<Template>,
    /// The weakest of the members' kinds.
    pub kind: Kind,
    /// One for each spec of the group, all with the same values for the template's parameters.
    pub members: Vec<Match>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct FoundGroup {
    pub matches: Vec<GroupMatch>,
    pub stop: Option<Stop>,
}
