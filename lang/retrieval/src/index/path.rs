//! The path under which a conjunct is filed.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use specmatch_engine::{BinderKind, Expr, Head};

use crate::Contract;
use crate::rank::own_operators;

/// Heads share keys now and then, which only adds candidates.
pub(super) type Key = u16;

pub(super) const END: Key = 0;
/// Any term.
pub(super) const ANY: Key = 1;
/// Any term that mentions no output.
pub(super) const ANY_INPUT: Key = 2;
pub(super) const OUTPUT: Key = 3;
/// An input of a query. Only a wildcard matches it.
pub(super) const INPUT: Key = 4;
/// A conjunct with the head of one that the query assumes: what an invariant can give.
pub(super) const KEPT: Key = 5;
const RESERVED: Key = 6;

pub(super) const DEPTH: usize = 12;

/// The number of outputs, then the first heads of the conjunct.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Path(pub(super) [Key; DEPTH]);

pub(crate) fn head_key(head: &Head) -> u32 {
    let hash = match head {
        Head::Bind(binder) => FxBuildHasher.hash_one(binder.kind),
        Head::Bound(_) => 0,
        _ => FxBuildHasher.hash_one(head),
    };
    (hash ^ hash >> 32) as u32
}

pub(super) fn key(head: &Head) -> Key {
    RESERVED + (head_key(head) % u32::from(Key::MAX - RESERVED)) as Key
}

/// What follows a node on a path. Quantifiers of one kind count as one, however they are grouped.
pub(super) fn children(expr: &Expr) -> SmallVec<[&Expr; 4]> {
    let kind = |expr: &Expr| match &expr.head {
        Head::Bind(binder) if matches!(binder.kind, BinderKind::Forall | BinderKind::Exists) => {
            Some(binder.kind)
        }
        _ => None,
    };
    if expr.head.laws().assoc {
        return expr.operands().into();
    }
    let mut innermost = expr;
    while kind(expr).is_some() && kind(&innermost.args[0]) == kind(expr) {
        innermost = &innermost.args[0];
    }
    innermost.args.iter().collect()
}

/// A parameter that is applied to outputs alone, and that `pre` requires too.
fn is_invariant(conjunct: &Expr, contract: &Contract) -> bool {
    matches!(conjunct.head, Head::Unknown(_))
        && conjunct.args.iter().all(|arg| contract.is_output(arg))
        && contract.pre_conjuncts().any(|required| required.head == conjunct.head)
}

impl Path {
    pub(super) fn of(conjunct: &Expr, contract: &Contract) -> Path {
        let mut keys = [END; DEPTH];
        keys[0] = contract.output_count() as Key;
        if is_invariant(conjunct, contract) {
            keys[1] = KEPT;
            return Path(keys);
        }
        let mut pending: SmallVec<[&Expr; DEPTH]> = smallvec::smallvec![conjunct];
        for slot in &mut keys[1..] {
            let Some(expr) = pending.pop() else { break };
            *slot = match &expr.head {
                Head::Local(_) if contract.is_output(expr) => OUTPUT,
                Head::Unknown(_) if expr.nodes().any(|node| contract.is_output(node)) => ANY,
                Head::Local(_) | Head::Unknown(_) => ANY_INPUT,
                head => {
                    let mut children = children(expr);
                    if head.laws().assoc {
                        // One operand stands for all, and a lookup tries each of the query's.
                        let rank =
                            |child: &&Expr| (own_operators(child), contract.is_output(child));
                        let anchor = children.iter().copied().max_by_key(rank);
                        children = anchor.into_iter().collect();
                    }
                    pending.extend(children.into_iter().rev());
                    key(head)
                }
            };
        }
        Path(keys)
    }
}
