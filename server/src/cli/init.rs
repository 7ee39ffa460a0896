//! `specmatch init`

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::{Failure, Outcome, Status, output};
use crate::disk::{CONFIG_NAME, Problem};

const FILES: [(&str, &str); 3] = [
    (CONFIG_NAME, include_str!("../../starter/specmatch.toml")),
    ("main.spm", include_str!("../../starter/main.spm")),
    ("library/jobs.spm", include_str!("../../starter/library/jobs.spm")),
];

#[derive(Args)]
pub(super) struct Init {
    /// Where to create it
    #[arg(default_value = ".", value_hint = ValueHint::DirPath)]
    folder: PathBuf,
}

impl Init {
    pub(super) fn run(self) -> Outcome {
        let folder = self.folder.strip_prefix(".").unwrap_or(&self.folder);
        let files = FILES.map(|(name, text)| (folder.join(name), text));
        if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
            let message = format!("{} exists already, so nothing was written", path.display());
            return Err(Failure::Call(message));
        }
        let mut out = output::text();
        for (path, text) in &files {
            let made = path.parent().map_or(Ok(()), fs::create_dir_all);
            made.and_then(|()| fs::File::create_new(path)?.write_all(text.as_bytes()))
                .map_err(|error| Failure::Call(Problem::io(path, "write", &error).to_string()))?;
            writeln!(out, "Created {}", path.display())?;
        }
        writeln!(out, "Now try: specmatch find {}", files[1].0.display())?;
        out.flush()?;
        Ok(Status::Ran)
    }
}
