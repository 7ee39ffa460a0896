//! What applying a match writes.

use specmatch_analysis::{Snapshot, Workspace};
use specmatch_engine::Limits;
use specmatch_retrieval::offers::{Offers, Suggester, Wanted};

use crate::support::{MAIN, diagnostics, main_file};

fn analyse(text: &str) -> Snapshot {
    let mut workspace = Workspace::new();
    workspace.set_file(MAIN, text);
    workspace.snapshot()
}

fn offers(text: &str, name: &str) -> Offers {
    let suggester = analyse(text).suggester(MAIN, None).unwrap();
    let subject = suggester.subjects().into_iter().find(|subject| subject.name == name).unwrap();
    suggester.offers(&subject, &Wanted { actions: true, ..Wanted::new(Limits::steps(20_000_000)) })
}

#[track_caller]
fn checked(text: String) -> String {
    let mut faults = diagnostics(main_file(&analyse(&text)));
    faults.retain(|fault| !fault.starts_with("hole"));
    assert_eq!(faults, [] as [&str; 0], "in:\n{text}");
    text
}

/// The text after applying an entry to the subject `f`, which must check.
#[track_caller]
fn applied(text: &str, entry: &str) -> String {
    let offer = offers(text, "f").matches.into_iter().find(|offer| offer.entry.name == entry);
    checked(offer.unwrap().action.unwrap().applied_to(text))
}

#[track_caller]
fn assumed(text: &str, entry: &str) -> String {
    let miss = offers(text, "f").near.into_iter().find(|miss| miss.entry.name == entry);
    let text = checked(miss.unwrap().action.unwrap().applied_to(text));
    assert!(offers(&text, "f").matches.iter().any(|offer| offer.entry.name == entry), "{text}");
    text
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "expected:\n{part}\nin:\n{text}");
}

const ADD: &str = "type E
type List = Seq<E>
op ok(List): Bool
spec f(in e: E, in s: List, out r: List)
  pre  ok(s)
  post ran(r) = ran(s) ∪ {e} ∧ ok(r) // why
";

#[test]
fn a_template_leaves_a_definition_and_its_needs() {
    let added = "  by Cases.cases<E, List>(e, s, r) {
    P = λs • ok(s),
    Q = λe, s, r • ran(r) = ran(s) ∪ {e},
    Test = f_Test,
  }

def f_Test(e: E, s: List): Bool = _

spec f_whenTrue(in e: E, in s: List, out r: List)
  pre  ok(s) ∧ f_Test(e, s)
  post ok(r) ∧ ran(r) = ran(s) ∪ {e}

spec f_whenFalse(in e: E, in s: List, out r: List)
  pre  ok(s) ∧ ¬f_Test(e, s)
  post ok(r) ∧ ran(r) = ran(s) ∪ {e}
";
    assert_eq!(applied(ADD, "Cases.cases"), format!("{ADD}{added}"));
}

#[test]
fn applying_again_keeps_the_choices_and_repeats_nothing() {
    let once = applied(ADD, "Cases.cases").replace("= _", "= e ∈ ran(s)");
    assert_eq!(applied(&once, "Cases.cases"), once);
    let edited = once.replacen("ran(s) ∪ {e} ∧", "ran(s) ∖ {e} ∧", 1);
    let twice = applied(&edited, "Cases.cases");
    assert_has(&twice, "Test = f_Test,");
    assert_has(&twice, "spec f_whenTrue2(");
}

#[test]
fn a_half_typed_clause_is_replaced() {
    assert_eq!(applied(&format!("{ADD}  by Cas\n"), "Cases.cases"), applied(ADD, "Cases.cases"));
    assert_eq!(applied(&format!("{ADD}  by\n"), "Cases.cases"), applied(ADD, "Cases.cases"));
}

