//! A large library, and a long file that uses it.

use fastrand::Rng;

use crate::library::{post, query, signature, template};

const TEMPLATES_PER_FILE: usize = 100;
const LINES: usize = 10_000;

pub(crate) struct Workload {
    /// Names and texts.
    pub(crate) library: Vec<(String, String)>,
    pub(crate) document: String,
}

impl Workload {
    /// Half of the document's specs are reordered instances of a template.
    pub(crate) fn new(templates: usize) -> Workload {
        let mut random = Rng::with_seed(1);
        let posts: Vec<_> = (0..templates).map(|_| post(&mut random)).collect();
        let mut library = vec![("signature.spm".to_string(), signature())];
        for (file, posts) in posts.chunks(TEMPLATES_PER_FILE).enumerate() {
            let mut text = String::from("import signature\n");
            let numbered = (file * TEMPLATES_PER_FILE..).zip(posts);
            text.extend(numbered.map(|(number, post)| template(number, post)));
            library.push((format!("library/part{file}.spm"), text));
        }
        // Four lines each: in every ten, eight specs, a component and a definition.
        let mut document = String::from("import signature\n");
        for n in 0..LINES / 4 {
            let post = query(n, &posts, &mut random).join(" && ");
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
