//! How good a match is.

use std::cmp::Reverse;

use specmatch_engine::{Builtin, Expr, Head};

use crate::Kind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Score {
    pub(crate) is_vacuous: bool,
    /// The entry's own operators that stand in the query.
    pub(crate) explained: u32,
    /// Whether one of them, other than `=`, stands in the query's `post`.
    pub(crate) explains_post: bool,
    /// The size of what the query repeats and one parameter says once, such as an invariant.
    pub(crate) shared: u32,
    pub(crate) open_inputs: u32,
    /// Of two entries that explain as much, the one with fewer is the more specific.
    pub(crate) parameters: u32,
    /// The size of the values, and the promises that the query did not ask for.
    pub(crate) cost: u32,
    /// Arguments that get a variable of another name.
    pub(crate) renamed: u32,
}

impl Score {
    /// Smaller is better.
    pub(crate) fn key(&self, kind: Kind) -> impl Ord + use<> {
        let Score { is_vacuous, explained, shared, open_inputs, parameters, cost, .. } = *self;
        (is_vacuous, Reverse(explained), kind, Reverse(shared), open_inputs, parameters, cost)
    }

    /// Orders the instantiations of one entry.
    pub(crate) fn instantiation_key(&self, kind: Kind) -> impl Ord + use<> {
        (kind, self.key(kind), self.renamed)
    }

    pub(crate) fn sum(scores: impl Iterator<Item = Score>) -> Score {
        scores.fold(Score { is_vacuous: true, ..Score::default() }, |total, score| Score {
            is_vacuous: total.is_vacuous && score.is_vacuous,
            explained: total.explained + score.explained,
            explains_post: total.explains_post || score.explains_post,
            shared: total.shared + score.shared,
            open_inputs: total.open_inputs + score.open_inputs,
            parameters: score.parameters,
            cost: total.cost + score.cost,
            renamed: total.renamed + score.renamed,
        })
    }
}

/// How many operators, literals and binders a conjunct has outside the arguments of parameters.
pub(crate) fn own_operators(expr: &Expr) -> u32 {
    let own = match &expr.head {
        Head::Unknown(_) | Head::Local(_) | Head::Bound(_) | Head::Hole => return 0,
        Head::Bind(binder) => binder.variables.len() as u32,
        head if head.laws().assoc => expr.args.len() as u32 - 1,
        _ => 1,
    };
    own + expr.args.iter().map(own_operators).sum::<u32>()
}

/// `r = F(x)` has an operator of its own, but any definition of `r` has that shape.
pub(crate) fn is_telling(conjunct: &Expr) -> bool {
    own_operators(conjunct) > u32::from(conjunct.is(Builtin::Equal) || conjunct.is(Builtin::Iff))
}
