//! Matching modulo products and modulo distributivity.

use std::collections::BTreeSet;

use fastrand::Rng;
use specmatch_engine::derivation::End;
use specmatch_engine::products::{Family, Problem, Theory, solve};
use specmatch_engine::{Budget, Expr, Head, Laws, Limits, Stop, Type, Variable};

use crate::combinators::Tree::{self, *};
use crate::combinators::{Bellegarde, chain, pair};
use crate::random::op;
use crate::replay::replay;
use crate::{limits, second_order_matches, seeds};

fn name(text: &str) -> Tree {
    Constant(text.into(), vec![])
}

fn problem(unknowns: usize, equations: &[(Tree, Tree)]) -> Problem {
    let equations = equations.iter().map(|(a, b)| (a.term(), b.term())).collect();
    Problem { unknowns: vec!["x".into(); unknowns], equations, ..Problem::default() }
}

fn families(problem: &Problem) -> Vec<Family> {
    solve(problem, false, limits()).collect::<Result<_, _>>().unwrap()
}

fn values(family: &Family) -> Vec<Option<Tree>> {
    family.values.iter().map(|value| value.as_ref().map(Tree::of)).collect()
}

fn random_tree(rng: &mut Rng, size: u32, leaves: &[Tree]) -> Tree {
    if size <= 1 {
        return rng.choice(leaves).unwrap().clone();
    }
    let left = rng.u32(1..size);
    let parts = [random_tree(rng, left, leaves), random_tree(rng, size - left, leaves)];
    let [first, second] = parts;
    if rng.u32(..3) == 0 { pair(first, second) } else { chain([first, second]) }
}

fn ground_leaves(theory: Theory) -> Vec<Tree> {
    let mut leaves = vec![Id, name("a"), name("b"), Quote(name("c").into())];
    leaves.extend([Fst, Snd].into_iter().filter(|_| theory == Theory::Products));
    leaves
}

#[test]
fn the_constructors_give_the_normal_form_of_the_nine_rules() {
    for seed in 0..seeds().end * 5 {
        let tree = random_tree(
            &mut Rng::with_seed(seed),
            9,
            &[Id, Fst, Snd, Fst, Snd, name("a"), Quote(Id.into())],
        );
        assert_eq!(Tree::of(&tree.term()), tree.normal(), "seed {seed}");
    }
}

/// The `index`th selector of a code in which none leads through another, padded at random.
fn path(index: u32, padding: u64) -> Tree {
    let padding = (0..(padding + u64::from(index)) % 3).map(|at| [Fst, Snd][at as usize].clone());
    chain(padding.chain([Fst]).chain((0..index).map(|_| Snd)))
}

/// A function that has `value` at the end of `path`, and is `rest` elsewhere.
fn put(path: &Tree, value: Tree, rest: Tree) -> Tree {
    let half = |projection| chain([projection, rest.clone()]);
    match path.normal() {
        Id => value,
        Fst => pair(value, half(Snd)),
        Snd => pair(half(Fst), value),
        Compose(last, first) => {
            put(&first, put(&last, value, chain([*first.clone(), rest.clone()])), rest)
        }
        other => panic!("{other:?} is not a selector"),
    }
}

/// One member of the family, applied to `tree`.
fn instance(tree: &Tree, family: &Family, padding: u64) -> Tree {
    let recur = |tree: &Tree| instance(tree, family, padding);
    tree.replace(&|variable| match variable {
        Selector(index) => Some(path(*index, padding)),
        Unknown(index) => Some(match family.values.get(*index as usize) {
            Some(Some(value)) => recur(&Tree::of(value)),
            _ => family.selections.iter().fold(name("any"), |rest, (left, right)| {
                match Tree::of(left) {
                    Compose(selector, unknown) if *unknown == *variable => {
                        put(&recur(&selector), recur(&Tree::of(right)), rest).normal()
                    }
                    _ => rest,
                }
            }),
        }),
        _ => None,
    })
}

