//! The built-in rules. `tests/library` checks that their results compute the same.

use crate::rewriting::{gives, offers, rewrites, settles};

const REVERSE: &str =
    "def reverse<T>(s: Seq<T>): Seq<T> = if s = [] then [] else reverse(tail(s)) ++ [head(s)]";

const BOTH: [&str; 2] = ["Apply recursion_removal to f", "Apply accumulator_introduction to f"];

#[test]
fn the_naive_reverse_becomes_tail_recursive() {
    let found = rewrites(REVERSE);
    let texts: Vec<_> = found.iter().map(|own| own.action.applied_to(REVERSE)).collect();
    assert_eq!(
        texts,
        [
            "def reverse<T>(s: Seq<T>): Seq<T> = if s = [] then [] else reverse_loop(tail(s), [head(s)])

def reverse_loop<T>(s: Seq<T>, acc: Seq<T>): Seq<T> =
  if s = [] then acc else reverse_loop(tail(s), [head(s)] ++ acc)",
            "def reverse<T>(s: Seq<T>): Seq<T> = reverse_onto(s, [])

def reverse_onto<T>(s: Seq<T>, acc: Seq<T>): Seq<T> =
  if s = [] then acc else reverse_onto(tail(s), [head(s)] ++ acc)"
        ]
    );
    for text in texts {
        offers("", &text, &[]);
    }
}

#[test]
fn they_fit_several_arguments_and_either_order_of_the_branches() {
    gives(
        "op f_loop: Int",
        "def f(acc: Int, n: Int): Int = if n > 0 then f(acc, n - 1) * acc else 1",
        "def f(acc: Int, n: Int): Int = if n > 0 then f_loop2(acc, n - 1, acc) else 1

def f_loop2(acc: Int, n: Int, acc2: Int): Int =
  if n > 0 then f_loop2(acc, n - 1, acc * acc2) else acc2",
    );
    let section_five = "def f(x: Seq<Seq<Int>>, y: Int): Seq<Int> =
        if x = [] then [] else [y] ++ (head(x) ++ f(tail(x), y))";
    offers("", section_five, &BOTH);
}

#[test]
fn they_leave_alone_what_they_would_change_in_meaning() {
    for body in [
        "if n = 0 then 0 else n - f(n - 1)",
        "if n < 2 then n else f(n - 1) + f(n - 2)",
        "if n = 0 then 0 else f(n - 1)",
        "if n = 0 then 0 else 1 + f(f(n - 1))",
        "if n = 0 then 0 else n + 1",
    ] {
        offers("", &format!("def f(n: Int): Int = {body}"), &[]);
    }
    offers("", "def f(n: Int): Int = if n = 0 then 5 else n + f(n - 1)", &BOTH[..1]);
}

#[test]
fn associativity_comes_from_a_law_or_a_lemma_or_becomes_a_goal() {
    let user = "def f(n: Int): M = if n = 0 then e else join(item(n), f(n - 1))";
    let ops = |rest| format!("type M op e: M op item(Int): M op join(M, M): M {rest}");
    settles(&ops("[assoc]"), user, &["holds by the laws"]);
    let lemma =
        "lemma regroup: forall x: M, y: M, z: M :: join(x, join(y, z)) = join(join(x, y), z)";
    settles(&ops(lemma), user, &["holds by regroup"]);
    settles(&ops(""), user, &["becomes the goal f_recursion_removal"]);
    let titles = [BOTH[0].into(), format!("{} (adds 1 goal)", BOTH[1])];
    offers(&ops("[assoc]"), user, &titles.each_ref().map(String::as_str));
}

#[test]
fn fusion_finds_the_new_step_with_lemmas() {
    let def = |body| format!("def f(s: Seq<Int>): Int = {body}");
    gives(
        "",
        &def("2 * foldr(fun x, r :: x + r, 0, s)"),
        &def("foldr(fun x, y :: 2 * x + y, 2 * 0, s)"),
    );
    gives(
        "",
        &def("len(foldl(fun r, x :: r ++ [x], s, s))"),
        &def("foldl(fun x, y :: x + len([y]), len(s), s)"),
    );
    gives(
        "",
        &def("foldr(fun x, r :: x + r, 0, s) + 7"),
        &def("foldr(fun x, y :: x + y, 0 + 7, s)"),
    );
}

#[test]
fn fusion_leaves_a_hole_once_where_it_finds_no_step() {
    let def = "def f(s: Seq<Int>, g: (Int, Int) -> Int): Int = h(h(foldr(g, 0, s)))";
    offers(
        "op h(Int): Int",
        def,
        &["Apply fold_fusion: foldr(fun x, y :: _, h(0), s) (adds 1 goal)"],
    );
    offers("", "def f(s: Seq<Int>): Int = foldr(fun x, r :: x + r, 0, s)", &[]);
}

#[test]
fn fusion_stays_away_where_no_step_can_exist() {
    offers("", "def f(s: Seq<Int>, n: Int): Bool = n = foldl(fun r, x :: r + x, 0, s)", &[]);
    offers("", "def f(s: Seq<Int>): Int = abs(foldr(fun x, r :: x + r, 0, s))", &[]);
}

#[test]
fn the_preview_negates_the_test_of_exchanged_branches() {
    let found = rewrites("def f(n: Int): Int = if n > 0 then n * f(n - 1) else 1");
    assert_eq!(found[0].values[0], ("Stop".into(), "fun n :: !(n > 0)".into()));
}

#[test]
fn only_the_instances_with_the_fewest_goals_are_offered() {
    let ops = "type L op nil: L op tl(L): L op unit(L): L op append(L, L): L [assoc]";
    let user = "def f(x: L): L = if x = nil then nil else append(f(tl(x)), unit(x))";
    offers(ops, user, &[BOTH[0], &format!("{} (adds 1 goal)", BOTH[1])]);
}

#[test]
fn of_the_instances_that_hold_only_the_plainest_is_offered() {
    let user = "def f(n: Int): Seq<Int> = if n = 0 then [] else [n, 1, 2] ++ f(n - 1)";
    offers("", user, &BOTH);
    assert_eq!(rewrites(user)[0].values[4], ("Join".into(), "fun x, y :: x ++ y".into()));
}
