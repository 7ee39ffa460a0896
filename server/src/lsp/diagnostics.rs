//! Diagnostics in the protocol's terms.

use specmatch_analysis as analysis;
use tower_lsp::lsp_types::*;

use super::abilities::Abilities;
use super::lines::Lines;

pub(super) fn report(range: Range, message: String, is_error: bool) -> Diagnostic {
    let severity = if is_error { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING };
    Diagnostic::new(range, Some(severity), None, Some("specmatch".into()), message, None, None)
}

pub(super) fn diagnostic(
    own: &analysis::Diagnostic,
    uri: &Url,
    lines: &Lines,
    abilities: &Abilities,
) -> Diagnostic {
    let related = own.related.iter().map(|(range, message)| DiagnosticRelatedInformation {
        location: Location::new(uri.clone(), lines.range(range)),
        message: message.clone(),
    });
    let shows_related = abilities.related_information && !own.related.is_empty();
    Diagnostic {
        code: Some(NumberOrString::String(own.code.as_str().into())),
        related_information: shows_related.then(|| related.collect()),
        ..report(lines.range(&own.range), own.message.clone(), own.is_error())
    }
}
