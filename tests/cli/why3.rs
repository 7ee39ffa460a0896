//! The commands on WhyML files, with a small library in place of Why3's.

use crate::sandbox::{Run, Sandbox, each, repository};

const QUERY: &str = "module M
  use int.Int
  use array.Array

  (* Zéros *)
  val zeros (n: int) : array int
    requires { n >= 0 }
    ensures { forall i. 0 <= i < n -> result[i] = 0 }
end
";

fn run(sandbox: &Sandbox, args: &[&str]) -> Run {
    Run::of(sandbox.command(args).env("WHY3DATA", repository().join("lang/why3/tests/data")))
}

fn names(sandbox: &Sandbox, args: &[&str]) -> Vec<String> {
    let found = run(sandbox, &[&["search", "--json"], args].concat()).ok().json();
    each(&found["entries"], "name").into_iter().map(String::from).collect()
}

#[test]
fn find_uses_the_standard_library_without_being_told() {
    let sandbox = Sandbox::with(&[("query.mlw", QUERY)]);
    let found = run(&sandbox, &["find", "--no-builtin", "--json", "query.mlw"]).ok().json();
    let best = &found["specs"][0]["matches"][0];
    assert_eq!(best["component"], "array.Ranges.constant_array");
    assert_eq!((&best["arguments"]["size"], &best["types"]["'a"]), (&"n".into(), &"int".into()));
    let why_not = run(&sandbox, &["why-not", "query.mlw", "move"]).ok();
    assert!(why_not.out.contains("array.Ranges.move does not match"), "{why_not:?}");
}

#[test]
fn without_a_standard_library_there_is_advice() {
    let sandbox = Sandbox::with(&[("query.mlw", QUERY)]);
    let run = |args: &[&str]| Run::of(sandbox.command(args).env("WHY3DATA", sandbox.path("none")));
    run(&["find", "query.mlw"]).fails(1, "--library");
    run(&["search", "--why3", "length _"]).fails(2, "put `why3` on the PATH");
    let copy = repository().join("lang/why3/tests/data/stdlib");
    let found = run(&["find", "query.mlw", "--library", copy.to_str().unwrap()]).ok();
    assert!(found.out.contains("array.Ranges.constant_array n 0"), "{found:?}");
}

#[test]
fn own_modules_come_from_beside_the_file_and_from_the_library() {
    let sandbox = Sandbox::with(&[
        ("my work/query.mlw", "use terms.T goal g: p 1"),
        ("my work/terms.mlw", "module T predicate p int lemma one: p 1 end"),
        ("lib/more/facts.mlw", "module F use terms.T lemma all: forall x. p x end"),
    ]);
    let matches = |args: &[&str]| {
        let found =
            run(&sandbox, &[&["find", "--json", "my work/query.mlw"], args].concat()).ok().json();
        each(&found["specs"][0]["matches"], "component").join(" ")
    };
    assert_eq!(matches(&[]), "terms.T.one");
    assert_eq!(matches(&["--library", "lib"]), "terms.T.one more.facts.F.all");
}

#[test]
fn apply_keeps_the_encoding_and_the_line_ends() {
    let sandbox = Sandbox::with(&[("plain.mlw", QUERY)]);
    run(&sandbox, &["apply", "--write", "plain.mlw"]).ok();
    let applied = sandbox.read("plain.mlw");
    assert!(applied.contains("  use array.Ranges\n") && applied.contains("= constant_array n 0\n"));
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    for encode in encodings {
        sandbox.write("saved.mlw", encode(QUERY));
        run(&sandbox, &["apply", "--write", "saved.mlw"]).ok();
        assert_eq!(std::fs::read(sandbox.path("saved.mlw")).unwrap(), encode(&applied));
    }
}

#[test]
fn an_error_has_its_place_and_stops_apply() {
    let broken = format!("{QUERY}module N\n  goal g: (1 = \nend\n");
    let sandbox = Sandbox::with(&[("query.mlw", &broken)]);
    let found = run(&sandbox, &["find", "query.mlw"]).fails(1, "query.mlw:12:1");
    assert!(found.out.contains("constant_array"));
    run(&sandbox, &["apply", "--write", "query.mlw"]).fails(1, "expected a term");
    assert_eq!(sandbox.read("query.mlw"), broken);
}

#[test]
fn skipped_declarations_are_counted_and_listed() {
    let library = "module L\n  lemma a: true\n  lemma b: [| 1 |] 0 = 1\nend";
    let sandbox = Sandbox::with(&[("query.mlw", QUERY), ("lib/own.mlw", library)]);
    run(&sandbox, &["find", "query.mlw", "--library", "lib"]).fails(0, "1 declaration is skipped");
    assert_eq!(
        run(&sandbox, &["skipped", "lib"]).ok().out.replace('\\', "/"),
        "own.L.b  lib/own.mlw:3\n  a function literal is not supported\n\
         Indexed 0 contracts and 1 lemma from 1 file; 1 declaration skipped.\n"
    );
}

#[test]
fn search_speaks_whyml_on_request_or_for_whyml_files() {
    let sandbox =
        Sandbox::with(&[("own.mlw", "use list.Facts lemma l: forall a: list int. a ++ a = a")]);
    assert_eq!(names(&sandbox, &["--why3", "length (_ ++ _)"]), ["list.Facts.join_length"]);
    assert_eq!(names(&sandbox, &["?a ++ ?a", "own.mlw"]), ["own.Top.l"]);
    assert_eq!(names(&sandbox, &["?a ++ ?a", "--library", "own.mlw"]), ["own.Top.l"]);
}
