//! The meaning of the strict built-in operators, and of the prelude's `op`s.

use specmatch_engine::Builtin;

use crate::value::Value::{Bag, Bool, Int, Map, Seq, Set, Tuple};
use crate::value::{Gap, Outcome, Value};

pub(crate) fn builtin(operator: Builtin, args: &[Value]) -> Outcome {
    use Builtin as B;
    let number = |result: Option<i128>| result.map(Int).ok_or(Gap::Undefined);
    Ok(match (operator, args) {
        (_, [first, second, rest @ ..]) if operator.laws().assoc && !rest.is_empty() => {
            let front = builtin(operator, &[first.clone(), second.clone()])?;
            return builtin(operator, &[&[front], rest].concat());
        }
        (B::True, []) => Bool(true),
        (B::False, []) => Bool(false),
        (B::Not, [Bool(a)]) => Bool(!a),
        (B::Iff | B::Equal, [a, b]) => Bool(a == b),
        (B::Less, [Int(a), Int(b)]) => Bool(a < b),
        (B::LessEqual, [Int(a), Int(b)]) => Bool(a <= b),
        (B::Add, [Int(a), Int(b)]) => Int(a + b),
        (B::Subtract, [Int(a), Int(b)]) => Int(a - b),
        (B::Multiply, [Int(a), Int(b)]) => Int(a * b),
        (B::Divide, [Int(a), Int(b)]) => number(a.checked_div_euclid(*b))?,
        (B::Remainder, [Int(a), Int(b)]) => number(a.checked_rem_euclid(*b))?,
        (B::Negate, [Int(a)]) => Int(-a),
        (B::In, [x, Set(s)]) => Bool(s.contains(x)),
        (B::Subset, [Set(s), Set(t)]) => Bool(s.is_subset(t)),
        (B::Union, [Set(s), Set(t)]) => Set(s | t),
        (B::Inter, [Set(s), Set(t)]) => Set(s & t),
        (B::Diff, [Set(s), Set(t)]) => Set(s - t),
        (B::EmptySet | B::UnitSet, _) => Set(args.iter().cloned().collect()),
        (B::EmptySeq | B::UnitSeq, _) => Seq(args.to_vec()),
        (B::Concat, [Seq(s), Seq(t)]) => Seq([&s[..], t].concat()),
        (B::Index, [Seq(s), Int(i)]) => {
            usize::try_from(*i).ok().and_then(|i| s.get(i)).ok_or(Gap::Undefined)?.clone()
        }
        (B::Tuple, _) => Tuple(args.to_vec()),
        _ => panic!("{operator:?} does not apply to {args:?}"),
    })
}

pub(crate) fn operator(name: &str, args: &[Value]) -> Outcome {
    let within = |n: i128, s: &[Value]| n.clamp(0, s.len() as i128) as usize;
    let count = |count: usize| Int(count as i128);
    Ok(match (name, args) {
        ("len", [Seq(all)]) | ("bagSize", [Bag(all)]) => count(all.len()),
        ("ran", [Seq(s)]) => Set(s.iter().cloned().collect()),
        ("take", [Seq(s), Int(n)]) => Seq(s[..within(*n, s)].to_vec()),
        ("drop", [Seq(s), Int(n)]) => Seq(s[within(*n, s)..].to_vec()),
        ("card", [Set(s)]) => count(s.len()),
        ("emptyBag", []) => Bag(Vec::new()),
        ("bag", [Seq(s)]) => Value::bag(s.clone()),
        ("copies", [Bag(b), x]) => count(b.iter().filter(|copy| *copy == x).count()),
        ("bagSum", [Bag(a), Bag(b)]) => Value::bag([&a[..], b].concat()),
        ("bagDiff", [Bag(a), Bag(b)]) => Bag(b.iter().fold(a.clone(), |mut rest, copy| {
            if let Ok(position) = rest.binary_search(copy) {
                rest.remove(position);
            }
            rest
        })),
        ("none", []) => Value::Option(None),
        ("some", [x]) => Value::Option(Some(Box::new(x.clone()))),
        ("valueOf", [Value::Option(o)]) => *o.clone().ok_or(Gap::Undefined)?,
        ("emptyMap", []) => Map(Default::default()),
        ("dom", [Map(m)]) => Set(m.keys().cloned().collect()),
        ("get", [Map(m), k]) => m.get(k).ok_or(Gap::Undefined)?.clone(),
        ("put", [Map(m), k, v]) => {
            Map(m.clone().into_iter().chain([(k.clone(), v.clone())]).collect())
        }
        ("delete", [Map(m), k]) => Map(m.clone().into_iter().filter(|(key, _)| key != k).collect()),
        ("override", [Map(m), Map(n)]) => Map(m.clone().into_iter().chain(n.clone()).collect()),
        _ => panic!("`{name}` has no meaning on {args:?}"),
    })
}
