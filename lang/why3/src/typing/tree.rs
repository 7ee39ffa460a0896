//! Terms whose names are resolved and whose types are still being inferred.

use std::rc::Rc;
use std::sync::Arc;

use specmatch_engine::{BinderKind, Builtin, Head, Name, Spelling, Type};

use super::Typer;
use crate::fault::{Fault, MAX_DEPTH, Outcome};
use crate::syntax::ast::Literal;
use crate::theory::{Logic, Routine};

/// The tallest term. A level of the text can become several, through coercions and chains.
pub(super) const MAX_HEIGHT: u32 = 4 * MAX_DEPTH;

#[derive(Clone)]
pub(crate) struct Typed {
    pub node: Rc<Node>,
    pub ty: Type,
    height: u32,
}

pub(crate) enum Node {
    Variable(u32),
    Literal(Literal),
    Head(Head, Spelling, Vec<Typed>),
    Logic(Arc<Logic>, Vec<Typed>),
    /// A call that stands for the routine's `value`.
    Inline(Arc<Routine>, Vec<Typed>),
    Bind(BinderKind, Vec<u32>, Typed),
    Match(Typed, Vec<(Shape, Typed)>),
}

/// A pattern.
pub(crate) enum Shape {
    Any,
    Bind(u32, Name, Box<Shape>),
    Constructor(Arc<Logic>, Vec<Shape>),
    Tuple(Vec<Shape>),
    Fields(Vec<(Arc<Logic>, Shape)>),
    Or(Vec<Shape>),
}

impl Typed {
    pub(crate) fn leaf(node: Node, ty: Type) -> Typed {
        Typed { node: Rc::new(node), ty, height: 0 }
    }
}

impl Typer<'_> {
    pub(crate) fn node(&self, node: Node, ty: Type) -> Outcome<Typed> {
        let below = match &node {
            Node::Variable(_) | Node::Literal(_) => None,
            Node::Head(_, _, args) | Node::Logic(_, args) | Node::Inline(_, args) => {
                args.iter().map(|arg| arg.height).max()
            }
            Node::Bind(_, _, body) => Some(body.height),
            Node::Match(subject, cases) => {
                cases.iter().map(|(_, body)| body.height).chain([subject.height]).max()
            }
        };
        let height = below.map_or(0, |height| height + 1);
        if height > MAX_HEIGHT {
            return Err(Fault::too_deep(self.fuel.span()));
        }
        Ok(Typed { node: Rc::new(node), ty, height })
    }

    pub(crate) fn builtin(&self, builtin: Builtin, args: Vec<Typed>, ty: Type) -> Outcome<Typed> {
        self.node(Node::Head(Head::Builtin(builtin), Spelling::default(), args), ty)
    }

    /// The conjunction that a chain of comparisons stands for.
    pub(super) fn chained(&self, mut links: Vec<Typed>) -> Outcome<Typed> {
        if links.len() == 1 {
            return Ok(links.remove(0));
        }
        let spelling = Spelling { contracted: true, ..Spelling::default() };
        self.node(Node::Head(Head::Builtin(Builtin::And), spelling, links), Type::bool())
    }

    pub(crate) fn tuple(&self, parts: Vec<Typed>) -> Outcome<Typed> {
        let ty =
            Type::new(specmatch_engine::TypeHead::Tuple, parts.iter().map(|part| part.ty.clone()));
        self.builtin(Builtin::Tuple, parts, ty)
    }
}
