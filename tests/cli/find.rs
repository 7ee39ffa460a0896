//! `find` and `why-not`.

use serde_json::json;

use crate::sandbox::{Run, Sandbox, each, repository};

const LAST: &str = "
component last<T>(in s: Seq<T>, out x: T)
  pre  len(s) > 0
  post x = s[len(s) - 1]
spec newest(in log: Seq<Int>, out n: Int)
  post n = log[len(log) - 1]
";

#[test]
fn the_first_run_needs_no_set_up() {
    let example = std::fs::read_to_string(repository().join("examples/addelem.spm")).unwrap();
    let found = Sandbox::with(&[("a.spm", &example)]).json(&["find", "a.spm"]);
    let best = &found["specs"][0]["matches"][0];
    assert_eq!((&best["component"], &best["kind"]), (&json!("Cases.cases"), &json!("exact")));
    assert_eq!(best["params"]["P"], "fun s :: isNonRep(s) && len(s) <= 50");
    assert_eq!(best["types"], json!({"X": "E", "Y": "Seq<E>"}));
    assert_eq!(best["open"], json!(["Test"]));
    assert_eq!(best["body"], "if Test(e, s) then whenTrue(e, s) else whenFalse(e, s)");
}

#[test]
fn a_near_miss_names_what_is_missing() {
    let sandbox = Sandbox::with(&[("a.spm", LAST)]);
    let spec = &sandbox.json(&["find", "a.spm", "--no-builtin"])["specs"][0];
    assert_eq!(spec["matches"], json!([]));
    assert_eq!(spec["near"][0]["missing"], json!(["len(log) > 0"]));
    let why = sandbox.run(&["why-not", "a.spm", "last"]).ok().out;
    assert!(why.contains("it requires `len(log) > 0`, which `newest` does not assume"), "{why}");
    let why = sandbox.run(&["why-not", "a.spm", "divide"]).ok().out;
    assert!(why.contains("outputs of types `Int`, `Int`, and `newest` has one output"), "{why}");
    sandbox.run(&["why-not", "a.spm", "lats"]).fails(2, "did you mean `last`?");
}

#[test]
fn a_list_that_is_cut_short_says_so() {
    let sandbox =
        Sandbox::with(&[("a.spm", "spec f(in a: Int, in b: Int, out r: Int) post r = min(b, a)")]);
    let spec =
        |flags: &[&str]| sandbox.json(&[&["find", "a.spm"], flags].concat())["specs"][0].take();
    assert_eq!(spec(&[])["complete"], true);
    let one = spec(&["--limit", "1"]);
    assert_eq!(
        (each(&one["matches"], "component"), &one["complete"]),
        (vec!["minimum"], &json!(false))
    );
    assert_eq!(spec(&["--timeout", "0"])["stoppedBy"], "time-out");
    assert!(each(&spec(&["--exact"])["matches"], "kind").iter().all(|kind| *kind == "exact"));
}

#[test]
fn a_broken_declaration_does_not_silence_the_others() {
    let text = format!("spec broken(in a: Nope) post a\n{LAST}  pre len(log) > 0");
    let run =
        Sandbox::with(&[("a.spm", &text)]).run(&["find", "a.spm", "--json"]).fails(1, "a.spm:1:19");
    let found = run.json();
    assert_eq!(found["specs"][0]["complete"], false);
    assert_eq!(found["specs"][1]["matches"][0]["component"], "last");
    assert_eq!(each(&found["diagnostics"], "code"), ["unknown-name"]);
}

#[test]
fn the_order_is_the_same_in_every_run() {
    let path = repository().join("examples/orders.spm");
    let run = || Sandbox::with(&[]).run(&["find", path.to_str().unwrap(), "--json"]).ok().out;
    assert_eq!(run(), run());
}

#[test]
fn an_own_entry_goes_before_a_built_in_one_of_its_name() {
    let text = "component total(in s: Seq<Int>, out r: Int) post r = sum(s)
        spec f(in t: Seq<Int>, out n: Int) post sum(t) = n";
    let found = Sandbox::with(&[("a.spm", text)]).json(&["find", "a.spm"]);
    assert_eq!(
        each(&found["specs"][0]["matches"], "component")[..2],
        ["total", "builtin.sequences.total"]
    );
}

#[test]
fn wrong_calls_exit_with_two() {
    let sandbox = Sandbox::with(&[("a.spm", LAST)]);
    sandbox.run(&["find"]).fails(2, "Usage");
    sandbox.run(&["find", "b.spm"]).fails(2, "b.spm: cannot read it");
    sandbox.run(&["find", "a.spm", "--library", "nowhere"]).fails(2, "nowhere: cannot read it");
    sandbox.run(&["find", "a.spm", "--timeout", "soon"]).fails(2, "number of seconds");
    sandbox.run(&["find", "a.spm", "--spec", "newst"]).fails(2, "the closest is `newest`");
}

#[test]
fn without_a_solver_all_else_works() {
    let sandbox = Sandbox::with(&[("a.spm", LAST)]);
    let mut command = sandbox.command(&["find", "a.spm", "--prove", "--json"]);
    let run = Run::of(command.env("PATH", "")).fails(0, "no SMT solver is installed");
    assert_eq!(run.json()["specs"][0]["near"][0]["component"], "last");
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let sandbox = Sandbox::with(&[("a.spm", LAST)]);
    for args in [&["search"][..], &["find", "a.spm", "--json"], &["completions", "bash"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(Run::of(sandbox.command(args).stdout(writer)).ok().err, "");
    }
}
