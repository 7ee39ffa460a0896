//! The files that are embedded in the program.

/// The key, the import path and the `Symbol::module` of the prelude.
pub const PRELUDE: &str = "prelude";

pub(crate) const PRELUDE_TEXT: &str = include_str!("../library/prelude.spm");

/// The built-in library. Each file's key is also its import path, such as `builtin.sets`.
pub(crate) const LIBRARY: &[(&str, &str)] = &[];
