//! A library entry as the user sees it: its name, its source and its place.

use specmatch_retrieval::offers::{Listing, Site};
use specmatch_retrieval::{Entry, EntryKind};
use specmatch_syntax::Kind;
use specmatch_syntax::tree::{Content, Item};

use super::Advisor;

/// The part of a name after its template's.
pub(super) fn own_name(entry: &Entry) -> &str {
    entry.name.rsplit('.').next().unwrap_or_default()
}

impl Advisor {
    /// The name by which this file cites the entry.
    pub(super) fn name_of(&self, entry: &Entry) -> String {
        self.snapshot.citation(entry, &self.file).unwrap_or_else(|| entry.name.to_string())
    }

    pub(super) fn listing(&self, entry: &Entry) -> Listing {
        let template_doc = entry.template.as_ref().map_or("", |template| &template.doc);
        let docs = [template_doc, &entry.doc].into_iter().filter(|doc| !doc.is_empty());
        let mut listing = Listing {
            name: self.name_of(entry),
            kind: if entry.kind == EntryKind::Lemma { "lemma" } else { "component" },
            module: entry.module.to_string(),
            doc: docs.collect::<Vec<_>>().join("\n"),
            declaration: String::new(),
            site: None,
        };
        let Some((file, declaration)) = self.snapshot.declaration_of(entry) else { return listing };
        let (mut range, source) = (declaration.name_range(), file.source(declaration));
        listing.declaration = file.text()[declaration.range()].into();
        if entry.template.is_some()
            && let Some(template) = file.parse(declaration).tree
            && let Some((component, text)) = excerpt(&template, source, own_name(entry))
        {
            (range, listing.declaration) = (declaration.place(component.name), text);
        }
        if let Some(path) = file.paths().iter().max_by_key(|path| path.len()) {
            listing.module = path.to_string();
        }
        listing.site = Some(Site { file: file.key().clone(), text: file.text().clone(), range });
        listing
    }

    /// The template that `entry` is a component of.
    pub(super) fn template_listing(&self, entry: &Entry) -> Listing {
        let mut listing = self.listing(entry);
        listing.kind = "template";
        listing.name.truncate(listing.name.rfind('.').unwrap_or(listing.name.len()));
        listing.doc = entry.template.as_ref().map(|own| own.doc.clone()).unwrap_or_default();
        if let (Some((file, declaration)), Some(site)) =
            (self.snapshot.declaration_of(entry), &mut listing.site)
        {
            listing.declaration = file.text()[declaration.range()].into();
            site.range = declaration.name_range();
        }
        listing
    }
}

/// A template with its parameters and conditions, and only one of its components.
fn excerpt<'t>(template: &'t Item, source: &str, name: &str) -> Option<(&'t Item, String)> {
    let Content::Block(block) = &template.content else { return None };
    let of_kind = |keyword| block.items.iter().filter(move |item| item.keyword == keyword);
    let component = of_kind(Kind::Component).find(|item| item.name.name(source) == name)?;
    let mut text = format!("template {}", template.name.text(source));
    if let [first, .., last] | [first @ last] = &template.type_parameters[..] {
        text += &format!("<{}>", first.to(*last).text(source));
    }
    text += " {\n";
    let parameters = of_kind(Kind::Param).map(|parameter| parameter.span);
    let conditions = block.given.iter().map(|condition| condition.span);
    for span in parameters.chain(conditions).chain([component.span]) {
        text.extend(["  ", span.text(source), "\n"]);
    }
    Some((component, text + "}"))
}
