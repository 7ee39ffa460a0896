//! Prints expressions and types as source text that parses and resolves again.

mod expressions;
mod operators;

use std::sync::Arc;

use specmatch_engine::{Expr, Name, Symbol, Type, TypeHead};
use specmatch_retrieval::{Entry, Query};

use crate::PRELUDE;
use crate::file::Namespace;
use crate::scope::{Lookup, Scope};
use expressions::Writer;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    Ascii,
    /// Each operator as it was written.
    AsSpelt,
    Unicode,
}

/// Made by [`crate::Snapshot::printer`]. Its other methods give it the names of the declaration
/// whose expressions it prints. Anything that it has no name for is printed as `_`.
#[derive(Clone)]
pub struct Printer<'a> {
    scope: Scope<'a>,
    notation: Notation,
    shows_binder_types: bool,
    locals: Vec<Name>,
    unknowns: Vec<Name>,
    type_parameters: Vec<Name>,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(scope: Scope<'a>) -> Self {
        Printer {
            scope,
            notation: Notation::Ascii,
            shows_binder_types: false,
            locals: Vec::new(),
            unknowns: Vec::new(),
            type_parameters: Vec::new(),
        }
    }

    pub fn notation(self, notation: Notation) -> Self {
        Printer { notation, ..self }
    }

    /// Prints the types of all bound variables, and not only those that were written.
    pub(crate) fn binder_types(self) -> Self {
        Printer { shows_binder_types: true, ..self }
    }

    pub fn locals(self, names: impl IntoIterator<Item = Name>) -> Self {
        Printer { locals: names.into_iter().collect(), ..self }
    }

    /// As they are to be printed: a problem's with their `?`.
    pub fn unknowns(self, names: impl IntoIterator<Item = Name>) -> Self {
        Printer { unknowns: names.into_iter().collect(), ..self }
    }

    pub fn type_parameters(self, names: impl IntoIterator<Item = Name>) -> Self {
        Printer { type_parameters: names.into_iter().collect(), ..self }
    }

    pub fn query(self, query: &Query) -> Self {
        let arguments = query.contract.arguments.iter().map(|argument| argument.name.clone());
        self.locals(arguments).type_parameters(query.type_parameters.clone())
    }

    pub fn entry(self, entry: &Entry) -> Self {
        self.locals(entry.contract.arguments.iter().map(|argument| argument.name.clone()))
            .unknowns(entry.parameters().iter().map(|parameter| parameter.name.clone()))
            .type_parameters(entry.type_parameters.clone())
    }

    pub fn write(&self, expr: &Expr, out: &mut String) {
        Writer::new(self, out).whole(expr);
    }

    pub fn text(&self, expr: &Expr) -> String {
        let mut out = String::new();
        self.write(expr, &mut out);
        out
    }

    pub fn type_text(&self, ty: &Type) -> String {
        let mut out = String::new();
        self.write_type(ty, &mut out);
        out
    }

    fn write_type(&self, ty: &Type, out: &mut String) {
        let list = |types: &[Type], [open, close]: [char; 2], out: &mut String| {
            out.push(open);
            for (position, ty) in types.iter().enumerate() {
                out.push_str(if position == 0 { "" } else { ", " });
                self.write_type(ty, out);
            }
            out.push(close);
        };
        match ty.head() {
            TypeHead::Bool => self.write_basic("Bool", out),
            TypeHead::Int => self.write_basic("Int", out),
            TypeHead::Set => self.write_basic("Set", out),
            TypeHead::Seq => self.write_basic("Seq", out),
            TypeHead::Named(symbol) => {
                let is_hidden = self.type_parameters.contains(symbol.name());
                self.write_symbol(symbol, Namespace::Type, is_hidden, out);
            }
            TypeHead::Parameter(index) => out.push_str(name_at(&self.type_parameters, *index)),
            TypeHead::Tuple => return list(ty.args(), ['(', ')'], out),
            TypeHead::Function => {
                let (arguments, result) = ty.args().split_at(ty.args().len() - 1);
                list(arguments, ['(', ')'], out);
                out.push_str(" -> ");
                return self.write_type(&result[0], out);
            }
        }
        if !ty.args().is_empty() {
            list(ty.args(), ['<', '>'], out);
        }
    }

    fn write_basic(&self, name: &str, out: &mut String) {
        if self.type_parameters.iter().any(|own| &**own == name)
            || !matches!(self.scope.lookup(Namespace::Type, name), Lookup::Missing)
        {
            out.extend([PRELUDE, "."]);
        }
        out.push_str(name);
    }

    /// With its module in front if the bare name would mean something else.
    #[inline]
    fn write_symbol(
        &self,
        symbol: &Symbol,
        namespace: Namespace,
        is_hidden: bool,
        out: &mut String,
    ) {
        if is_hidden || !Arc::ptr_eq(symbol.module(), &self.scope.own.key) {
            let found = self.scope.lookup(namespace, symbol.name()).found();
            if (is_hidden || found.is_none_or(|found| found.file.key != *symbol.module()))
                && let Some(home) = self.scope.files.get(symbol.module())
                && let Some(path) = self.scope.qualifier(home)
            {
                out.extend([path, "."]);
            }
        }
        out.push_str(symbol.name());
    }
}

fn name_at(names: &[Name], index: u32) -> &str {
    names.get(index as usize).map_or("_", |name| name)
}
