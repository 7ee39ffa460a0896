//! The tree. Terms and program expressions share one type.

use specmatch_engine::{BinderKind, Name, Span};

use crate::fault::Fault;

/// A name under its scopes. An operator is spelt as in its declaration: `(+)`, `(-_)`, `([])`.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub scopes: Vec<Name>,
    pub name: Name,
    pub span: Span,
}

impl Path {
    pub(crate) fn bare(name: impl Into<Name>, span: Span) -> Path {
        Path { scopes: Vec::new(), name: name.into(), span }
    }

    pub(crate) fn is(&self, name: &str) -> bool {
        self.scopes.is_empty() && *self.name == *name
    }
}

impl std::fmt::Display for Path {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.scopes.iter().try_for_each(|scope| write!(f, "{scope}."))?;
        f.write_str(&self.name)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Ty {
    Variable(Name),
    Named(Path, Vec<Ty>),
    Tuple(Vec<Ty>),
    Arrow(Box<Ty>, Box<Ty>),
    Scoped(Path, Box<Ty>),
}

#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Wild,
    Variable { name: Name, by_ref: bool },
    Constructor(Path, Vec<Pattern>),
    Tuple(Vec<Pattern>),
    Record(Vec<(Path, Pattern)>),
    As(Box<Pattern>, Name),
    Or(Vec<Pattern>),
    Cast(Box<Pattern>, Ty),
    Scoped(Path, Box<Pattern>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Parameter {
    pub name: Option<Name>,
    pub ty: Option<Ty>,
    pub ghost: bool,
    /// `(ref x: t)`: a reference that reads as its contents. `ty` is the type of the contents.
    pub by_ref: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Connective {
    And,
    Or,
    Implies,
    /// A chain: each operand is equivalent to the next.
    Iff,
    /// `by` or `so`: the first operand, with a hint for the prover.
    Hint,
}

#[derive(Clone, Debug)]
pub(crate) enum Literal {
    Integer { negative: bool, digits: String },
    Real { negative: bool, digits: String },
    Text(String),
    Bool(bool),
}

#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TermKind {
    Name(Path),
    /// `&x`
    Reference(Path),
    Literal(Literal),
    /// `_` or `?x` in a search pattern.
    Wildcard(Option<Name>),
    Apply(Box<Term>, Vec<Term>),
    /// A prefix or bracket operator, or a field.
    Operator(Path, Vec<Term>),
    /// Operators of one level, grouped to the left.
    Infix(Box<Term>, Vec<(Path, Term)>),
    /// Comparisons.
    Chain(Box<Term>, Vec<(Path, Term)>),
    Connect(Connective, Vec<Term>),
    Not(Box<Term>),
    Old(Box<Term>),
    If(Box<[Term; 3]>),
    /// Also `let` and `try`. The last part holds the exception handlers.
    Match(Box<Term>, Vec<(Pattern, Term)>, Vec<(Pattern, Term)>),
    Bind(BinderKind, Vec<Parameter>, Box<Term>),
    Tuple(Vec<Term>),
    Record(Option<Box<Term>>, Vec<(Path, Term)>),
    Cast(Box<Term>, Ty),
    Scoped(Path, Box<Term>),
    /// What has no counterpart in the model, by name.
    Unsupported(&'static str),

    Sequence(Vec<Term>),
    Assign(Box<Term>, Box<Term>),
    Local(Vec<Function>, Box<Term>),
    /// A loop with its counter, its bounds or test, and its body.
    Loop(Option<Name>, Vec<Term>, Box<Term>),
    /// `raise`, `break`, `continue` or `absurd`.
    Escape(Option<Box<Term>>),
    Return(Box<Term>),
    /// `pure { … }` or `{ f }`: logic inside a program.
    Pure(Box<Term>),
    Any(Ty),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Spec {
    pub requires: Vec<Term>,
    /// One list of cases for each `ensures` or `returns`. `ensures` has no pattern.
    pub ensures: Vec<Vec<(Option<Pattern>, Term)>>,
    pub raises: Vec<Raise>,
    pub reads: Vec<Term>,
    pub writes: Vec<Term>,
    pub aliases: Vec<(Term, Term)>,
    /// Where the `reads` and `writes` clauses stand.
    pub effect_clauses: Vec<Span>,
    pub raises_clauses: Vec<Span>,
    pub diverges: Option<Span>,
}

/// What one `raises` clause says of one exception.
#[derive(Clone, Debug)]
pub(crate) struct Raise {
    pub exception: Path,
    pub cases: Vec<(Pattern, Term)>,
    /// The text of each case, from the exception's name on.
    pub spans: Vec<Span>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    #[default]
    Program,
    /// `function` or `constant`: also a symbol of the logic.
    Function,
    Predicate,
    Lemma,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Returned {
    pub ty: Option<Ty>,
    /// The names that `: (q: int, r: int)` gives.
    pub names: Option<Pattern>,
    /// For each part of a tuple, or for the whole.
    pub ghost: Vec<bool>,
}

/// A `let` or a `val`.
#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub name: Path,
    pub purpose: Purpose,
    pub ghost: bool,
    pub partial: Option<Span>,
    pub by_ref: bool,
    pub recursive: bool,
    pub parameters: Vec<Parameter>,
    pub returned: Returned,
    pub spec: Spec,
    pub body: Option<Term>,
    /// Where the result type ends.
    pub signature_end: u32,
}

#[derive(Debug)]
pub(crate) struct Field {
    pub name: Path,
    pub ty: Ty,
    pub mutable: bool,
    pub ghost: bool,
}

#[derive(Debug)]
pub(crate) enum TypeBody {
    Alias(Ty),
    /// An abstract type is a record with no fields.
    Record(Vec<Field>),
    Variants(Vec<(Path, Vec<Parameter>)>),
    Range(Box<[Term; 2]>),
    Float,
}

#[derive(Debug)]
pub(crate) struct TypeDeclaration {
    pub name: Path,
    pub parameters: Vec<Name>,
    pub mutable: bool,
    /// `abstract`: its fields are ghost.
    pub hidden: bool,
    pub body: TypeBody,
    pub invariants: Vec<Term>,
}

/// A `constant`, `function`, `predicate` or `inductive`.
#[derive(Debug)]
pub(crate) struct LogicDeclaration {
    pub name: Path,
    pub parameters: Vec<Parameter>,
    pub result: Option<Ty>,
    pub body: Option<Term>,
    pub rules: Vec<(Path, Term)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    Axiom,
    Lemma,
    Goal,
}

#[derive(Debug)]
pub(crate) enum Substitution {
    Type(Path, Vec<Name>, Ty),
    Logic(Path, Path),
    Program(Path, Path),
    Exception(Path, Path),
    /// With no name, it applies to every axiom.
    Claim(Claim, Option<Path>),
}

/// A `use` or a `clone`. The scopes of `module` spell its file.
#[derive(Debug)]
pub(crate) struct Import {
    pub module: Path,
    /// The scope that receives its names. `export` has none.
    pub scope: Option<Name>,
    /// Whether the names are also visible unqualified.
    pub opened: bool,
    pub substitutions: Option<Vec<Substitution>>,
}

#[derive(Debug)]
pub(crate) enum DeclarationKind {
    Types(Vec<TypeDeclaration>),
    Logic(Vec<LogicDeclaration>),
    Claim(Claim, Path, Term),
    Functions(Vec<Function>),
    Exception(Path, Option<Ty>),
    Imports(Vec<Import>),
    Open(Path),
    Scope {
        name: Name,
        opened: bool,
        declarations: Vec<Declaration>,
    },
    /// A `meta` about one function.
    Meta(Name, Path),
    Ignored,
    /// `names` are those that it may have declared; `None` if that could be any.
    Broken {
        fault: Fault,
        title: Name,
        names: Option<Vec<Name>>,
    },
}

#[derive(Debug)]
pub(crate) struct Declaration {
    pub kind: DeclarationKind,
    pub span: Span,
    pub doc: Option<Span>,
}

#[derive(Debug)]
pub(crate) struct Module {
    pub name: Name,
    pub declarations: Vec<Declaration>,
}
