//! Which names mean what, at each point of a module and outside it.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use specmatch_engine::{Name, Symbol};

use super::{Exception, Global, Logic, Routine, TypeDef};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Space {
    Type,
    Logic,
    Program,
    Exception,
    Scope,
}

#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    Type(Arc<TypeDef>),
    Logic(Arc<Logic>),
    Routine(Arc<Routine>),
    Global(Arc<Global>),
    Exception(Arc<Exception>),
    Scope(Arc<Namespace>),
    /// What this declaration, which was not read, may have declared. It hides older meanings, so
    /// that none is taken by mistake.
    Unread(Name),
}

impl Meaning {
    pub(crate) fn symbol(&self) -> Option<&Symbol> {
        match self {
            Meaning::Type(it) => Some(&it.symbol),
            Meaning::Logic(it) => Some(&it.symbol),
            Meaning::Routine(it) => Some(&it.symbol),
            Meaning::Global(it) => Some(&it.symbol),
            Meaning::Exception(it) => Some(&it.symbol),
            Meaning::Scope(_) | Meaning::Unread(_) => None,
        }
    }

    pub(crate) fn is(&self, other: &Meaning) -> bool {
        match (self, other) {
            (Meaning::Scope(ours), Meaning::Scope(theirs)) => Arc::ptr_eq(ours, theirs),
            (Meaning::Unread(_), Meaning::Unread(_)) => true,
            _ => self.symbol().is_some() && self.symbol() == other.symbol(),
        }
    }
}

/// The names that a module or a scope exports.
#[derive(Clone, Debug, Default)]
pub(crate) struct Namespace {
    /// The newest meaning last. Scopes of one name merge, and programs may overload a name.
    pub names: FxHashMap<Name, Vec<(Space, Meaning)>>,
    /// A declaration that was not read and may have exported any name.
    pub unread: Option<Name>,
    /// It is all that a module exports, so a `clone` of a module that uses it leaves it alone.
    pub is_module: bool,
}

impl Namespace {
    pub(crate) fn add(&mut self, space: Space, name: Name, meaning: Meaning) {
        let meanings = self.names.entry(name).or_default();
        let can_coexist = matches!(space, Space::Scope | Space::Program);
        meanings.retain(|(own, older)| *own != space || can_coexist && !older.is(&meaning));
        meanings.push((space, meaning));
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (Space, &Name, &Meaning)> {
        self.names.iter().flat_map(|(name, meanings)| {
            meanings.iter().map(move |(space, meaning)| (*space, name, meaning))
        })
    }

    /// The newest first.
    pub(crate) fn meanings(&self, space: Space, name: &str) -> impl Iterator<Item = Meaning> {
        let known = self.names.get(name).into_iter().flatten().rev();
        let known = known.filter(move |(own, _)| *own == space).map(|(_, meaning)| meaning.clone());
        self.unread.clone().map(Meaning::Unread).into_iter().chain(known)
    }

    /// What `name` means under `scopes`, given the meanings of the scope before them.
    pub(crate) fn descend(
        mut found: Vec<Meaning>,
        scopes: &[Name],
        space: Space,
        name: &str,
    ) -> Vec<Meaning> {
        let steps = scopes.iter().map(|scope| (Space::Scope, &**scope)).chain([(space, name)]);
        for (space, name) in steps {
            let (mut inner, mut seen) = (Vec::new(), FxHashSet::default());
            for meaning in found {
                match meaning {
                    Meaning::Scope(scope) if seen.insert(Arc::as_ptr(&scope)) => {
                        inner.extend(scope.meanings(space, name));
                    }
                    Meaning::Unread(_) => inner.push(meaning),
                    _ => {}
                }
            }
            found = inner;
        }
        found
    }
}

/// A point of a module: the number of changes to its names before it.
pub(crate) type Time = u32;

/// When something became visible, and the block whose end hides it again.
#[derive(Clone, Copy, Debug)]
struct Life {
    from: Time,
    block: usize,
}

/// The whole history of the names in a module, so that any point of it can be looked at later.
#[derive(Debug)]
pub(crate) struct Names {
    declared: FxHashMap<Name, Vec<(Life, Space, Meaning)>>,
    opened: Vec<(Life, Arc<Namespace>)>,
    block_ends: Vec<Time>,
    /// The blocks that are open, each with what it exports so far.
    blocks: Vec<(usize, Namespace)>,
    now: Time,
}

impl Names {
    pub(crate) fn new() -> Self {
        let (declared, opened) = Default::default();
        let mut names = Names { declared, opened, block_ends: vec![], blocks: vec![], now: 0 };
        names.enter();
        names
    }

