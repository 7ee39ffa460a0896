//! Reads the declarations of a module, in order, into what they mean.
//!
//! A declaration that cannot be read is kept with the reason, and hides the names that it may have
//! declared. So what depends on it is skipped too, and nothing is misread.

mod clone;
mod contract;
mod imports;
mod laws;
mod logic;
mod prelude;
mod routine;
mod substitution;
mod types;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use specmatch_engine::{Laws, Name, Span, Symbol};

pub(crate) use imports::Importer;
pub(crate) use laws::INTEGER_OPERATORS;
pub(crate) use prelude::{everything, prelude};

use crate::fault::{Fault, Fuel, Outcome};
use crate::syntax::ast::{self, Declaration, DeclarationKind, Path};
use crate::theory::{
    Asked, Item, ItemKind, Meaning, Module, Names, Namespace, Origin, Source, Space, Statement,
    UseSite,
};
use crate::typing::Typer;

pub(crate) struct Reader<'a> {
    module: Module,
    fuel: &'a Fuel,
    importer: &'a mut dyn Importer,
    /// The names of the scopes that are open, each followed by a dot.
    prefix: String,
    /// The declaration that is being read, and its documentation.
    span: Span,
    doc: Option<Span>,
    use_site: Option<UseSite>,
}

/// `number` is the module's position in its file.
pub(crate) fn read_module(
    tree: &ast::Module,
    number: usize,
    source: &Arc<Source>,
    fuel: &Fuel,
    importer: &mut dyn Importer,
) -> Module {
    let key = format!("{}:{number}", source.path.display()).into();
    let mut reader = Reader::new(key, tree.name.clone(), source, fuel, importer);
    reader.see(&prelude().module);
    reader.module.names.open(prelude().module.exports.clone(), false);
    reader.declarations(&tree.declarations);
    reader.finish()
}

impl<'a> Reader<'a> {
    fn new(
        key: Name,
        name: Name,
        source: &Arc<Source>,
        fuel: &'a Fuel,
        importer: &'a mut dyn Importer,
    ) -> Self {
        let module = Module {
            key,
            name,
            source: source.clone(),
            end: 0,
            names: Names::new(),
            exports: Arc::default(),
            symbols: FxHashMap::default(),
            order: Vec::new(),
            known: FxHashMap::default(),
            depth: 0,
            coercions: Vec::new(),
            laws: Vec::new(),
            items: Vec::new(),
        };
        Reader {
            module,
            fuel,
            importer,
            prefix: String::new(),
            span: Span::default(),
            doc: None,
            use_site: None,
        }
    }

    fn finish(mut self) -> Module {
        self.module.exports = Arc::new(Namespace { is_module: true, ..self.module.names.leave() });
        self.module
    }

    fn declarations(&mut self, declarations: &[Declaration]) {
        let outer = std::mem::replace(
            &mut self.use_site,
            declarations.first().map(|first| UseSite::Before(first.span)),
        );
        for declaration in declarations {
            (self.span, self.doc) = (declaration.span, declaration.doc);
            self.fuel.begin(declaration.span);
            self.declaration(&declaration.kind);
            self.module.end = declaration.span.end;
        }
        self.use_site = outer;
    }

    fn declaration(&mut self, kind: &DeclarationKind) {
        match kind {
            DeclarationKind::Types(types) => self.types(types),
            DeclarationKind::Logic(group) => self.logic(group),
            DeclarationKind::Claim(claim, name, term) => self.claim(*claim, name, term),
            DeclarationKind::Functions(functions) => self.functions(functions),
            DeclarationKind::Exception(name, payload) => self.exception(name, payload.as_ref()),
            DeclarationKind::Imports(imports) => {
                imports.iter().for_each(|import| self.import(import));
                self.use_site = Some(UseSite::After(self.span));
            }
            DeclarationKind::Open(path) => self.open(path),
            DeclarationKind::Scope { name, opened, declarations } => {
                self.in_scope(Some(name), *opened, |reader| reader.declarations(declarations));
            }
            DeclarationKind::Meta(name, function) => self.meta(name, function),
            DeclarationKind::Ignored => {}
            DeclarationKind::Broken { fault, title, names } => {
                match names {
                    Some(names) => self.hide(names, title),
                    None => self.hide_all(title, true),
                }
                self.skip(&Path::bare(title.clone(), fault.span), ItemKind::Other, fault.clone());
            }
        }
    }

