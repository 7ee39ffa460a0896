//! The words after `modulo`.

use specmatch_syntax::Span;

use super::Checker;
use crate::diagnostic::closest;
use crate::{Code, Theory};

pub(super) const SUPERDEVELOPMENTS: &str = "superdevelopments";
pub(super) const PRODUCTS: &str = "products";
pub(super) const DISTRIBUTIVITY: &str = "distributivity";

pub(super) const ETA: &str = "eta";
pub(super) const RECURSION: &str = "recursion";
pub(super) const NO_PAIRS: &str = "no_pairs";

/// Each theory with its options.
type Menu = &'static [(&'static str, &'static [&'static str])];

const FOR_PROBLEMS: Menu = &[
    (SUPERDEVELOPMENTS, &[ETA]),
    (PRODUCTS, &[RECURSION, NO_PAIRS]),
    (DISTRIBUTIVITY, &[RECURSION, NO_PAIRS]),
];

/// A typed operator is its own η-expansion, so a rule has η whether it asks or not.
const FOR_RULES: Menu = &[(SUPERDEVELOPMENTS, &[ETA]), (PRODUCTS, &[])];

impl Checker<'_> {
    /// The theory, then its options. Empty if the theory is unknown.
    pub(super) fn problem_theory(&mut self, words: &[Span]) -> Vec<&'static str> {
        self.theory(words, FOR_PROBLEMS)
    }

    pub(super) fn rule_theory(&mut self, words: &[Span]) -> Theory {
        match self.theory(words, FOR_RULES).first() {
            Some(&SUPERDEVELOPMENTS) => Theory::Superdevelopments,
            Some(_) => Theory::Products,
            None => Theory::Plain,
        }
    }

    fn theory(&mut self, words: &[Span], menu: Menu) -> Vec<&'static str> {
        let Some((&first, rest)) = words.split_first() else { return Vec::new() };
        let theories: Vec<_> = menu.iter().map(|(theory, _)| *theory).collect();
        let Some(position) = self.word_among(first, &theories) else { return Vec::new() };
        let (theory, options) = menu[position];
        let chosen = rest.iter().filter_map(|&word| Some(options[self.word_among(word, options)?]));
        [theory].into_iter().chain(chosen).collect()
    }

    fn word_among(&mut self, span: Span, allowed: &[&str]) -> Option<usize> {
        let word = span.name(self.text);
        let word = if word == "η" { ETA } else { &word };
        let position = allowed.iter().position(|other| *other == word);
        if position.is_none() {
            let message = match allowed {
                _ if matches!(&*word.to_uppercase(), "A" | "C" | "AC") => {
                    "leave `modulo` out: the laws of the operators always apply".into()
                }
                [] => "this theory has no options here".into(),
                _ => format!("expected `{}`, found `{word}`", allowed.join("` or `")),
            };
            let guess = closest(word, allowed.iter().copied()).map(String::from);
            self.report_with_guess(span, Code::UnknownName, message, guess);
        }
        position
    }
}
