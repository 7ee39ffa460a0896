//! The checker. It substitutes, normalises and compares, and uses nothing of the search, so a
//! fault in the search cannot become a wrong suggestion.

use rustc_hash::{FxHashMap, FxHashSet};
use specmatch_engine::{Builtin, Expr, Head, Name, Scope, Store, Term, Type};

use crate::rank::{Score, is_telling, own_operators};
use crate::subject::Pair;
use crate::{Contract, Instantiation, Kind, Missing, Mode};

/// Why some values are no instantiation at all, whatever the contracts say.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Misuse {
    /// The outputs do not pair one to one with the query's.
    Outputs,
    /// The value of this input or parameter mentions an output of the query.
    UsesOutput(Name),
    WrongType(Name),
}

pub(crate) struct Verdict {
    /// `None` if something is missing.
    pub(crate) kind: Option<Kind>,
    pub(crate) missing: Missing,
    pub(crate) score: Score,
}

/// A conjunct of the entry, instantiated.
struct Instance<'a> {
    original: &'a Expr,
    /// There are several if the original is a parameter.
    parts: Vec<(Term, Expr)>,
}

pub(crate) fn check(
    store: &mut Store,
    pair: Pair<'_, '_>,
    values: &Instantiation,
) -> Result<Verdict, Misuse> {
    check_values(pair, values)?;
    let Pair { contract, subject, .. } = pair;
    let scope = Scope { locals: &subject.locals, ..Scope::default() };
    let mut instantiate = |original| {
        let formula = values.apply(original);
        let parts =
            formula.conjuncts().into_iter().map(|part| (store.import(part, scope), part.clone()));
        Instance { original, parts: parts.collect() }
    };
    let pre: Vec<Instance> = contract.pre_conjuncts().map(&mut instantiate).collect();
    let post: Vec<Instance> = contract.post_conjuncts().map(&mut instantiate).collect();
    let sorted = |instances: &[Instance]| {
        let mut terms: Vec<Term> =
            instances.iter().flat_map(|instance| &instance.parts).map(|part| part.0).collect();
        terms.sort_unstable();
        terms
    };
    let promised = sorted(&post);
    let mut seen = FxHashSet::default();
    let required = pre.iter().flat_map(|instance| &instance.parts);
    let unmet = required.filter(|(term, _)| !subject.assumed.contains(term) && seen.insert(*term));
    let unpromised =
        || subject.wanted.iter().filter(|(term, _)| promised.binary_search(term).is_err());
    let unassumed = unpromised().filter(|(term, _)| !subject.assumed.contains(term));
    let missing = Missing {
        pre: unmet.map(|(_, conjunct)| conjunct.clone()).collect(),
        post: unassumed.map(|&(_, conjunct)| conjunct.clone()).collect(),
    };
    let kind = if missing.count() > 0 {
        None
    } else if unpromised().next().is_some() {
        Some(Kind::Guarded)
    } else if pairs_inputs(pair, values)
        && sorted(&pre) == store.conjuncts(subject.pre)
        && promised == store.conjuncts(subject.post)
    {
        Some(Kind::Exact)
    } else {
        Some(Kind::PlugIn)
    };
    Ok(Verdict { kind, missing, score: score(pair, values, &pre, &post, kind) })
}

fn local(value: &Option<Expr>) -> Option<usize> {
    match value.as_ref()?.head {
        Head::Local(index) => Some(index as usize),
        _ => None,
    }
}

