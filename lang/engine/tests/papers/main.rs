//! Unification, superdevelopments, products and derivations, each against its definition.

mod combinators;
mod derivations;
mod lambda;
mod products;
#[expect(dead_code, reason = "only the matcher's own tests use all of its generators")]
#[path = "../matcher/random.rs"]
mod random;
#[expect(dead_code, reason = "only the matcher's own tests run the reference solver")]
#[path = "../matcher/reference.rs"]
mod reference;
mod replay;
mod superdevelopments;
mod unification;

use specmatch_engine::{Expr, Limits, Problem, STACK_BYTES, solve};

fn limits() -> Limits {
    Limits::steps(20_000_000)
}

/// `SPECMATCH_ROUNDS` asks for a longer run.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("SPECMATCH_ROUNDS").map_or(400, |text| text.parse().unwrap())
}

fn on_large_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(test).unwrap().join().unwrap();
}

/// Up to `limit` solutions from the second-order matcher.
fn second_order_matches(problem: &Problem, limit: usize) -> Vec<Vec<Option<Expr>>> {
    let mut found = Vec::new();
    let _ = solve(problem, limits(), |mut solution| {
        found.push(solution.values());
        if found.len() < limit { Ok(()) } else { Err(specmatch_engine::Stop::Limit) }
    });
    found
}
