//! Finds the library entries that fit a contract. Knows no concrete syntax, and does no I/O.

mod check;
mod definitions;
mod find;
mod forms;
mod index;
mod library;
mod model;
pub mod offers;
mod pose;
mod prove;
mod rank;
mod results;
mod search;
mod subject;
#[cfg(test)]
mod tests;
mod verify;

pub use check::Misuse;
pub use definitions::Definitions;
pub use find::{Memo, Options, WhyNot};
pub use library::{Library, Segment};
pub use model::{
    Argument, Contract, Definition, Entry, EntryKind, Group, Instantiation, Mode, Need, Query,
    Template,
};
pub use prove::Prover;
pub use results::{Found, FoundGroup, GroupMatch, Kind, Match, Missing, NearMiss};
pub use search::{Criteria, Listed, Pattern, Signature};
pub use verify::{Rejection, verify};
