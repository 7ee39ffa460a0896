//! The files of a project, read and indexed.

mod catalog;
mod clausal;
mod index;
mod laws;
mod loader;
mod second_order;

pub use catalog::{Catalog, Coverage, Skipped};
pub(crate) use clausal::{clausal, with_differences};
pub(crate) use index::{Index, ItemRef};
pub(crate) use laws::{LawTable, without_laws};
pub(crate) use loader::File;
pub use loader::{Cache, Project};
pub(crate) use second_order::as_first_order;
