//! `clone`: a copy of a module's declarations, with some of its symbols replaced.

use std::sync::Arc;

use specmatch_engine::{Head, Type};

use super::Reader;
use super::substitution::Substitution;
use crate::fault::{Fault, Outcome};
use crate::syntax::ast::{self, Claim, Import, Path, Ty};
use crate::theory::{
    Exception, Global, Item, ItemKind, Logic, Meaning, Module, Namespace, Parameter, Role, Routine,
    Shape, Space, Symbols, TypeDef, bare_name,
};
use crate::typing::newest;

const IN_THE_ORIGINAL: &str = "in the module that is cloned: ";

/// What `path` means in the module that is cloned, which must declare it itself.
fn declared_by(source: &Module, space: Space, path: &Path) -> Outcome<Meaning> {
    let found = Namespace::descend(
        vec![Meaning::Scope(source.exports.clone())],
        &path.scopes,
        space,
        &path.name,
    );
    let meaning = newest(found, space, path)?;
    if meaning.symbol().is_some_and(|symbol| *symbol.module() == source.key) {
        return Ok(meaning);
    }
    Err(Fault::error(path.span, format!("`{path}` is not declared by the module that is cloned")))
}

fn misfit(path: &Path) -> Fault {
    Fault::error(path.span, format!("`{path}` cannot be replaced by this"))
}

impl<'a> Reader<'a> {
    pub(super) fn clone_module(
        &mut self,
        source: &Arc<Module>,
        import: &Import,
        written: &[ast::Substitution],
    ) -> Outcome<()> {
        self.see_uses(source);
        let mut map = self.given(source, written)?;
        self.copy_symbols(source, &mut map)?;
        let exports = Arc::new(map.namespace(&source.exports, 0)?);
        let prefix = format!(
            "{}{}",
            self.prefix,
            import.scope.as_ref().map_or(String::new(), |scope| format!("{scope}."))
        );
        let mut items = Vec::new();
        for item in source.items.iter().filter(|item| item.kind != ItemKind::Goal) {
            self.fuel.spend(8 + (item.name.len() + prefix.len()) / 8 + written.len() / 16)?;
            items.extend(self.copy_item(item, &map, &prefix, written));
        }
        match &import.scope {
            Some(scope) => self.add_scope(scope, exports, import.opened),
            None => self.module.names.open(exports, true),
        }
        source.coercions.iter().for_each(|coercion| self.add_coercion(&map.logic(coercion)));
        for law in &source.laws {
            self.fuel.spend(1)?;
            if let Some(logic) = source.logic(&law.symbol) {
                self.add_law(&map.logic(logic), law.laws);
            }
        }
        for item in items {
            // Replacing two symbols by one can turn what was no law into one.
            if let (Ok(statement), ItemKind::Axiom | ItemKind::Lemma) = (&item.statement, item.kind)
            {
                self.learn(&statement.contract);
            }
            self.module.items.push(Item { time: self.module.names.now(), ..item });
        }
        Ok(())
    }

