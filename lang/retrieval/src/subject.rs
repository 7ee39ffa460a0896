//! A query, interned once for all the entries that are tried against it.

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use specmatch_engine::{Expr, Scope, Sources, Store, Term};

use crate::definitions::TooLarge;
use crate::forms::{QueryForm, QueryForms, unfolded_forms, written_forms};
use crate::{Contract, Definitions, Entry};

/// The scratch space of one search.
#[derive(Default)]
pub(crate) struct Session<'q> {
    pub(crate) store: Store,
    pub(crate) sources: Sources<'q>,
}

/// One form of a query.
pub(crate) struct Subject<'q> {
    pub(crate) contract: &'q Contract,
    pub(crate) is_unfolded: bool,
    /// The nodes of its clauses.
    pub(crate) size: usize,
    pub(crate) locals: Vec<Term>,
    pub(crate) pre: Term,
    pub(crate) post: Term,
    /// `post` without the conjuncts that `pre` has too: what a guarded match must give.
    pub(crate) unassumed: Term,
    pub(crate) assumed: FxHashSet<Term>,
    /// The distinct conjuncts of `post`, in source order.
    pub(crate) wanted: Vec<(Term, &'q Expr)>,
}

impl<'q> Session<'q> {
    pub(crate) fn subjects(&mut self, forms: &'q QueryForms) -> Vec<Subject<'q>> {
        forms.forms.iter().map(|form| self.subject(form)).collect()
    }

    fn subject(&mut self, form: &'q QueryForm) -> Subject<'q> {
        let Session { store, sources } = self;
        let contract = &form.contract;
        let mut locals = Vec::new();
        for (index, argument) in (0..).zip(&contract.arguments) {
            let ty = store.import_type(&argument.ty, &[]);
            locals.push(store.local(index, argument.is_input(), ty));
            sources.name_local(locals[index as usize], argument.name.clone());
        }
        let scope = Scope { locals: &locals, ..Scope::default() };
        let pre = store.import_subject(&contract.pre[0], scope, sources);
        let post = store.import_subject(&contract.post[0], scope, sources);
        let assumed: FxHashSet<Term> = store.conjuncts(pre).into_iter().collect();
        let mut seen = FxHashSet::default();
        let conjuncts =
            contract.post_conjuncts().map(|conjunct| (store.import(conjunct, scope), conjunct));
        let wanted: Vec<_> = conjuncts.filter(|&(term, _)| seen.insert(term)).collect();
        let unassumed = wanted.iter().map(|&(term, _)| term).filter(|term| !assumed.contains(term));
        let unassumed = store.conjunction(&unassumed.collect::<Vec<_>>());
        Subject {
            contract,
            is_unfolded: form.is_unfolded,
            size: contract.clauses().flat_map(Expr::nodes).count(),
            locals,
            pre,
            post,
            unassumed,
            assumed,
            wanted,
        }
    }
}

impl Subject<'_> {
    /// How many conjuncts of `post` only a component can give.
    pub(crate) fn unassumed_count(&self) -> usize {
        self.wanted.iter().filter(|(term, _)| !self.assumed.contains(term)).count()
    }
}

/// One form of an entry against one form of a query.
#[derive(Clone, Copy)]
pub(crate) struct Pair<'a, 'q> {
    pub(crate) entry: &'a Entry,
    pub(crate) contract: &'a Contract,
    pub(crate) subject: &'a Subject<'q>,
    pub(crate) is_unfolded: bool,
}

/// Every form of one entry.
pub(crate) struct EntryForms<'a> {
    entry: &'a Entry,
    written: Vec<Cow<'a, Contract>>,
    unfolded: Result<Vec<Cow<'a, Contract>>, TooLarge>,
}

impl<'a> EntryForms<'a> {
    pub(crate) fn new(entry: &'a Entry, definitions: &Definitions) -> Self {
        EntryForms {
            entry,
            written: written_forms(entry),
            unfolded: unfolded_forms(entry, definitions),
        }
    }

    pub(crate) fn is_too_large(&self) -> bool {
        self.unfolded.is_err()
    }

    /// The pairs as written, then those with both sides unfolded.
    pub(crate) fn pairs<'p, 'q>(&'p self, subjects: &'p [Subject<'q>]) -> [Vec<Pair<'p, 'q>>; 2] {
        let combine =
            |contracts: &'p [Cow<'a, Contract>], subjects: &'p [Subject<'q>], is_unfolded| {
                let pairs = subjects.iter().flat_map(|subject| {
                    contracts.iter().map(move |contract| Pair {
                        entry: self.entry,
                        contract,
                        subject,
                        is_unfolded,
                    })
                });
                pairs.collect()
            };
        let (written, unfolded) =
            subjects.split_at(subjects.partition_point(|form| !form.is_unfolded));
        let later = match self.unfolded.as_deref() {
            Ok([]) | Err(_) => combine(&self.written, unfolded, true),
            Ok(contracts) => {
                combine(contracts, if unfolded.is_empty() { written } else { unfolded }, true)
            }
        };
        [combine(&self.written, written, false), later]
    }
}
