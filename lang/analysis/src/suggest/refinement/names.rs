//! Names for new declarations and their arguments, which neither clash nor capture.

use rustc_hash::FxHashSet;
use specmatch_engine::{Expr, Head, Name};

use crate::suggest::target::Target;

pub(super) struct Names<'a> {
    target: &'a Target<'a>,
    chosen: FxHashSet<Name>,
}

/// `stem`, or else `stem2`, `stem3` and so on.
fn first_free(stem: &str, is_taken: impl Fn(&str) -> bool) -> Name {
    let mut name = stem.to_string();
    let mut number = 1;
    while is_taken(&name) {
        number += 1;
        name = format!("{stem}{number}");
    }
    name.into()
}

impl<'a> Names<'a> {
    pub(super) fn new(target: &'a Target<'a>) -> Self {
        Names { target, chosen: FxHashSet::default() }
    }

    /// What the names of the declarations for `part` start with.
    pub(super) fn stem(&self, part: &str) -> String {
        format!("{}_{part}", self.target.name())
    }

    /// A name for a declaration. Any text of the file that has it, even in error, rules it out.
    pub(super) fn declaration(&mut self, part: &str) -> Name {
        let (file, snapshot) = (self.target.file(), &self.target.advisor.snapshot);
        let name = first_free(&self.stem(part), |name| {
            self.chosen.contains(name)
                || snapshot.scope(file).visible().any(|seen| seen.declares(name))
                || has_word(file.text(), name)
        });
        self.chosen.insert(name.clone());
        name
    }
}

/// Whether `word` stands in the text, outside line comments.
fn has_word(text: &str, word: &str) -> bool {
    let is_inner = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'');
    text.match_indices(word).any(|(start, _)| {
        let line = &text[text[..start].rfind('\n').map_or(0, |end| end + 1)..start];
        !line.ends_with(is_inner)
            && !text[start + word.len()..].starts_with(is_inner)
            && !line.contains("//")
    })
}

/// The wished names, with a number on any that is taken by a later one or by an operator in `exprs`.
pub(super) fn arguments<'e>(wishes: &[Name], exprs: impl Iterator<Item = &'e Expr>) -> Vec<Name> {
    let operator = |node: &Expr| match &node.head {
        Head::Op(symbol) => Some(symbol.name().clone()),
        _ => None,
    };
    let mut taken: FxHashSet<Name> = exprs.flat_map(Expr::nodes).filter_map(operator).collect();
    let choose = |wish: &Name| {
        let is_wished = |name: &str| name != &**wish && wishes.iter().any(|other| **other == *name);
        let name = first_free(wish, |name| taken.contains(name) || is_wished(name));
        taken.insert(name.clone());
        name
    };
    let mut names: Vec<Name> = wishes.iter().rev().map(choose).collect();
    names.reverse();
    names
}
