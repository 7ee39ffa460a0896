//! The binary on Why3's own library and examples. It needs `why3` and `why3-examples`.

mod coverage;
mod queries;

use std::process::Command;

use serde_json::Value;

/// Runs the binary with `--json`, and expects no errors.
fn specmatch(args: &[&str]) -> Value {
    let run =
        Command::new(env!("CARGO_BIN_EXE_specmatch")).args(args).arg("--json").output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    serde_json::from_slice(&run.stdout).unwrap()
}

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}
