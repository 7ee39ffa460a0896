use crate::support::{at_cursor, edited, main_file};

/// The edited files, each after a `|` but the first, or else the refusal.
#[track_caller]
fn check(fixture: &str, name: &str, expected: Result<&str, &str>) {
    let (snapshot, offset) = at_cursor(fixture);
    let texts = snapshot.rename(main_file(&snapshot), offset, name).map(|files| {
        let text = |own: &specmatch_analysis::FileEdits| {
            edited(snapshot.file(&own.key).unwrap().text(), &own.edits)
        };
        files.iter().map(text).collect::<Vec<_>>().join("|")
    });
    assert_eq!(texts.as_deref().map_err(String::as_str), expected);
}

const CAPTURE: &str = "a name on line 1 of main would then refer to something else";

#[test]
fn renames_across_files() {
    check(
        "type $0E op f(E): E\n//- other\nop g: main.E",
        "Élément",
        Ok("type Élément op f(Élément): Élément\n|op g: main.Élément"),
    );
    check(
        "template T { param $0K: Int component c(out y: Int) post y = K } spec s(out y: Int) post y = 1 by T.c { K = 1 }",
        "Value",
        Ok(
            "template T { param Value: Int component c(out y: Int) post y = Value } spec s(out y: Int) post y = 1 by T.c { Value = 1 }",
        ),
    );
    check("match m { $0?x + ?x against 1 + 1 }", "y", Ok("match m { ?y + ?y against 1 + 1 }"));
    check("def f($0x: Int): Int = x + 1", "post", Ok("def f(post: Int): Int = post + 1"));
    check("op $0f: Int", "f", Ok("op f: Int"));
}

#[test]
fn refuses_clashes() {
    check(
        "op $0f: Int\nop g: Int",
        "g",
        Err("the new name would clash on line 2 of main: `g` is already declared above"),
    );
    check(
        "def f($0x: Int, y: Int): Int = 1",
        "y",
        Err("the new name would clash on line 1 of main: `y` is declared twice"),
    );
    check(
        "import a import b def h: Int = $0f\n//- a\nop f: Int\n//- b\nop g: Int",
        "g",
        Err(
            "the new name would clash on line 1 of main: `g` is declared in 2 modules; write `a.g` or `b.g`",
        ),
    );
}

#[test]
fn refuses_captures() {
    check("def f($0x: Int): Bool = forall y: Int :: x < y", "y", Err(CAPTURE));
    check("op c: Int def f($0x: Int): Int = x + c", "c", Err(CAPTURE));
    check("op $0c: Int def f(x: Int): Int = x + c", "x", Err(CAPTURE));
    check("op $0size(Seq<Int>): Int def f: Int = len([1])", "len", Err(CAPTURE));
    check("type $0E op f: Int", "Int", Err(CAPTURE));
}

#[test]
fn refuses_what_cannot_be_renamed() {
    check("def f: Int = $0len([1])", "size", Err("`len` is built in, so it cannot be renamed"));
    check("op $0f: Int", "forall", Err("`forall` is a reserved word"));
    check("op $0f: Int", "a b", Err("`a b` is not a name"));
    check("def f: Int = $01", "a", Err("there is no declared name here to rename"));
    check(
        "op $0f: Int\ndef g: Int = f +",
        "h",
        Err("`f` stands next to a syntax error on line 2 of main; mend that first"),
    );
}
