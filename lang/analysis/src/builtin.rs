//! The files that are embedded in the program.

/// The key, the import path and the `Symbol::module` of the prelude.
pub const PRELUDE: &str = "prelude";

pub(crate) const PRELUDE_TEXT: &str = include_str!("../library/prelude.spm");

/// The built-in library. Each file's key is also its import path, such as `builtin.sets`.
pub(crate) const LIBRARY: &[(&str, &str)] = &[
    ("builtin.bags", include_str!("../library/bags.spm")),
    ("builtin.containers", include_str!("../library/containers.spm")),
    ("builtin.control", include_str!("../library/control.spm")),
    ("builtin.integers", include_str!("../library/integers.spm")),
    ("builtin.maps", include_str!("../library/maps.spm")),
    ("builtin.rules", include_str!("../library/rules.spm")),
    ("builtin.searching", include_str!("../library/searching.spm")),
    ("builtin.sequences", include_str!("../library/sequences.spm")),
    ("builtin.sets", include_str!("../library/sets.spm")),
    ("builtin.sorting", include_str!("../library/sorting.spm")),
    ("builtin.traversals", include_str!("../library/traversals.spm")),
];
