//! How large an input may be. Later walks over a tree are recursive, and rely on these.

use crate::Span;
use crate::tree::{Expr, ExprKind};

pub const MAX_FILE_BYTES: usize = 64 << 20;

/// Each bracket, call, binder, `if` and prefix operator is one level.
pub const MAX_NESTING: u32 = 2_000;

/// How many operators may apply to one another's results, as in `a - b + c - d`.
/// A run of one associative operator counts once.
pub(crate) const MAX_CHAIN: u32 = 60_000;

/// The height of the term that `expr` stands for, or the place where it passes [`MAX_CHAIN`].
pub(crate) fn height(expr: &Expr) -> Result<u32, Span> {
    let mut below = 0;
    for child in expr.children() {
        below = below.max(height(child)?);
    }
    let own = match &expr.kind {
        ExprKind::Chain(_, links) if !links[0].operator.is_comparison() => {
            let runs =
                links.chunk_by(|a, b| a.operator == b.operator && a.operator.is_associative());
            runs.count() as u32
        }
        _ => 1,
    };
    if below + own > MAX_CHAIN { Err(expr.span) } else { Ok(below + own) }
}
