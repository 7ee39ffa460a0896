//! Types as shared trees, with aliases already expanded.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock};

use rustc_hash::FxBuildHasher;

use crate::Symbol;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeHead {
    Bool,
    Int,
    Set,
    Seq,
    Tuple,
    /// The argument types, then the result type.
    Function,
    Named(Symbol),
    /// The enclosing declaration's type parameter at this position.
    Parameter(u32),
}

#[derive(Clone)]
pub struct Type(Arc<TypeData>);

#[derive(PartialEq, Eq)]
struct TypeData {
    fingerprint: u64,
    head: TypeHead,
    args: Box<[Type]>,
    size: u32,
    generic: bool,
}

impl Type {
    pub fn new(head: TypeHead, args: impl IntoIterator<Item = Type>) -> Self {
        let args: Box<[Type]> = args.into_iter().collect();
        Type(Arc::new(TypeData {
            fingerprint: FxBuildHasher.hash_one((&head, &args)),
            size: args.iter().fold(1, |size: u32, arg| size.saturating_add(arg.size())),
            generic: matches!(head, TypeHead::Parameter(_)) || args.iter().any(Type::is_generic),
            head,
            args,
        }))
    }

    pub fn bool() -> Self {
        static BOOL: LazyLock<Type> = LazyLock::new(|| Type::new(TypeHead::Bool, []));
        BOOL.clone()
    }

    pub fn int() -> Self {
        static INT: LazyLock<Type> = LazyLock::new(|| Type::new(TypeHead::Int, []));
        INT.clone()
    }

    /// `_`: stands where a match leaves a type open.
    pub fn open() -> Self {
        Type::new(TypeHead::Named(Symbol::new("", "_", crate::Laws::FREE)), [])
    }

    pub fn parameter(index: u32) -> Self {
        Type::new(TypeHead::Parameter(index), [])
    }

    pub fn function(arguments: impl IntoIterator<Item = Type>, result: Type) -> Self {
        Type::new(TypeHead::Function, arguments.into_iter().chain([result]))
    }

    pub fn head(&self) -> &TypeHead {
        &self.0.head
    }

    pub fn args(&self) -> &[Type] {
        &self.0.args
    }

    /// The number of nodes when written out. Front ends refuse types that are too large to walk.
    pub fn size(&self) -> u32 {
        self.0.size
    }

    pub fn is_bool(&self) -> bool {
        *self.head() == TypeHead::Bool
    }

    /// Whether a type parameter occurs in it.
    pub fn is_generic(&self) -> bool {
        self.0.generic
    }

    /// Replaces each type parameter for which `value` has a type.
    pub fn substitute(&self, value: &impl Fn(u32) -> Option<Type>) -> Type {
        match self.head() {
            _ if !self.is_generic() => self.clone(),
            TypeHead::Parameter(index) => value(*index).unwrap_or_else(|| self.clone()),
            head => Type::new(head.clone(), self.args().iter().map(|arg| arg.substitute(value))),
        }
    }

    /// Extends `values` so that this type becomes `target`, if it can.
    pub fn bind(&self, target: &Type, values: &mut Vec<Option<Type>>) -> bool {
        match self.head() {
            _ if !self.is_generic() => self == target,
            TypeHead::Parameter(index) => {
                let index = *index as usize;
                if values.len() <= index {
                    values.resize(index + 1, None);
                }
                values[index].get_or_insert_with(|| target.clone()) == target
            }
            head => {
                head == target.head()
                    && self.args().len() == target.args().len()
                    && self.args().iter().zip(target.args()).all(|(a, b)| a.bind(b, values))
            }
        }
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.fingerprint);
    }
}

impl std::fmt::Debug for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.args() {
            [] => write!(f, "{:?}", self.head()),
            args => write!(f, "{:?}{args:?}", self.head()),
        }
    }
}
