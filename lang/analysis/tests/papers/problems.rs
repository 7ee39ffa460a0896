//! `match` and `unify` blocks of every theory.

use specmatch_analysis::problems::{self, Options, Report};
use specmatch_engine::{Limits, Stop};

use crate::{errors, limits, main_file, refuses, snapshot_with};

const OPS: &str = "type T op a: T op b: T op g(T): T op f(T, T): T op m(T, T): T [assoc, comm]\n";

const REVERSE: &str = "{
  ?f against reverse,
  cond(?p, ?g, ?h ∘ ⟨?i, ?f ∘ ?j⟩) against
    cond(null, const(nil), append ∘ ⟨reverse ∘ tl, cons ∘ ⟨hd, const(nil)⟩⟩)
}";

#[track_caller]
fn report(block: &str, options: &Options) -> Report {
    let text = format!("{OPS}{block}");
    assert_eq!(errors(&text), [""; 0]);
    let snapshot = snapshot_with(&text, false);
    let file = main_file(&snapshot);
    Report::new(&snapshot, file, problems::at(file, text.len()).unwrap().1, options)
}

#[track_caller]
fn solved(block: &str) -> Report {
    report(block, &Options::new(limits()))
}

#[track_caller]
fn check(block: &str, expected: &[&str]) {
    let report = solved(block);
    let line = |solution: &problems::Solution| {
        let values = solution.values.iter().map(|(name, value)| format!("{name} = {value}"));
        values.collect::<Vec<_>>().join("; ")
    };
    let mut lines: Vec<_> = report.solutions.iter().map(line).collect();
    lines.sort();
    assert_eq!(lines, expected);
    assert!(report.outcome.is_complete());
}

#[test]
fn a_match_gives_every_solution_as_it_was_written() {
    check("match p(x: Int, y: Int) { ?G(x + 1, y) against y + 1 + x }", &["G = fun x, y :: y + x"]);
    check("match p { m(?x, ?y) against m(a, b) }", &["x = a; y = b", "x = b; y = a"]);
    check("match p { ?F(?x) against a }", &["F = fun x :: a", "F = fun x :: x; x = a"]);
}

#[test]
fn only_a_limit_that_hides_a_solution_makes_the_list_incomplete() {
    for (count, stop) in [(1, Some(Stop::Limit)), (2, None), (3, None)] {
        let options = Options { count: Some(count), ..Options::new(limits()) };
        let report = report("match p { m(?x, ?y) against m(a, b) }", &options);
        assert_eq!((report.solutions.len(), report.outcome.stop), (count.min(2), stop));
    }
}

#[test]
fn every_theory_says_when_its_budget_ran_out() {
    for block in [
        "match p { ?F(a) against f(a, a) }",
        "unify p { f(?x, b) with f(a, ?y) }",
        "match p modulo superdevelopments { ?X(?Y) against a(b) }",
        "match p modulo products { ?x ∘ ?y against a ∘ b }",
    ] {
        let outcome = report(block, &Options::new(Limits::steps(2))).outcome;
        assert_eq!(outcome.to_string(), "0 solutions before the budget ended the search");
    }
}

#[test]
fn a_failure_names_its_clash() {
    for (block, reason) in [
        ("unify p { f(?x, ?x) with f(a, g(b)) }", "`a` clashes with `g(b)`"),
        ("unify p { ?x with g(?x) }", "occurs check: `?x` would be a part of itself, in `g(?x)`"),
        (
            "unify p { fun y: T :: ?x with fun z: T :: g(z) }",
            "`?x` would be `g(z)`, which holds a variable that is not in its scope",
        ),
        ("match p { f(?x, ?x) against f(a, b) }", "Merging Clash at `?x against b`"),
    ] {
        assert_eq!(solved(block).outcome.to_string(), format!("no solution: {reason}"));
    }
}

#[test]
fn a_unifier_that_doubles_at_each_step_is_triangular() {
    let chain: Vec<_> = (0..200).map(|n| format!("?x{} with f(?x{n}, ?x{n})", n + 1)).collect();
    let report = solved(&format!("unify p {{ {} }}", chain.join(", ")));
    assert!(report.outcome.is_triangular);
    assert_eq!(&*report.solutions[0].values[199].1, "f(?x199, ?x199)");
}

#[test]
fn unify_refuses_what_it_cannot_answer() {
    let start = "`unify` cannot solve for";
    refuses("unify p { ?x + 1 with 1 + ?y }", &format!("[?x + 1]: {start} an associative and"));
    refuses("unify p { ?x ++ [1] with ?y }", &format!("[?x ++ [1]]: {start} an associative op"));
    refuses("unify p { ?x = 1 with ?y }", &format!("[?x = 1]: {start} a commutative"));
    refuses("unify p { ?F(1) with 1 }", &format!("[?F(1)]: {start} an unknown with arguments"));
    refuses("unify p modulo products { ?x with a }", "[products]: `unify` is syntactic");
}

