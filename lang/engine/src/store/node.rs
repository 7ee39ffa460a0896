//! A term's head, and the summary of its subterms that lets a search reject it at a glance.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Store, Term, TypeId};
use crate::{BinderKind, Builtin, Laws};

/// Which of the subject's variables the value of an unknown may mention.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reach {
    Nothing,
    Inputs,
    Everything,
}

impl Reach {
    /// In the layout of `Node::locals`.
    pub(crate) fn mask(self) -> u64 {
        match self {
            Reach::Nothing => 0,
            Reach::Inputs => u64::MAX << 32,
            Reach::Everything => u64::MAX,
        }
    }
}

/// An unknown of one [`Matcher`](crate::Matcher).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Meta {
    pub(crate) index: u32,
    pub(crate) reach: Reach,
    /// The rest of an AC application whose first parts are known. It may turn out to be empty.
    pub(crate) is_tail: bool,
}

impl Meta {
    pub(crate) fn bit(self) -> u64 {
        1 << (self.index % 64)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Builtin(Builtin),
    /// A declared operator or an integer.
    Op {
        id: u32,
        laws: Laws,
    },
    Local {
        index: u32,
        is_input: bool,
    },
    Bound(u32),
    /// The variables' types, as a tuple.
    Bind(BinderKind, TypeId),
    Meta(Meta),
    /// An unknown's argument, inside its value.
    Slot(u32),
    Hole(u32),
    /// The value of an empty tail. Associative operators drop it.
    Void,
}

impl Kind {
    pub(crate) const AND: Kind = Kind::Builtin(Builtin::And);

    #[inline]
    pub(crate) fn laws(self) -> Laws {
        match self {
            Kind::Builtin(builtin) => builtin.laws(),
            Kind::Op { laws, .. } => laws,
            _ => Laws::FREE,
        }
    }

    /// Without the types that a pattern may leave open.
    #[inline]
    pub(crate) fn untyped(self) -> Kind {
        match self {
            Kind::Bind(binder, _) => Kind::Bind(binder, TypeId::BOOL),
            other => other,
        }
    }

    pub(crate) fn meta(self) -> Option<Meta> {
        match self {
            Kind::Meta(meta) => Some(meta),
            _ => None,
        }
    }
}

pub(crate) struct Node {
    pub kind: Kind,
    pub ty: TypeId,
    pub(super) start: u32,
    pub(super) len: u32,
    pub(super) hash: u32,
    /// No instance is smaller.
    pub size: u32,
    /// One more than the highest de Bruijn index that is free here.
    pub loose: u32,
    /// The free indices. The top bit stands for all from 31 up, and spreads down under binders.
    pub bound: i32,
    /// Filter over the locals that an instance can hold: inputs above, the others below.
    pub locals: u64,
    /// Filter over the heads that every instance holds.
    pub rigid: u64,
    /// Filter over the unknowns.
    pub metas: u64,
    pub has_type_unknown: bool,
    pub has_slot: bool,
    /// `size` and `rigid` say nothing when this is set, since a tail may take its parent along.
    pub has_tail: bool,
}

impl Node {
    pub(super) fn summarise(
        store: &Store,
        kind: Kind,
        ty: TypeId,
        args: &[Term],
        hash: u32,
    ) -> Self {
        let mut node = Node {
            kind,
            ty,
            start: store.args.len() as u32,
            len: args.len() as u32,
            hash,
            size: if kind.laws().assoc { args.len() as u32 - 1 } else { 1 },
            loose: 0,
            bound: 0,
            locals: 0,
            rigid: 1 << (FxBuildHasher.hash_one(kind.untyped()) % 64),
            metas: 0,
            has_type_unknown: store.types.has_unknown(ty),
            has_slot: matches!(kind, Kind::Slot(_)),
            has_tail: false,
        };
        for arg in args.iter().map(|&arg| store.node(arg)) {
            node.size = node.size.saturating_add(arg.size);
            node.loose = node.loose.max(arg.loose);
            node.bound |= arg.bound;
            node.locals |= arg.locals;
            node.rigid |= arg.rigid;
            node.metas |= arg.metas;
            node.has_type_unknown |= arg.has_type_unknown;
            node.has_slot |= arg.has_slot;
            node.has_tail |= arg.has_tail;
        }
        match kind {
            Kind::Local { index, is_input } => {
                node.locals = 1 << (index % 32 + if is_input { 32 } else { 0 });
            }
            Kind::Bound(index) => {
                (node.loose, node.bound, node.rigid) = (index + 1, 1 << index.min(31), 0);
            }
            Kind::Bind(_, variables) => {
                let count = store.binds(kind);
                node.loose = node.loose.saturating_sub(count);
                node.bound >>= count.min(31);
                node.has_type_unknown |= store.types.has_unknown(variables);
            }
            Kind::Meta(meta) => {
                (node.size, node.rigid, node.has_tail) = (1, 0, meta.is_tail);
                node.metas |= meta.bit();
                node.locals |= meta.reach.mask();
            }
            _ => {}
        }
        node
    }

    /// Holds no unknown of either kind.
    #[inline]
    pub(crate) fn is_ground(&self) -> bool {
        self.metas == 0 && !self.has_type_unknown
    }

    /// False only if no instance of this pattern can hold all the variables of `subject`.
    #[inline]
    pub(crate) fn may_supply(&self, subject: &Node) -> bool {
        subject.locals & !self.locals == 0
            && subject.loose <= self.loose
            && (subject.bound < 0 || subject.bound & !self.bound == 0)
    }

    /// False only if no instance of this pattern can lie within `subject`.
    #[inline]
    pub(crate) fn may_fit(&self, subject: &Node) -> bool {
        self.has_tail || (self.size <= subject.size && self.rigid & !subject.rigid == 0)
    }
}

impl Store {
    /// How many variables `kind` binds in its argument.
    pub(crate) fn binds(&self, kind: Kind) -> u32 {
        match kind {
            Kind::Bind(_, variables) => self.types.args(variables).len() as u32,
            _ => 0,
        }
    }
}
