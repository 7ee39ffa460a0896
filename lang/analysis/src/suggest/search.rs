//! Reads the text of a search, and lists the entries that meet it.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use specmatch_engine::{BinderKind, Expr, Head, Stop, Type, TypeHead};
use specmatch_retrieval::offers::{Listings, SearchText, Wanted};
use specmatch_retrieval::{Criteria, Entry, Pattern, Signature};
use specmatch_syntax::{Kind, is_name, tokens};

use super::Advisor;
use crate::file::Namespace;
use crate::{Diagnostic, File, Snapshot};

pub(super) fn search(advisor: &Advisor, text: &str, wanted: &Wanted) -> Result<Listings, String> {
    let (library, options) = (advisor.snapshot.library(), advisor.options(wanted, None));
    let (mut entries, mut stop) = (Vec::<Arc<Entry>>::new(), None);
    let mut seen = FxHashSet::default();
    for criteria in readings(advisor, text)? {
        let listed = library.search(&criteria, &options);
        stop = stop.filter(|&stop| stop != Stop::Limit).or(listed.stop).or(stop);
        entries.extend(listed.entries.into_iter().filter(|entry| seen.insert(Arc::as_ptr(entry))));
    }
    if let Some(count) = wanted.count.filter(|&count| entries.len() > count) {
        entries.truncate(count);
        stop = stop.or(Some(Stop::Limit));
    }
    Ok(Listings { entries: entries.iter().map(|entry| advisor.listing(entry)).collect(), stop })
}

/// All that the text can mean. Files can each have an operator of one name, and a bare name can
/// be an operator or a word.
fn readings(advisor: &Advisor, text: &str) -> Result<Vec<Criteria>, String> {
    let mut searches = vec![SearchText::new(text)];
    let is_words = |part: &&str| part.split_whitespace().all(|word| is_word(word) && word != "_");
    let mut as_words = searches[0].clone();
    let (words, patterns): (Vec<&str>, _) = as_words.subterms.iter().copied().partition(is_words);
    if !words.is_empty() {
        as_words.subterms = patterns;
        as_words
            .words
            .extend(words.iter().flat_map(|part| part.split_whitespace()).map(Into::into));
        searches.insert(0, as_words);
    }
    let (mut all, mut first_error) = (Vec::new(), None);
    for search in &searches {
        for file in contexts(advisor, text) {
            match criteria(&advisor.snapshot, search, file) {
                Ok(found) => all.extend(Some(found).filter(|found| !all.contains(found))),
                Err(error) => drop(first_error.get_or_insert(error)),
            }
        }
    }
    first_error.filter(|_| all.is_empty()).map_or(Ok(all), Err)
}

fn is_word(text: &str) -> bool {
    text.split(['.', '-']).all(|part| is_name(part) || (!part.is_empty() && is_plain(part)))
        && !matches!(text, "true" | "false")
        && text.starts_with(char::is_alphabetic)
}

fn is_plain(text: &str) -> bool {
    text.chars().all(char::is_alphanumeric)
}

/// The user's file, the prelude, and each file in which a name of the text may mean something else.
fn contexts<'a>(advisor: &'a Advisor, text: &str) -> Vec<&'a File> {
    let names = tokens(text).into_iter().filter(|token| token.kind == Kind::Name);
    let names: Vec<_> = names.map(|token| token.span.name(text)).collect();
    let declares = |file: &File| {
        let has = |name: &str, namespace| file.find(namespace, name).is_some();
        names.iter().any(|name| has(name, Namespace::Value) || has(name, Namespace::Type))
    };
    let snapshot = &advisor.snapshot;
    let sees_any = |file: &&File| {
        snapshot.scope(file).visible().any(|seen| &**seen.key() != crate::PRELUDE && declares(seen))
    };
    let others = snapshot.files().iter().map(|file| &**file).filter(sees_any);
    [&*advisor.file, snapshot.prelude()].into_iter().chain(others).collect()
}

fn criteria(snapshot: &Snapshot, search: &SearchText, file: &File) -> Result<Criteria, String> {
    let pattern = |text: &&str| {
        snapshot.pattern(text, file).map(applied).map_err(|errors| message(text, &errors))
    };
    let signature = |text: &&str| {
        snapshot.type_pattern(text, file).map(signature).map_err(|errors| message(text, &errors))
    };
    Ok(Criteria {
        subterms: search.subterms.iter().map(pattern).collect::<Result<_, _>>()?,
        conclusions: search.conclusions.iter().map(pattern).collect::<Result<_, _>>()?,
        signatures: search.signatures.iter().map(signature).collect::<Result<_, _>>()?,
        names: search.names.clone(),
        words: search.words.clone(),
    })
}

fn message(text: &str, errors: &[Diagnostic]) -> String {
    let Some(error) = errors.iter().find(|own| own.is_error()) else {
        return format!("cannot read `{text}`");
    };
    let column = text[..error.range.start.min(text.len())].chars().count() + 1;
    format!("in `{text}`, column {column}: {}", error.message)
}

/// An operator's bare name stands for any use of it.
fn applied(pattern: Pattern) -> Pattern {
    match &pattern.expr.head {
        Head::Bind(binder)
            if binder.kind == BinderKind::Lambda && pattern.expr.spelling.contracted =>
        {
            let holes = binder.variables.iter().map(|own| Expr::leaf(Head::Hole, own.ty.clone()));
            Pattern { expr: pattern.expr.args[0].open(&holes.collect::<Vec<_>>()), ..pattern }
        }
        _ => pattern,
    }
}

/// `(A, B) -> (C, D)` has two inputs and two outputs.
fn signature(ty: Type) -> Signature {
    let (inputs, result) = match (ty.head(), ty.args()) {
        (TypeHead::Function, [inputs @ .., result]) => (inputs.to_vec(), result),
        _ => (Vec::new(), &ty),
    };
    let is_tuple = *result.head() == TypeHead::Tuple;
    Signature {
        inputs,
        outputs: if is_tuple { result.args().to_vec() } else { vec![result.clone()] },
    }
}
