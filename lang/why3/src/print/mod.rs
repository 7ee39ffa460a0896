//! Terms, calls and declarations as WhyML that means the same at a given point of a module.

mod declaration;
mod naming;
mod operator;
mod term;
mod types;

use std::cell::{Cell, RefCell};

use specmatch_engine::Name;

pub(crate) use naming::Use;
pub(crate) use types::plain_type;

use crate::Catalog;
use crate::library::ItemRef;
use crate::syntax::level;
use crate::theory::{Module, Time};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// A precondition, or the arguments of a lemma.
    Before,
    /// A postcondition, where an initial state needs `old`.
    After,
    /// Code that can be run.
    Program,
    /// Code that only the proof sees.
    Ghost,
}

/// An argument of the contract that is printed.
#[derive(Clone)]
struct Variable {
    name: String,
    by_ref: bool,
    is_ghost: bool,
    /// It is the initial state of something that is written to.
    is_updated: bool,
}

/// Some text, and how tightly it binds.
struct Piece(String, u8);

impl Piece {
    fn atom(text: impl Into<String>) -> Piece {
        Piece(text.into(), level::ATOM)
    }

    /// In brackets, unless it binds at least as tightly as `lowest`.
    fn at(self, lowest: u8) -> String {
        if self.1 >= lowest { self.0 } else { format!("({})", self.0) }
    }
}

pub(crate) struct Printer<'a> {
    catalog: &'a Catalog,
    module: &'a Module,
    time: Time,
    type_parameters: &'a [Name],
    variables: Vec<Variable>,
    /// The variables of the binders around the term that is being printed, the innermost last.
    bound: RefCell<Vec<String>>,
    dialect: Cell<Dialect>,
    /// The modules that the text needs and the scope lacks. `None` if none may be added.
    uses: Option<RefCell<Vec<Use>>>,
    /// Some of the text is only for people to read: Why3 would refuse it, or misread it.
    is_flawed: Cell<bool>,
}

impl<'a> Printer<'a> {
    /// Prints in the scope, and with the variables, of `item`.
    pub(crate) fn new(catalog: &'a Catalog, item: &'a ItemRef) -> Self {
        Printer::at(catalog, &item.module, item.item().time, None)
            .over(item.item(), item.statement())
    }

    /// With `uses`, a name that is out of scope is reached through one of them, or a new one.
    pub(crate) fn at(
        catalog: &'a Catalog,
        module: &'a Module,
        time: Time,
        uses: Option<Vec<Use>>,
    ) -> Self {
        Printer {
            catalog,
            module,
            time,
            type_parameters: &[],
            variables: Vec::new(),
            bound: RefCell::default(),
            dialect: Cell::new(Dialect::Before),
            uses: uses.map(RefCell::new),
            is_flawed: Cell::new(false),
        }
    }

    /// The `use` declarations that the text so far needs, or `None` if it is flawed.
    pub(crate) fn finish(self) -> Option<Vec<Use>> {
        (!self.is_flawed.get()).then(|| self.uses.map_or(Vec::new(), RefCell::into_inner))
    }

    fn flawed<T>(&self, stand_in: T) -> T {
        self.is_flawed.set(true);
        stand_in
    }

    fn is_code(&self) -> bool {
        matches!(self.dialect.get(), Dialect::Program | Dialect::Ghost)
    }

    fn is_taken(&self, name: &str) -> bool {
        self.variables.iter().any(|variable| variable.name == name)
            || self.bound.borrow().iter().any(|own| own == name)
    }
}