/// Whether some selectors, of at most three projections, make the family hold of `planted`.
fn contains(family: &Family, planted: &[Tree]) -> bool {
    fn solvable(goals: &[(Tree, Tree)]) -> bool {
        let Some(((left, right), rest)) = goals.split_first() else { return true };
        let (left, right) = (left.normal(), right.normal());
        let under = |variable: &Tree, value: Tree, first: &[(Tree, Tree)]| {
            let set = |tree: &Tree| tree.replace(&|it| (it == variable).then(|| value.clone()));
            solvable(&first.iter().chain(rest).map(|(a, b)| (set(a), set(b))).collect::<Vec<_>>())
        };
        let selector = std::cell::OnceCell::new();
        pair(left.clone(), right.clone()).replace(&|it| {
            matches!(it, Selector(_)).then(|| selector.get_or_init(|| it.clone()).clone())
        });
        match (&left, selector.get()) {
            (Unknown(_), _) => under(&left, right, &[]),
            (Pair(a, b), _) => {
                let halves =
                    [(*a.clone(), chain([Fst, right.clone()])), (*b.clone(), chain([Snd, right]))];
                solvable(&[&halves, rest].concat())
            }
            (_, Some(selector)) => (1u32..32).any(|code| {
                let bits =
                    (0..code.ilog2()).map(|bit| [Fst, Snd][(code >> bit & 1) as usize].clone());
                under(selector, chain(bits), &[(left.clone(), right.clone())])
            }),
            _ => left == right && solvable(rest),
        }
    }
    let known = |term| {
        Tree::of(term).replace(&|it| match it {
            Unknown(index) => planted.get(*index as usize).cloned(),
            _ => None,
        })
    };
    let values = family.values.iter().zip(planted);
    let values =
        values.filter_map(|(value, wanted)| Some((known(value.as_ref()?), wanted.clone())));
    let selections = family.selections.iter().map(|(left, right)| (known(right), known(left)));
    solvable(&values.chain(selections).collect::<Vec<_>>())
}

/// Only then may the search have no end.
fn repeats_an_unknown(pattern: &Tree) -> bool {
    let seen = std::cell::RefCell::new(Vec::new());
    pattern.replace(&|it| {
        seen.borrow_mut().extend(matches!(it, Unknown(_)).then(|| it.clone()));
        None
    });
    let seen = seen.into_inner();
    seen.iter().collect::<BTreeSet<_>>().len() < seen.len()
}

fn check_random_problems(theory: Theory, no_pairs: bool) -> BTreeSet<&'static str> {
    let (mut rules, mut planted_cases) = (BTreeSet::new(), 0);
    for seed in 0..seeds().end * 2 {
        let rng = &mut Rng::with_seed(seed);
        let ground = ground_leaves(theory);
        let unknowns = [0, 1, 2, 0, 1, 2, 0, 1].map(Unknown);
        let size = rng.u32(2..6);
        let pattern = random_tree(rng, size, &[&ground[..], &unknowns].concat()).normal();
        let planted = [2, 3, 1].map(|size| random_tree(rng, size, &ground).normal());
        let mut rebuilt = 0;
        let value = |it: &Tree| {
            if let Unknown(at) = it { planted.get(*at as usize).cloned() } else { None }
        };
        let subject = pattern.replace(&value).normal_counting(&mut rebuilt);
        if subject.term().size() > 9 {
            continue;
        }
        let problem =
            Problem { theory, no_pairs, ..problem(3, &[(pattern.clone(), subject.clone())]) };
        let results: Vec<_> = solve(&problem, true, Limits::steps(2_000_000)).take(300).collect();
        let is_complete = results.len() < 300 && results.iter().all(Result::is_ok);
        assert!(is_complete || results.len() == 300 || repeats_an_unknown(&pattern), "seed {seed}");
        let found: Vec<_> = results.into_iter().flatten().collect();
        for family in found.iter().step_by(1 + found.len() / 10) {
            for padding in 0..3 {
                assert_eq!(
                    instance(&pattern, family, padding).normal(),
                    subject,
                    "seed {seed}: {family:?}"
                );
            }
            let simplest = family.simplest(&mut Budget::new(limits())).unwrap();
            let value = |it: &Tree| match it {
                Unknown(index) => simplest[*index as usize].as_ref().map(Tree::of),
                _ => None,
            };
            assert_eq!(pattern.replace(&value).normal(), subject, "seed {seed}: {family:?}");
            let mut checker = Bellegarde { values: unknowns[..3].to_vec(), selected: vec![] };
            replay(&mut checker, problem.equations.clone(), &family.steps, End::Solved);
            let own = values(family)
                .into_iter()
                .zip(&unknowns)
                .map(|(it, own)| it.unwrap_or(own.clone()));
            assert!(own.eq(checker.values), "seed {seed}");
            rules.extend(family.steps.iter().map(|step| step.rule));
            let has_pair = values(family).iter().any(|it| matches!(it, Some(Pair(..))));
            assert!(!no_pairs || !has_pair && family.selections.is_empty(), "seed {seed}");
        }
        let is_allowed = !no_pairs || !planted.iter().any(|it| matches!(it, Pair(..)));
        if rebuilt == 0 && is_allowed && is_complete {
            let is_found = found.iter().any(|family| contains(family, &planted));
            assert!(is_found, "seed {seed}: {planted:?} for {pattern:?}");
            planted_cases += 1;
        }
    }
    assert!(planted_cases > seeds().end / 4, "only {planted_cases} cases had a planted match");
    rules
}

