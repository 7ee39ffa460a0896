//! A large library of random templates, and specs to look up in it.

use fastrand::Rng;

pub(crate) const CONSTANTS: usize = 20;
pub(crate) const FUNCTIONS: usize = 40;
pub(crate) const PREDICATES: usize = 60;

/// The declarations that all templates and specs use.
pub(crate) fn signature() -> String {
    let mut text = String::from("type T\nop link(T, T): Bool\n");
    let kinds =
        [("c", CONSTANTS, ": T"), ("u", FUNCTIONS, "(T): T"), ("p", PREDICATES, "(T, T): Bool")];
    for (prefix, count, ty) in kinds {
        text.extend((0..count).map(|n| format!("op {prefix}{n}{ty}\n")));
    }
    text
}

/// A few operators are much more common than the others, as in real libraries.
fn skewed(random: &mut Rng, count: usize) -> usize {
    (count as f64 * random.f64().powi(2)) as usize
}

fn value(random: &mut Rng, depth: usize) -> String {
    if depth > 0 && random.f64() >= 0.3 {
        return format!("u{}({})", skewed(random, FUNCTIONS), value(random, depth - 1));
    }
    let constant = format!("c{}", random.usize(..CONSTANTS));
    ["x", "r", "K", &constant][random.usize(..4)].into()
}

/// The conjuncts of a postcondition, over the input `x`, the output `r` and the parameter `K`.
pub(crate) fn post(random: &mut Rng) -> Vec<String> {
    let count = random.usize(2..=5);
    let conjunct =
        |_| format!("p{}({}, {})", skewed(random, PREDICATES), value(random, 2), value(random, 2));
    (0..count).map(conjunct).chain(["link(x, r)".into()]).collect()
}

pub(crate) fn template(number: usize, post: &[String]) -> String {
    let component = format!("component run(in x: T, out r: T)\n    post {}", post.join(" && "));
    format!("template L{number} {{\n  param K: T\n  {component}\n}}\n")
}

/// The conjuncts of a spec. With an odd number, it is a reordered instance of one of `posts`.
pub(crate) fn query(number: usize, posts: &[Vec<String>], random: &mut Rng) -> Vec<String> {
    let mut post = match number % 2 {
        0 => post(random),
        _ => posts[random.usize(..posts.len())].clone(),
    };
    random.shuffle(&mut post);
    let value = format!("u{}(c{})", random.usize(..FUNCTIONS), random.usize(..CONSTANTS));
    post.iter().map(|conjunct| conjunct.replace('K', &value)).collect()
}
