//! What a front end lowers its declarations to.

use std::borrow::Cow;
use std::sync::Arc;

use specmatch_engine::{BinderKind, Builtin, Expr, Head, Name, Symbol, Type, Unknown, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    In,
    Out,
    /// An output that is the final state of the input at this position. It pairs only with
    /// another such output, and their inputs then pair too.
    Updates(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Argument {
    pub name: Name,
    pub ty: Type,
    pub mode: Mode,
}

impl Argument {
    pub fn is_input(&self) -> bool {
        self.mode == Mode::In
    }
}

/// `Head::Local(i)` in a clause is `arguments[i]`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Contract {
    pub arguments: Vec<Argument>,
    pub pre: Vec<Expr>,
    pub post: Vec<Expr>,
}

impl Contract {
    /// The contract of a closed formula: its `forall` variables are the inputs, its hypotheses the
    /// `pre` and its conclusion the `post`, however they alternate.
    pub fn statement(formula: &Expr) -> Contract {
        Contract::default().concluding(formula.clone())
    }

    /// The same arguments and `pre`, extended by the variables and hypotheses of `formula`, whose
    /// conclusion is the only `post`.
    pub(crate) fn concluding(&self, mut formula: Expr) -> Contract {
        let (mut arguments, mut pre) = (self.arguments.clone(), self.pre.clone());
        loop {
            formula = match &formula.head {
                Head::Bind(binder) if binder.kind == BinderKind::Forall => {
                    let mut locals = Vec::new();
                    for Variable { mut name, ty } in binder.variables.iter().cloned() {
                        while arguments.iter().any(|argument| argument.name == name) {
                            name = format!("{name}'").into();
                        }
                        locals.push(Expr::leaf(Head::Local(arguments.len() as u32), ty.clone()));
                        arguments.push(Argument { name, ty, mode: Mode::In });
                    }
                    formula.args[0].open(&locals)
                }
                Head::Builtin(Builtin::Implies) => {
                    let mut sides = formula.args.into_vec();
                    pre.push(sides.remove(0));
                    sides.remove(0)
                }
                _ => return Contract { arguments, pre, post: vec![formula] },
            };
        }
    }

    pub(crate) fn input_count(&self) -> usize {
        self.arguments.iter().filter(|argument| argument.is_input()).count()
    }

    pub(crate) fn output_count(&self) -> usize {
        self.arguments.len() - self.input_count()
    }

    pub(crate) fn is_output(&self, expr: &Expr) -> bool {
        matches!(expr.head, Head::Local(index) if !self.arguments[index as usize].is_input())
    }

    pub fn pre_conjuncts(&self) -> impl Iterator<Item = &Expr> {
        self.pre.iter().flat_map(Expr::conjuncts)
    }

    pub fn post_conjuncts(&self) -> impl Iterator<Item = &Expr> {
        self.post.iter().flat_map(Expr::conjuncts)
    }

    pub fn clauses(&self) -> impl Iterator<Item = &Expr> {
        self.pre.iter().chain(&self.post)
    }
}

/// What the components of a template share. `Head::Unknown(i)` is `parameters[i]`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Template {
    pub name: Name,
    pub doc: String,
    /// How many of each component's type parameters, from the first, are the template's.
    pub type_parameter_count: usize,
    pub parameters: Vec<Unknown>,
    /// Conditions on the parameters, as closed formulas.
    pub given: Vec<Expr>,
    pub needs: Vec<Need>,
}

/// Something that the user of a template must supply in turn.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Need {
    /// How a `body` calls it: with its inputs, giving its output or a tuple of them.
    pub symbol: Symbol,
    pub doc: String,
    pub contract: Contract,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EntryKind {
    Component,
    Lemma,
}

/// A component or a lemma of a library.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    /// As shown and cited: `prepend`, `Cases.cases`, `array.Array.blit`.
    pub name: Name,
    /// The front end's key for the file or module that declares it.
    pub module: Name,
    pub kind: EntryKind,
    pub doc: String,
    /// The template's, then the component's own.
    pub type_parameters: Vec<Name>,
    /// One `Arc` for all the components of a template.
    pub template: Option<Arc<Template>>,
    pub contract: Contract,
    /// Each does as well as the `pre` of the contract.
    pub other_preconditions: Box<[Vec<Expr>]>,
    pub body: Option<Expr>,
}

impl Entry {
    /// Its contract, and then the same with each other precondition.
    pub fn contracts(&self) -> impl Iterator<Item = Cow<'_, Contract>> {
        let with =
            |pre: &Vec<Expr>| Cow::Owned(Contract { pre: pre.clone(), ..self.contract.clone() });
        [Cow::Borrowed(&self.contract)].into_iter().chain(self.other_preconditions.iter().map(with))
    }

    /// The clauses of all its contracts.
    pub fn clauses(&self) -> impl Iterator<Item = &Expr> {
        self.contract.clauses().chain(self.other_preconditions.iter().flatten())
    }

    pub fn parameters(&self) -> &[Unknown] {
        self.template.as_ref().map_or(&[], |template| &template.parameters)
    }
}

/// A spec or a goal. Its own type parameters are fixed, opaque types.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Query {
    pub name: Name,
    pub type_parameters: Vec<Name>,
    pub contract: Contract,
    /// A goal, whose contract came from [`Contract::statement`].
    pub is_goal: bool,
}

/// Specs to be matched against one template with one instantiation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Group {
    pub name: Name,
    pub members: Vec<Arc<Query>>,
}

/// A `def`. `Head::Local(i)` in the body is `parameters[i]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Definition {
    pub symbol: Symbol,
    pub parameters: Vec<Variable>,
    pub body: Expr,
}

/// Values for an entry, in the terms of a query: `Head::Local` and `TypeHead::Parameter` in them
/// are the query's. `None` is a value that the match leaves open.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Instantiation {
    /// By position in `Entry::type_parameters`.
    pub types: Vec<Option<Type>>,
    /// By position in the entry's `Contract::arguments`.
    pub arguments: Vec<Option<Expr>>,
    /// By position in `Entry::parameters`. One that takes arguments has a function as its value.
    pub parameters: Vec<Option<Expr>>,
}

impl Instantiation {
    /// An expression of the entry, in the terms of the query. What is open becomes a hole.
    pub fn apply(&self, expr: &Expr) -> Expr {
        let is_open = |values: &[Option<Expr>], index: u32| {
            values.get(index as usize).is_none_or(Option::is_none)
        };
        let with_holes = expr.rewrite(&mut |node, _| match node.head {
            Head::Local(index) if is_open(&self.arguments, index) => {
                Expr::leaf(Head::Hole, node.ty)
            }
            Head::Unknown(index) if is_open(&self.parameters, index) => {
                Expr::leaf(Head::Hole, node.ty)
            }
            Head::Hole => Expr::leaf(Head::Hole, node.ty),
            _ => node,
        });
        let types: Vec<_> =
            self.types.iter().map(|ty| ty.clone().or_else(|| Some(Type::open()))).collect();
        with_holes.instantiate(&types, &self.arguments, &self.parameters)
    }

    /// A type of the entry, in the terms of the query.
    pub fn apply_type(&self, ty: &Type) -> Type {
        ty.substitute(&|index| {
            self.types.get(index as usize).cloned().flatten().or_else(|| Some(Type::open()))
        })
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = &Expr> {
        self.arguments.iter().chain(&self.parameters).flatten()
    }
}