    /// Puts what `work` declares in the scope `name`, or with no name leaves it where it is.
    fn in_scope(&mut self, name: Option<&Name>, opened: bool, work: impl FnOnce(&mut Self)) {
        let Some(name) = name else { return work(self) };
        let length = self.prefix.len();
        self.prefix.extend([name, "."]);
        self.module.names.enter();
        work(self);
        self.prefix.truncate(length);
        let exports = Arc::new(self.module.names.leave());
        self.add_scope(name, exports, opened);
    }

    fn add_scope(&mut self, name: &Name, exports: Arc<Namespace>, opened: bool) {
        if opened {
            self.module.names.open(exports.clone(), false);
        }
        self.module.names.declare(Space::Scope, name.clone(), Meaning::Scope(exports));
    }

    fn typer(&self) -> Typer<'_> {
        Typer::new(&self.module, self.fuel)
    }

    fn symbol(&mut self, name: &str) -> Symbol {
        let name = format!("{name}#{}", self.module.order.len());
        let symbol = Symbol::new(self.module.key.clone(), name, Laws::FREE);
        self.module.order.push(symbol.clone());
        symbol
    }

    /// Gives a symbol its meaning, or a fuller one than it had.
    fn register(&mut self, meaning: &Meaning) {
        self.module
            .symbols
            .extend(meaning.symbol().map(|symbol| (symbol.clone(), meaning.clone())));
    }

    fn declare(&mut self, spaces: &[Space], name: &Name, meaning: Meaning) {
        self.register(&meaning);
        for &space in spaces {
            self.module.names.declare(space, name.clone(), meaning.clone());
        }
    }

    fn hide<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>, title: &Name) {
        for name in names {
            let spaces = [Space::Type, Space::Logic, Space::Program, Space::Exception];
            self.declare(&spaces, name, Meaning::Unread(title.clone()));
        }
    }

    fn hide_all(&mut self, title: &Name, export: bool) {
        self.module.names.open(unread(title), export);
    }

    fn item(&self, name: &Path, kind: ItemKind, statement: Outcome<Statement>) -> Item {
        let origin = Origin { source: self.module.source.clone(), name: name.span, doc: self.doc };
        Item {
            name: format!("{}{}", self.prefix, name.name),
            kind,
            origin: Arc::new(origin),
            span: self.span,
            time: self.module.names.now(),
            routine: None,
            statement,
            asked: None,
        }
    }

    fn skip(&mut self, name: &Path, kind: ItemKind, fault: Fault) {
        self.module.items.push(self.item(name, kind, Err(fault)));
    }

    fn asked(&self, signature_end: u32) -> Asked {
        Asked {
            signature_end,
            use_site: self.use_site.unwrap_or(UseSite::Before(self.span)),
            is_val: false,
            effect_clauses: Vec::new(),
            raises_clauses: Vec::new(),
            raises_cases: Vec::new(),
            diverges: None,
            partial: None,
            has_named_parameters: true,
        }
    }
}

/// Stands for the names of a module that was not read.
fn unread(title: &Name) -> Arc<Namespace> {
    Arc::new(Namespace { unread: Some(title.clone()), ..Namespace::default() })
}

/// A module of a file of its own, in which only what is built in is in scope.
#[cfg(test)]
pub(crate) fn empty_module() -> Module {
    let source = Source { path: "".into(), name: vec![], text: "".into(), is_standard: false };
    let tree = ast::Module { name: "Empty".into(), declarations: vec![] };
    read_module(&tree, 0, &Arc::new(source), &Fuel::for_text(""), &mut prelude::NoFiles)
}
