//! Renaming. The edits are tried on a copy of the workspace, and refused if any name then refers
//! to something else or an error appears.

use std::ops::Range;

use rustc_hash::FxHashMap;
use specmatch_engine::Name;
use specmatch_syntax::{Kind, is_name, normalize, tokens};

use super::navigation::{Place, places};
use super::uses::Use;
use super::{SymbolKind, TextEdit};
use crate::check::Mention;
use crate::{Code, Diagnostic, File, Snapshot, Workspace};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileEdits {
    pub key: Name,
    /// In the order of the text.
    pub edits: Vec<TextEdit>,
}

/// Where offsets move to: for each edited file, the end of each edit and the growth up to there.
struct Shifts<'a>(FxHashMap<&'a str, Vec<(usize, isize)>>);

impl Snapshot {
    /// The range of the name at the cursor, or why it cannot be renamed.
    pub fn prepare_rename(&self, file: &File, offset: usize) -> Result<Range<usize>, String> {
        Ok(self.renamable(file, offset)?.range)
    }

    /// The edits, or why they would change what the files mean.
    pub fn rename(&self, file: &File, offset: usize, name: &str) -> Result<Vec<FileEdits>, String> {
        let found = self.renamable(file, offset)?;
        let mark = if found.kind == SymbolKind::Unknown { "?" } else { "" };
        let bare = name.trim().strip_prefix(mark).unwrap_or(name.trim());
        let is_reserved = Kind::of_word(bare).is_reserved();
        let is_allowed = is_name(bare) || mark == "?" && is_reserved;
        if !is_allowed {
            return Err(format!(
                "`{bare}` is {}",
                if is_reserved { "a reserved word" } else { "not a name" }
            ));
        }
        let name = format!("{mark}{bare}");
        let mut concerned = self.places_for(&found, self.all_files());
        self.refuse_unread(&normalize(&file.text[found.range.clone()]), &found, &concerned)?;
        let uses = self.uses_like(&found, &concerned);
        let edit =
            |(_, any): &(&File, Use)| TextEdit { range: any.range.clone(), text: name.clone() };
        let by_file = uses.chunk_by(|a, b| a.0.key == b.0.key);
        let edits: Vec<FileEdits> = by_file
            .map(|own| FileEdits {
                key: own[0].0.key.clone(),
                edits: own.iter().map(edit).collect(),
            })
            .collect();
        if self.is_top_level(&found) {
            let mention = Mention::of(&normalize(&name));
            concerned.extend(places(self.all_files(), |any| any.mentions(mention)));
        }
        self.try_edits(&edits, &concerned)?;
        Ok(edits)
    }

    fn renamable(&self, file: &File, offset: usize) -> Result<Use, String> {
        let found = self.use_at(file, offset).filter(|found| found.kind != SymbolKind::Hole);
        let found = found.ok_or("there is no declared name here to rename")?;
        let name = &file.text[found.range.clone()];
        let home = found.target.as_ref().and_then(|target| self.file(&target.key));
        if found.kind == SymbolKind::Module {
            return Err(format!("`{name}` is named after its file; rename the file instead"));
        }
        if home.is_none_or(|home| home.is_builtin) {
            return Err(format!("`{name}` is built in, so it cannot be renamed"));
        }
        Ok(found)
    }

    fn is_top_level(&self, found: &Use) -> bool {
        found.target.as_ref().is_some_and(|target| {
            let home =
                self.file(&target.key).and_then(|file| file.declaration_at(target.range.start));
            home.is_some_and(|home| home.name_range() == target.range)
        })
    }

    /// A clause with a syntax error has no tree, so a use in it would be left behind.
    fn refuse_unread(&self, name: &str, found: &Use, concerned: &[Place]) -> Result<(), String> {
        let is_unread = |any: &crate::Declaration| {
            any.diagnostics().iter().any(|own| matches!(own.code, Code::Syntax | Code::Limit))
        };
        let home = found.target.as_ref().map(|target| &target.key);
        let sees_it =
            |file: &&File| home.is_some_and(|key| file.key == *key || file.imported.contains(key));
        let readers = self.all_files().filter(sees_it).filter(|_| self.is_top_level(found));
        for &(file, position) in concerned.iter().chain(&places(readers, is_unread)) {
            let declaration = &file.declarations[position];
            if !is_unread(declaration) {
                continue;
            }
            let (text, uses) = (file.source(declaration), self.uses(file, position));
            for token in tokens(text) {
                let end = declaration.place(token.span).end;
                if matches!(token.kind, Kind::Name | Kind::Path | Kind::Unknown)
                    && token.span.name(text).rsplit('.').next() == Some(name)
                    && uses.binary_search_by_key(&end, |any| any.range.end).is_err()
                {
                    let place = describe(file, end);
                    return Err(format!(
                        "`{name}` stands next to a syntax error {place}; mend that first"
                    ));
                }
            }
        }
        Ok(())
    }

