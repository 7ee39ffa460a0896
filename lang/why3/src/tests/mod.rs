//! Every entry of a library is reworded at random, written as a query, and must be found again.

#[cfg(feature = "external-tools")]
mod confirm;
mod lawless;
mod reword;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use fastrand::Rng;
use rayon::prelude::*;
use specmatch_engine::{Limits, STACK_BYTES};
use specmatch_retrieval::offers::{Listing, Suggester, Wanted};

use crate::library::ItemRef;
use crate::{Cache, Catalog, Document, Project};
use reword::Reworder;

const QUERY_FILE: &str = "/queries/reworded.mlw";

fn on_large_stacks(test: impl FnOnce() + Send) {
    rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().unwrap().install(test);
}

fn wanted() -> Wanted<'static> {
    Wanted::new(Limits::steps(400_000_000))
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = folder.read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|it| if it.is_dir() { files_under(&it) } else { vec![it] }).collect()
}

/// A standard library, read once.
struct Standard {
    folder: PathBuf,
    catalog: Catalog,
    cache: Cache,
}

impl Standard {
    fn at(folder: PathBuf) -> Standard {
        let (files, mut cache) = (files_under(&folder), Cache::default());
        let read = |path: &Path| Some((path.into(), std::fs::read_to_string(path).ok()?.into()));
        let project =
            Project { standard: Some(&folder), load_path: &[], files: &files, read: &read };
        Standard { catalog: cache.load(project), folder, cache }
    }

    #[cfg(feature = "external-tools")]
    fn installed() -> Standard {
        let answer = std::process::Command::new("why3").arg("--print-datadir").output().unwrap();
        Standard::at(Path::new(String::from_utf8(answer.stdout).unwrap().trim()).join("stdlib"))
    }

    fn entries(&self) -> Vec<ItemRef> {
        self.catalog.files.iter().flat_map(|file| file.items()).collect()
    }

    fn document(&self, text: &str) -> Document {
        let own = (Path::new(QUERY_FILE), &Arc::from(text));
        let texts: Vec<_> = self.catalog.texts().chain([own]).collect();
        let files: Vec<PathBuf> = texts.iter().map(|(path, _)| path.into()).collect();
        let read = |path: &Path| {
            texts
                .iter()
                .find(|(own, _)| *own == path)
                .map(|(_, text)| (path.into(), Arc::clone(text)))
        };
        let project =
            Project { standard: Some(&self.folder), load_path: &[], files: &files, read: &read };
        Document::new(Arc::new(self.cache.clone().load(project)), Some(own.0))
    }
}

/// The copies that `clone` makes of a declaration are shown as one.
fn is_entry(listing: &Listing, entry: &ItemRef) -> bool {
    let (site, origin) = (listing.site.as_ref().unwrap(), &entry.item().origin);
    Path::new(&*site.file) == origin.source.path && site.range.start == origin.name.start as usize
}

struct Trial {
    name: String,
    text: String,
    /// Among the matches, from 0.
    rank: Option<usize>,
    is_found_without_laws: bool,
}

/// One for each entry.
fn trials(standard: &Standard, seed: u64) -> Vec<Trial> {
    let lawless = lawless::Library::of(&standard.catalog);
    let trial = |(number, entry): (usize, &ItemRef)| {
        let rng = Rng::with_seed(seed << 32 | number as u64);
        let text = Reworder::new(&standard.catalog, rng).query(entry, false).unwrap_or_default();
        let document = standard.document(&text);
        let offers = document.subjects().first().map(|it| document.offers(it, &wanted()));
        let offers = offers.unwrap_or_default();
        Trial {
            name: entry.name(),
            text: text + &offers.refusal.unwrap_or_default(),
            rank: offers.matches.iter().position(|offer| is_entry(&offer.entry, entry)),
            is_found_without_laws: lawless.finds(&document, entry),
        }
    };
    standard.entries().par_iter().enumerate().map(trial).collect()
}

/// Prints the rates, and gives the share that was not found.
fn report(trials: &[Trial]) -> f64 {
    for trial in trials.iter().filter(|trial| trial.rank.is_none()) {
        println!("{} was not found by:\n{}", trial.name, trial.text);
    }
    let share = |title: &str, counts: fn(&Trial) -> bool| {
        let count = trials.iter().filter(|trial| counts(trial)).count();
        let share = count as f64 / trials.len() as f64;
        println!("{title}: {count} of {} ({:.1}%)", trials.len(), 100.0 * share);
        share
    };
    let found = share("found", |trial| trial.rank.is_some());
    share("among the first three", |trial| trial.rank.is_some_and(|rank| rank < 3));
    assert!(share("found without the laws", |trial| trial.is_found_without_laws) < found);
    1.0 - found
}

#[test]
fn each_reworded_entry_of_a_small_library_is_found() {
    on_large_stacks(|| {
        let standard =
            Standard::at(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/stdlib"));
        let all: Vec<Trial> = (0..10).flat_map(|seed| trials(&standard, seed)).collect();
        assert_eq!(report(&all), 0.0);
    });
}

#[cfg(feature = "external-tools")]
#[test]
fn each_reworded_entry_of_the_standard_library_is_found() {
    on_large_stacks(|| assert_eq!(report(&trials(&Standard::installed(), 0)), 0.0));
}
