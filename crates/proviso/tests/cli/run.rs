//! `proviso run`

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::support::{in_repository, proviso};

const CORRIDOR: &str = "tests/ros/corridor.yaml";

struct Session {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Session {
    fn start(mission: &Path, options: &[&str]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_proviso"));
        command.arg("run").arg(mission).args(options);
        let mut child = (command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()).unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        Self { child, answers }
    }

    fn ask_raw(&mut self, line: &[u8]) -> Value {
        let input = self.child.stdin.as_mut().unwrap();
        input.write_all(&[line, b"\n"].concat()).unwrap();
        let mut answer = String::new();
        self.answers.read_line(&mut answer).unwrap();
        serde_json::from_str(&answer).unwrap()
    }

    fn ask(&mut self, line: Value) -> Value {
        self.ask_raw(line.to_string().as_bytes())
    }

    fn code(&mut self, line: Value) -> String {
        self.ask(line)["code"].as_str().unwrap().to_owned()
    }

    fn end(mut self) {
        assert!(self.child.wait().unwrap().success());
        assert_eq!(self.answers.lines().count(), 0);
    }
}

#[test]
fn it_waits_for_its_inputs_and_has_the_nodes_faults() {
    let mut run = Session::start(&in_repository(CORRIDOR), &["--json"]);
    let at = |t: f64, x: f64| json!({"t": t, "state": [x, 1, 0]});
    assert_eq!(run.code(json!({"t": 0})), "waiting_for_state");
    assert_eq!(run.code(at(0.02, 1.5)), "waiting_for_context");
    let answer = run.ask(json!({"t": 0.04, "mode": "go_east", "clear": ["closed"]}));
    assert_eq!(
        (&answer["code"], &answer["jobs"]),
        (&json!("driving"), &json!([]))
    );
    assert!(answer["input"][0].as_f64().unwrap() > 0.0 && answer.get("error").is_none());
    let answer = run.ask(json!({"t": 0.22}));
    assert!(answer["code"] == "driving" && answer["message"].to_string().contains("only 0.000 s"));
    assert_eq!(run.code(json!({"t": 0.24})), "stale_state");
    assert_eq!(
        run.code(json!({"t": 1, "state": [1.5, 1, 0], "stamp": 0.7})),
        "stale_state"
    );
    assert_eq!(run.code(at(1.02, 1.5)), "driving");
    assert_eq!(run.code(json!({"t": 1.04, "pause": true})), "paused");
    assert_eq!(run.code(json!({"t": 1.06, "resume": true})), "driving");
    let scan =
        |range| json!({"angle_min": -0.1, "angle_increment": 0.1, "ranges": [null, range, null]});
    assert_eq!(run.code(json!({"t": 1.08, "scan": scan(0.25)})), "obstacle");
    assert_eq!(run.code(json!({"t": 1.1, "scan": scan(4.5)})), "driving");
    assert_eq!(run.code(at(1.12, 5.0)), "pose_jump");
    run.end();
}

#[test]
fn a_bad_line_holds_the_robot_for_one_step_and_changes_nothing() {
    let mut run = Session::start(&in_repository(CORRIDOR), &["--assume-start-context"]);
    let good = b"\xEF\xBB\xBF{\"t\": 1, \"state\": [1.5, 1, 0], \"mode\": null}\r";
    let (long, deep) = (vec![b' '; 3 << 20], vec![b'['; 100_000]);
    let lines: [(&[u8], &str); 16] = [
        (b"", "not JSON"),
        (b"\xff\x00", "not JSON"),
        (&deep, "not JSON"),
        (&long, "longer than"),
        (b"[1]", "JSON object"),
        (b"{}", "needs `t`"),
        (br#"{"t": 0.5}"#, "goes back"),
        (br#"{"t": 1e300}"#, "at most 1e12"),
        (br#"{"t": 1, "state": [NaN, 1, 0]}"#, "no NaN"),
        (br#"{"t": 1, "state": [1, 1], "pause": true}"#, "x y theta"),
        (br#"{"t": 1, "stat": []}"#, "did you mean `state`"),
        (
            br#"{"t": 1, "mode": "fly", "state": [5, 1, 0]}"#,
            "go_west, go_east",
        ),
        (br#"{"t": 1, "set": "closed", "clear": "closed"}"#, "both"),
        (br#"{"t": 1, "job": [{"go_to": "east"}]}"#, "no jobs"),
        (br#"{"t": 1, "cancel_jobs": true}"#, "no jobs"),
        (br#"{"t": 1, "scan": {"ranges": [1]}}"#, "angle_min"),
    ];
    for (line, cause) in lines {
        assert_eq!(run.ask_raw(good)["code"], "driving");
        let answer = run.ask_raw(line);
        assert!(
            answer["error"].as_str().unwrap().contains(cause),
            "{answer}"
        );
        assert_eq!(answer["input"], json!([0.0, 0.0]));
    }
    run.end();
}

/// The estimate flips between its extremes at every step, and its age between none and the latency
/// less a period. Each scan is of the present.
#[test]
fn nothing_that_the_declared_errors_allow_is_a_fault() {
    let mut run = Session::start(&in_repository(CORRIDOR), &["--assume-start-context"]);
    let mut poses = vec![[0.8, 0.3, 2.0]; 10];
    let arrives = (9..4000).any(|step: usize| {
        let (age, sign) = (9 * (step / 3 % 2), [1.0, -1.0][step % 2]);
        let ([x, y, yaw], seen) = (poses[step], poses[step - age]);
        let ranges = (0..90).map(|beam| {
            let (sin, cos): (f64, f64) = (yaw + 0.07 * f64::from(beam)).sin_cos();
            (-x / cos)
                .max((6.0 - x) / cos)
                .min((-y / sin).max((2.0 - y) / sin))
        });
        let answer = run.ask(json!({
            "t": 1.8e9 + 0.02 * step as f64,
            "stamp": 1.8e9 + 0.02 * (step - age) as f64,
            "state": [seen[0], seen[1] + sign * 0.02, seen[2] - sign * 0.02],
            "scan": {"angle_min": 0, "angle_increment": 0.07, "ranges": Vec::from_iter(ranges)},
        }));
        let [speed, turn] = [0, 1].map(|it| 0.02 * answer["input"][it].as_f64().unwrap());
        poses.push([x + speed * yaw.cos(), y + speed * yaw.sin(), yaw + turn]);
        let message = answer["message"].as_str().unwrap();
        assert!(message.ends_with("in mode go_east"), "{answer}");
        answer["code"] == "resting"
    });
    assert!(arrives);
    run.end();
}

#[test]
fn a_sample_takes_only_a_fresh_state() {
    let mission = in_repository("config/examples/grid/thermostat.yaml");
    let controller = crate::support::controller(&mission);
    let (period, start) = (
        controller.longest_period(),
        controller.mission().start.clone(),
    );
    let state = start.unwrap().state;
    let mut run = Session::start(&mission, &["--assume-start-context"]);
    let mut is_stale = |t: f64, age: Option<f64>| {
        let stamp = age.map(|age| (t - age) * period);
        let line = json!({"t": t * period, "state": age.map(|_| &state), "stamp": stamp});
        run.code(line) == "stale_state"
    };
    assert!(is_stale(0.0, Some(0.9)));
    assert!(!is_stale(0.5, Some(0.0)));
    assert!(!is_stale(1.4, None));
    assert!(!is_stale(1.5, Some(0.0)));
    assert!(is_stale(2.501, None));
    run.end();
}

#[test]
fn a_rate_that_the_certificate_does_not_cover_is_refused() {
    for (rate, cause) in [
        ("4", "5.0 Hz or more"),
        ("0", "steps a second"),
        ("nan", "steps a second"),
    ] {
        let finished = proviso(&[&"run", &in_repository(CORRIDOR), &"--rate", &rate]);
        assert!(
            finished.code == 2 && finished.stderr.contains(cause),
            "{finished:?}"
        );
    }
}

#[test]
fn the_python_example_reaches_its_goal() {
    let folder = Path::new(env!("CARGO_BIN_EXE_proviso")).parent().unwrap();
    let path = std::env::var("PATH").unwrap();
    let output = Command::new("python3")
        .args(["crates/proviso/examples/drive.py", CORRIDOR].map(in_repository))
        .args(["1.5", "1", "0"])
        .env("PATH", format!("{}:{path}", folder.display()))
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(
        text.starts_with("at rest in mode go_east: 4."),
        "{output:?}"
    );
}

/// Running out of memory in a solver must not be able to end control of a robot.
#[test]
fn the_supervisor_and_the_nodes_link_no_solver() {
    let output = Command::new(env!("CARGO"))
        .args([
            "metadata",
            "--no-deps",
            "--offline",
            "--format-version",
            "1",
        ])
        .current_dir(in_repository(""))
        .output()
        .unwrap();
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    let packages = metadata["packages"].as_array().unwrap();
    let allowed = [
        "basics",
        "logic",
        "model",
        "runtime",
        "supervisor",
        "sim",
        "nodes",
    ];
    let allowed = allowed.map(|name| json!(format!("proviso-{name}")));
    for name in &allowed {
        let package = packages.iter().find(|it| it["name"] == *name).unwrap();
        for dependency in package["dependencies"].as_array().unwrap() {
            let is_ours = dependency["kind"].is_null() && dependency["path"].is_string();
            assert!(
                !is_ours || allowed.contains(&dependency["name"]),
                "{name}: {dependency}"
            );
        }
    }
}
