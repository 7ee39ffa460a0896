//! The formatter's layout, and what it must never change.

use specmatch_syntax::format;

#[track_caller]
fn check(text: &str, expected: &str) {
    assert_eq!(format(text).unwrap(), expected);
    assert_eq!(format(expected).unwrap(), expected, "a second run changes it");
}

#[track_caller]
fn check_kept(text: &str) {
    check(text, text);
}

#[test]
fn spaces_tokens_and_keeps_their_spelling() {
    check(
        "op f < T >( Seq< T > ,(T)->Int ):Int[ assoc,comm ]type L<T>=Seq<Seq<T>>",
        "op f<T>(Seq<T>, (T) -> Int): Int [assoc, comm]\ntype L<T> = Seq<Seq<T>>\n",
    );
    check(
        "lemma l:∀x:Int•¬ p( x )∧x<- 1-s [0]&&g(λ y•y)>(1)==>{ y:Int|y!in{ }}==∅",
        "lemma l: ∀ x: Int • ¬p(x) ∧ x < -1 - s[0] && g(λy • y) > (1) ==> {y: Int | y !in {}} == ∅\n",
    );
}

#[test]
fn gives_each_member_and_clause_a_line() {
    check(
        "template T<X>{\n\n param P(X):Bool component c(in x:X,out y:X) pre P(x) post P(y)\n\n\n given true\n\n}\
         spec s(out y:Int) post y>0 by T.c<Int>(1,y){P=fun x::x>0}proved group G{}",
        "template T<X> {\n  param P(X): Bool\n  component c(in x: X, out y: X)\n    pre  P(x)\n    post P(y)\n\n  given true\n}\n\
         spec s(out y: Int)\n  post y > 0\n  by T.c<Int>(1, y) { P = fun x :: x > 0 } proved\ngroup G {}\n",
    );
    check(
        "rule r{from def f(n:Int):Int=n to def f(n:Int):Int=g(n) def g(n:Int):Int=n}match m{?x against 1}",
        "rule r {\n  from def f(n: Int): Int = n\n  to\n    def f(n: Int): Int = g(n)\n    def g(n: Int): Int = n\n}\nmatch m { ?x against 1 }\n",
    );
}

#[test]
fn breaks_a_long_line_at_its_loosest_operator() {
    let [a, b, c] = ["a", "b", "c"].map(|letter| letter.repeat(40));
    check(
        &format!("spec s() post {a} && {b} ==> {c}"),
        &format!("spec s()\n  post {a} && {b}\n    ==> {c}\n"),
    );
    check(
        &format!("lemma l: forall x :: f({a}, {b}, {c})"),
        &format!("lemma l: forall x ::\n  f(\n    {a},\n    {b},\n    {c}\n  )\n"),
    );
    check(
        &format!("op f({a}, ({b}), {c}): Int"),
        &format!("op f(\n  {a},\n  ({b}),\n  {c}\n): Int\n"),
    );
}

#[test]
fn what_was_written_on_several_lines_stays_so() {
    check("spec s() post a &&\nb && c", "spec s()\n  post a\n    && b\n    && c\n");
    check_kept("spec s()\n  by c {\n    P = 1,\n  }\n");
    check_kept("def f: Int =\n  if a then 1\n    else if b then 2\n    else 3\n");
}

#[test]
fn keeps_every_comment_in_its_place() {
    check_kept(
        "// Title.\n\n/// Doc.\ntype E     // lined\ntype Long  // up\n\n/* block\n   comment */\ntemplate T {\n  \
         // first\n  param P( /* inline */ Int): Bool\n  // last\n}\n// end\n",
    );
    check(
        "spec s() post a// why\n&& f(b, // first\nc)",
        "spec s()\n  post a // why\n    && f(\n      b, // first\n      c\n    )\n",
    );
    check("op // odd\nf: Int", "op // odd\n  f: Int\n");
    check("\n\n// only  ", "// only\n");
    check(" \n", "");
}

#[test]
fn keeps_the_line_ends() {
    check("/* a\r\nb */\r\nspec s() post true", "/* a\r\nb */\r\nspec s()\r\n  post true\r\n");
    check("// a\r\r\rtype\u{a0}E\ttype F", "// a\r\rtype E\rtype F\r");
}

#[test]
fn refuses_a_file_with_syntax_errors() {
    let errors = format("type E\nop f(: Int\ntype F;").unwrap_err();
    assert_eq!(errors.iter().map(|error| error.span.range()).collect::<Vec<_>>(), [12..13, 24..25]);
}
