//! Rules that users write: where they apply, what they change, and their conditions.

use specmatch_analysis::{Workspace, rules};
use specmatch_engine::{Limits, Stop};

use crate::rewriting::{gives, offers, rewrites, settles};
use crate::{MAIN, limits, main_file, refuses, snapshot};

const FACTOR: &str =
    "rule factor { param A: Int param B: Int param C: Int from A * B + A * C to A * (B + C) }";
const DOUBLE: &str = "rule double { param A: Int from 2 * A to A + A }";
const UNDO: &str = "op enc<T>(Seq<T>): Seq<T> op dec<T>(Seq<T>): Seq<T>
rule undo<T> { param S: Seq<T> from dec(enc(S)) to S given dec(enc(S)) = S }";

#[test]
fn a_part_of_a_sum_is_rewritten_and_the_rest_keeps_its_layout() {
    gives(
        FACTOR,
        "def f(x: Int, y: Int): Int =\n    $0(x * 3)\n  + y  // odd\n  + y * x\n  + 0007",
        "def f(x: Int, y: Int): Int =\n    x * (3 + y)\n  + y // odd\n  + 0007",
    );
}

#[test]
fn the_cursor_and_the_selection_choose_the_operands() {
    let sum = |body| format!("def f(x: Int, y: Int): Int = {body}");
    offers(FACTOR, &sum("x * 3 + $0y * 5 + x * 7 + y * 9"), &["Apply factor: y * (5 + 9)"]);
    offers(FACTOR, &sum("x * 3 + $0y + x * 7"), &[]);
    gives(FACTOR, &sum("x * 3 + $0x * 5 + x * 7$1"), &sum("x * 3 + x * (5 + 7)"));
    gives(FACTOR, &sum("1 + (x * 3 + 2) + $0x * 7"), &sum("1 + x * (3 + 7) + 2"));
}

#[test]
fn a_part_of_a_concatenation_must_be_adjacent() {
    let rule = "rule merge { param A: Int param B: Int from [A] ++ [B] to [A + B] }";
    let seq = |body| format!("def f(s: Seq<Int>): Seq<Int> = {body}");
    gives(rule, &seq("s ++ [1] ++ [2] ++ s"), &seq("s ++ [1 + 2] ++ s"));
    gives(rule, &seq("[1, 2, $03]"), &seq("[1] ++ [2 + 3]"));
    offers(rule, &seq("[1] ++ s ++ [2]"), &[]);
}

#[test]
fn a_part_of_a_conjunction_is_rewritten_in_every_kind_of_declaration() {
    let rule = "rule tighten { param A: Int param B: Int from A <= B && A != B to A < B }";
    for wrap in [
        "spec s(in x: Int, out y: Int) pre x > 0 post @",
        "component c<T>(in x: Int, in t: T, out y: Int) post @",
        "lemma l: forall x: Int, y: Int :: x = 1 ==> @",
        "goal g: exists x: Int, y: Int :: @",
        "group G { spec s(in x: Int, in y: Int) pre @ }",
        "template T { param P(Int): Bool component c(in x: Int, out y: Int) post P(x) && @ }",
    ] {
        let (before, after) = ("y ≠ x ∧ y ≥ 7 ∧ x ≤ y", "x < y ∧ y ≥ 7");
        let found = rewrites(&format!("{rule}\n{}", wrap.replace('@', &format!("({before})"))));
        assert_eq!(found.len(), 1, "{wrap}");
        if !wrap.starts_with("template") {
            gives(rule, &wrap.replace('@', before), &wrap.replace('@', after));
        }
    }
}

#[test]
fn parentheses_are_added_only_where_they_are_needed() {
    let int = |body| format!("def f(x: Int): Int = {body}");
    gives(DOUBLE, &int("1 + 2 * x"), &int("1 + x + x"));
    gives(DOUBLE, &int("1 - 2 * x"), &int("1 - (x + x)"));
    gives(DOUBLE, &int("3 * (2 * x - 1)"), &int("3 * (x + x - 1)"));
    gives(DOUBLE, &int("2 * /* why */ x"), &int("/* why */ x + x"));
}

#[test]
fn no_name_is_captured() {
    let rule =
        "op k: Int rule all { param A: Int from A >= 0 to forall x: Int :: x < k ==> x < A }";
    gives(
        rule,
        "def f(x: Int, k: Int): Bool = x + k >= 0",
        "def f(x: Int, k: Int): Bool = forall x1: Int :: x1 < self.k ==> x1 < x + k",
    );
    gives(
        DOUBLE,
        "goal g: exists x: Int :: {y: Int | y = 2 * x} = {}",
        "goal g: exists x: Int :: {y: Int | y = x + x} = {}",
    );
}

