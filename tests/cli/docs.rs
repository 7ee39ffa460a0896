//! Runs the examples of the README and the manual.
//!
//! Each page has a folder of its own, with a copy of `examples`. In the order of the page:
//! - an `spm` block must check without errors; `spm NAME` also becomes the file of that name;
//! - a `diff NAME` block edits that file;
//! - a `console` block holds `$ specmatch` commands with their output, where `...` skips lines;
//!   one marked `console external` needs other programs, and runs with the `external-tools` feature.

use std::path::Path;

use crate::sandbox::{Sandbox, files_in, repository};

/// Splits as a shell would, for plain words and quoted ones.
fn words(line: &str) -> Vec<String> {
    let (mut words, mut quote) = (vec![String::new()], None);
    for c in line.chars() {
        match (quote, c) {
            (None, ' ') => words.push(String::new()),
            (None, '\'' | '"') => quote = Some(c),
            (Some(open), _) if open == c => quote = None,
            _ => words.last_mut().unwrap().push(c),
        }
    }
    words
}

fn agrees(expected: &[&str], actual: &[&str]) -> bool {
    match expected.split_first() {
        None => actual.is_empty(),
        Some((line, rest)) if line.trim() == "..." => {
            (0..=actual.len()).any(|skipped| agrees(rest, &actual[skipped..]))
        }
        Some((line, rest)) => {
            actual.first().is_some_and(|own| own.trim_end() == line.trim_end())
                && agrees(rest, &actual[1..])
        }
    }
}

fn console(sandbox: &Sandbox, block: &str) -> Result<(), String> {
    for example in format!("\n{block}").split("\n$ ").skip(1) {
        let (line, expected) = example.split_once('\n').unwrap_or((example, ""));
        let words = words(line.strip_prefix("specmatch ").ok_or(format!("cannot run `{line}`"))?);
        // One file for both streams keeps their order, as a terminal does.
        let log = std::fs::File::create(sandbox.path(".output")).unwrap();
        let mut command = sandbox.command(&words.iter().map(String::as_str).collect::<Vec<_>>());
        command.stdout(log.try_clone().unwrap()).stderr(log).status().unwrap();
        let actual = sandbox.read(".output").replace('\\', "/");
        let expected = expected.replace('\\', "/");
        let [wanted, got] =
            [&expected, &actual].map(|it| it.trim_end().lines().collect::<Vec<_>>());
        if !agrees(&wanted, &got) {
            return Err(format!("`{line}` printed:\n{actual}"));
        }
    }
    Ok(())
}

fn edit(sandbox: &Sandbox, name: &str, diff: &str) -> Result<(), String> {
    let side = |other: char| -> String {
        let kept = diff.lines().filter(|line| !line.starts_with(other));
        kept.map(|line| format!("{}\n", line.get(1..).unwrap_or_default())).collect()
    };
    let (text, old) = (sandbox.read(name), side('+'));
    if text.matches(&old).count() != 1 {
        return Err(format!("this diff does not fit {name}:\n{diff}\n{text}"));
    }
    sandbox.write(name, text.replace(&old, &side('-')));
    Ok(())
}

fn check(sandbox: &Sandbox, name: &str, text: &str) -> Result<(), String> {
    sandbox.write(name, text);
    let run = sandbox.run(&["check", name]);
    if run.status == 0 { Ok(()) } else { Err(run.err) }
}

fn failures(page: &Path) -> Vec<String> {
    let sandbox = Sandbox::with(&[]);
    for example in std::fs::read_dir(repository().join("examples")).unwrap().map(Result::unwrap) {
        let name = format!("examples/{}", example.file_name().display());
        sandbox.write(&name, std::fs::read(example.path()).unwrap());
    }
    let text = std::fs::read_to_string(page).unwrap().replace("\r\n", "\n");
    let run = |block: &str| {
        let (info, body) = block.split_once('\n').unwrap_or((block, ""));
        let body = format!("{body}\n");
        match info.split_once(' ').unwrap_or((info, "")) {
            ("spm", "") => check(&sandbox, ".block/example.spm", &body),
            ("spm", name) => check(&sandbox, name, &body),
            ("diff", name) if !name.is_empty() => edit(&sandbox, name, &body),
            ("console", "") => console(&sandbox, &body),
            ("console", "external") if cfg!(feature = "external-tools") => console(&sandbox, &body),
            _ => Ok(()),
        }
    };
    let blocks = text.split("\n```").skip(1).step_by(2);
    let place = |reason| format!("{}: {reason}", page.display());
    blocks
        .filter_map(|block| run(block).err())
        .chain(broken_links(page, &text))
        .map(place)
        .collect()
}

fn broken_links(page: &Path, text: &str) -> Vec<String> {
    let prose = text.split("\n```").step_by(2).flat_map(|part| part.split('`').step_by(2));
    let targets = prose.flat_map(|part| part.split("](").skip(1));
    let paths = targets.filter_map(|rest| rest.split([')', '#']).next());
    let is_broken = |path: &&str| !path.contains("://") && !page.with_file_name(path).exists();
    paths.filter(is_broken).map(|path| format!("the link to {path} leads nowhere")).collect()
}

#[test]
fn the_examples_in_the_manual_are_true() {
    let pages = files_in("docs", "md").into_iter().chain([repository().join("README.md")]);
    let failures: Vec<String> = pages.flat_map(|page| failures(&page)).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn a_wrong_example_is_noticed() {
    let page = "Text [here](nowhere.md).\n```spm\ntype\n```\n```console\n$ specmatch --version\nnone\n```\n";
    let sandbox = Sandbox::with(&[("page.md", page)]);
    assert_eq!(failures(&sandbox.path("page.md")).len(), 3);
}

#[test]
fn the_example_files_check_and_are_formatted() {
    let [examples, library, starter] =
        ["examples", "lang/analysis/library", "server/starter"].map(|it| repository().join(it));
    let [examples, library, starter] =
        [&examples, &library, &starter].map(|it| it.to_str().unwrap());
    let sandbox = Sandbox::with(&[]);
    for path in files_in("examples", "spm") {
        sandbox.run(&["check", path.to_str().unwrap()]).ok();
    }
    sandbox.run(&["fmt", "--check", examples, library, starter]).ok();
}
