//! The analysis as its users see it: texts go in, and diagnostics and editor features come out.

mod by;
mod completion;
mod fixes;
mod hover;
mod navigation;
mod outline;
mod rename;
mod signature_help;
mod support;
