//! What a declaration declares. Type parameters are numbered from zero in each.

use std::sync::Arc;

use specmatch_engine::{Builtin, Expr, Head, Name, Spelling, Symbol, Type, TypeHead, Variable};
use specmatch_retrieval::Definition;

/// A symbol's name as written. A number after it tells it from others of its module.
pub(crate) fn bare_name(symbol: &Symbol) -> &str {
    symbol.name().rsplit_once('#').map_or(symbol.name(), |(name, _)| name)
}

pub(crate) fn unit() -> Type {
    Type::new(TypeHead::Tuple, [])
}

pub(crate) fn is_unit(ty: &Type) -> bool {
    *ty.head() == TypeHead::Tuple && ty.args().is_empty()
}

pub(crate) fn type_symbol(ty: &Type) -> Option<&Symbol> {
    if let TypeHead::Named(symbol) = ty.head() { Some(symbol) } else { None }
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Alias(Type),
    /// An abstract type is a record with no fields.
    Record {
        fields: Vec<Arc<Logic>>,
        constructor: Arc<Logic>,
    },
    Variants(Vec<Arc<Logic>>),
    /// A range or a floating-point type, or one whose declaration is still being read.
    Opaque,
}

#[derive(Clone, Debug)]
pub(crate) struct TypeDef {
    pub symbol: Symbol,
    pub arity: usize,
    pub shape: Shape,
    /// A value can be written to in place.
    pub is_region: bool,
    /// It is a region or has one inside, whatever its arguments are.
    pub is_mutable: bool,
}

impl TypeDef {
    pub(crate) fn applied(&self, args: Vec<Type>) -> Type {
        match &self.shape {
            Shape::Alias(ty) => ty.substitute(&|index| args.get(index as usize).cloned()),
            _ => Type::new(TypeHead::Named(self.symbol.clone()), args),
        }
    }

    pub(crate) fn generic(&self) -> Type {
        self.applied((0..self.arity as u32).map(Type::parameter).collect())
    }

    pub(crate) fn fields(&self) -> &[Arc<Logic>] {
        if let Shape::Record { fields, .. } = &self.shape { fields } else { &[] }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Plain,
    Constructor,
    /// Builds a record from its fields.
    Record,
    Field {
        mutable: bool,
        ghost: bool,
    },
}

/// A constant, function or predicate.
#[derive(Clone, Debug)]
pub(crate) struct Logic {
    pub symbol: Symbol,
    pub parameters: Vec<Type>,
    pub result: Type,
    pub generics: u32,
    pub role: Role,
    pub definition: Option<Arc<Definition>>,
    /// Set if it only hands its arguments on to another operator, as `>` does to `<`: that
    /// operator, and which argument goes to each of its places. Such a symbol is in no term.
    pub synonym: Option<(Head, Vec<usize>)>,
}

impl Logic {
    pub(crate) fn new(symbol: Symbol, parameters: Vec<Type>, result: Type, generics: u32) -> Self {
        let (role, definition, synonym) = (Role::Plain, None, None);
        Logic { symbol, parameters, result, generics, role, definition, synonym }
    }

    /// `Head::Local(i)` in `body` is parameter `i`.
    pub(crate) fn defined(self, body: Expr) -> Self {
        let position = |arg: &Expr| match arg.head {
            Head::Local(index) => Some(index as usize),
            _ => None,
        };
        let order: Option<Vec<usize>> = body.args.iter().map(position).collect();
        let is_permutation = |order: &Vec<usize>| {
            let mut sorted = order.clone();
            sorted.sort_unstable();
            !order.is_empty() && sorted.into_iter().eq(0..self.parameters.len())
        };
        let is_operator = match &body.head {
            Head::Op(symbol) => *symbol != self.symbol && super::Mark::of(&body).is_none(),
            head => matches!(head, Head::Builtin(_)),
        };
        if let Some(order) = order.filter(is_permutation).filter(|_| is_operator) {
            return Logic { synonym: Some((body.head, order)), ..self };
        }
        let variable = |ty: &Type| Variable { name: "x".into(), ty: ty.clone() };
        let parameters = self.parameters.iter().map(variable).collect();
        let definition = Definition { symbol: self.symbol.clone(), parameters, body };
        Logic { definition: Some(Arc::new(definition)), ..self }
    }

