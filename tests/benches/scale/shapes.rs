//! The libraries that are measured.

use fastrand::Rng;

use crate::library::{post, query, signature, template};

/// The key of the file with the specs.
pub(crate) const QUERIES: &str = "queries";
const FILES: usize = 1_000;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    OneFile,
    ManyFiles,
    /// A third of the templates have parameters that take arguments.
    HigherOrder,
}

impl Shape {
    pub(crate) const ALL: [Shape; 3] = [Shape::OneFile, Shape::ManyFiles, Shape::HigherOrder];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Shape::OneFile => "one file",
            Shape::ManyFiles => "1,000 files",
            Shape::HigherOrder => "higher-order",
        }
    }

    /// A million templates are more than one file may hold.
    pub(crate) fn largest(self) -> usize {
        if self == Shape::ManyFiles { 1_000_000 } else { 100_000 }
    }

    /// Keys and texts: `size` templates, and 1,000 specs.
    pub(crate) fn files(self, size: usize) -> Vec<(String, String)> {
        let mut random = Rng::with_seed(1);
        let count = if self == Shape::ManyFiles { FILES } else { 1 };
        let mut parts = vec![String::from("import signature\n"); count];
        // Only the first are kept for the specs, so that they do not count as the library's memory.
        let mut posts = Vec::new();
        for number in 0..size {
            let post = post(&mut random);
            parts[number * count / size] += &match self == Shape::HigherOrder && number % 3 == 0 {
                true => generalised(number, &post),
                false => template(number, &post),
            };
            posts.extend((number < 1_000).then_some(post));
        }
        let mut specs = String::from("import signature\n");
        for number in 0..1_000 {
            let post = query(number, &posts, &mut random).join(" && ");
            specs += &format!("spec q{number}(in x: T, out r: T)\n  post {post}\n");
        }
        let parts = parts.into_iter().enumerate().map(|(at, text)| (format!("part{at}"), text));
        parts.chain([("signature".into(), signature()), (QUERIES.into(), specs)]).collect()
    }
}

/// A template of which the plain one is an instance, in one of three ways in turn.
fn generalised(number: usize, post: &[String]) -> String {
    let (mut post, mut pre) = (post.to_vec(), "");
    let parameter = match number / 3 % 3 {
        // A function in place of an argument.
        0 => {
            post[0] = format!("{}, F(x, r))", post[0].split_once(',').unwrap().0);
            "F(T, T): T"
        }
        // An invariant.
        1 => {
            post.push("P(r)".into());
            pre = "pre P(x) ";
            "P(T): Bool"
        }
        // A relation in place of a conjunct, which makes the template fit every spec.
        _ => {
            post[0] = "Q(x, r)".into();
            "Q(T, T): Bool"
        }
    };
    let text = template(number, &post).replace("post ", &format!("{pre}post "));
    text.replace("param K", &format!("param {parameter}\n  param K"))
}
