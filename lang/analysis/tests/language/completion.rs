use specmatch_analysis::SymbolKind;

use crate::support::{at_cursor, edited, main_file};

/// The labels, without what the prelude declares.
#[track_caller]
fn check(fixture: &str, expected: &str) {
    let (snapshot, offset) = at_cursor(fixture);
    let mut items = snapshot.completions(main_file(&snapshot), offset).items;
    items.retain(|item| {
        item.kind == SymbolKind::Keyword || !snapshot.prelude().declares(&item.label)
    });
    assert_eq!(items.iter().map(|item| &*item.label).collect::<Vec<_>>().join(" "), expected);
}

#[track_caller]
fn check_edit(fixture: &str, label: &str, expected: &str) {
    let (snapshot, offset) = at_cursor(fixture);
    let file = main_file(&snapshot);
    let items = snapshot.completions(file, offset).items;
    let item = items.iter().find(|item| item.label == label).expect("not offered");
    assert_eq!(edited(file.text(), item.import.iter().chain([&item.edit])), expected);
}

const WORDS: &str = "true false forall exists fun if";

#[test]
fn offers_the_names_in_scope_innermost_first() {
    check(
        "op f: Int spec s(in x: Int, out y: Int) post (forall a, b :: a = b) && (exists c: Int :: g($0",
        &format!("c y x f {WORDS}"),
    );
    check("spec s(in x: Int, out y: Int) pre forall a :: a pre $0\npost y", &format!("x {WORDS}"));
    check("def f(n: Int): Bool = {k: Int | $0}", &format!("k n f {WORDS}"));
    check("goal g: forall n: Int :: n = n by l($0", &format!("n {WORDS}"));
    check("match m(v: Int) { ?F(v) + ?$0", "?F");
}

#[test]
fn only_a_body_calls_members() {
    let fixture = |clause| {
        format!(
            "template T {{ param P: Bool component c(in x: Int, out y: Int) {clause} $0\nneeds n(in z: Int, out w: Int) }}"
        )
    };
    check(&fixture("pre"), &format!("x P {WORDS}"));
    check(&fixture("body"), &format!("x P c n {WORDS}"));
}

#[test]
fn offers_types_where_a_type_stands() {
    for place in [
        "op f<T>($0",
        "op f<T>(Int, Seq<$0",
        "spec s<T>(in x: $0",
        "def f<T>: (Int) -> $0",
        "lemma l<T>: forall x: $0",
        "spec s<T>() by c<Int, $0",
        "template A<T> { param P(Int): $0",
    ] {
        check(&format!("type E {place}"), "T E Bool Int Set Seq");
    }
}

#[test]
fn offers_the_keywords_that_fit() {
    check("sp$0", "spec");
    check("spec s(in x: Int)\n  p$0", "pre post spec op type import component template group");
    check("spec s(in x: Seq<Int>, $0", "in out");
    check("op f(Int, Int): Int [$0", "assoc comm");
    check("template T { $0", "param component needs given");
    check("match m modulo $0", "superdevelopments products distributivity eta recursion no_pairs");
}

#[test]
fn stays_quiet_in_comments_and_at_new_names() {
    for fixture in
        ["op f: Int // $0", "/* $0", "op $0", "spec s(in $0", "lemma l: forall a, $0", "op f<$0"]
    {
        check(fixture, "");
    }
}

#[test]
fn completes_modules_entries_and_parameters() {
    let library = "\n//- a.b\nop far: Int template T { param P: Int param Q: Int component c() }";
    check(&format!("import $0{library}"), "a.b");
    check(&format!("def f: Int = a.b.$0{library}"), "a.b.far");
    check(&format!("spec s() by T.$0{library}"), "T.c");
    check(&format!("spec s() by T.c {{ P = 1, $0 }}{library}"), "Q");
}

#[test]
fn adds_the_import_that_a_name_needs() {
    let library = "//- a.b\nop far: Int";
    check_edit(
        &format!("// Title.\r\n\r\n/// Doc.\r\ndef f: Int = fa$0{library}"),
        "far",
        "// Title.\r\n\r\nimport a.b\r\n\r\n/// Doc.\r\ndef f: Int = far",
    );
    check_edit(
        &format!("import c // why\ndef f: Int = fa$0x{library}"),
        "far",
        "import c // why\nimport a.b\ndef f: Int = far",
    );
}

#[test]
fn writes_unicode_symbols_by_name() {
    check_edit("def f: Bool = true \\an$0 false", "\\and", "def f: Bool = true ∧ false");
    check_edit("def f: Bool = \\$0", "\\forall", "def f: Bool = ∀");
    check_edit("def f: Bool = 1 \\in$0", "\\in", "def f: Bool = 1 ∈");
}
