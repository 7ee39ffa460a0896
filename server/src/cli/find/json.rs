//! The answers of `find`, for programs.

use serde_json::{Map, Value, json};
use specmatch_retrieval::offers::{Listing, Offer, Shortfall, Values};

use super::Answer;
use crate::cli::output;
use crate::cli::places::Places;
use crate::cli::reports::{self, Report};

pub(super) fn print(answers: &[Answer], errors: &[Report], places: &Places) -> std::io::Result<()> {
    let specs: Vec<Value> = answers.iter().map(|one| answer(one, places)).collect();
    let mut whole = Map::new();
    whole.insert("specs".into(), specs.into());
    whole.insert("diagnostics".into(), reports::json(errors, places).into());
    output::json(&whole)
}

fn answer(Answer { source, subject, offers }: &Answer<'_>, places: &Places<'_>) -> Value {
    let place = places.at(&source.key, &source.text, subject.name_range.start);
    let mut value = json!({
        "name": subject.name,
        "keyword": subject.keyword,
        "file": place.file,
        "line": place.line,
        "complete": offers.stop.is_none() && offers.refusal.is_none(),
    });
    if let Some(stop) = offers.stop {
        value["stoppedBy"] = stop.to_string().into();
    }
    if let Some(refusal) = &offers.refusal {
        value["error"] = refusal.as_str().into();
    }
    value["matches"] = offers.matches.iter().map(|one| offer(one, places)).collect();
    value["near"] = offers.near.iter().map(|one| near_miss(one, places)).collect();
    value
}

fn object(pairs: &[(String, String)]) -> Value {
    pairs.iter().map(|(name, value)| (name, value.as_str())).collect()
}

fn add_values(target: &mut Value, values: &Values) {
    target["types"] = object(&values.types);
    target["arguments"] = object(&values.arguments);
    target["params"] = object(&values.parameters);
    target["open"] = json!(values.open);
}

fn add_place(target: &mut Value, entry: &Listing, places: &Places<'_>) {
    if let Some(place) = entry.site.as_ref().map(|site| places.of(site)) {
        (target["file"], target["line"]) = (place.file.into(), place.line.into());
    }
}

fn offer(offer: &Offer, places: &Places<'_>) -> Value {
    let mut value = json!({"component": offer.entry.name, "kind": offer.kind.to_string()});
    add_values(&mut value, &offer.values);
    if !offer.members.is_empty() {
        value["members"] = object(&offer.members);
    }
    let alternative = |values| {
        let mut value = json!({});
        add_values(&mut value, values);
        value
    };
    value["alternatives"] = offer.alternatives.iter().map(alternative).collect();
    value["moreAlternatives"] = offer.has_more_alternatives.into();
    value["fitsEverything"] = offer.fits_everything.into();
    value["unfolded"] = offer.unfolded.into();
    if !offer.proved.is_empty() {
        value["proved"] = json!(offer.proved);
    }
    if let Some(body) = &offer.body {
        value["body"] = body.as_str().into();
    }
    value["doc"] = offer.entry.doc.as_str().into();
    add_place(&mut value, &offer.entry, places);
    value
}

fn near_miss(miss: &Shortfall, places: &Places<'_>) -> Value {
    let mut value = json!({
        "component": miss.entry.name,
        "missing": ([&miss.missing_pre[..], &miss.missing_post].concat()),
        "missingPre": miss.missing_pre,
        "missingPost": miss.missing_post,
        "call": miss.call,
    });
    add_place(&mut value, &miss.entry, places);
    value
}
