//! The spec, goal or group that matches are sought for.

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

use specmatch_engine::{Expr, Type};
use specmatch_retrieval::offers::Subject;
use specmatch_retrieval::{Group, Query};
use specmatch_syntax::Kind;
use specmatch_syntax::tree::{Content, Contract, Item};

use super::Advisor;
use crate::{Declaration, File, Lowered, Notation, Printer, Spec};

pub(super) fn subjects(file: &File, declaration: &Declaration) -> Vec<Subject> {
    let specs = declaration.lowered().specs();
    let is_goal = declaration.keyword() == Some(Kind::Goal);
    let name = declaration.name().filter(|_| declaration.keyword() == Some(Kind::Group));
    let group = name.filter(|_| !specs.is_empty()).map(|name| Subject {
        name: name.to_string(),
        keyword: "group",
        range: declaration.range(),
        name_range: declaration.name_range(),
        hint_offset: declaration.name_range().end,
        is_open: specs.iter().any(|spec| spec.by_span.is_none()),
    });
    let subject = |spec: &Spec| {
        let (range, name_range) =
            (declaration.locate(spec.span), declaration.locate(spec.name_span));
        let rest = &file.text()[name_range.end..range.end];
        let signature = if is_goal { rest.len() } else { signature_length(rest) };
        Subject {
            name: spec.name.to_string(),
            keyword: if is_goal { "goal" } else { "spec" },
            hint_offset: name_range.end + signature,
            is_open: spec.by_span.is_none(),
            range,
            name_range,
        }
    };
    group.into_iter().chain(specs.iter().map(subject)).collect()
}

/// Up to the parenthesis that closes the arguments.
fn signature_length(after_name: &str) -> usize {
    let mut depth = 0;
    let closes = |byte: u8| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        byte == b')' && depth == 0
    };
    after_name.bytes().position(closes).map_or(0, |position| position + 1)
}

/// A spec or a goal that has no errors outside its `by` clause.
#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    pub(super) spec: &'a Spec,
    pub(super) query: &'a Arc<Query>,
}

pub(super) struct Target<'a> {
    pub(super) advisor: &'a Advisor,
    pub(super) declaration: &'a Declaration,
    /// One, unless it is a group.
    pub(super) members: Vec<Member<'a>>,
    pub(super) group: Option<&'a Group>,
    tree: OnceCell<Option<Item>>,
}

impl<'a> Target<'a> {
    pub(super) fn new(advisor: &'a Advisor, subject: &Subject) -> Result<Self, String> {
        let has_errors = || format!("`{}` has errors, so it was not searched for", subject.name);
        let declaration = advisor.file.declaration_at(subject.name_range.start);
        let declaration = declaration.ok_or_else(has_errors)?;
        let Lowered::Specs(specs, group) = declaration.lowered() else { return Err(has_errors()) };
        let group = match subject.keyword {
            "group" => Some(group.as_deref().ok_or_else(has_errors)?),
            _ => None,
        };
        let is_meant = |spec: &&Spec| {
            group.is_some() || declaration.locate(spec.name_span) == subject.name_range
        };
        let member = |spec: &'a Spec| Some(Member { spec, query: spec.query.as_ref()? });
        let members: Option<Vec<_>> = specs.iter().filter(is_meant).map(member).collect();
        let members = members.filter(|members| !members.is_empty()).ok_or_else(has_errors)?;
        Ok(Target { advisor, declaration, members, group, tree: OnceCell::new() })
    }

    pub(super) fn file(&self) -> &'a File {
        &self.advisor.file
    }

    pub(super) fn name(&self) -> &'a str {
        self.group.map_or(&self.members[0].spec.name, |group| &group.name)
    }

    /// The text that the spans of its declaration count in.
    pub(super) fn source(&self) -> &'a str {
        self.file().source(self.declaration)
    }

    pub(super) fn tree(&self, member: Member<'_>) -> Option<&Contract> {
        let item = self.tree.get_or_init(|| self.file().parse(self.declaration).tree).as_ref()?;
        let items = match &item.content {
            Content::Block(block) => &block.items[..],
            _ => std::slice::from_ref(item),
        };
        match &items.iter().find(|item| item.name.start == member.spec.name_span.start)?.content {
            Content::Contract(contract) => Some(contract),
            _ => None,
        }
    }

    /// Unicode if the user wrote any.
    pub(super) fn notation(&self) -> Notation {
        let clauses = self.members.iter().flat_map(|member| member.query.contract.clauses());
        let is_unicode = clauses.flat_map(Expr::nodes).any(|node| node.spelling.unicode);
        if is_unicode { Notation::Unicode } else { Notation::Ascii }
    }

    pub(super) fn printer(&self, member: Member<'_>, notation: Notation) -> Printer<'a> {
        self.advisor.snapshot.printer(self.file()).query(member.query).notation(notation)
    }

    /// A type as the user wrote it for an argument, so that an alias stays one.
    pub(super) fn type_text(&self, member: Member<'_>, ty: &Type) -> String {
        let written = self.tree(member).into_iter().flat_map(|tree| &tree.arguments);
        let mut pairs = written.zip(&member.query.contract.arguments);
        let written = pairs.find(|(_, argument)| argument.ty == *ty);
        let written = written.map(|(written, _)| written.ty.span.text(self.source()));
        match written.filter(|text| specmatch_syntax::is_name(text)) {
            Some(alias) => alias.into(),
            None => self.printer(member, Notation::Ascii).type_text(ty),
        }
    }

    /// The white space that starts the line on which `offset` is.
    pub(super) fn indentation(&self, offset: usize) -> &'a str {
        let text = self.file().text();
        let line = &text[text[..offset].rfind('\n').map_or(0, |end| end + 1)..offset];
        &line[..line.len() - line.trim_start().len()]
    }

    /// The indentation of a spec's clauses.
    pub(super) fn clause_indentation(&self, member: Member<'_>) -> String {
        let clauses = self.tree(member).into_iter().flat_map(|tree| &tree.clauses);
        let mut starts = clauses.map(|clause| self.declaration.place(clause.span).start);
        match starts.find(|&start| self.starts_line(start) && !member.query.is_goal) {
            Some(start) => self.indentation(start).into(),
            None => {
                let start = self.declaration.locate(member.spec.span).start;
                format!("{}  ", self.indentation(start))
            }
        }
    }

    pub(super) fn starts_line(&self, offset: usize) -> bool {
        let before = &self.file().text()[..offset - self.indentation(offset).len()];
        self.file().text()[before.len()..offset].trim().is_empty()
            && (before.is_empty() || before.ends_with('\n'))
    }

    /// Where to add a line after `offset`: past a comment that ends its line.
    pub(super) fn after(&self, offset: usize) -> Range<usize> {
        let rest = self.file().text()[offset..].lines().next().unwrap_or_default();
        let is_comment =
            rest.trim_start().starts_with("//") && !rest.trim_start().starts_with("///");
        let offset = if is_comment { offset + rest.len() } else { offset };
        offset..offset
    }
}
