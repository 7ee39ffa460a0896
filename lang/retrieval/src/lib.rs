//! Finds the library entries that fit a contract. Knows no concrete syntax.

mod model;

pub use model::{
    Argument, Contract, Definition, Entry, EntryKind, Group, Instantiation, Mode, Need, Query,
    Template,
};
