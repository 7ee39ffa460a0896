//! Families of one template and one spec, by size.

use specmatch_retrieval::Kind;

pub(crate) struct Family {
    pub(crate) name: &'static str,
    pub(crate) text: fn(usize) -> String,
    /// `None` if the template does not match.
    pub(crate) kind: Option<Kind>,
}

pub(crate) const FAMILIES: [Family; 9] = [
    Family { name: "invariant", text: |size| invariant(size, ""), kind: Some(Kind::Exact) },
    Family {
        name: "invariant, plug-in",
        text: |size| invariant(size, "n > 0 && inv0(next(s)) && "),
        kind: Some(Kind::PlugIn),
    },
    Family { name: "nested unknowns", text: nested, kind: Some(Kind::Exact) },
    Family { name: "nested unknowns in a sum", text: nested_in_sum, kind: Some(Kind::Exact) },
    Family { name: "repeated arguments", text: repeated, kind: Some(Kind::Exact) },
    Family { name: "inputs of one type", text: chain, kind: Some(Kind::Exact) },
    Family { name: "inputs of one type, one unmet", text: unmet_input, kind: None },
    Family { name: "late failure", text: late_failure, kind: None },
    Family { name: "late failure, three unknowns", text: late_failure_of_three, kind: None },
];

fn each(size: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..size).map(part).collect::<Vec<_>>().join(separator)
}

fn predicates(size: usize) -> String {
    let pair = |i| format!("op inv{i}(S): Bool\nop eff{i}(Int, S, S): Bool\n");
    format!("type S\nop next(S): S\n{}", each(size, "", pair))
}

/// An invariant of `size` conjuncts, mixed with as many effects.
fn invariant(size: usize, also_assumed: &str) -> String {
    format!(
        "{}template Keep<X, Y> {{ param P(Y): Bool  param Q(X, Y, Y): Bool
           component step(in x: X, in y: Y, out z: Y) pre P(y) post Q(x, y, z) && P(z) }}
         spec work(in n: Int, in s: S, out t: S) pre {also_assumed}{} post {}",
        predicates(size),
        each(size, " && ", |i| format!("inv{i}(s)")),
        each(size, " && ", |i| format!("eff{i}(n, s, t) && inv{}(t)", size - 1 - i))
    )
}

/// `F(G(x))` against `size` applications. A second conjunct decides where they are cut.
fn nested(size: usize) -> String {
    let tower = |height| format!("{}x{}", "next(".repeat(height), ")".repeat(height));
    format!(
        "type S\nop next(S): S\nop ok(S): Bool
         template Stages {{ param F(S): S  param G(S): S
           component run(in x: S, out r: S) post r = F(G(x)) && ok(F(F(x))) }}
         spec work(in x: S, out r: S) post r = {} && ok({})",
        tower(size),
        tower(size / 2 * 2)
    )
}

/// The same, where the two unknowns share the terms of one sum.
fn nested_in_sum(size: usize) -> String {
    let sum = |terms| each(terms, " + ", |i| format!("c{i}"));
    format!(
        "{}op ok(Int): Bool
         template Stages {{ param F(Int): Int  param G(Int): Int
           component run(in x: Int, out r: Int) post r = F(G(x)) && ok(F(G(r)) * G(x)) }}
         spec work(in x: Int, out r: Int) post r = x + {all} && ok((r + {all}) * (x + {}))",
        each(size, "", |i| format!("op c{i}: Int\n")),
        sum(size / 2),
        all = sum(size)
    )
}

/// `P(x, x)` alone has 2 to the power `size` solutions, and `P(x, r)` picks one.
fn repeated(size: usize) -> String {
    let conjuncts = |odd| each(size, " && ", |i| format!("inv{i}({})", ["x", odd][i % 2]));
    format!(
        "{}template Step {{ param P(S, S): Bool
           component run(in x: S, out r: S) pre P(x, x) post P(x, r) }}
         spec work(in x: S, out r: S) pre {} post {}",
        predicates(size),
        conjuncts("x"),
        conjuncts("r")
    )
}

/// Of all the ways to pair `size` inputs, one keeps a chain of an unknown relation.
fn chain(size: usize) -> String {
    let shuffled = |i| (i * 7 + 3) % size;
    format!(
        "template Chain {{ param R(Int, Int): Bool
           component run({}, out r: Int) pre {} post R(x0, r) }}
         spec work({}, out r: Int) pre {} post y0 + 1 < r",
        each(size, ", ", |i| format!("in x{i}: Int")),
        each(size - 1, " && ", |i| format!("R(x{i}, x{})", i + 1)),
        each(size, ", ", |i| format!("in y{}: Int", shuffled(i))),
        each(size - 1, " && ", |i| format!("y{i} + 1 < y{}", i + 1))
    )
}

/// All of `size` inputs must be positive, and the spec does not say so of its last.
fn unmet_input(size: usize) -> String {
    let contract = |positive| {
        let inputs = each(size, ", ", |i| format!("in x{i}: Int"));
        let (pre, sum) = (
            each(positive, " && ", |i| format!("x{i} > 0")),
            each(size, " + ", |i| format!("x{i}")),
        );
        format!("({inputs}, out r: Int) pre {pre} post r = {sum}")
    };
    format!("component add{} spec work{}", contract(size), contract(size - 1))
}

/// The spec wants one conjunct more than the invariant that it assumes.
fn unkept_invariant(size: usize, parameters: &[&str]) -> String {
    let applied = |to| each(parameters.len(), " && ", |i| format!("{}({to})", parameters[i]));
    format!(
        "{}template Keep {{ {}
           component step(in y: S, out z: S) pre {} post {} && z = next(y) }}
         spec work(in s: S, out t: S) pre {} post t = next(s) && {}",
        predicates(size + 1),
        each(parameters.len(), " ", |i| format!("param {}(S): Bool", parameters[i])),
        applied("y"),
        applied("z"),
        each(size, " && ", |i| format!("inv{i}(s)")),
        each(size + 1, " && ", |i| format!("inv{i}(t)"))
    )
}

fn late_failure(size: usize) -> String {
    unkept_invariant(size, &["P"])
}

fn late_failure_of_three(size: usize) -> String {
    unkept_invariant(size, &["P", "Q", "R"])
}
