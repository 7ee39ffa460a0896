//! The analysis as its users see it: texts go in, and diagnostics and editor features come out.

mod by;
mod support;
