//! The `specmatch` binary, run as users run it.

mod apply;
mod conformance;
mod docs;
mod files;
mod find;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(feature = "external-tools")]
mod prove;
mod ranking;
mod rewrite;
mod sandbox;
mod search;
mod solve;
mod terms;
mod why3;
