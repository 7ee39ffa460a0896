//! The WhyML front end, on a small library that stands in for Why3's.

mod actions;
mod fuzz;
mod limits;
mod matching;
mod reading;
mod search;
mod support;
