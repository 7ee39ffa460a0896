use crate::support::{at_cursor, edited, main_file};

/// Each fix's title, and the text after it.
#[track_caller]
fn check(fixture: &str, expected: &[(&str, &str)]) {
    let (snapshot, offset) = at_cursor(fixture);
    let file = main_file(&snapshot);
    let fixes = snapshot.quick_fixes(file, offset..offset).into_iter();
    let fixes: Vec<_> = fixes.map(|fix| (fix.title, edited(file.text(), [&fix.edit]))).collect();
    assert_eq!(fixes.iter().map(|(title, text)| (&**title, &**text)).collect::<Vec<_>>(), expected);
}

#[test]
fn mends_misspelt_names_and_foreign_operators() {
    check(
        "op sorted: Bool def f: Bool = $0sortde",
        &[("Replace `sortde` with `sorted`", "op sorted: Bool def f: Bool = sorted")],
    );
    check(
        "def f: Bool = true $0/\\ false",
        &[("Replace `/\\` with `&&`", "def f: Bool = true && false")],
    );
    check(
        "def f(a: Set<Int>): Set<Int> = a$0\\a",
        &[("Replace `\\` with `diff`", "def f(a: Set<Int>): Set<Int> = a diff a")],
    );
    check("op f: Int$0;", &[("Remove `;`", "op f: Int")]);
    check("$0op f: Int;", &[]);
}

#[test]
fn imports_or_qualifies() {
    check("op f: $0E//- a.b\ntype E", &[("Import `a.b`", "import a.b\n\nop f: E")]);
    check(
        "import a import b op f: $0E//- a\ntype E//- b\ntype E",
        &[
            ("Replace `E` with `a.E`", "import a import b op f: a.E"),
            ("Replace `E` with `b.E`", "import a import b op f: b.E"),
        ],
    );
}

#[test]
fn imports_by_a_path_that_also_works_for_the_file_alone() {
    for (importer, import) in
        [("/p/a", "shop.orders"), ("/p/shop/a", "orders"), ("/q/a", "p.shop.orders")]
    {
        let mut workspace = crate::support::workspace("");
        workspace.set_file("/p/shop/orders", "type Order");
        workspace.set_paths("/p/shop/orders", ["orders", "shop.orders", "p.shop.orders"]);
        workspace.set_file(importer, "op f: Order");
        let snapshot = workspace.snapshot();
        let fixes = snapshot.quick_fixes(snapshot.file(importer).unwrap(), 6..6);
        assert_eq!(fixes[0].title, format!("Import `{import}`"));
    }
}
