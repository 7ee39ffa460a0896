//! Several specs against one template, with one instantiation (Hemer, section 7.2).
//!
//! Merging each member's own best instantiation would miss the one that suits them all, so every
//! assignment of components to members is solved as one system.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use specmatch_engine::Stop;

use super::Options;
use super::fit::{Checked, Hope, Solver, best_match};
use crate::forms::QueryForms;
use crate::rank::Score;
use crate::subject::{EntryForms, Pair, Subject};
use crate::{Entry, FoundGroup, Group, GroupMatch, Kind, Library, Template};

/// For each member, the components of one template that fit it alone.
type Choices = Vec<Vec<Arc<Entry>>>;

struct Assigner<'a, 'q> {
    library: &'a Library,
    group: &'a Group,
    subjects: &'a [Vec<Subject<'q>>],
    solver: &'a mut Solver<'q>,
    exact_only: bool,
    chosen: Vec<Arc<Entry>>,
    found: Vec<GroupMatch>,
}

impl Library {
    pub fn find_group(&self, group: &Group, options: &Options<'_>) -> FoundGroup {
        let mut found = FoundGroup::default();
        let templates = self.templates_for(group, options, &mut found.stop);
        let forms: Vec<QueryForms> =
            group.members.iter().map(|member| QueryForms::new(member, &self.definitions)).collect();
        let mut solver = Solver::new(options);
        let subjects: Vec<_> = forms.iter().map(|forms| solver.session.subjects(forms)).collect();
        for choices in templates {
            let mut assigner = Assigner {
                library: self,
                group,
                subjects: &subjects,
                solver: &mut solver,
                exact_only: options.exact_only,
                chosen: Vec::new(),
                found: Vec::new(),
            };
            assigner.assign(&choices);
            let best = assigner.found.into_iter().min_by_key(|found| {
                (found.kind, repeats(found), score(found).instantiation_key(found.kind))
            });
            found.matches.extend(best);
        }
        found.matches.sort_by_cached_key(|found| {
            (score(found).key(found.kind), options.tie_break(&found.members[0].entry))
        });
        if let Some(limit) = options.limit.filter(|&limit| found.matches.len() > limit) {
            found.matches.truncate(limit);
            found.stop.get_or_insert(Stop::Limit);
        }
        found.stop = solver.exhausted().or(solver.cut).or(found.stop);
        found
    }

    /// The templates that have a component for each member alone.
    fn templates_for(
        &self,
        group: &Group,
        options: &Options<'_>,
        stop: &mut Option<Stop>,
    ) -> Vec<Choices> {
        let admit = |entry: &Entry| entry.template.is_some() && options.admits(entry);
        let alone =
            Options { limit: None, near: 0, admit: Some(&admit), prover: None, ..options.clone() };
        let mut positions = FxHashMap::<*const Template, usize>::default();
        let mut templates: Vec<Choices> = Vec::new();
        for (number, member) in group.members.iter().enumerate() {
            let found = self.find(member, &alone);
            *stop = stop.or(found.stop);
            for entry in found.matches.into_iter().map(|found| found.entry) {
                let Some(template) = &entry.template else { continue };
                let position = *positions.entry(Arc::as_ptr(template)).or_insert_with(|| {
                    templates.push(vec![Vec::new(); group.members.len()]);
                    templates.len() - 1
                });
                templates[position][number].push(entry);
            }
        }
        templates.retain(|choices| choices.iter().all(|entries| !entries.is_empty()));
        templates
    }
}

fn score(found: &GroupMatch) -> Score {
    Score::sum(found.members.iter().map(|member| member.score))
}

/// How many members share their component with an earlier one.
fn repeats(found: &GroupMatch) -> usize {
    let distinct: FxHashSet<_> = found.members.iter().map(|member| &member.entry.name).collect();
    found.members.len() - distinct.len()
}

impl Assigner<'_, '_> {
    /// Extends the assignment member by member, while the members so far have a solution.
    fn assign(&mut self, choices: &[Vec<Arc<Entry>>]) {
        let Some((entries, later)) = choices.split_first() else { return };
        for entry in entries {
            if self.solver.exhausted().is_some() {
                return;
            }
            self.chosen.push(entry.clone());
            if self.chosen.len() == 1 && !later.is_empty() {
                self.assign(later);
            } else if let Some(found) = self.solve() {
                self.found.extend(later.is_empty().then_some(found));
                self.assign(later);
            }
            self.chosen.pop();
        }
    }

    fn solve(&mut self) -> Option<GroupMatch> {
        let chosen = self.chosen.clone();
        let forms: Vec<_> =
            chosen.iter().map(|entry| EntryForms::new(entry, &self.library.definitions)).collect();
        let (mut written, mut unfolded) = (Vec::new(), Vec::new());
        for (forms, subjects) in forms.iter().zip(self.subjects) {
            let [first, later] = forms.pairs(subjects);
            written.push(first[0]);
            unfolded.push(*later.first().unwrap_or(&first[0]));
        }
        let systems = [
            Some(&written[..]),
            unfolded.iter().any(|pair| pair.is_unfolded).then_some(&unfolded[..]),
        ];
        systems.into_iter().flatten().find_map(|pairs| {
            let found: Vec<Checked> = self
                .solver
                .strongest(&[pairs], self.exact_only, Hope::UNBOUNDED)
                .into_iter()
                .map(|(_, checked)| checked)
                .collect();
            let matches = found.into_iter().filter_map(|checked| self.group_match(pairs, checked));
            matches.min_by_key(|found| score(found).instantiation_key(found.kind))
        })
    }

    fn group_match(&self, pairs: &[Pair<'_, '_>], checked: Checked) -> Option<GroupMatch> {
        let members =
            self.chosen.iter().zip(&self.group.members).zip(pairs.iter().copied().zip(checked));
        let members =
            members.map(|((entry, query), found)| best_match(entry, query, vec![found], false));
        let members = members.collect::<Option<Vec<_>>>()?;
        let kind = members.iter().map(|member| member.kind).max().unwrap_or(Kind::Exact);
        Some(GroupMatch { template: self.chosen[0].template.clone()?, kind, members })
    }
}
