//! URIs and the files that they stand for.

use std::path::{Component, Path, PathBuf};

use tower_lsp::lsp_types::Url;

use crate::disk;

/// Equal for all the spellings of one URI.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Key {
    Path(PathBuf),
    /// A buffer with no file behind it.
    Opaque(String),
}

impl Key {
    pub(super) fn of(uri: &Url) -> Key {
        // Neovim calls a nameless buffer `file://`.
        let is_file = uri.scheme() == "file" && uri.path() != "/";
        match is_file.then(|| to_path(uri)).flatten() {
            Some(path) => Key::Path(path),
            None => Key::Opaque(uri.to_string()),
        }
    }

    pub(super) fn path(&self) -> Option<&Path> {
        match self {
            Key::Path(path) => Some(path),
            Key::Opaque(_) => None,
        }
    }
}

/// The document that a request is about when it names none.
pub(super) fn unsaved() -> Url {
    Url::parse("untitled:specmatch-query").expect("it is a valid URI")
}

/// Leaves out the URIs that are not files or folders.
pub(super) fn paths<'a>(uris: impl IntoIterator<Item = &'a Url>) -> Vec<PathBuf> {
    uris.into_iter().filter_map(|uri| Some(Key::of(uri).path()?.into())).collect()
}

fn to_path(uri: &Url) -> Option<PathBuf> {
    // VS Code writes a drive as `c%3A`, and others as `C:`.
    let mut uri = uri.clone();
    let first = uri.path_segments()?.next()?.to_ascii_uppercase();
    if let [letter @ b'A'..=b'Z', b':'] | [letter @ b'A'..=b'Z', b'%', b'3', b'A'] =
        first.as_bytes()
    {
        let path = format!("/{}:{}", *letter as char, &uri.path()[1 + first.len()..]);
        uri.set_path(&path);
    }
    uri.to_file_path().ok()
}

/// Absolute and without `..`. Links are resolved only if that calls for it.
pub(super) fn plain(path: &Path) -> PathBuf {
    let is_plain = path.is_absolute() && path.components().all(|part| part != Component::ParentDir);
    if is_plain { path.into() } else { disk::identity(path) }
}

pub(super) fn from_path(path: &Path) -> Option<Url> {
    let mut uri = Url::from_file_path(plain(path)).ok()?;
    // The URL standard leaves these in a path, but RFC 3986 does not.
    let escape = |path: String, c: char| path.replace(c, &format!("%{:02X}", c as u32));
    uri.set_path(&"[]^|".chars().fold(uri.path().into(), escape));
    Some(uri)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_uri_have_one_key() {
        let key = |uri| Key::of(&Url::parse(uri).unwrap());
        assert_eq!(key("file:///c%3A/%c3%a9/%5Bx%5D.spm"), key("file:///C:/%C3%A9/[x].spm"));
        assert_ne!(key("file:///c:/a.spm"), key("file:///d:/a.spm"));
        assert_eq!(key("file://").path(), None);
        assert_eq!(key("git:/c:/a.spm").path(), None);
    }
}