    /// What the `with` clause replaces.
    fn given(&self, source: &Module, written: &[ast::Substitution]) -> Outcome<Substitution<'a>> {
        let (typer, mut map) = (self.typer(), Substitution::new(self.fuel));
        let mut functions = Vec::new();
        for substitution in written {
            let (space, from, to) = match substitution {
                ast::Substitution::Type(from, parameters, to) => {
                    self.give_type(&mut map, source, from, parameters, to)?;
                    continue;
                }
                ast::Substitution::Logic(from, to) => (Space::Logic, from, to),
                ast::Substitution::Program(from, to) => (Space::Program, from, to),
                ast::Substitution::Exception(from, to) => (Space::Exception, from, to),
                ast::Substitution::Claim(..) => continue,
            };
            functions.push((
                from,
                declared_by(source, space, from)?,
                typer.meanings(space, to)?,
                typer.resolve(space, to)?,
            ));
        }
        for (path, old, rivals, newest) in functions {
            // A program's name may be overloaded, and then the types choose.
            let new = match &old {
                Meaning::Routine(old) => {
                    let types = map.all_types(
                        &old.parameters.iter().map(|it| it.ty.clone()).collect::<Vec<_>>(),
                    )?;
                    let fits = |new: &Meaning| matches!(new, Meaning::Routine(new) if new.parameters.iter().map(|it| &it.ty).eq(&types));
                    rivals.into_iter().find(fits).unwrap_or(newest)
                }
                _ => newest,
            };
            map.give(&old, new).ok_or_else(|| misfit(path))?;
        }
        Ok(map)
    }

    fn give_type(
        &self,
        map: &mut Substitution<'_>,
        source: &Module,
        from: &Path,
        parameters: &[specmatch_engine::Name],
        to: &Ty,
    ) -> Outcome<()> {
        let Meaning::Type(old) = declared_by(source, Space::Type, from)? else {
            return Err(misfit(from));
        };
        let (ty, arity) = match (parameters, to) {
            ([], Ty::Named(path, args)) if args.is_empty() => {
                match self.typer().resolve(Space::Type, path)? {
                    Meaning::Type(new) => (new.generic(), new.arity),
                    _ => return Err(misfit(from)),
                }
            }
            _ => (self.type_over(parameters, to)?, parameters.len()),
        };
        if arity != old.arity || !matches!(old.shape, Shape::Record { .. } | Shape::Opaque) {
            return Err(misfit(from));
        }
        // A record with more fields can take the place of one with fewer.
        let fields = self.module.type_def(&ty).map_or(&[][..], |new| new.fields());
        self.fuel.spend(fields.len() * old.fields().len() / 8)?;
        for field in old.fields() {
            let same = fields.iter().find(|new| bare_name(&new.symbol) == bare_name(&field.symbol));
            map.give(
                &Meaning::Logic(field.clone()),
                Meaning::Logic(same.ok_or_else(|| misfit(from))?.clone()),
            );
        }
        map.given.insert(old.symbol.clone());
        map.types.insert(old.symbol.clone(), ty);
        Ok(())
    }

    fn copy_symbols(&mut self, source: &Module, map: &mut Substitution<'_>) -> Outcome<()> {
        self.fuel.spend(8 * source.order.len())?;
        let originals = source.order.iter().filter(|symbol| !map.given.contains(*symbol));
        let copies: Vec<_> = originals
            .filter_map(|old| Some((source.symbols.get(old)?, self.symbol(bare_name(old)))))
            .collect();
        // Types may mention one another, and a type's fields mention the type.
        for (meaning, symbol) in &copies {
            if let Meaning::Type(old) = meaning {
                let new =
                    TypeDef { symbol: symbol.clone(), shape: Shape::Opaque, ..TypeDef::clone(old) };
                map.types.insert(old.symbol.clone(), new.generic());
            }
        }
        self.check_given(source, map)?;
        let is_logic = |meaning: &Meaning| matches!(meaning, Meaning::Logic(_));
        let (logic, others): (Vec<_>, Vec<_>) =
            copies.into_iter().partition(|(meaning, _)| is_logic(meaning));
        // Variables and exceptions come before the routines that mention them, and all logic does.
        let mut types = Vec::new();
        for (old, symbol) in logic.into_iter().chain(others) {
            let new = match old {
                Meaning::Logic(old) => Meaning::Logic(Arc::new(copy_logic(old, symbol, map)?)),
                Meaning::Routine(old) => {
                    Meaning::Routine(Arc::new(Routine { symbol, ..copy_routine(old, map)? }))
                }
                Meaning::Global(old) => {
                    Meaning::Global(Arc::new(Global { symbol, ty: map.ty(&old.ty)?, ..**old }))
                }
                Meaning::Exception(old) => Meaning::Exception(Arc::new(Exception {
                    symbol,
                    payload: map.ty(&old.payload)?,
                })),
                Meaning::Type(old) => {
                    types.push((
                        old,
                        TypeDef { symbol, shape: copy_shape(&old.shape, map)?, ..**old },
                    ));
                    continue;
                }
                Meaning::Scope(_) | Meaning::Unread(_) => continue,
            };
            self.register(&new);
            map.meanings.extend(old.symbol().map(|symbol| (symbol.clone(), new)));
        }
        self.settle_types(types.iter().map(|(_, new)| new.clone()).collect())?;
        for (old, new) in types {
            map.meanings.extend(
                self.module.meaning(&new.symbol).map(|new| (old.symbol.clone(), new.clone())),
            );
        }
        Ok(())
    }

    /// Each function that is given must have the type of the one that it replaces.
    fn check_given(&self, source: &Module, map: &Substitution<'_>) -> Outcome<()> {
        for old in source
            .order
            .iter()
            .filter(|symbol| map.given.contains(*symbol))
            .filter_map(|symbol| source.logic(symbol))
        {
            let (new, mut types) = (map.logic(old), Vec::new());
            let signature =
                |logic: &Logic| Type::function(logic.parameters.clone(), logic.result.clone());
            if !signature(&new).bind(&map.ty(&signature(old))?, &mut types) {
                return Err(misfit(&Path::bare(bare_name(&old.symbol), self.span)));
            }
        }
        Ok(())
    }

    fn copy_item(
        &self,
        item: &Item,
        map: &Substitution<'_>,
        prefix: &str,
        written: &[ast::Substitution],
    ) -> Option<Item> {
        let routine = match &item.routine {
            Some(old) if map.given.contains(&old.symbol) => return None,
            Some(old) => match map.meanings.get(&old.symbol) {
                Some(Meaning::Routine(new)) => Some(new.clone()),
                _ => None,
            },
            None => None,
        };
        let kind =
            if item.kind == ItemKind::Axiom { fate(&item.name, written).into() } else { item.kind };
        let statement = match &item.statement {
            Ok(statement) => map.statement(statement),
            Err(_) if item.kind == ItemKind::Other => return None,
            Err(fault) => Err(Fault::unsupported(
                self.span,
                format!("{IN_THE_ORIGINAL}{}", fault.message.trim_start_matches(IN_THE_ORIGINAL)),
            )),
        };
        let (name, origin) = (format!("{prefix}{}", item.name), item.origin.clone());
        Some(Item { name, kind, origin, span: self.span, time: 0, routine, statement, asked: None })
    }
}

