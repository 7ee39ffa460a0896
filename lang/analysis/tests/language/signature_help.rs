use crate::support::{at_cursor, main_file};

/// The label, with the active parameter in square brackets.
#[track_caller]
fn check(fixture: &str, expected: Option<&str>) {
    let (snapshot, offset) = at_cursor(fixture);
    let shown = snapshot.signature_help(main_file(&snapshot), offset).map(|mut help| {
        if let Some(range) = help.parameters.get(help.active) {
            help.label.insert(range.end, ']');
            help.label.insert(range.start, '[');
        }
        help.label
    });
    assert_eq!(shown.as_deref(), expected);
}

#[test]
fn follows_the_argument_at_the_cursor() {
    let op = "op f<T>(Map<T, Int>,\n  (T, T) -> T): Bool def g: Bool =";
    check(&format!("{op} f($0"), Some("op f<T>([Map<T, Int>], (T, T) -> T): Bool"));
    check(
        &format!("{op} f([1, 2], fun a, b :: (a$0"),
        Some("op f<T>(Map<T, Int>, [(T, T) -> T]): Bool"),
    );
    check(&format!("{op} f(1, 2, $0)"), Some("op f<T>(Map<T, Int>, (T, T) -> T): Bool"));
    check(&format!("{op} f(1, 2)$0"), None);
}

#[test]
fn knows_local_functions_members_and_entries() {
    check("def g(f: (Int, Bool) -> Int): Int = f(1, $0", Some("f: (Int, [Bool]) -> Int"));
    check("template T { param P(Int): Bool given P($0", Some("param P([Int]): Bool"));
    check(
        "template T { needs n(out y: Int, in x: Int) component c(out z: Int) body n($0",
        Some("needs n(out y: Int, [in x: Int])"),
    );
    check(
        "component c<T>(in x: T, out y: T) post y = x spec s() by c<Int>(1, $0",
        Some("component c<T>(in x: T, [out y: T])"),
    );
}
