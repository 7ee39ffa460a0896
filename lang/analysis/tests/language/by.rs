use crate::support::check;

const LIBRARY: &str = "
op ok(Int): Bool
component bump(in x: Int, out y: Int) pre ok(x) post y = x + 1 && ok(y)
template Keep<T> {
  param P(T): Bool
  component same(in x: T, out y: T) pre P(x) post P(y) && y = x
  component any(out y: T) post P(y)
}
lemma step: forall n: Int :: ok(n) ==> forall m: Int :: ok(n + m)
";

#[track_caller]
fn check_by(spec: &str, expected: &[&str]) {
    check(&format!("{LIBRARY}{spec}"), expected);
}

#[test]
fn accepts_every_kind_of_match() {
    check_by("spec s(in a: Int, out b: Int) pre ok(a) post ok(b) && 1 + a = b by bump(a, b)", &[]);
    check_by("spec s(in a: Int, out b: Int) pre ok(2 * a) post ok(b) by bump(2 * a, b)", &[]);
    check_by("spec s(in a: Int, out b: Int) pre ok(a) post ok(a) && ok(b) by bump(a, b)", &[]);
    check_by("spec s(in a: Int, out b: Int) pre ok(a) post ok(b) by bump", &[]);
    check_by(
        "spec s(in a: Int, out b: Int) pre ok(a) post ok(b) by Keep.same<Int>(a, b) { P = ok }",
        &[],
    );
}

#[test]
fn a_goal_names_the_variables_after_its_hypotheses_too() {
    check_by("goal g: forall a: Int :: ok(a) ==> (forall b: Int :: ok(b + a)) by step(a, b)", &[]);
}

#[test]
fn marks_the_conjunct_that_differs() {
    check_by(
        "spec s(in a: Int, out b: Int) pre ok(a) post ok(b) ∧ b > a by bump(a, b)",
        &["wrong-by [b > a]: `bump` does not promise `b > a`"],
    );
    check_by(
        "spec s(in a: Int, out b: Int) post ok(b) by bump(a, b)",
        &["wrong-by [bump]: `bump` requires `ok(a)`, which `s` does not assume"],
    );
    check_by(
        "spec s(in a: Int, out b: Int) post ok(b) by bump(b + 1, b)",
        &["wrong-by [b + 1]: the value of `x` cannot mention an output of the spec"],
    );
}

#[test]
fn proved_turns_what_is_left_over_into_a_warning() {
    check_by(
        "spec s(in a: Int, out b: Int) pre ok(a) post b > a by bump(a, b) proved op proved: Int",
        &[
            "unproved [proved]: matching leaves `b > a` to an SMT solver; `specmatch check --prove` runs one",
        ],
    );
}

#[test]
fn the_members_of_a_group_agree_on_their_template() {
    let group = |first: &str, second: &str, values: &str| {
        format!(
            "group G {{
               spec one(out b: Int) post ok(b) && b > 0 by Keep.any(b) {first}
               spec two(in a: Int, out b: Int) post {second} by Keep.any(b) {values}
             }}"
        )
    };
    let both = "{ P = fun x :: ok(x) && x > 0 }";
    check_by(&group(both, "ok(b)", "{ P = fun y :: 0 < y && ok(y) }"), &[]);
    check_by(&group(both, "ok(b)", ""), &[]);
    check_by(&group("", "ok(b) && b > 0", ""), &[]);
    check_by(
        &group(both, "ok(b)", "{ P = ok }"),
        &["wrong-by [ok]: the group shares `P`, but `one` gives it another value"],
    );
    check_by(
        &group(both, "b = a", "{ P = fun x :: x = a }"),
        &[
            "wrong-by [fun x :: x = a]: the group shares `P`, so its value cannot mention an argument of one spec",
        ],
    );
    let other = "wrong-by [Keep.any]: this spec needs another instance of `Keep` than the rest of its group";
    check_by(&group(both, "b < 9", ""), &[other]);
    check_by(&group("", "b = a", ""), &[other]);
}

#[test]
fn any_one_alternative_of_each_precondition_will_do() {
    let component = "def big(n: Int): Bool = n > 9
        component halve(in a: Int, in b: Int, out r: Int)
          pre a > 0 else big(a) pre ok(b) else b = 0 else b = 1 post r = b / a";
    let spec = |pre| {
        let spec = "spec s(in n: Int, in m: Int, out q: Int)";
        format!("{component} {spec} pre {pre} post q = m / n by halve(n, m, q)")
    };
    for pre in ["n > 0 && ok(m)", "big(n) && ok(m)", "n > 0 && m = 0", "1 = m && 9 < n"] {
        check_by(&spec(pre), &[]);
    }
    let missing = "wrong-by [halve]: `halve` requires `n > 0`, which `s` does not assume";
    check_by(&spec("m = 0 && m = 1"), &[missing]);
}

#[test]
fn only_a_component_has_alternatives_and_only_so_many() {
    check_by(
        "spec s(in n: Int) pre n > 0 else n > 1",
        &["misplaced [else n > 1]: only a `component` can offer a choice of preconditions"],
    );
    let component =
        |count| format!("component c(in n: Int) {}", "pre n > 0 else ok(n) ".repeat(count));
    check_by(&component(6), &[]);
    check_by(&component(7), &["limit [else ok(n)]: this makes more than 64 preconditions"]);
}
