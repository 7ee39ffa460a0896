//! Turns a candidate into a rewrite: its text, its goals, its title and its edits.

use specmatch_engine::{Budget, Builtin, Expr, Name, Stop, Symbol, Type, Variable};
use specmatch_retrieval::Definition;
use specmatch_retrieval::offers::Action;

use super::candidates::Candidate;
use super::definitions::instantiated;
use super::edits::{Editor, Edits};
use super::matching::replaced;
use super::sites::{Root, Site, range};
use super::terms::{generalized, opaque, parts_of, types_in};
use super::{Condition, Rewrite, Status, unused_name};
use crate::diagnostic::counted;
use crate::file::Namespace;
use crate::scope::Lookup;
use crate::{Declaration, File, Notation, Printer, Snapshot};

const LINE_WIDTH: usize = 100;
const TITLE_WIDTH: usize = 60;

pub(super) struct Writer<'a> {
    snapshot: &'a Snapshot,
    file: &'a File,
    declaration: &'a Declaration,
    editor: Editor<'a>,
}

/// A rewrite before its goals are added and its edits are checked.
struct Draft {
    /// What the title says after the rule's name.
    summary: String,
    result: String,
    choices: Vec<Edits>,
    helpers: Vec<String>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        snapshot: &'a Snapshot,
        file: &'a File,
        declaration: &'a Declaration,
    ) -> Self {
        Writer { snapshot, file, declaration, editor: Editor::new(snapshot, file, declaration) }
    }

    pub(super) fn subterm(
        &mut self,
        candidate: Candidate,
        site: &Site,
        root: &Root,
        budget: &mut Budget,
    ) -> Result<Option<Rewrite>, Stop> {
        let (result, operands) = (&candidate.results[0], candidate.occurrence.operands.as_deref());
        let whole = replaced(site.expr, operands, result.clone());
        let draft = |own: &Self, printer: &Printer| {
            let printer = printer.clone().locals(names(site.variables));
            let (text, whole, editor) = (printer.text(result), printer.text(&whole), &own.editor);
            let in_place = [text.clone(), format!("({text})")]
                .map(|text| editor.replace_operands(site.expr, operands?, &text));
            let anew = [whole.clone(), format!("({whole})")]
                .map(|text| Some(vec![editor.replace(range(site.expr), &text)]));
            let choices = in_place.into_iter().chain(anew).flatten().collect();
            let summary = match text.char_indices().nth(TITLE_WIDTH) {
                Some((end, _)) => format!(": {}…", &text[..end]),
                None => format!(": {text}"),
            };
            (whole != printer.text(site.expr)).then(|| Draft {
                summary,
                result: text,
                choices,
                helpers: Vec::new(),
            })
        };
        let place = self.declaration.locate(site.expr.span);
        self.finish(&candidate, (root, site.variables), place, draft, budget)
    }

    pub(super) fn definition(
        &mut self,
        mut candidate: Candidate,
        (symbol, root): (&Symbol, &Root),
        budget: &mut Budget,
    ) -> Result<Option<Rewrite>, Stop> {
        let mut taken = Vec::new();
        let defs = instantiated(&mut candidate, (symbol, root), |wanted| {
            self.fresh_name(&wanted, Namespace::Value, &mut taken)
        });
        let draft = |own: &Self, printer: &Printer| {
            let texts: Vec<String> =
                defs.iter().map(|def| definition_text(def, root, printer)).collect();
            let (place, printer) =
                (range(&root.expr), printer.clone().locals(names(&root.variables)));
            let (line, margin) =
                (own.editor.line_before(place.start), own.editor.margin(place.start));
            let margin = if line == margin { margin.to_string() } else { format!("{margin}  ") };
            let body = laid_out(&defs[0].body, line.chars().count(), &margin, &printer);
            let is_changed =
                defs.len() > 1 || printer.text(&defs[0].body) != printer.text(&root.expr);
            is_changed.then(|| Draft {
                summary: format!(" to {}", symbol.name()),
                result: texts.join("\n"),
                choices: vec![vec![own.editor.replace(place, &body)]],
                helpers: texts[1..].to_vec(),
            })
        };
        self.finish(
            &candidate,
            (root, &root.variables),
            self.declaration.name_range(),
            draft,
            budget,
        )
    }

    fn finish(
        &mut self,
        candidate: &Candidate,
        (root, variables): (&Root, &[Variable]),
        range: std::ops::Range<usize>,
        draft: impl Fn(&Self, &Printer) -> Option<Draft>,
        budget: &mut Budget,
    ) -> Result<Option<Rewrite>, Stop> {
        let is_unicode = root.expr.nodes().any(|node| node.spelling.unicode);
        let plain = (self.snapshot.printer(self.file))
            .notation(if is_unicode { Notation::Unicode } else { Notation::Ascii })
            .type_parameters(root.type_parameters.iter().cloned());
        let (conditions, goals) = self.conditions(candidate, (root, variables), &plain);
        // The types of bound variables are written only if the text needs them.
        for printer in [plain.clone(), plain.clone().binder_types()] {
            let Some(Draft { summary, result, choices, helpers }) = draft(self, &printer) else {
                break;
            };
            let Some(edits) =
                self.editor.choose(choices, &[&helpers[..], &goals].concat(), budget)?
            else {
                continue;
            };
            let (rule, printer) = (&candidate.rule, plain.locals(names(variables)));
            let values =
                candidate.values().map(|(name, value)| (name.clone(), printer.text(&value)));
            let mut title = format!("Apply {}{summary}", rule.name);
            if !goals.is_empty() {
                title += &format!(" (adds {})", counted(goals.len(), "goal"));
            }
            let (values, action) = (values.collect(), Action { title, edits });
            let (rule, doc) = (rule.name.clone(), rule.doc.clone());
            return Ok(Some(Rewrite { rule, doc, range, values, result, conditions, action }));
        }
        Ok(None)
    }

    /// The conditions, and the text of a goal for each that needs one.
    fn conditions(
        &self,
        candidate: &Candidate,
        (root, variables): (&Root, &[Variable]),
        printer: &Printer,
    ) -> (Vec<Condition>, Vec<String>) {
        let (mut conditions, mut goals, mut taken) = (Vec::new(), Vec::new(), Vec::new());
        for (condition, status) in &candidate.conditions {
            let statement = generalized(condition, variables);
            let text = printer.clone().binder_types().text(&statement);
            let status = status.clone().unwrap_or_else(|| {
                let owner = self.declaration.name().map_or("", |name| name);
                let wanted = format!("{owner}_{}", candidate.rule.name);
                let name = self.fresh_name(&wanted, Namespace::Query, &mut taken);
                let head = format!("goal {name}{}:", generics(root, types_in(&statement)));
                let fits = head.chars().count() + text.chars().count() < LINE_WIDTH;
                goals.push(format!("{head}{}{text}", if fits { " " } else { "\n  " }));
                Status::Goal(name)
            });
            conditions.push(Condition { text, status });
        }
        (conditions, goals)
    }

    fn fresh_name(&self, wanted: &str, namespace: Namespace, taken: &mut Vec<Name>) -> Name {
        let scope = self.snapshot.scope(self.file);
        let name = unused_name(wanted, |name| {
            taken.iter().any(|other| &**other == name)
                || !matches!(scope.lookup(namespace, name), Lookup::Missing)
        });
        taken.push(name.clone());
        name
    }
}

