//! The user's own settings, as their editor sends them.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use serde::Deserialize;
use serde_json::Value;

use crate::disk;
use crate::solver::Solver;

pub(super) const SECTION: &str = "specmatch";

#[derive(Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Settings {
    library: Vec<String>,
    pub(super) prove: bool,
    solver: SolverSettings,
    /// In seconds. With 0, searches have a budget of steps instead.
    timeout: f64,
    pub(super) inlay_hints: bool,
    pub(super) code_lens: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct SolverSettings {
    path: String,
    /// Kept, since it remembers its answers.
    #[serde(skip)]
    found: OnceLock<Arc<Solver>>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            library: vec![],
            prove: false,
            solver: SolverSettings::default(),
            timeout: 0.0,
            inlay_hints: true,
            code_lens: true,
        }
    }
}

impl Settings {
    /// The settings may come alone, or inside their section. `None` if the value holds none.
    pub(super) fn section(value: &Value) -> Option<&Value> {
        let fields = value.get(SECTION).or(Some(value).filter(|value| is_section(value)));
        fields.filter(|fields| fields.is_object())
    }

    pub(super) fn parse(fields: &Value) -> Result<Settings, String> {
        Settings::deserialize(fields).map_err(|error| error.to_string())?.check()
    }

    fn check(self) -> Result<Settings, String> {
        // A relative path would start at the workspace, which could then supply the program.
        if self.solver_path().is_some_and(|at| at.is_relative() && at.components().count() > 1) {
            Err("`solver.path` must be an absolute path, or a name on the PATH".into())
        } else if self.timeout < 0.0 {
            Err("`timeout` must be a number of seconds, or 0".into())
        } else {
            Ok(self)
        }
    }

    /// A relative path is not among them, since only some projects may have it.
    pub(super) fn missing_libraries(&self) -> impl Iterator<Item = PathBuf> {
        self.library().into_iter().filter(|path| path.is_absolute() && !path.exists())
    }

    pub(super) fn library(&self) -> Vec<PathBuf> {
        self.library.iter().filter_map(|written| path(written)).collect()
    }

    fn solver_path(&self) -> Option<PathBuf> {
        path(&self.solver.path)
    }

    /// Looks again after a failure, since the user may have installed one meanwhile.
    pub(super) fn solver(&self) -> Result<Arc<Solver>, String> {
        if let Some(solver) = self.solver.found.get() {
            return Ok(solver.clone());
        }
        let solver = Solver::find(self.solver_path().as_deref())?;
        Ok(self.solver.found.get_or_init(|| Arc::new(solver)).clone())
    }

    pub(super) fn timeout(&self) -> Option<Duration> {
        const DAY: f64 = 86_400.0;
        (self.timeout > 0.0).then(|| Duration::from_secs_f64(self.timeout.min(DAY)))
    }
}

fn path(written: &str) -> Option<PathBuf> {
    let written = Some(written.trim()).filter(|written| !written.is_empty())?;
    Some(disk::expand_home(written).unwrap_or_else(|| written.into()))
}

/// Some clients send every server's settings, or an empty object, which must not reset ours.
fn is_section(value: &Value) -> bool {
    let keys = ["library", "prove", "solver", "timeout", "inlayHints", "codeLens"];
    keys.iter().any(|key| value.get(key).is_some())
}
