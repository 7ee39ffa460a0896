//! Random values of a type, and all the small ones.

use std::hash::BuildHasher;

use fastrand::Rng;
use rustc_hash::FxBuildHasher;
use specmatch_engine::{Type, TypeHead};

use crate::value::Value;

/// How many values the elements of collections, and those of type parameters, range over.
const ELEMENTS: i128 = 3;

fn name(ty: &Type) -> &str {
    if let TypeHead::Named(symbol) = ty.head() { symbol.name() } else { "" }
}

/// A value that is no function. With `has_negatives`, collections of integers may hold some.
pub(crate) fn random(ty: &Type, has_negatives: bool, rng: &mut Rng) -> Value {
    let element = |position: usize, rng: &mut Rng| match ty.args()[position].head() {
        TypeHead::Int => Value::Int(rng.i128(if has_negatives { -2 } else { 0 }..ELEMENTS)),
        _ => random(&ty.args()[position], has_negatives, rng),
    };
    let several =
        |rng: &mut Rng| (0..rng.usize(0..=3)).map(|_| element(0, rng)).collect::<Vec<_>>();
    match (ty.head(), name(ty)) {
        (TypeHead::Bool, _) => Value::Bool(rng.bool()),
        (TypeHead::Int, _) if rng.bool() => Value::Int(rng.i128(0..=2)),
        (TypeHead::Int, _) => Value::Int(rng.i128(-3..=6)),
        (TypeHead::Seq, _) => {
            let mut elements = several(rng);
            if rng.u8(..4) == 0 {
                elements.sort();
            }
            Value::Seq(elements)
        }
        (TypeHead::Set, _) => Value::Set(several(rng).into_iter().collect()),
        (TypeHead::Tuple, _) => {
            Value::Tuple((0..ty.args().len()).map(|at| element(at, rng)).collect())
        }
        (_, "Bag") => Value::bag(several(rng)),
        (_, "Option") => Value::Option((rng.u8(..3) > 0).then(|| Box::new(element(0, rng)))),
        (_, "Map") => {
            Value::Map(several(rng).into_iter().map(|key| (key, element(1, rng))).collect())
        }
        _ => Value::Int(rng.i128(0..ELEMENTS)),
    }
}

/// What the function with this seed gives. Some predicates are thresholds or total orders, since
/// templates ask for those and chance gives few.
pub(crate) fn random_result(seed: u64, args: &[Value], result: &Type) -> Value {
    let rng = |args: &[Value]| Rng::with_seed(FxBuildHasher.hash_one((seed, args)));
    match (result.head(), seed % 5, args) {
        (TypeHead::Bool, 0, [Value::Int(n)]) => Value::Bool(*n >= rng(&[]).i128(-2..6)),
        (TypeHead::Bool, 0, [_, _]) => {
            Value::Bool(rng(&args[..1]).u8(..3) <= rng(&args[1..]).u8(..3))
        }
        (TypeHead::Bool, style, _) => Value::Bool(rng(args).u64(..5) <= style),
        _ => random(result, false, &mut rng(args)),
    }
}

/// Every list of at most `length` items, the shortest first.
fn lists(items: &[Value], length: usize) -> Vec<Vec<Value>> {
    let mut all = vec![Vec::new()];
    let mut next = 0;
    while let Some(list) = all.get(next).filter(|list| list.len() < length).cloned() {
        all.extend(items.iter().map(|item| [&list[..], std::slice::from_ref(item)].concat()));
        next += 1;
    }
    all
}

/// How far [`every`] goes.
#[derive(Clone, Copy)]
pub(crate) struct Extent<'a> {
    /// The largest absolute value of an integer on its own.
    pub(crate) magnitude: i128,
    /// The integers in collections, and the values of type parameters.
    pub(crate) elements: &'a [i128],
    pub(crate) length: usize,
}

impl Extent<'_> {
    pub(crate) const SMALL: Extent<'static> =
        Extent { magnitude: 3, elements: &[0, 1, 2], length: 3 };
}

pub(crate) fn every(ty: &Type, extent: Extent<'_>) -> Vec<Value> {
    let elements = |position: usize| match ty.args()[position].head() {
        TypeHead::Int => extent.elements.iter().copied().map(Value::Int).collect(),
        _ => every(&ty.args()[position], extent),
    };
    let lists = || lists(&elements(0), extent.length).into_iter();
    let ascending = || lists().filter(|list| list.is_sorted());
    match (ty.head(), name(ty)) {
        (TypeHead::Bool, _) => vec![Value::Bool(false), Value::Bool(true)],
        (TypeHead::Int, _) => (-extent.magnitude..=extent.magnitude).map(Value::Int).collect(),
        (TypeHead::Parameter(_), _) => extent.elements.iter().copied().map(Value::Int).collect(),
        (TypeHead::Seq, _) => lists().map(Value::Seq).collect(),
        (TypeHead::Set, _) => {
            ascending().map(|list| Value::Set(list.into_iter().collect())).collect()
        }
        (_, "Bag") => ascending().map(Value::Bag).collect(),
        (_, "Option") => {
            let values = elements(0).into_iter().map(|value| Some(Box::new(value)));
            [None].into_iter().chain(values).map(Value::Option).collect()
        }
        (_, "Map") => {
            let mut maps = vec![std::collections::BTreeMap::new()];
            for key in (0..ELEMENTS).map(Value::Int) {
                for (map, value) in maps
                    .clone()
                    .iter()
                    .flat_map(|map| elements(1).into_iter().map(move |it| (map, it)))
                {
                    maps.push(map.clone().into_iter().chain([(key.clone(), value)]).collect());
                }
            }
            maps.into_iter().map(Value::Map).collect()
        }
        _ => panic!("the values of {ty:?} cannot be listed"),
    }
}
