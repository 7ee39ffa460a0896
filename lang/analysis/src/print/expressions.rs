//! Prints everything but the prefix and infix operators.

use rustc_hash::FxHashSet;
use specmatch_engine::{Binder, BinderKind, Builtin, Expr, Head, Name, Symbol};
use specmatch_syntax::is_name;

use super::{Notation, Printer, name_at};
use crate::file::Namespace;

/// The operators on either side of an expression, by which it may need parentheses.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// The loosest infix operator that can stand here bare.
    pub(super) floor: u8,
    /// The precedence of the operator that follows, or 0.
    pub(super) next: u8,
}

/// Before a call's or an index's bracket.
const APPLIED: Place = Place { floor: u8::MAX, next: u8::MAX };

pub(super) struct Writer<'a> {
    printer: &'a Printer<'a>,
    pub(super) out: &'a mut String,
    bound: Vec<Name>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(printer: &'a Printer<'a>, out: &'a mut String) -> Self {
        Writer { printer, out, bound: Vec::new() }
    }

    /// Chooses between the ASCII and the Unicode form of a node's symbol.
    pub(super) fn sign(&self, expr: &Expr, [ascii, unicode]: [&'static str; 2]) -> &'static str {
        match self.printer.notation {
            Notation::Unicode => unicode,
            Notation::AsSpelt if expr.spelling.unicode => unicode,
            _ => ascii,
        }
    }

    pub(super) fn whole(&mut self, expr: &Expr) {
        self.expr(expr, Place::default());
    }

    pub(super) fn parenthesized(&mut self, expr: &Expr) {
        self.out.push('(');
        self.whole(expr);
        self.out.push(')');
    }

    pub(super) fn expr(&mut self, expr: &Expr, place: Place) {
        let may_be_ambiguous = matches!(expr.head, Head::Builtin(_) | Head::Op(_));
        if expr.spelling.verbose && expr.args.is_empty() && may_be_ambiguous {
            return self.typed(expr);
        }
        match &expr.head {
            Head::Op(symbol) if symbol.laws().assoc && expr.args.len() > 2 => {
                self.nested(symbol, &expr.args);
            }
            Head::Op(_) | Head::Unknown(_) => {
                self.name(&expr.head);
                if !expr.args.is_empty() {
                    self.list(expr.args.iter(), ['(', ')']);
                }
            }
            Head::Local(_) | Head::Bound(_) | Head::Hole => self.name(&expr.head),
            Head::Integer(digits) => self.out.push_str(digits),
            Head::Bind(binder) => self.binder(expr, binder, place),
            Head::Builtin(builtin) => self.builtin(*builtin, expr, place),
        }
    }

    fn typed(&mut self, constant: &Expr) {
        self.out.push('(');
        self.whole(&Expr { spelling: Default::default(), ..constant.clone() });
        self.out.push_str(": ");
        self.printer.write_type(&constant.ty, self.out);
        self.out.push(')');
    }

    fn name(&mut self, head: &Head) {
        let name = match head {
            Head::Op(symbol) => return self.symbol(symbol),
            Head::Local(index) => name_at(&self.printer.locals, *index),
            Head::Unknown(index) => name_at(&self.printer.unknowns, *index),
            Head::Bound(index) => self.bound.iter().rev().nth(*index as usize).map_or("_", |n| n),
            _ => "_",
        };
        self.out.push_str(name);
    }

    #[inline]
    fn symbol(&mut self, symbol: &Symbol) {
        let Printer { locals, unknowns, .. } = self.printer;
        // A problem can have very many unknowns, and their `?` keeps them from hiding anything.
        let mut parameters = unknowns.iter().take_while(|name| !name.starts_with('?'));
        let is_hidden = locals.contains(symbol.name()) || parameters.any(|it| it == symbol.name());
        self.printer.write_symbol(symbol, Namespace::Value, is_hidden, self.out);
    }

    /// An associative operator takes two arguments in the source. Long lists are halved, so that
    /// the text stays within the limit on nesting.
    fn nested(&mut self, symbol: &Symbol, args: &[Expr]) {
        const LONG: usize = 32;
        if let [only] = args {
            return self.whole(only);
        }
        let (left, right) = args.split_at(if args.len() > LONG { args.len() / 2 } else { 1 });
        self.symbol(symbol);
        self.out.push('(');
        self.nested(symbol, left);
        self.out.push_str(", ");
        self.nested(symbol, right);
        self.out.push(')');
    }

    fn list<'e>(&mut self, items: impl Iterator<Item = &'e Expr>, [open, close]: [char; 2]) {
        self.out.push(open);
        for (position, item) in items.enumerate() {
            if position > 0 {
                self.out.push_str(", ");
            }
            self.whole(item);
        }
        self.out.push(close);
    }

    fn builtin(&mut self, builtin: Builtin, expr: &Expr, place: Place) {
        let args = &expr.args;
        let elements = || args.iter().map(|unit| &unit.args[0]);
        match builtin {
            Builtin::True => self.out.push_str("true"),
            Builtin::False => self.out.push_str("false"),
            Builtin::Tuple => self.list(args.iter(), ['(', ')']),
            Builtin::EmptySet | Builtin::UnitSet => self.list(args.iter(), ['{', '}']),
            Builtin::EmptySeq | Builtin::UnitSeq => self.list(args.iter(), ['[', ']']),
            Builtin::Union if is_literal(expr) => self.list(elements(), ['{', '}']),
            Builtin::Concat if is_literal(expr) => self.list(elements(), ['[', ']']),
            Builtin::Index | Builtin::Call => {
                self.expr(&args[0], APPLIED);
                let brackets = if builtin == Builtin::Call { ['(', ')'] } else { ['[', ']'] };
                self.list(args[1..].iter(), brackets);
            }
            Builtin::If if place.next > 0 => self.parenthesized(expr),
            Builtin::If => {
                for (word, part) in ["if ", " then ", " else "].into_iter().zip(args) {
                    self.out.push_str(word);
                    self.whole(part);
                }
            }
            _ => self.operator(builtin, expr, place),
        }
    }

    fn binder(&mut self, expr: &Expr, binder: &Binder, place: Place) {
        let body = &expr.args[0];
        if expr.spelling.contracted && only_applies(binder, body) {
            return self.name(&body.head);
        }
        let bullet = self.sign(expr, [" :: ", " • "]);
        let (open, between, close) = match binder.kind {
            BinderKind::SetOf => ("{", " | ", "}"),
            _ if place.next > 0 => return self.parenthesized(expr),
            BinderKind::Forall => (self.sign(expr, ["forall ", "∀ "]), bullet, ""),
            BinderKind::Exists => (self.sign(expr, ["exists ", "∃ "]), bullet, ""),
            BinderKind::Lambda => (self.sign(expr, ["fun ", "λ"]), bullet, ""),
        };
        let shows_types = expr.spelling.verbose
            || self.printer.shows_binder_types
            || binder.kind == BinderKind::SetOf;
        let names = self.names_for(binder, body);
        self.out.push_str(open);
        for (position, (name, variable)) in names.iter().zip(&binder.variables).enumerate() {
            self.out.extend([if position == 0 { "" } else { ", " }, name]);
            if shows_types {
                self.out.push_str(": ");
                self.printer.write_type(&variable.ty, self.out);
            }
        }
        self.out.push_str(between);
        let outer = self.bound.len();
        self.bound.extend(names);
        self.whole(body);
        self.bound.truncate(outer);
        self.out.push_str(close);
    }

    /// The variables' own names, with a number added to any that would capture a name in the body.
    fn names_for(&self, binder: &Binder, body: &Expr) -> Vec<Name> {
        let own = binder.variables.len();
        let (mut taken, mut is_used) = (FxHashSet::<&str>::default(), vec![false; own]);
        let mut pending = vec![(body, 0)];
        while let Some((node, depth)) = pending.pop() {
            taken.extend(match &node.head {
                Head::Op(symbol) => Some(&**symbol.name()),
                Head::Local(index) => Some(name_at(&self.printer.locals, *index)),
                Head::Unknown(index) => Some(name_at(&self.printer.unknowns, *index)),
                Head::Bound(index) => match index.checked_sub(depth).map(|index| index as usize) {
                    Some(index) if index < own => {
                        is_used[own - 1 - index] = true;
                        None
                    }
                    Some(index) => self.bound.iter().rev().nth(index - own).map(|name| &**name),
                    None => None,
                },
                _ => None,
            });
            pending.extend(node.args.iter().map(|arg| (arg, depth + node.head.binds())));
        }
        let (mut chosen, mut number) = (FxHashSet::default(), 0);
        let choose = |(variable, is_used): (&specmatch_engine::Variable, bool)| {
            if &*variable.name == "_" && !is_used {
                return variable.name.clone();
            }
            let stem = if is_name(&variable.name) { variable.name.clone() } else { "x".into() };
            let mut name = stem.clone();
            while taken.contains(&*name) || !chosen.insert(name.clone()) {
                number += 1;
                name = format!("{stem}{number}").into();
            }
            name
        };
        binder.variables.iter().zip(is_used).map(choose).collect()
    }
}

/// Whether it is to be printed as `{a, b}` or `[a, b]`.
pub(super) fn is_literal(expr: &Expr) -> bool {
    let unit = if expr.is(Builtin::Union) { Builtin::UnitSet } else { Builtin::UnitSeq };
    expr.spelling.contracted && expr.args.iter().all(|arg| arg.is(unit))
}

/// Whether a function just hands its variables to an operator, and so can go by that name.
fn only_applies(binder: &Binder, body: &Expr) -> bool {
    let variables = (0..binder.variables.len() as u32).rev().map(Head::Bound);
    binder.kind == BinderKind::Lambda
        && matches!(body.head, Head::Op(_) | Head::Unknown(_))
        && body.args.iter().map(|arg| arg.head.clone()).eq(variables)
}
