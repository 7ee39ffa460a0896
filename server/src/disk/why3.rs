//! Finds Why3's standard library, and loads WhyML files together with it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, OnceLock};

use specmatch_why3::{Cache, Catalog, Project};

use super::{Language, TextFile, Walk, identity};
use crate::solver::on_path;

/// A folder that has all of these is a copy of the standard library.
const LANDMARKS: [&str; 5] = ["array.mlw", "int.mlw", "list.mlw", "ref.mlw", "stack.mlw"];

/// An editor that is started from a desktop often lacks the `PATH` that leads to Why3.
const USUAL_DATA_FOLDERS: [&str; 3] =
    ["/usr/local/share/why3", "/opt/homebrew/share/why3", "/usr/share/why3"];

/// The WhyML side of a project.
#[derive(Default)]
pub(crate) struct Why3Files {
    /// The folders that `use` starts from, as identities.
    pub(crate) roots: Vec<PathBuf>,
    /// By their identities. What they import is read from the disk.
    pub(crate) texts: BTreeMap<PathBuf, Arc<str>>,
}

impl Why3Files {
    /// One among the roots, or else the installed one.
    fn standard_library(&self) -> Option<PathBuf> {
        let folders = self.roots.iter().flat_map(|root| [root.clone(), root.join("stdlib")]);
        let is_copy = |folder: &PathBuf| LANDMARKS.iter().all(|name| folder.join(name).is_file());
        folders.into_iter().find(is_copy).or_else(installed).map(|folder| identity(&folder))
    }

    pub(crate) fn load(&self, cache: &mut Cache) -> Catalog {
        let standard = self.standard_library();
        let found = standard.iter().flat_map(|folder| Walk::default().sources(folder));
        let found = found.filter(|source| source.language == Language::WhyMl);
        let files: Vec<PathBuf> =
            found.map(|source| source.identity).chain(self.texts.keys().cloned()).collect();
        let read = |path: &Path| {
            let path = if self.texts.contains_key(path) { path.into() } else { identity(path) };
            let on_disk = || Some(TextFile::read(&path).ok()?.text.into());
            let text = self.texts.get(&path).cloned().or_else(on_disk)?;
            Some((path, text))
        };
        let (standard, load_path) = (standard.as_deref(), &self.roots);
        cache.load(Project { standard, load_path, files: &files, read: &read })
    }
}

/// Looks again after a failure, since the user may have installed Why3 meanwhile.
fn installed() -> Option<PathBuf> {
    static FOUND: OnceLock<PathBuf> = OnceLock::new();
    let library = |data: PathBuf| Some(data.join("stdlib")).filter(|folder| folder.is_dir());
    // Why3 itself lets this variable overrule all else.
    if let Some(data) = std::env::var_os("WHY3DATA") {
        return library(data.into());
    }
    FOUND.get().cloned().or_else(|| {
        let usual = opam_data_folders().into_iter().chain(USUAL_DATA_FOLDERS.map(PathBuf::from));
        let found = data_folder_of_program().into_iter().chain(usual).find_map(library)?;
        Some(FOUND.get_or_init(|| found).clone())
    })
}

/// Asks the `why3` on the `PATH`, unless its data lies where an installation puts it.
fn data_folder_of_program() -> Option<PathBuf> {
    let program = on_path(Path::new("why3"))?;
    let beside = identity(&program).parent()?.with_file_name("share").join("why3");
    if beside.join("stdlib").is_dir() {
        return Some(beside);
    }
    let answer = Command::new(program).arg("--print-datadir").stdin(Stdio::null()).output().ok()?;
    Some(String::from_utf8(answer.stdout).ok()?.trim().into())
}

/// Those of all switches, in the order of their names.
fn opam_data_folders() -> Vec<PathBuf> {
    let switches = std::env::home_dir().and_then(|home| home.join(".opam").read_dir().ok());
    let switches = switches.into_iter().flatten().flatten();
    let mut folders: Vec<PathBuf> = switches.map(|it| it.path().join("share/why3")).collect();
    folders.sort();
    folders
}
