//! The lemmas and contracts of a catalog as entries of the shared model, under one table of laws.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use specmatch_engine::{Expr, Head, Name, Symbol};
use specmatch_retrieval::{
    Contract, Definition, Definitions, Entry, EntryKind, Library, Segment, Template,
};

use super::second_order::second_order;
use super::{Catalog, File, LawTable, clausal};
use crate::theory::{Item, ItemKind, Meaning, Module, Statement};

/// How many tables of laws are kept ready. Each lemma that states a law starts a new one.
const KEPT_TABLES: usize = 4;

/// An item that was read.
#[derive(Clone)]
pub(crate) struct ItemRef {
    pub module: Arc<Module>,
    pub position: usize,
}

impl ItemRef {
    pub(crate) fn item(&self) -> &Item {
        &self.module.items[self.position]
    }

    pub(crate) fn name(&self) -> String {
        format!("{}.{}", self.module.qualified_name(), self.item().name)
    }

    pub(crate) fn statement(&self) -> &Statement {
        static NOTHING: std::sync::LazyLock<Statement> =
            std::sync::LazyLock::new(Statement::default);
        self.item().statement.as_ref().unwrap_or(&NOTHING)
    }

    /// Its documentation, without the headings and the line breaks of the source.
    pub(crate) fn doc(&self) -> String {
        let origin = &self.item().origin;
        let text = origin.doc.map_or("", |span| origin.source.slice(span)).trim();
        let is_heading = text
            .strip_prefix('{')
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        let lines = text.lines().map(str::trim).filter(|_| !is_heading);
        lines.collect::<Vec<_>>().join("\n")
    }
}

/// The entries and definitions of one file.
struct Shelf {
    laws: LawTable,
    written: Arc<Segment>,
    clausal: Arc<Segment>,
    second_order: Arc<Segment>,
    /// By the address of the entry.
    items: FxHashMap<usize, ItemRef>,
    definitions: Vec<Arc<Definition>>,
}

/// Kept with a file, so that a change to another file costs it nothing.
#[derive(Default)]
pub(super) struct Shelves {
    symbols: OnceLock<FxHashSet<Symbol>>,
    kept: Mutex<Vec<Arc<Shelf>>>,
}

pub(crate) struct Index {
    pub laws: LawTable,
    pub library: Library,
    /// The entries whose clausal form differs, in that form.
    pub clausal: Library,
    /// The entries that call a function that they take, in second-order form.
    pub second_order: Library,
    /// By the keys of the modules in them.
    shelves: FxHashMap<Name, Arc<Shelf>>,
}

impl Index {
    pub(crate) fn item(&self, entry: &Entry) -> &ItemRef {
        &self.shelves[&entry.module].items[&std::ptr::from_ref(entry).addr()]
    }
}

/// The one of `kept` that `is_wanted`, or a new one. No lock is held while that is made.
fn recall<T>(
    kept: &Mutex<Vec<Arc<T>>>,
    is_wanted: impl Fn(&T) -> bool,
    make: impl FnOnce() -> T,
) -> Arc<T> {
    let lock = || -> MutexGuard<'_, _> { kept.lock().unwrap_or_else(PoisonError::into_inner) };
    let known = lock().iter().find(|one| is_wanted(one)).cloned();
    let wanted = known.unwrap_or_else(|| Arc::new(make()));
    let mut kept = lock();
    kept.retain(|one| !is_wanted(one));
    if kept.len() == KEPT_TABLES {
        kept.remove(0);
    }
    kept.push(wanted.clone());
    wanted
}

impl Catalog {
    pub(crate) fn index(&self, laws: LawTable) -> Arc<Index> {
        let make = || {
            let shelves: Vec<Arc<Shelf>> =
                self.files.par_iter().map(|file| file.shelf(&laws)).collect();
            let definitions = shelves.iter().flat_map(|shelf| shelf.definitions.iter().cloned());
            let definitions = Arc::new(Definitions::new(definitions));
            let of = |segment: fn(&Shelf) -> &Arc<Segment>| Library {
                segments: shelves.iter().map(|shelf| segment(shelf).clone()).collect(),
                definitions: definitions.clone(),
            };
            let (library, clausal) = (of(|shelf| &shelf.written), of(|shelf| &shelf.clausal));
            let second_order = of(|shelf| &shelf.second_order);
            let shelves = self.files.iter().zip(&shelves).flat_map(|(file, shelf)| {
                file.modules.iter().map(|module| (module.key.clone(), shelf.clone()))
            });
            Index { laws: laws.clone(), library, clausal, second_order, shelves: shelves.collect() }
        };
        recall(&self.indexes, |index| index.laws == laws, make)
    }
}

