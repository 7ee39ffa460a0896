//! The text of the specmatch language: tokens, trees and layout.
//!
//! [`split`] cuts a file at its declarations, and [`parse_declaration`] reads each piece alone.
//! Parsing never fails: it gives as much of a tree as it can, and the errors. A tree holds no
//! text, only spans into the piece that it came from.

mod errors;
mod foreign;
mod format;
mod grammar;
mod habits;
mod lexer;
mod limits;
mod names;
mod scanner;
mod span;
mod split;
mod token;
pub mod tree;

pub use errors::SyntaxError;
pub use foreign::{SYMBOL_NAMES, native_spelling};
pub use format::format;
pub use grammar::{Parsed, parse_declaration, parse_expression, parse_type};
pub use lexer::{comments, documentation};
use limits::MAX_CHAIN;
pub use limits::{MAX_FILE_BYTES, MAX_NESTING};
pub use names::{is_name, normalize};
pub use scanner::tokens;
pub use span::{Span, line_end};
pub use split::{Piece, split};
pub use token::{Kind, Token};
