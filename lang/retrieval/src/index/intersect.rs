//! Intersecting the lists of a query's conjuncts, with some slack for near misses.

use super::{Index, Posting, Probe, Runs};

/// An entry that may match, or nearly match.
#[derive(Clone, Copy)]
pub(crate) struct Hit {
    pub(crate) entry: u32,
    /// How many conjuncts of the query it certainly lacks.
    pub(crate) lacks: u32,
    /// The most operators that it can explain.
    pub(crate) bound: u32,
    pub(crate) may_be_exact: bool,
    /// Some operator of its own may stand in the query's `post`, as in a near miss it must.
    pub(crate) may_explain_post: bool,
}

/// What the lists so far have for one form.
#[derive(Default)]
struct Tally {
    form: u32,
    /// How many required lists have it.
    found: u32,
    /// How many of those have it only on credit.
    owed: u32,
    /// Two bounds on what it explains: each list counts once, and so does each of its conjuncts.
    weight_by_list: u32,
    weight_by_conjunct: u32,
    /// Those of the postings that were found.
    bits: u32,
    last_list: u32,
    last_weight: u32,
}

impl Tally {
    fn note(&mut self, list: u32, &Posting { weight, bit, .. }: &Posting, is_required: bool) {
        self.weight_by_conjunct += if self.bits & bit == 0 { weight } else { 0 };
        self.bits |= bit;
        if self.last_list != list {
            self.found += u32::from(is_required);
            (self.last_list, self.last_weight) = (list, 0);
        }
        self.weight_by_list += weight.saturating_sub(self.last_weight);
        self.last_weight = self.last_weight.max(weight);
    }
}

/// The forms that are still in the running.
struct Tallies {
    list: Vec<Tally>,
    /// For each form, one more than its position in the list, or 0.
    places: Vec<u32>,
}

impl Tallies {
    fn admit(&mut self, form: u32) {
        let place = &mut self.places[form as usize];
        if *place == 0 {
            self.list.push(Tally { form, ..Tally::default() });
            *place = self.list.len() as u32;
        }
    }

    /// Goes through the postings, or looks each form up in them where that is quicker.
    fn count(&mut self, runs: &[&[Posting]], note: impl Fn(&mut Tally, &Posting)) {
        const POSTINGS_PER_LOOKUP: usize = 24;
        for run in runs {
            if run.len() <= POSTINGS_PER_LOOKUP * self.list.len() {
                for posting in *run {
                    if let Some(place) = self.places[posting.form as usize].checked_sub(1) {
                        note(&mut self.list[place as usize], posting);
                    }
                }
                continue;
            }
            for tally in &mut self.list {
                let form = tally.form;
                let own = run[run.partition_point(|posting| posting.form < form)..].iter();
                own.take_while(|posting| posting.form == form).for_each(|it| note(tally, it));
            }
        }
    }

    fn retain(&mut self, keep: impl Fn(&Tally) -> bool) {
        let mut kept = 0;
        self.list.retain(|tally| {
            let stays = keep(tally);
            kept += u32::from(stays);
            self.places[tally.form as usize] = if stays { kept } else { 0 };
            stays
        });
    }
}

impl Index {
    /// The forms that lack at most `slack` of the conjuncts that the probe requires. With
    /// `None`, near misses are not wanted.
    pub(crate) fn hits(&self, probe: &Probe, slack: Option<u32>) -> impl Iterator<Item = Hit> {
        let (wants_near, slack) = (slack.is_some(), slack.unwrap_or(0));
        let mut lists: Vec<(bool, Runs)> = probe
            .conjuncts
            .iter()
            .map(|conjunct| (!conjunct.is_required, self.lookup(probe, conjunct)))
            .collect();
        lists.sort_by_key(|(is_optional, list)| (*is_optional, list.len));
        let required = lists.partition_point(|(is_optional, _)| !is_optional) as u32;
        let mut tallies = Tallies { list: Vec::new(), places: vec![0; self.forms.len()] };
        if required <= slack {
            let forms = (0..).zip(&self.forms).filter(|(_, form)| form.outputs == probe.outputs);
            forms.for_each(|(form, _)| tallies.admit(form));
        }
        for (number, (is_optional, list)) in (1..).zip(&lists) {
            let on_credit = if wants_near && !is_optional { list.on_credit } else { &[] };
            // A form that lacks few enough is in at least one of the shortest lists.
            if number <= slack + 1 && !is_optional {
                let postings = list.runs.iter().copied().flatten().chain(on_credit);
                postings.for_each(|posting| tallies.admit(posting.form));
            }
            tallies.count(&list.runs, |tally, posting| tally.note(number, posting, !is_optional));
            tallies.count(&[on_credit], |tally, posting| {
                tally.owed += u32::from(tally.last_list != number);
                tally.note(number, posting, true);
            });
            if number > slack && !is_optional {
                tallies.retain(|tally| number - tally.found <= slack);
            }
        }
        tallies.list.into_iter().map(move |tally| {
            let (form, lacks) =
                (self.forms[tally.form as usize], required - tally.found + tally.owed);
            let has_count = form.post_count.is_none_or(|count| count == probe.post_count);
            let weight = tally.weight_by_list.min(tally.weight_by_conjunct);
            let is_used_up = has_count && tally.bits == form.bits;
            Hit {
                entry: form.entry,
                lacks,
                bound: weight + form.pre_weight.min(probe.pre_weight),
                may_explain_post: weight > 0,
                may_be_exact: lacks == 0 && form.inputs == probe.inputs && is_used_up,
            }
        })
    }
}