    pub(crate) fn built_in(self, builtin: Builtin) -> Self {
        let synonym = Some((Head::Builtin(builtin), (0..self.parameters.len()).collect()));
        Logic { synonym, definition: None, ..self }
    }

    /// The operator that stands for it in terms.
    pub(crate) fn head(&self) -> Head {
        self.synonym
            .as_ref()
            .map_or_else(|| Head::Op(self.symbol.clone()), |(head, _)| head.clone())
    }

    pub(crate) fn apply(&self, args: Vec<Expr>, ty: Type) -> Expr {
        let Some((head, order)) = &self.synonym else { return Expr::new(self.head(), args, ty) };
        let mut args: Vec<Option<Expr>> = args.into_iter().map(Some).collect();
        let args = order.iter().filter_map(|&at| args.get_mut(at)?.take());
        let spelling = Spelling { flipped: *order == [1, 0], ..Spelling::default() };
        Expr { spelling, ..Expr::new(head.clone(), args, ty) }
    }

    /// Applied to the locals, in order.
    pub(crate) fn generic_call(&self) -> Expr {
        let local = |(index, ty): (u32, &Type)| Expr::leaf(Head::Local(index), ty.clone());
        self.apply((0..).zip(&self.parameters).map(local).collect(), self.result.clone())
    }

    /// The type of this field in a record of type `record`.
    pub(crate) fn field_type(&self, record: &Type) -> Type {
        self.result.substitute(&|index| record.args().get(index as usize).cloned())
    }

    pub(crate) fn project(&self, record: Expr) -> Expr {
        let ty = self.field_type(&record.ty);
        self.apply(vec![record], ty)
    }

    pub(crate) fn is_mutable_field(&self) -> bool {
        matches!(self.role, Role::Field { mutable: true, .. })
    }
}

/// A variable of a module.
#[derive(Clone, Debug)]
pub(crate) struct Global {
    pub symbol: Symbol,
    pub ty: Type,
    pub by_ref: bool,
    pub ghost: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Exception {
    pub symbol: Symbol,
    pub payload: Type,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    /// `None` for `()`, which is no argument of the contract.
    pub name: Option<Name>,
    pub ty: Type,
    pub ghost: bool,
    pub by_ref: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Root {
    Parameter(usize),
    Global(Symbol),
    /// A parameter of a function whose body is being read, by its number in the typer.
    Variable(u32),
}

/// A variable, and the fields that lead from it to a part of its value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub root: Root,
    pub path: Vec<Symbol>,
}

impl Place {
    pub(crate) fn joined(&self, path: &[Symbol]) -> Place {
        Place { root: self.root.clone(), path: [&self.path, path].concat() }
    }

    /// Whether `other` is this place or lies below it.
    pub(crate) fn holds(&self, other: &Place) -> bool {
        self.root == other.root && other.path.starts_with(&self.path)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Effects {
    /// Whatever is at or below these places may change, and nothing else does.
    pub writes: Vec<Place>,
    /// The mutable global variables that it reads or writes.
    pub globals: Vec<Symbol>,
    /// The result may share memory with these.
    pub shares: Vec<Place>,
    pub raises: Vec<Symbol>,
    /// Why3 finds the same `writes`. Otherwise this may list more.
    pub is_exact: bool,
    pub diverges: bool,
    pub partial: bool,
}

/// A `let` or a `val` that can be called.
#[derive(Clone, Debug)]
pub(crate) struct Routine {
    pub symbol: Symbol,
    pub parameters: Vec<Parameter>,
    pub result: Type,
    /// For each part of a tuple, or for the whole result.
    pub ghost_results: Vec<bool>,
    pub generics: u32,
    pub ghost: bool,
    pub effects: Effects,
    /// The symbol of the logic that a `let function` or a `val function` also declares.
    pub logic: Option<Arc<Logic>>,
    /// Its result as a term over its named parameters, if its contract gives one.
    pub value: Option<Expr>,
    pub has_precondition: bool,
}

impl Routine {
    /// The parameters that are inputs of the contract, which come first in it.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().filter(|parameter| parameter.name.is_some())
    }

    pub(crate) fn is_ghost_result(&self, part: usize) -> bool {
        let flag = if let [whole] = &self.ghost_results[..] {
            Some(whole)
        } else {
            self.ghost_results.get(part)
        };
        self.ghost || flag == Some(&true)
    }
}
