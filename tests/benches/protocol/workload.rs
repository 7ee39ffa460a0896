//! A large library, and a long file that uses it.

use std::fmt::Write;

use fastrand::Rng;

const TEMPLATES_PER_FILE: usize = 100;
const LINES: usize = 10_000;

pub(crate) struct Workload {
    /// Names and texts.
    pub(crate) library: Vec<(String, String)>,
    pub(crate) document: String,
}

/// A few operators are much more common than the others, as in real libraries.
fn skewed(random: &mut Rng, count: usize) -> usize {
    (count as f64 * random.f64().powi(2)) as usize
}

fn value(random: &mut Rng, depth: usize) -> String {
    if depth > 0 && random.f64() >= 0.3 {
        return format!("u{}({})", skewed(random, 40), value(random, depth - 1));
    }
    let constant = format!("c{}", random.usize(..20));
    ["x", "r", "K", &constant][random.usize(..4)].into()
}

fn conjuncts(random: &mut Rng) -> Vec<String> {
    let count = random.usize(2..=5);
    let conjunct =
        |_| format!("p{}({}, {})", skewed(random, 60), value(random, 2), value(random, 2));
    (0..count).map(conjunct).chain(["link(x, r)".into()]).collect()
}

fn signature() -> String {
    let mut text = String::from("type T\nop link(T, T): Bool\n");
    for (prefix, count, ty) in [("c", 20, ": T"), ("u", 40, "(T): T"), ("p", 60, "(T, T): Bool")] {
        text.extend((0..count).map(|n| format!("op {prefix}{n}{ty}\n")));
    }
    text
}

impl Workload {
    /// Half of the document's specs are reordered instances of a template.
    pub(crate) fn new(templates: usize) -> Workload {
        let mut random = Rng::with_seed(1);
        let posts: Vec<_> = (0..templates).map(|_| conjuncts(&mut random)).collect();
        let mut library = vec![("signature.spm".to_string(), signature())];
        for (file, posts) in posts.chunks(TEMPLATES_PER_FILE).enumerate() {
            let mut text = String::from("import signature\n");
            for (n, post) in (file * TEMPLATES_PER_FILE..).zip(posts) {
                let component =
                    format!("component run(in x: T, out r: T)\n    post {}", post.join(" && "));
                writeln!(text, "template L{n} {{\n  param K: T\n  {component}\n}}").unwrap();
            }
            library.push((format!("library/part{file}.spm"), text));
        }
        // Four lines each: in every ten, eight specs, a component and a definition.
        let mut document = String::from("import signature\n");
        for n in 0..LINES / 4 {
            let mut post = match n % 2 {
                0 => posts[random.usize(..templates)].clone(),
                _ => conjuncts(&mut random),
            };
            random.shuffle(&mut post);
            let post = post.join(" && ").replace('K', &format!("u{}(c1)", random.usize(..40)));
            let (block, contract) = (n / 10, "(in x: T, out r: T)\n  pre ");
            document += &match n % 10 {
                0 => format!(
                    "\n/// A condition.\ndef ready{block}(x: T): Bool =\n  p0(x, c{})\n",
                    block % 20
                ),
                1 => format!("\ncomponent own{n}{contract} ready{block}(x)\n  post {post}\n"),
                _ => format!("\nspec q{n}{contract} ready{block}(x)\n  post {post}\n"),
            };
        }
        Workload { library, document }
    }
}
