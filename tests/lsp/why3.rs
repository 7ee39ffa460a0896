//! WhyML documents, with a small library in place of Why3's.

use serde_json::{Value, json};

use crate::client::read;
use crate::editor::{Editor, assert_has, each};

const QUERY: &str = "module M
  use int.Int
  use array.Array

  val zeros (n: int) : array int
    requires { n >= 0 }
    ensures { forall i. 0 <= i < n -> result[i] = 0 }

  goal grows: forall a b. b >= a -> b >= 0 -> b * b >= b * a
end
";

/// The line that a location starts on.
fn line_at(location: &Value) -> String {
    let number = location["range"]["start"]["line"].as_u64().unwrap() as usize;
    read(&location["uri"]).lines().nth(number).unwrap().trim().into()
}

#[test]
fn a_val_gets_a_hover_a_picker_and_its_call() {
    let mut editor = Editor::start(&[]);
    let uri = editor.open("main.mlw", &QUERY.replace('\n', "\r\n"));
    assert_has(&editor.hover(&uri, "zeros"), "```why3\narray.Ranges.constant_array n 0\n```");
    assert_eq!(editor.matches(&uri, "zeros"), ["array.Ranges.constant_array"]);
    editor.act(&uri, "zeros", "Call array.Ranges.constant_array n 0");
    assert_has(editor.text(&uri), "  use array.Ranges\r\n\r\n  let zeros");
    assert_has(editor.text(&uri), "}\r\n  = constant_array n 0\r\n");
}

#[test]
fn the_entry_is_reached_from_the_query_the_call_and_the_citation() {
    let mut editor = Editor::start(&[]);
    let uri = editor.open("main.mlw", QUERY);
    for method in ["textDocument/implementation", "textDocument/definition"] {
        assert_has(&line_at(&editor.ask(method, &uri, "zeros")[0]), "val constant_array");
    }
    assert_eq!(editor.ask("textDocument/definition", &uri, "result"), Value::Null);
    editor.act(&uri, "zeros", "Call array.Ranges.constant_array n 0");
    editor.act(&uri, "grows", "Cite int.Int.scale a b b");
    for (place, line) in
        [("constant_|array", "val constant_array"), ("int.Int.sc|ale", "axiom scale")]
    {
        assert_has(&line_at(&editor.ask("textDocument/definition", &uri, place)), line);
    }
}

#[test]
fn errors_are_left_to_why3_and_the_rest_still_works() {
    let mut editor = Editor::start(&[("closed.mlw", "goal")]);
    let uri = editor.open("main.mlw", &format!("{QUERY}module N goal broken: lost 1 end"));
    assert_has(&editor.hover(&uri, "broken"), "no function or predicate `lost` is in scope");
    assert_eq!(editor.matches(&uri, "grows"), ["int.Int.scale"]);
    assert!(editor.published.is_empty());
}

#[test]
fn unsaved_and_saved_changes_to_own_modules_count() {
    let library = "module L predicate p int lemma one: p 1 end";
    let mut editor = Editor::start(&[("own.mlw", library)]);
    let uri = editor.open("main.mlw", "use own.L goal g: p 2");
    assert_eq!(editor.matches(&uri, "g:"), [""; 0]);
    editor.save("own.mlw", library.replace("p 1", "p 2"));
    editor.touch("own.mlw");
    assert_eq!(editor.matches(&uri, "g:"), ["own.L.one"]);
    editor.open("own.mlw", &library.replace("one: p 1", "every: forall x. p x"));
    assert_eq!(editor.matches(&uri, "g:"), ["own.L.every"]);
}

#[test]
fn search_takes_whyml_in_a_whyml_document() {
    let mut editor = Editor::start(&[]);
    let uri = editor.open("main.mlw", QUERY);
    let params = json!({"textDocument": {"uri": uri}, "pattern": "length (_ ++ _)"});
    assert_eq!(
        each(&editor.request("specmatch/search", params)["entries"], "name"),
        ["list.Facts.join_length"]
    );
}
