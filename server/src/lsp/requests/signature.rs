//! `textDocument/signatureHelp`

use tower_lsp::lsp_types::*;

use crate::lsp::markup::Markup;
use crate::lsp::view::View;

pub(in crate::lsp) fn help(view: &View, position: Position) -> Option<SignatureHelp> {
    let own = view.snapshot().signature_help(view.file()?, view.offset(position))?;
    let abilities = view.abilities();
    let parameter = |range: &std::ops::Range<usize>| {
        let offsets =
            [range.start, range.end].map(|end| abilities.columns.width(&own.label[..end]));
        let label = match abilities.parameter_offsets {
            true => ParameterLabel::LabelOffsets(offsets),
            false => ParameterLabel::Simple(own.label[range.clone()].into()),
        };
        ParameterInformation { label, documentation: None }
    };
    let signature = SignatureInformation {
        parameters: Some(own.parameters.iter().map(parameter).collect()),
        documentation: Markup::new(&abilities.signature_markup).prose(&own.doc).documentation(),
        label: own.label,
        active_parameter: None,
    };
    let active_parameter = Some(own.active as u32);
    Some(SignatureHelp { signatures: vec![signature], active_signature: Some(0), active_parameter })
}
