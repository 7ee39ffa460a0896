//! The analysis as its users see it: texts go in, and diagnostics and editor features come out.

mod by;
mod completion;
mod errors;
mod fixes;
mod hover;
mod incremental;
mod limits;
mod navigation;
mod outline;
mod refinement;
mod rename;
mod signature_help;
mod support;
