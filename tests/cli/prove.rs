//! `--prove`, with the real z3 and cvc5.

use crate::sandbox::{Sandbox, each};

const SOLVERS: [&str; 2] = ["z3", "cvc5"];

/// Whether the solver proves each claim, put as the precondition of a component that fits otherwise.
fn proved(solver: &str, claims: &[&str]) -> Vec<bool> {
    let arguments =
        "in a: Int, in b: Int, in s: Set<E>, in t: Set<E>, in q: Seq<E>, in x: E, out r: Int";
    let mut text =
        String::from("type E\nop f(Int): Int\nop assert(Int): Bool\nop join(E, E): E [comm]\n");
    for (number, claim) in claims.iter().enumerate() {
        let post = format!("post mark{number}(a, b, s, t, q, x, r)");
        text += &format!(
            "op mark{number}(Int, Int, Set<E>, Set<E>, Seq<E>, E, Int): Bool
            component c{number}({arguments}) pre {claim} {post}\nspec s{number}({arguments}) {post}\n"
        );
    }
    let args = ["find", "a.spm", "--no-builtin", "--prove", "--solver", solver, "--json"];
    let run = Sandbox::with(&[("a.spm", &text)]).run(&args).ok();
    assert_eq!(run.err, "");
    let specs = run.json()["specs"].take();
    specs
        .as_array()
        .unwrap()
        .iter()
        .map(|spec| each(&spec["matches"], "kind") == ["proved"])
        .collect()
}

#[track_caller]
fn check(claims: &[&str], expected: bool) {
    for solver in SOLVERS {
        let outcomes = claims.iter().zip(proved(solver, claims));
        let wrong: Vec<_> = outcomes.filter(|&(_, outcome)| outcome != expected).collect();
        assert_eq!(wrong, [], "{solver}");
    }
}

#[test]
fn true_claims_are_proved() {
    let claims = [
        "a > 5 ==> a > 0",
        "-7 / 2 = -4 && -7 % 2 = 1 && 7 / -2 = -3",
        "b > 0 ==> a % b < b",
        "x !in {}",
        "s inter t subset s",
        "x in s ==> s != {}",
        "s union {} = s",
        "q != [] ==> len(q) > 0",
        "len(q ++ [x]) > 0",
        "len(q) > 0 ==> q[0] in ran(q)",
        "min(a, b) <= max(a, b)",
        "a = b ==> f(a) = f(b)",
        "assert(a) || !assert(a)",
        "x in {y: E | y = x}",
    ];
    check(&claims, true);
}

#[test]
fn false_claims_are_not() {
    let claims = [
        "false",
        "a > 0 ==> a > 5",
        "-7 / 2 = -3",
        "a / 0 = 0",
        "a % 0 = a",
        "a / b * b = a",
        "a % b < b",
        "a / a = 1",
        "s != {}",
        "exists y: E :: y in s",
        "(forall y: E :: y in s ==> false) ==> false",
        "s subset t || t subset s",
        "(s diff t) union t = s",
        "len(q) > 0",
        "q[0] in ran(q)",
        "q ++ [x] = [x] ++ q",
        "forall y: E :: y = x",
        "exists y: E :: y != x",
        "f(a) = f(b) ==> a = b",
        "join(x, join(x, q[0])) = join(join(x, x), q[0])",
    ];
    check(&claims, false);
}

const STRONGER: &str = "op root(Int, Int): Bool
component sqrt(in n: Int, out r: Int)
  pre  n > 0
  post root(n, r)
spec f(in n: Int, out r: Int)
  pre  n > 5
  post root(n, r)
";

#[test]
fn a_proved_match_is_applied_and_checked_again() {
    let sandbox = Sandbox::with(&[("a.spm", STRONGER)]);
    let kinds = |flags: &[&str]| {
        let found = sandbox.json(&[&["find", "a.spm", "--no-builtin"], flags].concat());
        each(&found["specs"][0]["matches"], "kind").join(" ")
    };
    assert_eq!((kinds(&[]), kinds(&["--prove"])), (String::new(), "proved".into()));
    sandbox.run(&["apply", "a.spm", "--no-builtin", "--prove", "--write"]).ok();
    assert!(sandbox.read("a.spm").ends_with("  by sqrt(n, r) proved\n"));
    sandbox.run(&["check", "a.spm"]).fails(0, "unproved");
    assert_eq!(sandbox.run(&["check", "a.spm", "--prove"]).ok().err, "");
    sandbox.write("a.spm", sandbox.read("a.spm").replace("n > 5", "n > -5"));
    sandbox.run(&["check", "a.spm", "--prove"]).fails(1, "did not prove");
}

#[test]
fn a_program_that_is_no_solver_is_reported() {
    let sandbox = Sandbox::with(&[("a.spm", STRONGER)]);
    sandbox
        .run(&["find", "a.spm", "--prove", "--solver", "true"])
        .fails(0, "does not answer as z3");
}
