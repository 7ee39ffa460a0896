//! Declarations of types and exceptions.

use std::sync::Arc;

use specmatch_engine::{BinderKind, Builtin, Name, Type};
use specmatch_retrieval::Contract;

use super::{Reader, prelude};
use crate::fault::{Fault, Outcome};
use crate::syntax::ast::{Path, Term, Ty, TypeBody, TypeDeclaration};
use crate::theory::{
    Exception, ItemKind, Logic, Meaning, Role, Shape, Space, Statement, Symbols, Time, TypeDef,
    bare_name, unit,
};
use crate::typing::{Local, Lowering, Node};

/// The names of the types that `ty` mentions without a qualifier.
fn mentioned<'t>(ty: &'t Ty, names: &mut Vec<&'t Name>) {
    match ty {
        Ty::Variable(_) => {}
        Ty::Named(path, args) => {
            names.extend(path.scopes.is_empty().then_some(&path.name));
            args.iter().for_each(|arg| mentioned(arg, names));
        }
        Ty::Tuple(parts) => parts.iter().for_each(|part| mentioned(part, names)),
        Ty::Arrow(from, to) => [from, to].into_iter().for_each(|part| mentioned(part, names)),
        Ty::Scoped(_, inner) => mentioned(inner, names),
    }
}

fn declared_names(declaration: &TypeDeclaration) -> Vec<&Name> {
    let mut names = vec![&declaration.name.name];
    match &declaration.body {
        TypeBody::Record(fields) => names.extend(fields.iter().map(|field| &field.name.name)),
        TypeBody::Variants(variants) => {
            for (name, parameters) in variants {
                names.extend(
                    parameters
                        .iter()
                        .filter_map(|parameter| parameter.name.as_ref())
                        .chain([&name.name]),
                );
            }
        }
        _ => {}
    }
    names
}

