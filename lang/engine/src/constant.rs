//! The constants of the untyped solvers.

use std::hash::{Hash, Hasher};

use crate::Name;

/// Two constants are the same if their names are.
#[derive(Clone, Debug, Eq)]
pub struct Constant {
    pub name: Name,
    /// For the caller. A constant in a solution keeps the origin that it had on a right side.
    pub origin: u32,
}

impl From<&str> for Constant {
    fn from(name: &str) -> Self {
        Constant { name: name.into(), origin: 0 }
    }
}

impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Hash for Constant {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}