#[test]
fn families_hold_the_planted_match_and_their_instances_normalise_to_the_subject() {
    let rules = check_random_problems(Theory::Products, false);
    assert!(
        ["Select", "Split", "Projection", "Reopen"].iter().all(|it| rules.contains(it)),
        "{rules:?}"
    );
}

#[test]
fn the_pair_constraint_leaves_single_substitutions() {
    assert!(check_random_problems(Theory::Products, true).contains("pair-constraint"));
}

#[test]
fn matching_modulo_distributivity_needs_no_selectors() {
    let rules = check_random_problems(Theory::Distributivity, false);
    assert!(
        !rules.iter().any(|rule| rule.ends_with('3') || rule.starts_with("Reduc")),
        "{rules:?}"
    );
}

#[test]
fn the_halves_of_the_input_can_be_put_back_together() {
    let swap = pair(Snd, Fst);
    let found = families(&problem(1, &[(chain([Unknown(0), swap.clone()]), name("a"))]));
    assert!(found.iter().any(|family| values(family) == [Some(chain([name("a"), swap.clone()]))]));
}

#[test]
fn an_equation_that_makes_an_unknown_a_pair_counts_wherever_it_stands() {
    let undone = (chain([Unknown(0), Unknown(0)]), Id);
    let swaps = (chain([Unknown(0), pair(name("a"), name("b"))]), pair(name("b"), name("a")));
    for equations in [[undone.clone(), swaps.clone()], [swaps, undone]] {
        let found: Vec<_> = families(&problem(1, &equations)).iter().map(values).collect();
        assert_eq!(found, [[Some(pair(Snd, Fst))]]);
    }
}

/// The recursion scheme against `reverse`. The unknowns are p, g, h, i, j and f.
fn reverse() -> Problem {
    let [p, g, h, i, j, f] = [0, 1, 2, 3, 4, 5].map(Unknown);
    let cond = |parts: [Tree; 3]| Constant("Cond".into(), parts.into());
    let nil = Quote(name("nil").into());
    let unit = chain([name("cons"), pair(name("hd"), nil.clone())]);
    let step = chain([name("append"), pair(chain([name("reverse"), name("tl")]), unit)]);
    let scheme = cond([p, g, chain([h, pair(i, chain([f.clone(), j]))])]);
    problem(6, &[(f, name("reverse")), (scheme, cond([name("null"), nil, step]))])
}

#[test]
fn reverse_has_21_families_and_5_under_the_recursion_constraint() {
    for (recursion, count) in [(false, 21), (true, 5)] {
        let problem = Problem { recursion, ..reverse() };
        let (found, (scheme, subject)) = (families(&problem), &problem.equations[1]);
        assert_eq!(found.len(), count);
        for family in found {
            assert_eq!(instance(&Tree::of(scheme), &family, 1).normal(), Tree::of(subject));
        }
    }
}

