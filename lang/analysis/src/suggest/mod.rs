//! Matches for a file's specs, goals and groups, as text and edits.

mod assume;
mod citation;
mod listing;
mod memos;
mod offers;
mod proofs;
mod refinement;
mod search;
mod target;
mod trial;
mod why_not;

use std::sync::Arc;

use specmatch_engine::{Laws, Symbol};
use specmatch_retrieval::offers::{Listings, Offers, Subject, Suggester, Wanted};
use specmatch_retrieval::{Options, Prover};

pub use memos::Memos;
use target::Target;

use crate::{File, PRELUDE, Snapshot};

/// A file and the library that it is matched against.
struct Advisor {
    snapshot: Snapshot,
    file: Arc<File>,
    memos: Option<Arc<Memos>>,
}

impl Snapshot {
    /// With `memos`, a search tries again only the entries that changed since the last one.
    pub fn suggester(
        &self,
        key: &str,
        memos: Option<&Arc<Memos>>,
    ) -> Option<impl Suggester + use<>> {
        let file = self.file(key)?.clone();
        Some(Advisor { snapshot: self.clone(), file, memos: memos.cloned() })
    }
}

/// A prover that knows the prelude's operators on sequences.
fn prover<'a>(wanted: &Wanted<'a>) -> Option<Prover<'a>> {
    let operator = |name: &str| Some(Symbol::new(PRELUDE, name, Laws::FREE));
    wanted.solver.and_then(|_| wanted.prover(operator("len"), operator("ran")))
}

impl Advisor {
    fn options<'p>(&self, wanted: &Wanted<'_>, prover: Option<&'p Prover<'p>>) -> Options<'p> {
        Options { home: Some(self.file.key().clone()), ..wanted.options(prover) }
    }
}

impl Suggester for Advisor {
    fn subjects(&self) -> Vec<Subject> {
        let declarations = self.file.declarations().iter();
        declarations.flat_map(|declaration| target::subjects(&self.file, declaration)).collect()
    }

    fn offers(&self, subject: &Subject, wanted: &Wanted<'_>) -> Offers {
        match Target::new(self, subject) {
            Ok(target) => target.offers(wanted),
            Err(refusal) => Offers { refusal: Some(refusal), ..Offers::default() },
        }
    }

    fn why_not(
        &self,
        subject: &Subject,
        entry: &str,
        wanted: &Wanted<'_>,
    ) -> Result<String, String> {
        Target::new(self, subject)?.why_not(entry, wanted)
    }

    fn search(&self, text: &str, wanted: &Wanted<'_>) -> Result<Listings, String> {
        search::search(self, text, wanted)
    }
}
