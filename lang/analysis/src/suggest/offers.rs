//! Runs the search for one target, and puts what it finds into words.

use specmatch_engine::Expr;
use specmatch_retrieval::offers::{Offer, Offers, Shortfall, Values, Wanted};
use specmatch_retrieval::{Found, Instantiation, Match, NearMiss, Options};

use super::citation::Cited;
use super::listing::own_name;
use super::target::{Member, Target};
use crate::Notation;

impl Target<'_> {
    pub(super) fn offers(&self, wanted: &Wanted<'_>) -> Offers {
        let prover = super::prover(wanted);
        let options = self.advisor.options(wanted, prover.as_ref());
        if let Some(group) = self.group {
            let found = self.advisor.snapshot.library().find_group(group, &options);
            let matches = found.matches.iter().map(|found| self.offer(&found.members, wanted));
            return Offers { matches: matches.collect(), stop: found.stop, ..Offers::default() };
        }
        let found = self.find(&options);
        let offer = |found| self.offer(std::slice::from_ref(found), wanted);
        let shortfall = |miss| self.shortfall(miss, &found.matches, wanted);
        Offers {
            matches: found.matches.iter().map(offer).collect(),
            near: found.near.iter().map(shortfall).collect(),
            stop: found.stop,
            refusal: None,
        }
    }

    fn find(&self, options: &Options<'_>) -> Found {
        let (library, Member { spec, query }) = (self.advisor.snapshot.library(), self.members[0]);
        match (&self.advisor.memos, self.declaration.name()) {
            (Some(memos), Some(name)) => {
                let search = |memo: &mut _| library.find_again(query, options, memo);
                memos.with(self.file(), (name.clone(), spec.name.clone()), search)
            }
            _ => library.find(query, options),
        }
    }

    pub(super) fn wanted_notation(&self, wanted: &Wanted<'_>) -> Notation {
        if wanted.ascii { Notation::Ascii } else { self.notation() }
    }

    /// `found` has one match for each member.
    fn offer(&self, found: &[Match], wanted: &Wanted<'_>) -> Offer {
        let (first, notation) = (&found[0], self.wanted_notation(wanted));
        let printer = self.printer(self.members[0], notation);
        let values = |values: &Instantiation| {
            Values::new(&first.entry, values, |expr| printer.text(expr), |ty| printer.type_text(ty))
        };
        let cited = |(&member, found)| Cited::new(member, found);
        let cited: Vec<Cited> = self.members.iter().zip(found).map(cited).collect();
        let clauses: Vec<String> = cited.iter().map(|one| self.clause(one, notation, "")).collect();
        let body = first.entry.body.as_ref().filter(|_| self.group.is_none());
        let mut offer = Offer {
            entry: self.advisor.listing(&first.entry),
            kind: found.iter().map(|member| member.kind).fold(first.kind, Ord::max),
            fits_everything: found.iter().all(Match::fits_everything),
            call: self.call(&cited[0], notation),
            instantiation: clauses.join("\n"),
            values: values(&first.instantiation),
            alternatives: first.alternatives.iter().map(values).collect(),
            has_more_alternatives: first.has_more_alternatives,
            members: Vec::new(),
            unfolded: found.iter().any(|member| member.unfolded),
            proved: first.proved.conjuncts().map(|conjunct| printer.text(conjunct)).collect(),
            body: body.map(|body| self.body(&cited[0], body, notation)),
            action: wanted.actions.then(|| self.refinement(cited)).flatten(),
            alternative_actions: Vec::new(),
        };
        if self.group.is_some() {
            self.describe_group(&mut offer, found);
        } else if wanted.actions {
            let action = |values| self.alternative(first, values, notation);
            offer.alternative_actions = first.alternatives.iter().filter_map(action).collect();
        }
        offer
    }

    fn alternative(
        &self,
        found: &Match,
        values: &Instantiation,
        notation: Notation,
    ) -> Option<specmatch_retrieval::offers::Action> {
        let cited = Cited { values: values.clone(), ..Cited::new(self.members[0], found) };
        let clause = self.clause(&cited, notation, "");
        let words: Vec<&str> = clause.split_whitespace().skip(1).collect();
        let title = format!("Instantiate {}", words.join(" ").replace(", }", " }"));
        Some(specmatch_retrieval::offers::Action { title, ..self.refinement(vec![cited])? })
    }

    fn describe_group(&self, offer: &mut Offer, found: &[Match]) {
        let entry = &found[0].entry;
        offer.entry = self.advisor.template_listing(entry);
        let pair = |(member, found): (&Member, &Match)| {
            (member.spec.name.to_string(), own_name(&found.entry).to_string())
        };
        offer.members = self.members.iter().zip(found).map(pair).collect();
        let pairs = offer.members.iter().map(|(spec, component)| format!("{spec}: {component}"));
        offer.call = format!("{} {{ {} }}", offer.entry.name, pairs.collect::<Vec<_>>().join(", "));
        let is_parameter = |name: &String| entry.parameters().iter().any(|own| *own.name == **name);
        offer.values.open.retain(is_parameter);
        offer.values.arguments.clear();
        offer.alternatives.clear();
    }

    /// The entry's body in the user's terms. An open parameter keeps its name.
    fn body(&self, cited: &Cited<'_>, body: &Expr, notation: Notation) -> String {
        let Instantiation { types, parameters, .. } = &cited.values;
        let arguments = cited.entry.contract.arguments.iter().enumerate();
        let arguments = arguments.map(|(position, argument)| {
            let local = specmatch_engine::Head::Local(position as u32);
            Some(cited.values.apply(&Expr::leaf(local, argument.ty.clone())))
        });
        let body = body.instantiate(types, &arguments.collect::<Vec<_>>(), parameters);
        let names = cited.entry.parameters().iter().map(|parameter| parameter.name.clone());
        self.printer(cited.member, notation).unknowns(names).text(&body)
    }

    fn shortfall(&self, miss: &NearMiss, matches: &[Match], wanted: &Wanted<'_>) -> Shortfall {
        let (member, notation) = (self.members[0], self.wanted_notation(wanted));
        let printer = self.printer(member, notation);
        let texts = |parts: &[Expr]| parts.iter().map(|part| printer.text(part)).collect();
        let (entry, values) = (&miss.entry, miss.instantiation.clone());
        Shortfall {
            entry: self.advisor.listing(entry),
            call: self.call(&Cited { member, entry, values, is_proved: false }, notation),
            missing_pre: texts(&miss.missing.pre),
            missing_post: texts(&miss.missing.post),
            is_promising: miss.is_promising(matches),
            action: wanted.actions.then(|| self.assumption(miss)).flatten(),
        }
    }
}