#[test]
fn names_neither_clash_nor_capture() {
    let text = "op x: Int\nop seen(Int): Int\nop f_step: Int\n\
        spec f(in s: Seq<Int>, in before: Int, out r: Int)\n  pre before > 0 && len(s) > 0\n  \
        post r = seen(sum(s)) + x + before";
    let text = applied(text, "Accumulator.accumulate");
    let step =
        "spec f_step2(in seen2: Seq<Int>, in before2: Int, in x2: Int, in before: Int, out r: Int)";
    assert_has(&text, step);
    assert_has(&text, "pre  before2 = seen(sum(seen2)) + x + before && before > 0\n");
}

#[test]
fn a_condition_becomes_a_goal_over_the_inputs_that_it_mentions() {
    let text = "op size(Int): Int
spec f(in top: Int, in need: Int, out r: Int)
  pre  0 <= top && size(top) >= need && need > 0
  post 0 <= r <= top && size(r) >= need";
    let goal = "goal f_given: forall m: Int, n: Int, need: Int ::";
    let text = applied(text, "BinarySearch.least").split_whitespace().collect::<Vec<_>>().join(" ");
    assert_has(&text, &format!("{goal} m <= n && size(m) >= need && need > 0 ==> size(n) >= need"));
}

#[test]
fn type_parameters_and_open_types_are_declared() {
    let text =
        "op good<T, U>(Seq<T>, U): Bool\nspec f<U, T>(in s: Seq<T>, out n: U) post good(s, n)";
    let stages = applied(text, "Stages.stages");
    assert_has(&stages, "type f_Middle\n\ndef f_Between<T>(s: Seq<T>, middle: f_Middle): Bool = _");
    assert_has(
        &applied(text, "Accumulator.accumulate"),
        "spec f_start<U, T>(out n: U)\n  post good(([]: Seq<T>), n)",
    );
}

#[test]
fn a_group_gets_one_instantiation() {
    let text = "group f {
  spec add(in s: Set<Int>, in n: Int, out r: Set<Int>)
    pre  n > 0 && forall m: Int :: m in s ==> m > 0
    post r = {n} union s
  spec any(in s: Set<Int>, out n: Int)
    pre  s != {} && forall m: Int :: m in s ==> m > 0
    post 0 < n
}";
    let text = applied(text, "CheckedSet");
    assert_has(&text, "    post r = {n} union s\n    by CheckedSet.insert<Int>(s, n, r) {\n");
    assert_has(&text, "    post 0 < n\n    by CheckedSet.choose<Int>(s, n) {\n");
}

#[test]
fn a_missing_precondition_is_added_where_it_belongs() {
    let spec = "spec f(in s: Seq<Int>, out n: Int)\n    pre sorted(s)\n    post n = head(s)";
    assert_has(&assumed(spec, "firstElement"), "sorted(s)\n    pre  len(s) > 0\n    post");
    let goal = "goal f: forall a: Int, b: Int :: divides(a, b) <==> b % a = 0";
    assert_has(&assumed(goal, "divides_mod"), ":: a > 0 ==> (divides(a, b) <==> b % a = 0)");
}

#[test]
fn every_offered_action_leaves_a_file_that_checks() {
    let text = "type K
op w<T>(T): Int
spec f<T>(in xs: Seq<T>, in m: Map<K, T>, in x: T, out r: Seq<T>) pre len(xs) > 0 && xs != []
  post r = filter(fun y :: w(y) > w(x) && y in values(m), xs) spec g(in a: Int, in b: Int, out s: Set<Int>)
  post forall i :: i in s <==> i in {} union {a} && i > b /* end */
goal h<T>: forall s: Seq<T> :: (forall x :: x in ran(s) ==> len(s ++ [x]) = 1 + len(s))";
    let mut count = 0;
    for name in ["f", "g", "h"] {
        let Offers { matches, near, .. } = offers(text, name);
        let of_matches = matches.into_iter().flat_map(|offer| {
            let action = offer.action.unwrap_or_else(|| panic!("{} has none", offer.instantiation));
            [action].into_iter().chain(offer.alternative_actions)
        });
        for action in of_matches.chain(near.into_iter().filter_map(|miss| miss.action)) {
            checked(action.applied_to(text));
            count += 1;
        }
    }
    assert!(count > 15, "{count}");
}