    fn try_edits(&self, edits: &[FileEdits], concerned: &[Place]) -> Result<(), String> {
        let mut workspace = Workspace::resume(self);
        for FileEdits { key, edits } in edits {
            let old = self.file(key).map_or("", |file| &file.text);
            let (mut text, mut done) = (String::with_capacity(old.len()), 0);
            for edit in edits {
                text.extend([&old[done..edit.range.start], &edit.text]);
                done = edit.range.end;
            }
            workspace.set_file(key, text + &old[done..]);
        }
        let (after, shifts) = (workspace.snapshot(), Shifts::new(edits));
        let mut capture = None;
        for &(file, position) in concerned {
            let is_cut_alike = |new: &&File| new.declarations.len() == file.declarations.len();
            let Some(new) = after.file(&file.key).map(|new| &**new).filter(is_cut_alike) else {
                return Err("the new name would be read as a keyword".into());
            };
            let (old_own, new_own) = (&file.declarations[position], &new.declarations[position]);
            let was_there =
                |any: &Diagnostic| old_own.diagnostics().iter().any(|old| old.code == any.code);
            let is_new = |any: &&Diagnostic| {
                matches!(any.code, Code::Duplicate | Code::Syntax | Code::AmbiguousName)
                    && !was_there(any)
            };
            if let Some(error) = new_own.diagnostics().iter().find(is_new) {
                let place = describe(new, new_own.origin() + error.range.start);
                return Err(format!("the new name would clash {place}: {}", error.message));
            }
            let has_broken = new_own.diagnostics().len() > old_own.diagnostics().len();
            let changed =
                shifts.first_change(file, &self.uses(file, position), &after.uses(new, position));
            let changed = changed.or(has_broken.then(|| new_own.range().start));
            capture = capture.or_else(|| changed.map(|offset| describe(new, offset)));
        }
        capture.map_or(Ok(()), |place| {
            Err(format!("a name {place} would then refer to something else"))
        })
    }
}

impl<'a> Shifts<'a> {
    fn new(edits: &'a [FileEdits]) -> Self {
        let steps = |own: &'a FileEdits| {
            let steps = own.edits.iter().scan(0, |growth, edit| {
                *growth += edit.text.len() as isize - edit.range.len() as isize;
                Some((edit.range.end, *growth))
            });
            (&*own.key, steps.collect())
        };
        Shifts(edits.iter().map(steps).collect())
    }

    fn moved(&self, key: &str, offset: usize) -> usize {
        let steps = self.0.get(key).map_or(&[][..], |steps| steps);
        let passed = &steps[..steps.partition_point(|&(end, _)| end <= offset)];
        offset.saturating_add_signed(passed.last().map_or(0, |&(_, growth)| growth))
    }

    /// The new offset of the first name that does not refer to what it did.
    fn first_change(&self, file: &File, old: &[Use], new: &[Use]) -> Option<usize> {
        let expected = |any: &'_ Use| {
            let target =
                any.target.as_ref().map(|to| (to.key.clone(), self.moved(&to.key, to.range.start)));
            (self.moved(&file.key, any.range.start), target)
        };
        let actual =
            |any: &Use| (any.range.start, any.target.clone().map(|to| (to.key, to.range.start)));
        let pairs = (0..old.len().max(new.len()))
            .map(|at| (old.get(at).map(expected), new.get(at).map(actual)));
        pairs.filter(|(old, new)| old != new).find_map(|(old, new)| Some(new.or(old)?.0))
    }
}

/// `on line 3 of a.spm`
fn describe(file: &File, offset: usize) -> String {
    let before = &file.text[..offset];
    let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
    format!("on line {line} of {}", file.key.rsplit(['/', '\\']).next().unwrap_or_default())
}
