//! Runs a judge that needs Spot.

use std::io::Write;
use std::process::{Command, Stdio};

/// What `script` prints when given `input`; `None` if there is no Python with Spot.
pub fn ask_python(script: &str, input: &serde_json::Value) -> Option<String> {
    let Some(python) = std::env::var_os("PROVISO_PYTHON") else {
        println!("skipped: PROVISO_PYTHON does not name a Python with Spot");
        return None;
    };
    let mut judge = Command::new(python)
        .args(["-c", script])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let input = input.to_string();
    judge
        .stdin
        .take()
        .unwrap()
        .write_all(input.as_bytes())
        .unwrap();
    let output = judge.wait_with_output().unwrap();
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
