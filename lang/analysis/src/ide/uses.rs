//! The names in a declaration, each with the place that declares it.

use std::ops::Range;

use specmatch_engine::{Name, Type};
use specmatch_syntax::tree::{Content, Item};
use specmatch_syntax::{Kind, Span, Token, normalize, tokens};

use super::cursor::{Cursor, Slot};
use super::{Location, SymbolKind};
use crate::check::{self, Occurrence, Target};
use crate::file::Namespace;
use crate::{Code, File, Snapshot};

#[derive(Clone, Debug)]
pub(super) struct Use {
    pub(super) range: Range<usize>,
    pub(super) kind: SymbolKind,
    /// `None` for a hole or a basic type.
    pub(super) target: Option<Location>,
    pub(super) is_declaration: bool,
    pub(super) ty: Option<Type>,
    pub(super) type_parameters: Vec<Name>,
}

/// The item, and its members if it has any.
pub(super) fn with_members(item: &Item) -> impl Iterator<Item = &Item> {
    let block = match &item.content {
        Content::Block(block) => Some(block),
        _ => None,
    };
    [item].into_iter().chain(block.into_iter().flat_map(|block| block.all_items()))
}

impl Snapshot {
    /// In the order of the text.
    pub(super) fn uses(&self, file: &File, position: usize) -> Vec<Use> {
        let declaration = &file.declarations[position];
        let occurrences = check::occurrences(&self.scope(file), position);
        let declared_as = |span: Span| {
            let at = occurrences.binary_search_by_key(&span, |other| other.span).ok()?;
            Some(occurrences[at].kind)
        };
        let resolve = |occurrence: &Occurrence| {
            let Occurrence { span, mut kind, .. } = *occurrence;
            let target = match &occurrence.target {
                Target::Here(own) => {
                    kind = declared_as(*own).unwrap_or(kind);
                    Some(Location { key: file.key.clone(), range: declaration.place(*own) })
                }
                Target::At(location) => Some(location.clone()),
                Target::Member(template) => {
                    let keyword =
                        if kind == SymbolKind::Param { Kind::Param } else { Kind::Component };
                    self.member(template, keyword, &span.name(file.source(declaration)))
                }
                Target::Nowhere => None,
            };
            Use {
                range: declaration.place(span),
                kind,
                target,
                is_declaration: occurrence.target == Target::Here(span),
                ty: occurrence.ty.clone(),
                type_parameters: occurrence.type_parameters.clone(),
            }
        };
        occurrences.iter().map(resolve).collect()
    }

    /// Where a member of the template at `template` has its name.
    pub(super) fn member(
        &self,
        template: &Location,
        keyword: Kind,
        name: &str,
    ) -> Option<Location> {
        let file = self.file(&template.key)?;
        let declaration = file.declaration_at(template.range.start)?;
        let (item, text) = (file.parse(declaration).tree?, file.source(declaration));
        let is_it = |member: &&Item| member.keyword == keyword && member.name.name(text) == name;
        let member = with_members(&item).find(is_it)?;
        Some(Location { key: file.key.clone(), range: declaration.place(member.name) })
    }

    /// The name that a cursor is in, or else the one that it is just after.
    pub(super) fn use_at(&self, file: &File, offset: usize) -> Option<Use> {
        let uses = self.uses(file, file.position_at(offset)?);
        let found = uses.iter().rfind(|any| any.range.start <= offset && offset <= any.range.end);
        found.cloned().or_else(|| self.unread_use_at(file, offset, &uses))
    }

    /// A half-typed clause has no tree, so a name in it is resolved from the tokens around it.
    fn unread_use_at(&self, file: &File, offset: usize, read: &[Use]) -> Option<Use> {
        let declaration = file.declaration_at(offset)?;
        declaration.diagnostics().iter().find(|own| own.code == Code::Syntax)?;
        let (origin, text) = (declaration.origin(), file.source(declaration));
        let is_it = |token: &Token| {
            matches!(token.kind, Kind::Name | Kind::Path) && token.span.touches(offset - origin)
        };
        let range = declaration.place(tokens(text).into_iter().find(is_it)?.span);
        let cursor = Cursor::new(text, range.end - origin)?;
        let namespace = match cursor.slot() {
            Slot::Expression => Namespace::Value,
            Slot::Type => Namespace::Type,
            _ => return None,
        };
        let name = normalize(&file.text[range.clone()]);
        if let Some(local) = cursor.locals_in(namespace).find(|local| normalize(local.name) == name)
        {
            let declared = read.iter().find(|any| any.range.start == origin + local.start)?;
            return Some(Use { range, is_declaration: false, ..declared.clone() });
        }
        let found = self.scope(file).lookup(namespace, &name).found()?;
        let last = file.text[range.clone()].rfind('.').map_or(0, |dot| dot + 1);
        Some(Use {
            range: range.start + last..range.end,
            kind: SymbolKind::declared_by(found.declaration().keyword?),
            target: Some(found.location()),
            is_declaration: false,
            ty: None,
            type_parameters: Vec::new(),
        })
    }
}
