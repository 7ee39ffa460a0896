//! Seeded comparisons of retrieval with its definition, and of each index with a scan.

mod brute_force;
mod random;

use std::sync::Arc;

use random::Generator;
use specmatch_engine::{Budget, Expr, Head, Limits, Stop};

use crate::{Criteria, Entry, Found, Library, Memo, Options, Pattern, Segment, WhyNot, verify};

/// `SPECMATCH_ROUNDS` asks for a longer run.
fn rounds(usual: u64) -> u64 {
    std::env::var("SPECMATCH_ROUNDS").map_or(usual, |text| text.parse().unwrap())
}

fn options() -> Options<'static> {
    Options::new(Limits::steps(100_000_000))
}

fn library(entries: &[Arc<Entry>]) -> Library {
    let segments = entries.chunks(40).map(|chunk| Arc::new(Segment::new(chunk.to_vec())));
    Library { segments: segments.collect(), ..Library::default() }
}

fn names(found: &Found) -> Vec<&str> {
    found.matches.iter().map(|found| &*found.entry.name).collect()
}

#[test]
fn every_instance_is_found_and_every_match_is_right() {
    for seed in 0..rounds(600) {
        let mut generator = Generator::new(seed);
        let entry = generator.entry(seed as usize, 2);
        let query = generator.query(&entry, false);
        let library = library(std::slice::from_ref(&entry));
        let found = library.find(&query, &options());
        assert_eq!((found.matches.len(), found.stop), (1, None), "seed {seed}");
        let found = &found.matches[0];
        for values in found.alternatives.iter().chain([&found.instantiation]) {
            assert_eq!(brute_force::kind(&entry, &query, values), Some(found.kind), "seed {seed}");
            assert_eq!(
                verify(&entry, &query, values, &library.definitions),
                Ok(found.kind),
                "seed {seed}"
            );
        }
        let all_holes = verify(&entry, &query, &Default::default(), &library.definitions);
        assert!(all_holes.is_ok(), "seed {seed}: {all_holes:?}");
    }
}

#[test]
fn no_blind_search_finds_a_stronger_match() {
    let (mut matched, mut refused) = (0, 0);
    for seed in 0..rounds(400) {
        let mut generator = Generator::new(seed);
        let entry = generator.entry(seed as usize, 1);
        let query = generator.query(&entry, seed % 4 > 0);
        let Some(expected) = brute_force::strongest(&entry, &query) else { continue };
        let found = library(std::slice::from_ref(&entry)).find(&query, &options());
        let kind = found.matches.first().map(|found| {
            assert_eq!(
                brute_force::kind(&entry, &query, &found.instantiation),
                Some(found.kind),
                "seed {seed}"
            );
            found.kind
        });
        assert!(
            expected.is_none_or(|expected| kind.is_some_and(|kind| kind <= expected)),
            "seed {seed}"
        );
        matched += u32::from(expected.is_some());
        refused += u32::from(kind.is_none());
    }
    assert!(matched > 50 && refused > 50, "{matched} matched and {refused} did not");
}

#[test]
fn the_index_agrees_with_a_scan() {
    let mut near = 0;
    for seed in 0..rounds(12) {
        let mut generator = Generator::new(seed);
        let entries: Vec<_> = (0..60).map(|number| generator.entry(number, 2)).collect();
        let (library, query) =
            (library(&entries), generator.query(&entries[seed as usize % 60], seed % 2 == 0));
        let found = library.find(&query, &Options { near: 60, ..options() });
        let exact = library.find(&query, &Options { exact_only: true, ..options() });
        for entry in &entries {
            let listed = found.matches.iter().find(|found| found.entry == *entry);
            let scanned = library.why_not(entry, &query, &options());
            assert_eq!(
                listed.map(|found| found.kind),
                if let WhyNot::Matches(found) = &scanned { Some(found.kind) } else { None },
                "seed {seed}"
            );
            let is_exact = listed.is_some_and(|found| found.kind == crate::Kind::Exact);
            assert_eq!(names(&exact).contains(&&*entry.name), is_exact, "seed {seed}");
            if let WhyNot::Misses(miss) = scanned
                && miss.missing.post.is_empty()
                && miss.missing.pre.len() <= 3
                && miss.score.explains_post
            {
                assert!(found.near.iter().any(|miss| miss.entry == *entry), "seed {seed}");
                near += 1;
            }
        }
    }
    assert!(near > 0);
}

