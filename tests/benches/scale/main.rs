//! How loading, memory and the time of a query grow with the library.
//!
//! `cargo bench --bench scale` measures every library and draws `docs/images/scale.svg`.
//! `cargo bench --bench scale -- SHAPE SIZE` measures one. It reads `/proc`, so it needs Linux.

#[path = "../in_process.rs"]
mod in_process;
#[path = "../library.rs"]
mod library;
mod plot;
mod shapes;

use std::process::Command;

use serde::{Deserialize, Serialize};
use specmatch_engine::Stop;
use specmatch_retrieval::offers::Suggester;

use in_process::{full_query, load, percentile, timed};
use shapes::Shape;

const SIZES: [usize; 4] = [1_000, 10_000, 100_000, 1_000_000];

/// Times are in milliseconds.
#[derive(Serialize, Deserialize)]
struct Figures {
    size: usize,
    load: f64,
    peak_mebibytes: u64,
    query_median: f64,
    query_slow: f64,
    search_median: f64,
}

fn peak_mebibytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    line.trim_end_matches("kB").trim().parse::<u64>().unwrap() >> 10
}

fn measure(shape: Shape, size: usize) -> Figures {
    let files = shape.files(size);
    let wanted = full_query();
    let (snapshot, load) = timed(|| load(files));
    let suggester = snapshot.suggester(shapes::QUERIES, None).unwrap();
    let query = |(number, subject)| {
        let (offers, time) = timed(|| suggester.offers(subject, &wanted));
        assert!(matches!(offers.stop, None | Some(Stop::Limit)), "{subject:?} was cut short");
        assert!(number % 2 == 0 || !offers.matches.is_empty(), "{subject:?} has no match");
        time
    };
    let mut queries: Vec<f64> = suggester.subjects().iter().enumerate().map(query).collect();
    let search = |number| {
        let pattern = format!("p{number}(u{}(?a), ?a)", number % library::FUNCTIONS);
        timed(|| suggester.search(&pattern, &wanted).unwrap()).1
    };
    let mut searches: Vec<f64> = (0..library::PREDICATES).map(search).collect();
    Figures {
        size,
        load,
        peak_mebibytes: peak_mebibytes(),
        query_median: percentile(&mut queries, 50),
        query_slow: percentile(&mut queries, 99),
        search_median: percentile(&mut searches, 50),
    }
}

/// Each run has a process of its own, so that its peak memory is its own.
fn measure_apart(shape: Shape, size: usize) -> Figures {
    let run = |_| {
        let mut command = Command::new(std::env::current_exe().unwrap());
        let output = command.args([shape.name(), &size.to_string()]).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    };
    let mut runs: Vec<Figures> = (0..if size > 100_000 { 1 } else { 3 }).map(run).collect();
    runs.sort_by(|a, b| a.load.total_cmp(&b.load));
    let figures = runs.swap_remove(runs.len() / 2);
    let Figures { load, peak_mebibytes, query_median, query_slow, search_median, .. } = figures;
    println!(
        "| {} | {size} | {load:.0} | {peak_mebibytes} | {query_median:.2} | {query_slow:.2} | {search_median:.2} |",
        shape.name()
    );
    figures
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    if let [name, size] = &words[..] {
        let shape = Shape::ALL.into_iter().find(|shape| shape.name() == name).expect("a shape");
        let figures = || serde_json::to_string(&measure(shape, size.parse().unwrap())).unwrap();
        return in_process::run(|| println!("{}", figures()));
    }
    println!("| Library | Components | Load, ms | Peak, MiB | Query, ms | 99% | Search, ms |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let series = Shape::ALL.map(|shape| {
        let sizes = SIZES.into_iter().filter(|&size| size <= shape.largest());
        (shape.name(), sizes.map(|size| measure_apart(shape, size)).collect())
    });
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/images/scale.svg");
    std::fs::write(path, plot::draw(&series)).unwrap();
}
