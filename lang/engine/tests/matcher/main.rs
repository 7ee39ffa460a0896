//! The second-order matcher against its definition, and on problems too wide for the definition.

mod random;
mod reference;
mod wide;

use std::collections::BTreeSet;

use random::{Generator, linear, with_type_unknowns};
use reference::{Answer, canonical};
use specmatch_engine::{Laws, Limits, Problem, Stop, Type, TypeHead, solve};

fn answers(problem: &Problem, steps: u64) -> (Vec<Answer>, Result<(), Stop>) {
    let mut answers = Vec::new();
    let end = solve(problem, Limits::steps(steps), |mut solution| {
        answers.push(solution.values().iter().map(|value| value.as_ref().map(canonical)).collect());
        Ok(())
    });
    (answers, end)
}

/// `SPECMATCH_ROUNDS` asks for a longer run.
fn compare(make: impl Fn(u64) -> Problem) {
    let rounds = std::env::var("SPECMATCH_ROUNDS").map_or(400, |text| text.parse().unwrap());
    let mut with_several = 0;
    for seed in 0..rounds {
        let problem = make(seed);
        let size: usize =
            problem.equations.iter().map(|(_, subject)| subject.nodes().count()).sum();
        let Some(expected) = (size <= 16).then(|| reference::solutions(&problem, 3000)).flatten()
        else {
            continue;
        };
        let (found, end) = answers(&problem, 10_000_000);
        let shown: Vec<_> =
            problem.equations.iter().map(|(p, s)| (canonical(p), canonical(s))).collect();
        assert_eq!(end, Ok(()), "seed {seed}: {shown:#?}");
        assert_eq!(
            found.iter().cloned().collect::<BTreeSet<_>>(),
            expected,
            "seed {seed}: {shown:#?}"
        );
        assert_eq!(found.len(), expected.len(), "seed {seed} repeats a solution: {shown:#?}");
        with_several += u64::from(found.len() > 1);
    }
    assert!(with_several > rounds / 20, "only {with_several} problems had several solutions");
}

const MIXED: [Laws; 5] = [Laws::AC, Laws::AC, Laws::A, Laws::C, Laws::FREE];

#[test]
fn agrees_with_the_definition_under_each_law() {
    for laws in [Laws::FREE, Laws::A, Laws::C, Laws::AC] {
        compare(|seed| Generator::new(seed, vec![Type::bool()], &[laws]).problem());
    }
}

#[test]
fn agrees_with_the_definition_under_mixed_laws() {
    compare(|seed| Generator::new(seed, vec![Type::bool()], &MIXED).problem());
    compare(|seed| Generator::new(seed, vec![Type::bool()], &[Laws::AC, Laws::AC]).problem());
}

/// Here the matcher keeps no record of its solutions, and relies on never finding one twice.
#[test]
fn agrees_with_the_definition_on_linear_problems() {
    for laws in [&MIXED[..], &[Laws::A]] {
        compare(|seed| linear(Generator::new(seed, vec![Type::bool()], laws).problem(), laws[0]));
    }
}

#[test]
fn agrees_with_the_definition_on_typed_problems() {
    compare(|seed| Generator::new(seed, vec![Type::bool(), Type::int()], &MIXED).problem());
}

#[test]
fn agrees_with_the_definition_where_types_are_unknown() {
    let sets = Type::new(TypeHead::Set, [Type::int()]);
    compare(|seed| {
        let types = vec![Type::bool(), Type::int(), sets.clone()];
        let problem = Generator::new(seed, types.clone(), &MIXED).problem();
        with_type_unknowns(problem, &types[1..])
    });
}
