//! What is read, what is skipped, and that nothing is misread.

use std::path::Path;

use specmatch_retrieval::offers::Suggester;
use specmatch_why3::Cache;

use crate::support::{
    MAIN, STANDARD, TOUR, calls, document, load, load_with, main_of, offers, skipped, wanted,
};

fn reasons(text: &str) -> Vec<String> {
    let describe = |it: specmatch_why3::Skipped| {
        format!("{} at `{}`: {}", it.name, &text[it.range], it.reason)
    };
    skipped(text).into_iter().map(describe).collect()
}

/// How the last entry of the text is printed.
fn printed(text: &str) -> String {
    assert_eq!(skipped(text), []);
    let mut entries = document(text).search("name: main.", &wanted()).unwrap().entries;
    let declaration = entries.pop().unwrap().declaration;
    declaration.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_library_and_the_tour_are_read_in_full() {
    let catalog = load(&[(MAIN, TOUR)]);
    for (path, _) in STANDARD {
        assert_eq!(catalog.coverage(Path::new(path)).skipped, []);
    }
    let coverage = catalog.coverage(Path::new(MAIN));
    assert_eq!((coverage.contracts, coverage.lemmas, coverage.skipped), (6, 5, vec![]));
}

#[test]
fn terms_mean_what_they_do_to_why3() {
    let start = "use int.Int type r = { f: int } function v r : int meta coercion function v predicate p int";
    for (written, meant) in [
        ("forall a: r. v a + 1 > a", "forall a: r. a + 1 > a"),
        ("forall a b: r. v a = b", "forall a b: r. v a = v b"),
        ("forall f: r. p f.f", "forall f: r. p f.f"),
        ("let (+) a b = a * b in p (1 + 2)", "p (1 + 2)"),
        ("let a = 0x10 in p (a - 1 - -a)", "p (16 - 1 - -16)"),
        ("not p 1 /\\ p 2 \\/ p 3 by p 4", "not p 1 /\\ p 2 \\/ p 3"),
        ("p 1 -> p 2 <-> p 3", "p 1 -> (p 2 <-> p 3)"),
        ("Int.(=) 1 2", "1 = 2"),
    ] {
        assert_eq!(printed(&format!("{start} axiom a: {written}")), format!("axiom a: {meant}"));
    }
}

#[test]
fn programs_overload_names_and_ghost_code_may_use_the_logic() {
    let text =
        "use int.Int use array.Array type rope val length (r: rope) : int function twice int : int
        let size (a: array int) = length a
        let ghost double (a: array int) = twice (size a)";
    assert_eq!(
        printed(text),
        "val ghost double (a: array int) : int ensures { result = twice (length a) }"
    );
}

#[test]
fn a_broken_declaration_costs_only_what_depends_on_it() {
    let text =
        "use int.Int\nfunction f (x: int : int\nlemma a: f 1 = 1\nlemma b: 1 < 2\ngoal q: 2 > 1";
    assert_eq!(
        reasons(text),
        [
            "main.Top.f at `:`: expected `)`, found `:`",
            "main.Top.a at `f`: the meaning of `f` depends on `f`, which was not read"
        ]
    );
    assert_eq!(calls(text), ["main.Top.b"]);
}

#[test]
fn what_an_unread_module_may_hide_is_not_guessed() {
    let text = "use list.Facts use lost.Lost goal q: forall a: list int. mem 1 a";
    assert_eq!(
        reasons(text)[0],
        "main.Top.lost.Lost at `lost.Lost`: lost.mlw is not on the library path"
    );
    let document = document(text);
    let refusal = document.offers(&document.subjects()[0], &wanted()).refusal.unwrap();
    assert!(refusal.contains("depends on `lost.Lost`"), "{refusal}");
}

#[test]
fn good_whyml_without_a_counterpart_is_skipped_and_is_no_error() {
    for (text, reason) in [
        ("goal g: [| 1 => 2; _ => 3 |] 1 = 2", "a function literal is not supported"),
        (
            "use ref.Ref let f (r: ref int) = let g = bump in g r",
            "a function that writes is used as a value",
        ),
    ] {
        let [one] = &skipped(text)[..] else { panic!("{text}") };
        assert_eq!((&*one.reason, one.is_error), (reason, false));
    }
}

#[test]
fn a_cycle_of_imports_is_reported() {
    let other = ("/own/other.mlw", "module O use main.M end");
    let catalog = load(&[(MAIN, "module M use other.O end"), other]);
    assert_eq!(
        catalog.coverage(Path::new(other.0)).skipped[0].reason,
        "main.mlw depends on this file in turn"
    );
}

#[test]
fn text_as_people_paste_it_means_the_same() {
    let found = ["int.Int.scale é b k"];
    for goal in [
        "goal q: forall é b k. 0 <= k /\\ é <= b -> é * k <= b * k",
        "goal\u{a0}q:\tforall\u{200b} e\u{301} b k. 0 <= k /\\ é <= b -> e\u{301} * k <= b * k",
        "goal q: ∀é b k. k ⩾ 0 ∧ é ⩽ b ⟹ k · é ≤ b × k",
    ] {
        assert_eq!(calls(&format!("\u{feff}use int.Int (* à *) {goal}")), found, "{goal}");
    }
    assert_eq!(reasons("goal q: 1 ∈ 2"), ["main.Top.q at `∈`: WhyML has no `∈`"]);
    assert_eq!((skipped(""), document("").subjects()), (vec![], vec![]));
}

#[test]
fn a_change_reaches_the_files_that_import_it() {
    let (mut cache, main) = (Cache::default(), (MAIN, "use other.O goal q: p 1"));
    for (claim, count) in [("p 1", 1), ("p 2", 0), ("forall x. p x", 1)] {
        let other = format!("module O predicate p int axiom a: {claim} end");
        let document = main_of(load_with(&mut cache, &[main, ("/own/other.mlw", &other)]));
        assert_eq!(offers(&document).matches.len(), count, "{claim}");
    }
}
