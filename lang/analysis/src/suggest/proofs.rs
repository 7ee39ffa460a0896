//! Confirms the `by` clauses that end in `proved`.

use specmatch_retrieval::Rejection;
use specmatch_retrieval::offers::Wanted;

use crate::{Code, Diagnostic, File, Snapshot};

impl Snapshot {
    /// The file's diagnostics once the solver has had its say on each `proved` clause: the warning
    /// goes if it proves what is left over, and becomes an error if it does not.
    pub fn proved_diagnostics(&self, file: &File, wanted: &Wanted<'_>) -> Vec<Diagnostic> {
        let Some(prover) = super::prover(wanted) else { return file.diagnostics().collect() };
        let is_proved = |diagnostic: &Diagnostic| {
            let declaration = file.declaration_at(diagnostic.range.start)?;
            let mut specs = declaration.lowered().specs().iter();
            let spec =
                specs.find(|own| declaration.locate(own.span).contains(&diagnostic.range.start))?;
            let (query, cited) = (spec.query.as_ref()?, spec.citation.as_ref()?);
            let Err(Rejection::Missing(missing)) = &cited.verdict else { return None };
            let definitions = &self.library().definitions;
            Some(prover.closes(&cited.entry, query, &cited.instantiation, missing, definitions))
        };
        let settle = |diagnostic: Diagnostic| match diagnostic.code {
            Code::Unproved if is_proved(&diagnostic) == Some(true) => None,
            Code::Unproved => Some(Diagnostic {
                code: Code::WrongBy,
                message: "the solver did not prove what this clause leaves over".into(),
                ..diagnostic
            }),
            _ => Some(diagnostic),
        };
        file.diagnostics().filter_map(settle).collect()
    }
}