fn check_values(
    Pair { entry, contract, subject, .. }: Pair<'_, '_>,
    values: &Instantiation,
) -> Result<(), Misuse> {
    let query = subject.contract;
    let mut paired = FxHashSet::default();
    for (argument, value) in contract.arguments.iter().zip(&values.arguments) {
        let partner = local(value).filter(|&index| argument.is_input() || paired.insert(index));
        let agrees = match (argument.mode, partner.map(|index| query.arguments[index].mode)) {
            (Mode::In, _) | (Mode::Out, Some(Mode::Out)) => true,
            (Mode::Updates(ours), Some(Mode::Updates(theirs))) => {
                local(&values.arguments[ours as usize]) == Some(theirs as usize)
            }
            _ => false,
        };
        if !agrees {
            return Err(Misuse::Outputs);
        }
    }
    if paired.len() != query.output_count() {
        return Err(Misuse::Outputs);
    }
    let arguments = contract
        .arguments
        .iter()
        .map(|argument| (&argument.name, argument.ty.clone(), argument.is_input()));
    let parameters = entry.parameters().iter().map(|parameter| {
        let function = || Type::function(parameter.arguments.clone(), parameter.result.clone());
        (
            &parameter.name,
            if parameter.arguments.is_empty() { parameter.result.clone() } else { function() },
            true,
        )
    });
    let mut types = values.types.clone();
    for ((name, ty, is_input), value) in
        arguments.zip(&values.arguments).chain(parameters.zip(&values.parameters))
    {
        let Some(value) = value else { continue };
        if !ty.bind(&value.ty, &mut types) {
            return Err(Misuse::WrongType(name.clone()));
        }
        if is_input && value.nodes().any(|node| query.is_output(node)) {
            return Err(Misuse::UsesOutput(name.clone()));
        }
    }
    Ok(())
}

/// The inputs pair one to one, and no parameter mentions any.
fn pairs_inputs(Pair { contract, subject, .. }: Pair<'_, '_>, values: &Instantiation) -> bool {
    let paired: FxHashSet<usize> = values.arguments.iter().filter_map(local).collect();
    let is_closed = |value: &Expr| !value.nodes().any(|node| matches!(node.head, Head::Local(_)));
    paired.len() == contract.arguments.len()
        && paired.len() == subject.contract.arguments.len()
        && values.parameters.iter().flatten().all(is_closed)
}

fn score(
    pair: Pair<'_, '_>,
    values: &Instantiation,
    pre: &[Instance],
    post: &[Instance],
    kind: Option<Kind>,
) -> Score {
    let Pair { entry, contract, subject, .. } = pair;
    let wanted: FxHashSet<Term> = subject.wanted.iter().map(|&(term, _)| term).collect();
    let mut score = Score { parameters: entry.parameters().len() as u32, ..Score::default() };
    let mut uses = vec![0_u32; entry.parameters().len()];
    for (instances, targets, is_post) in [(pre, &subject.assumed, false), (post, &wanted, true)] {
        let mut explained = FxHashMap::<Term, u32>::default();
        for Instance { original, parts } in instances {
            let Some(&(target, _)) = parts.iter().find(|(term, _)| targets.contains(term)) else {
                score.cost += parts.len() as u32;
                continue;
            };
            let best = explained.entry(target).or_default();
            *best = own_operators(original).max(*best);
            score.explains_post |= is_post && is_telling(original);
            for node in original.nodes() {
                if let Head::Unknown(index) = node.head {
                    uses[index as usize] += 1;
                }
            }
        }
        score.explained += explained.values().sum::<u32>();
    }
    for (value, uses) in values.parameters.iter().zip(uses) {
        let size = value.as_ref().map_or(0, |value| own_operators(function_body(value)));
        if value.as_ref().is_some_and(|value| !function_body(value).is(Builtin::True)) {
            score.shared += size * uses.saturating_sub(1);
        }
    }
    score.cost += values.values().map(own_operators).sum::<u32>();
    score.cost += values.parameters.iter().flatten().map(mentions_of_locals).sum::<u32>();
    score.open_inputs = values.arguments.iter().filter(|value| value.is_none()).count() as u32;
    score.renamed = renamed(contract, subject.contract, values);
    let is_copy = kind == Some(Kind::Exact) && entry.parameters().is_empty();
    score.is_vacuous = !score.explains_post && score.shared == 0 && !is_copy;
    score
}

fn function_body(value: &Expr) -> &Expr {
    match &value.head {
        Head::Bind(binder) if binder.kind == specmatch_engine::BinderKind::Lambda => &value.args[0],
        _ => value,
    }
}

fn mentions_of_locals(value: &Expr) -> u32 {
    value.nodes().filter(|node| matches!(node.head, Head::Local(_))).count() as u32
}

fn renamed(contract: &Contract, query: &Contract, values: &Instantiation) -> u32 {
    let pairs = contract.arguments.iter().zip(&values.arguments);
    pairs
        .filter(|(argument, value)| {
            local(value).is_none_or(|index| query.arguments[index].name != argument.name)
        })
        .count() as u32
}
