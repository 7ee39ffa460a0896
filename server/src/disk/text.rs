//! Reads a text file as people save it, and writes it back the same way.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use super::Problem;
use super::encoding::Encoding;
use super::line_ends::{LineEnds, normalize_line_ends};

pub(crate) const MAX_FILE_BYTES: u64 = specmatch_syntax::MAX_FILE_BYTES as u64;

#[derive(Clone, Debug)]
pub(crate) struct TextFile {
    /// Without a byte-order mark, and with `\n` for every line end.
    pub(crate) text: String,
    encoding: Encoding,
    line_ends: LineEnds,
}

impl TextFile {
    pub(crate) fn read(path: &Path) -> Result<TextFile, Problem> {
        let unreadable = |reason: String| Problem::new(path, format!("cannot read it: {reason}"));
        let bytes = read_bytes(path).map_err(|error| Problem::io(path, "read", &error))?;
        let (mut text, encoding) = Encoding::decode(bytes).map_err(unreadable)?;
        let line_ends = LineEnds::of(&text);
        if let Cow::Owned(normalized) = normalize_line_ends(&text) {
            text = normalized;
        }
        Ok(TextFile { text, encoding, line_ends })
    }

    /// Whether it is not in Unicode, so that its characters outside ASCII may be misread.
    pub(crate) fn is_guessed(&self) -> bool {
        self.encoding.is_guessed
    }

    /// Replaces the file with `text`, in the encoding and with the line ends that it had.
    pub(crate) fn write(&self, path: &Path, text: &str) -> Result<(), Problem> {
        let bytes = self.encoding.encode(&self.line_ends.restore(&self.text, text));
        let bytes = bytes.map_err(|why| Problem::new(path, format!("cannot write it: {why}")))?;
        replace(path, &bytes).map_err(|error| Problem::io(path, "write", &error))
    }
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let too_large =
        || io::Error::other(format!("it is over the limit of {} MiB", MAX_FILE_BYTES >> 20));
    // Checked before opening, since opening a pipe waits for a writer.
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        return Err(io::Error::other("it is a folder"));
    } else if !metadata.is_file() {
        return Err(io::Error::other("it is a pipe, a socket or a device, not a regular file"));
    } else if metadata.len() > MAX_FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Renaming over a symbolic link would replace the link instead of its file.
    let target = fs::canonicalize(path)?;
    let metadata = fs::metadata(&target)?;
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    write_atomically(&target, bytes, |file| {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may give a file away; anyone else can at most keep its group.
            let _ = fchown(file, Some(metadata.uid()), Some(metadata.gid()))
                .or_else(|_| fchown(file, None, Some(metadata.gid())));
        }
        file.set_permissions(metadata.permissions())?;
        file.sync_all()
    })
}

/// Readers see the old content or the new, never a part. `finish` runs before the switch.
pub(crate) fn write_atomically(
    path: &Path,
    bytes: &[u8],
    finish: impl FnOnce(&File) -> io::Result<()>,
) -> io::Result<()> {
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    file.write_all(bytes)?;
    finish(file.as_file())?;
    file.persist(path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_keeps_the_encoding_and_the_line_ends() {
        let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.spm");
        fs::write(&path, utf16("\u{feff}type É\r\n")).unwrap();
        let file = TextFile::read(&path).unwrap();
        assert_eq!(file.text, "type É\n");
        file.write(&path, "type É\ntype F\n").unwrap();
        assert_eq!(fs::read(&path).unwrap(), utf16("\u{feff}type É\r\ntype F\r\n"));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn an_oversized_file_is_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(MAX_FILE_BYTES + 1).unwrap();
        assert!(TextFile::read(file.path()).unwrap_err().message.contains("64 MiB"));
    }

    #[cfg(unix)]
    #[test]
    fn a_pipe_is_refused_without_waiting() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("pipe.spm");
        assert!(std::process::Command::new("mkfifo").arg(&path).status().unwrap().success());
        assert!(TextFile::read(&path).unwrap_err().message.contains("not a regular file"));
    }

    #[cfg(unix)]
    #[test]
    fn a_write_follows_links_and_keeps_permissions() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let (target, link) = (folder.path().join("a.spm"), folder.path().join("link.spm"));
        fs::write(&target, "old").unwrap();
        fs::set_permissions(&target, fs::Permissions::from_mode(0o664)).unwrap();
        symlink(&target, &link).unwrap();
        let file = TextFile::read(&link).unwrap();
        file.write(&link, "new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o664);

        fs::set_permissions(&target, fs::Permissions::from_mode(0o444)).unwrap();
        assert!(file.write(&link, "newer").unwrap_err().message.contains("read-only"));
        assert_eq!(fs::read_to_string(&target).unwrap(), "new");
    }
}
