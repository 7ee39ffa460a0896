//! Finds the files that `use` and `clone` name, and reads again only what has changed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use specmatch_engine::Name;

use super::Catalog;
use super::index::Shelves;
use crate::fault::{Fault, Fuel, MAX_DEPTH, Outcome};
use crate::reader::{Importer, read_module};
use crate::syntax::{ast, parse_file};
use crate::theory::{Module, Source};

const EXTENSIONS: [&str; 2] = ["mlw", "why"];

/// Gives a file's one true path and its text, with `\n` for every line end.
type Read<'a> = &'a dyn Fn(&Path) -> Option<(PathBuf, Arc<str>)>;

/// What to load. The folders are given by their true paths.
#[derive(Clone, Copy)]
pub struct Project<'a> {
    /// The folder of Why3's standard library.
    pub standard: Option<&'a Path>,
    /// Where `use` looks after the standard library and the folder of its own file.
    pub load_path: &'a [PathBuf],
    /// What they import is loaded too.
    pub files: &'a [PathBuf],
    pub read: Read<'a>,
}

pub(crate) struct File {
    pub source: Arc<Source>,
    pub modules: Vec<Arc<Module>>,
    /// Each file name that it uses, and what that led to.
    pub imports: FxHashMap<Vec<Name>, Option<Arc<File>>>,
    pub(super) shelves: Shelves,
}

/// The files of the last load.
#[derive(Clone, Default)]
pub struct Cache {
    files: FxHashMap<PathBuf, Arc<File>>,
}

impl Cache {
    pub fn load(&mut self, project: Project<'_>) -> Catalog {
        let (done, loaded, open) = Default::default();
        let mut loader =
            Loader { project, old: std::mem::take(&mut self.files), done, loaded, open };
        for path in project.files {
            loader.file(path);
        }
        self.files = loader.done;
        Catalog::new(loader.loaded)
    }
}

struct Loader<'a> {
    project: Project<'a>,
    old: FxHashMap<PathBuf, Arc<File>>,
    done: FxHashMap<PathBuf, Arc<File>>,
    /// Each after those that it imports.
    loaded: Vec<Arc<File>>,
    /// The files that are being read, and so cannot be imported.
    open: FxHashSet<PathBuf>,
}

enum Lookup {
    Found(Arc<File>),
    Missing,
    Cyclic,
    TooDeep,
}

impl Lookup {
    fn file(&self) -> Option<&Arc<File>> {
        if let Lookup::Found(file) = self { Some(file) } else { None }
    }
}

impl Loader<'_> {
    fn file(&mut self, path: &Path) -> Lookup {
        if let Some(file) = self.done.get(path) {
            return Lookup::Found(file.clone());
        }
        let Some((path, text)) = (self.project.read)(path) else { return Lookup::Missing };
        if let Some(file) = self.done.get(&path) {
            return Lookup::Found(file.clone());
        } else if self.open.len() >= MAX_DEPTH as usize {
            return Lookup::TooDeep;
        } else if !self.open.insert(path.clone()) {
            return Lookup::Cyclic;
        }
        let source = self.source(path, text);
        let file = match self.old.remove(&source.path).filter(|old| self.is_current(old, &source)) {
            Some(old) => old,
            None => Arc::new(self.read(source)),
        };
        self.open.remove(&file.source.path);
        self.done.insert(file.source.path.clone(), file.clone());
        self.loaded.push(file.clone());
        Lookup::Found(file)
    }

    fn source(&self, path: PathBuf, text: Arc<str>) -> Source {
        let standard = self.project.standard.and_then(|root| path.strip_prefix(root).ok());
        let below = self.project.load_path.iter().filter_map(|root| path.strip_prefix(root).ok());
        let relative = standard.or(below.min_by_key(|relative| relative.iter().count()));
        let relative =
            relative.or(path.file_name().map(Path::new)).unwrap_or(&path).with_extension("");
        let name = relative.iter().map(|part| part.to_string_lossy().into()).collect();
        Source { name, is_standard: standard.is_some(), text, path }
    }

    fn is_current(&mut self, old: &File, source: &Source) -> bool {
        let own = &old.source;
        (&own.name, own.is_standard, &own.text) == (&source.name, source.is_standard, &source.text)
            && old.imports.iter().all(|(name, file)| {
                self.import(source, name).file().map(Arc::as_ptr) == file.as_ref().map(Arc::as_ptr)
            })
    }

    fn import(&mut self, importer: &Source, name: &[Name]) -> Lookup {
        let Project { standard, load_path, .. } = self.project;
        let others =
            importer.path.parent().into_iter().chain(load_path.iter().map(PathBuf::as_path));
        let relative = name.iter().map(|part| &**part).collect::<Vec<_>>().join("/");
        for root in standard.into_iter().chain(others.filter(|_| !importer.is_standard)) {
            for extension in EXTENSIONS {
                match self.file(&root.join(format!("{relative}.{extension}"))) {
                    Lookup::Missing => {}
                    found => return found,
                }
            }
        }
        Lookup::Missing
    }

    fn read(&mut self, source: Source) -> File {
        let (source, imports, by_name) =
            (Arc::new(source), FxHashMap::default(), FxHashMap::default());
        let fuel = Fuel::for_text(&source.text);
        let mut importer = FileImporter { loader: self, source: &source, imports, by_name };
        let mut modules = Vec::new();
        for (number, tree) in parse_file(&source.text).into_iter().enumerate() {
            let module = Arc::new(read_module(&tree, number, &source, &fuel, &mut importer));
            importer.by_name.insert(module.name.clone(), module.clone());
            modules.push(module);
        }
        let imports = importer.imports;
        File { source, modules, imports, shelves: Shelves::default() }
    }
}

struct FileImporter<'l, 'a> {
    loader: &'l mut Loader<'a>,
    source: &'l Source,
    imports: FxHashMap<Vec<Name>, Option<Arc<File>>>,
    /// The modules of the file that have been read.
    by_name: FxHashMap<Name, Arc<Module>>,
}

impl Importer for FileImporter<'_, '_> {
    fn module(&mut self, path: &ast::Path) -> Outcome<Arc<Module>> {
        let error = |message: String| Err(Fault::error(path.span, message));
        if path.scopes.is_empty() {
            let earlier = self.by_name.get(&path.name).cloned();
            return earlier
                .map_or_else(|| error(format!("no module `{path}` comes before this one")), Ok);
        }
        let lookup = match self.imports.get(&path.scopes) {
            Some(Some(file)) => Lookup::Found(file.clone()),
            _ => self.loader.import(self.source, &path.scopes),
        };
        self.imports.insert(path.scopes.clone(), lookup.file().cloned());
        let name = path.scopes.iter().map(|part| &**part).collect::<Vec<_>>().join("/");
        match lookup {
            Lookup::Found(file) => {
                let module = file.modules.iter().rfind(|module| module.name == path.name).cloned();
                module
                    .map_or_else(|| error(format!("{name}.mlw has no module `{}`", path.name)), Ok)
            }
            Lookup::Missing if self.loader.project.standard.is_none() => error(format!(
                "{name}.mlw was not found, and neither was Why3's standard library: put `why3` on the PATH, or name its `stdlib` folder with --library or the `library` setting"
            )),
            Lookup::Missing => error(format!("{name}.mlw is not on the library path")),
            Lookup::Cyclic => error(format!("{name}.mlw depends on this file in turn")),
            Lookup::TooDeep => Err(Fault::too_deep(path.span)),
        }
    }
}
