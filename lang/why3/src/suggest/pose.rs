//! The searches that one query takes: for each way to use less than it allows, and in each form.

use specmatch_engine::{BinderKind, Builtin, Expr, Head, Symbol};
use specmatch_retrieval::offers::Wanted;
use specmatch_retrieval::{Contract, Entry, Found, Mode, Options, Query};

use super::find::{NEAR_MISSES, Question};
use crate::library::{ItemRef, as_first_order, clausal, with_differences};
use crate::theory::{ItemKind, Mark};

/// Of more states that may stay as they are, only all or none are left alone.
const MAX_OPTIONAL_STATES: usize = 4;

/// A query as written, and in clausal form if that differs.
pub(super) struct Posed {
    pub written: Query,
    clausal: Option<Query>,
}

fn merge(all: &mut Found, mut more: Found) {
    all.matches.append(&mut more.matches);
    all.near.append(&mut more.near);
    all.stop = all.stop.or(more.stop);
}

/// The contract for an entry that does not write to the final state at `last`, unless it asks for
/// a change there. The argument stays, as an input that nothing mentions, to keep the positions.
fn unwritten(contract: &Contract, last: usize) -> Option<Contract> {
    let Mode::Updates(first) = contract.arguments[last].mode else { return None };
    let mut values = vec![None; last];
    values.push(Some(Expr::leaf(Head::Local(first), contract.arguments[last].ty.clone())));
    let is_about_it = |it: &&Expr| it.nodes().any(|node| node.head == Head::Local(last as u32));
    let holds = |conjunct: &Expr| {
        let same = conjunct.instantiate(&[], &values, &[]);
        (same.is(Builtin::Equal) || Mark::of(&same) == Some(Mark::Kept))
            && same.args[0] == same.args[1]
    };
    let (about, others): (Vec<_>, Vec<_>) = contract.post_conjuncts().partition(is_about_it);
    about.into_iter().all(holds).then(|| {
        let mut relaxed =
            Contract { post: others.into_iter().cloned().collect(), ..contract.clone() };
        relaxed.arguments[last].mode = Mode::In;
        relaxed
    })
}

/// The contract itself, then each with fewer states written to.
fn with_fewer_writes(contract: Contract) -> Vec<Contract> {
    let positions = 0..contract.arguments.len();
    let optional: Vec<usize> = positions.filter(|&at| unwritten(&contract, at).is_some()).collect();
    let mut all = vec![contract];
    for &last in &optional {
        let relaxed: Vec<Contract> = all.iter().filter_map(|it| unwritten(it, last)).collect();
        if optional.len() > MAX_OPTIONAL_STATES {
            all.truncate(1);
            all.extend(relaxed.into_iter().next_back());
        } else {
            all.extend(relaxed);
        }
    }
    all
}

impl<'a> Question<'a> {
    /// The exceptions of `entry` that the query has a condition for. What the query says of the
    /// others holds, since they are never raised.
    pub(super) fn relevant(&self, entry: &ItemRef) -> Vec<&'a Symbol> {
        let raises =
            entry.item().routine.as_ref().map_or(&[][..], |routine| &routine.effects.raises);
        let conditions = self.query.statement().contract.post.iter().filter_map(Mark::raised);
        conditions.filter(|exception| raises.contains(exception)).collect()
    }

    /// Each value that `relevant` has for some entry. One that raises more of what the query allows
    /// explains more of it, and comes first.
    fn exception_sets(&self) -> Vec<Vec<&'a Symbol>> {
        let mut sets = vec![Vec::new()];
        if self.query.statement().contract.post.iter().any(|it| Mark::raised(it).is_some()) {
            for entry in self.index.library.entries().map(|entry| self.index.item(entry)) {
                let relevant = self.relevant(entry);
                if !sets.contains(&relevant) && self.objection(entry).is_none() {
                    sets.push(relevant);
                }
            }
        }
        sets.sort_by_key(|exceptions| std::cmp::Reverse(exceptions.len()));
        sets
    }

    /// The queries for the entries that raise `exceptions`. The first is for those that write to
    /// all that they may.
    pub(super) fn posed(&self, exceptions: &[&Symbol]) -> Vec<Posed> {
        let (item, statement) = (self.query.item(), self.query.statement());
        let mut contract = statement.contract.clone();
        contract.post.retain(|it| Mark::raised(it).is_none_or(|own| exceptions.contains(&own)));
        contract.post.extend(statement.frame.iter().cloned());
        let query = |contract: &Contract| Query {
            name: item.name.as_str().into(),
            type_parameters: statement.type_parameters.clone(),
            contract: self.index.laws.contract(contract),
            is_goal: item.kind != ItemKind::Program,
        };
        let pose = |contract: Contract| Posed {
            written: query(&contract),
            clausal: clausal(&contract, &*self.query.module).as_ref().map(query),
        };
        with_fewer_writes(contract).into_iter().map(pose).collect()
    }

    /// The matches in every form. Near misses and proofs are only for the written one.
    pub(super) fn found_for(&self, posed: &Posed, options: &Options<'_>) -> Found {
        let mut found = self.index.library.find(&posed.written, options);
        let options = Options { near: 0, prover: None, ..options.clone() };
        merge(&mut found, self.in_clausal_form(posed, &options));
        // A lemma about a function is of use only for a goal that names one.
        let is_lambda =
            |it: &Expr| matches!(&it.head, Head::Bind(it) if it.kind == BinderKind::Lambda);
        if !posed.written.is_goal
            || posed.written.contract.clauses().flat_map(Expr::nodes).any(is_lambda)
        {
            let mut more = self.index.second_order.find(&posed.written, &options);
            more.matches = more.matches.into_iter().filter_map(as_first_order).collect();
            merge(&mut found, more);
        }
        found
    }

    fn in_clausal_form(&self, Posed { written, clausal }: &Posed, options: &Options<'_>) -> Found {
        let mut library = self.index.clausal.clone();
        if clausal.is_some() {
            library.segments.extend_from_slice(&self.index.library.segments);
        }
        let mut found = library.find(clausal.as_ref().unwrap_or(written), options);
        for one in &mut found.matches {
            for values in [&mut one.instantiation].into_iter().chain(&mut one.alternatives) {
                values.arguments.iter_mut().flatten().for_each(|it| *it = with_differences(it));
            }
        }
        found
    }

    /// An entry may be among the matches more than once.
    pub(super) fn found(&self, wanted: &Wanted<'_>) -> Found {
        let statement = self.query.statement();
        // A solver would take a mark for a function of its arguments' values, which it is not.
        let mut marks = statement.contract.clauses().chain(&statement.frame).filter_map(Mark::of);
        let prover = wanted.prover(None, None).filter(|_| marks.all(|mark| mark == Mark::Match));
        let mut all = Found::default();
        for exceptions in self.exception_sets() {
            let admit = |entry: &Entry| {
                let entry = self.index.item(entry);
                self.objection(entry).is_none() && self.relevant(entry) == exceptions
            };
            // Copies and misuses are dropped afterwards, so the limit cannot be applied yet.
            let options = Options {
                admit: Some(&admit),
                home: Some(self.query.module.key.clone()),
                limit: None,
                near: 2 * NEAR_MISSES,
                ..wanted.options(prover.as_ref())
            };
            for posed in self.posed(&exceptions) {
                merge(&mut all, self.found_for(&posed, &options));
            }
        }
        all
    }
}
