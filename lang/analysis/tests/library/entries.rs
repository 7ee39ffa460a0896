//! A lemma holds, a component has outputs for all inputs that it allows, and a body meets its
//! contract whatever its needs return. Each hypothesis must be met at some time.

use std::borrow::Cow;
use std::sync::Arc;

use fastrand::Rng;
use rayon::prelude::*;
use specmatch_analysis::{Snapshot, Workspace};
use specmatch_engine::{Builtin, Expr, Head, Symbol};
use specmatch_retrieval::{Contract, Entry};

use crate::evaluate::{Definitions, Evaluator, Frame, definitions};
use crate::sample::{Extent, every};
use crate::value::{Gap, Outcome, Value};

const LEMMA_TRIALS: u64 = 300;
const COMPONENT_TRIALS: u64 = 100;
/// How often each hypothesis must come out true.
const MIN_WITNESSES: usize = 3;

/// `SPECMATCH_ROUNDS=100` makes a longer run.
fn rounds() -> u64 {
    std::env::var("SPECMATCH_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

/// Outputs that meet the postcondition, after the inputs in `values`.
fn outputs(
    evaluator: &Evaluator,
    contract: &Contract,
    values: &[Option<Value>],
) -> Option<Vec<Value>> {
    let parts = values.iter().flatten().flat_map(Value::parts);
    let in_sight = parts.filter_map(|part| if let Value::Int(n) = part { Some(*n) } else { None });
    let in_sight = Vec::from_iter(in_sight.collect::<std::collections::BTreeSet<_>>());
    let wider = [
        Extent { elements: &in_sight, length: 4, ..Extent::SMALL },
        Extent { magnitude: 12, length: 6, ..Extent::SMALL },
        Extent { elements: &[0, 1, 2, 3, 4, 5, 6], ..Extent::SMALL },
    ];
    let conjuncts: Vec<&Expr> = contract.post_conjuncts().collect();
    let search = |extent| solve(evaluator, contract, &conjuncts, values.to_vec(), extent);
    [Extent::SMALL].into_iter().chain(wider).find_map(search)
}

fn solve(
    evaluator: &Evaluator,
    contract: &Contract,
    conjuncts: &[&Expr],
    values: Vec<Option<Value>>,
    extent: Extent<'_>,
) -> Option<Vec<Value>> {
    let unset = |node: &Expr| match node.head {
        Head::Local(index) => values[index as usize].is_none().then_some(index as usize),
        _ => None,
    };
    let is_ready = |expr: &Expr| expr.nodes().all(|node| unset(node).is_none());
    let (ready, waiting): (Vec<&Expr>, Vec<&Expr>) = conjuncts.iter().partition(|it| is_ready(it));
    let mut frame =
        Frame::new(values.iter().map(|it| it.clone().unwrap_or(Value::Int(0))).collect());
    if ready.iter().any(|conjunct| evaluator.holds(conjunct, &mut frame) != Ok(true)) {
        return None;
    }
    let Some(first_unset) = values.iter().position(Option::is_none) else {
        return Some(frame.locals);
    };
    let mut equations = waiting.iter().filter(|it| it.is(Builtin::Equal) && is_ready(&it.args[1]));
    let (position, candidates) =
        match equations.find_map(|it| Some((unset(&it.args[0])?, &it.args[1]))) {
            Some((position, value)) => (position, vec![evaluator.value(value, &mut frame).ok()?]),
            None => (first_unset, every(&contract.arguments[first_unset].ty, extent)),
        };
    candidates.into_iter().find_map(|candidate| {
        let mut values = values.clone();
        values[position] = Some(candidate);
        solve(evaluator, contract, &waiting, values, extent)
    })
}

/// Runs a need or a component on inputs: by its body, or else by a search for outputs.
fn run(
    evaluator: &Evaluator,
    contract: &Contract,
    body: Option<&Expr>,
    inputs: &[Value],
) -> Outcome {
    let mut inputs = inputs.iter().cloned();
    let slot =
        |argument: &specmatch_retrieval::Argument| argument.is_input().then(|| inputs.next())?;
    let values: Vec<Option<Value>> = contract.arguments.iter().map(slot).collect();
    let mut frame =
        Frame::new(values.iter().map(|it| it.clone().unwrap_or(Value::Int(0))).collect());
    if evaluator.holds(&Expr::conjunction(contract.pre.clone()), &mut frame) != Ok(true) {
        return Err(Gap::Misused(format!("a precondition fails on {values:?}")));
    }
    let output = values.iter().position(Option::is_none).expect("it has an output");
    let Some(body) = body else {
        return Ok(outputs(evaluator, contract, &values)
            .ok_or(Gap::Infeasible)?
            .swap_remove(output));
    };
    frame.locals[output] = evaluator.value(body, &mut frame)?;
    match evaluator.holds(&Expr::conjunction(contract.post.clone()), &mut frame) {
        Ok(true) => Ok(frame.locals.swap_remove(output)),
        _ => Err(Gap::Misused(format!("the body breaks the postcondition: {:?}", frame.locals))),
    }
}

/// Inputs at random. Some repeat an earlier one, perhaps shuffled, so that equations get to hold.
fn inputs(evaluator: &Evaluator, contract: &Contract, is_lemma: bool, rng: &mut Rng) -> Vec<Value> {
    let mut values: Vec<Value> = Vec::new();
    let inputs: Vec<_> = contract.arguments.iter().filter(|argument| argument.is_input()).collect();
    for argument in &inputs {
        let earlier = inputs.iter().zip(&values).rev().find(|(other, _)| other.ty == argument.ty);
        let mut value = match earlier.filter(|_| rng.u8(..4) == 0) {
            Some((_, value)) => value.clone(),
            None => evaluator.random(&argument.ty, is_lemma, rng),
        };
        if let (Value::Seq(elements), 0) = (&mut value, rng.u8(..3)) {
            rng.shuffle(elements);
        }
        values.push(value);
    }
    values
}

/// Each hypothesis in a lemma's conclusion, with those that lead to it.
fn hypotheses(outer: &Expr, formula: &Expr) -> Vec<Expr> {
    let within = |part: &Expr| match &part.args[..] {
        [premise, conclusion] if part.is(Builtin::Implies) => {
            hypotheses(&Expr::conjunction([outer.clone(), premise.clone()]), conclusion)
        }
        _ => Vec::new(),
    };
    [outer.clone()].into_iter().chain(formula.conjuncts().into_iter().flat_map(within)).collect()
}

fn check(entry: &Entry, definitions: &Definitions) -> Result<(), String> {
    let members = |evaluator: &Evaluator, symbol: &Symbol, inputs: &[Value]| {
        let mut needs = entry.template.iter().flat_map(|template| &template.needs);
        match needs.find(|need| need.symbol == *symbol) {
            Some(need) => Some(run(evaluator, &need.contract, None, inputs)),
            None if symbol.module().contains('#') => {
                Some(run(evaluator, &entry.contract, entry.body.as_ref(), inputs))
            }
            None => None,
        }
    };
    let contract = &entry.contract;
    let is_lemma = contract.arguments.iter().all(|argument| argument.is_input());
    let [pre, post] = [&contract.pre, &contract.post].map(|it| Expr::conjunction(it.clone()));
    let given = Expr::conjunction(entry.template.iter().flat_map(|own| own.given.clone()));
    let hypotheses = if is_lemma { hypotheses(&pre, &post) } else { vec![pre.clone()] };
    let mut witnesses = vec![0; hypotheses.len()];
    let trials = rounds() * if is_lemma { LEMMA_TRIALS } else { COMPONENT_TRIALS };
    for seed in 0..trials {
        let evaluator = Evaluator::new(definitions, seed, &members);
        let inputs = inputs(&evaluator, contract, is_lemma, &mut Rng::with_seed(seed));
        // In every entry of the library the inputs come first.
        let mut frame = Frame::new(inputs.clone());
        if evaluator.holds(&pre, &mut frame) == Ok(false)
            || evaluator.holds(&given, &mut Frame::default()) == Ok(false)
        {
            continue;
        }
        let outcome = match is_lemma {
            true => evaluator
                .value(&Expr::formula(Builtin::Implies, [pre.clone(), post.clone()]), &mut frame),
            false => {
                run(&evaluator, contract, entry.body.as_ref(), &inputs).map(|_| Value::Bool(true))
            }
        };
        match outcome {
            Ok(Value::Bool(true)) => {}
            Err(Gap::Infeasible) if entry.body.is_some() => continue,
            other => return Err(format!("{other:?} on {inputs:?}, with seed {seed}")),
        }
        for (count, hypothesis) in witnesses.iter_mut().zip(&hypotheses) {
            *count += usize::from(evaluator.holds(hypothesis, &mut frame) == Ok(true));
        }
    }
    let is_tested = witnesses.iter().all(|&count| count >= MIN_WITNESSES);
    if is_tested { Ok(()) } else { Err(format!("its hypotheses held only {witnesses:?} times")) }
}

fn failures<'a>(snapshot: &Snapshot, entries: impl Iterator<Item = &'a Arc<Entry>>) -> Vec<String> {
    let (definitions, entries) = (definitions(snapshot), entries.collect::<Vec<_>>());
    let failure = |entry: &&Arc<Entry>| {
        let with = |contract: Cow<Contract>| Entry {
            contract: contract.into_owned(),
            ..Entry::clone(entry)
        };
        let reason = entry.contracts().find_map(|own| check(&with(own), &definitions).err())?;
        Some(format!("{}: {reason}", entry.name))
    };
    entries.par_iter().filter_map(failure).collect()
}

#[test]
fn every_entry_holds_on_small_values() {
    let snapshot = Workspace::new().snapshot();
    assert_eq!(failures(&snapshot, snapshot.library().entries()).join("\n"), "");
}

#[test]
fn false_entries_are_caught() {
    let text = "
        lemma too_strong<T>: forall s: Seq<T>, t: Seq<T> :: rev(s ++ t) = rev(s) ++ rev(t)
        lemma unguarded: forall n: Int, d: Int :: n = n / d * d + n % d
        lemma vacuous: forall n: Int :: n < n ==> n = 7
        component impossible<T>(in s: Set<T>, out x: T) post x in s
        component lax<T>(in s: Set<T>, out x: T) pre s != {} else card(s) >= 0 post x in s
        template WrongBody<T> {
          param Post(Seq<T>, T): Bool
          component whole(in s: Seq<T>, out r: T) post Post(s, r) body part(tail(s))
          needs part(in s: Seq<T>, out r: T) post Post(s, r)
        }";
    let mut workspace = Workspace::new();
    workspace.set_file("false", text);
    let snapshot = workspace.snapshot();
    assert_eq!(failures(&snapshot, snapshot.file("false").unwrap().entries().iter()).len(), 6);
}

#[test]
fn the_prelude_obeys_the_laws_that_it_declares() {
    let snapshot = Workspace::new().snapshot();
    let definitions = definitions(&snapshot);
    let clauses = snapshot.library().entries().flat_map(|entry| entry.contract.clauses());
    let uses = clauses.flat_map(Expr::nodes).filter_map(|node| match &node.head {
        Head::Op(symbol) if symbol.laws() != Default::default() => Some((symbol, &node.args[0].ty)),
        _ => None,
    });
    let operators: rustc_hash::FxHashMap<_, _> = uses.collect();
    let prelude = snapshot.prelude().text();
    assert_eq!(
        operators.len(),
        prelude.matches("[assoc").count() + prelude.matches("[comm").count()
    );
    let (evaluator, mut rng) =
        (Evaluator::new(&definitions, 0, &|_, _, _| None), Rng::with_seed(1));
    for (symbol, ty) in operators {
        let call =
            |x: &Value, y: &Value| evaluator.call(symbol, vec![x.clone(), y.clone()]).unwrap();
        for _ in 0..LEMMA_TRIALS {
            let [x, y, z] = [(); 3].map(|()| evaluator.random(ty, true, &mut rng));
            assert!(!symbol.laws().comm || call(&x, &y) == call(&y, &x), "{symbol:?}");
            let regroups = || call(&call(&x, &y), &z) == call(&x, &call(&y, &z));
            assert!(!symbol.laws().assoc || regroups(), "{symbol:?}");
        }
    }
}

#[test]
fn every_entry_checks_and_is_documented() {
    let snapshot = Workspace::new().snapshot();
    for file in snapshot.files() {
        let place = |range: std::ops::Range<usize>| file.text()[..range.start].lines().count();
        let faults: Vec<_> =
            file.diagnostics().map(|own| (place(own.range), own.message)).collect();
        assert_eq!(faults, [], "{}", file.key());
    }
    for entry in snapshot.library().entries() {
        let shared = entry.template.as_ref().map_or("", |template| &template.doc);
        assert_ne!(format!("{}{shared}", entry.doc), "", "{}", entry.name);
        assert_eq!(snapshot.citation(entry, snapshot.prelude()).as_deref(), Some(&*entry.name));
    }
}
