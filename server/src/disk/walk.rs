//! Finds the source files under folders.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use super::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    Spm,
    WhyMl,
}

impl Language {
    pub(crate) fn of(path: &Path) -> Option<Language> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "spm" => Some(Language::Spm),
            "mlw" | "why" => Some(Language::WhyMl),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SourcePath {
    /// As the user would write it: below the path that they gave.
    pub(crate) path: PathBuf,
    /// See [`identity`].
    pub(crate) identity: PathBuf,
    pub(crate) language: Language,
}

/// The same for every path that leads to one file, even if the file does not exist (any more).
pub(crate) fn identity(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let resolve = |ancestor: &Path| {
        let mut resolved = dunce::canonicalize(ancestor).ok()?;
        resolved.extend(path.strip_prefix(ancestor).ok()?);
        Some(resolved)
    };
    path.ancestors().find_map(resolve).unwrap_or(path)
}

/// Reads a leading `~/` as the user's home folder.
pub(crate) fn expand_home(path: &str) -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(path.strip_prefix("~/")?))
}

/// Walks any number of paths and gives each file once, however often it is reached.
#[derive(Debug, Default)]
pub(crate) struct Walk {
    seen: HashSet<PathBuf>,
    /// Those that it has entered.
    pub(crate) folders: Vec<PathBuf>,
    pub(crate) problems: Vec<Problem>,
}

impl Walk {
    /// The new files at or under `path`, sorted by name. A file that is named directly counts as
    /// `.spm` unless its extension says otherwise.
    pub(crate) fn sources(&mut self, path: &Path) -> Vec<SourcePath> {
        let mut sources = Vec::new();
        let mut pending = vec![(path.to_path_buf(), identity(path))];
        while let Some((path, identity)) = pending.pop() {
            if !self.seen.insert(identity.clone()) {
                continue;
            }
            if !path.is_dir() {
                let language = Language::of(&path).unwrap_or(Language::Spm);
                sources.push(SourcePath { path, identity, language });
                continue;
            }
            match children(&path, &identity) {
                Ok(children) => pending.extend(children.into_iter().rev()),
                Err(error) => self.problems.push(Problem::io(&path, "read", &error)),
            }
            self.folders.push(path);
        }
        sources
    }

    /// Whether a walk passes over a file or folder of this name.
    pub(crate) fn skips(name: &OsStr) -> bool {
        name.as_encoded_bytes().starts_with(b".") || name == "target" || name == "node_modules"
    }
}

/// The source files and subfolders of a folder, each with its identity.
fn children(folder: &Path, folder_identity: &Path) -> std::io::Result<Vec<(PathBuf, PathBuf)>> {
    let mut children = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (name, kind) = (entry.file_name(), entry.file_type()?);
        let path = if folder == Path::new(".") { name.clone().into() } else { entry.path() };
        let is_folder = kind.is_dir() || (kind.is_symlink() && path.is_dir());
        if Walk::skips(&name) || !(is_folder || Language::of(&path).is_some()) {
            continue;
        }
        let identity = if kind.is_symlink() { identity(&path) } else { folder_identity.join(name) };
        // A link back up would pull in all that lies beside the folder that was asked for.
        if !folder_identity.starts_with(&identity) {
            children.push((kind.is_symlink(), path, identity));
        }
    }
    // Links come last, so that a file goes by its own name rather than by a neighbouring link's.
    children.sort();
    Ok(children.into_iter().map(|(_, path, identity)| (path, identity)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folder_with(files: &[&str]) -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        for file in files {
            let path = folder.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, "").unwrap();
        }
        folder
    }

    fn found(walk: &mut Walk, root: &Path) -> Vec<PathBuf> {
        let sources = walk.sources(root).into_iter();
        sources.map(|source| source.path.strip_prefix(root).unwrap().into()).collect()
    }

    #[test]
    fn sources_come_sorted_and_once() {
        let skipped = [".git/x.spm", "target/x.spm", "node_modules/x.spm", ".#x.spm", "x.txt"];
        let folder = folder_with(&[&["z.spm", "a b/c.MLW", "b.spm"][..], &skipped].concat());
        let mut walk = Walk::default();
        assert_eq!(found(&mut walk, folder.path()), ["a b/c.MLW", "b.spm", "z.spm"].map(Path::new));
        assert_eq!(walk.sources(&folder.path().join("a b/../z.spm")), []);
        assert_eq!(walk.problems, []);
    }

    #[cfg(unix)]
    #[test]
    fn links_are_followed_but_never_in_circles() {
        use std::os::unix::fs::symlink;
        let folder = folder_with(&["root/own.spm", "other/far.spm", "beside.spm"]);
        let at = |path: &str| folder.path().join(path);
        symlink("..", at("root/up")).unwrap();
        symlink("own.spm", at("root/alias.spm")).unwrap();
        symlink("../other", at("root/linked")).unwrap();
        symlink("../root", at("other/back")).unwrap();
        symlink("itself", at("root/itself")).unwrap();
        let files = found(&mut Walk::default(), &at("root"));
        assert_eq!(files, ["own.spm", "linked/far.spm"].map(Path::new));
    }

    #[test]
    fn a_deleted_file_keeps_its_identity() {
        let folder = folder_with(&["a/b.spm"]);
        let path = folder.path().join("a/b.spm");
        let before = identity(&path);
        fs::remove_dir_all(folder.path().join("a")).unwrap();
        assert_eq!(identity(&path), before);
    }
}