#[test]
fn a_limit_keeps_the_matches_that_explain_most_and_says_so() {
    let mut generator = Generator::new(1);
    let entries: Vec<_> = (0..400).map(|number| generator.entry(number, 2)).collect();
    let library = library(&entries);
    let mut cut = 0;
    for entry in &entries[..6] {
        let query = generator.query(entry, false);
        let [all, best] = [None, Some(3)]
            .map(|limit| library.find(&query, &Options { limit, near: 0, ..options() }));
        let explained = |found: &Found| {
            let telling = found.matches.iter().take(3).filter(|found| !found.fits_everything());
            telling.map(|found| found.score.explained).collect::<Vec<_>>()
        };
        assert_eq!(explained(&best), explained(&all));
        assert!(all.matches.len() <= 3 || best.stop == Some(Stop::Limit));
        cut += usize::from(all.matches.len() > 3);
    }
    assert!(cut > 0);
}

#[test]
fn a_memo_tries_only_the_entries_that_changed() {
    let mut generator = Generator::new(2);
    let mut entries: Vec<_> = (0..60).map(|number| generator.entry(number, 2)).collect();
    let (query, mut memo) = (Arc::new(generator.query(&entries[0], false)), Memo::default());
    let first = library(&entries).find_again(&query, &options(), &mut memo);
    assert!(memo.attempts() > 1);
    entries[0] = Arc::new((*entries[0]).clone());
    assert_eq!(library(&entries).find_again(&query, &options(), &mut memo), first);
    assert_eq!(memo.attempts(), 1);
}

#[test]
fn a_memo_spares_the_whole_search_until_the_library_or_the_options_change() {
    let mut generator = Generator::new(2);
    let entries: Vec<_> = (0..60).map(|number| generator.entry(number, 2)).collect();
    let (query, mut memo) = (Arc::new(generator.query(&entries[0], false)), Memo::default());
    let (whole, smaller) = (library(&entries), library(&entries[1..]));
    let first = whole.find_again(&query, &options(), &mut memo);
    memo.shrink();
    let no_steps = Options { limits: Limits::steps(0), ..options() };
    assert_eq!(whole.find_again(&query, &no_steps, &mut memo), first);
    let exact = Options { exact_only: true, ..options() };
    for (library, options) in [(&smaller, options()), (&whole, options()), (&whole, exact)] {
        assert_eq!(library.find_again(&query, &options, &mut memo), library.find(&query, &options));
    }
    assert_ne!(smaller.find(&query, &options()), first);
}

#[test]
fn a_search_that_runs_out_says_so() {
    let mut generator = Generator::new(3);
    let entries: Vec<_> = (0..60).map(|number| generator.entry(number, 2)).collect();
    let query = generator.query(&entries[0], false);
    assert_eq!(
        library(&entries).find(&query, &Options::new(Limits::steps(40))).stop,
        Some(Stop::Budget)
    );
    let cancelled = options();
    cancelled.limits.cancel.cancel();
    assert_eq!(library(&entries).find(&query, &cancelled).stop, Some(Stop::Cancelled));
}

#[test]
fn the_search_index_agrees_with_a_scan() {
    let mut generator = Generator::new(4);
    let entries: Vec<_> = (0..80).map(|number| generator.entry(number, 2)).collect();
    let library = library(&entries);
    let mut hits = 0;
    for round in 0..rounds(60) {
        let hole = [random::int(Head::Hole)];
        let expr: Expr =
            if round % 2 == 0 { generator.conjunct(&hole, 1) } else { generator.number(&hole, 2) };
        let pattern = vec![Pattern { expr, unknowns: Vec::new(), type_unknowns: 0 }];
        let criteria = match round % 3 {
            0 => Criteria { conclusions: pattern, ..Criteria::default() },
            1 => Criteria {
                subterms: pattern,
                words: vec![format!("ORD{}", round % 20)],
                ..Criteria::default()
            },
            _ => Criteria { subterms: pattern, ..Criteria::default() },
        };
        let listed = library.search(&criteria, &options());
        for entry in &entries {
            let scanned =
                crate::search::meets(entry, &criteria, &mut Budget::new(options().limits));
            assert_eq!(Ok(listed.entries.contains(entry)), scanned, "round {round}");
        }
        hits += listed.entries.len();
    }
    assert!(hits > 100);
}
