//! Applications of declared symbols: which name to take, and in which notation.

use specmatch_engine::{Builtin, Expr, Head, Type};

use super::naming::{Spelt, spaced};
use super::{Dialect, Piece, Printer};
use crate::reader::INTEGER_OPERATORS;
use crate::syntax::{level, operator_level};
use crate::theory::{Meaning, Role, Space, Symbols, bare_name};
use crate::typing::parameters_of;

/// The synonyms that read better than what they stand for, where they are in scope.
fn synonym(name: &str, is_flipped: bool) -> Option<&'static str> {
    match name {
        "(<)" if is_flipped => Some("(>)"),
        "(<=)" if is_flipped => Some("(>=)"),
        "contents" => Some("(!)"),
        "get" => Some("([])"),
        "set" => Some("([<-])"),
        _ if name.ends_with("'int") => Some("to_int"),
        _ => None,
    }
}

/// `name` applied to `args`, as an operator if it is one.
pub(super) fn notation(qualifier: &str, name: &str, args: Vec<Piece>) -> Piece {
    let inner = name
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .filter(|_| qualifier.is_empty());
    let (count, mut args) = (args.len(), args.into_iter());
    let mut next = |lowest: u8| args.next().map_or(String::new(), |arg| arg.at(lowest));
    let (atom, part) = (level::ATOM, level::OR);
    match (inner, count) {
        (Some("[]"), 2) => Piece::atom(format!("{}[{}]", next(atom), next(part))),
        (Some("[<-]"), 3) => {
            Piece::atom(format!("{}[{} <- {}]", next(atom), next(part), next(part)))
        }
        (Some("[]<-"), 3) => {
            Piece(format!("{}[{}] <- {}", next(atom), next(part), next(part)), level::CAST)
        }
        (Some("[..]"), 3) => {
            Piece::atom(format!("{}[{} .. {}]", next(atom), next(part), next(part)))
        }
        (Some("[_..]"), 2) => Piece::atom(format!("{}[{} ..]", next(atom), next(part))),
        (Some("[.._]"), 2) => Piece::atom(format!("{}[.. {}]", next(atom), next(part))),
        (Some("-_"), 1) => {
            Piece(format!("-{}", after_prefix(next(level::APPLICATION))), level::PREFIX)
        }
        (Some("!"), 1) => {
            let operand = next(atom);
            let is_simple = operand.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '\''))
                || operand.starts_with('(') && operand.ends_with(')');
            Piece::atom(if is_simple { format!("!{operand}") } else { format!("!({operand})") })
        }
        (Some(operator), 2)
            if !operator.starts_with(['[', '!', '?']) && !operator.ends_with('_') =>
        {
            let own = operator_level(operator);
            let left = next(if own == level::COMPARISON { own + 1 } else { own });
            Piece(format!("{left} {operator} {}", next(own + 1)), own)
        }
        (_, 0) => Piece::atom(format!("{qualifier}{}", spaced(name))),
        _ => {
            let args: Vec<String> = (0..count).map(|_| next(atom)).collect();
            Piece(format!("{qualifier}{} {}", spaced(name), args.join(" ")), level::APPLICATION)
        }
    }
}

/// Two operators that touch would be read as one.
fn after_prefix(operand: String) -> String {
    if operand.starts_with(['!', '&']) { format!(" {operand}") } else { operand }
}

