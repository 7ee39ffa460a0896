//! `textDocument/semanticTokens`

use specmatch_analysis::SymbolKind;
use tower_lsp::lsp_types::*;

use crate::lsp::abilities::Abilities;
use crate::lsp::view::View;

const TYPES: [SemanticTokenType; 10] = [
    SemanticTokenType::NAMESPACE,
    SemanticTokenType::TYPE,
    SemanticTokenType::TYPE_PARAMETER,
    SemanticTokenType::CLASS,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::METHOD,
    SemanticTokenType::ENUM_MEMBER,
    SemanticTokenType::PARAMETER,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::KEYWORD,
];

const MODIFIERS: [SemanticTokenModifier; 3] = [
    SemanticTokenModifier::DECLARATION,
    SemanticTokenModifier::DEFAULT_LIBRARY,
    SemanticTokenModifier::MODIFICATION,
];

/// Those of ours that the client knows.
pub(in crate::lsp) fn legend(abilities: &Abilities) -> SemanticTokensLegend {
    let (types, modifiers) = (&abilities.token_types, &abilities.token_modifiers);
    SemanticTokensLegend {
        token_types: TYPES.into_iter().filter(|own| types.contains(own)).collect(),
        token_modifiers: MODIFIERS.into_iter().filter(|own| modifiers.contains(own)).collect(),
    }
}

fn token_type(kind: SymbolKind) -> Option<SemanticTokenType> {
    use SymbolKind::*;
    Some(match kind {
        Module => SemanticTokenType::NAMESPACE,
        Type => SemanticTokenType::TYPE,
        TypeParameter => SemanticTokenType::TYPE_PARAMETER,
        Template | Group => SemanticTokenType::CLASS,
        Op | Def | Problem | Rule => SemanticTokenType::FUNCTION,
        Component | Need | Lemma | Spec | Goal => SemanticTokenType::METHOD,
        Param | Unknown => SemanticTokenType::ENUM_MEMBER,
        Input | Output => SemanticTokenType::PARAMETER,
        Variable => SemanticTokenType::VARIABLE,
        Keyword => SemanticTokenType::KEYWORD,
        Hole | Operator => return None,
    })
}

/// Without a range, those of the whole document.
pub(in crate::lsp) fn tokens(view: &View, range: Option<Range>) -> Option<SemanticTokens> {
    let legend = legend(view.abilities());
    let bit = |modifier: &SemanticTokenModifier, is_set: bool| {
        let position = legend.token_modifiers.iter().position(|own| own == modifier);
        position.map_or(0, |position| u32::from(is_set) << position)
    };
    let range =
        range.map_or(0..view.buffer.text.len(), |range| view.buffer.lines.byte_range(range));
    let (mut data, mut last) = (Vec::new(), Position::default());
    for token in view.snapshot().semantic_tokens(view.file()?, range) {
        let wanted = token_type(token.kind);
        let Some(index) = legend.token_types.iter().position(|own| Some(own) == wanted.as_ref())
        else {
            continue;
        };
        let start = view.buffer.lines.position(token.range.start);
        let flags = [token.is_declaration, token.is_builtin, token.kind == SymbolKind::Output];
        data.push(SemanticToken {
            delta_line: start.line - last.line,
            delta_start: start.character - if start.line == last.line { last.character } else { 0 },
            length: view.abilities().columns.width(&view.buffer.text[token.range]),
            token_type: index as u32,
            token_modifiers_bitset: MODIFIERS.iter().zip(flags).map(|(own, is)| bit(own, is)).sum(),
        });
        last = start;
    }
    Some(SemanticTokens { result_id: None, data })
}
