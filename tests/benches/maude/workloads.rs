//! The same jobs, written for specmatch and for Maude.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::library::{self, CONSTANTS, FUNCTIONS, PREDICATES};

const SETTINGS: &str = "set show timing off .\nset show command off .\n";

pub(crate) struct Workload {
    pub(crate) name: &'static str,
    pub(crate) job: Job,
    pub(crate) spm: String,
    pub(crate) maude: String,
}

#[derive(Clone, Copy)]
pub(crate) enum Job {
    /// Every solution of one AC problem.
    Solve,
    /// The exact matches of many specs.
    Find,
}

pub(crate) fn all(seed: u64) -> [Workload; 4] {
    let random = || Rng::with_seed(seed);
    [split(), join(&mut random()), cycles(&mut random()), retrieval(&mut random())]
}

/// A balanced tree of a binary operator, so that its depth stays small.
fn nest(operator: &str, operands: &[String]) -> String {
    match operands.split_at(operands.len() / 2) {
        ([], only) => only[0].clone(),
        (left, right) => format!("{operator}({}, {})", nest(operator, left), nest(operator, right)),
    }
}

fn names(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|number| format!("{prefix}{number}")).collect()
}

fn problem(name: &'static str, constants: usize, pattern: &[&str], subject: &[String]) -> Workload {
    let pattern = nest("f", &pattern.iter().map(|part| part.to_string()).collect::<Vec<_>>());
    let (constants, subject) = (names("c", constants), nest("f", subject));
    let mut spm = String::from("type T\nop f(T, T): T [assoc, comm]\n");
    spm += "op e(T, T): T\nop g(T): T\nop h(T): T\n";
    spm.extend(constants.iter().map(|constant| format!("op {constant}: T\n")));
    spm += &format!("match work {{ {pattern} against {subject} }}\n");
    let maude = format!(
        "{SETTINGS}fmod WORK is sort T . op f : T T -> T [assoc comm] . op e : T T -> T .
         ops g h : T -> T . ops {} : -> T . vars X Y Z U V R : T . endfm
         match {} <=? {subject} .\nquit .\n",
        constants.join(" "),
        pattern.replace('?', "")
    );
    Workload { name, job: Job::Solve, spm, maude }
}

/// Bound by output: the ways to deal 11 constants to three unknowns.
fn split() -> Workload {
    problem("split", 11, &["?X", "?Y", "?Z"], &names("c", 11))
}

/// Bound by width: the one constant that 4,000 arguments hold under both `g` and `h`.
fn join(random: &mut Rng) -> Workload {
    let under = |operator: &'static str| move |constant| format!("{operator}(c{constant})");
    let mut subject: Vec<_> =
        (0..2000).map(under("g")).chain((1999..3999).map(under("h"))).collect();
    random.shuffle(&mut subject);
    problem("join", 3999, &["g(?X)", "h(?X)", "?R"], &subject)
}

/// Bound by search: the one five-cycle of a layered graph with 900 edges.
fn cycles(random: &mut Rng) -> Workload {
    let mut edges = BTreeSet::new();
    while edges.len() < 895 {
        let layer = 20 * random.usize(..10);
        edges.insert((layer + random.usize(..20), layer + 20 + random.usize(..20)));
    }
    edges.extend((0..5).map(|step| (220 + step, 220 + (step + 1) % 5)));
    let subject: Vec<_> = edges.iter().map(|(from, to)| format!("e(c{from}, c{to})")).collect();
    let pattern = ["e(?X, ?Y)", "e(?Y, ?Z)", "e(?Z, ?U)", "e(?U, ?V)", "e(?V, ?X)", "?R"];
    problem("cycles", 225, &pattern, &subject)
}

/// 1,000 specs against 10,000 templates. For Maude, each template is a rule.
fn retrieval(random: &mut Rng) -> Workload {
    let posts: Vec<_> = (0..10_000).map(|_| library::post(random)).collect();
    let mut spm = library::signature();
    let mut maude = format!(
        "{SETTINGS}mod WORK is protecting NAT . sorts T B S . op and : B B -> B [assoc comm] .
         ops x r {} : -> T . ops {} : T -> T . ops link {} : T T -> B .
         op post : B -> S . op hit : Nat -> S . var K : T .\n",
        names("c", CONSTANTS).join(" "),
        names("u", FUNCTIONS).join(" "),
        names("p", PREDICATES).join(" ")
    );
    for (number, post) in posts.iter().enumerate() {
        spm += &library::template(number, post);
        maude += &format!("rl post({}) => hit({number}) .\n", nest("and", post));
    }
    maude += "endm\n";
    for number in 0..1000 {
        let post = library::query(number, &posts, random);
        spm += &format!("spec q{number}(in x: T, out r: T)\n  post {}\n", post.join(" && "));
        maude += &format!("search post({}) =>1 H:S .\n", nest("and", &post));
    }
    Workload { name: "library", job: Job::Find, spm, maude: maude + "quit .\n" }
}
