//! The WhyML front end: reads Why3 files as a library and as queries. It does no I/O.
//!
//! Text becomes a tree (`syntax`), whose declarations are read (`reader`, with `typing`) into
//! modules (`theory`). Their lemmas and contracts are indexed (`library`) and offered for the
//! queries of a document (`suggest`), in WhyML again (`print`).
//!
//! Callers need `specmatch_engine::STACK_BYTES` of stack.

mod fault;
mod library;
mod print;
mod reader;
mod suggest;
mod syntax;
#[cfg(test)]
mod tests;
mod theory;
mod typing;

pub use library::{Cache, Catalog, Coverage, Project, Skipped};
pub use suggest::Document;