impl Reader<'_> {
    pub(super) fn types(&mut self, group: &[TypeDeclaration]) {
        if let Err(fault) = self.try_types(group) {
            self.hide(group.iter().flat_map(declared_names), &group[0].name.name);
            self.skip(&group[0].name, ItemKind::Other, fault);
        }
    }

    fn try_types(&mut self, group: &[TypeDeclaration]) -> Outcome<()> {
        let (mut aliases, mut others) = (Vec::new(), Vec::new());
        for declaration in group {
            match &declaration.body {
                TypeBody::Alias(ty) => aliases.push((declaration, ty)),
                _ => others.push((declaration, self.declare_type(declaration, Shape::Opaque))),
            }
        }
        // An alias is expanded at once, so it comes after those that it mentions.
        while !aliases.is_empty() {
            self.fuel.spend(aliases.len())?;
            let pending: rustc_hash::FxHashSet<&Name> =
                aliases.iter().map(|(alias, _)| &alias.name.name).collect();
            let is_ready = |(_, ty): &(_, &Ty)| {
                let mut names = Vec::new();
                mentioned(ty, &mut names);
                !names.iter().any(|name| pending.contains(name))
            };
            let cyclic = || Fault::error(aliases[0].0.name.span, "this alias is defined by itself");
            let (declaration, ty) =
                aliases.remove(aliases.iter().position(is_ready).ok_or_else(cyclic)?);
            let ty = self.type_over(&declaration.parameters, ty)?;
            self.declare_type(declaration, Shape::Alias(ty));
        }
        let (mut defs, before_fields) = (Vec::new(), self.module.names.now());
        for (declaration, opaque) in &others {
            let shape = self.shape(declaration, opaque)?;
            let mut def = TypeDef { shape, ..TypeDef::clone(opaque) };
            def.is_region =
                declaration.mutable || def.fields().iter().any(|field| field.is_mutable_field());
            defs.push(def);
        }
        self.settle_types(defs)?;
        for (declaration, opaque) in others {
            if let Some(meaning) = self.module.meaning(&opaque.symbol).cloned() {
                self.declare(&[Space::Type], &declaration.name.name, meaning);
            }
            if !declaration.invariants.is_empty() {
                let name = Path::bare(
                    format!("{}'invariant", declaration.name.name),
                    declaration.name.span,
                );
                let item = self.item(
                    &name,
                    ItemKind::Derived,
                    self.invariant(declaration, &opaque, before_fields),
                );
                self.module.items.push(item);
            }
        }
        Ok(())
    }

    /// Registers types that may mention one another, once it is known which are mutable.
    pub(super) fn settle_types(&mut self, mut defs: Vec<TypeDef>) -> Outcome<()> {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for def in &mut defs {
                let constructors = match &def.shape {
                    Shape::Record { constructor, .. } => std::slice::from_ref(constructor),
                    Shape::Variants(constructors) => constructors,
                    _ => &[],
                };
                let parts: Vec<&Type> =
                    constructors.iter().flat_map(|one| &one.parameters).collect();
                self.fuel.spend(1 + parts.len())?;
                let is_mutable =
                    def.is_region || parts.iter().any(|part| self.module.is_mutable(part));
                has_changed |= is_mutable && !def.is_mutable;
                def.is_mutable |= is_mutable;
                self.register(&Meaning::Type(Arc::new(def.clone())));
            }
        }
        Ok(())
    }

    fn declare_type(&mut self, declaration: &TypeDeclaration, shape: Shape) -> Arc<TypeDef> {
        let (symbol, arity) = (self.symbol(&declaration.name.name), declaration.parameters.len());
        let def = Arc::new(TypeDef { symbol, arity, shape, is_region: false, is_mutable: false });
        self.declare(&[Space::Type], &declaration.name.name, Meaning::Type(def.clone()));
        def
    }

    /// A type whose variables are all among `parameters`, numbered as there.
    pub(super) fn type_over(&self, parameters: &[Name], ty: &Ty) -> Outcome<Type> {
        self.fuel.spend(parameters.len())?;
        let mut typer = self.typer();
        for (index, name) in (0..).zip(parameters) {
            if typer.unifier.named(name) != Type::parameter(index) {
                return Err(Fault::error(
                    self.span,
                    format!("the type variable `{name}` is repeated"),
                ));
            }
        }
        let ty = typer.ty(ty)?;
        if typer.unifier.fresh() != Type::parameter(parameters.len() as u32) {
            return Err(Fault::error(self.span, "a type variable is not declared"));
        }
        Ok(ty)
    }

    fn member(
        &mut self,
        name: &Name,
        role: Role,
        parameters: Vec<Type>,
        result: Type,
        generics: usize,
    ) -> Arc<Logic> {
        let logic = Logic::new(self.symbol(name), parameters, result, generics as u32);
        let logic = Arc::new(Logic { role, ..logic });
        self.declare(&[Space::Logic, Space::Program], name, Meaning::Logic(logic.clone()));
        logic
    }

    fn shape(&mut self, declaration: &TypeDeclaration, def: &TypeDef) -> Outcome<Shape> {
        let (own, arity) = (def.generic(), def.arity);
        let derived = |suffix: &str| Name::from(format!("{}'{suffix}", declaration.name.name));
        match &declaration.body {
            TypeBody::Record(written) => {
                let mut fields = Vec::new();
                for field in written {
                    let ty = self.type_over(&declaration.parameters, &field.ty)?;
                    let role = Role::Field {
                        mutable: field.mutable,
                        ghost: field.ghost || declaration.hidden,
                    };
                    fields.push(self.member(&field.name.name, role, vec![own.clone()], ty, arity));
                }
                let types = fields.iter().map(|field| field.result.clone()).collect();
                let constructor = Logic::new(self.symbol(&derived("mk")), types, own, arity as u32);
                let constructor = Arc::new(Logic { role: Role::Record, ..constructor });
                self.register(&Meaning::Logic(constructor.clone()));
                return Ok(Shape::Record { fields, constructor });
            }
            TypeBody::Variants(variants) => {
                let (mut constructors, mut projections) =
                    (Vec::new(), rustc_hash::FxHashSet::default());
                for (name, parameters) in variants {
                    let mut types = Vec::new();
                    for parameter in parameters {
                        let missing = || Fault::error(parameter.span, "expected a type");
                        let ty = self.type_over(
                            &declaration.parameters,
                            parameter.ty.as_ref().ok_or_else(missing)?,
                        )?;
                        if let Some(name) =
                            parameter.name.as_ref().filter(|name| projections.insert(*name))
                        {
                            self.member(name, Role::Plain, vec![own.clone()], ty.clone(), arity);
                        }
                        types.push(ty);
                    }
                    constructors.push(self.member(
                        &name.name,
                        Role::Constructor,
                        types,
                        own.clone(),
                        arity,
                    ));
                }
                return Ok(Shape::Variants(constructors));
            }
            TypeBody::Range(bounds) => {
                self.observer(&derived("int"), vec![own], Type::int());
                for (suffix, bound) in ["minInt", "maxInt"].into_iter().zip(&**bounds) {
                    self.constant(&derived(suffix), bound)?;
                }
            }
            TypeBody::Float => {
                self.observer(&derived("real"), vec![own.clone()], prelude().real.clone());
                self.observer(&derived("isFinite"), vec![own], Type::bool());
                for suffix in ["eb", "sb"] {
                    self.observer(&derived(suffix), Vec::new(), Type::int());
                }
            }
            TypeBody::Alias(_) => {}
        }
        Ok(Shape::Opaque)
    }

    /// A symbol that comes with a range or a floating-point type. Only the logic has it.
    fn observer(&mut self, name: &Name, parameters: Vec<Type>, result: Type) {
        let logic = Logic::new(self.symbol(name), parameters, result, 0);
        self.declare(&[Space::Logic], name, Meaning::Logic(Arc::new(logic)));
    }

    fn constant(&mut self, name: &Name, value: &Term) -> Outcome<()> {
        let mut typer = self.typer();
        let value = typer.term_of(value, &Type::int())?;
        let value = Lowering::new(&typer).expr(&value)?;
        let logic = Logic::new(self.symbol(name), Vec::new(), Type::int(), 0).defined(value);
        self.declare(&[Space::Logic], name, Meaning::Logic(Arc::new(logic)));
        Ok(())
    }

    /// In an invariant, the name of a field stands for its value.
    fn invariant(
        &self,
        declaration: &TypeDeclaration,
        opaque: &TypeDef,
        time: Time,
    ) -> Outcome<Statement> {
        let mut typer = self.typer();
        typer.time = time;
        let ty = opaque
            .applied(declaration.parameters.iter().map(|name| typer.unifier.named(name)).collect());
        let (id, record) = typer.variable(Some(&"self".into()), ty.clone());
        for field in self.module.type_def(&ty).map_or(&[][..], |def| def.fields()) {
            let value = typer.apply(field, vec![(record.clone(), self.span)])?;
            typer.bind(&bare_name(&field.symbol).into(), Local::constant(value, false));
        }
        let mut parts = declaration
            .invariants
            .iter()
            .map(|term| typer.formula(term))
            .collect::<Outcome<Vec<_>>>()?;
        let all = if parts.len() == 1 {
            parts.remove(0)
        } else {
            typer.builtin(Builtin::And, parts, Type::bool())?
        };
        let formula = typer.node(Node::Bind(BinderKind::Forall, vec![id], all), Type::bool())?;
        let mut lowering = Lowering::new(&typer);
        let contract = Contract::statement(&lowering.expr(&formula)?);
        Ok(Statement {
            type_parameters: lowering.type_parameters(),
            contract,
            ..Statement::default()
        })
    }

    pub(super) fn exception(&mut self, name: &Path, payload: Option<&Ty>) {
        let meaning = match payload.map_or(Ok(unit()), |ty| self.type_over(&[], ty)) {
            Ok(payload) => {
                Meaning::Exception(Arc::new(Exception { symbol: self.symbol(&name.name), payload }))
            }
            Err(fault) => {
                self.skip(name, ItemKind::Other, fault);
                Meaning::Unread(name.name.clone())
            }
        };
        self.declare(&[Space::Exception], &name.name, meaning);
    }
}
