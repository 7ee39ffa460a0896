//! The formatter. It changes only the space between tokens.
//!
//! [`plan`] marks where lines may break, and [`render`] chooses among those places.

mod plan;
mod render;

use crate::{MAX_FILE_BYTES, Span, SyntaxError, Token, line_end, parse_declaration, split, tokens};
use plan::Plan;

/// The text laid out afresh, with its comments, spellings and line ends, or else its errors.
pub fn format(text: &str) -> Result<String, Vec<SyntaxError>> {
    if text.len() > MAX_FILE_BYTES {
        return Err(vec![SyntaxError::large_file()]);
    }
    let (mut plan, mut errors) = (Plan::new(text), Vec::new());
    for piece in split(text, 0) {
        let (source, origin) = (piece.span.text(text), piece.span.start);
        let place = |span: Span| Span { start: origin + span.start, end: origin + span.end };
        let parsed = parse_declaration(source);
        errors.extend(
            parsed.errors.into_iter().map(|error| SyntaxError { span: place(error.span), ..error }),
        );
        if let Some(item) = parsed.tree.filter(|_| errors.is_empty()) {
            let own =
                tokens(source).into_iter().map(|token| Token { span: place(token.span), ..token });
            plan.declaration(origin, own, &item);
        }
    }
    if errors.is_empty() { Ok(render::render(&plan, line_end(text))) } else { Err(errors) }
}
