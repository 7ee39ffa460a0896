//! Says why one entry does not match.

use std::sync::Arc;

use specmatch_retrieval::offers::Wanted;
use specmatch_retrieval::{Contract, Entry, Options, WhyNot};

use super::citation::Cited;
use super::listing::own_name;
use super::target::{Member, Target};
use crate::diagnostic::closest;

impl Target<'_> {
    pub(super) fn why_not(&self, name: &str, wanted: &Wanted<'_>) -> Result<String, String> {
        let entries = self.entries_named(name.trim())?;
        let mut lines = Vec::new();
        if let Some(group) = self.group {
            let admit = |entry: &Entry| entries.iter().any(|own| std::ptr::eq(&**own, entry));
            let options = Options { admit: Some(&admit), ..self.advisor.options(wanted, None) };
            let found = self.advisor.snapshot.library().find_group(group, &options);
            lines.push(match (found.matches.first(), found.stop) {
                (Some(found), _) => return Ok(format!("`{name}` matches ({}).", found.kind)),
                (None, Some(stop)) => format!("The search reached its {stop} without an answer."),
                (None, None) => format!("No one instantiation of `{name}` serves every spec."),
            });
        }
        for &member in &self.members {
            lines.extend(self.group.map(|_| format!("\nFor `{}` alone:", member.spec.name)));
            lines.extend(entries.iter().map(|entry| self.explain(member, entry, wanted)));
        }
        Ok(lines.join("\n"))
    }

    /// The entry that `name` cites, or else all that it may stand for, as a template's name does.
    fn entries_named(&self, name: &str) -> Result<Vec<Arc<Entry>>, String> {
        let (name, library) = (specmatch_syntax::normalize(name), self.advisor.snapshot.library());
        let last = name.rsplit('.').next().unwrap_or_default();
        let of_template = |entry: &Entry| entry.template.as_ref().is_some_and(|t| *t.name == *last);
        let is_possible = |entry: &&Arc<Entry>| own_name(entry) == last || of_template(entry);
        let possible: Vec<Arc<Entry>> = library.entries().filter(is_possible).cloned().collect();
        let is_cited = |entry: &&Arc<Entry>| {
            let cited = self.advisor.name_of(entry);
            cited == name || cited.rsplit_once('.').is_some_and(|(template, _)| template == name)
        };
        let cited: Vec<Arc<Entry>> = possible.iter().filter(is_cited).cloned().collect();
        if !possible.is_empty() {
            return Ok(if cited.is_empty() { possible } else { cited });
        }
        let guess = closest(&name, library.entries().map(|entry| &*entry.name));
        let advice = guess.map(|guess| format!("; did you mean `{guess}`?")).unwrap_or_default();
        Err(format!("the library has no entry `{name}`{advice}"))
    }

    fn explain(&self, member: Member<'_>, entry: &Arc<Entry>, wanted: &Wanted<'_>) -> String {
        let (library, notation) = (self.advisor.snapshot.library(), self.wanted_notation(wanted));
        let (name, spec) = (self.advisor.name_of(entry), &member.spec.name);
        let printer = self.printer(member, notation);
        let miss = match library.why_not(entry, member.query, &self.advisor.options(wanted, None)) {
            WhyNot::Misses(miss) => miss,
            WhyNot::Matches(found) => {
                let call = self.call(&Cited::new(member, &found), notation);
                return format!("`{name}` matches ({}), as `{call}`.", found.kind);
            }
            WhyNot::Undecided(stop) => {
                return format!("The search for `{name}` reached its {stop} without an answer.");
            }
            WhyNot::Outputs => {
                let gives = outputs(&entry.contract, &printer.clone().entry(entry));
                let wants = outputs(&member.query.contract, &printer);
                return format!(
                    "`{name}` does not match: it has {gives}, and `{spec}` has {wants}."
                );
            }
        };
        let cited = Cited { member, entry, values: miss.instantiation, is_proved: false };
        let call = self.call(&cited, notation);
        let mut text = format!("`{name}` does not match. The closest is `{call}`:");
        for conjunct in &miss.missing.pre {
            let conjunct = printer.text(conjunct);
            text += &format!("\n- it requires `{conjunct}`, which `{spec}` does not assume");
        }
        for conjunct in &miss.missing.post {
            let conjunct = printer.text(conjunct);
            text += &format!("\n- it does not promise `{conjunct}`, which `{spec}` asks for");
        }
        let is_proved = super::prover(wanted).is_some_and(|prover| {
            prover.closes(entry, member.query, &cited.values, &miss.missing, &library.definitions)
        });
        if is_proved { text + "\nThe solver proves this, so it is a proved match." } else { text }
    }
}

fn outputs(contract: &Contract, printer: &crate::Printer<'_>) -> String {
    let outputs = contract.arguments.iter().filter(|argument| !argument.is_input());
    let types: Vec<_> = outputs.map(|own| format!("`{}`", printer.type_text(&own.ty))).collect();
    match &types[..] {
        [] => "no output".into(),
        [only] => format!("one output of type {only}"),
        _ => format!("outputs of types {}", types.join(", ")),
    }
}
