//! Looks for small values that make a condition false, so that no false goal is offered.
//!
//! It knows integers, Booleans, sequences and `def`s over those. Anything else has no value here,
//! and refutes nothing.

use specmatch_engine::{Budget, Builtin, Expr, Head, Stop, Symbol, Type, TypeHead, Variable};

use super::facts::Facts;
use crate::PRELUDE;

/// Cheap conditions get many trials, and costly ones few.
const MOST_TRIALS: u32 = 256;
const STEPS_IN_ALL: u64 = 12_000;
const STEPS_FOR_EACH_TRIAL: u32 = 600;

#[derive(Clone, PartialEq)]
enum Value {
    Bool(bool),
    Int(i64),
    Seq(Vec<Value>),
}

use Value::{Bool, Int, Seq};

/// Whether some values of the variables make every hypothesis true and the conclusion false.
pub(super) fn has_counterexample(
    (hypotheses, conclusion): (&[Expr], &Expr),
    variables: &[Variable],
    facts: &Facts,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let mut trial = Trial { facts, random: 1, steps_left: 0 };
    let end = budget.spent().saturating_add(STEPS_IN_ALL);
    for _ in 0..MOST_TRIALS {
        trial.steps_left = STEPS_FOR_EACH_TRIAL;
        let locals: Vec<_> = variables.iter().map(|variable| trial.sample(&variable.ty)).collect();
        let mut is = |formula, wanted| trial.value(formula, &locals) == Some(Bool(wanted));
        if is(conclusion, false) && hypotheses.iter().all(|hypothesis| is(hypothesis, true)) {
            return Ok(true);
        }
        budget.spend(u64::from(STEPS_FOR_EACH_TRIAL - trial.steps_left) + locals.len() as u64)?;
        if budget.spent() > end {
            break;
        }
    }
    Ok(false)
}

struct Trial<'a> {
    facts: &'a Facts,
    /// The state of a linear congruential generator.
    random: u32,
    steps_left: u32,
}

impl Trial<'_> {
    fn below(&mut self, bound: u32) -> u32 {
        self.random = self.random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (self.random >> 16) % bound
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps_left = self.steps_left.saturating_sub(steps.try_into().ok()?);
        (self.steps_left > 0).then_some(())
    }

    fn sample(&mut self, ty: &Type) -> Option<Value> {
        self.spend(1)?;
        Some(match ty.head() {
            TypeHead::Bool => Bool(self.below(2) == 0),
            TypeHead::Seq => Seq((0..self.below(3))
                .map(|_| self.sample(&ty.args()[0]))
                .collect::<Option<_>>()?),
            // What is stated for a type parameter is stated for the integers too.
            TypeHead::Named(symbol) if symbol.module().is_empty() => Int(self.below(3).into()),
            // A narrow range makes equations true, and a wide one tells polynomials apart.
            TypeHead::Int if self.below(2) == 0 => Int(self.below(2).into()),
            TypeHead::Int => Int(i64::from(self.below(9)) - 3),
            _ => return None,
        })
    }

    fn value(&mut self, expr: &Expr, locals: &[Option<Value>]) -> Option<Value> {
        self.spend(1)?;
        let result = match &expr.head {
            Head::Integer(digits) => Int(digits.parse().ok()?),
            Head::Local(index) => locals[*index as usize].clone()?,
            Head::Builtin(Builtin::If) => {
                let is_true = self.value(&expr.args[0], locals)? == Bool(true);
                self.value(&expr.args[if is_true { 1 } else { 2 }], locals)?
            }
            Head::Builtin(_) | Head::Op(_) => {
                let args = expr.args.iter().map(|arg| self.value(arg, locals));
                let args = args.collect::<Option<Vec<_>>>()?;
                match args.split_first().filter(|_| expr.head.laws().assoc) {
                    Some((first, rest)) => rest.iter().try_fold(first.clone(), |front, next| {
                        self.apply(&expr.head, &[front, next.clone()])
                    })?,
                    None => self.apply(&expr.head, &args)?,
                }
            }
            _ => return None,
        };
        self.spend(weight(&result))?;
        Some(result)
    }

    fn apply(&mut self, head: &Head, args: &[Value]) -> Option<Value> {
        match head {
            Head::Builtin(operator) => builtin(*operator, args),
            Head::Op(symbol) => match self.facts.body_of(symbol) {
                Some(body) => self.value(body, &args.iter().cloned().map(Some).collect::<Vec<_>>()),
                None => primitive(symbol, args),
            },
            _ => None,
        }
    }
}

fn weight(value: &Value) -> usize {
    if let Seq(items) = value { items.iter().map(|item| 1 + weight(item)).sum() } else { 0 }
}

fn builtin(operator: Builtin, args: &[Value]) -> Option<Value> {
    Some(match (operator, args) {
        (Builtin::True | Builtin::False, _) => Bool(operator == Builtin::True),
        (Builtin::Not, [Bool(a)]) => Bool(!a),
        (Builtin::And, [Bool(a), Bool(b)]) => Bool(a & b),
        (Builtin::Or, [Bool(a), Bool(b)]) => Bool(a | b),
        (Builtin::Implies, [Bool(a), Bool(b)]) => Bool(a <= b),
        (Builtin::Equal | Builtin::Iff, [a, b]) => Bool(a == b),
        (Builtin::Less, [Int(a), Int(b)]) => Bool(a < b),
        (Builtin::LessEqual, [Int(a), Int(b)]) => Bool(a <= b),
        (Builtin::Negate, [Int(a)]) => Int(a.checked_neg()?),
        (Builtin::Add, [Int(a), Int(b)]) => Int(a.checked_add(*b)?),
        (Builtin::Subtract, [Int(a), Int(b)]) => Int(a.checked_sub(*b)?),
        (Builtin::Multiply, [Int(a), Int(b)]) => Int(a.checked_mul(*b)?),
        (Builtin::Divide, [Int(a), Int(b)]) => Int(a.checked_div_euclid(*b)?),
        (Builtin::Remainder, [Int(a), Int(b)]) => Int(a.checked_rem_euclid(*b)?),
        (Builtin::EmptySeq | Builtin::UnitSeq, _) => Seq(args.to_vec()),
        (Builtin::Concat, [Seq(a), Seq(b)]) => Seq([&a[..], b].concat()),
        (Builtin::Index, [Seq(items), Int(at)]) => items.get(usize::try_from(*at).ok()?)?.clone(),
        _ => return None,
    })
}

fn primitive(symbol: &Symbol, args: &[Value]) -> Option<Value> {
    let (Seq(items), rest) = args.split_first().filter(|_| &**symbol.module() == PRELUDE)? else {
        return None;
    };
    let halves = |count: i64| items.split_at(count.clamp(0, items.len() as i64) as usize);
    match (&**symbol.name(), rest) {
        ("len", []) => Some(Int(items.len() as i64)),
        ("take", [Int(count)]) => Some(Seq(halves(*count).0.to_vec())),
        ("drop", [Int(count)]) => Some(Seq(halves(*count).1.to_vec())),
        _ => None,
    }
}
