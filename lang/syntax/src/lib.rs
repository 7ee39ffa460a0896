//! Lexer, parser and formatter for `.spm` files.
