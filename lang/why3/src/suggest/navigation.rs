//! From a call or a citation to the entry that it names.

use specmatch_retrieval::offers::Site;

use super::Document;
use super::offer::site;
use crate::syntax::is_word;
use crate::theory::{Item, Meaning, Module, Space};

/// The name around `offset`, with its qualifiers.
fn name_at(text: &str, offset: usize) -> Option<&str> {
    let is_outside = |c: char| !c.is_alphanumeric() && !matches!(c, '_' | '\'' | '.');
    let (before, after) = text.split_at_checked(offset)?;
    let start = before.len() - before.rsplit(is_outside).next()?.len();
    Some(&text[start..offset + after.split(is_outside).next()?.len()])
}

impl Document {
    /// Where the entry is declared whose full name, or whose name as a program, is at `offset`.
    pub fn entry_at(&self, offset: usize) -> Option<Site> {
        let modules = &self.file.as_ref()?.modules;
        let name = name_at(&modules.first()?.source.text, offset)?;
        let called = || modules.iter().find_map(|module| self.called(module, offset, name));
        self.cited(name).or_else(called).map(|item| site(&item.origin))
    }

    fn cited(&self, name: &str) -> Option<&Item> {
        self.catalog.files.iter().flat_map(|file| &file.modules).find_map(|module| {
            let own = name.strip_prefix(&module.qualified_name())?.strip_prefix('.')?;
            module.items.iter().find(|item| item.name == own)
        })
    }

    fn called(&self, module: &Module, offset: usize, name: &str) -> Option<&Item> {
        let caller = module.items.iter().find(|item| super::range(item.span).contains(&offset))?;
        let mut parameters = caller.routine.as_ref()?.inputs();
        let mut scopes: Vec<_> = name.split('.').map(Into::into).collect();
        let name = scopes.pop().filter(|own: &specmatch_engine::Name| is_word(own))?;
        if scopes.is_empty() && parameters.any(|it| it.name.as_ref() == Some(&name)) {
            return None;
        }
        let meanings = module.names.resolve(caller.time, &scopes, Space::Program, &name);
        let Meaning::Routine(routine) = meanings.first()? else { return None };
        let is_it =
            |item: &&Item| item.routine.as_ref().is_some_and(|it| it.symbol == routine.symbol);
        self.catalog.modules.get(routine.symbol.module())?.items.iter().find(is_it)
    }
}
