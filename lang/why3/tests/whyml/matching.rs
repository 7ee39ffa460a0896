//! What fits a query, and what must not.

use specmatch_retrieval::offers::Suggester;

use crate::support::{MAIN, TOUR, calls, document, load, main_of, offers, wanted};

const NONE: [&str; 0] = [];

fn why_not(text: &str, entry: &str) -> String {
    let document = document(text);
    document.why_not(document.subjects().last().unwrap(), entry, &wanted()).unwrap()
}

#[test]
fn old_may_stand_anywhere() {
    for before in
        ["(old s).items", "(old s.items)", "(old (items s))", "(let t = old s in t.items)"]
    {
        let query = format!(
            "use list.List use stack.Stack
             val q (s: stack int) writes {{ s.items }} ensures {{ Cons 1 {before} = s.items }}"
        );
        assert_eq!(calls(&query), ["stack.Stack.push 1 s"], "{before}");
    }
}

#[test]
fn the_two_states_are_told_apart() {
    let query = "use list.List use stack.Stack
        val q (s: stack int) writes { s } ensures { Cons 1 s.items = old s.items }";
    assert_eq!(calls(query), NONE);
}

#[test]
fn an_entry_may_write_less_than_the_query_allows_but_not_more() {
    let query = |writes| {
        format!(
            "use list.List use stack.Stack
             val q (s: stack int) writes {{ {writes} }} ensures {{ s.items = Cons 1 (old s.items) }}"
        )
    };
    assert_eq!(calls(&query("s")), ["stack.Stack.counted_push 1 s", "stack.Stack.push 1 s"]);
    assert!(why_not(&query("s.items"), "counted_push").contains("does not ensure"));
}

#[test]
fn the_writes_of_a_body_are_inferred() {
    let library = "use int.Int use ref.Ref val seen: ref int
        let quiet (r: ref int) ensures { !r = old !r + 2 } = bump r; bump r
        let noisy (r: ref int) ensures { !r = old !r + 2 } = let s = seen in bump s; quiet r";
    let query =
        format!("{library} val q (c: ref int) writes {{ c }} ensures {{ !c = 2 + old !c }}");
    assert_eq!(calls(&query), ["main.Top.quiet c"]);
}

#[test]
fn an_entry_may_raise_only_what_the_query_allows() {
    let query = |raises| {
        format!(
            "use list.List use stack.Stack exception Other
             val q (s: stack int) : int writes {{ s }} {raises}
               ensures {{ match old s.items with Nil -> false | Cons a b -> b = s.items /\\ a = result end }}"
        )
    };
    for allowed in ["Underflow", "Underflow -> Nil = old s.items", "Underflow | Other -> false"] {
        assert_eq!(calls(&query(format!("raises {{ {allowed} }}"))), ["stack.Stack.pop s"]);
    }
    for refused in ["", "raises { Other }", "raises { Underflow -> s.items = Nil }"] {
        assert_eq!(calls(&query(refused.into())), NONE, "{refused}");
    }
    assert!(why_not(&query(String::new()), "pop").contains("it raises `Underflow`"));
}

#[test]
fn other_effects_are_not_slipped_in() {
    for (entry, query) in [
        ("val f (x: int) : int diverges", "val q (x: int) : int diverges"),
        ("val partial f (x: int) : int", "val partial q (x: int) : int"),
        ("val ghost f (x: int) : int", "val ghost q (x: int) : int"),
        ("val f (x: int) : ghost int", "val q (x: int) : ghost int"),
    ] {
        let post = "ensures { result * result = x }";
        let found = |query: &str| calls(&format!("use int.Int {entry} {post} {query} {post}"));
        assert_eq!(found(query), ["main.Top.f x"], "{entry}");
        assert_eq!(found("val q (x: int) : int"), NONE, "{entry}");
    }
}

#[test]
fn code_is_not_given_a_ghost_value() {
    let query = |size| {
        format!(
            "use int.Int use array.Array
             val q ({size}: int) : array int requires {{ n >= 0 }} ensures {{ length result = n }}
               ensures {{ forall i. 0 <= i < n -> result[i] = 0 }}"
        )
    };
    assert_eq!(calls(&query("n")), ["array.Ranges.constant_array n 0"]);
    assert_eq!(calls(&query("ghost n")), NONE);
}

#[test]
fn what_is_written_is_not_passed_twice() {
    let query = |source| {
        format!(
            "use int.Int use array.Array
             val q (a b: array int) (i j n: int) writes {{ a }}
               requires {{ 0 <= i /\\ 0 <= j /\\ 0 <= n /\\ i + n <= length {source} /\\ j + n <= length a }}
               ensures {{ forall k. j <= k < j + n -> a[k] = old {source}[i + k - j] }}"
        )
    };
    assert_eq!(calls(&query("b")), ["array.Ranges.move b a i j n"]);
    assert_eq!(calls(&query("a")), NONE);
}

#[test]
fn cases_and_differences_may_be_grouped_otherwise() {
    let query = |index| {
        format!(
            "use int.Int use array.Array
             val q (a b: array int) (i j n: int) writes {{ a }}
               requires {{ 0 <= i /\\ not j < 0 /\\ 0 <= n /\\ i + n <= length b /\\ j + n <= length a }}
               ensures {{ forall k. j <= k -> k < j + n -> a[k] = b[{index}] }}
               ensures {{ forall k. 0 <= k < j -> a[k] = old a[k] }}"
        )
    };
    for index in ["k - j + i", "k - (j - i)", "i + (k - j)"] {
        assert_eq!(calls(&query(index)), ["array.Ranges.move b a i j n"], "{index}");
    }
    assert!(why_not(&query("k - j + i"), "move").contains("matches"));
    for index in ["k - (j + i)", "j - k + i"] {
        assert_eq!(calls(&query(index)), NONE, "{index}");
    }
}

