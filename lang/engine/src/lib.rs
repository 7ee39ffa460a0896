//! Terms, types and the solvers. No syntax and no I/O.

pub mod derivation;
pub mod products;
pub mod superdevelopments;
pub mod unification;

mod backtrack;
mod budget;
mod constant;
mod expr;
mod matcher;
mod problem;
mod solve;
mod store;
mod symbol;
mod types;

pub use budget::{Budget, Cancel, Limits, Stop};
pub use constant::Constant;
pub use expr::{Binder, BinderKind, Expr, Head, Span, Spelling, Unknown, Variable};
pub use matcher::{Constraint, Matcher};
pub use problem::Problem;
pub use solve::{Solution, solve};
pub use store::{Meta, Reach, Scope, Sources, Store, Term, TypeId};
pub use symbol::{Builtin, Laws, Name, Symbol};
pub use types::{Type, TypeHead};

/// The stack that a thread needs to walk the deepest tree that a front end lets through.
pub const STACK_BYTES: usize = 256 << 20;
