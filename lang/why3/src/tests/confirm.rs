//! Why3 and Z3 confirm a sample of suggestions, each after its action has been applied.
//!
//! Why3 writes the task for the call or for the goal. Every lemma of the library but a cited one
//! and the A and C laws is taken out of it, so that only the suggested entry can give the proof.

use std::collections::HashSet;
use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use rayon::prelude::*;
use specmatch_retrieval::offers::{Offer, Suggester, Wanted};

use super::reword::Reworder;
use super::{Standard, files_under, is_entry, on_large_stacks, wanted};
use crate::library::ItemRef;
use crate::theory::ItemKind;

/// Later drivers put Z3's own theories in place of the lemmas on bit vectors, floats and strings.
const DRIVER: &str = "z3_432";
const QUERIES: usize = 120;
/// Of each query's matches, at random.
const MATCHES: usize = 2;
/// Z3's own measure of work, which does not depend on the load of the machine.
const RESOURCE_LIMIT: &str = "rlimit=5000000";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verdict {
    Confirmed,
    Unproved,
    /// Why3 does not accept the file.
    Refused,
}

struct Sample {
    offer: Offer,
    /// The query was not made from the entry that is suggested.
    is_another: bool,
    text: String,
}

/// A name as it is in a task, where a number may follow it.
fn stem(name: &str) -> &str {
    name.rsplit('.').next().unwrap().trim_end_matches(|c: char| c.is_ascii_digit())
}

/// The task without the lemmas that `is_removed`. Why3 puts the name of each before it.
fn without_lemmas(task: &str, is_removed: impl Fn(&str) -> bool) -> String {
    let is_kept = |part: &&str| {
        let name = part.trim_start().strip_prefix(";; ").and_then(|rest| rest.lines().next());
        let name = name.filter(|_| part.contains("\n(assert")).map(|it| it.trim_matches('"'));
        !name.is_some_and(|name| is_removed(stem(name)))
    };
    task.split("\n\n").filter(is_kept).collect::<Vec<_>>().join("\n\n")
}

fn verdict(text: &str, is_removed: impl Fn(&str) -> bool) -> (Verdict, String) {
    let folder = tempfile::tempdir().unwrap();
    let (file, tasks) = (folder.path().join("query.mlw"), folder.path().join("tasks"));
    std::fs::write(&file, text).unwrap();
    std::fs::create_dir(&tasks).unwrap();
    let mut why3 = Command::new("why3");
    let run = why3.args(["prove", "-D", DRIVER, "-o"]).args([&tasks, &file]).output().unwrap();
    if !run.status.success() {
        return (Verdict::Refused, String::from_utf8_lossy(&run.stderr).into());
    }
    let is_proved = |task: &Path| {
        std::fs::write(task, without_lemmas(&std::fs::read_to_string(task).unwrap(), &is_removed))
            .unwrap();
        let run = Command::new("z3").args(["-T:60", RESOURCE_LIMIT]).arg(task).output().unwrap();
        String::from_utf8_lossy(&run.stdout).lines().any(|line| line == "unsat")
    };
    let is_proved = files_under(&tasks).iter().all(|task| is_proved(task));
    (if is_proved { Verdict::Confirmed } else { Verdict::Unproved }, String::new())
}

fn samples(standard: &Standard, entry: &ItemRef, mut rng: Rng) -> Vec<Sample> {
    let text = Reworder::new(&standard.catalog, rng.fork()).query(entry, true).unwrap();
    let document = standard.document(&text);
    let wanted = Wanted { actions: true, ..wanted() };
    let mut offers = document.offers(&document.subjects()[0], &wanted).matches;
    rng.shuffle(&mut offers);
    let sample = |offer: Offer| {
        let text = offer.action.as_ref()?.applied_to(&text);
        Some(Sample { is_another: !is_entry(&offer.entry, entry), offer, text })
    };
    offers.into_iter().filter_map(sample).take(MATCHES).collect()
}

#[test]
fn why3_confirms_a_sample_of_suggestions() {
    on_large_stacks(|| {
        let setting = |name| std::env::var(name).ok().map(|it| it.parse::<usize>().unwrap());
        let (standard, mut rng) =
            (Standard::installed(), Rng::with_seed(setting("SAMPLE_SEED").unwrap_or(0) as u64));
        let mut entries = standard.entries();
        let is_law = |name: &&str| {
            ["assoc", "comm", "sym"].iter().any(|it| name.to_lowercase().contains(it))
        };
        let names: Vec<String> = entries
            .iter()
            .filter(|it| matches!(it.item().kind, ItemKind::Axiom | ItemKind::Lemma))
            .map(ItemRef::name)
            .collect();
        let lemmas: HashSet<&str> =
            names.iter().map(|name| stem(name)).filter(|it| !is_law(it)).collect();
        rng.shuffle(&mut entries);
        // Each declaration has the same chance, however often it is cloned.
        let mut origins = HashSet::new();
        entries.retain(|entry| origins.insert(std::sync::Arc::as_ptr(&entry.item().origin)));
        let chosen = entries.iter().take(setting("SAMPLE_SIZE").unwrap_or(QUERIES));
        let all: Vec<Sample> = chosen.flat_map(|it| samples(&standard, it, rng.fork())).collect();
        let judge = |Sample { offer, text, .. }: &Sample| {
            let is_removed = |name: &str| lemmas.contains(name) && name != stem(&offer.entry.name);
            let (verdict, message) = verdict(text, is_removed);
            if verdict != Verdict::Confirmed {
                println!("{verdict:?}: {}\n{text}{message}", offer.call);
            }
            verdict
        };
        let verdicts: Vec<Verdict> = all.par_iter().map(judge).collect();
        let count = |wanted| verdicts.iter().filter(|it| **it == wanted).count();
        let calls = all.iter().filter(|it| it.offer.entry.kind != "lemma").count();
        let others = all.iter().filter(|it| it.is_another).count();
        println!(
            "{} suggestions: {calls} calls; {others} of other entries than the reworded one",
            all.len()
        );
        println!("confirmed: {}", count(Verdict::Confirmed));
        assert_eq!(count(Verdict::Refused), 0);
        assert!(all.len() >= 100 && count(Verdict::Unproved) * 20 <= all.len());
    });
}

#[test]
fn a_wrong_suggestion_would_not_be_confirmed() {
    let goal = "use int.Int use list.List use list.Length use list.Append
        goal query: forall a b: list int. length (a ++ b) = length b + length a";
    assert_eq!(verdict(goal, |_| false).0, Verdict::Confirmed);
    assert_eq!(verdict(goal, |name| name == "Append_length").0, Verdict::Unproved);
    let call = "use int.Int use ref.Refint let query (r: ref int) ensures { !r = old !r + 1 } =";
    assert_eq!(verdict(&format!("{call} decr r"), |_| false).0, Verdict::Unproved);
    assert_eq!(verdict(&format!("{call} decr"), |_| false).0, Verdict::Refused);
}