#[test]
fn only_what_follows_from_a_lemma_is_matched() {
    let goal = |claim| calls(&format!("use list.Facts goal q: forall x: int, a b. {claim}"));
    assert_eq!(goal("mem x b -> mem x (a ++ b)"), ["list.Facts.join_mem x a b"]);
    assert_eq!(goal("mem x (a ++ b) -> mem x b"), NONE);
    assert_eq!(goal("not mem x b -> not mem x (a ++ b)"), NONE);
}

#[test]
fn the_tour_finds_its_own_entries() {
    let document = document(TOUR);
    let best = |name: &str| {
        let subject = document.subjects().into_iter().find(|it| it.name == name).unwrap();
        document.offers(&subject, &wanted()).matches.remove(0).call
    };
    assert_eq!(best("tick_again"), "main.Shapes.tick k reason");
    assert_eq!(best("moved"), "main.Shapes.Laws.shift_twice q 2 1");
    assert_eq!(best("blank"), "array.Ranges.constant_array n false");
    assert_eq!(best("positive_part"), "main.Loops.clamp k");
}

#[test]
fn laws_come_from_metas_clones_and_lemmas() {
    let gcd = "use int.Gcd goal q: forall a b. divides (gcd b a) a";
    assert_eq!(calls(gcd), ["int.Gcd.divides_left a b"]);
    let monoid = "clone laws.Monoid with axiom . goal q: forall a b. op a (op neutral b) = op b a";
    assert_eq!(calls(monoid), ["main.Top.Monoid.neutral_left (op b a)"]);
    let lists = |sum| {
        format!(
            "use int.Int use list.Facts goal q: forall a b c: list int. length ((a ++ b) ++ c) = {sum}"
        )
    };
    assert_eq!(calls(&lists("length (b ++ c) + length a")), ["list.Facts.join_length a (b ++ c)"]);
    assert_eq!(calls(&lists("length (c ++ b) + length a")), NONE);
}

#[test]
fn a_law_holds_only_after_it_is_stated_and_not_from_a_goal() {
    let (start, law) =
        ("function f int int : int axiom fact: f 1 2 = 3", "c: forall a b. f a b = f b a");
    let has_match = |text: String| {
        let document = document(&format!("{start} {text}"));
        let query = document.subjects().into_iter().find(|it| it.name == "q").unwrap();
        !document.offers(&query, &wanted()).matches.is_empty()
    };
    assert!(has_match(format!("axiom {law} goal q: f 2 1 = 3")));
    assert!(!has_match(format!("goal q: f 2 1 = 3 axiom {law}")));
    assert!(!has_match(format!("goal {law} goal q: f 2 1 = 3")));
}

#[test]
fn nothing_is_matched_against_itself_or_what_comes_after() {
    let main = "module M predicate p int lemma first: p 1 lemma second: p 1 end";
    let user = "module U use main.M lemma third: p 1 end";
    let document = main_of(load(&[(MAIN, main), ("/own/user.mlw", user)]));
    assert_eq!(document.offers(&document.subjects()[0], &wanted()).matches, []);
    let names: Vec<String> =
        offers(&document).matches.into_iter().map(|it| it.entry.name).collect();
    assert_eq!(names, ["main.M.first"]);
}

#[test]
fn copies_are_shown_once() {
    let text = "module A use int.Int lemma square: forall x. 0 <= x * x end
        module B clone A end
        module C clone A end
        module Q use int.Int use C goal q: forall y. y * y >= 0 end";
    assert_eq!(calls(text), ["main.C.A.square y"]);
}

#[test]
fn a_near_miss_is_told_in_whyml() {
    let query = "use int.Int use array.Array
        val q (n: int) : array int ensures { forall i. 0 <= i < n + 1 -> result[i] = 7 }";
    let miss = offers(&document(query)).near.remove(0);
    assert_eq!(miss.call, "array.Ranges.constant_array (n + 1) 7");
    assert_eq!(miss.missing_pre, ["0 <= n + 1"]);
}

#[test]
fn a_function_that_an_entry_takes_may_be_any_term() {
    let library = "use int.Int use array.Array function total (int -> int) int : int
        axiom last: forall f n. 0 <= n -> total f (n + 1) = total f n + f n
        val tabulate (n: int) (f: int -> int) : array int ensures { forall i. 0 <= i < n -> result[i] = f i }";
    let goal = |term| {
        calls(&format!(
            "{library} goal q: forall t: array int, k. k >= 0 ->
               {term} + total (fun i -> t[i] * i) k = total (fun i -> i * t[i]) (1 + k)"
        ))
    };
    assert_eq!(goal("k * t[k]"), ["main.Top.last (fun (i: int) -> t[i] * i) k"]);
    assert_eq!(goal("k * t[0]"), NONE);
    let query =
        "val q (n d: int) : array int ensures { forall k. 0 <= k < n -> k * d = result[k] }";
    assert_eq!(
        calls(&format!("{library} {query}")),
        ["main.Top.tabulate n (fun (k: int) -> k * d)"]
    );
}

#[test]
fn what_the_query_only_allows_to_change_may_be_left_alone() {
    let query = |more| {
        calls(&format!(
            "use int.Int use ref.Ref val q (a b: ref int) writes {{ a, b }} ensures {{ !b = old !b + 1 {more} }}"
        ))
    };
    assert_eq!(query(""), ["ref.Ref.bump b"]);
    assert_eq!(query("/\\ !a = old !a"), ["ref.Ref.bump b"]);
    assert_eq!(query("/\\ !a = 0"), NONE);
}
