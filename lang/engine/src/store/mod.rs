//! Interned terms. Arguments are flattened and sorted as the laws allow, so two terms are equal
//! modulo α, A and C exactly when their ids are.

mod import;
mod node;
mod readback;
mod substitute;
mod types;

use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};
use smallvec::SmallVec;

pub use import::Scope;
pub(crate) use node::{Kind, Node};
pub use node::{Meta, Reach};
pub use readback::Sources;
pub use types::TypeId;
pub(crate) use types::{TypeKind, TypeStore};

use crate::{Builtin, Head};

/// A term of one [`Store`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

pub(crate) type Terms = SmallVec<[Term; 8]>;

/// Together these keep one store within about 600 MiB.
const MAX_NODES: usize = 4 << 20;
const MAX_ARGS: usize = 48 << 20;

/// The scratch arena of one search. Dropping it frees every term at once.
pub struct Store {
    nodes: Vec<Node>,
    args: Vec<Term>,
    table: HashTable<Term>,
    heads: Vec<Head>,
    head_ids: FxHashMap<Head, u32>,
    pub(crate) types: TypeStore,
    holes: u32,
    /// Grows with each term built, so that a budget can charge for it.
    pub(crate) work: u64,
}

impl Default for Store {
    fn default() -> Self {
        let mut store = Store {
            nodes: Vec::with_capacity(128),
            args: Vec::with_capacity(256),
            table: HashTable::with_capacity(128),
            heads: Vec::new(),
            head_ids: FxHashMap::default(),
            types: TypeStore::default(),
            holes: 0,
            work: 0,
        };
        store.make(Kind::Void, TypeId::BOOL, &[]);
        store.make(Kind::Builtin(Builtin::True), TypeId::BOOL, &[]);
        store
    }
}

impl Term {
    pub(crate) const VOID: Term = Term(0);
    pub(crate) const TRUE: Term = Term(1);
}

impl Store {
    #[inline]
    pub(crate) fn node(&self, term: Term) -> &Node {
        &self.nodes[term.0 as usize]
    }

    #[inline]
    pub(crate) fn kind(&self, term: Term) -> Kind {
        self.node(term).kind
    }

    #[inline]
    pub(crate) fn ty(&self, term: Term) -> TypeId {
        self.node(term).ty
    }

    #[inline]
    pub(crate) fn args(&self, term: Term) -> &[Term] {
        let node = self.node(term);
        &self.args[node.start as usize..][..node.len as usize]
    }

    /// The arguments if `term` applies `op`, and otherwise the term itself.
    pub(crate) fn parts<'a>(&'a self, op: Kind, term: &'a Term) -> &'a [Term] {
        if self.kind(*term) == op { self.args(*term) } else { std::slice::from_ref(term) }
    }

    /// The conjuncts, with repeats. `true` has none.
    pub fn conjuncts(&self, formula: Term) -> Vec<Term> {
        let parts = self.parts(Kind::AND, &formula);
        parts.iter().copied().filter(|&part| part != Term::TRUE).collect()
    }

    pub fn conjunction(&mut self, parts: &[Term]) -> Term {
        if parts.is_empty() { Term::TRUE } else { self.make(Kind::AND, TypeId::BOOL, parts) }
    }

    pub fn tuple(&mut self, parts: &[Term]) -> Term {
        let types: SmallVec<[TypeId; 4]> = parts.iter().map(|&part| self.ty(part)).collect();
        let ty = self.types.tuple(&types);
        self.make(Kind::Builtin(Builtin::Tuple), ty, parts)
    }

    /// A variable of the subject. Only unknowns that reach far enough can mention it.
    pub fn local(&mut self, index: u32, is_input: bool, ty: TypeId) -> Term {
        self.make(Kind::Local { index, is_input }, ty, &[])
    }

    /// An unknown that takes no arguments, as a term.
    pub fn unknown(&mut self, meta: Meta, ty: TypeId) -> Term {
        self.make(Kind::Meta(meta), ty, &[])
    }

    pub(crate) fn is_full(&self) -> bool {
        self.nodes.len() > MAX_NODES || self.args.len() > MAX_ARGS
    }

    /// The normal form of `kind(args)`, given arguments in normal form.
    pub(crate) fn make(&mut self, kind: Kind, ty: TypeId, args: &[Term]) -> Term {
        let laws = kind.laws();
        if !laws.assoc && !laws.comm {
            return self.intern(kind, ty, args);
        }
        let is_flat = |&arg: &Term| arg != Term::VOID && self.kind(arg) != kind;
        if args.len() > 1 && args.is_sorted() && args.iter().all(is_flat) {
            return self.intern(kind, ty, args);
        }
        let mut flat = SmallVec::<[Term; 16]>::with_capacity(args.len());
        for &arg in args {
            if laws.assoc && self.kind(arg) == kind {
                flat.extend_from_slice(self.args(arg));
            } else if arg != Term::VOID {
                flat.push(arg);
            }
        }
        if laws.comm {
            flat.sort_unstable();
        }
        match flat[..] {
            [] => Term::VOID,
            [only] if laws.assoc => only,
            _ => self.intern(kind, ty, &flat),
        }
    }

    fn intern(&mut self, kind: Kind, ty: TypeId, args: &[Term]) -> Term {
        // A large table no longer fits the cache, and each look at it costs several steps.
        self.work += (1 + args.len() + (self.nodes.len() >> 16).min(16)) as u64;
        let mut hasher = FxHasher::default();
        (kind, ty).hash(&mut hasher);
        args.iter().for_each(|arg| hasher.write_u32(arg.0));
        let hash = hasher.finish() as u32;
        let same = |&term: &Term| {
            let node = self.node(term);
            node.hash == hash && node.kind == kind && node.ty == ty && self.args(term) == args
        };
        if let Some(&term) = self.table.find(spread(hash), same) {
            return term;
        }
        let term = Term(self.nodes.len() as u32);
        let node = Node::summarise(self, kind, ty, args, hash);
        self.nodes.push(node);
        self.args.extend_from_slice(args);
        let nodes = &self.nodes;
        self.table.insert_unique(spread(hash), term, |term| spread(nodes[term.0 as usize].hash));
        term
    }

    fn operator(&mut self, head: &Head) -> Kind {
        let id = match self.head_ids.get(head) {
            Some(&id) => id,
            None => {
                let id = self.heads.len() as u32;
                self.heads.push(head.clone());
                self.head_ids.insert(head.clone(), id);
                id
            }
        };
        Kind::Op { id, laws: head.laws() }
    }
}

/// The table takes bits from both ends of a 64-bit hash.
fn spread(hash: u32) -> u64 {
    FxBuildHasher.hash_one(hash)
}