/// The combinator for a first-order function of `count` arguments.
fn combinator(body: &Expr, count: u32) -> Tree {
    let args = body.args.iter().map(|arg| combinator(arg, count)).reduce(pair);
    match (&body.head, args) {
        (Head::Op(symbol), Some(args)) => chain([name(symbol.name()), args]).normal(),
        (Head::Op(symbol), None) => Quote(name(symbol.name()).into()),
        _ if count == 1 => Id,
        (head, _) => [Fst, Snd][usize::from(*head == Head::Bound(0))].clone(),
    }
}

#[test]
fn constrained_reverse_has_the_three_solutions_of_second_order_matching() {
    let found = families(&Problem { recursion: true, no_pairs: true, ..reverse() });
    let found: BTreeSet<Vec<_>> = found.iter().map(|it| values(it)[..5].to_vec()).collect();

    let (nil, hd) = (Quote(name("nil").into()), name("hd"));
    let unit = |item| chain([name("cons"), pair(item, nil.clone())]);
    let printed = [(Fst, unit(hd.clone())), (unit(chain([hd.clone(), Fst])), Id), (unit(Fst), hd)];
    let printed = printed.map(|(last, i)| {
        let h = chain([name("append"), pair(Snd, last)]);
        [name("null"), nil.clone(), h, i, name("tl")].map(Some).to_vec()
    });
    assert_eq!(found, printed.into());

    let ty = Type::bool();
    let call = |text: &str, args: &[Expr]| op(text, Laws::FREE, args.to_vec(), &ty);
    let ask = |index, args: &[Expr]| Expr::new(Head::Unknown(index), args.to_vec(), ty.clone());
    // The function being defined is a variable here, so no value can mention it.
    let [x, f] = [0, 1].map(|index| [Expr::leaf(Head::Local(index), ty.clone())]);
    let recur = |argument| call("call", &[f[0].clone(), argument]);
    let unit = call("cons", &[call("hd", &x), call("nil", &[])]);
    let step = call("append", &[recur(call("tl", &x)), unit]);
    let scheme = call("if", &[ask(0, &x), ask(1, &x), ask(2, &[ask(3, &x), recur(ask(4, &x))])]);
    let unknown = |count| specmatch_engine::Unknown {
        name: "F".into(),
        arguments: vec![ty.clone(); count],
        result: ty.clone(),
    };
    let typed = specmatch_engine::Problem {
        variables: vec![Variable { name: "x".into(), ty: ty.clone() }; 2],
        unknowns: [1, 1, 2, 1, 1].map(unknown).into(),
        type_unknowns: 0,
        equations: vec![(scheme, call("if", &[call("null", &x), call("nil", &[]), step]))],
    };
    let translate =
        |value: &Option<Expr>| value.as_ref().map(|it| combinator(&it.args[0], it.head.binds()));
    let matches = second_order_matches(&typed, 10);
    assert_eq!(found, matches.iter().map(|it| it.iter().map(translate).collect()).collect());
}

#[test]
fn astronomically_many_families_stop_at_the_budget() {
    let subject = (0..40).fold(name("a"), |it, _| pair(name("b"), it));
    let problem = problem(2, &[(chain([Unknown(0), Unknown(1)]), subject)]);
    let results: Vec<_> = solve(&problem, false, Limits::steps(500_000)).collect();
    assert!(results.len() > 10 && matches!(results.last(), Some(Err(Stop::Budget))));
}

#[test]
fn an_endless_branch_stops_even_without_a_limit_on_steps() {
    let [x, z] = [0, 1].map(Unknown);
    let pattern = chain([x.clone(), pair(z.clone(), chain([x, z]))]);
    let problem = problem(2, &[(pattern, pair(Id, Id))]);
    crate::on_large_stack(move || {
        let last = solve(&problem, false, Limits::steps(u64::MAX)).last();
        assert!(matches!(last, Some(Err(Stop::Budget))));
    });
}
