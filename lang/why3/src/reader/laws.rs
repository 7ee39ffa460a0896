//! Which operators are associative or commutative.

use specmatch_engine::{Builtin, Expr, Head, Laws, Symbol};
use specmatch_retrieval::Contract;

use super::Reader;
use crate::theory::{Law, Logic, Symbols, bare_name};

/// The standard library defines these by their elements, and states no law for them.
const SET_MODULES: [&str; 2] = ["set.Set", "set.Fset"];
const SET_OPERATORS: [&str; 2] = ["union", "inter"];

/// The operators of `int.Int` that the shared model has built in, and so can give to a solver.
pub(crate) const INTEGER_OPERATORS: [(&str, Builtin); 6] = [
    ("(+)", Builtin::Add),
    ("(-)", Builtin::Subtract),
    ("(*)", Builtin::Multiply),
    ("(-_)", Builtin::Negate),
    ("(<)", Builtin::Less),
    ("(<=)", Builtin::LessEqual),
];

impl Reader<'_> {
    /// Adds what is known of a symbol of the standard library beyond what its text says.
    pub(super) fn recognised(&mut self, logic: Logic) -> Logic {
        if !self.module.source.is_standard {
            return logic;
        }
        let (module, name) = (self.module.qualified_name(), bare_name(&logic.symbol));
        if SET_MODULES.contains(&&*module) && SET_OPERATORS.contains(&name) {
            self.add_law(&logic, Laws::AC);
        }
        match INTEGER_OPERATORS.iter().find(|(own, _)| *own == name && module == "int.Int") {
            Some((_, builtin)) if !logic.parameters.is_empty() => logic.built_in(*builtin),
            _ => logic,
        }
    }

    pub(super) fn add_law(&mut self, logic: &Logic, laws: Laws) {
        let (Head::Op(symbol), [left, right]) = (logic.head(), &logic.parameters[..]) else {
            return;
        };
        // A synonym may have a narrower type than the operator that it stands for.
        let is_as_general = symbol == logic.symbol
            || self.module.logic(&symbol).is_some_and(|own| {
                own.parameters == logic.parameters && own.result == logic.result
            });
        if is_as_general && left == right && (!laws.assoc || *left == logic.result) {
            self.module.laws.push(Law { symbol, laws, from: self.span.end });
        }
    }

    /// Notes the law that a lemma or an axiom states, if it states one for every type.
    pub(super) fn learn(&mut self, contract: &Contract) {
        let is_implication = contract.pre.len() == 1 && contract.post.len() == 1;
        let conclusions = contract.post_conjuncts().filter(|conjunct| conjunct.is(Builtin::Equal));
        let pairs: Vec<[&Expr; 2]> = match &contract.pre[..] {
            [] => conclusions.map(|equation| [&equation.args[0], &equation.args[1]]).collect(),
            _ if is_implication => vec![[&contract.pre[0], &contract.post[0]]],
            _ => Vec::new(),
        };
        for [left, right] in pairs {
            let Some(logic) =
                binary(left).and_then(|(symbol, ..)| self.module.logic(symbol)).cloned()
            else {
                continue;
            };
            let mut types = Vec::new();
            let is_general = left.args[0].ty.bind(&logic.parameters[0], &mut types)
                && left.ty.bind(&logic.result, &mut types);
            if is_general && commutes(left, right) {
                self.add_law(&logic, Laws::C);
            } else if is_general
                && !is_implication
                && (associates(left, right) || associates(right, left))
            {
                self.add_law(&logic, Laws::A);
            }
        }
    }
}

fn binary(expr: &Expr) -> Option<(&Symbol, &Expr, &Expr)> {
    match (&expr.head, &expr.args[..]) {
        (Head::Op(symbol), [left, right]) => Some((symbol, left, right)),
        _ => None,
    }
}

/// Whether both lists hold the same variables, each once.
fn are_same_variables(ours: &[&Expr], theirs: &[&Expr]) -> bool {
    ours.iter().zip(theirs).enumerate().all(|(at, (own, other))| {
        matches!(own.head, Head::Local(_))
            && own.head == other.head
            && ours[..at].iter().all(|earlier| earlier.head != own.head)
    })
}

/// `f x y` and `f y x`.
fn commutes(left: &Expr, right: &Expr) -> bool {
    let sides = binary(left).zip(binary(right));
    sides.is_some_and(|((f, a, b), (g, c, d))| f == g && are_same_variables(&[a, b], &[d, c]))
}

/// `f (f x y) z` and `f x (f y z)`.
fn associates(left: &Expr, right: &Expr) -> bool {
    let shapes = || {
        let ((f, xy, z), (g, a, bc)) = (binary(left)?, binary(right)?);
        let ((h, x, y), (k, b, c)) = (binary(xy)?, binary(bc)?);
        Some([g, h, k] == [f; 3] && are_same_variables(&[x, y, z], &[a, b, c]))
    };
    shapes() == Some(true)
}
