//! Runs a judge that needs Spot.

use std::io::Write;
use std::process::{Command, Stdio};

/// What `script` prints when given `input`.
pub fn ask_python(script: &str, input: &serde_json::Value) -> String {
    let python = std::env::var_os("PROVISO_PYTHON").expect("PROVISO_PYTHON is set");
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
    String::from_utf8_lossy(&output.stdout).trim().to_owned()
}
