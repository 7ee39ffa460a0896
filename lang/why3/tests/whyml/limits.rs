//! Texts that are too deep or grow too fast are refused, and long ones are not.

use specmatch_retrieval::offers::Suggester;

use crate::support::{calls, document, on_a_large_stack, skipped, wanted};

const DEEP: usize = 100_000;

#[track_caller]
fn assert_refused(text: &str, words: &str) {
    let reasons: Vec<String> = skipped(text).into_iter().map(|it| it.reason).collect();
    assert!(reasons.iter().any(|it| it.contains(words)), "{text:.60}: {:.200}", reasons.join("; "));
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let nested =
        |open: &str, inner: &str, close: &str| open.repeat(DEEP) + inner + &close.repeat(DEEP);
    let texts = [
        format!("goal g: {}", nested("(", "true", ")")),
        format!("goal g: {}", nested("(", "", "")),
        format!("goal g: {}", nested("not ", "true", "")),
        format!("goal g: {}", nested("true -> ", "true", "")),
        format!("goal g: {} = 0", nested("- ", "x", "")),
        format!("goal g: x{}", nested("", "", "[0]")),
        format!("goal g: {}", nested("forall x: int. ", "true", "")),
        format!("goal g: let {} = 0 in true", nested("(", "x", ")")),
        format!("type t = {}", nested("int -> ", "int", "")),
        format!("let f () = {}", nested("begin ", "()", " end")),
        format!("let f () = {}", nested("let x = 0 in ", "()", "")),
        nested("scope S ", "", " end"),
    ];
    on_a_large_stack(|| texts.iter().for_each(|text| assert_refused(text, "1000 levels")));
}

#[test]
fn nesting_within_the_limit_works() {
    let term = "f (".repeat(900) + "0" + &")".repeat(900);
    let text =
        format!("function f int : int predicate p int axiom a: p ({term}) goal g: p ({term})");
    on_a_large_stack(|| assert_eq!(calls(&text), ["main.Top.a"]));
}

#[test]
fn a_flat_sum_is_not_nesting() {
    let sum = (0..50_000).map(|number| number.to_string()).collect::<Vec<_>>().join(" + ");
    let text = format!("use int.Int predicate p int axiom a: p (x + {sum}) goal g: p ({sum} + x)");
    on_a_large_stack(|| assert_eq!(calls(&format!("constant x: int {text}")), ["main.Top.a"]));
}

#[test]
fn what_doubles_at_each_step_is_refused() {
    let steps =
        |step: fn(usize, usize) -> String| (0..60).map(|at| step(at, at + 1)).collect::<String>();
    let aliases = steps(|old, new| format!("type t{new} = (t{old}, t{old})\n"));
    let values = steps(|old, new| format!("let x{new} = x{old} + x{old} in "));
    let clones =
        steps(|old, new| format!("module M{new} clone M{old} as A clone M{old} as B end\n"));
    on_a_large_stack(|| {
        assert_refused(&format!("type t0 = int {aliases}"), "too large");
        assert_refused(&format!("use int.Int goal g: forall x0. {values} x60 = 0"), "too large");
        assert_refused(&format!("module M0 axiom a: true end {clones}"), "too large");
        assert_refused("type a = b with b = a", "defined by itself");
    });
}

#[test]
fn a_search_that_cannot_finish_says_so() {
    let definitions: String = (0..60)
        .map(|at| format!("function f{} (x: int) : int = f{at} x + f{at} (x + 1)\n", at + 1))
        .collect();
    let equivalences = "(p 1 <-> ".repeat(60) + "p 2" + &")".repeat(60);
    let text = format!(
        "use int.Int predicate p int function f0 int : int {definitions} axiom a: {equivalences} goal g: p (f60 0)"
    );
    on_a_large_stack(|| {
        let document = document(&text);
        assert!(document.offers(&document.subjects()[0], &wanted()).stop.is_some());
    });
}
