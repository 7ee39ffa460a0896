//! Results as plain text and edits: what a language gives the command line and the editors.
//!
//! Ranges are in bytes, of text that has `\n` for every line end.

use std::ops::Range;
use std::sync::Arc;

use specmatch_engine::{Expr, Limits, Name, Stop, Symbol, Type};

use crate::{Entry, Instantiation, Kind, Options, Prover};

/// One version of one document, with its library. Its callers need `STACK_BYTES` of stack.
pub trait Suggester: Send + Sync {
    /// In the order of the text. A group comes before its members.
    fn subjects(&self) -> Vec<Subject>;

    fn offers(&self, subject: &Subject, wanted: &Wanted<'_>) -> Offers;

    /// Why the entry of this name does not match, or how it does. Fails if there is no such entry.
    fn why_not(
        &self,
        subject: &Subject,
        entry: &str,
        wanted: &Wanted<'_>,
    ) -> Result<String, String>;

    /// The entries that fit a search, or what is wrong with it. An empty search lists them all.
    fn search(&self, text: &str, wanted: &Wanted<'_>) -> Result<Listings, String>;
}

/// A declaration for which matches are sought.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subject {
    pub name: String,
    /// The word that declares it, such as `spec` or `goal`.
    pub keyword: &'static str,
    pub range: Range<usize>,
    pub name_range: Range<usize>,
    /// Where an inlay hint goes: after the signature.
    pub hint_offset: usize,
    /// Nothing has been applied to it yet.
    pub is_open: bool,
}

/// Whether an SMT solver answers `unsat` to a script. Any other outcome is `false`.
pub type IsUnsat<'a> = &'a (dyn Fn(&str) -> bool + Sync);

#[derive(Clone)]
pub struct Wanted<'a> {
    pub limits: Limits,
    /// The most results to give.
    pub count: Option<usize>,
    pub exact_only: bool,
    /// Whether to work out the actions. Hovers and hints do without.
    pub actions: bool,
    /// Terms in ASCII, rather than as the user spelt them.
    pub ascii: bool,
    /// Proves what near misses leave over.
    pub solver: Option<IsUnsat<'a>>,
}

impl<'a> Wanted<'a> {
    /// Every match of every kind, with no actions and no proofs.
    pub fn new(limits: Limits) -> Self {
        Wanted {
            limits,
            count: None,
            exact_only: false,
            actions: false,
            ascii: false,
            solver: None,
        }
    }

