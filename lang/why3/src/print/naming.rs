//! How to name a symbol at a point of a module: bare, under a scope, or through a new `use`.

use std::sync::Arc;

use specmatch_engine::{Expr, Name, Symbol};

use super::Printer;
use crate::syntax::is_word;
use crate::theory::{Meaning, Module, Namespace, Role, Space, bare_name};

/// How many scopes deep a name is looked for.
const MAX_QUALIFIERS: usize = 4;

/// A `use` that is to be added.
#[derive(Clone)]
pub(crate) struct Use {
    module: Arc<Module>,
    /// Set if its names would hide others, so that they must be qualified.
    alias: Option<String>,
    text: String,
}

impl std::fmt::Display for Use {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

pub(super) type Accept<'a> = &'a dyn Fn(&Meaning) -> bool;

/// A name with its qualifier, which ends in a dot unless it is empty.
pub(super) struct Spelt {
    pub qualifier: String,
    pub name: String,
    pub meaning: Meaning,
}

impl std::fmt::Display for Spelt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", self.qualifier, spaced(&self.name))
    }
}

/// Keeps an operator's name from opening or closing a comment.
pub(super) fn spaced(name: &str) -> String {
    name.replace("(*", "( *").replace("*)", "* )")
}

/// The paths of scopes below `namespace` under which `name` has an accepted meaning.
fn paths_in(
    namespace: &Namespace,
    space: Space,
    name: &str,
    accept: Accept,
    depth: usize,
) -> Vec<Vec<Name>> {
    if namespace.meanings(space, name).next().is_some_and(|meaning| accept(&meaning)) {
        return vec![Vec::new()];
    }
    let mut paths = Vec::new();
    for (_, scope, meaning) in namespace.entries().filter(|_| depth > 0) {
        if let Meaning::Scope(inner) = meaning {
            let below =
                paths_in(inner, space, name, accept, if inner.is_module { 0 } else { depth - 1 });
            paths.extend(below.into_iter().map(|path| [vec![scope.clone()], path].concat()));
        }
    }
    paths.sort_by(|ours, theirs| (ours.len(), ours).cmp(&(theirs.len(), theirs)));
    paths
}

fn qualifier(scopes: &[Name]) -> String {
    scopes.iter().map(|scope| format!("{scope}.")).collect()
}

