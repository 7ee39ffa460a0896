//! `textDocument/codeAction`: fixes, matches, missing preconditions, rewrite rules and reports.

use std::ops::Range;

use specmatch_analysis::{self as analysis, Code, File, problems};
use specmatch_retrieval::offers::{self, Offers, Subject};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::queries::Action;
use super::rewrites;
use crate::lsp::commands::Name;
use crate::lsp::diagnostics;
use crate::lsp::matching::{Matching, cut_short};
use crate::lsp::view::View;

pub(in crate::lsp) const KINDS: [CodeActionKind; 3] =
    [CodeActionKind::QUICKFIX, CodeActionKind::REFACTOR_REWRITE, CodeActionKind::REFACTOR];

/// A menu is no place for more. The picker has them all.
const MATCHES: usize = 10;

struct Menu<'a> {
    view: &'a View,
    range: Range<usize>,
    /// The kinds that the client asks for, if not all.
    only: Option<&'a [CodeActionKind]>,
    items: Vec<CodeActionOrCommand>,
}

pub(in crate::lsp) fn actions(
    view: &View,
    params: &CodeActionParams,
) -> Result<Option<CodeActionResponse>> {
    let range = view.buffer.lines.byte_range(params.range);
    let mut menu = Menu { view, range, only: params.context.only.as_deref(), items: Vec::new() };
    if let Some(file) = view.file() {
        menu.add_fixes(file);
    }
    if let Some(matching) = view.matching().map(Matching::with_actions)
        && let Some(subject) = matching.subject_at(menu.range.start)
    {
        menu.add_matches(&matching, subject)?;
    }
    if let Some((_, block)) = view.file().and_then(|file| problems::at(file, menu.range.start)) {
        menu.add_command(Name::ShowSolutions, format!("List the solutions of {}", block.name));
        menu.add_command(Name::ShowDerivation, format!("Explain the solutions of {}", block.name));
    }
    menu.add_rewrites()?;
    Ok(Some(menu.items))
}