#[test]
fn a_parameter_cannot_mention_a_variable_that_the_scheme_binds() {
    let rule = "rule hoist<T> { param P(T): Bool param Q: Bool
        from forall x: T :: P(x) || Q to (forall x: T :: P(x)) || Q }";
    let formula = |body| format!("def f(n: Int): Bool = forall i: Int :: {body}");
    offers(rule, &formula("i > n || n = 0"), &["Apply hoist: (forall x: Int :: x > n) || n = 0"]);
    offers(rule, &formula("i > n || i = 0"), &[]);
}

#[test]
fn a_condition_is_discharged_by_a_lemma_or_a_definition() {
    let user = "def f<E>(s: Seq<E>): Seq<E> = dec(enc(s))";
    let with = |facts: &str| format!("{UNDO}\n{facts}");
    settles(
        &with("lemma inv<T>: forall s: Seq<T> :: s = dec(enc(s))"),
        &format!("$0{user}$1"),
        &["holds by inv"],
    );
    let steps = "def same<T>(s: Seq<T>): Seq<T> = s
        lemma a<T>: forall s: Seq<T> :: enc(s) = same(s) lemma b<T>: forall s: Seq<T> :: dec(s) = s";
    settles(&with(steps), user, &["holds by a, b, same"]);
}

#[test]
fn a_lemma_counts_only_where_it_applies() {
    let user = "$0def f<E>(s: Seq<E>): Seq<E> = dec(enc(s))$1";
    for lemma in [
        "lemma l: forall s: Seq<Int> :: dec(enc(s)) = s",
        "lemma l<T>: forall s: Seq<T> :: s != [] ==> dec(enc(s)) = s",
        "lemma l<T>: exists s: Seq<T> :: dec(enc(s)) = s",
        "lemma l<T>: forall s: Seq<T> :: dec(enc(s)) = _",
    ] {
        settles(&format!("{UNDO}\n{lemma}"), user, &["becomes the goal f_undo"]);
    }
    let own = "lemma l<T>: forall s: Seq<T> :: dec(enc(s)) = s";
    settles(UNDO, own, &["becomes the goal l_undo"]);
}

#[test]
fn the_hypotheses_of_a_condition_meet_those_of_a_lemma() {
    let rule = "op p(Int): Bool op q(Int): Bool lemma pq: forall n: Int :: p(n) ==> q(n)
        rule both { param A: Int from p(A) && q(A) to p(A) given p(A) ==> q(A) }";
    settles(rule, "def f(x: Int): Bool = q(x + 1) && p(1 + x)", &["holds by pq"]);
}

#[test]
fn any_other_condition_becomes_a_goal_once() {
    let goal = "goal f_undo<E>: forall s: Seq<E> :: dec(enc(s)) = s";
    gives(
        UNDO,
        "def f<E>(n: Int, s: Seq<E>): Seq<E> = dec(enc(s)) // note\nop z: Int",
        &format!("def f<E>(n: Int, s: Seq<E>): Seq<E> = s // note\n\n{goal}\nop z: Int"),
    );
    let again = format!("{goal}\n$0def g(t: Seq<Int>): Seq<Int> = dec(enc(t))$1");
    settles(UNDO, &again, &["rests on the goal f_undo"]);
}

#[test]
fn a_condition_that_is_plainly_false_keeps_the_rule_away() {
    let rule = "rule positive { param A: Int from abs(A) to A given A >= 0 }";
    offers(rule, "def f(x: Int): Int = abs(x + 1)", &[]);
    offers(
        rule,
        "def f(x: Int): Int = abs(x * x + 1)",
        &["Apply positive: x * x + 1 (adds 1 goal)"],
    );
}

#[test]
fn a_condition_may_assume_the_precondition_and_the_tests_around_it() {
    let rule = "rule positive { param A: Int from abs(A) to A given A >= 0 }";
    for user in [
        "spec s(in x: Int, out y: Int) pre x >= 0 post y = abs(x)",
        "def f(x: Int): Int = if x >= 0 then abs(x) else 0",
        "def f(n: Int): Bool = exists x: Int :: x >= 0 ==> abs(x) = n",
    ] {
        offers(rule, user, &["Apply positive: x"]);
    }
    for user in [
        "spec s(in x: Int, out y: Int) pre x >= 0 pre abs(x) < 9",
        "def f(x: Int): Int = if x >= 0 then 0 else abs(x)",
        "def f(x: Int): Int = (if x >= 0 then 0 else 1) + abs(x)",
        "def f(x: Int): Bool = abs(x) = 1 ==> x >= 0",
    ] {
        offers(rule, user, &[]);
    }
    let found = rewrites(&format!(
        "{rule} def f(x: Int, b: Bool): Int = if b && x > 5 then abs(x - 2) else 0"
    ));
    assert_eq!(found[0].conditions[0].text, "forall x: Int :: x > 5 ==> x - 2 >= 0");
}

