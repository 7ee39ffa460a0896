//! `solve`.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, each};

const OPS: &str = "type T op a: T op b: T op g(T): T op f(T, T): T\n";

fn with(blocks: &str) -> Sandbox {
    Sandbox::with(&[("p.spm", &format!("{OPS}{blocks}"))])
}

#[track_caller]
fn solved(block: &str, flags: &[&str]) -> Value {
    with(block).json(&[&["solve", "p.spm"], flags].concat())["problems"][0].take()
}

/// `f(f(…), f(…))`, with `a` at each of its 2^`depth` leaves.
fn tree(depth: u32, [open, close]: [&str; 2]) -> String {
    (0..depth).fold("a".into(), |half, _| format!("{open}{half}, {half}{close}"))
}

#[test]
fn the_text_numbers_the_solutions_of_each_block() {
    let sandbox = with("unify u { f(?x, ?y) with f(g(?y), b) }\nmatch m { ?F(a) against a }");
    let expected = "\
unify u  p.spm:2
  1. ?x = g(b)
     ?y = b
  1 solution

match m  p.spm:3
  1. ?F = fun x :: x
  2. ?F = fun x :: a
  2 solutions
";
    assert_eq!(sandbox.run(&["solve", "p.spm"]).ok().out, expected);
    assert!(with("").run(&["solve", "p.spm"]).ok().out.contains("no `match` or `unify` block"));
}

#[test]
fn a_block_can_be_chosen_by_name() {
    let sandbox = with("match one { ?x against a } match two { ?x against b }");
    let found = sandbox.json(&["solve", "p.spm", "--problem", "two"]);
    assert_eq!(each(&found["problems"], "name"), ["two"]);
    sandbox.run(&["solve", "p.spm", "--problem", "three"]).fails(2, "block `three`");
}

#[test]
fn only_a_limit_that_hides_a_solution_is_reported() {
    for (limit, count, stop) in
        [("3", 3, json!("limit")), ("4", 4, json!(null)), ("0", 4, json!(null))]
    {
        let found = solved("match p { ?F(a) against f(a, a) }", &["--limit", limit]);
        assert_eq!(found["solutions"].as_array().unwrap().len(), count);
        assert_eq!((&found["complete"], &found["stoppedBy"]), (&json!(stop.is_null()), &stop));
    }
}

#[test]
fn every_theory_stops_at_the_time_out() {
    let (term, pairs) = (tree(7, ["f(", ")"]), tree(7, ["g ∘ ⟨", "⟩"]));
    for block in [
        format!("match p {{ ?F(a) against {term} }}"),
        format!("match p modulo superdevelopments {{ ?X(?Y) against {term} }}"),
        format!("match p modulo products {{ ?x ∘ ?y against {pairs} }}"),
        format!("match p modulo distributivity {{ ?x ∘ ?y against {pairs} }}"),
        format!("unify p {{ ?x with {term} }}"),
    ] {
        let found = solved(&block, &["--limit", "0", "--timeout", "0"]);
        assert_eq!((&found["complete"], &found["stoppedBy"]), (&json!(false), &json!("time-out")));
    }
}

#[test]
fn a_block_with_errors_does_not_keep_the_others_from_being_solved() {
    let sandbox = with("unify sum { ?x + 1 with 2 } match fine { ?x against a }");
    let found = sandbox.run(&["solve", "p.spm", "--json"]).fails(1, "`unify` cannot solve").json();
    let [refused, fine] = [0, 1].map(|at| &found["problems"][at]);
    assert_eq!((&refused["complete"], &refused["solutions"]), (&json!(false), &json!([])));
    assert_eq!((&fine["complete"], &fine["solutions"]), (&json!(true), &json!([{"x": "a"}])));
}

#[test]
fn a_failure_is_complete_and_comes_with_its_refutation() {
    let found = solved("unify p { f(?x, ?x) with f(?y, g(?y)) }", &["--explain"]);
    assert_eq!((&found["complete"], &found["solutions"]), (&json!(true), &json!([])));
    assert!(found["failure"].as_str().unwrap().starts_with("occurs check"));
    let rules = each(&found["refutation"]["steps"], "rule");
    assert_eq!(rules, ["Decomposition", "Variable Elimination", "Occurs Check"]);
}

#[test]
fn derivations_and_families_go_by_position() {
    let found = solved("match p { ?F(a) against a }", &["--explain"]);
    let first_rule = |at: usize| each(&found["derivations"][at]["steps"], "rule")[0];
    assert_eq!([0, 1].map(first_rule), ["Project", "Imitate"]);

    let found = solved("match p modulo products { ?x ∘ ?y against const(c) }", &[]);
    assert_eq!(found["solutions"], json!([{"x": "id", "y": "const(c)"}, {"x": "const(c)"}]));
    let family =
        json!({"values": {"x": "?sel1"}, "selections": [["compose(?sel1, ?y)", "const(c)"]]});
    assert_eq!(found["families"], json!([family, null]));
}

#[test]
fn a_unifier_too_large_to_write_out_is_marked() {
    let chain: Vec<_> = (0..64).map(|n| format!("?x{} with f(?x{n}, ?x{n})", n + 1)).collect();
    let found = solved(&format!("unify p {{ {} }}", chain.join(", ")), &[]);
    assert_eq!((&found["complete"], &found["triangular"]), (&json!(true), &json!(true)));
    assert_eq!(found["solutions"][0]["x64"], "f(?x63, ?x63)");
}
