//! Search by pattern. A pattern has no scope, so each name in it stands for every symbol of that
//! name with which the pattern has a type.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use specmatch_engine::{Budget, Head, Stop, Type, TypeHead, Unknown};
use specmatch_retrieval::offers::{Listings, SearchText, Wanted};
use specmatch_retrieval::{Criteria, Entry, Mode, Options, Pattern, Signature};

use super::Document;
use super::offer::listing;
use crate::Catalog;
use crate::fault::{Fault, Fuel, Outcome};
use crate::reader::everything;
use crate::syntax::ast::Path;
use crate::syntax::{is_word, parse_pattern, parse_type};
use crate::theory::{Meaning, Module, Space, Symbols, bare_name};
use crate::typing::{Lowering, Typer};

/// What trying one choice of symbols costs, for each byte of the pattern.
const STEPS_FOR_A_BYTE: u64 = 50;
/// With more mutable inputs than this, a signature finds only what writes to none of the others.
const MAX_WRITTEN: usize = 8;

struct Reading<'a> {
    catalog: &'a Catalog,
    module: Module,
    /// The types and the symbols of the logic, by name, each with its module's full name.
    symbols: FxHashMap<(Space, &'a str), Vec<(String, &'a Meaning)>>,
    budget: Budget,
    stop: Option<Stop>,
}

impl<'a> Reading<'a> {
    fn new(catalog: &'a Catalog, budget: Budget) -> Self {
        let module = everything(catalog.modules.values());
        let mut symbols: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let modules = catalog
            .files
            .iter()
            .flat_map(|file| &file.modules)
            .chain([&crate::reader::prelude().module]);
        for home in modules {
            for (symbol, meaning) in
                home.order.iter().filter_map(|symbol| home.symbols.get_key_value(symbol))
            {
                let space = match meaning {
                    Meaning::Type(_) => Space::Type,
                    Meaning::Logic(_) => Space::Logic,
                    _ => continue,
                };
                symbols
                    .entry((space, bare_name(symbol)))
                    .or_default()
                    .push((home.qualified_name(), meaning));
            }
        }
        Reading { catalog, module, symbols, budget, stop: None }
    }

    /// The meanings that `path` can have. Those that no entry mentions could find nothing.
    fn candidates(&self, space: Space, path: &Path) -> Vec<&'a Meaning> {
        let qualifier: String = path.scopes.iter().map(|scope| format!(".{scope}")).collect();
        let named = self.symbols.get(&(space, &*path.name)).into_iter().flatten();
        let named = named
            .filter(|(home, _)| format!(".{home}").ends_with(&qualifier))
            .map(|(_, meaning)| *meaning);
        let is_mentioned = |meaning: &&Meaning| match meaning {
            Meaning::Logic(logic) => match logic.head() {
                Head::Op(symbol) => {
                    self.catalog.files.iter().any(|file| file.symbols().contains(&symbol))
                }
                _ => true,
            },
            _ => true,
        };
        let (mentioned, others): (Vec<_>, Vec<_>) = named.partition(is_mentioned);
        if mentioned.is_empty() { others } else { mentioned }
    }

    /// What `read` gives for each choice of symbols, or a reason why it gives nothing.
    fn each<T: PartialEq>(
        &mut self,
        text: &str,
        read: impl Fn(&mut Typer<'_>) -> Outcome<T>,
    ) -> Result<Vec<T>, String> {
        // For each name met so far: the meaning that is being tried, and all of them.
        let choices: RefCell<Vec<(usize, Vec<&Meaning>)>> = RefCell::default();
        let (mut found, mut failure) = (Vec::new(), (0, String::new()));
        loop {
            if let Err(stop) = self.budget.spend(STEPS_FOR_A_BYTE * (40 + text.len() as u64)) {
                self.stop = Some(stop);
                return Ok(found);
            }
            let (met, fuel) = (Cell::new(0), Fuel::for_text(text));
            let choose = |space: Space, path: &Path| {
                let (mut choices, at) = (choices.borrow_mut(), met.replace(met.get() + 1));
                if at == choices.len() {
                    choices.push((0, self.candidates(space, path)));
                }
                let (chosen, all) = &choices[at];
                let unknown = || {
                    Fault::error(
                        path.span,
                        format!("the library has no `{path}`; write `_` or `?x` for any term"),
                    )
                };
                all.get(*chosen).map(|meaning| Meaning::clone(meaning)).ok_or_else(unknown)
            };
            let mut typer = Typer::new(&self.module, &fuel);
            typer.chooser = Some(&choose);
            match read(&mut typer) {
                Ok(one) => found.extend((!found.contains(&one)).then_some(one)),
                Err(fault) if met.get() >= failure.0 => failure = (met.get() + 1, fault.message),
                Err(_) => {}
            }
            drop(typer);
            let mut choices = choices.borrow_mut();
            choices.truncate(met.get());
            while choices.pop_if(|(chosen, all)| *chosen + 1 >= all.len()).is_some() {}
            match choices.last_mut() {
                Some((chosen, _)) => *chosen += 1,
                None => return if found.is_empty() { Err(failure.1) } else { Ok(found) },
            }
        }
    }

    fn patterns(&mut self, text: &str) -> Result<Vec<Pattern>, String> {
        let term = parse_pattern(text).map_err(|fault| fault.message)?;
        self.each(text, |typer| {
            let typed = typer.term(&term)?;
            let mut lowering = Lowering::new(typer);
            let expr = lowering.expr(&typed)?;
            let unknown = |it: &specmatch_engine::Variable| {
                Ok(Unknown {
                    name: it.name.clone(),
                    arguments: Vec::new(),
                    result: lowering.ty(&it.ty)?,
                })
            };
            let unknowns = typer.unknowns.iter().map(unknown).collect::<Outcome<_>>()?;
            Ok(Pattern { expr, unknowns, type_unknowns: lowering.generics() })
        })
    }

    /// `a -> b -> c` or `(a, b) -> c`. Each comes with how many of its outputs are results.
    fn signatures(&mut self, text: &str) -> Result<Vec<(Signature, usize)>, String> {
        let written = parse_type(text).map_err(|fault| fault.message)?;
        let types = self.each(text, |typer| {
            let ty = typer.ty(&written)?;
            Lowering::new(typer).ty(&ty)
        })?;
        let parts = |ty: &Type| {
            if *ty.head() == TypeHead::Tuple { ty.args().to_vec() } else { vec![ty.clone()] }
        };
        let mut signatures = Vec::new();
        for mut ty in types {
            let mut inputs = Vec::new();
            while *ty.head() == TypeHead::Function {
                inputs.extend(parts(&ty.args()[0]));
                ty = ty.args()[1].clone();
            }
            let mut outputs = vec![parts(&ty)];
            for mutable in
                inputs.iter().filter(|input| self.catalog.is_mutable(input)).take(MAX_WRITTEN)
            {
                outputs.extend(
                    outputs
                        .clone()
                        .into_iter()
                        .map(|others| [others, vec![mutable.clone()]].concat()),
                );
            }
            signatures.extend(
                outputs.into_iter().map(|outputs| {
                    (Signature { inputs: inputs.clone(), outputs }, parts(&ty).len())
                }),
            );
        }
        Ok(signatures)
    }
}

