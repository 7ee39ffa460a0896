use crate::support::{check, diagnostics, main_file, workspace};

/// The clause has one diagnostic.
#[track_caller]
fn check_post(formula: &str, expected: &str) {
    check(
        &format!("spec s(in x: Int, in s: Seq<Int>, out r: Set<Int>) post {formula}"),
        &[expected],
    );
}

#[test]
fn names_the_native_form_of_a_foreign_operator() {
    for (formula, foreign, native) in [
        ("x > 0 and true", "and", "&&"),
        ("x > 0 /\\ true", "/\\", "&&"),
        ("x > 0 \\land true", "\\land", "∧"),
        ("\\forall y: Int :: true", "\\forall", "∀"),
        ("x > 0 -> true", "->", "==>"),
        ("not x > 0", "not", "!"),
        ("x <> 0", "<>", "!="),
        ("x not in r", "not in", "!in"),
        ("x mod 2 = 0", "mod", "%"),
        ("forall y: Int. y > x", ".", "::"),
        ("s = ⟨⟩", "⟨⟩", "[]"),
        ("true # why", "#", "//"),
        ("true requires true", "requires", "pre"),
    ] {
        check_post(
            formula,
            &format!("syntax [{foreign}]: write `{native}` instead of `{foreign}`"),
        );
    }
}

#[test]
fn reports_every_foreign_connective_of_a_clause() {
    check(
        "def f: Bool = true /\\ false or true",
        &["syntax [/\\]: write `&&` instead of `/\\`", "syntax [or]: write `||` instead of `or`"],
    );
}

#[test]
fn says_how_to_rephrase_what_has_no_operator() {
    check_post("#s > 0", "syntax [#]: write `len(s)` for the length of a sequence `s`");
    check_post("r ⊇ r", "syntax [⊇]: write `b subset a` instead of `a ⊇ b`");
    check_post("x = 1.5", "syntax [.]: there are only integers");
    check_post(
        "∀ y ∈ r • y > x",
        "syntax [∈]: a binder takes a type, not a set: write `forall x :: x in s ==> …`",
    );
    check(
        "spec s(in x: Seq[Int])",
        &["syntax [[]: write type arguments in angle brackets, as in `Seq<Int>`"],
    );
    check("spec s(x: Int)", &["syntax [x]: write `in` or `out` before each argument"]);
}

/// The first diagnostic marks `place`, and its message holds `advice`.
#[track_caller]
fn check_advice(text: &str, place: &str, advice: &str) {
    let found = diagnostics(main_file(&workspace(text).snapshot()));
    let fits = |first: &String| first.contains(&format!("[{place}]: ")) && first.contains(advice);
    assert!(found.first().is_some_and(fits), "{text}\n{found:#?}");
}

#[test]
fn advises_on_the_expressions_of_other_languages() {
    for (formula, place, advice) in [
        ("r = {x + 1 | x in r}", "|", "`{x: T | p}`"),
        ("{a: Int, b: Int | a < b} = {}", ",", "binds one variable"),
        ("r = {1..10}", ".", "no ranges"),
        ("(1, 2).0 = x", ".", "parts of a tuple"),
        ("rev(s).len = x", ".", "`f(x)` instead of `x.f`"),
        ("ran s = r", "s", "a call needs brackets"),
        ("x > 0\n x < 9", "x", "`&&` between conditions"),
        ("s = ⟨x⟩", "⟩", "`[a, b]`"),
        ("x = 2x", "x", "`*` to multiply"),
        ("x = 2(x + 1)", "2", "`*` to multiply"),
        ("x = x²", "²", "`pow(a, n)`"),
        ("s = x :: s", "::", "`[x] ++ s`"),
        ("s = s ++ x", "x", "`[x]`"),
        ("r = r union x", "x", "`{x}`"),
        ("x in s", "s", "`ran(s)`"),
        ("len(r) = x", "r", "`card(s)`"),
        ("put(emptyMap, 1, 2)[1] = x", "put(emptyMap, 1, 2)", "`get(m, k)`"),
        ("x = abs", "abs", "arguments in brackets"),
        ("x = len<Int>([])", "<Int>", "type arguments are inferred"),
        ("r = union(r, r)", "union", "`a union b`"),
        ("x = old(x)", "old", "`out` argument"),
        ("s = reverse(s)", "reverse", "`rev`"),
        ("∃! y: Int • y = x", "!", "exactly one"),
        ("forall y z: Int :: y > z", "z", "`forall x: T, y: U :: p`"),
        ("forall y: Int | y > 0 :: y > x", "|", "any condition in `p`"),
        ("forall y: Int : y > x", ":", "`::`"),
        ("forall y: Int * Int :: y = y", "*", "`(A, B)`"),
        ("map(\\y -> y, s) = s", "\\", "`fun x :: e`"),
    ] {
        let header = "spec s(in x: Int, in s: Seq<Int>, out r: Set<Int>)";
        check_advice(&format!("{header} post {formula}"), place, advice);
    }
    check("type T def f(T: Int): Bool = T < T > T", &[]);
}

