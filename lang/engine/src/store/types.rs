//! Interned types.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Type, TypeHead};

/// A type of one [`Store`](crate::Store).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(u32);

impl TypeId {
    pub(crate) const BOOL: TypeId = TypeId(0);
}

type TypeIds = SmallVec<[TypeId; 4]>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum TypeKind {
    Known(TypeHead),
    Unknown(u32),
}

struct TypeNode {
    kind: TypeKind,
    args: TypeIds,
    has_unknown: bool,
    tree: Option<Type>,
}

pub(crate) struct TypeStore {
    nodes: Vec<TypeNode>,
    ids: FxHashMap<(TypeKind, TypeIds), TypeId>,
    imported: FxHashMap<Type, TypeId>,
}

impl Default for TypeStore {
    fn default() -> Self {
        let mut store = TypeStore {
            nodes: Vec::new(),
            ids: FxHashMap::default(),
            imported: FxHashMap::default(),
        };
        store.make(TypeKind::Known(TypeHead::Bool), TypeIds::new());
        store
    }
}

impl TypeStore {
    pub(crate) fn kind(&self, ty: TypeId) -> &TypeKind {
        &self.nodes[ty.0 as usize].kind
    }

    pub(crate) fn args(&self, ty: TypeId) -> &[TypeId] {
        &self.nodes[ty.0 as usize].args
    }

    #[inline]
    pub(crate) fn has_unknown(&self, ty: TypeId) -> bool {
        self.nodes[ty.0 as usize].has_unknown
    }

    pub(crate) fn unknown(&mut self, index: u32) -> TypeId {
        self.make(TypeKind::Unknown(index), TypeIds::new())
    }

    pub(crate) fn tuple(&mut self, parts: &[TypeId]) -> TypeId {
        self.make(TypeKind::Known(TypeHead::Tuple), parts.into())
    }

    fn make(&mut self, kind: TypeKind, args: TypeIds) -> TypeId {
        let nodes = &mut self.nodes;
        *self.ids.entry((kind, args)).or_insert_with_key(|(kind, args)| {
            let has_unknown = matches!(kind, TypeKind::Unknown(_))
                || args.iter().any(|arg| nodes[arg.0 as usize].has_unknown);
            nodes.push(TypeNode {
                kind: kind.clone(),
                args: args.clone(),
                has_unknown,
                tree: None,
            });
            TypeId(nodes.len() as u32 - 1)
        })
    }

    /// Type parameters beyond the end of `parameters` are opaque types.
    pub(crate) fn import(&mut self, ty: &Type, parameters: &[TypeId]) -> TypeId {
        let is_fixed = parameters.is_empty() || !ty.is_generic();
        match ty.head() {
            TypeHead::Bool => return TypeId::BOOL,
            TypeHead::Parameter(index) if (*index as usize) < parameters.len() => {
                return parameters[*index as usize];
            }
            _ => {}
        }
        if is_fixed && let Some(&id) = self.imported.get(ty) {
            return id;
        }
        let args = ty.args().iter().map(|arg| self.import(arg, parameters)).collect();
        let id = self.make(TypeKind::Known(ty.head().clone()), args);
        if is_fixed {
            self.imported.insert(ty.clone(), id);
            self.nodes[id.0 as usize].tree = Some(ty.clone());
        }
        id
    }

    /// An unknown in it becomes [`Type::open`].
    pub(crate) fn export(&self, ty: TypeId) -> Type {
        let node = &self.nodes[ty.0 as usize];
        match (&node.tree, &node.kind) {
            (Some(tree), _) => tree.clone(),
            (_, TypeKind::Unknown(_)) => Type::open(),
            (_, TypeKind::Known(TypeHead::Bool)) => Type::bool(),
            (_, TypeKind::Known(head)) => {
                Type::new(head.clone(), node.args.iter().map(|&arg| self.export(arg)))
            }
        }
    }

    pub(crate) fn substitute(&mut self, ty: TypeId, values: &[Option<TypeId>]) -> TypeId {
        match self.kind(ty) {
            _ if !self.has_unknown(ty) => ty,
            TypeKind::Unknown(index) => values[*index as usize].unwrap_or(ty),
            kind => {
                let (kind, mut args) = (kind.clone(), TypeIds::from(self.args(ty)));
                args.iter_mut().for_each(|arg| *arg = self.substitute(*arg, values));
                self.make(kind, args)
            }
        }
    }
}
