//! Damaged WhyML is read, searched and applied to without a panic. It tries a few hundred texts;
//! with `FUZZ_SECONDS` it goes on for that long, and `FUZZ_SEED` sets the first seed.

use std::panic::catch_unwind;
use std::path::Path;
use std::time::Instant;

use fastrand::Rng;
use specmatch_engine::Limits;
use specmatch_retrieval::offers::{Suggester, Wanted};

use crate::support::{MAIN, STANDARD, TOUR, load, main_of, on_a_large_stack, skipped, wanted};

const CASES: u64 = 300;

const EXTRA_WORDS: &str = "(* *) \" ' [@ [| |] _ ? & . .. <- <-> at old ghost ref rec with as export \
    import use clone scope end module alias partial diverges returns pure any fun epsilon 0x 1e 2.5 \
    'a () result ∀ ≤ é \u{301} \u{200b} \0 ; | { } : = function predicate lemma let val mutable";

/// Words, single marks and spaces, so that joining them gives the text again.
fn pieces(text: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let starts =
        text.char_indices().filter(|&(at, c)| !(is_word(c) && text[..at].ends_with(is_word)));
    let starts: Vec<usize> = starts.map(|(at, _)| at).chain([text.len()]).collect();
    starts.windows(2).map(|pair| &text[pair[0]..pair[1]]).collect()
}

fn damaged(rng: &mut Rng) -> String {
    let original =
        |rng: &mut Rng| pieces(if rng.bool() { TOUR } else { rng.choice(STANDARD).unwrap().1 });
    let (mut text, other) = (original(rng), original(rng));
    for _ in 0..rng.u8(1..5) {
        let (at, from) = (rng.usize(..text.len()), rng.usize(..other.len()));
        let until =
            |rng: &mut Rng, start: usize, length: usize| length.min(start + rng.usize(1..40));
        match rng.u8(..8) {
            0 => text[at] = "",
            1 => drop(text.splice(at..until(rng, at, text.len()), [""])),
            2 => drop(text.splice(at..at, other[from..until(rng, from, other.len())].to_vec())),
            3 => drop(text.splice(
                at..at,
                [" ", rng.choice(EXTRA_WORDS.split(' ').collect::<Vec<_>>()).unwrap(), " "],
            )),
            // A word in place of a near one often leaves a text that parses, and reaches the typer.
            _ => {
                let near = at..text.len().min(at + 80);
                let words: Vec<usize> =
                    near.filter(|&it| text[it].starts_with(char::is_alphanumeric)).collect();
                if let Some((&one, &another)) = rng.choice(&words).zip(rng.choice(&words)) {
                    text[one] = text[another];
                }
            }
        }
    }
    text.concat()
}

fn exercise(text: &str, rng: &mut Rng) {
    let catalog = load(&[(MAIN, text)]);
    let faults = catalog.coverage(Path::new(MAIN)).skipped;
    assert!(faults.iter().all(|fault| text.get(fault.range.clone()).is_some()));
    let (document, wanted) =
        (main_of(catalog), Wanted { limits: Limits::steps(500_000), ..wanted() });
    for subject in rng.choose_multiple(document.subjects(), 3) {
        assert!(
            text.get(subject.name_range.clone()).is_some()
                && text.is_char_boundary(subject.hint_offset)
        );
        let offers = document.offers(&subject, &wanted);
        let actions = offers.matches.into_iter().map(|it| it.action);
        for action in actions.chain(offers.near.into_iter().map(|it| it.action)).flatten().take(2) {
            let new = action.applied_to(text);
            assert!(
                !faults.is_empty() || skipped(&new).is_empty(),
                "{} gives:\n{new}",
                action.title
            );
        }
    }
    let all = pieces(text);
    let fragment: String =
        all.iter().skip(rng.usize(..=all.len())).take(rng.usize(..12)).copied().collect();
    for pattern in [format!("{fragment}; name: main"), format!(": {fragment}"), "name: main".into()]
    {
        let entries = document.search(&pattern, &wanted).map_or(Vec::new(), |found| found.entries);
        assert!(
            entries
                .iter()
                .flat_map(|it| &it.site)
                .all(|site| site.text.get(site.range.clone()).is_some())
        );
    }
}

#[test]
fn any_text_is_handled() {
    let [first, seconds] =
        ["FUZZ_SEED", "FUZZ_SECONDS"].map(|name| Some(std::env::var(name).ok()?.parse().unwrap()));
    let (first, start, mut count) = (first.unwrap_or(0), Instant::now(), 0);
    on_a_large_stack(|| {
        while seconds.map_or(count < CASES, |seconds| start.elapsed().as_secs() < seconds) {
            let seed = first + count;
            let text = damaged(&mut Rng::with_seed(seed));
            let outcome = catch_unwind(|| exercise(&text, &mut Rng::with_seed(seed)));
            assert!(outcome.is_ok(), "seed {seed} fails on:\n{text}");
            count += 1;
        }
    });
    println!("{count} cases from seed {first}");
}