impl Printer<'_> {
    pub(super) fn symbol(&self, space: Space, symbol: &Symbol) -> String {
        let (name, home) = (bare_name(symbol), self.catalog.modules.get(symbol.module()));
        let spelt = self.spell(space, name, &|meaning| meaning.symbol() == Some(symbol), home);
        spelt.map_or_else(|| self.flawed(spaced(name)), |spelt| spelt.to_string())
    }

    fn newest(&self, scopes: &[Name], space: Space, name: &str) -> Option<Meaning> {
        self.module.names.resolve(self.time, scopes, space, name).into_iter().next()
    }

    /// `name` with no qualifier, if that has an accepted meaning.
    pub(super) fn bare(&self, space: Space, name: &str, accept: Accept) -> Option<Spelt> {
        let is_value = matches!(space, Space::Logic | Space::Program);
        let is_global =
            || matches!(self.newest(&[], Space::Program, name), Some(Meaning::Global(_)));
        let meaning = self.newest(&[], space, name).filter(accept)?;
        // No variable hides a field that follows a dot.
        let is_field =
            matches!(&meaning, Meaning::Logic(it) if matches!(it.role, Role::Field { .. }));
        let is_hidden = is_value && self.is_taken(name) || space == Space::Logic && is_global();
        (is_field || !is_hidden).then(|| Spelt {
            qualifier: String::new(),
            name: name.into(),
            meaning,
        })
    }

    /// The shortest way to an accepted meaning of `name`, which `home` exports if nothing else does.
    pub(super) fn spell(
        &self,
        space: Space,
        name: &str,
        accept: Accept,
        home: Option<&Arc<Module>>,
    ) -> Option<Spelt> {
        if let Some(spelt) = self.bare(space, name, accept) {
            return Some(spelt);
        }
        let scopes = self.module.names.scopes(self.time);
        for depth in [0, MAX_QUALIFIERS] {
            for (scope, namespace) in &scopes {
                for path in paths_in(namespace, space, name, accept, depth) {
                    let path = [vec![scope.clone()], path].concat();
                    if let Some(meaning) = self.newest(&path, space, name).filter(accept) {
                        return Some(Spelt {
                            qualifier: qualifier(&path),
                            name: name.into(),
                            meaning,
                        });
                    }
                }
            }
        }
        let home = home.filter(|home| home.key != self.module.key)?;
        let path =
            paths_in(&home.exports, space, name, accept, MAX_QUALIFIERS).into_iter().next()?;
        let meanings =
            Namespace::descend(vec![Meaning::Scope(home.exports.clone())], &path, space, name);
        let meaning = meanings.into_iter().next().filter(accept)?;
        let outer = match self.add_use(home)? {
            Some(alias) => format!("{alias}."),
            None if self.is_taken(name) => format!("{}.", home.name),
            None => String::new(),
        };
        Some(Spelt { qualifier: outer + &qualifier(&path), name: name.into(), meaning })
    }

    /// Whether `expr` applies a coercion that Why3 knows here.
    pub(super) fn is_coercion(&self, expr: &Expr) -> bool {
        let has_it = |module: &Module| {
            let mut own = module.coercions.iter().filter(|it| it.head() == expr.head);
            own.any(|it| {
                it.parameters[0].head() == expr.args[0].ty.head()
                    && it.result.head() == expr.ty.head()
            })
        };
        has_it(self.module)
            || self.uses.iter().any(|uses| uses.borrow().iter().any(|it| has_it(&it.module)))
    }

    /// Gives the alias that `module` is used under, if it needs one.
    pub(crate) fn add_use(&self, module: &Arc<Module>) -> Option<Option<String>> {
        let mut uses = self.uses.as_ref()?.borrow_mut();
        if let Some(known) = uses.iter().find(|known| known.module.key == module.key) {
            return Some(known.alias.clone());
        }
        let visible = |space: Space, name: &str| {
            let added = uses.iter().filter(|added| added.alias.is_none());
            let added = added.filter_map(|added| added.module.exports.meanings(space, name).next());
            self.newest(&[], space, name).into_iter().chain(added).collect::<Vec<_>>()
        };
        let is_free = |scope: &str| {
            // A module that was not read may have any name, so no search could avoid it.
            visible(Space::Scope, scope).iter().all(|it| matches!(it, Meaning::Unread(_)))
                && uses
                    .iter()
                    .all(|added| added.alias.as_deref().unwrap_or(&added.module.name) != scope)
        };
        let hides = |(space, name, meaning): (Space, &Name, &Meaning)| {
            let hides_logic =
                matches!(meaning, Meaning::Global(_)) && !visible(Space::Logic, name).is_empty();
            hides_logic || visible(space, name).iter().any(|other| !other.is(meaning))
        };
        let alias = (!is_free(&module.name) || module.exports.entries().any(hides)).then(|| {
            let numbered = (1..).map(|number| format!("{}{number}", module.name));
            [module.name.to_string()]
                .into_iter()
                .chain(numbered)
                .find(|alias| is_free(alias))
                .unwrap_or_default()
        });
        let mut text = String::from("use ");
        for part in
            module.source.name.iter().filter(|_| module.source.path != self.module.source.path)
        {
            text += &if is_word(part) { format!("{part}.") } else { format!("\"{part}\".") };
        }
        text += &module.name;
        text.extend(alias.iter().flat_map(|alias| [" as ", alias]));
        uses.push(Use { module: module.clone(), alias: alias.clone(), text });
        Some(alias)
    }
}
