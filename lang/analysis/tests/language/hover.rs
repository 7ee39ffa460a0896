use crate::support::{at_cursor, main_file};

#[track_caller]
fn check(fixture: &str, code: &str, doc: &str) {
    let (snapshot, offset) = at_cursor(fixture);
    let hover = snapshot.hover(main_file(&snapshot), offset).expect("no hover");
    assert_eq!((&*hover.code, &*hover.doc), (code, doc));
}

#[test]
fn shows_a_declaration_with_its_documentation() {
    check(
        "/// Greatest.\n/// Common.\nop gcd(Int, Int): Int [comm]\ndef a: Int = g$0cd(1, 2)",
        "op gcd(Int, Int): Int [comm]",
        "Greatest.\nCommon.",
    );
    check(
        "import a\ndef x: Int = f$0\n//- a\n/// Far.\ndef f: Int =\r\n  1",
        "def f: Int =\n  1",
        "Far.",
    );
    check("import $0a\n//- a\n// About a.\n\nop f: Int", "import a", "About a.");
    check("op f: $0Int", "type Int", "The integers, without bounds.");
}

#[test]
fn shows_written_and_inferred_types() {
    check("type L = Seq<Int> spec s(out r: L) post $0r = []", "out r: L  // Seq<Int>", "");
    check("lemma l<T>: forall s: Seq<T> :: exists x :: $0x in ran(s)", "x: T", "");
    check("spec s(out r: Set<Int>) post r = $0_", "_: Set<Int>", "");
    check("match m(x: Int) { ?$0F(x) against x < 1 }", "?F: (Int) -> Bool", "");
}

#[test]
fn shows_the_members_that_a_by_clause_names() {
    let template = "/// Whole.\ntemplate T {\n  /// Test.\n  param P(Int): Bool\n  component c(out y: Int)\n    post P(y)\n}\nspec s(out y: Int) post y > 0 ";
    check(&format!("{template}by T.$0c"), "component c(out y: Int)\n  post P(y)", "Whole.");
    check(&format!("{template}by T.c {{ $0P = _ }}"), "param P(Int): Bool", "Test.");
}

#[test]
fn explains_operators() {
    check(
        "def a: Bool = true$0∧ false",
        "a && b  // or a ∧ b",
        "Conjunction. Matching may regroup and reorder its operands.",
    );
}

#[test]
fn works_beside_a_broken_clause() {
    check("spec s(in x: Int) pre x > ( post $0x = 1", "in x: Int", "");
}

#[test]
fn works_inside_a_half_typed_clause() {
    check("op x: Bool spec s(in x: Int) post $0x >", "in x: Int", "");
    check(
        "/// Doc.\nop f(Int): Int spec s(in x: Int) post (self.$0f(x) >",
        "op f(Int): Int",
        "Doc.",
    );
    check("type E spec s() post forall e: $0E ::", "type E", "");
    let (snapshot, offset) = at_cursor("op x: Bool spec s() post forall x: Int :: $0x >");
    assert_eq!(snapshot.hover(main_file(&snapshot), offset), None);
}