#[test]
fn advises_on_the_declarations_of_other_languages() {
    for (text, place, advice) in [
        ("spec s(in a, b: Int)", ",", "`in x: Int`"),
        ("spec s(in a: Int; out b: Int)", ";", "write `,`"),
        ("spec s(inout a: Int)", "inout", "`out` argument"),
        ("spec s(in a: Int): Int", ":", "`out result: Int`"),
        ("spec s() { post true }", "{", "without braces"),
        ("spec s() pre: true", ":", "remove this `:`"),
        ("spec s(out a: Int) body 1", "body", "only a `component`"),
        ("spec s(in a: Seq<T>)", "T", "write `<T>`"),
        ("spec s(in a: String)", "String", "`type String`"),
        ("spec s(in a: [Int])", "[", "`Seq<T>`"),
        ("spec s(in a: Int[])", "[", "`Seq<T>`"),
        ("spec s(in a: (Int) => Int)", "=>", "write `->`"),
        ("op f(Int): Int = 1", "=", "write `def`"),
        ("def f(x: Int) = x", "=", "type of the result"),
        ("def f(x): Int = x", ")", "`x: Int`"),
        ("def f: Int { 1 }", "{", "after `=`"),
        ("const k: Int", "const", "write `op`"),
        ("enum Colour { Red }", "enum", "no enumerations"),
        ("lemma l(x: Int): x = x", "(", "in the statement"),
        ("template T(X) {}", "(", "angle brackets"),
        ("template T {\n  op f: Int\n}", "{", "outside the braces"),
        ("component c() def f: Int = c(1)", "c", "only the `component` of that name"),
        ("param P: Int", "param", "in a `template`"),
        ("import a/b", "/", "`import a.b`"),
        ("import a.spm", "a.spm", "did you mean `a`?"),
        ("match m modulo AC { ?x against 1 }", "AC", "always apply"),
        ("\u{1b}[32mtype E", "\u{1b}", "colour code"),
        ("```spm\ntype E\n```", "`", "Markdown fence"),
    ] {
        check_advice(text, place, advice);
    }
}

#[test]
fn says_what_was_expected() {
    check_post("(x > 0", "syntax [0]: expected an operator, `,` or `)` after `0`");
    check_post("x + 1", "type-mismatch [x + 1]: expected `Bool`, found `Int`");
    check_post("len(s, s) = 1", "arity [len]: `len` takes 1 argument, not 2");
    check_post(
        "r = r + r",
        "type-mismatch [r]: expected `Int`, found `Set<Int>`; `union` joins sets",
    );
    check_post(
        "forall y :: y = y",
        "cannot-infer [y]: cannot infer the type of `y`; write `y: Type`",
    );
    check_post("true pre x in r", "misplaced [r]: a `pre` cannot mention the output `r`");
    check_post("x = _", "hole [_]: this hole is still to be filled");
    check("op f(Int, Bool): Int [comm]", &["laws [comm]: `comm` needs two arguments of one type"]);
}

