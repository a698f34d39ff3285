//! Synthesis in a child process, so that running out of memory there cannot end a node.

use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use proviso_runtime::{Interrupted, Progress};
use serde_json::Value;
use tempfile::TempDir;

use crate::ros::Result;

/// What `proviso synth` made of a mission or a fleet.
pub struct Synthesis {
    answer: Value,
    folder: TempDir,
}

impl Synthesis {
    /// Runs the `proviso` that is installed beside this node. Any verdict is a success.
    pub fn run(path: &Path, progress: &dyn Progress) -> Result<Self> {
        let program = std::env::current_exe()?.with_file_name("proviso");
        let folder = tempfile::Builder::new().prefix("proviso-").tempdir();
        let mut synthesis = Self {
            answer: Value::Null,
            folder: folder.map_err(|why| format!("cannot make a temporary folder: {why}"))?,
        };
        // With this variable it reports its progress as JSON lines, and ends if its input does.
        let mut child = (Command::new(&program).env("PROVISO_CHILD", "1"))
            .args(["synth", "--json", "--output"])
            .args([&synthesis.output(), Path::new("--"), path])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(|why| format!("cannot start {}: {why}", program.display()))?;
        // If memory runs out, Linux is to kill the child first.
        let _ = std::fs::write(format!("/proc/{}/oom_score_adj", child.id()), "1000");

        let pipes = child.stdout.take().zip(child.stderr.take());
        let (mut stdout, stderr) = pipes.expect("both are piped");
        let answer = std::thread::spawn(move || {
            let mut answer = Vec::new();
            stdout.read_to_end(&mut answer).map(|_| answer)
        });
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            let mut lines = BufReader::new(stderr).lines().map_while(|line| line.ok());
            lines.try_for_each(|line| sender.send(line))
        });
        let mut remarks = Vec::new();
        while !progress.cancelled() {
            match lines.recv_timeout(Duration::from_millis(20)) {
                Ok(line) => remarks.extend(relay(line, progress)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        if progress.cancelled() {
            child.kill()?;
            child.wait()?;
            return Err(Interrupted::Cancelled.into());
        }
        let _input = child.stdin.take();
        let status = child.wait()?;
        let answer = answer.join().expect("reading does not panic")?;
        synthesis.answer = serde_json::from_slice(&answer).map_err(|_| {
            let remarks = remarks.join("\n");
            format!("the synthesis ended with {status}, perhaps for want of memory. {remarks}")
        })?;
        match synthesis.answer["error"].as_str() {
            Some(error) => Err(error.into()),
            None => Ok(synthesis),
        }
    }

    /// The controller file or, for a fleet, the folder of them. It lasts as long as this does.
    pub fn output(&self) -> PathBuf {
        self.folder.path().join("controller")
    }

    pub fn verdict(&self) -> &str {
        self.answer["verdict"].as_str().unwrap_or_default()
    }

    pub fn is_realizable(&self) -> bool {
        self.verdict() == "realizable"
    }

    pub fn warnings(&self) -> Vec<String> {
        texts(&self.answer["warnings"]).map(str::to_owned).collect()
    }

    pub fn conflict(&self) -> Vec<String> {
        texts(&self.answer["conflict"]).map(str::to_owned).collect()
    }

    /// Why there is no controller; empty if there is one.
    pub fn explanation(&self) -> String {
        let robots = self.answer["robots"].as_object().into_iter();
        let answers = robots.flat_map(|it| it.values()).chain([&self.answer]);
        let mut lines = Vec::new();
        for answer in answers.filter(|it| it["explanation"].is_string()) {
            lines.extend(answer["explanation"].as_str().map(str::to_owned));
            for (heading, key) in [
                ("Rule to blame", "conflict"),
                ("In a losing play", "story"),
                ("It would help to assume", "proposed_assumptions"),
            ] {
                lines.extend(texts(&answer[key]).map(|item| format!("{heading}: {item}")));
            }
            let spots = answer["trouble"].as_array().into_iter().flatten();
            lines.extend(spots.filter_map(|spot| Some(spot["note"].as_str()?.to_owned())));
        }
        lines.join("\n")
    }
}

/// Passes on a line of progress, and gives back any other.
fn relay(line: String, progress: &dyn Progress) -> Option<String> {
    let value: Value = serde_json::from_str(&line).unwrap_or_default();
    let (Some(stage), Some(fraction)) = (value["stage"].as_str(), value["fraction"].as_f64())
    else {
        return Some(line);
    };
    progress.report(stage, fraction);
    None
}

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array()
        .into_iter()
        .flatten()
        .filter_map(Value::as_str)
}
