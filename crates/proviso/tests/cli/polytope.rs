//! The polytope engine in the simulator, at the terminal and in the report.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::Duration;

use proviso::sim::Options;
use proviso::{Controller, Mission, Silent, Status, Supervisor};
use serde_json::{Value, json};

use crate::report::probe;
use crate::support::{controller, in_repository, proviso, simulate};

fn example(name: &str) -> PathBuf {
    in_repository(&format!("config/examples/polytope/{name}.yaml"))
}

fn variant(name: &str, changes: &[(&str, &str)]) -> Arc<Controller> {
    let text = std::fs::read_to_string(example(name)).unwrap();
    let text = changes
        .iter()
        .fold(text, |text, (old, new)| text.replace(old, new));
    let outcome = proviso::synthesize(&Mission::parse(&text, ".").unwrap(), &Silent);
    Arc::new(outcome.unwrap().controller.unwrap())
}

/// How often a run without a fault enters each region.
fn visits(controller: &Arc<Controller>, seed: u64, duration: f64) -> Vec<usize> {
    let mut options = Options::default();
    (options.random, options.seed, options.duration) = (true, seed, Some(duration));
    let run = simulate(controller, &options);
    assert!(run.faults.is_empty(), "seed {seed}: {:?}", run.faults);
    let count = |region| run.arrivals.iter().filter(|it| it.region == region).count();
    (0..controller.mission().regions.len()).map(count).collect()
}

#[test]
fn the_corridors_controller_visits_each_room_six_times_in_sixty_steps() {
    let controller = controller(&example("corridor"));
    for seed in 0..200 {
        let visits = visits(&controller, seed, 60.0);
        assert!(visits[0] >= 6 && visits[1] >= 6, "seed {seed}: {visits:?}");
    }
}

#[test]
fn the_other_controllers_make_progress() {
    let in_turn = variant("corridor", &[("kind: polytope", "controller: round_robin")]);
    let drifting = variant(
        "double_integrator",
        &[
            ("u: [-1, 1]", "u: [0.1, 1]"),
            ("kind: polytope", "reading: co_safe"),
        ],
    );
    for seed in 0..6 {
        assert!(visits(&in_turn, seed, 5000.0)[1] >= 2);
        assert!(visits(&controller(&example("crossing")), seed, 600.0)[1] >= 2);
        assert!(visits(&controller(&example("triple_integrator")), seed, 60.0)[0] >= 1);
        assert!(visits(&drifting, seed, 60.0)[0] >= 1);
    }
}

#[test]
fn the_supervisor_holds_its_input_for_a_period_and_refuses_losing_states() {
    let controller = controller(&example("corridor"));
    let context = controller.mission().start_context();
    let mut supervisor = Supervisor::new(controller);
    let mut step = |time, state: [f64; 2]| {
        let decision = supervisor.step(time, &state, &context);
        (decision.status, decision.input.to_vec())
    };
    let stopped = (Status::OutsideWinningRegion, vec![0.0; 2]);
    for (time, state) in [(0.0, [2.0, 0.5]), (1.0, [1.3, 1.0]), (2.0, [4.1, 1.0])] {
        let (status, input) = step(time, state);
        assert!(status == stopped.0 && input.iter().all(|it| it.abs() < 1e-9));
    }
    let first = step(3.0, [0.3, 2.7]);
    assert_eq!(first.0, Status::Driving);
    assert_eq!(step(3.02, [3.0, 1.0]), first);
    assert_eq!(
        step(3.04, [f64::NAN, 1.0]),
        (Status::InvalidState, stopped.1)
    );
    assert_eq!(step(3.06, [0.3, 2.7]), first);
}

#[test]
fn ctrl_c_gives_the_answer_so_far() {
    let folder = tempfile::tempdir().unwrap();
    let mission = folder.path().join("endless.yaml");
    let text = std::fs::read_to_string(example("triple_integrator")).unwrap();
    std::fs::write(
        &mission,
        text + "engine: {tolerance: 0, max_cells: 2000000}",
    )
    .unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_proviso"));
    command.args(["synth", "--json"]).arg(&mission);
    let child = command.stdout(Stdio::piped()).spawn().unwrap();
    // Bit 1 of the mask of caught signals is SIGINT.
    let is_caught = |status: String| {
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:"));
        u64::from_str_radix(mask.unwrap().trim(), 16).unwrap() & 2 != 0
    };
    let status = format!("/proc/{}/status", child.id());
    for _ in 0..6000 {
        if std::fs::read_to_string(&status).is_ok_and(is_caught) {
            break;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    std::thread::sleep(Duration::from_secs(2));
    let signal = format!("kill -INT {}", child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &signal])
            .status()
            .unwrap()
            .success()
    );
    let answer: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert!(
        answer["warnings"][0]
            .as_str()
            .unwrap()
            .contains("interrupted"),
        "{answer}"
    );
    let volume = |key: &str| answer["volume"][key].as_f64().unwrap();
    assert!(
        volume("winning") < 157.7 && volume("possible") > 157.5,
        "{answer}"
    );
}

#[proviso_testing::needs(chromium)]
#[test]
fn the_explorer_steps_selects_zooms_and_saves() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("report.html");
    let finished = proviso(&[&"synth", &example("corridor"), &"--report", &page]);
    assert_eq!(finished.code, 0, "{finished:?}");
    let body = "
        const plot = byId('explorer-plot');
        const box = plot.getBoundingClientRect();
        const pointer = (kind, [x, y]) => plot.dispatchEvent(new PointerEvent(kind, { clientX: box.left + x, clientY: box.top + y }));
        const shares = () => texts('#explorer-shares dd');
        const last = shares();
        change('explorer-step', { value: 0 });
        const first = shares();
        byId('explorer-next').click();
        const second = byId('explorer-step-name').textContent.slice(0, 2);
        change('explorer-step', { value: 999 });
        change('explorer-state', { value: 1 });
        ['pointerdown', 'pointerup'].forEach((kind) => pointer(kind, explorer.pixel([0, 0])));
        const cell = texts('#explorer-cell dd').slice(1, 4);
        const action = texts('#explorer-actions .badge')[0];
        const marks = ['cell', 'successors', 'aim', 'post'].every((it) => byId(`mark-${it}`).getBBox().width > 10);
        change('explorer-traces', { checked: true });
        const width = () => byId('cells-yes').getBBox().width;
        const before = width();
        byId('explorer-zoom-out').click();
        const zoom = Math.round(100 * before / width());
        const left = byId('cells-yes').getBBox().x;
        pointer('pointerdown', [300, 300]);
        pointer('pointermove', [340, 300]);
        pointer('pointerup', [340, 300]);
        const pan = Math.round(byId('cells-yes').getBBox().x - left);
        const saved = [];
        const RealBlob = Blob;
        Blob = function (parts, options) { saved.push(parts[0]); return new RealBlob(parts, options); };
        HTMLAnchorElement.prototype.click = function () { saved.push(this.download); };
        byId('explorer-save').click();
        const traces = new DOMParser().parseFromString(saved[0], 'image/svg+xml').querySelectorAll('svg polyline').length;
        return { first, second, last, cell, action, marks, zoom, pan, traces, file: saved[1] };";
    let expected = json!({
        "first": ["0.00%", "0.00%", "100.00%"],
        "second": "2/",
        "last": ["69.67%", "30.33%", "0.00%"],
        "cell": ["yes", "no region", "q1"],
        "action": "controller",
        "marks": true,
        "zoom": 150,
        "pan": 40,
        "traces": 6,
        "file": "corridor.svg",
    });
    assert_eq!(probe(&page, body), expected);
}
