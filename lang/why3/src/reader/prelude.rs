//! What every module sees without a `use`, and the modules of the file `why3`.

use std::sync::{Arc, LazyLock};

use specmatch_engine::{Builtin, Type};

use super::{Importer, Reader};
use crate::fault::{Fault, Fuel, Outcome};
use crate::syntax::ast::Path;
use crate::theory::{Logic, Meaning, Module, Role, Shape, Source, Space, TypeDef, unit};

pub(crate) struct Prelude {
    pub module: Arc<Module>,
    pub real: Type,
    pub string: Type,
    /// `True`, then `False`.
    pub truth_values: [Arc<Logic>; 2],
    pub contents: Arc<Logic>,
    reference: Arc<TypeDef>,
}

impl Prelude {
    pub(crate) fn reference(&self, contents: Type) -> Type {
        self.reference.applied(vec![contents])
    }
}

pub(crate) fn prelude() -> &'static Prelude {
    static PRELUDE: LazyLock<Prelude> = LazyLock::new(build);
    &PRELUDE
}

pub(super) struct NoFiles;

impl Importer for NoFiles {
    fn module(&mut self, path: &Path) -> Outcome<Arc<Module>> {
        Err(Fault::error(path.span, "the prelude uses no module"))
    }
}

/// A module that declares nothing, and knows the symbols and the coercions of all `modules`.
pub(crate) fn everything<'m>(modules: impl Iterator<Item = &'m Arc<Module>>) -> Module {
    let (fuel, mut importer) = (Fuel::for_text(""), NoFiles);
    let mut reader =
        Reader::new("".into(), "".into(), &prelude().module.source, &fuel, &mut importer);
    let mut modules: Vec<&Arc<Module>> = modules.collect();
    modules.sort_by_key(|module| &module.key);
    for module in modules {
        reader.module.known.insert(module.key.clone(), (module.clone(), 0));
        module.coercions.iter().for_each(|coercion| reader.add_coercion(coercion));
    }
    reader.finish()
}

/// It is built by hand, since reading a text needs it.
fn build() -> Prelude {
    let source = Source {
        path: "why3".into(),
        name: vec!["why3".into()],
        text: "".into(),
        is_standard: true,
    };
    let (fuel, mut importer) = (Fuel::for_text(""), NoFiles);
    let mut reader =
        Reader::new("why3".into(), "BuiltIn".into(), &Arc::new(source), &fuel, &mut importer);
    let (a, b) = (Type::parameter(0), Type::parameter(1));
    let function = Type::function([a.clone()], b.clone());
    let aliases =
        [("int", Type::int()), ("bool", Type::bool()), ("unit", unit()), ("tuple0", unit())];
    for (name, ty) in aliases {
        reader.built_in_type(name, 0, Shape::Alias(ty));
    }
    let [real, string] =
        ["real", "string"].map(|name| reader.built_in_type(name, 0, Shape::Opaque).generic());
    let operators = [
        ("(=)", Builtin::Equal, vec![a.clone(), a.clone()], Type::bool(), 1),
        ("(@)", Builtin::Call, vec![function, a.clone()], b, 2),
    ];
    for (name, builtin, parameters, result, generics) in operators {
        let logic = Logic::new(reader.symbol(name), parameters, result, generics).built_in(builtin);
        reader.declare(&[Space::Logic], &name.into(), Meaning::Logic(Arc::new(logic)));
    }
    let truth_values =
        [("True", Builtin::True), ("False", Builtin::False)].map(|(name, builtin)| {
            let logic =
                Logic::new(reader.symbol(name), Vec::new(), Type::bool(), 0).built_in(builtin);
            let logic = Arc::new(Logic { role: Role::Constructor, ..logic });
            reader.declare(
                &[Space::Logic, Space::Program],
                &name.into(),
                Meaning::Logic(logic.clone()),
            );
            logic
        });
    let (reference, contents) = reader.built_in_reference();
    Prelude { module: Arc::new(reader.finish()), real, string, truth_values, contents, reference }
}

impl Reader<'_> {
    fn built_in_type(&mut self, name: &str, arity: usize, shape: Shape) -> Arc<TypeDef> {
        let symbol = self.symbol(name);
        let def = Arc::new(TypeDef { symbol, arity, shape, is_region: false, is_mutable: false });
        self.declare(&[Space::Type], &name.into(), Meaning::Type(def.clone()));
        def
    }

    /// The type `ref`, its field `contents`, and the function `ref`.
    fn built_in_reference(&mut self) -> (Arc<TypeDef>, Arc<Logic>) {
        let (opaque, a) = (self.built_in_type("ref", 1, Shape::Opaque), Type::parameter(0));
        let field = Logic::new(self.symbol("contents"), vec![opaque.generic()], a.clone(), 1);
        let field = Arc::new(Logic { role: Role::Field { mutable: true, ghost: false }, ..field });
        self.declare(
            &[Space::Logic, Space::Program],
            &"contents".into(),
            Meaning::Logic(field.clone()),
        );
        let constructor = Logic::new(self.symbol("ref"), vec![a], opaque.generic(), 1);
        let constructor = Arc::new(Logic { role: Role::Record, ..constructor });
        self.declare(
            &[Space::Logic, Space::Program],
            &"ref".into(),
            Meaning::Logic(constructor.clone()),
        );
        let shape = Shape::Record { fields: vec![field.clone()], constructor };
        let def = Arc::new(TypeDef {
            shape,
            is_region: true,
            is_mutable: true,
            ..TypeDef::clone(&opaque)
        });
        self.declare(&[Space::Type], &"ref".into(), Meaning::Type(def.clone()));
        (def, field)
    }
}