    /// `length` and `range` are the language's operators on sequences, if it has them.
    pub fn prover(&self, length: Option<Symbol>, range: Option<Symbol>) -> Option<Prover<'a>> {
        Some(Prover { is_unsat: self.solver?, length, range })
    }

    pub fn options<'p>(&self, prover: Option<&'p Prover<'p>>) -> Options<'p> {
        let (exact_only, limit) = (self.exact_only, self.count);
        Options { exact_only, limit, prover, ..Options::new(self.limits.clone()) }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Offers {
    /// The best first.
    pub matches: Vec<Offer>,
    pub near: Vec<Shortfall>,
    /// Why the search ended early, if it did.
    pub stop: Option<Stop>,
    /// Why there was no search at all.
    pub refusal: Option<String>,
}

impl Offers {
    /// The near misses for a summary.
    pub fn promising(&self) -> impl Iterator<Item = &Shortfall> {
        self.near.iter().filter(|miss| miss.is_promising)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Offer {
    /// For a group, the template.
    pub entry: Listing,
    pub kind: Kind,
    /// It would fit nearly any spec, so it is never the inlay hint.
    pub fits_everything: bool,
    /// The entry applied to its arguments, on one line.
    pub call: String,
    /// Source text for a hover: the call with the values of its parameters.
    pub instantiation: String,
    pub values: Values,
    /// Other instantiations of the same kind, the best first.
    pub alternatives: Vec<Values>,
    /// There may be more alternatives than these.
    pub has_more_alternatives: bool,
    /// For a group: each spec, and the component that it gets.
    pub members: Vec<(String, String)>,
    /// It holds only once definitions are unfolded.
    pub unfolded: bool,
    /// The conjuncts that an SMT solver proved.
    pub proved: Vec<String>,
    /// The instantiated body.
    pub body: Option<String>,
    /// Applies it. The first edit is the one that cites the entry.
    pub action: Option<Action>,
    /// The same for each of the alternatives that can be applied.
    pub alternative_actions: Vec<Action>,
}

/// An instantiation, as names with the text of their values.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Values {
    pub types: Vec<(String, String)>,
    pub arguments: Vec<(String, String)>,
    pub parameters: Vec<(String, String)>,
    /// The parameters, then the inputs, that the match does not fix.
    pub open: Vec<String>,
}

impl Values {
    pub fn new(
        entry: &Entry,
        values: &Instantiation,
        text: impl Fn(&Expr) -> String,
        type_text: impl Fn(&Type) -> String,
    ) -> Self {
        let mut open = Vec::new();
        let mut fixed = |(name, value): (&Name, &Option<Expr>)| {
            open.extend(value.is_none().then(|| name.to_string()));
            Some((name.to_string(), text(value.as_ref()?)))
        };
        let parameters = entry.parameters().iter().map(|parameter| &parameter.name);
        let parameters = parameters.zip(&values.parameters).filter_map(&mut fixed).collect();
        let arguments = entry.contract.arguments.iter().map(|argument| &argument.name);
        let arguments = arguments.zip(&values.arguments).filter_map(&mut fixed).collect();
        let types = (entry.type_parameters.iter().zip(&values.types))
            .filter_map(|(name, ty)| Some((name.to_string(), type_text(ty.as_ref()?))))
            .collect();
        Values { types, arguments, parameters, open }
    }
}

/// A near miss.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shortfall {
    pub entry: Listing,
    pub call: String,
    /// What the entry requires and the subject does not assume.
    pub missing_pre: Vec<String>,
    /// What the subject asks for and the entry does not promise.
    pub missing_post: Vec<String>,
    /// It explains more than any match does, so a summary should show it.
    pub is_promising: bool,
    /// Adds the missing preconditions, if nothing else is missing.
    pub action: Option<Action>,
}

/// A change to the document. Its title holds the entry's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Action {
    pub title: String,
    /// They do not overlap, and no two start at one offset.
    pub edits: Vec<(Range<usize>, String)>,
}

impl Action {
    /// The document after the change.
    pub fn applied_to(&self, text: &str) -> String {
        let mut edits: Vec<_> = self.edits.iter().collect();
        edits.sort_by_key(|(range, _)| range.start);
        let (mut result, mut kept_from) = (String::new(), 0);
        for (range, replacement) in edits {
            result.extend([&text[kept_from..range.start], replacement]);
            kept_from = range.end;
        }
        result + &text[kept_from..]
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Listings {
    pub entries: Vec<Listing>,
    pub stop: Option<Stop>,
}

/// A library entry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listing {
    pub name: String,
    /// `component`, `lemma` or `template`.
    pub kind: &'static str,
    pub module: String,
    pub doc: String,
    /// Its signature and contract, as source text.
    pub declaration: String,
    pub site: Option<Site>,
}

/// Where an entry's name is declared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Site {
    /// The key by which the language knows the file: its path, unless it is built in.
    pub file: Name,
    pub text: Arc<str>,
    pub range: Range<usize>,
}

/// A search, cut at its semicolons into the parts that an entry must all meet.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SearchText<'a> {
    /// `len(_ ++ _)`
    pub subterms: Vec<&'a str>,
    /// `|- _ <= _`
    pub conclusions: Vec<&'a str>,
    /// `: (Int, Int) -> Int`
    pub signatures: Vec<&'a str>,
    /// `name: sort`
    pub names: Vec<String>,
    /// `"binary search"`
    pub words: Vec<String>,
}

impl<'a> SearchText<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut search = SearchText::default();
        let words = |text: &str| text.split_whitespace().map(String::from).collect::<Vec<_>>();
        for part in text.split(';').map(str::trim).filter(|part| !part.is_empty()) {
            let after = |marks: &[&str]| marks.iter().find_map(|mark| part.strip_prefix(mark));
            if let Some(pattern) = after(&["|-", "⊢"]) {
                search.conclusions.push(pattern.trim());
            } else if let Some(signature) = after(&[":"]) {
                search.signatures.push(signature.trim());
            } else if let Some(names) = after(&["name:"]) {
                search.names.extend(words(names));
            } else if let Some(quoted) = after(&["\"", "“"]) {
                search.words.extend(words(quoted.trim_end_matches(['"', '”'])));
            } else {
                search.subterms.push(part);
            }
        }
        search
    }
}
