//! All that the command line and the server read from the disk or write to it.

mod config;
mod encoding;
mod line_ends;
mod load;
mod problem;
mod text;
mod walk;
mod why3;

pub(crate) use config::{CONFIG_NAME, Config};
pub(crate) use encoding::encoding_advice;
pub(crate) use line_ends::{LineEnd, normalize_line_ends};
pub(crate) use load::{Loaded, Origin, Selection, Source, import_paths};
pub(crate) use problem::{Place, Problem};
pub(crate) use text::{MAX_FILE_BYTES, TextFile, write_atomically};
pub(crate) use walk::{Language, SourcePath, Walk, expand_home, identity};
pub(crate) use why3::Why3Files;
