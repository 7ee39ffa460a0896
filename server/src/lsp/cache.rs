//! Files that exist only so that an editor can open them: the built-in library, and reports.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};

use crate::disk;

fn folder() -> io::Result<PathBuf> {
    let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|at| at.is_absolute());
    let base = variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA"));
    let base = base.or_else(|| Some(std::env::home_dir()?.join(".cache")));
    Ok(base.ok_or(io::Error::other("there is no home folder"))?.join("specmatch"))
}

/// Writes the copy unless it is there. Its folder is named after the text, so that two versions of
/// the server do not overwrite each other's.
pub(super) fn copy_of(key: &str, text: &str) -> io::Result<PathBuf> {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    write_read_only(folder()?.join(format!("library/{:016x}/{key}.spm", hasher.finish())), text)
}

pub(super) fn report(title: &str, text: &str) -> io::Result<PathBuf> {
    write_read_only(folder()?.join(format!("reports/{title}.txt")), text)
}

fn write_read_only(path: PathBuf, text: &str) -> io::Result<PathBuf> {
    if fs::read(&path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        return Ok(path);
    }
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    disk::write_atomically(&path, text.as_bytes(), |file| {
        let mut permissions = file.metadata()?.permissions();
        permissions.set_readonly(true);
        file.set_permissions(permissions)
    })?;
    Ok(path)
}

/// The key of the built-in file that a path is a copy of.
pub(super) fn key_of(identity: &Path) -> Option<&str> {
    let is_copy = identity.starts_with(disk::identity(&folder().ok()?.join("library")));
    identity.file_stem()?.to_str().filter(|_| is_copy)
}