fn names(variables: &[Variable]) -> impl Iterator<Item = Name> {
    variables.iter().map(|variable| variable.name.clone())
}

/// `<T, U>` for those of the root's type parameters that are among `types`.
fn generics<'t>(root: &Root, types: impl Iterator<Item = &'t Type>) -> String {
    let types: Vec<&Type> = types.collect();
    let used = root.type_parameters.iter().filter(|name| types.contains(&&opaque(name)));
    let used: Vec<Name> = used.cloned().collect();
    if used.is_empty() { String::new() } else { format!("<{}>", used.join(", ")) }
}

fn definition_text(definition: &Definition, root: &Root, printer: &Printer) -> String {
    let Definition { symbol, parameters, body } = definition;
    let printer = printer.clone().locals(names(parameters));
    let types = parameters.iter().flat_map(|own| parts_of(&own.ty)).chain(types_in(body));
    let typed =
        parameters.iter().map(|own| format!("{}: {}", own.name, printer.type_text(&own.ty)));
    let list = typed.collect::<Vec<_>>().join(", ");
    let list = if list.is_empty() { list } else { format!("({list})") };
    let (generics, result) = (generics(root, types), printer.type_text(&body.ty));
    let (head, text) =
        (format!("def {}{generics}{list}: {result} =", symbol.name()), printer.text(body));
    match head.chars().count() + text.chars().count() < LINE_WIDTH {
        true => format!("{head} {text}"),
        false => format!("{head}\n  {}", laid_out(body, 2, "  ", &printer)),
    }
}

/// A body that starts at `column`. One that is too long breaks before each `else`.
fn laid_out(body: &Expr, column: usize, margin: &str, printer: &Printer) -> String {
    let text = printer.text(body);
    if column + text.chars().count() <= LINE_WIDTH {
        return text;
    }
    let (mut out, mut rest) = (String::new(), body);
    while let ([test, yes, no], true) = (&rest.args[..], rest.is(Builtin::If)) {
        out += &format!("if {} then {}\n{margin}else ", printer.text(test), printer.text(yes));
        rest = no;
    }
    out + &printer.text(rest)
}
