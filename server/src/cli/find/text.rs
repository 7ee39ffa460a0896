//! The answers of `find`, for people.

use std::io::{self, Write};

use specmatch_retrieval::offers::{Offer, Shortfall};

use super::Answer;
use crate::cli::output::{self, BOLD, DIM, GOOD, NAME, WARNING, counted, paint, summary};
use crate::cli::places::Places;

/// In a summary, the other matches are only named.
const SUMMARY_MATCHES: usize = 3;
const SUMMARY_NAMES: usize = 3;
const SUMMARY_NEAR_MISSES: usize = 3;

pub(super) fn print(
    answers: &[Answer<'_>],
    places: &Places<'_>,
    is_summary: bool,
) -> io::Result<()> {
    let mut out = output::text();
    if answers.is_empty() {
        writeln!(out, "There is no spec, goal or group to find matches for.")?;
    }
    for (position, answer) in answers.iter().enumerate() {
        if position > 0 {
            writeln!(out)?;
        }
        write_answer(&mut out, answer, places, is_summary)?;
    }
    out.flush()
}

fn write_answer(
    out: &mut impl Write,
    Answer { source, subject, offers }: &Answer<'_>,
    places: &Places<'_>,
    is_summary: bool,
) -> io::Result<()> {
    let place = places.at(&source.key, &source.text, subject.name_range.start);
    let title = paint(BOLD, format!("{} {}", subject.keyword, subject.name));
    writeln!(out, "{title}  {}", paint(DIM, place))?;
    if let Some(refusal) = &offers.refusal {
        return writeln!(out, "  {}", paint(WARNING, format!("{refusal}.")));
    }
    let telling = offers.matches.iter().take_while(|offer| !offer.fits_everything).count();
    let shown = match (is_summary, telling) {
        // What fits everything is worth its space only when nothing else comes close.
        (true, 0) => usize::from(offers.near.is_empty()),
        (true, _) => telling.min(SUMMARY_MATCHES),
        (false, _) => usize::MAX,
    };
    for (number, offer) in (1..).zip(offers.matches.iter().take(shown)) {
        write_offer(out, number, offer, places)?;
    }
    match offers.matches.get(shown..).unwrap_or_default() {
        [] if offers.matches.is_empty() => writeln!(out, "  No match.")?,
        [] => {}
        rest => {
            let names = rest.iter().take(SUMMARY_NAMES).map(|offer| offer.entry.name.as_str());
            let more = (rest.len() > SUMMARY_NAMES).then_some("…");
            let names = names.chain(more).collect::<Vec<_>>().join(", ");
            let line = match shown {
                0 => format!("Only what fits nearly any spec matches: {names}"),
                _ => {
                    let count = counted(rest.len(), ["more match", "more matches"]);
                    format!("{count} with --limit 0: {names}")
                }
            };
            writeln!(out, "  {}", paint(DIM, line))?;
        }
    }
    match is_summary {
        true => offers
            .promising()
            .take(SUMMARY_NEAR_MISSES)
            .try_for_each(|it| write_near_miss(out, it))?,
        false => offers.near.iter().try_for_each(|miss| write_near_miss(out, miss))?,
    }
    offers.stop.map_or(Ok(()), |stop| writeln!(out, "  {}", output::cut_short(stop)))
}

fn write_offer(
    out: &mut impl Write,
    number: usize,
    offer: &Offer,
    places: &Places,
) -> io::Result<()> {
    let mut kind = offer.kind.to_string();
    kind += if offer.unfolded { ", with definitions unfolded" } else { "" };
    kind += if offer.fits_everything { ", but fits nearly any spec" } else { "" };
    let place = offer.entry.site.as_ref().map(|site| places.of(site).to_string());
    let place = paint(DIM, place.unwrap_or_default());
    writeln!(out, "  {number}. {}  {}  {place}", paint(NAME, &offer.call), paint(GOOD, kind))?;
    let mut lines = vec![paint(DIM, summary(&offer.entry.doc))];
    lines.retain(|_| !offer.entry.doc.is_empty());
    lines.extend(offer.values.parameters.iter().map(|(name, value)| format!("{name} = {value}")));
    if !offer.values.open.is_empty() {
        lines.push(format!(
            "{} {}",
            paint(WARNING, "yours to choose:"),
            offer.values.open.join(", ")
        ));
    }
    lines.extend(
        offer.proved.iter().map(|conjunct| format!("{} {conjunct}", paint(GOOD, "proved:"))),
    );
    lines.iter().try_for_each(|line| writeln!(out, "     {line}"))
}

fn write_near_miss(out: &mut impl Write, miss: &Shortfall) -> io::Result<()> {
    let parts = [("requires", &miss.missing_pre), ("does not promise", &miss.missing_post)];
    let parts = parts.into_iter().filter(|(_, conjuncts)| !conjuncts.is_empty());
    let parts: Vec<_> = parts.map(|(verb, parts)| format!("{verb} {}", parts.join(", "))).collect();
    writeln!(out, "  {} {} {}", paint(WARNING, "near:"), paint(BOLD, &miss.call), parts.join("; "))
}
