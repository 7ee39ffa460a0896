//! Input at and past each limit, through every command, under a cap on memory and time.

use std::process::Command;

use crate::sandbox::{Run, Sandbox, each};

const CHECK: &[&str] = &["check", "a.spm", "--no-builtin"];
const FIND: &[&str] = &["find", "a.spm", "--no-builtin", "--json"];
const SOLVE: &[&str] = &["solve", "a.spm", "--json"];
const SEARCH: &[&str] = &["search", "_ = _", "a.spm", "--no-builtin", "--json"];
const FORMAT: &[&str] = &["fmt", "a.spm"];

/// The caps only tell an answer from a runaway, so they are generous.
fn capped(sandbox: &Sandbox, args: &[&str]) -> Run {
    within(4_000, sandbox, args)
}

fn within(megabytes: usize, sandbox: &Sandbox, args: &[&str]) -> Run {
    let plain = sandbox.command(args);
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit -v {megabytes}000 && ulimit -t 120 && exec \"$@\""), "sh"]);
    shell.arg(plain.get_program()).args(args).current_dir(sandbox.path("")).env("NO_COLOR", "1");
    Run::of(&mut shell)
}

/// A file that has the formula in a component, a spec and a problem.
fn file(declarations: &str, formula: &str) -> Sandbox {
    let contract = format!("(in x: Int, out y: Int) post {formula}");
    let problem = format!("match m(x: Int, y: Int) {{ ?P(x, y) against {formula} }}");
    let text = format!("{declarations}\ncomponent c{contract}\nspec s{contract}\n{problem}\n");
    Sandbox::with(&[("a.spm", &text)])
}

fn doubling(declaration: impl Fn(usize, usize) -> String) -> String {
    (0..100).map(|n| declaration(n + 1, n) + "\n").collect()
}

#[track_caller]
fn assert_refused(sandbox: &Sandbox, words: &str) {
    for command in [CHECK, FIND, SOLVE, SEARCH] {
        let run = capped(sandbox, command).fails(1, words);
        assert!(run.err.len() < 100_000, "{command:?} floods the terminal");
    }
}

#[track_caller]
fn assert_works(sandbox: &Sandbox) {
    capped(sandbox, FORMAT).ok();
    capped(sandbox, CHECK).ok();
    let found = capped(sandbox, FIND).ok().json();
    assert_eq!(each(&found["specs"][0]["matches"], "kind"), ["exact"]);
    let solved = capped(sandbox, SOLVE).ok().json();
    assert_eq!(solved["problems"][0]["solutions"].as_array().unwrap().len(), 1);
    assert!(capped(sandbox, SEARCH).ok().out.contains("\"c\""));
}

#[test]
fn deep_nesting_is_refused() {
    let brackets = format!("{}y = x{}", "(".repeat(100_000), ")".repeat(100_000));
    for formula in [brackets, "!".repeat(100_000) + "y = x", "(".repeat(5_000)] {
        let sandbox = file("", &formula);
        assert_refused(&sandbox, "deeper than the limit of 2000 levels");
        let before = sandbox.read("a.spm");
        capped(&sandbox, FORMAT).fails(1, "left as it is");
        assert!(sandbox.read("a.spm") == before);
    }
}

#[test]
fn a_small_address_space_is_enough_for_a_small_file() {
    for megabytes in [500, 1_000, 1_200, 1_500, 2_000] {
        let found = within(megabytes, &file("", "y = x"), FIND).ok().json();
        assert_eq!(each(&found["specs"][0]["matches"], "component"), ["c"]);
    }
}

#[test]
fn a_huge_name_is_not_repeated_in_full() {
    assert_refused(&file("", &"n".repeat(1_000_000)), "unknown name");
}

#[test]
fn a_deep_pattern_is_refused() {
    let pattern = "(".repeat(5_000);
    capped(&Sandbox::with(&[]), &["search", &pattern]).fails(1, "deeper than the limit");
}

#[test]
fn a_thousand_levels_work() {
    assert_works(&file(
        "op f(Int): Int",
        &format!("y = {}x{}", "f(".repeat(1_000), ")".repeat(1_000)),
    ));
}

#[test]
fn a_flat_sum_of_fifty_thousand_terms_works() {
    assert_works(&file("", &format!("y = x{}", " + 1".repeat(50_000))));
}

#[test]
fn types_that_loop_or_double_are_refused() {
    let looping = file("type A = B type B = Seq<A> op a: A", "a = a");
    assert_refused(&looping, "a loop of aliases");
    capped(&looping, FORMAT).ok();
    let aliases = doubling(|new, old| format!("type T{new} = (T{old}, T{old})"));
    let doubled = file(&format!("type T0 {aliases} op a: T100"), "a = a");
    assert_refused(&doubled, "larger than the limit of 5000 parts");
    capped(&doubled, FORMAT).ok();
}

#[test]
fn definitions_that_loop_or_double_still_match_as_written() {
    assert_works(&file("def a(x: Int): Int = b(x) def b(x: Int): Int = a(x)", "y = a(x)"));
    let terms = doubling(|new, old| format!("def d{new}(x: Int): Int = d{old}(x) + d{old}(x)"));
    assert_works(&file(&format!("op d0(Int): Int {terms}"), "y = d100(x)"));
    let types = doubling(|new, old| format!("def d{new}<T>(x: T): Int = d{old}((x, x))"));
    assert_works(&file(&format!("op d0<T>(T): Int {types}"), "y = d100(x)"));
}

#[test]
fn a_file_over_the_limit_is_refused_unread() {
    let sandbox = Sandbox::with(&[]);
    std::fs::File::create(sandbox.path("a.spm")).unwrap().set_len(8 << 30).unwrap();
    for command in [CHECK, FIND, SOLVE, SEARCH, FORMAT] {
        capped(&sandbox, command).fails(2, "over the limit of 64 MiB");
    }
}

#[test]
fn countless_solutions_stop_at_a_limit() {
    let sum = (0..60).map(|n| n.to_string()).collect::<Vec<_>>().join(" + ");
    let sandbox = Sandbox::with(&[("a.spm", &format!("match m {{ ?a + ?b + ?c against {sum} }}"))]);
    assert_eq!(capped(&sandbox, SOLVE).ok().json()["problems"][0]["complete"], false);
}
