//! What the built-in notation means.

use specmatch_syntax::Kind;

pub(super) fn basic_type(name: &str) -> Option<(&'static str, &'static str)> {
    Some(match name {
        "Bool" => ("type Bool", "`true` and `false`."),
        "Int" => ("type Int", "The integers, without bounds."),
        "Set" => ("type Set<T>", "Sets, such as `{a, b}` and `{x: T | p}`."),
        "Seq" => ("type Seq<T>", "Finite sequences, such as `[a, b]`."),
        _ => return None,
    })
}

/// A use of an infix operator, and a sentence or two about it.
pub(super) fn operator(kind: Kind) -> Option<(String, String)> {
    let (meaning, unicode) = match kind {
        Kind::Iff => ("Equivalence", "⇔"),
        Kind::Implies => ("Implication, which groups to the right", "⇒"),
        Kind::Or => ("Disjunction", "∨"),
        Kind::And => ("Conjunction", "∧"),
        Kind::Equal => ("Equality. Matching may swap its sides", ""),
        Kind::NotEqual => ("Short for `!(a = b)`", "≠"),
        Kind::Less => ("The order of the integers", ""),
        Kind::LessEqual => ("The order of the integers", "≤"),
        Kind::Greater => ("Short for `b < a`", ""),
        Kind::GreaterEqual => ("Short for `b <= a`", "≥"),
        Kind::In => ("Membership of a set", "∈"),
        Kind::NotIn => ("Short for `!(a in b)`", "∉"),
        Kind::Subset => ("Every element of the set `a` is in `b`", "⊆"),
        Kind::Plus => ("Addition", ""),
        Kind::Minus => ("Subtraction", ""),
        Kind::Star => ("Multiplication", ""),
        Kind::Slash => ("Euclidean division", ""),
        Kind::Percent => ("The remainder of Euclidean division", ""),
        Kind::Concat => ("Joins sequences", ""),
        Kind::Union => ("The union of sets", "∪"),
        Kind::Inter => ("The intersection of sets", "∩"),
        Kind::Diff => ("The elements of the set `a` that are not in `b`", "∖"),
        _ => return None,
    };
    let laws = match kind {
        Kind::Concat => " Matching may regroup its operands.",
        _ if kind.is_associative() => " Matching may regroup and reorder its operands.",
        _ => "",
    };
    let other = if unicode.is_empty() { String::new() } else { format!("  // or a {unicode} b") };
    Some((format!("a {} b{other}", kind.spelling()), format!("{meaning}.{laws}")))
}
