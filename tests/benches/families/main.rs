//! How the cost of a higher-order match grows with its size.
//!
//! `cargo bench --bench families [-- NAME]`

#[path = "../in_process.rs"]
mod in_process;
mod problems;

use specmatch_retrieval::offers::Suggester;

use in_process::{full_query, load, percentile, timed};
use problems::{FAMILIES, Family};

const SIZES: [usize; 5] = [5, 10, 20, 50, 200];
/// Each problem runs until it has had this many milliseconds.
const MILLISECONDS: f64 = 300.0;

/// The median time of a full query, or that it was cut short.
fn cell(family: &Family, size: usize) -> String {
    let snapshot = load(vec![("work".into(), (family.text)(size))]);
    let suggester = snapshot.suggester("work", None).unwrap();
    let (subject, mut times) = (&suggester.subjects()[0], Vec::new());
    while times.iter().sum::<f64>() < MILLISECONDS {
        let (offers, time) = timed(|| suggester.offers(subject, &full_query()));
        if let Some(stop) = offers.stop {
            return format!("{stop} after {time:.0}");
        }
        let kinds: Vec<_> = offers.matches.iter().map(|offer| offer.kind).collect();
        assert_eq!(kinds, family.kind.as_slice(), "{} of size {size}", family.name);
        times.push(time);
    }
    format!("{:.2}", percentile(&mut times, 50))
}

fn main() {
    let only = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let sizes = SIZES.map(|size| format!("n = {size}")).join(" | ");
    println!("| Milliseconds | {sizes} |\n|---|{}", "--:|".repeat(SIZES.len()));
    in_process::run(|| {
        for family in FAMILIES.iter().filter(|family| family.name.contains(&only)) {
            println!("| {} | {} |", family.name, SIZES.map(|size| cell(family, size)).join(" | "));
        }
    });
}
