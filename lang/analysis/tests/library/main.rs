//! The built-in library is true: each entry is evaluated on seeded small values.

mod entries;
mod evaluate;
mod primitives;
mod rules;
mod sample;
mod value;
