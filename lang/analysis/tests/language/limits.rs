use specmatch_analysis::Code;
use specmatch_syntax::{MAX_FILE_BYTES, MAX_NESTING, format};

use crate::support::{main_file, with_stack, workspace};

/// The codes of the diagnostics, without repeats. The declaration after the text is still read.
#[track_caller]
fn check(text: &str, expected: &[Code]) {
    let mut codes: Vec<Code> = with_stack(|| {
        let snapshot = workspace(&format!("{text}\nlemma last: true")).snapshot();
        let file = main_file(&snapshot);
        assert_eq!(&*file.entries().last().unwrap().name, "last");
        let is_read = file.diagnostics().all(|any| !matches!(any.code, Code::Syntax | Code::Limit));
        assert!(format(text).is_ok() || !is_read);
        file.diagnostics().map(|any| any.code).collect()
    });
    codes.dedup();
    assert_eq!(codes, expected);
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), core, &close.repeat(depth)].concat()
}

#[test]
fn nesting_works_up_to_its_limit_and_is_refused_past_it() {
    let limit = MAX_NESTING as usize;
    for (open, close) in [
        ("(", ")"),
        ("!", ""),
        ("f(", ")"),
        ("if true then true else ", ""),
        ("forall x: Int :: ", ""),
    ] {
        let text = |depth| {
            format!("op f(Bool): Bool def g: Bool = {}", nested(open, "true", close, depth))
        };
        check(&text(limit), &[]);
        check(&text(limit + 1), &[Code::Limit]);
        check(&text(100_000), &[Code::Limit]);
    }
    check(&format!("op f: {}", nested("Seq<", "Int", ">", limit)), &[]);
    check(&format!("op f: {}", nested("Seq<", "Int", ">", 100_000)), &[Code::Limit]);
}

#[test]
fn unclosed_brackets_are_refused() {
    for open in ["(", "[", "{", "f(", "⟨"] {
        check(&format!("def f: Int = {}", open.repeat(5_000)), &[Code::Limit]);
        check(&format!("def f: Int = {}", open.repeat(500)), &[Code::Syntax]);
    }
}

#[test]
fn a_flat_chain_is_not_nesting() {
    check(&format!("def f: Int = 1{}", " + 1".repeat(100_000)), &[]);
    check(&format!("def f: Int = 1{}", " + 1 - 1".repeat(25_000)), &[]);
    check(&format!("def f: Int = 1{}", " - 1".repeat(100_000)), &[Code::Limit]);
}

#[test]
fn what_loops_or_doubles_is_refused() {
    check("type A = Seq<B> type B = (A, Int)", &[Code::AliasLoop]);
    let aliases: String = (0..100).map(|n| format!("type T{} = (T{n}, T{n})\n", n + 1)).collect();
    check(&format!("type T0\n{aliases}"), &[Code::Limit]);
    let doubled = nested("twice(", "1", ")", 100);
    check(&format!("op twice<T>(T): (T, T) def f: Bool = {doubled} = {doubled}"), &[Code::Limit]);
    check(
        &format!("def f: Bool = {}", nested("true = (", "true", ") = true", 100)),
        &[Code::Limit],
    );
}

#[test]
fn a_by_clause_is_checked_beside_definitions_that_double() {
    let defs: String =
        (0..100).map(|n| format!("def d{}(x: Int): Int = d{n}(x) + d{n}(x)\n", n + 1)).collect();
    let library =
        format!("def d0(x: Int): Int = x\n{defs}component c(out y: Int) post y = d100(1)\n");
    check(&format!("{library}spec s(out y: Int) post d100(1) = y by c(y)"), &[]);
}

#[test]
fn a_file_past_the_limit_is_refused_whole() {
    let snapshot = workspace(&" ".repeat(MAX_FILE_BYTES + 1)).snapshot();
    assert!(main_file(&snapshot).diagnostics().map(|any| any.code).eq([Code::Limit]));
}
