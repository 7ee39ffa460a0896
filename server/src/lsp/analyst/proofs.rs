//! Settles `proved` clauses. The solver runs on a worker, and the diagnostics are published again
//! when it is done.

use std::sync::Arc;

use specmatch_analysis::Diagnostic;
use specmatch_engine::Cancel;

use super::{Analyst, Job};
use crate::lsp::uri::Key;
use crate::lsp::view::View;

impl Analyst {
    pub(super) fn start_proofs(&mut self, documents: Vec<Key>) {
        self.proofs.retain(|key, _| self.projects.buffers.contains_key(key));
        for key in documents.into_iter().filter(|_| self.settings.prove) {
            let Some(view) = self.view(&key, Cancel::default()) else { continue };
            if let Some(earlier) = self.proofs.insert(key, view.cancel.clone()) {
                earlier.cancel();
            }
            let jobs = self.jobs.clone();
            self.runtime.spawn_blocking(move || {
                if let Some(diagnostics) = view.proved_diagnostics() {
                    jobs.send(Job::Proved(Box::new(view), diagnostics));
                }
            });
        }
    }

    /// Drops them if the document or its analysis has changed since `then`.
    pub(super) fn finish_proofs(&mut self, then: &View, diagnostics: Vec<Diagnostic>) {
        let Some(now) = self.view(&Key::of(&then.buffer.uri), Cancel::default()) else { return };
        let is_current = Arc::ptr_eq(&now.buffer, &then.buffer)
            && Arc::ptr_eq(&now.settings, &then.settings)
            && now.file().zip(then.file()).is_some_and(|(a, b)| std::ptr::eq(a, b));
        if is_current {
            self.publisher.publish_open(&now.buffer, diagnostics);
        }
    }
}