    pub(crate) fn now(&self) -> Time {
        self.now
    }

    pub(crate) fn enter(&mut self) {
        self.blocks.push((self.block_ends.len(), Namespace::default()));
        self.block_ends.push(Time::MAX);
    }

    /// Closes the innermost block. The names of the module's own block stay visible.
    pub(crate) fn leave(&mut self) -> Namespace {
        let Some((block, exports)) = self.blocks.pop() else { return Namespace::default() };
        if !self.blocks.is_empty() {
            self.now += 1;
            self.block_ends[block] = self.now;
        }
        exports
    }

    fn tick(&mut self) -> Life {
        self.now += 1;
        Life { from: self.now, block: self.blocks.last().map_or(0, |(block, _)| *block) }
    }

    pub(crate) fn declare(&mut self, space: Space, name: Name, meaning: Meaning) {
        let life = self.tick();
        self.declared.entry(name.clone()).or_default().push((life, space, meaning.clone()));
        if let Some((_, exports)) = self.blocks.last_mut() {
            exports.add(space, name, meaning);
        }
    }

    /// Makes the names of `namespace` visible without a qualifier.
    pub(crate) fn open(&mut self, namespace: Arc<Namespace>, export: bool) {
        let life = self.tick();
        if let Some((_, exports)) = self.blocks.last_mut().filter(|_| export) {
            for (space, name, meaning) in namespace.entries() {
                exports.add(space, name.clone(), meaning.clone());
            }
            exports.unread = exports.unread.take().or(namespace.unread.clone());
        }
        self.opened.push((life, namespace));
    }

    fn is_alive(&self, life: Life, at: Time) -> bool {
        life.from <= at && at < self.block_ends[life.block]
    }

    /// How many steps a look-up of `name` takes.
    pub(crate) fn cost(&self, name: &str) -> usize {
        1 + (self.opened.len() + self.declared.get(name).map_or(0, Vec::len)) / 16
    }

    /// The meanings of an unqualified name, the newest first.
    pub(crate) fn meanings(&self, at: Time, space: Space, name: &str) -> Vec<Meaning> {
        let declared = self.declared.get(name).into_iter().flatten().rev();
        let mut found: Vec<(Time, Meaning)> = declared
            .filter(|(life, own, _)| *own == space && self.is_alive(*life, at))
            .map(|(life, _, meaning)| (life.from, meaning.clone()))
            .collect();
        for (life, namespace) in self.opened.iter().filter(|(life, _)| self.is_alive(*life, at)) {
            found.extend(namespace.meanings(space, name).map(|meaning| (life.from, meaning)));
        }
        found.sort_by_key(|(from, _)| std::cmp::Reverse(*from));
        found.into_iter().map(|(_, meaning)| meaning).collect()
    }

    /// The meanings of a name under `scopes`, the newest first.
    pub(crate) fn resolve(
        &self,
        at: Time,
        scopes: &[Name],
        space: Space,
        name: &str,
    ) -> Vec<Meaning> {
        match scopes {
            [] => self.meanings(at, space, name),
            [first, rest @ ..] => {
                Namespace::descend(self.meanings(at, Space::Scope, first), rest, space, name)
            }
        }
    }

    /// The scopes that can be named without a qualifier, in the order of their names.
    pub(crate) fn scopes(&self, at: Time) -> Vec<(Name, Arc<Namespace>)> {
        let declared = self.declared.iter().flat_map(|(name, meanings)| {
            let alive = meanings.iter().filter(|(life, ..)| self.is_alive(*life, at));
            alive.map(move |(_, _, meaning)| (false, name, meaning))
        });
        let opened = self.opened.iter().filter(|(life, _)| self.is_alive(*life, at));
        let opened = opened.flat_map(|(_, namespace)| namespace.entries());
        let mut scopes: Vec<_> = declared
            .chain(opened.map(|(_, name, meaning)| (true, name, meaning)))
            .filter_map(|(is_indirect, name, meaning)| match meaning {
                Meaning::Scope(scope) => Some((is_indirect, name, scope)),
                _ => None,
            })
            .collect();
        scopes.sort_by_key(|&(is_indirect, name, _)| (is_indirect, name));
        scopes.into_iter().map(|(_, name, scope)| (name.clone(), scope.clone())).collect()
    }
}
