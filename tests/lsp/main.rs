//! The language server, through the real protocol.

mod client;
mod editor;
mod features;
mod files;
mod lifecycle;
mod positions;
mod problems;
mod queries;
mod samples;
mod suggestions;
mod survival;
mod why3;
