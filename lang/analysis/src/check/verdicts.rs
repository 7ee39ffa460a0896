//! Says why a `by` clause does not hold.

use specmatch_engine::Expr;
use specmatch_retrieval::{Missing, Misuse, Query, Rejection};
use specmatch_syntax::Span;
use specmatch_syntax::tree::By;

use super::Checker;
use crate::diagnostic::shortened;
use crate::{Citation, Code, Diagnostic, Notation, Printer};

impl Checker<'_> {
    pub(super) fn report_verdict(&mut self, by: &By, query: &Query, citation: &Citation) {
        let name = &citation.entry.name;
        match (&citation.verdict, by.proved) {
            (Ok(_), _) => {}
            (Err(Rejection::Missing(missing)), Some(word)) => {
                let all: Vec<_> = missing.conjuncts().map(|any| self.quote(query, any)).collect();
                let message = format!(
                    "matching leaves {} to an SMT solver; `specmatch check --prove` runs one",
                    all.join(" and ")
                );
                self.error(word, Code::Unproved, message);
            }
            (Err(Rejection::Missing(missing)), None) => {
                self.report_missing(by, query, citation, missing)
            }
            (Err(Rejection::Misuse(misuse)), _) => self.report_misuse(by, citation, misuse),
            (Err(Rejection::Undecided), _) => {
                let message = format!(
                    "the search for the values that this clause leaves open ran out of budget, so \
                     `{name}` is not verified; write them out"
                );
                self.error(by.name, Code::Unproved, message);
            }
        }
    }

    fn quote(&mut self, query: &Query, expr: &Expr) -> String {
        const MAX_CHARS: usize = 200;
        // Whether a name needs its module depends on what else is in scope.
        self.has_guessed = true;
        let printer = Printer::new(self.scope.clone()).query(query).notation(Notation::AsSpelt);
        format!("`{}`", shortened(printer.text(expr), MAX_CHARS))
    }

    fn report_missing(&mut self, by: &By, query: &Query, citation: &Citation, missing: &Missing) {
        let name = &citation.entry.name;
        for conjunct in missing.pre.iter().take(super::MAX_DIAGNOSTICS) {
            let required = self.quote(query, conjunct);
            let message =
                format!("`{name}` requires {required}, which `{}` does not assume", query.name);
            self.error(by.name, Code::WrongBy, message);
        }
        for conjunct in missing.post.iter().take(super::MAX_DIAGNOSTICS) {
            let message = format!("`{name}` does not promise {}", self.quote(query, conjunct));
            let own = Span { start: conjunct.span.start, end: conjunct.span.end };
            let span = if own.start < own.end { own } else { by.name };
            let related = vec![(by.name.range(), "cited here".into())];
            self.report(Diagnostic { related, ..Diagnostic::new(span, Code::WrongBy, message) });
        }
    }

    fn report_misuse(&mut self, by: &By, citation: &Citation, misuse: &Misuse) {
        let entry = &citation.entry;
        let (own, message) = match misuse {
            Misuse::Outputs => (
                None,
                format!("the outputs of `{}` must pair one to one with the spec's", entry.name),
            ),
            Misuse::UsesOutput(own) => {
                (Some(own), format!("the value of `{own}` cannot mention an output of the spec"))
            }
            Misuse::WrongType(own) => {
                (Some(own), format!("the value of `{own}` has the wrong type"))
            }
        };
        let arguments = entry.contract.arguments.iter().zip(by.arguments.iter().flatten());
        let arguments = arguments.map(|(argument, value)| ((*argument.name).into(), value));
        let parameters = by.values.iter().map(|(name, value)| (name.name(self.text), value));
        let value =
            arguments.chain(parameters).find(|(name, _)| own.is_some_and(|own| **own == **name));
        self.error(value.map_or(by.name, |(_, value)| value.span), Code::WrongBy, message);
    }
}
