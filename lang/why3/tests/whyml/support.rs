//! Loads a text together with the library in `tests/data`.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use specmatch_engine::{Limits, STACK_BYTES};
use specmatch_retrieval::offers::{Offers, Suggester, Wanted};
use specmatch_why3::{Cache, Catalog, Document, Project, Skipped};

pub(crate) const MAIN: &str = "/own/main.mlw";
pub(crate) const TOUR: &str = include_str!("../data/tour.mlw");

pub(crate) const STANDARD: [(&str, &str); 6] = [
    ("/std/array.mlw", include_str!("../data/stdlib/array.mlw")),
    ("/std/int.mlw", include_str!("../data/stdlib/int.mlw")),
    ("/std/laws.mlw", include_str!("../data/stdlib/laws.mlw")),
    ("/std/list.mlw", include_str!("../data/stdlib/list.mlw")),
    ("/std/ref.mlw", include_str!("../data/stdlib/ref.mlw")),
    ("/std/stack.mlw", include_str!("../data/stdlib/stack.mlw")),
];

pub(crate) fn load_with(cache: &mut Cache, own: &[(&str, &str)]) -> Arc<Catalog> {
    let all = || STANDARD.iter().chain(own);
    let files: Vec<PathBuf> = all().map(|(path, _)| path.into()).collect();
    let read = |path: &Path| {
        all().find(|(own, _)| Path::new(own) == path).map(|(_, text)| (path.into(), (*text).into()))
    };
    let standard = Some(Path::new("/std"));
    Arc::new(cache.load(Project { standard, load_path: &[], files: &files, read: &read }))
}

pub(crate) fn load(own: &[(&str, &str)]) -> Arc<Catalog> {
    static READY: LazyLock<Cache> = LazyLock::new(|| {
        let mut cache = Cache::default();
        load_with(&mut cache, &[]);
        cache
    });
    load_with(&mut READY.clone(), own)
}

pub(crate) fn main_of(catalog: Arc<Catalog>) -> Document {
    Document::new(catalog, Some(Path::new(MAIN)))
}

pub(crate) fn document(text: &str) -> Document {
    main_of(load(&[(MAIN, text)]))
}

pub(crate) fn skipped(text: &str) -> Vec<Skipped> {
    load(&[(MAIN, text)]).coverage(Path::new(MAIN)).skipped
}

pub(crate) fn wanted() -> Wanted<'static> {
    Wanted { actions: true, ..Wanted::new(Limits::steps(20_000_000)) }
}

/// For the last query of the document.
#[track_caller]
pub(crate) fn offers(document: &Document) -> Offers {
    let offers = document.offers(document.subjects().last().unwrap(), &wanted());
    assert_eq!((&offers.refusal, offers.stop), (&None, None));
    offers
}

/// The calls that match the last query.
#[track_caller]
pub(crate) fn calls(text: &str) -> Vec<String> {
    let matches = offers(&document(text)).matches.into_iter();
    matches.filter(|offer| !offer.fits_everything).map(|offer| offer.call).collect()
}

pub(crate) fn on_a_large_stack(work: impl FnOnce() + Send) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(STACK_BYTES);
    pool.build().unwrap().install(work);
}
