use specmatch_analysis::{DocumentSymbol, FoldKind};

use crate::support::{main_file, show, workspace};

const FILE: &str = "import a
import b
// One.
// Two.
type E
template Keep<T> {
  param P(T): Bool
  component same(in x: T, out y: T)
    post P(y)
}
group Both { spec keeps() }
//- a
op sameness: Int
//- b
";

#[test]
fn document_symbols_nest() {
    fn line(any: &DocumentSymbol) -> String {
        let children: String =
            any.children.iter().map(|child| format!(" [{}]", line(child))).collect();
        format!("{:?} {}{}{children}", any.kind, any.name, any.detail)
    }
    let snapshot = workspace(FILE).snapshot();
    assert_eq!(
        snapshot.document_symbols(main_file(&snapshot)).iter().map(line).collect::<Vec<_>>(),
        [
            "Type E",
            "Template Keep<T> [Param P(T): Bool] [Component same(in x: T, out y: T)]",
            "Group Both [Spec keeps()]"
        ]
    );
}

#[test]
fn workspace_symbols_come_closest_first() {
    let snapshot = workspace(FILE).snapshot();
    let found = snapshot.workspace_symbols("same", 2);
    assert_eq!(
        found.iter().map(|any| show(&snapshot, &any.location)).collect::<Vec<_>>(),
        ["component [same](in x: T, out y: T)", "a: op [sameness]: Int"]
    );
}

#[test]
fn what_spans_lines_folds() {
    let snapshot = workspace(FILE).snapshot();
    let line = |offset: usize| FILE[..offset].matches('\n').count() + 1;
    let folds = snapshot.folding_ranges(main_file(&snapshot)).into_iter();
    assert_eq!(
        folds
            .map(|fold| (fold.kind, line(fold.range.start), line(fold.range.end)))
            .collect::<Vec<_>>(),
        [
            (FoldKind::Imports, 1, 2),
            (FoldKind::Comment, 3, 4),
            (FoldKind::Code, 6, 10),
            (FoldKind::Code, 8, 9)
        ]
    );
}

#[test]
fn semantic_tokens_tell_keywords_from_names() {
    let text = "type A\nspec s(in pre: Seq<A>, out post: Int) post post = len(pre)";
    let snapshot = workspace(text).snapshot();
    let tokens = snapshot.semantic_tokens(main_file(&snapshot), 7..text.len()).into_iter();
    let shown = tokens.map(|any| {
        let marks =
            ["*".repeat(any.is_declaration.into()), "^".repeat(any.is_builtin.into())].concat();
        format!("{}:{:?}{marks}", &text[any.range], any.kind)
    });
    assert_eq!(
        shown.collect::<Vec<_>>().join(" "),
        "spec:Keyword s:Spec* in:Keyword pre:Input* Seq:Type^ A:Type out:Keyword post:Output* \
         Int:Type^ post:Keyword post:Output len:Op^ pre:Input"
    );
}