#[test]
fn a_block_with_a_hole_is_not_solved() {
    for block in [
        "match p { f(?x, _) against f(a, b) }",
        "unify p { f(?x, _) with f(a, b) }",
        "match p modulo superdevelopments { ?X(_) against a }",
        "match p modulo products { ?x against _ }",
    ] {
        assert!(solved(block).outcome.to_string().starts_with("not solved: it has a hole"));
    }
}

#[test]
fn superdevelopments_never_capture_a_constant() {
    let expected = ["X = fun y :: x", "X = fun y :: y; Y = x"];
    check("match p modulo superdevelopments { ?X(?Y) against x }", &expected);
    check(
        "match p(v) modulo superdevelopments, eta { ?X(v) against k(v, v) }",
        &["X = fun x :: k(x, x)"],
    );
    check("match p modulo superdevelopments { ?X(a, ?X) against 007 }", &["X = fun x, y :: 7"]);
}

#[test]
fn untyped_blocks_say_what_they_cannot_hold() {
    let lambda = |body| format!("match p modulo superdevelopments {{ {body} }}");
    refuses(&lambda("?X against a + b"), "[a + b]: this theory has only names");
    refuses(&lambda("?X against (fun x :: x)(a)"), "[(fun x :: x)(a)]: the side after `against`");
    refuses(&lambda("?X against ?X"), "[?X]: the unknown `?X` can only stand before");
    refuses(&lambda("?X against fun x: Int :: x"), "[Int]: the terms of this theory have no");
    refuses("match p modulo product { a against a }", "[product]: expected `superdevelopments`");
    refuses("match p modulo products, eta { a against a }", "[eta]: expected `recursion` or");
    refuses("match p modulo products, recursion { ?f ∘ a against a }", "[p]: `recursion` needs");
    refuses("match p modulo products { ?f(a) against a }", "[?f(a)]: a combinator term has no");
    refuses("match p modulo products { pair(a) against a }", "[pair(a)]: `pair` takes 2 arg");
    refuses("match p modulo distributivity { ?f against fst }", "[fst]: `fst` needs `modulo pr");
    let doubling = ["⟨id, id⟩"; 40].join(" ∘ ");
    refuses(&format!("match p modulo products {{ ?f against {doubling} }}"), "[⟨id, id⟩ ∘");
}

#[test]
fn constrained_reverse_has_three_solutions() {
    let start = "f = reverse; p = null; g = const(nil); h = compose(append, pair(snd, ";
    let ends = [
        "compose(cons, pair(compose(hd, fst), const(nil))))); i = id; j = tl",
        "compose(cons, pair(fst, const(nil))))); i = hd; j = tl",
        "fst)); i = compose(cons, pair(hd, const(nil))); j = tl",
    ];
    let expected = ends.map(|end| format!("{start}{end}"));
    let block = format!("match p modulo products, recursion, no_pairs {REVERSE}");
    check(&block, &expected.each_ref().map(String::as_str));
}

#[test]
fn the_member_of_each_family_is_a_match_that_parses_again() {
    let report = solved(&format!("match p modulo products {REVERSE}"));
    assert_eq!(report.solutions.len(), 21);
    assert!(report.solutions.iter().any(|solution| solution.family.is_some()));
    for solution in report.solutions {
        let fill = |text: String, (name, value): &(_, _)| {
            text.replace(&format!("?{name}"), AsRef::<str>::as_ref(value))
        };
        let ground = solution.values.iter().fold(REVERSE.into(), fill);
        let again = solved(&format!("match p modulo products {ground}"));
        assert_eq!(again.solutions.len(), 1, "{ground}");
    }
}

#[test]
fn the_variables_of_a_products_block_stay_out_of_its_solutions() {
    check("match p(v) modulo distributivity { ?x ∘ ?y against a ∘ v }", &[]);
    check("match p(v) modulo distributivity { ?x ∘ v against a ∘ v }", &["x = a"]);
}

#[test]
fn each_theory_explains_in_its_own_rules() {
    let blocks = [
        "unify p { f(g(a), ?x) with f(?y, ?y) }",
        "match p { f(?x, ?x) against f(a, b) }",
        "match p { forall x: T :: ?P(x) && x = a against forall y: T :: a = y && y != b }",
        "match p modulo superdevelopments { fun z :: ?X(z, fun y :: y) against fun z :: z }",
        "match p modulo products { ?x ∘ ?y against a }",
    ];
    let options = Options { explain: true, count: Some(1), ..Options::new(limits()) };
    let reports = blocks.map(|block| report(block, &options).to_string());
    assert_eq!(reports.join("\n"), include_str!("derivations.txt"));
}