pub(super) fn search(
    document: &Document,
    text: &str,
    wanted: &Wanted<'_>,
) -> Result<Listings, String> {
    let (catalog, text) = (&*document.catalog, SearchText::new(text));
    let index = catalog.index(document.laws(None));
    let mut reading = Reading::new(catalog, Budget::new(wanted.limits.clone()));
    let mut described = Criteria { names: text.names, words: text.words, ..Criteria::default() };
    // An entry must meet one of the criteria of each part, and have that many results if it says so.
    let mut parts: Vec<Vec<(Criteria, Option<usize>)>> = Vec::new();
    for (part, is_conclusion) in text
        .subterms
        .iter()
        .map(|part| (part, false))
        .chain(text.conclusions.iter().map(|part| (part, true)))
    {
        let criteria = |pattern: Pattern| {
            let patterns = vec![Pattern { expr: index.laws.expr(&pattern.expr), ..pattern }];
            let (subterms, conclusions) =
                if is_conclusion { (Vec::new(), patterns) } else { (patterns, Vec::new()) };
            (Criteria { subterms, conclusions, ..Criteria::default() }, None)
        };
        match reading.patterns(part) {
            Ok(patterns) => parts.push(patterns.into_iter().map(criteria).collect()),
            Err(_)
                if !is_conclusion
                    && part
                        .split(['.', ' '])
                        .all(|word| is_word(word) || word.chars().all(char::is_alphanumeric)) =>
            {
                described.words.extend(part.split_whitespace().map(String::from));
            }
            Err(message) => return Err(format!("in `{part}`: {message}")),
        }
    }
    for part in text.signatures {
        let signatures =
            reading.signatures(part).map_err(|message| format!("in `{part}`: {message}"))?;
        let criteria = |(signature, results)| {
            (Criteria { signatures: vec![signature], ..Criteria::default() }, Some(results))
        };
        parts.push(signatures.into_iter().map(criteria).collect());
    }
    let (is_ranked, mut stop) = (!parts.is_empty(), reading.stop);
    let all = Options { limit: None, ..wanted.options(None) };
    let mut entries = index.library.search(&described, &all);
    stop = stop.or(entries.stop);
    for part in parts {
        let mut met: FxHashSet<*const Entry> = FxHashSet::default();
        for (criteria, results) in part {
            let count = |entry: &Entry| {
                entry.contract.arguments.iter().filter(|it| it.mode == Mode::Out).count()
            };
            let listed = index.library.search(&criteria, &all);
            let fitting = listed.entries.iter().filter(|entry| {
                results.is_none_or(|results| {
                    count(entry) == results && index.item(entry).item().routine.is_some()
                })
            });
            met.extend(fitting.map(Arc::as_ptr));
            stop = stop.or(listed.stop);
        }
        entries.entries.retain(|entry| met.contains(&Arc::as_ptr(entry)));
    }
    let mut entries = entries.entries;
    // Of the copies that `clone` made of a declaration, the first stands for all: files are loaded
    // after those that they clone from.
    let mut origins = FxHashSet::default();
    entries.retain(|entry| origins.insert(Arc::as_ptr(&index.item(entry).item().origin)));
    if is_ranked {
        // Of the standard library, the files that others build on are the more likely to be meant.
        let imports = catalog.files.iter().flat_map(|file| file.imports.values().flatten());
        let imported: FxHashSet<_> = imports.map(|file| Arc::as_ptr(&file.source)).collect();
        entries.sort_by_cached_key(|entry| {
            let source = &index.item(entry).module.source;
            let size: usize = entry.contract.clauses().map(|clause| clause.nodes().count()).sum();
            (source.is_standard && !imported.contains(&Arc::as_ptr(source)), size)
        });
    }
    if let Some(count) = wanted.count.filter(|&count| entries.len() > count) {
        entries.truncate(count);
        stop = stop.or(Some(Stop::Limit));
    }
    Ok(Listings {
        entries: entries.iter().map(|entry| listing(catalog, index.item(entry))).collect(),
        stop,
    })
}
