//! What applying a match writes.

use specmatch_retrieval::offers::Suggester;

use crate::support::{MAIN, document, load, main_of, offers, skipped};

/// The text after the best match of its last query is applied.
fn applied(text: &str) -> String {
    let action = offers(&document(text)).matches.remove(0).action.unwrap();
    let new = action.applied_to(text);
    assert_eq!(skipped(&new), []);
    new
}

#[test]
fn a_val_gets_the_call_as_its_body_and_the_use() {
    let text = "\
module M
  use int.Int
  use array.Array (* arrays *)

  val zeros (n: int) : array int
    requires { n >= 0 }
    ensures { forall i. 0 <= i < n -> result[i] = 0 }
end
";
    let expected = "\
module M
  use int.Int
  use array.Array (* arrays *)
  use array.Ranges

  let zeros (n: int) : array int
    requires { n >= 0 }
    ensures { forall i. 0 <= i < n -> result[i] = 0 }
  = constant_array n 0
end
";
    assert_eq!(applied(text), expected);
}

#[test]
fn a_goal_gets_a_citation_once() {
    let text = "use int.Int\ngoal g: forall a b. a <= b -> 0 <= b -> a * b <= b * b\n";
    let cited = applied(text);
    assert_eq!(cited, format!("{text}(* by int.Int.scale a b b *)\n"));
    assert!(!document(&cited).subjects()[0].is_open);
    assert_eq!(applied(&cited), cited);
}

#[test]
fn a_new_use_hides_no_name() {
    let text = "use int.Int\nuse array.Array\nval move (x: int) : unit\nval q (n: int) : array int \
        requires { n >= 0 } ensures { forall i. 0 <= i < n -> result[i] = 0 }";
    let new = applied(text);
    assert!(new.contains("use array.Ranges as Ranges\n"), "{new}");
    assert!(new.ends_with("= Ranges.constant_array n 0"), "{new}");
}

#[test]
fn a_body_stays_apart_from_the_word_after_it() {
    let text = "module M use int.Int use ref.Ref
val q (ref n: int) writes { n } ensures { n = old n + 1 }end";
    assert!(applied(text).ends_with("= bump &n end"), "{}", applied(text));
}

#[test]
fn effects_that_the_body_lacks_are_taken_out() {
    let text = "use int.Int use ref.Ref exception E
val q (ref n: int) writes { n } ensures { n = old n + 1 } raises { E } diverges";
    assert!(
        applied(text)
            .ends_with("let q (ref n: int) writes { n } ensures { n = old n + 1 }\n= bump &n")
    );
}

#[test]
fn results_are_put_in_the_order_of_the_query() {
    let text = "use int.Int
val f (n: int) : (a: int, b: int) ensures { a < n < b }
val q (n: int) : (high: int, low: int) ensures { high > n > low }";
    assert!(applied(text).ends_with("= let low, high = f n in high, low"));
}

#[test]
fn a_near_miss_adds_its_preconditions() {
    let text = "use int.Int use array.Array
val q (n: int) : array int
  ensures { forall i. 0 <= i < n -> result[i] = 0 }";
    let new = offers(&document(text)).near.remove(0).action.unwrap().applied_to(text);
    assert!(new.contains("array int\n  requires { 0 <= n }\n  ensures"), "{new}");
    assert_eq!(offers(&document(&new)).matches[0].call, "array.Ranges.constant_array n 0");
}

#[test]
fn a_use_is_added_after_a_module_that_is_missing() {
    let text = "use lost.Lost use list.List\nuse int.Int goal q: forall a b. a <= b -> 0 <= b -> a * b <= b * b";
    let library =
        "module L use int.Int lemma own: forall a b. a <= b -> 0 <= b -> a * b <= b * b end";
    let document = main_of(load(&[(MAIN, text), ("/own/other.mlw", library)]));
    let own = offers(&document).matches.into_iter().find(|it| it.entry.name == "other.L.own");
    assert!(own.unwrap().action.unwrap().applied_to(text).contains("use other.L"));
}

#[test]
fn a_constant_is_matched_but_gets_no_body() {
    let text = "use int.Int
        val constant k : int ensures { result > 1 }
        val constant n : int ensures { 1 < result }";
    let offer = offers(&document(text)).matches.remove(0);
    assert_eq!((&*offer.call, offer.action), ("main.Top.k", None));
}
