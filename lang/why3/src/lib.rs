//! Reads WhyML and lowers it to library entries and queries.
