//! Matches, near misses and entries as text.

use specmatch_engine::Expr;
use specmatch_retrieval::offers::{Listing, Offer, Shortfall, Site, Values};
use specmatch_retrieval::{Entry, Instantiation, Match, NearMiss};

use super::find::Question;
use super::range;
use crate::Catalog;
use crate::library::ItemRef;
use crate::print::{Dialect, Printer};
use crate::theory::{ItemKind, Origin};

pub(super) fn site(origin: &Origin) -> Site {
    let (file, text) = (origin.source.path.to_string_lossy().into(), origin.source.text.clone());
    Site { file, text, range: range(origin.name) }
}

pub(super) fn listing(catalog: &Catalog, entry: &ItemRef) -> Listing {
    let item = entry.item();
    Listing {
        name: entry.name(),
        kind: if item.kind == ItemKind::Program { "component" } else { "lemma" },
        module: entry.module.qualified_name(),
        doc: entry.doc(),
        declaration: Printer::new(catalog, entry).item(item, &entry.statement().contract),
        site: Some(site(&item.origin)),
    }
}

impl Question<'_> {
    pub(super) fn printer(&self) -> Printer<'_> {
        Printer::new(&self.document.catalog, self.query)
    }

    /// The entry by its full name, applied to its arguments.
    pub(super) fn call(&self, entry: &ItemRef, values: &Instantiation) -> String {
        let item = entry.item();
        let (name, bare) = (entry.name(), item.bare_name());
        let qualifier = &name[..name.len() - bare.len()];
        self.printer().shown_call(
            qualifier,
            bare,
            item.routine.as_deref().filter(|_| item.kind == ItemKind::Program),
            &values.arguments,
        )
    }

    fn values(&self, entry: &Entry, values: &Instantiation) -> Values {
        let printer = self.printer();
        let mut values = Values::new(
            entry,
            values,
            |value| printer.term(value, Dialect::Before),
            |ty| printer.ty(ty),
        );
        // A final state goes with its input.
        let is_state = |name: &str| {
            entry.contract.arguments.iter().any(|it| {
                *it.name == *name && matches!(it.mode, specmatch_retrieval::Mode::Updates(_))
            })
        };
        values.arguments.retain(|(name, _)| !is_state(name));
        values
    }

    pub(super) fn offer(&self, found: &Match, with_actions: bool) -> Offer {
        let (entry, printer) = (self.index.item(&found.entry), self.printer());
        let call = self.call(entry, &found.instantiation);
        let action = |values| self.action(entry, values);
        let proved = found
            .proved
            .pre
            .iter()
            .map(|it| (it, Dialect::Before))
            .chain(found.proved.post.iter().map(|it| (it, Dialect::After)));
        Offer {
            entry: listing(&self.document.catalog, entry),
            kind: found.kind,
            fits_everything: found.fits_everything(),
            instantiation: call.clone(),
            call,
            values: self.values(&found.entry, &found.instantiation),
            alternatives: found
                .alternatives
                .iter()
                .map(|values| self.values(&found.entry, values))
                .collect(),
            has_more_alternatives: found.has_more_alternatives,
            members: Vec::new(),
            unfolded: found.unfolded,
            proved: proved.map(|(conjunct, dialect)| printer.term(conjunct, dialect)).collect(),
            body: None,
            action: with_actions.then(|| action(&found.instantiation)).flatten(),
            alternative_actions: found
                .alternatives
                .iter()
                .filter(|_| with_actions)
                .filter_map(action)
                .collect(),
        }
    }

    pub(super) fn shortfall(
        &self,
        miss: &NearMiss,
        matches: &[Match],
        with_action: bool,
    ) -> Shortfall {
        let (entry, printer) = (self.index.item(&miss.entry), self.printer());
        let all = |conjuncts: &[Expr], dialect| {
            conjuncts.iter().map(|it| printer.term(it, dialect)).collect()
        };
        Shortfall {
            entry: listing(&self.document.catalog, entry),
            call: self.call(entry, &miss.instantiation),
            missing_pre: all(&miss.missing.pre, Dialect::Before),
            missing_post: all(&miss.missing.post, Dialect::After),
            is_promising: miss.is_promising(matches),
            action: with_action.then(|| self.assume(entry, &miss.missing)).flatten(),
        }
    }
}
