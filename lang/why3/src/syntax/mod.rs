//! WhyML text to a tree. Parsing never fails: what cannot be read becomes a broken declaration.

pub(crate) mod ast;
mod declaration;
mod lexer;
mod parser;
mod program;
mod term;

pub(crate) use declaration::parse_file;
pub(crate) use lexer::{is_word, operator_level};
pub(crate) use term::{level, parse_pattern, parse_type};
