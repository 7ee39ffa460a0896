//! The values that expressions denote. Every type parameter stands for a few small integers.

use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Value {
    Bool(bool),
    Int(i128),
    Tuple(Vec<Value>),
    Seq(Vec<Value>),
    Set(BTreeSet<Value>),
    /// Sorted.
    Bag(Vec<Value>),
    Map(BTreeMap<Value, Value>),
    Option(Option<Box<Value>>),
    /// A position in the evaluator's table of functions.
    Function(usize),
}

/// Why an expression has no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Gap {
    /// As for a position past the end. `false && …` and the like are defined all the same.
    Undefined,
    /// The sampled parameters leave a template's need with no solution.
    Infeasible,
    /// A body called something outside its precondition.
    Misused(String),
}

pub(crate) type Outcome<T = Value> = Result<T, Gap>;

impl Value {
    pub(crate) fn bag(mut copies: Vec<Value>) -> Value {
        copies.sort();
        Value::Bag(copies)
    }

    /// This value and all inside it.
    pub(crate) fn parts(&self) -> Vec<&Value> {
        let inner: Vec<&Value> = match self {
            Value::Tuple(all) | Value::Seq(all) | Value::Bag(all) => all.iter().collect(),
            Value::Set(all) => all.iter().collect(),
            Value::Map(entries) => entries.keys().chain(entries.values()).collect(),
            Value::Option(value) => value.as_deref().into_iter().collect(),
            Value::Bool(_) | Value::Int(_) | Value::Function(_) => Vec::new(),
        };
        [self].into_iter().chain(inner.into_iter().flat_map(Value::parts)).collect()
    }

    /// The largest integer or length in it.
    pub(crate) fn magnitude(&self) -> i128 {
        let own = |part: &Value| match part {
            Value::Int(number) => number.abs(),
            Value::Seq(all) => all.len() as i128,
            _ => 0,
        };
        self.parts().into_iter().map(own).max().unwrap_or(0)
    }
}
