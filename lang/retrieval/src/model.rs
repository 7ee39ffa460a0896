//! What a front end lowers its declarations to.

use std::sync::Arc;

use specmatch_engine::{Expr, Name, Symbol, Type, Unknown, Variable};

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
///
/// A lemma or a goal is lowered to no arguments and its whole statement as the one `post`.
/// [`Contract::statement`] does that, and then moves its variables and hypotheses out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Contract {
    pub arguments: Vec<Argument>,
    pub pre: Vec<Expr>,
    pub post: Vec<Expr>,
}

impl Contract {
    /// The contract of a closed formula: its outer `forall` variables are the inputs, its
    /// hypotheses the `pre` and its conclusion the `post`.
    pub fn statement(formula: &Expr) -> Contract {
        let mut contract = Contract { post: vec![formula.clone()], ..Contract::default() };
        while contract.take_variables() {}
        while contract.take_hypothesis() {}
        contract
    }

    /// Turns the variables of a `post` that is one `forall` into inputs.
    pub(crate) fn take_variables(&mut self) -> bool {
        use specmatch_engine::{BinderKind, Head};
        let [Expr { head: Head::Bind(binder), args, .. }] = &self.post[..] else { return false };
        if binder.kind != BinderKind::Forall {
            return false;
        }
        let mut locals = Vec::new();
        for Variable { name, ty } in binder.variables.iter().cloned() {
            locals.push(Expr::leaf(Head::Local(self.arguments.len() as u32), ty.clone()));
            self.arguments.push(Argument { name, ty, mode: Mode::In });
        }
        self.post = vec![args[0].open(&locals)];
        true
    }

    /// Turns the hypothesis of a `post` that is one implication into a `pre`.
    pub(crate) fn take_hypothesis(&mut self) -> bool {
        if !matches!(&self.post[..], [only] if only.is(specmatch_engine::Builtin::Implies)) {
            return false;
        }
        self.post = self.post.remove(0).args.into_vec();
        self.pre.push(self.post.remove(0));
        true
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
    pub body: Option<Expr>,
}

impl Entry {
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
        use specmatch_engine::Head;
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
            _ => node,
        });
        with_holes.instantiate(&self.types, &self.arguments, &self.parameters)
    }
}
