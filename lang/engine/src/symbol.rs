//! Operators and the laws that they obey.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

pub type Name = Arc<str>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Laws {
    pub assoc: bool,
    pub comm: bool,
}

impl Laws {
    pub const FREE: Laws = Laws { assoc: false, comm: false };
    pub const A: Laws = Laws { assoc: true, comm: false };
    pub const C: Laws = Laws { assoc: false, comm: true };
    pub const AC: Laws = Laws { assoc: true, comm: true };
}

/// The operators that have a notation of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Builtin {
    True,
    False,
    Not,
    And,
    Or,
    Implies,
    Iff,
    /// `if` with its test and two branches.
    If,
    Equal,
    Less,
    LessEqual,
    Add,
    Subtract,
    Multiply,
    /// Euclidean, as `Remainder` is.
    Divide,
    Remainder,
    Negate,
    In,
    Subset,
    Union,
    Inter,
    Diff,
    EmptySet,
    /// `{a}`
    UnitSet,
    Concat,
    EmptySeq,
    /// `[a]`
    UnitSeq,
    /// `s[i]`
    Index,
    Tuple,
    /// A function value, then its arguments.
    Call,
}

impl Builtin {
    pub fn laws(self) -> Laws {
        use Builtin::*;
        match self {
            And | Or | Iff | Add | Multiply | Union | Inter => Laws::AC,
            Concat => Laws::A,
            Equal => Laws::C,
            _ => Laws::FREE,
        }
    }
}

/// A declared operator or type constructor. Two are the same if module, name and laws are.
#[derive(Clone)]
pub struct Symbol(Arc<SymbolData>);

#[derive(PartialEq, Eq)]
struct SymbolData {
    fingerprint: u64,
    module: Name,
    name: Name,
    laws: Laws,
}

impl Symbol {
    pub fn new(module: impl Into<Name>, name: impl Into<Name>, laws: Laws) -> Self {
        let (module, name) = (module.into(), name.into());
        let fingerprint = FxBuildHasher.hash_one((&module, &name, laws));
        Symbol(Arc::new(SymbolData { fingerprint, module, name, laws }))
    }

    pub fn module(&self) -> &Name {
        &self.0.module
    }

    pub fn name(&self) -> &Name {
        &self.0.name
    }

    pub fn laws(&self) -> Laws {
        self.0.laws
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.fingerprint);
    }
}

impl std::fmt::Debug for Symbol {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
