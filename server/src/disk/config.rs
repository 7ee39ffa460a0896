//! `specmatch.toml`. It comes with a project, so it can name files to read but nothing to run.

use std::ops::Range;
use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Place, Problem, TextFile, encoding_advice};

pub(crate) const CONFIG_NAME: &str = "specmatch.toml";

const KEYS: [&str; 2] = ["library", "builtin"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Config {
    /// The folder of the file: the root of the project.
    pub(crate) root: PathBuf,
    /// Files and folders that exist.
    pub(crate) library: Vec<PathBuf>,
    pub(crate) builtin: bool,
    /// A setting that has a problem is left at its default.
    pub(crate) problems: Vec<Problem>,
}

impl Config {
    /// The nearest configuration file in or above a file's folder, or a folder. It is relative to
    /// the working folder if `start` is and the file lies within it.
    pub(crate) fn find(start: &Path) -> Option<PathBuf> {
        let absolute = super::identity(start);
        let mut candidates = start.ancestors().take_while(|folder| !folder.ends_with(".."));
        let in_folder = |folder: &Path| Some(folder.join(CONFIG_NAME)).filter(|at| at.is_file());
        let nearest = absolute.ancestors().find_map(in_folder)?;
        let as_given = candidates.find_map(in_folder).filter(|at| super::identity(at) == nearest);
        Some(as_given.unwrap_or(nearest))
    }

    pub(crate) fn read(path: &Path) -> Config {
        match TextFile::read(path) {
            Ok(file) => {
                let mut config = Config::parse(path, &file.text);
                for problem in config.problems.iter_mut().filter(|_| file.is_guessed()) {
                    let place = problem.place.as_ref().and_then(|at| at.text.get(at.range.clone()));
                    problem.message += encoding_advice(place.unwrap_or_default());
                }
                config
            }
            Err(problem) => Config { problems: vec![problem], ..Config::parse(path, "") },
        }
    }

    fn parse(path: &Path, text: &str) -> Config {
        let root = path.parent().unwrap_or(Path::new("")).to_path_buf();
        let config = Config { root, library: vec![], builtin: true, problems: vec![] };
        let mut reader = Reader { path, text, config };
        match DeTable::parse(&with_plain_spaces(text)) {
            Ok(table) => table.get_ref().iter().for_each(|(key, value)| {
                reader.setting(key.get_ref(), key.span(), value);
            }),
            Err(error) => reader.syntax_error(&error),
        }
        let mut config = reader.config;
        config.problems.sort_by_key(|problem| problem.place.as_ref().map(|at| at.range.start));
        config
    }
}

/// Replaces the no-break and zero-width spaces outside strings, keeping every offset.
fn with_plain_spaces(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut quote = None;
    for c in text.chars() {
        match (quote, c) {
            (_, '\n') => quote = None,
            (None, '"' | '\'') => quote = Some(c),
            (Some(open), _) if open == c => quote = None,
            _ => {}
        }
        let is_space =
            c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{feff}');
        if quote.is_none() && is_space && !c.is_ascii() {
            plain.extend(std::iter::repeat_n(' ', c.len_utf8()));
        } else {
            plain.push(c);
        }
    }
    plain
}

struct Reader<'a> {
    path: &'a Path,
    text: &'a str,
    config: Config,
}

impl Reader<'_> {
    fn setting(&mut self, key: &str, key_range: Range<usize>, value: &Spanned<DeValue>) {
        match (key, value.get_ref()) {
            ("library", DeValue::Array(paths)) => paths.iter().for_each(|path| self.library(path)),
            ("library", _) => self.library(value),
            ("builtin", DeValue::Boolean(builtin)) => self.config.builtin = *builtin,
            ("builtin", _) => self.report(value.span(), "expected `true` or `false`".into(), false),
            _ => self.report(key_range, unknown_key(key), true),
        }
    }

    fn library(&mut self, value: &Spanned<DeValue>) {
        let DeValue::String(written) = value.get_ref() else {
            return self.report(value.span(), "expected a path in quotes".into(), false);
        };
        // Backslashes separate folders everywhere, so that a project moves between systems.
        let in_project = || self.config.root.join(written.replace('\\', "/"));
        let path = super::expand_home(written).unwrap_or_else(in_project);
        if path.exists() {
            self.config.library.push(path);
        } else {
            let message = format!("the library `{}` does not exist", path.display());
            self.report(value.span(), message, false);
        }
    }

    fn syntax_error(&mut self, error: &toml::de::Error) {
        let range = error.span().unwrap_or(0..0);
        let line_number = self.text.bytes().take(range.start).filter(|&b| b == b'\n').count();
        let line = self.text.lines().nth(line_number).unwrap_or_default();
        let advice = if line.contains(['“', '”', '‘', '’']) {
            "; write straight quotes (\") for the curly ones"
        } else if line.starts_with("```") {
            "; remove this Markdown fence"
        } else if line.contains('\\') {
            "; write `/` between folders"
        } else {
            ""
        };
        self.report(range, format!("{}{advice}", error.message()), false);
    }

    fn report(&mut self, range: Range<usize>, message: String, is_warning: bool) {
        let place = Some(Place { text: self.text.into(), range });
        self.config.problems.push(Problem { path: self.path.into(), message, place, is_warning });
    }
}

fn unknown_key(key: &str) -> String {
    let lowercase = key.to_lowercase();
    let advice = if let Some(meant) = KEYS.iter().find(|k| strsim::levenshtein(k, &lowercase) <= 3)
    {
        format!("did you mean `{meant}`?")
    } else if ["solver", "prove", "z3", "cvc5", "server"].iter().any(|w| lowercase.contains(w)) {
        "a project cannot choose a program to run; use a flag or your editor's settings".into()
    } else {
        format!("the keys are `{}`", KEYS.join("` and `"))
    };
    format!("unknown key `{key}`: {advice}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn problems(text: &str) -> Vec<String> {
        let config = Config::parse(Path::new(CONFIG_NAME), text);
        config.problems.iter().map(|problem| problem.to_string()).collect()
    }

    #[test]
    fn it_is_found_upwards_and_its_paths_are_relative_to_it() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(folder.path().join("my lib/deep")).unwrap();
        let text = "\u{feff}library\u{a0}= ['my lib']\r\nbuiltin = false\u{200b}";
        std::fs::write(folder.path().join(CONFIG_NAME), text).unwrap();
        let config = Config::read(&Config::find(&folder.path().join("my lib/deep/a.spm")).unwrap());
        assert_eq!(config.problems, []);
        assert_eq!((config.library, config.builtin), (vec![folder.path().join("my lib")], false));
    }

    #[test]
    fn problems_have_their_place() {
        assert_eq!(
            problems("libraries = []\nbuiltin = 'no'\nlibrary = ['nowhere', 3]"),
            [
                "specmatch.toml:1:1: unknown key `libraries`: did you mean `library`?",
                "specmatch.toml:2:11: expected `true` or `false`",
                "specmatch.toml:3:12: the library `nowhere` does not exist",
                "specmatch.toml:3:23: expected a path in quotes",
            ]
        );
        assert!(problems("\nlibrary = [“lib”]")[0].contains("straight quotes"));
    }

    #[test]
    fn it_cannot_choose_a_program() {
        assert!(problems("solver = './z3'")[0].contains("cannot choose a program"));
    }
}