impl File {
    pub(crate) fn items(&self) -> impl Iterator<Item = ItemRef> {
        let items = self.modules.iter().flat_map(|module| {
            (0..module.items.len()).map(|position| ItemRef { module: module.clone(), position })
        });
        items.filter(|it| it.item().statement.is_ok() && it.item().kind != ItemKind::Goal)
    }

    pub(crate) fn definitions(&self) -> impl Iterator<Item = &Arc<Definition>> {
        let meanings = self.modules.iter().flat_map(|module| module.symbols.values());
        meanings.filter_map(|meaning| {
            if let Meaning::Logic(logic) = meaning { logic.definition.as_ref() } else { None }
        })
    }

    /// The operators that its entries and definitions mention.
    pub(crate) fn symbols(&self) -> &FxHashSet<Symbol> {
        self.shelves.symbols.get_or_init(|| {
            let items = self.modules.iter().flat_map(|module| &module.items);
            let statements = items.filter_map(|item| item.statement.as_ref().ok());
            let clauses = statements
                .flat_map(|it| it.contract.clauses().chain(&it.frame).chain(&it.defining));
            let nodes = clauses.chain(self.definitions().map(|it| &it.body)).flat_map(Expr::nodes);
            let used = nodes.filter_map(|node| {
                if let Head::Op(symbol) = &node.head { Some(symbol) } else { None }
            });
            let all: FxHashSet<&Symbol> =
                used.chain(self.definitions().map(|it| &it.symbol)).collect();
            all.into_iter().cloned().collect()
        })
    }

    fn shelf(&self, laws: &LawTable) -> Arc<Shelf> {
        let laws = laws.restricted(|symbol| self.symbols().contains(symbol));
        let make = || {
            let (mut segments, mut items) = (<[Vec<_>; 3]>::default(), FxHashMap::default());
            for item in self.items() {
                for (entry, segment) in forms(&item, &laws).into_iter().zip(&mut segments) {
                    items.extend(entry.iter().map(|it| (Arc::as_ptr(it).addr(), item.clone())));
                    segment.extend(entry);
                }
            }
            let [written, clausal, second_order] = segments.map(|it| Arc::new(Segment::new(it)));
            let definitions = self.definitions().map(|definition| {
                let (symbol, body) =
                    (laws.symbol(&definition.symbol).clone(), laws.expr(&definition.body));
                Arc::new(Definition { symbol, parameters: definition.parameters.clone(), body })
            });
            Shelf {
                laws: laws.clone(),
                written,
                clausal,
                second_order,
                items,
                definitions: definitions.collect(),
            }
        };
        recall(&self.shelves.kept, |shelf| shelf.laws == laws, make)
    }
}

/// The item as written, in clausal form and in second-order form, where it has those.
fn forms(item: &ItemRef, laws: &LawTable) -> [Option<Arc<Entry>>; 3] {
    let statement = item.statement();
    let mut promised = statement.contract.clone();
    promised.post.extend(statement.frame.iter().chain(&statement.defining).cloned());
    let is_program = item.item().kind == ItemKind::Program;
    let entry = |template: Option<Template>, contract: &Contract| {
        Arc::new(Entry {
            name: item.name().into(),
            module: item.module.key.clone(),
            kind: if is_program { EntryKind::Component } else { EntryKind::Lemma },
            doc: item.doc(),
            type_parameters: statement.type_parameters.clone(),
            template: template.map(Arc::new),
            contract: laws.contract(contract),
            other_preconditions: Box::default(),
            body: None,
        })
    };
    [
        Some(entry(None, &promised)),
        clausal(&promised, &*item.module).map(|contract| entry(None, &contract)),
        second_order(&promised).map(|(template, contract)| entry(Some(template), &contract)),
    ]
}
