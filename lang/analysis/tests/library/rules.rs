//! What a built-in rule makes of a `def` computes the same as that `def`.

use fastrand::Rng;
use specmatch_analysis::{Snapshot, Workspace, rules};
use specmatch_engine::Limits;

use crate::evaluate::{Evaluator, definitions};
use crate::value::Value;

const TRIALS: u64 = 200;

fn snapshot(text: &str) -> Snapshot {
    let mut workspace = Workspace::new();
    workspace.set_file("main", text);
    workspace.snapshot()
}

/// The results of the text's `f` on seeded arguments.
fn results(text: &str) -> Vec<Value> {
    let definitions = definitions(&snapshot(text));
    let f = definitions.values().find(|own| &**own.symbol.name() == "f").unwrap();
    let result = |seed| {
        let evaluator = Evaluator::new(&definitions, seed, &|_, _, _| None);
        let rng = &mut Rng::with_seed(seed);
        let args = f.parameters.iter().map(|own| evaluator.random(&own.ty, true, rng));
        evaluator.call(&f.symbol, args.collect()).unwrap()
    };
    (0..TRIALS).map(result).collect()
}

/// `expected` has the rule of each rewrite that leaves no condition open.
#[track_caller]
fn check(text: &str, expected: &[&str]) {
    let (snapshot, limits) = (snapshot(text), Limits::steps(20_000_000));
    let mut found =
        rules::at(&snapshot, snapshot.file("main").unwrap(), 0..text.len(), &limits).list;
    found
        .retain(|own| own.conditions.iter().all(|it| matches!(it.status, rules::Status::Holds(_))));
    assert_eq!(found.iter().map(|own| &*own.rule).collect::<Vec<_>>(), expected);
    let before = results(text);
    assert!(before.iter().any(|result| *result != before[0]), "the samples are all alike");
    for rewrite in found {
        assert_eq!(results(&rewrite.action.applied_to(text)), before, "{rewrite}");
    }
}

const BOTH: [&str; 2] = ["recursion_removal", "accumulator_introduction"];

#[test]
fn the_tail_recursive_reverse_computes_the_same_as_the_naive_one() {
    let naive = "def f<T>(s: Seq<T>): Seq<T> = if s = [] then [] else f(tail(s)) ++ [head(s)]";
    check(naive, &BOTH);
    assert_eq!(results(naive), results("def f<T>(s: Seq<T>): Seq<T> = rev(s)"));
    assert_ne!(results(naive), results("def f<T>(s: Seq<T>): Seq<T> = s"));
}

#[test]
fn recursions_of_other_shapes_keep_their_results() {
    check("def f(b: Int, n: Int): Int = if n > 0 then b * f(b, n - 1) else 1", &BOTH);
    check("def f(n: Int): Int = if n <= 0 then 5 else n + f(n - 1)", &BOTH[..1]);
    check(
        "def f(s: Seq<Int>, t: Seq<Int>): Seq<Int> =
           if s = [] then t else [head(s)] ++ f(tail(s), t ++ [len(s)])",
        &BOTH[..1],
    );
    check(
        "def f(g: (Int) -> Int, s: Seq<Int>): Seq<Int> =
           if s = [] then [] else [g(head(s))] ++ f(g, tail(s))",
        &BOTH,
    );
}

#[test]
fn fused_folds_keep_their_results() {
    check("def f(s: Seq<Int>): Int = 2 * foldr(fun x, r :: x + r, 0, s)", &["fold_fusion"]);
    check(
        "def f(s: Seq<Int>): Int = len(foldl(fun r, x :: r ++ [x], s, s))",
        &["left_fold_fusion"],
    );
}
