//! Terms as text.

use specmatch_engine::{Binder, BinderKind, Builtin, Expr, Head};

use super::operator::notation;
use super::{Dialect, Piece, Printer};
use crate::library::without_laws;
use crate::reader::prelude;
use crate::syntax::level;
use crate::theory::{Logic, Mark, Meaning, Role, Shape, Space, Symbols};

impl Printer<'_> {
    pub(crate) fn term(&self, expr: &Expr, dialect: Dialect) -> String {
        self.whole(expr, dialect).0
    }

    pub(super) fn whole(&self, expr: &Expr, dialect: Dialect) -> Piece {
        self.dialect.set(dialect);
        self.piece(&without_laws(expr), false)
    }

    fn part(&self, expr: &Expr, lowest: u8) -> String {
        self.piece(expr, false).at(lowest)
    }

    fn joined(&self, parts: &[&Expr], separator: &str, lowest: u8) -> String {
        parts.iter().map(|part| self.part(part, lowest)).collect::<Vec<_>>().join(separator)
    }

    /// `is_typed` says that the context fixes the type.
    pub(super) fn piece(&self, expr: &Expr, is_typed: bool) -> Piece {
        match &expr.head {
            Head::Local(at) => self.variable(*at, false),
            Head::Bound(index) => {
                let name = self.bound.borrow().iter().rev().nth(*index as usize).cloned();
                Piece::atom(name.unwrap_or_else(|| self.flawed("_".into())))
            }
            Head::Integer(digits) => Piece::atom(digits.to_string()),
            Head::Hole | Head::Unknown(_) => self.flawed(Piece::atom("_")),
            Head::Bind(binder) => self.binder(binder, &expr.args[0]),
            Head::Builtin(builtin) => self.builtin(*builtin, expr),
            Head::Op(symbol) => {
                match (Mark::of(expr), Mark::literal_text(symbol), self.catalog.logic(symbol)) {
                    (Some(mark), ..) => self.mark(mark, expr),
                    (_, Some(text), _)
                        if [&prelude().real, &prelude().string].contains(&&expr.ty) =>
                    {
                        Piece(
                            text.into(),
                            if text.starts_with('-') { level::PREFIX } else { level::ATOM },
                        )
                    }
                    (_, Some(text), _) => Piece::atom(format!("({text}: {})", self.ty(&expr.ty))),
                    (_, _, Some(logic))
                        if logic.role == Role::Record
                            && *logic.symbol.module() != prelude().module.key =>
                    {
                        self.record(expr)
                    }
                    _ if *symbol == prelude().contents.symbol => self.contents(expr),
                    _ => self.application(expr, is_typed),
                }
            }
        }
    }

    /// A variable declared with `ref` stands for its contents, where it `is_read`.
    pub(super) fn variable(&self, at: u32, is_read: bool) -> Piece {
        let Some(variable) = self.variables.get(at as usize) else {
            return self.flawed(Piece::atom("_"));
        };
        if variable.is_ghost && self.dialect.get() == Dialect::Program {
            self.flawed(());
        }
        let name =
            format!("{}{}", if variable.by_ref && !is_read { "&" } else { "" }, variable.name);
        if variable.is_updated && self.dialect.get() == Dialect::After {
            Piece(format!("old {name}"), level::OLD)
        } else {
            Piece::atom(name)
        }
    }

    fn contents(&self, expr: &Expr) -> Piece {
        match &expr.args[0].head {
            Head::Local(at) if self.variables.get(*at as usize).is_some_and(|it| it.by_ref) => {
                self.variable(*at, true)
            }
            Head::Op(symbol) if matches!(self.catalog.meaning(symbol), Some(Meaning::Global(it)) if it.by_ref && !it.ghost) => {
                Piece::atom(self.symbol(Space::Program, symbol))
            }
            _ => self.application(expr, false),
        }
    }

    fn builtin(&self, builtin: Builtin, expr: &Expr) -> Piece {
        let (args, is_code) = (&expr.args, self.is_code());
        match builtin {
            Builtin::True => Piece::atom("true"),
            Builtin::False => Piece::atom("false"),
            Builtin::Not => match self.comparison(expr) {
                Some(parts) => Piece(parts.join(" "), level::COMPARISON),
                None => {
                    Piece(format!("not {}", self.part(&args[0], level::APPLICATION)), level::NOT)
                }
            },
            Builtin::And => self.chain(expr).unwrap_or_else(|| {
                let parts: Vec<&Expr> = args.iter().collect();
                Piece(
                    self.joined(&parts, if is_code { " && " } else { " /\\ " }, level::AND),
                    level::AND,
                )
            }),
            Builtin::Or => Piece(
                self.joined(&expr.operands(), if is_code { " || " } else { " \\/ " }, level::OR),
                level::OR,
            ),
            Builtin::Implies => {
                let text = format!(
                    "{} -> {}",
                    self.part(&args[0], level::OR),
                    self.part(&args[1], level::ARROW)
                );
                self.only_in_logic(Piece(text, level::ARROW))
            }
            Builtin::Equal if args[0].ty.is_bool() => self.only_in_logic(Piece(
                self.joined(&[&args[0], &args[1]], " <-> ", level::OR),
                level::CAST,
            )),
            Builtin::If => {
                let [test, yes, no] = [0, 1, 2].map(|at| self.part(&args[at], level::OR));
                Piece(format!("if {test} then {yes} else {no}"), level::ARROW)
            }
            Builtin::Tuple => Piece::atom(format!(
                "({})",
                self.joined(&args.iter().collect::<Vec<_>>(), ", ", level::OR)
            )),
            Builtin::Call => Piece(
                format!(
                    "{} {}",
                    self.part(&args[0], level::APPLICATION),
                    self.part(&args[1], level::ATOM)
                ),
                level::APPLICATION,
            ),
            Builtin::Add | Builtin::Multiply => {
                let operands = expr.operands();
                let (spelt, name, _) = self.operator(
                    &expr.with_args([0, 1].map(|_| Expr::leaf(Head::Hole, expr.ty.clone()))),
                );
                let qualifier =
                    spelt.map_or_else(|| self.flawed(String::new()), |spelt| spelt.qualifier);
                let pieces = operands.into_iter().map(|operand| self.argument(expr, operand));
                pieces
                    .reduce(|left, right| notation(&qualifier, &name, vec![left, right]))
                    .unwrap_or(Piece::atom("_"))
            }
            _ => self.application(expr, false),
        }
    }

    fn only_in_logic(&self, piece: Piece) -> Piece {
        if self.is_code() { self.flawed(piece) } else { piece }
    }

    /// The left side, the operator and the right side, if it can be a link of a chain.
    fn comparison(&self, expr: &Expr) -> Option<[String; 3]> {
        let is_negated = expr.is(Builtin::Not);
        let link = if is_negated { &expr.args[0] } else { expr };
        let is_comparison = link.is(Builtin::Equal)
            || !is_negated
                && (link.is(Builtin::Less)
                    || link.is(Builtin::LessEqual)
                    || matches!(link.head, Head::Op(_)));
        if !is_comparison
            || link.args.len() != 2
            || link.args[0].ty.is_bool()
            || Mark::of(link).is_some()
        {
            return None;
        }
        let (spelt, _, args) = self.operator(link);
        let name = spelt.filter(|spelt| spelt.qualifier.is_empty())?.name;
        let operator = ["<", "<=", ">", ">=", "="]
            .into_iter()
            .find(|operator| name == format!("({operator})"))?;
        let side = |arg: &Expr| self.argument(link, arg).at(level::COMPARISON + 1);
        Some([side(args[0]), if is_negated { "<>" } else { operator }.into(), side(args[1])])
    }

    /// `a <= b < c`, where it was written so.
    fn chain(&self, expr: &Expr) -> Option<Piece> {
        let is_flat = |arg: &Expr| arg.nodes().all(|node| !node.spelling.contracted);
        if !expr.spelling.contracted || !expr.args.iter().all(is_flat) {
            return None;
        }
        let links =
            expr.args.iter().map(|link| self.comparison(link)).collect::<Option<Vec<_>>>()?;
        let rest = links.iter().flat_map(|link| &link[1..]);
        let text = [&links[0][0]]
            .into_iter()
            .chain(rest)
            .map(String::as_str)
            .collect::<Vec<_>>()
            .join(" ");
        links
            .windows(2)
            .all(|pair| pair[0][2] == pair[1][0])
            .then_some(Piece(text, level::COMPARISON))
    }

    /// Runs `print` with the variables of `binder` in scope, under names that hide no other.
    fn under<T>(&self, binder: Option<&Binder>, print: impl FnOnce(&[String]) -> T) -> T {
        let (count, mut names) = (self.bound.borrow().len(), Vec::new());
        for variable in binder.map_or(&[][..], |binder| &binder.variables) {
            let base = if variable.name.starts_with('(') { "op" } else { &variable.name };
            let numbered = (count.max(1) + names.len()..).map(|number| format!("{base}{number}"));
            let name = [base.to_owned()]
                .into_iter()
                .chain(numbered)
                .find(|name| !self.is_taken(name))
                .unwrap_or_default();
            self.bound.borrow_mut().push(name.clone());
            names.push(name);
        }
        let printed = print(&names);
        self.bound.borrow_mut().truncate(count);
        printed
    }

    fn binder(&self, binder: &Binder, body: &Expr) -> Piece {
        // A function that is a value must not depend on the state.
        let is_state = |node: &Expr| self.catalog.is_mutable(&node.ty);
        if self.is_code() && body.nodes().any(is_state) {
            self.flawed(());
        }
        self.under(Some(binder), |names| {
            let groups = groups(
                names
                    .iter()
                    .cloned()
                    .zip(binder.variables.iter().map(|variable| self.ty(&variable.ty))),
            );
            let body = self.part(body, level::CAST);
            match binder.kind {
                BinderKind::Lambda => {
                    Piece(format!("fun ({}) -> {body}", groups.join(") (")), level::ARROW)
                }
                BinderKind::Exists => self.only_in_logic(Piece(
                    format!("exists {}. {body}", groups.join(", ")),
                    level::ARROW,
                )),
                _ => self.only_in_logic(Piece(
                    format!("forall {}. {body}", groups.join(", ")),
                    level::ARROW,
                )),
            }
        })
    }

    /// The names of the variables that a case binds, and its body.
    pub(super) fn case(&self, case: &Expr, has_variables: bool) -> (Vec<String>, String) {
        match &case.head {
            Head::Bind(binder) if has_variables => self.under(Some(binder), |names| {
                (names.to_vec(), self.part(&case.args[0], level::CAST))
            }),
            _ if has_variables => self.flawed((vec!["_".into()], self.part(case, level::CAST))),
            _ => (Vec::new(), self.part(case, level::CAST)),
        }
    }

    fn mark(&self, mark: Mark, expr: &Expr) -> Piece {
        let sides = || [0, 1].map(|at| self.part(&expr.args[at], level::OR));
        let text = match (mark, self.catalog.type_def(&expr.args[0].ty).map(|def| &def.shape)) {
            (Mark::Match, Some(Shape::Variants(constructors))) => {
                let case = |(constructor, case): (&std::sync::Arc<Logic>, &Expr)| {
                    let (names, body) = self.case(case, !constructor.parameters.is_empty());
                    let pattern =
                        [vec![self.symbol(Space::Logic, &constructor.symbol)], names].concat();
                    format!("{} -> {body}", pattern.join(" "))
                };
                let cases: Vec<String> =
                    constructors.iter().zip(&expr.args[1..]).map(case).collect();
                format!(
                    "match {} with {} end",
                    self.part(&expr.args[0], level::CAST),
                    cases.join(" | ")
                )
            }
            (Mark::Match, _) => {
                let (names, body) = self.case(&expr.args[1], true);
                format!(
                    "let ({}) = {} in {body}",
                    names.join(", "),
                    self.part(&expr.args[0], level::OR)
                )
            }
            (Mark::Raises, _) => self.raises(expr),
            (Mark::Alias, _) => {
                let outer = self.dialect.replace(Dialect::Before);
                let text = format!("alias {{ {} }}", sides().join(" with "));
                self.dialect.set(outer);
                text
            }
            (Mark::Kept, _) => self.flawed(format!("{} is not replaced", sides()[1])),
            (Mark::Global, _) => self.flawed(sides().join(" is the variable ")),
        };
        Piece(text, level::ARROW)
    }

    fn raises(&self, expr: &Expr) -> String {
        let Head::Op(exception) = &expr.args[0].head else {
            return self.flawed("raises { _ }".into());
        };
        let (names, body) = self.case(&expr.args[1], !expr.args[1].ty.is_bool());
        let pattern = [vec![self.symbol(Space::Exception, exception)], names].concat();
        format!("raises {{ {} -> {body} }}", pattern.join(" "))
    }

    fn record(&self, expr: &Expr) -> Piece {
        let fields = self.catalog.type_def(&expr.ty).map_or(&[][..], |def| def.fields());
        let field = |(field, value): (&std::sync::Arc<Logic>, &Expr)| {
            format!(
                "{} = {}",
                self.symbol(Space::Logic, &field.symbol),
                self.part(value, level::OR)
            )
        };
        Piece::atom(format!(
            "{{ {} }}",
            fields.iter().zip(&expr.args).map(field).collect::<Vec<_>>().join("; ")
        ))
    }
}

/// `x y: int` for each run of variables that have one type.
pub(super) fn groups(variables: impl Iterator<Item = (String, String)>) -> Vec<String> {
    let variables: Vec<(String, String)> = variables.collect();
    let group = |run: &[(String, String)]| {
        format!(
            "{}: {}",
            run.iter().map(|(name, _)| &**name).collect::<Vec<_>>().join(" "),
            run[0].1
        )
    };
    variables.chunk_by(|ours, theirs| ours.1 == theirs.1).map(group).collect()
}
