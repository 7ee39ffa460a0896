//! The syntax tree. Names, numbers and spellings are read from the source through their spans.

use crate::{Kind, Span};

/// A declaration, or a member of a template, a group or a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    pub keyword: Kind,
    /// From the keyword to the last token.
    pub span: Span,
    /// The space before the keyword, for [`crate::documentation`].
    pub doc: Span,
    pub name: Span,
    pub type_parameters: Vec<Span>,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    Import,
    /// `type`, and what it stands for if it is an alias.
    Type(Option<Type>),
    /// `op`, `param` and `def`.
    Function(Function),
    /// `component`, `needs` and `spec`. Also `lemma` and `goal`, whose statement is the one `post`.
    Contract(Contract),
    /// `template`, `group` and `rule`.
    Block(Block),
    /// `match` and `unify`.
    Problem(Problem),
    /// Nothing after the name could be read.
    Broken,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub parameters: Vec<Parameter>,
    pub result: Type,
    /// The words in square brackets.
    pub laws: Vec<Span>,
    /// What follows the `=` of a `def`.
    pub body: Option<Expr>,
}

/// Only a `def` must name its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub name: Option<Span>,
    pub ty: Type,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Contract {
    pub arguments: Vec<Argument>,
    /// Those that could be read, in source order.
    pub clauses: Vec<Clause>,
    pub by: Vec<By>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Argument {
    pub is_output: bool,
    pub name: Span,
    pub ty: Type,
}

/// `pre`, `post`, `body` or `given`, and its expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    pub keyword: Kind,
    pub span: Span,
    pub expr: Expr,
}

/// `by Name<types>(arguments) { name = value, … }`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct By {
    pub span: Span,
    pub name: Span,
    pub types: Option<Vec<Type>>,
    pub arguments: Option<Vec<Expr>>,
    pub values: Vec<(Span, Expr)>,
    /// The word `proved` at the end.
    pub proved: Option<Span>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Block {
    /// The words after a rule's `modulo`.
    pub modulo: Vec<Span>,
    pub items: Vec<Item>,
    pub given: Vec<Clause>,
    /// A rule's `from` and `to` parts, in source order.
    pub schemes: Vec<Scheme>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scheme {
    /// `From` or `To`.
    pub keyword: Kind,
    pub span: Span,
    pub content: SchemeContent,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SchemeContent {
    Expr(Expr),
    /// One or more.
    Defs(Vec<Item>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub variables: Vec<Variable>,
    /// The theory, then its options.
    pub modulo: Vec<Span>,
    pub equations: Vec<(Expr, Expr)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: Span,
    pub ty: Option<Type>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    pub span: Span,
    pub kind: TypeKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeKind {
    Named(Span, Vec<Type>),
    /// Two or more.
    Tuple(Vec<Type>),
    /// The argument types, then the result type.
    Function(Vec<Type>),
    Hole,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    /// Possibly qualified by a module.
    Name,
    /// `?x`. The span includes the mark.
    Unknown,
    Hole,
    Integer,
    Bool(bool),
    /// `Not` or `Minus`.
    Prefix(Kind, Box<Expr>),
    /// Operands with operators of one precedence between them. `==>` groups to the right,
    /// comparisons are conjoined and the others group to the left. There is at least one link.
    Chain(Box<Expr>, Vec<Link>),
    /// The function, then its arguments.
    Call(Vec<Expr>),
    Index(Box<[Expr; 2]>),
    Paren(Box<Expr>),
    /// `(e: T)`
    Typed(Box<Expr>, Box<Type>),
    /// Two or more.
    Tuple(Vec<Expr>),
    Set(Vec<Expr>),
    Seq(Vec<Expr>),
    /// `⟨f, g⟩`
    Pair(Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    /// `Forall`, `Exists`, `Fun`, or `OpenBrace` for `{x | p}`.
    Bind(Kind, Vec<Variable>, Box<Expr>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub operator: Kind,
    /// The operator's.
    pub span: Span,
    pub operand: Expr,
}

impl Expr {
    /// The expression inside any parentheses.
    pub fn bare(&self) -> &Expr {
        let mut expr = self;
        while let ExprKind::Paren(inner) = &expr.kind {
            expr = inner;
        }
        expr
    }

    /// This expression and all below it, parents first.
    pub fn nodes(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|node| pending.extend(node.children())))
    }

    /// Those of a chain, or else none.
    pub fn links(&self) -> &[Link] {
        match &self.kind {
            ExprKind::Chain(_, links) => links,
            _ => &[],
        }
    }

    /// The expressions directly below, left to right.
    pub fn children(&self) -> impl Iterator<Item = &Expr> {
        use ExprKind::*;
        let (direct, links): (&[Expr], &[Link]) = match &self.kind {
            Name | Unknown | Hole | Integer | Bool(_) => (&[], &[]),
            Prefix(_, only) | Paren(only) | Typed(only, _) | Bind(_, _, only) => {
                (std::slice::from_ref(only), &[])
            }
            Chain(first, links) => (std::slice::from_ref(first), links),
            Call(all) | Tuple(all) | Set(all) | Seq(all) => (all, &[]),
            Index(both) | Pair(both) => (&both[..], &[]),
            If(parts) => (&parts[..], &[]),
        };
        direct.iter().chain(links.iter().map(|link| &link.operand))
    }
}

impl Item {
    /// Its outermost expressions, without those of its members.
    pub fn expressions(&self) -> Vec<&Expr> {
        let mut all = Vec::new();
        match &self.content {
            Content::Function(function) => all.extend(&function.body),
            Content::Contract(contract) => {
                all.extend(contract.clauses.iter().map(|clause| &clause.expr));
                for by in &contract.by {
                    all.extend(by.arguments.iter().flatten());
                    all.extend(by.values.iter().map(|(_, value)| value));
                }
            }
            Content::Block(block) => {
                all.extend(block.given.iter().map(|clause| &clause.expr));
                all.extend(block.schemes.iter().filter_map(|scheme| match &scheme.content {
                    SchemeContent::Expr(expr) => Some(expr),
                    SchemeContent::Defs(_) => None,
                }));
            }
            Content::Problem(problem) => {
                all.extend(problem.equations.iter().flat_map(|(left, right)| [left, right]));
            }
            Content::Import | Content::Type(_) | Content::Broken => {}
        }
        all
    }
}

impl Block {
    /// The members, then the `def`s of a rule's schemes.
    pub fn all_items(&self) -> impl Iterator<Item = &Item> {
        let defs = self.schemes.iter().flat_map(|scheme| match &scheme.content {
            SchemeContent::Defs(defs) => &defs[..],
            SchemeContent::Expr(_) => &[],
        });
        self.items.iter().chain(defs)
    }
}
