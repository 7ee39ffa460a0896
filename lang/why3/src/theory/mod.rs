//! What modules mean once they are read: their symbols, names and statements.

mod marks;
mod module;
mod names;
mod symbols;

pub(crate) use marks::Mark;
pub(crate) use module::{
    Asked, Item, ItemKind, Law, Module, Origin, Source, Statement, Symbols, UseSite,
};
pub(crate) use names::{Meaning, Names, Namespace, Space, Time};
pub(crate) use symbols::{
    Effects, Exception, Global, Logic, Parameter, Place, Role, Root, Routine, Shape, TypeDef,
    bare_name, is_unit, type_symbol, unit,
};