impl Printer<'_> {
    /// Where `meaning` puts the arguments of `expr`, if it can stand for its operator.
    fn places(&self, meaning: &Meaning, expr: &Expr) -> Option<Vec<usize>> {
        let is_ghost = self.dialect.get() != Dialect::Program;
        let call = match meaning {
            Meaning::Logic(logic)
                if is_ghost || !matches!(logic.role, Role::Field { ghost: true, .. }) =>
            {
                logic.generic_call()
            }
            Meaning::Routine(routine)
                if !routine.has_precondition && (is_ghost || !routine.is_ghost_result(0)) =>
            {
                routine
                    .value
                    .clone()
                    .filter(|value| value.args.len() == routine.parameters.len())?
            }
            Meaning::Global(global) if is_ghost || !global.ghost => {
                Expr::leaf(Head::Op(global.symbol.clone()), global.ty.clone())
            }
            _ => return None,
        };
        let mut types = Vec::new();
        let fits = call.head == expr.head
            && call.args.len() == expr.args.len()
            && call
                .args
                .iter()
                .chain([&call])
                .zip(expr.args.iter().chain([expr]))
                .all(|(own, other)| own.ty.bind(&other.ty, &mut types));
        let place = |at: u32| call.args.iter().position(|arg| arg.head == Head::Local(at));
        (0..call.args.len() as u32).map(place).collect::<Option<_>>().filter(|_| fits)
    }

    /// A name for the operator of `expr`, and the arguments in the order that it takes them.
    pub(super) fn operator<'e>(&self, expr: &'e Expr) -> (Option<Spelt>, String, Vec<&'e Expr>) {
        let integers = || self.catalog.standard_module("int.Int");
        let (name, home) = match &expr.head {
            Head::Op(symbol) => (bare_name(symbol), self.catalog.modules.get(symbol.module())),
            Head::Builtin(builtin) => (
                INTEGER_OPERATORS
                    .iter()
                    .find(|(_, own)| own == builtin)
                    .map_or("(=)", |(name, _)| name),
                None,
            ),
            _ => ("_", None),
        };
        let is_global = matches!(&expr.head, Head::Op(symbol) if matches!(self.catalog.meaning(symbol), Some(Meaning::Global(_))));
        let space = if self.is_code() || is_global { Space::Program } else { Space::Logic };
        let accept = |meaning: &Meaning| self.places(meaning, expr).is_some();
        let spelt =
            synonym(name, expr.spelling.flipped).and_then(|name| self.bare(space, name, &accept));
        let spelt = spelt
            .or_else(|| self.bare(space, name, &accept))
            .or_else(|| self.spell(space, name, &accept, home.or_else(integers)));
        let places = spelt.as_ref().and_then(|spelt| self.places(&spelt.meaning, expr));
        let args = places.map_or(expr.args.iter().collect(), |places| {
            places.into_iter().map(|at| &expr.args[at]).collect()
        });
        (spelt, name.into(), args)
    }

    /// `is_typed` says that the context fixes the type.
    pub(super) fn application(&self, expr: &Expr, is_typed: bool) -> Piece {
        let (spelt, name, args) = self.operator(expr);
        let role = match &spelt {
            Some(Spelt { meaning: Meaning::Logic(logic), .. }) => logic.role,
            _ => Role::Plain,
        };
        let is_cast = !is_typed && !self.fixes_own_type(expr);
        let args = args.into_iter().map(|arg| self.argument(expr, arg)).collect();
        let piece = match spelt {
            None => self.flawed(notation("", &name, args)),
            Some(Spelt { meaning: Meaning::Global(global), .. }) if global.by_ref => {
                Piece::atom(format!("&{}", self.symbol(Space::Program, &global.symbol)))
            }
            Some(spelt)
                if matches!(role, Role::Field { .. })
                    && (spelt.name != "length" || self.is_taken("length"))
                    && !spelt.name.starts_with('(') =>
            {
                Piece::atom(format!(
                    "{}.{spelt}",
                    Vec::into_iter(args).map(|arg| arg.at(level::ATOM)).collect::<String>()
                ))
            }
            Some(spelt) => notation(&spelt.qualifier, &spelt.name, args),
        };
        if is_cast {
            Piece::atom(format!("({}: {})", piece.at(level::OR), self.ty(&expr.ty)))
        } else {
            piece
        }
    }

    /// An argument of `expr`, without a coercion that Why3 would put back.
    pub(super) fn argument(&self, expr: &Expr, arg: &Expr) -> Piece {
        let at = expr.args.iter().position(|own| std::ptr::eq(own, arg));
        let is_expected = match (self.signature(expr), at) {
            (Some((parameters, _)), Some(at)) => {
                parameters.get(at).is_some_and(|ty| ty.head() == arg.ty.head())
            }
            (None, Some(at)) if expr.is(Builtin::Equal) => {
                !self.is_coercion(&expr.args[1 - at]) && self.fixes_own_type(&expr.args[1 - at])
            }
            _ => matches!(expr.head, Head::Builtin(_)),
        };
        if is_expected && !self.is_code() && self.is_coercion(arg) {
            return self.piece(&arg.args[0], false);
        }
        self.piece(arg, self.fixes_type_of(expr, arg))
    }

    /// The declared types of the operator's parameters and of its result.
    fn signature(&self, expr: &Expr) -> Option<(&[Type], &Type)> {
        let Head::Op(symbol) = &expr.head else { return None };
        self.catalog.logic(symbol).map(|logic| (&logic.parameters[..], &logic.result))
    }

    /// Whether Why3 can tell the type of `expr` without its context.
    fn fixes_own_type(&self, expr: &Expr) -> bool {
        match self.signature(expr) {
            Some((_, result)) => parameters_of(result)
                .into_iter()
                .all(|variable| self.is_fixed_by_an_argument(expr, variable)),
            None => true,
        }
    }

    fn is_fixed_by_an_argument(&self, expr: &Expr, variable: u32) -> bool {
        let parameters = self.signature(expr).map_or(&[][..], |(parameters, _)| parameters);
        let is_plain = |arg: &Expr| {
            self.signature(arg)
                .is_none_or(|(_, result)| !result.is_generic() || !arg.args.is_empty())
        };
        parameters
            .iter()
            .zip(&expr.args)
            .any(|(ty, arg)| parameters_of(ty).contains(&variable) && is_plain(arg))
    }

    /// Whether `arg` can do without a cast. Only a constant relies on its context, so that no two
    /// terms rely on each other.
    fn fixes_type_of(&self, expr: &Expr, arg: &Expr) -> bool {
        let Some(at) =
            expr.args.iter().position(|own| std::ptr::eq(own, arg)).filter(|_| arg.args.is_empty())
        else {
            return false;
        };
        if expr.is(Builtin::Equal) {
            let other = &expr.args[1 - at];
            return self.fixes_own_type(other);
        }
        let Some((parameters, result)) = self.signature(expr) else { return false };
        let is_fixed = |variable| {
            parameters_of(result).contains(&variable)
                || self.is_fixed_by_an_argument(expr, variable)
        };
        parameters.get(at).is_some_and(|ty| parameters_of(ty).into_iter().all(is_fixed))
    }
}
