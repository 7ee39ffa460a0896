//! Typed expressions: what front ends produce, libraries store and printers read.
//!
//! An expression owns everything that it needs, so it can outlive the analysis that made it.
//! It keeps the order and spelling of its source; the laws apply only once it is interned.

use std::sync::Arc;

use crate::{Builtin, Laws, Name, Symbol, Type};

/// A byte range, counted from an origin that the front end chooses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

/// How a node was written, where several notations mean the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Spelling {
    /// `∧` rather than `&&`.
    pub unicode: bool,
    /// `Less[b, a]` was written `a > b`, or `LessEqual[b, a]` was written `a >= b`.
    pub flipped: bool,
    /// The short form: `a != b` or `a !in s` on `Not`, `a < b < c` on `And`, `{a, b}` on `Union`,
    /// `[a, b]` on `Concat`, and an operator's bare name on the `Lambda` that applies it.
    pub contracted: bool,
    /// `==` on `Equal`, or written variable types on a binder.
    pub verbose: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: Name,
    pub ty: Type,
}

/// A template's parameter or a problem's `?F`. It is always applied to all its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Unknown {
    pub name: Name,
    pub arguments: Vec<Type>,
    pub result: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum BinderKind {
    Forall,
    Exists,
    Lambda,
    /// `{x: T | p}`
    SetOf,
}

/// Binds one or more variables in the node's one argument. The last has index 0.
/// `forall x, y` and `forall x :: forall y` intern alike; nested lambdas do not.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binder {
    pub kind: BinderKind,
    pub variables: Vec<Variable>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    /// An associative operator takes two or more arguments, nested or not.
    Builtin(Builtin),
    Op(Symbol),
    /// Decimal digits with no sign and no leading zero.
    Integer(Arc<String>),
    /// The enclosing declaration's argument or variable at this position.
    Local(u32),
    /// A de Bruijn index.
    Bound(u32),
    /// The enclosing declaration's parameter or unknown at this position.
    Unknown(u32),
    Bind(Arc<Binder>),
    /// `_`. Once interned, it equals only a copy of itself with the same span.
    Hole,
}

impl Head {
    pub fn laws(&self) -> Laws {
        match self {
            Head::Builtin(builtin) => builtin.laws(),
            Head::Op(symbol) => symbol.laws(),
            _ => Laws::FREE,
        }
    }

    /// How many variables it binds in its arguments.
    pub fn binds(&self) -> u32 {
        match self {
            Head::Bind(binder) => binder.variables.len() as u32,
            _ => 0,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr {
    pub head: Head,
    pub args: Box<[Expr]>,
    pub ty: Type,
    pub span: Span,
    pub spelling: Spelling,
}

impl Expr {
    pub fn new(head: Head, args: impl IntoIterator<Item = Expr>, ty: Type) -> Self {
        let args = args.into_iter().collect();
        Expr { head, args, ty, span: Span::default(), spelling: Spelling::default() }
    }

    pub fn leaf(head: Head, ty: Type) -> Self {
        Expr::new(head, [], ty)
    }

    /// A built-in operator with a Boolean result.
    pub fn formula(builtin: Builtin, args: impl IntoIterator<Item = Expr>) -> Self {
        Expr::new(Head::Builtin(builtin), args, Type::bool())
    }

    /// `true` for no parts, and the part itself for one.
    pub fn conjunction(parts: impl IntoIterator<Item = Expr>) -> Self {
        let mut parts: Vec<Expr> = parts.into_iter().collect();
        match parts.len() {
            0 => Expr::formula(Builtin::True, []),
            1 => parts.remove(0),
            _ => Expr::formula(Builtin::And, parts),
        }
    }

    /// `body` under a binder, or `body` itself if there are no variables.
    pub fn bind(kind: BinderKind, variables: Vec<Variable>, body: Expr) -> Self {
        let types = variables.iter().map(|variable| variable.ty.clone());
        let ty = match kind {
            _ if variables.is_empty() => return body,
            BinderKind::Forall | BinderKind::Exists => Type::bool(),
            BinderKind::Lambda => Type::function(types, body.ty.clone()),
            BinderKind::SetOf => Type::new(crate::TypeHead::Set, types),
        };
        Expr::new(Head::Bind(Arc::new(Binder { kind, variables })), [body], ty)
    }

    pub fn is(&self, builtin: Builtin) -> bool {
        matches!(self.head, Head::Builtin(own) if own == builtin)
    }

    /// The same node over other arguments.
    pub fn with_args(&self, args: impl IntoIterator<Item = Expr>) -> Expr {
        let args = args.into_iter().collect();
        Expr { head: self.head.clone(), args, ty: self.ty.clone(), ..*self }
    }

    /// This node and all below it, parents first, left to right.
    pub fn nodes(&self) -> impl Iterator<Item = &Expr> {
        let mut pending: smallvec::SmallVec<[&Expr; 16]> = smallvec::smallvec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.args.iter().rev());
            Some(node)
        })
    }