/// What an axiom becomes.
fn fate(name: &str, written: &[ast::Substitution]) -> Claim {
    let claims = written.iter().filter_map(|substitution| match substitution {
        ast::Substitution::Claim(claim, path) => Some((*claim, path.as_ref())),
        _ => None,
    });
    let named = claims.clone().find(|(_, path)| path.is_some_and(|path| path.to_string() == name));
    named
        .or_else(|| claims.clone().find(|(_, path)| path.is_none()))
        .map_or(Claim::Lemma, |(claim, _)| claim)
}

impl Substitution<'_> {
    fn give(&mut self, old: &Meaning, new: Meaning) -> Option<()> {
        match (old, &new) {
            (Meaning::Logic(old), Meaning::Logic(_))
                if old.definition.is_none()
                    && old.synonym.is_none()
                    && old.role != Role::Constructor => {}
            (Meaning::Routine(old), _) => {
                let logic = match &new {
                    Meaning::Routine(new) => new.logic.clone(),
                    Meaning::Logic(member) => Some(member.clone()),
                    _ => None,
                };
                if let Some((old, new)) = old.logic.clone().zip(logic) {
                    self.give(&Meaning::Logic(old), Meaning::Logic(new))?;
                }
            }
            (Meaning::Global(_), Meaning::Global(_))
            | (Meaning::Exception(_), Meaning::Exception(_)) => {}
            _ => return None,
        }
        self.given.insert(old.symbol()?.clone());
        self.meanings.insert(old.symbol()?.clone(), new);
        Some(())
    }
}

fn copy_logic(
    old: &Logic,
    symbol: specmatch_engine::Symbol,
    map: &mut Substitution<'_>,
) -> Outcome<Logic> {
    let new =
        Logic::new(symbol, map.all_types(&old.parameters)?, map.ty(&old.result)?, old.generics);
    let new = Logic { role: old.role, ..new };
    // Its definition may mention it.
    map.meanings.insert(old.symbol.clone(), Meaning::Logic(Arc::new(new.clone())));
    Ok(match (&old.definition, old.head()) {
        (Some(definition), _) => new.defined(map.expr(&definition.body)?),
        (None, Head::Op(symbol)) if symbol == old.symbol => new,
        (None, _) => new.defined(map.expr(&old.generic_call())?),
    })
}

fn copy_routine(old: &Routine, map: &Substitution<'_>) -> Outcome<Routine> {
    let copy =
        |parameter: &Parameter| Ok(Parameter { ty: map.ty(&parameter.ty)?, ..parameter.clone() });
    Ok(Routine {
        parameters: old.parameters.iter().map(copy).collect::<Outcome<_>>()?,
        result: map.ty(&old.result)?,
        effects: map.effects(&old.effects),
        logic: old.logic.as_ref().map(|logic| map.logic(logic)),
        value: old.value.as_ref().map(|value| map.expr(value)).transpose()?,
        ..old.clone()
    })
}

fn copy_shape(shape: &Shape, map: &Substitution<'_>) -> Outcome<Shape> {
    let all = |members: &[Arc<Logic>]| members.iter().map(|member| map.logic(member)).collect();
    Ok(match shape {
        Shape::Alias(ty) => Shape::Alias(map.ty(ty)?),
        Shape::Record { fields, constructor } => {
            Shape::Record { fields: all(fields), constructor: map.logic(constructor) }
        }
        Shape::Variants(constructors) => Shape::Variants(all(constructors)),
        Shape::Opaque => Shape::Opaque,
    })
}