impl Menu<'_> {
    /// `refactor` stands for `refactor.rewrite` too.
    fn wants(&self, kind: &CodeActionKind) -> bool {
        let includes = |wanted: &CodeActionKind| {
            let rest = kind.as_str().strip_prefix(wanted.as_str());
            rest.is_some_and(|rest| {
                rest.is_empty() || rest.starts_with('.') || wanted.as_str().is_empty()
            })
        };
        self.only.is_none_or(|only| only.iter().any(includes))
    }

    fn add_fixes(&mut self, file: &File) {
        for fix in self.view.snapshot().quick_fixes(file, self.range.clone()) {
            let action =
                offers::Action { title: fix.title, edits: vec![(fix.edit.range, fix.edit.text)] };
            self.add_edit(action, CodeActionKind::QUICKFIX, &[fix.diagnostic], fix.is_preferred);
        }
    }

    fn add_matches(&mut self, matching: &Matching<'_>, subject: &Subject) -> Result<()> {
        if !self.wants(&CodeActionKind::QUICKFIX) && !self.wants(&CodeActionKind::REFACTOR_REWRITE)
        {
            return Ok(());
        }
        let offers = matching.offers(subject)?.offers;
        let (cited, faults) =
            self.view.file().map(|file| citation(file, subject)).unwrap_or_default();
        // A match is a fix for a wrong clause, and for an open spec it is the obvious next step.
        let is_wanting = subject.is_open || !faults.is_empty();
        let kind =
            if is_wanting { CodeActionKind::QUICKFIX } else { CodeActionKind::REFACTOR_REWRITE };
        let Offers { mut matches, near, .. } = offers;
        let is_cited = |offer: &offers::Offer| {
            offer.entry.name.rsplit('.').next()
                == cited.as_deref().and_then(|name| name.rsplit('.').next())
        };
        matches.sort_by_key(|offer| !is_cited(offer));
        let (mut alternatives, mut catch_alls) = (Vec::new(), Vec::new());
        for (rank, offer) in matches.into_iter().take(MATCHES).enumerate() {
            let is_same = is_cited(&offer);
            let changes = |action: &offers::Action| {
                action.edits.iter().any(|(range, new)| self.view.buffer.text[range.clone()] != *new)
            };
            let Some(mut action) = offer.action.filter(changes) else { continue };
            if offer.fits_everything && !is_same {
                catch_alls.push(action);
                continue;
            } else if is_same && is_wanting {
                action.title = format!("{} again", action.title);
            }
            if is_wanting || !is_same {
                self.add_edit(action, kind.clone(), &faults, rank == 0 && is_wanting);
            }
            if rank == 0 {
                alternatives = offer.alternative_actions;
            }
        }
        if is_wanting && !near.is_empty() {
            for action in near.into_iter().filter_map(|miss| miss.action) {
                self.add_edit(action, kind.clone(), &faults, false);
            }
            if !matching.prove {
                let title = "Try to prove the near misses with an SMT solver".into();
                self.add(Name::ShowProvedMatches.at(title, self.place()), kind);
            }
        }
        for action in alternatives.into_iter().take(MATCHES).chain(catch_alls) {
            self.add_edit(action, CodeActionKind::REFACTOR_REWRITE, &[], false);
        }
        Ok(())
    }

    fn add_rewrites(&mut self) -> Result<()> {
        if !self.wants(&CodeActionKind::REFACTOR_REWRITE) {
            return Ok(());
        }
        let found = rewrites::at(self.view, self.range.clone())?;
        for rewrite in found.list.iter().take(MATCHES) {
            self.add_edit(rewrite.action.clone(), CodeActionKind::REFACTOR_REWRITE, &[], false);
            let title = format!("Preview: {}", rewrite.action.title);
            let preview =
                Name::ShowPreview.of(title, self.place(), rewrites::preview(self.view, rewrite));
            self.add(preview, CodeActionKind::REFACTOR_REWRITE);
        }
        if let Some(reason) =
            cut_short(found.stop).filter(|_| self.view.abilities().disabled_actions)
        {
            self.items.push(CodeActionOrCommand::CodeAction(CodeAction {
                title: "More rewrites".into(),
                kind: Some(CodeActionKind::REFACTOR_REWRITE),
                disabled: Some(CodeActionDisabled { reason }),
                ..CodeAction::default()
            }));
        }
        Ok(())
    }

    fn add_edit(
        &mut self,
        action: offers::Action,
        kind: CodeActionKind,
        fixes: &[analysis::Diagnostic],
        is_preferred: bool,
    ) {
        let (view, abilities) = (self.view, self.view.abilities());
        if !self.wants(&kind) {
            return;
        } else if !abilities.action_literals {
            let (title, place) = (action.title.clone(), self.place());
            return self.items.push(Name::Apply.of(title, place, Action::new(view, action)).into());
        }
        let convert =
            |own| diagnostics::diagnostic(own, &view.buffer.uri, &view.buffer.lines, abilities);
        self.items.push(CodeActionOrCommand::CodeAction(CodeAction {
            edit: Some(view.edit(&action.edits)),
            title: action.title,
            kind: Some(kind),
            diagnostics: (!fixes.is_empty()).then(|| fixes.iter().map(convert).collect()),
            is_preferred: (is_preferred && abilities.preferred_actions).then_some(true),
            ..CodeAction::default()
        }));
    }

    fn place(&self) -> TextDocumentPositionParams {
        self.view.place(self.range.start)
    }

    fn add_command(&mut self, name: Name, title: String) {
        self.add(name.at(title, self.place()), CodeActionKind::REFACTOR);
    }

    fn add(&mut self, command: Command, kind: CodeActionKind) {
        if self.wants(&kind) {
            self.items.push(match self.view.abilities().action_literals {
                false => command.into(),
                true => CodeActionOrCommand::CodeAction(CodeAction {
                    title: command.title.clone(),
                    kind: Some(kind),
                    command: Some(command),
                    ..CodeAction::default()
                }),
            });
        }
    }
}

/// The entry that a subject's `by` clause cites, and the errors and holes that another clause
/// would mend.
fn citation(file: &File, subject: &Subject) -> (Option<String>, Vec<analysis::Diagnostic>) {
    let Some(declaration) = file.declaration_at(subject.name_range.start) else {
        return Default::default();
    };
    let mut specs = declaration.lowered().specs().iter();
    let own = specs.find(|spec| declaration.locate(spec.name_span) == subject.name_range);
    let clause = own.and_then(|spec| spec.by_span).map(|span| declaration.locate(span));
    let name = clause.as_ref().and_then(|clause| {
        let text = &file.text()[clause.clone()];
        Some(specmatch_syntax::tokens(text).get(1)?.span.name(text).into())
    });
    let is_fault = |own: &analysis::Diagnostic| {
        let is_in_clause =
            clause.as_ref().is_some_and(|at| (at.start..=at.end).contains(&own.range.start));
        let is_wrong = own.code == Code::WrongBy && subject.range.contains(&own.range.start);
        (is_in_clause && own.code != Code::Unproved) || is_wrong
    };
    (name, file.diagnostics().filter(is_fault).collect())
}
