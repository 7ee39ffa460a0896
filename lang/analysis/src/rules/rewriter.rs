//! Tries each rule at each chosen place of one declaration.

use std::ops::Range;
use std::rc::Rc;

use specmatch_engine::{Budget, Expr, Head, Stop};

use super::candidates::{Candidate, Finder, LazyFacts, Rank};
use super::facts::{Facts, may_occur};
use super::matching::{Instance, Subject};
use super::sites::{Root, Site, encloses, range, roots};
use super::terms::joined;
use super::writing::Writer;
use super::{Rewrite, Rewrites, definitions};
use crate::{Declaration, File, Lowered, Rule, Scheme, Snapshot, Theory};

/// How many uses of one rule are offered at one place.
const MOST_OFFERED: usize = 12;

pub(super) struct Rewriter<'a> {
    file: &'a File,
    declaration: &'a Declaration,
    facts: LazyFacts<'a>,
    writer: Writer<'a>,
    /// Each with the rank of its candidate.
    found: Vec<(Rank, Rewrite)>,
    is_cut: bool,
}

impl<'a> Rewriter<'a> {
    pub(super) fn new(
        snapshot: &'a Snapshot,
        file: &'a File,
        declaration: &'a Declaration,
    ) -> Self {
        Rewriter {
            file,
            declaration,
            facts: LazyFacts::new(Box::new(|| Facts::new(snapshot, file, declaration))),
            writer: Writer::new(snapshot, file, declaration),
            found: Vec::new(),
            is_cut: false,
        }
    }

    /// `selection` counts from the start of the declaration.
    pub(super) fn run(
        &mut self,
        rules: &[&Rule],
        selection: &Range<usize>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let (source, lowered) = (self.file.source(self.declaration), self.declaration.lowered());
        budget.spend(source.len() as u64 / 4)?;
        let Some(item) = self.file.parse(self.declaration).tree else { return Ok(()) };
        let (on_terms, on_defs): (Vec<&Rule>, _) =
            rules.iter().partition(|rule| matches!(rule.from, Scheme::Expr(_)));
        for root in roots(lowered, &item, source) {
            if let Lowered::Definition(definition) = lowered {
                let own = (&definition.symbol, &root);
                for rule in &on_defs {
                    let (found, is_cut) = definitions::candidates(rule, own, &self.facts, budget)?;
                    self.is_cut |= is_cut;
                    self.offer(found, |writer, candidate| {
                        writer.definition(candidate, own, budget)
                    })?;
                }
            }
            // Asking once for the whole saves asking at each of its subterms.
            let mut possible = Vec::new();
            for &rule in &on_terms {
                if let Scheme::Expr(pattern) = &rule.from
                    && may_occur(pattern, &root.expr, budget)?
                {
                    possible.push(rule);
                }
            }
            root.visit(selection, budget, &mut |site, budget| {
                possible
                    .iter()
                    .try_for_each(|rule| self.at_site(rule, &site, &root, selection, budget))
            })?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Rewrites {
        self.found.sort_by_key(|(rank, _)| *rank);
        let mut list: Vec<Rewrite> = self.found.into_iter().map(|(_, rewrite)| rewrite).collect();
        for later in 0..list.len() {
            let title = &list[later].action.title;
            let is_taken = |title: &str| list[..later].iter().any(|it| it.action.title == title);
            let mut numbered = (2..).map(|number| format!("{title} [{number}]"));
            if is_taken(title) {
                list[later].action.title = numbered.find(|it| !is_taken(it)).unwrap_or_default();
            }
        }
        Rewrites { list, stop: self.is_cut.then_some(Stop::Limit) }
    }

    fn at_site(
        &mut self,
        rule: &Rule,
        site: &Site,
        root: &Root,
        selection: &Range<usize>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let Scheme::Expr(pattern) = &rule.from else { return Ok(()) };
        budget.spend(1)?;
        if !may_fit(rule, pattern, site.expr) {
            return Ok(());
        }
        let operands = if site.expr.head.laws().assoc { site.expr.operands() } else { Vec::new() };
        let touches = |&position: &usize| {
            let own = range(operands[position]);
            encloses(&own, selection) || own.start < selection.end && selection.start < own.end
        };
        let focus: Vec<usize> = (0..operands.len()).filter(touches).collect();
        // A selection of several operands stands for their sum, as if it were a subterm.
        let part = (1 < focus.len() && focus.len() < operands.len())
            .then(|| joined(site.expr, focus.iter().map(|&at| operands[at].clone()).collect()));
        let (expr, variables) = (part.as_ref().unwrap_or(site.expr), site.variables);
        let pose = |rule: &Rule| match &rule.from {
            Scheme::Expr(pattern) => Some((pattern.clone(), Instance::empty(rule))),
            Scheme::Defs(_) => None,
        };
        let subject = Subject { expr, variables, visible: variables.len() };
        let mut finder = Finder {
            subject,
            assumed: site.assumed,
            pose: &pose,
            found: Vec::new(),
            is_cut: false,
        };
        finder.add(&Rc::new(rule.clone()), budget)?;
        if let [only] = focus[..] {
            finder
                .found
                .retain(|it| it.occurrence.operands.as_ref().is_none_or(|all| all.contains(&only)));
        }
        self.is_cut |= finder.is_cut;
        let mut found = finder.settled(&self.facts, budget)?;
        for used in
            found.iter_mut().map(|it| &mut it.occurrence.operands).filter(|_| part.is_some())
        {
            let within = used.as_ref().map(|used| used.iter().map(|&at| focus[at]).collect());
            *used = within.or_else(|| Some(focus.clone()));
        }
        // A rule that fits any context would offer its holes again at every level.
        let place = self.declaration.locate(site.expr.span);
        if self.found.iter().any(|(_, it)| it.rule == rule.name && encloses(&place, &it.range)) {
            found.retain(|candidate| !candidate.has_hole());
        }
        self.offer(found, |writer, candidate| writer.subterm(candidate, site, root, budget))
    }

    fn offer(
        &mut self,
        candidates: Vec<Candidate>,
        mut write: impl FnMut(&mut Writer, Candidate) -> Result<Option<Rewrite>, Stop>,
    ) -> Result<(), Stop> {
        self.is_cut |= candidates.len() > MOST_OFFERED;
        for candidate in candidates.into_iter().take(MOST_OFFERED) {
            let rank = candidate.rank();
            let rewrite = write(&mut self.writer, candidate)?;
            let is_new = |new: &Rewrite| {
                self.found.iter().all(|(_, it)| it.action.edits != new.action.edits)
            };
            if let Some(rewrite) = rewrite.filter(is_new) {
                self.found.push((rank, rewrite));
            }
        }
        Ok(())
    }
}

/// A quick test on the heads.
fn may_fit(rule: &Rule, pattern: &Expr, subject: &Expr) -> bool {
    rule.theory != Theory::Plain
        || matches!(pattern.head, Head::Unknown(_) | Head::Bind(_))
        || pattern.head == subject.head
}
