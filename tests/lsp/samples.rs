//! Texts that several tests use.

pub(crate) const CASES: &str = "\
/// Splits a task in two on a test.
template Cases<X, Y> {
  param P(Y): Bool
  param Q(X, Y, Y): Bool
  param Test(X, Y): Bool
  component cases(in x: X, in y: Y, out z: Y)
    pre  P(y)
    post P(z) ∧ Q(x, y, z)
    body if Test(x, y) then whenTrue(x, y) else whenFalse(x, y)
  needs whenTrue(in x: X, in y: Y, out z: Y)
    pre  P(y) ∧ Test(x, y)
    post P(z) ∧ Q(x, y, z)
  needs whenFalse(in x: X, in y: Y, out z: Y)
    pre  P(y) ∧ ¬Test(x, y)
    post P(z) ∧ Q(x, y, z)
}
";

pub(crate) const ADDELEM: &str = "\
type E
type List = Seq<E>
/// No element occurs twice.
op isNonRep(List): Bool

spec addelem(in e: E, in s: List, out r: List)
  pre  isNonRep(s) ∧ len(s) ≤ 50
  post ran(r) = ran(s) ∪ {e} ∧ len(r) ≤ 50 ∧ isNonRep(r)
";

pub(crate) const LAST: &str = "\
/// The last element.
component last<T>(in s: Seq<T>, out r: T)
  pre  len(s) > 0
  post r = s[len(s) - 1]
";

/// An exact match of [`LAST`].
pub(crate) const NEWEST: &str = "\
spec newest(in log: Seq<Int>, out r: Int)
  pre  len(log) > 0
  post r = log[len(log) - 1]
";

/// A block `hard` and a spec `stuck`. Each asks for a clique of 14 in a graph that has billions of
/// smaller ones and none of that size.
pub(crate) fn endless_searches() -> String {
    const SIZE: usize = 14;
    let edges = |vertices: usize, parts: usize, prefix: &str| {
        let pairs = (0..vertices).flat_map(|a| (0..a).map(move |b| (a, b)));
        let pairs = pairs.filter(|(a, b)| a % parts != b % parts);
        pairs.map(|(a, b)| format!("e({prefix}{a}, {prefix}{b})")).collect::<Vec<_>>().join(" && ")
    };
    let lines = |count, word| (0..count).map(|n| format!("{word}{n}: T\n")).collect::<String>();
    let vertices = 5 * (SIZE - 1);
    let graph = edges(vertices, SIZE - 1, "c");
    format!(
        "type T\nop e(T, T): Bool\n{}\
         match hard {{ {} && ?Rest against {graph} }}\n\
         template Clique {{\n{}component clique(out r: T) pre {} post e(r, r) }}\n\
         spec stuck(out r: T) pre {graph} post e(r, r)\n",
        lines(vertices, "op c"),
        edges(SIZE, SIZE, "?x"),
        lines(SIZE, "param x"),
        edges(SIZE, SIZE, "x"),
    )
}
