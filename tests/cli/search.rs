//! `search`.

use crate::sandbox::{Sandbox, each};

const LIBRARY: &str = "
op rev<T>(Seq<T>): Seq<T>
/// Lengths add up.
lemma joined<T>: forall s: Seq<T>, t: Seq<T> :: len(s) + len(t) = len(s ++ t)
lemma smaller: forall a: Int, b: Int, c: Int :: b + c <= 0 ==> a >= c + a + b
lemma assumed: forall a: Int, b: Int :: a + b <= b ==> a <= 0
/// Turns a list round.
component turn<T>(in s: Seq<T>, out r: Seq<T>) post r = rev(s)
component pick(in i: Int, in s: Seq<Bool>, out b: Bool) post b = s[i]
";

#[track_caller]
fn check(args: &[&str], expected: &[&str]) {
    let sandbox = Sandbox::with(&[("lib.spm", LIBRARY)]);
    let found = sandbox.json(&[&["search", "--no-builtin", "--library", "lib.spm"], args].concat());
    let mut names = each(&found["entries"], "name");
    names.sort_unstable();
    assert_eq!(names, expected);
    assert_eq!(found["complete"], true);
}

#[test]
fn by_subterm_modulo_the_laws() {
    check(&["len(_ ++ _)"], &["joined"]);
    check(&["?a + ?b <= ?a"], &["assumed", "smaller"]);
    check(&["?a + ?a"], &[]);
}

#[test]
fn a_name_is_an_operator_of_any_file_or_a_word() {
    check(&["rev(_)"], &["turn"]);
    check(&["rev"], &["turn"]);
    check(&["list round"], &["turn"]);
}

#[test]
fn criteria_combine() {
    check(&["--conclusion", "?a + ?b <= ?a"], &["smaller"]);
    check(&["--signature", "(Seq<Bool>, Int) -> Bool"], &["pick"]);
    check(&["--signature", "(Seq<Int>) -> Seq<Int>"], &["turn"]);
    check(&["_ + _", "--doc", "LENGTHS"], &["joined"]);
    check(&["_ + _", "--name", "sum"], &["assumed"]);
    check(&["_ + _; |- _ <= 0"], &["assumed"]);
    check(&[], &["assumed", "joined", "pick", "smaller", "turn"]);
}

#[test]
fn a_bad_pattern_gets_its_place() {
    let sandbox = Sandbox::with(&[]);
    sandbox.run(&["search", "len(_ ++"]).fails(1, "in `len(_ ++`, column");
    sandbox.run(&["search", "lenn(_)"]).fails(1, "`len`");
    sandbox.run(&["search", "--jsn"]).fails(2, "no such flag");
}

#[test]
fn a_limit_is_reported() {
    let found = Sandbox::with(&[]).json(&["search", "len(_)", "--limit", "2"]);
    assert_eq!(
        (each(&found["entries"], "name").len(), found["complete"].as_bool()),
        (2, Some(false))
    );
}