#[test]
fn superdevelopments_abstract_over_functions() {
    let rule = |theory| {
        format!(
            "op twice<T>((T) -> T, T): T op inc(Int): Int
            rule fold<T> {theory} {{ param F: (T) -> T param A: T from F(F(A)) to twice(F, A) }}"
        )
    };
    let int = |body| format!("def f(x: Int): Int = {body}");
    offers(&rule(""), &int("inc(inc(x))"), &[]);
    let results = |body| {
        let found = rewrites(&format!("{} {}", rule("modulo superdevelopments"), int(body)));
        found.into_iter().map(|own| own.result).collect::<Vec<_>>()
    };
    assert_eq!(results("inc(inc(x))"), ["twice(inc, x)"]);
    assert_eq!(results("(x - 1) $0- 1"), ["twice(fun x :: x - 1, x)"]);
}

#[test]
fn superdevelopments_keep_only_solutions_that_have_types() {
    let rule = "op at<T, U>((T) -> U, T): U rule name modulo superdevelopments {
        param F: (Seq<Int>) -> Int param S: Seq<Int> from F(S) + 1 to at(F, S) + 1 }";
    offers(
        rule,
        "def f(s: Seq<Int>, n: Int): Int = len(s) - n + 1",
        &["Apply name: at(fun x :: len(x) - n, s) + 1"],
    );
}

const COOPER: &str = "rule cooper<X, Y, Z> modulo products {
  param Stop(X): Bool param Base: Y param Item(X): Z param Next(X): X param Join(Z, Y): Y
  from def f(x: X): Y = if Stop(x) then Base else Join(Item(x), f(Next(x)))
  to def f(x: X): Y = go(x, Base)
     def go(x: X, acc: Y): Y = if Stop(x) then acc else go(Next(x), Join(Item(x), acc))
  given forall a: Z, b: Z, y: Y :: Join(a, Join(b, y)) = Join(b, Join(a, y))
}";

#[test]
fn products_let_a_parameter_give_a_tuple() {
    let user = "op mark(Int, Bool, Set<Int>): Set<Int>
def g(n: Int, b: Bool): Set<Int> = if n = 0 then {} else mark(n, b, g(n - 1, !b))";
    let by_cooper = |rule: &str| {
        let mut found = rewrites(&format!("{rule}\n{user}"));
        found.retain(|own| &*own.rule == "cooper");
        found
    };
    assert_eq!(by_cooper(&COOPER.replace("modulo products", "")), []);
    let found = by_cooper(COOPER);
    assert!(found[0].result.contains("g_go(n - 1, !b, mark(n, b, acc))"), "{}", found[0]);
    assert!(found[0].conditions[0].text.contains("mark(a1, a2, mark(b1, b2, y))"), "{}", found[0]);
}

#[test]
fn rules_come_from_the_file_and_its_imports() {
    let mut workspace = Workspace::new();
    for (key, text) in [("arith", DOUBLE), ("other", FACTOR)] {
        workspace.set_file(key, text);
        workspace.add_path(key, key);
    }
    workspace.set_file(MAIN, "import arith def f(x: Int): Int = 2 * x + x * 5");
    let snapshot = workspace.snapshot();
    let file = main_file(&snapshot);
    let found = rules::at(&snapshot, file, 0..file.text().len(), &limits()).list;
    assert_eq!(found.iter().map(|own| &*own.rule).collect::<Vec<_>>(), ["double"]);
}

#[test]
fn a_search_that_is_cut_short_says_so() {
    let sum: Vec<_> = (1..40).map(|n| format!("x * {n}")).collect();
    let snapshot = snapshot(&format!("{FACTOR} def f(x: Int): Int = {}", sum.join(" + ")));
    let file = main_file(&snapshot);
    let stop = |limits| rules::at(&snapshot, file, 0..file.text().len(), &limits).stop;
    assert_eq!(stop(limits()), Some(Stop::Limit));
    assert_eq!(stop(Limits::steps(500)), Some(Stop::Budget));
}

#[test]
fn a_target_that_doubles_at_each_level_stops_at_the_budget() {
    let nested = format!("{}1{}", "F(".repeat(60), ")".repeat(60));
    let rule =
        format!("rule r {{ param F(Int): Int from forall x: Int :: F(x) > 0 to {nested} > 0 }}");
    let snapshot = snapshot(&format!("{rule} def f: Bool = forall y: Int :: y - y > 0"));
    let file = main_file(&snapshot);
    let found = rules::at(&snapshot, file, 0..file.text().len(), &Limits::steps(200_000));
    assert_eq!(found.stop, Some(Stop::Budget));
}

#[test]
fn a_rule_must_be_usable() {
    refuses("rule r modulo distributivity { from 1 to 1 }", "[distributivity]: expected `super");
    refuses(
        "rule r { from def f: Int = 1 to def g: Int = 1 }",
        "[to def g: Int = 1]: `to` must define `f`",
    );
    refuses(
        "rule r { from def f: Int = 1 to def f: Bool = true }",
        "[to def f: Bool = true]: `to` must",
    );
}
