//! Evaluates expressions in three-valued logic. Quantifiers range over small values.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use specmatch_analysis::{Lowered, Snapshot};
use specmatch_engine::{Binder, BinderKind, Builtin, Expr, Head, Symbol, Type, TypeHead};
use specmatch_retrieval::Definition;

use crate::value::{Gap, Outcome, Value};
use crate::{primitives, sample};

/// Gives the value of a call, or `None` for an operator that it does not know.
pub(crate) type Members<'a> = &'a dyn Fn(&Evaluator<'_>, &Symbol, &[Value]) -> Option<Outcome>;

#[derive(Clone, Default)]
pub(crate) struct Frame {
    pub(crate) locals: Vec<Value>,
    bound: Vec<Value>,
}

impl Frame {
    pub(crate) fn new(locals: Vec<Value>) -> Self {
        Frame { locals, bound: Vec::new() }
    }
}

enum Function {
    Lambda(Expr, Frame),
    Random(u64, Type),
}

pub(crate) type Definitions = FxHashMap<Symbol, Arc<Definition>>;

pub(crate) fn definitions(snapshot: &Snapshot) -> Definitions {
    let declarations = snapshot.files().iter().flat_map(|file| file.declarations());
    let definition = |lowered: &Lowered| match lowered {
        Lowered::Definition(own) => Some((own.symbol.clone(), own.clone())),
        _ => None,
    };
    declarations.filter_map(|declaration| definition(declaration.lowered())).collect()
}

pub(crate) struct Evaluator<'a> {
    definitions: &'a Definitions,
    /// Decides what each of a template's parameters is.
    seed: u64,
    members: Members<'a>,
    functions: RefCell<Vec<Rc<Function>>>,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(definitions: &'a Definitions, seed: u64, members: Members<'a>) -> Self {
        Evaluator { definitions, seed, members, functions: RefCell::default() }
    }

    fn function(&self, function: Function) -> Value {
        let mut functions = self.functions.borrow_mut();
        functions.push(Rc::new(function));
        Value::Function(functions.len() - 1)
    }

    pub(crate) fn random(&self, ty: &Type, has_negatives: bool, rng: &mut fastrand::Rng) -> Value {
        match (ty.head(), ty.args()) {
            (TypeHead::Function, [.., result]) => {
                self.function(Function::Random(rng.u64(..), result.clone()))
            }
            _ => sample::random(ty, has_negatives, rng),
        }
    }

    /// Applies an `op`, a `def` or a member of a template.
    pub(crate) fn call(&self, symbol: &Symbol, args: Vec<Value>) -> Outcome {
        match self.definitions.get(symbol) {
            Some(definition) => self.value(&definition.body, &mut Frame::new(args)),
            None => (self.members)(self, symbol, &args)
                .unwrap_or_else(|| primitives::operator(symbol.name(), &args)),
        }
    }

    pub(crate) fn holds(&self, formula: &Expr, frame: &mut Frame) -> Outcome<bool> {
        self.value(formula, frame).map(|value| value == Value::Bool(true))
    }

    pub(crate) fn value(&self, expr: &Expr, frame: &mut Frame) -> Outcome {
        let args = |frame: &mut Frame| -> Outcome<Vec<Value>> {
            expr.args.iter().map(|arg| self.value(arg, frame)).collect()
        };
        match &expr.head {
            Head::Integer(digits) => Ok(Value::Int(digits.parse().unwrap())),
            Head::Local(index) => Ok(frame.locals[*index as usize].clone()),
            Head::Bound(index) => Ok(frame.bound[frame.bound.len() - 1 - *index as usize].clone()),
            Head::Unknown(index) => {
                let seed = fastrand::Rng::with_seed(self.seed * 64 + u64::from(*index)).u64(..);
                Ok(sample::random_result(seed, &args(frame)?, &expr.ty))
            }
            Head::Hole => Err(Gap::Undefined),
            Head::Op(symbol) if symbol.laws().assoc => {
                let mut args = args(frame)?.into_iter();
                let first = args.next().unwrap();
                args.try_fold(first, |front, next| self.call(symbol, vec![front, next]))
            }
            Head::Op(symbol) => self.call(symbol, args(frame)?),
            Head::Bind(binder) => self.binder(binder, expr, frame),
            Head::Builtin(Builtin::If) => {
                let branch = if self.holds(&expr.args[0], frame)? { 1 } else { 2 };
                self.value(&expr.args[branch], frame)
            }
            Head::Builtin(operator @ (Builtin::And | Builtin::Or | Builtin::Implies)) => {
                let is_negated = |position| *operator == Builtin::Implies && position == 0;
                let parts = expr.args.iter().enumerate();
                let parts = parts.map(|(at, part)| Ok(self.holds(part, frame)? != is_negated(at)));
                decided_by(*operator != Builtin::And, parts)
            }
            Head::Builtin(Builtin::Call) => self.apply(&args(frame)?),
            Head::Builtin(operator) => primitives::builtin(*operator, &args(frame)?),
        }
    }

    fn apply(&self, function_and_args: &[Value]) -> Outcome {
        let [Value::Function(position), args @ ..] = function_and_args else {
            panic!("{function_and_args:?} starts with no function")
        };
        let function = self.functions.borrow()[*position].clone();
        match &*function {
            Function::Random(seed, result) => Ok(sample::random_result(*seed, args, result)),
            Function::Lambda(body, frame) => {
                let mut frame = frame.clone();
                frame.bound.extend_from_slice(args);
                self.value(body, &mut frame)
            }
        }
    }

    fn binder(&self, binder: &Binder, expr: &Expr, frame: &mut Frame) -> Outcome {
        let body = &expr.args[0];
        if binder.kind == BinderKind::Lambda {
            return Ok(self.function(Function::Lambda(body.clone(), frame.clone())));
        }
        // Past every integer and length in sight, so that positions and quotients are all tried.
        let in_sight = frame.locals.iter().chain(&frame.bound).map(Value::magnitude).max();
        let magnitude = in_sight.unwrap_or(0).max(if frame.locals.is_empty() { 6 } else { 2 }) + 1;
        let extent = sample::Extent { magnitude, ..sample::Extent::SMALL };
        let mut choices = vec![Vec::new()];
        for variable in &binder.variables {
            let values = sample::every(&variable.ty, extent);
            let extend = |choice: Vec<Value>| {
                values.iter().map(move |it| [&choice[..], std::slice::from_ref(it)].concat())
            };
            choices = choices.into_iter().flat_map(extend).collect();
        }
        let mut holds = |choice: &Vec<Value>| {
            let outer = frame.bound.len();
            frame.bound.extend_from_slice(choice);
            let outcome = self.holds(body, frame);
            frame.bound.truncate(outer);
            outcome
        };
        if binder.kind != BinderKind::SetOf {
            return decided_by(binder.kind == BinderKind::Exists, choices.iter().map(holds));
        }
        let member =
            |choice: &Vec<Value>| holds(choice).map(|is| is.then(|| choice[0].clone())).transpose();
        Ok(Value::Set(choices.iter().filter_map(member).collect::<Outcome<_>>()?))
    }
}

/// `decisive` if any part is, even beside undefined ones.
fn decided_by(decisive: bool, parts: impl Iterator<Item = Outcome<bool>>) -> Outcome {
    let mut outcome = Ok(Value::Bool(!decisive));
    for part in parts {
        match part {
            Ok(value) if value == decisive => return Ok(Value::Bool(decisive)),
            Ok(_) => {}
            Err(Gap::Undefined) => outcome = Err(Gap::Undefined),
            Err(other) => return Err(other),
        }
    }
    outcome
}
