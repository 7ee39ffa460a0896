//! Compares printed terms modulo α, A and C, with nothing of the engine.

use specmatch_syntax::tree::{Expr, ExprKind, Link};
use specmatch_syntax::{Kind, parse_expression};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Term(pub(crate) String, pub(crate) Vec<Term>);

/// The names of the associative and of the commutative operators.
pub(crate) struct Theory {
    assoc: Vec<String>,
    comm: Vec<String>,
}

struct Reader<'a> {
    theory: &'a Theory,
    text: &'a str,
    is_curried: bool,
    bound: Vec<&'a str>,
}

impl Theory {
    pub(crate) fn of(source: &str) -> Theory {
        let with = |law: &str, builtin: &str| {
            let declared = source.lines().filter_map(|line| line.strip_prefix("op "));
            let lawful =
                declared.filter(|line| line.split_once('[').is_some_and(|it| it.1.contains(law)));
            let names = lawful.filter_map(|line| line.split(['(', '<']).next());
            names
                .chain("&& || <==> + * union inter".split(' '))
                .chain([builtin])
                .map(Into::into)
                .collect()
        };
        Theory { assoc: with("assoc", "++"), comm: with("comm", "=") }
    }

    /// If curried, `f(a, b)` is `f(a)(b)`.
    pub(crate) fn read(&self, text: &str, is_curried: bool) -> Term {
        let parsed = parse_expression(text);
        assert!(text.is_ascii() && parsed.errors.is_empty(), "`{text}` does not parse as ASCII");
        Reader { theory: self, text, is_curried, bound: Vec::new() }.term(&parsed.tree.unwrap())
    }

    fn apply(&self, name: &str, args: impl IntoIterator<Item = Term>) -> Term {
        let is_assoc = self.assoc.iter().any(|own| own == name);
        let opened = |arg: Term| if is_assoc && arg.0 == name { arg.1 } else { vec![arg] };
        let mut args: Vec<Term> = args.into_iter().flat_map(opened).collect();
        if self.comm.iter().any(|own| own == name) {
            args.sort();
        }
        if is_assoc && args.len() == 1 { args.remove(0) } else { Term(name.into(), args) }
    }

    fn infix(&self, operator: Kind, left: Term, right: Term) -> Term {
        match operator {
            Kind::Greater => self.infix(Kind::Less, right, left),
            Kind::GreaterEqual => self.infix(Kind::LessEqual, right, left),
            Kind::NotEqual => self.apply("!", [self.infix(Kind::Equal, left, right)]),
            Kind::NotIn => self.apply("!", [self.infix(Kind::In, left, right)]),
            _ => self.apply(operator.spelling(), [left, right]),
        }
    }
}

impl Reader<'_> {
    fn all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Term> {
        exprs.into_iter().map(|expr| self.term(expr)).collect()
    }

    fn term(&mut self, expr: &Expr) -> Term {
        let (theory, text) = (self.theory, expr.span.text(self.text));
        let units = |parts: Vec<Term>, join: &str| {
            theory
                .apply(join, parts.into_iter().map(|part| Term(format!("{join} unit"), vec![part])))
        };
        match &expr.kind {
            ExprKind::Name if self.bound.contains(&text) => {
                let index = self.bound.iter().rev().position(|name| *name == text).unwrap();
                Term(format!("#{index}"), Vec::new())
            }
            ExprKind::Paren(inner) | ExprKind::Typed(inner, _) => self.term(inner),
            ExprKind::Prefix(operator, inner) => {
                theory.apply(operator.spelling(), [self.term(inner)])
            }
            ExprKind::Chain(first, links) => self.chain(first, links),
            ExprKind::Call(parts) => {
                let mut args = self.all(parts);
                match args.remove(0) {
                    Term(name, none)
                        if none.is_empty() && !self.is_curried && !name.starts_with('#') =>
                    {
                        theory.apply(&name, args)
                    }
                    head => args.into_iter().fold(head, |f, arg| Term("call".into(), vec![f, arg])),
                }
            }
            ExprKind::Set(parts) if !parts.is_empty() => units(self.all(parts), "union"),
            ExprKind::Seq(parts) if !parts.is_empty() => units(self.all(parts), "++"),
            ExprKind::Bind(kind, variables, body) => {
                self.bound.extend(variables.iter().map(|variable| variable.name.text(self.text)));
                let body = self.term(body);
                self.bound.truncate(self.bound.len() - variables.len());
                variables.iter().fold(body, |body, _| Term(kind.spelling().into(), vec![body]))
            }
            ExprKind::Index(_) => Term("index".into(), self.all(expr.children())),
            ExprKind::Tuple(_) | ExprKind::Pair(_) => {
                Term("tuple".into(), self.all(expr.children()))
            }
            ExprKind::If(_) => Term("if".into(), self.all(expr.children())),
            _ => Term(text.into(), Vec::new()),
        }
    }

    fn chain(&mut self, first: &Expr, links: &[Link]) -> Term {
        let (theory, operator) = (self.theory, links[0].operator);
        let operands = self.all([first].into_iter().chain(links.iter().map(|link| &link.operand)));
        if operator.is_comparison() {
            let compare = |(link, pair): (&Link, &[Term])| {
                theory.infix(link.operator, pair[0].clone(), pair[1].clone())
            };
            return theory.apply("&&", links.iter().zip(operands.windows(2)).map(compare));
        }
        let mut operands = operands.into_iter();
        if operator == Kind::Implies {
            return operands
                .rev()
                .reduce(|right, left| theory.infix(operator, left, right))
                .unwrap();
        }
        let first = operands.next().unwrap();
        links
            .iter()
            .zip(operands)
            .fold(first, |left, (link, it)| theory.infix(link.operator, left, it))
    }
}