#[test]
fn guesses_at_misspelt_words() {
    check_post("lne(s) = x", "unknown-name [lne]: unknown name `lne`; did you mean `len`?");
    check_post(
        "s.length = x",
        "unknown-name [s.length]: unknown name `s.length`; did you mean `len(s)`?",
    );
    check("op f: int", &["unknown-name [int]: unknown type `int`; did you mean `Int`?"]);
    check(
        "spec s() psot true",
        &["syntax [psot]: expected `pre`, `post` or `by`, found `psot`; did you mean `post`?"],
    );
    check(
        "sepc s()",
        &[
            "syntax [sepc]: expected a declaration such as `spec` or `op`, found `sepc`; did you mean `spec`?",
        ],
    );
    check(
        "import set\n//- sets\n",
        &["unknown-import [set]: cannot find `set.spm` in the library paths; did you mean `sets`?"],
    );
    check("op f: E\n//- a.b\ntype E", &["unknown-name [E]: unknown type `E`; add `import a.b`"]);
}

#[test]
fn a_broken_declaration_does_not_silence_its_neighbours() {
    for broken in [
        "op f(Int",
        "spec b(in x: Int) post ((x",
        "template T { component c(",
        "def d: Int =",
        "} ] )",
        "lemma l: forall",
    ] {
        let text = format!(
            "def a: Int = true\n{broken}\nspec z(out y: Int) post y = 1\ndef c: Bool = 1\n"
        );
        let snapshot = workspace(&text).snapshot();
        let (file, found) = (main_file(&snapshot), diagnostics(main_file(&snapshot)));
        assert_eq!(
            found.last().unwrap(),
            "type-mismatch [1]: expected `Bool`, found `Int`",
            "{broken}"
        );
        assert!(
            broken.starts_with('}') || found[0].starts_with("type-mismatch [true]"),
            "{broken}"
        );
        let mut specs = file.declarations().iter().flat_map(|any| any.lowered().specs());
        assert!(specs.any(|spec| &*spec.name == "z" && spec.query.is_some()), "{broken}");
    }
}

#[test]
fn accepts_few_reserved_words_cycles_and_any_order() {
    check("def group(spec: Int, pre: Int): Int = spec + pre * type op type: Int", &[]);
    check("import a type E op f: F\n//- a\nimport main type F = Seq<E>", &[]);
    check("op len(Int): Int def f: Int = len(prelude.len([1]))", &[]);
}

#[test]
fn accepts_what_libraries_need() {
    check(
        "def max(a: Int, b: Int): Int [assoc, comm] = if a < b then b else a
         template Fold<T, R> {
           param F(T, R): R
           needs start(out r: R)
           needs step(in x: T, in r: R, out t: R) post t = F(x, r)
           component fold(in s: Seq<T>, out r: R) body if s = [] then start() else step(s[0], fold(s))
           component keep<U>(in u: Option<U>, in m: Map<U, Bag<T>>, out v: Option<U>) post v = u body keep(u, m)
         }",
        &[],
    );
}

#[test]
fn reads_text_as_people_save_it() {
    let clean = "/// Doc.\nop café(Int): Bool // note\nlemma l: forall x': Int :: café(x' - 1) ==> x' * 2 <= 0 && x' != 1\n";
    let read = |text: &str| {
        let snapshot = workspace(text).snapshot();
        let file = main_file(&snapshot);
        assert_eq!(diagnostics(file), [""; 0], "{text:?}");
        let entry = &file.entries()[0];
        let printer = snapshot.printer(file).entry(entry);
        entry.contract.clauses().map(|clause| printer.text(clause)).collect::<Vec<_>>()
    };
    for variant in [
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace(' ', "\t"),
        clean.replace(' ', "\u{a0}"),
        clean.replace(' ', "\u{200b} ").replacen("caf", "ca\u{200b}f", 1),
        clean.replacen('é', "e\u{301}", 1),
        clean.replacen('\'', "’", 1),
        clean.trim_end().into(),
        format!("{clean}\u{1a}"),
        clean
            .replace(" - ", " − ")
            .replace("<=", "⩽")
            .replace("==>", "⟹")
            .replace('*', "·")
            .replace("!=", "=\u{338}"),
    ] {
        assert_eq!(read(&variant), read(clean), "{variant:?}");
    }
    check("", &[]);
}

#[test]
fn a_rule_with_a_broken_definition_reports_only_that() {
    check(
        "rule r { from def f(x: ): Int = 1 to def f(x: Int): Int = 1 }",
        &["syntax [)]: expected a type, found `)`"],
    );
}
