//! `use`, `import` and `meta`.

use std::sync::Arc;

use specmatch_engine::{Laws, Name, TypeHead};

use super::{Reader, prelude, unread};
use crate::fault::{Fault, MAX_DEPTH, Outcome};
use crate::syntax::ast::{Import, Path};
use crate::theory::{ItemKind, Logic, Meaning, Module, Space};

pub(crate) trait Importer {
    /// The scopes of `path` spell the module's file. With none, it is in the file being read.
    fn module(&mut self, path: &Path) -> Outcome<Arc<Module>>;
}

impl Reader<'_> {
    pub(super) fn import(&mut self, import: &Import) {
        let Err(fault) = self.try_import(import) else { return };
        let title = Name::from(import.module.to_string());
        match &import.scope {
            Some(scope) => self.add_scope(scope, unread(&title), import.opened),
            None => self.hide_all(&title, true),
        }
        self.skip(&Path::bare(title, import.module.span), ItemKind::Other, fault);
    }

    fn try_import(&mut self, import: &Import) -> Outcome<()> {
        let module = match &import.module.scopes[..] {
            [file, ..] if **file == *"why3" => prelude().module.clone(),
            _ => self.importer.module(&import.module)?,
        };
        if module.depth >= MAX_DEPTH {
            return Err(Fault::too_deep(import.module.span));
        }
        let coercions = module.coercions.len() * self.module.coercions.len() / 16;
        self.fuel.spend(module.known.len() + coercions + module.exports.names.len() / 8)?;
        if let Some(substitutions) = &import.substitutions {
            return self.clone_module(&module, import, substitutions);
        }
        self.see(&module);
        module.coercions.iter().for_each(|coercion| self.add_coercion(coercion));
        match &import.scope {
            Some(scope) => self.add_scope(scope, module.exports.clone(), import.opened),
            None => {
                self.fuel.spend(module.exports.names.len())?;
                self.module.names.open(module.exports.clone(), true);
            }
        }
        Ok(())
    }

    /// Lets the symbols of `module`, and of all that it uses, be looked up.
    pub(super) fn see(&mut self, module: &Arc<Module>) {
        self.see_uses(module);
        self.module.known.entry(module.key.clone()).or_insert((module.clone(), self.span.end));
    }

    pub(super) fn see_uses(&mut self, module: &Module) {
        self.module.depth = self.module.depth.max(module.depth + 1);
        for (key, (used, _)) in &module.known {
            self.module.known.entry(key.clone()).or_insert_with(|| (used.clone(), self.span.end));
        }
    }

    pub(super) fn add_coercion(&mut self, coercion: &Arc<Logic>) {
        let is_named = |ty: &specmatch_engine::Type| !matches!(ty.head(), TypeHead::Parameter(_));
        let is_new = self.module.coercions.iter().all(|known| known.symbol != coercion.symbol);
        if is_new
            && matches!(&coercion.parameters[..], [from] if is_named(from) && is_named(&coercion.result))
        {
            self.module.coercions.push(coercion.clone());
        }
    }

    pub(super) fn open(&mut self, path: &Path) {
        let names = &self.module.names;
        let meanings = names.resolve(names.now(), &path.scopes, Space::Scope, &path.name);
        let checked = crate::typing::newest(meanings.clone(), Space::Scope, path);
        if let Err(fault) = checked.and_then(|_| self.fuel.spend(meanings.len())) {
            self.hide_all(&path.name, false);
            return self.skip(path, ItemKind::Other, fault);
        }
        for meaning in meanings.into_iter().rev() {
            match meaning {
                Meaning::Scope(scope) => self.module.names.open(scope, false),
                _ => self.hide_all(&path.name, false),
            }
        }
    }

    pub(super) fn meta(&mut self, name: &str, function: &Path) {
        match (name, self.typer().logic(function)) {
            ("coercion", Ok(logic)) => self.add_coercion(&logic),
            ("AC", Ok(logic)) => self.add_law(&logic, Laws::AC),
            ("coercion" | "AC", Err(fault)) => self.skip(function, ItemKind::Other, fault),
            _ => {}
        }
    }
}