    /// The arguments, with nested uses of the same associative operator opened.
    pub fn operands(&self) -> Vec<&Expr> {
        if !self.head.laws().assoc {
            return self.args.iter().collect();
        }
        self.parts_under(&self.head)
    }

    /// The conjuncts in source order. `true` has none.
    pub fn conjuncts(&self) -> Vec<&Expr> {
        let mut parts = self.parts_under(&Head::Builtin(Builtin::And));
        parts.retain(|part| !part.is(Builtin::True));
        parts
    }

    fn parts_under(&self, head: &Head) -> Vec<&Expr> {
        let (mut parts, mut pending) = (Vec::new(), vec![self]);
        while let Some(node) = pending.pop() {
            if node.head == *head {
                pending.extend(node.args.iter().rev());
            } else {
                parts.push(node);
            }
        }
        parts
    }

    /// Rebuilds the tree from the leaves up. `change` sees each rebuilt node and the number of
    /// variables bound above it.
    pub fn rewrite(&self, change: &mut impl FnMut(Expr, u32) -> Expr) -> Expr {
        self.rewrite_at(0, change)
    }

    fn rewrite_at(&self, depth: u32, change: &mut impl FnMut(Expr, u32) -> Expr) -> Expr {
        let inner = depth + self.head.binds();
        let node = self.with_args(self.args.iter().map(|arg| arg.rewrite_at(inner, change)));
        change(node, depth)
    }

    /// The same expression, moved under `amount` more bound variables.
    pub fn shifted(&self, amount: u32) -> Expr {
        self.rewrite(&mut |node, depth| match node.head {
            Head::Bound(index) if index >= depth => {
                Expr { head: Head::Bound(index + amount), ..node }
            }
            _ => node,
        })
    }

    /// The body of a binder, with `values` in place of the binder's variables.
    pub fn open(&self, values: &[Expr]) -> Expr {
        let count = values.len() as u32;
        self.rewrite(&mut |node, depth| match node.head {
            Head::Bound(index) if index >= depth + count => {
                Expr { head: Head::Bound(index - count), ..node }
            }
            Head::Bound(index) if index >= depth => {
                values[(count - 1 - (index - depth)) as usize].shifted(depth)
            }
            _ => node,
        })
    }

    /// Applies the value of an unknown. A lambda is reduced; any other function is called.
    pub fn apply(&self, args: &[Expr], result: &Type) -> Expr {
        match &self.head {
            _ if args.is_empty() => self.clone(),
            Head::Bind(binder) if binder.variables.len() == args.len() => self.args[0].open(args),
            Head::Hole => Expr { ty: result.clone(), ..self.clone() },
            _ => {
                let args = [self].into_iter().chain(args).cloned();
                Expr::new(Head::Builtin(Builtin::Call), args, result.clone())
            }
        }
    }

    /// Replaces type parameters, locals and unknowns at once. Where there is no value, the
    /// original stays. The values themselves are not searched for more to replace.
    pub fn instantiate(
        &self,
        types: &[Option<Type>],
        locals: &[Option<Expr>],
        unknowns: &[Option<Expr>],
    ) -> Expr {
        let type_value = |index: u32| types.get(index as usize).cloned().flatten();
        self.rewrite(&mut |mut node, depth| {
            node.ty = node.ty.substitute(&type_value);
            let value = match &mut node.head {
                Head::Local(index) => locals.get(*index as usize),
                Head::Unknown(index) => unknowns.get(*index as usize),
                Head::Bind(binder) => {
                    for variable in &mut Arc::make_mut(binder).variables {
                        variable.ty = variable.ty.substitute(&type_value);
                    }
                    None
                }
                _ => None,
            };
            match value {
                Some(Some(value)) => value.shifted(depth).apply(&node.args, &node.ty),
                _ => node,
            }
        })
    }
}
