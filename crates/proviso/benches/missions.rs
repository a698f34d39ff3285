//! Measures the reference missions in `$PROVISO_CORPUS`: `cargo bench -p proviso --bench missions`.
//! Names after `--` choose among them.

mod measure;
#[allow(dead_code)]
#[path = "../tests/cli/support/mod.rs"]
mod support;
mod usage;

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use proviso::sim::{Options, Simulation, control_period};
use proviso::{Controller, Status, Supervisor};
use support::floor::{coverage, trip_times};

/// The median and the 99th percentile of a step while driving, in microseconds.
fn measure_steps(controller: &Arc<Controller>, options: &Options) -> [f64; 2] {
    let mut simulation = Simulation::new(controller.mission(), options).unwrap();
    let mut supervisor = Supervisor::new(controller.clone());
    let mut times = Vec::new();
    while simulation.time() < options.scenario.as_ref().unwrap().duration {
        let began = Instant::now();
        let decision = supervisor.step(
            simulation.time(),
            simulation.estimate(),
            simulation.context(),
        );
        if decision.status == Status::Driving {
            times.push(began.elapsed().as_secs_f64() * 1e6);
        }
        simulation.advance(
            decision.input,
            decision.outputs,
            control_period(controller.mission()),
        );
    }
    times.sort_by(f64::total_cmp);
    [50, 99].map(|percent| times[times.len() * percent / 100])
}

fn main() {
    let Some(corpus) = support::in_corpus("") else {
        return;
    };
    let chosen: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with("--"))
        .collect();
    let name_of = |mission: &Path| mission.file_stem().unwrap().to_string_lossy().into_owned();
    let mut missions = support::missions_in(&corpus.join("missions"));
    missions.push(corpus.join("missions/site/warehouse_cart.yaml"));
    missions.retain(|mission| chosen.is_empty() || chosen.contains(&name_of(mission)));
    let folder = tempfile::tempdir().unwrap();
    let saved = |mission: &Path| folder.path().join(name_of(mission));
    // All commands come first: a child's peak memory includes what this process had when it began.
    let commands: Vec<_> = (missions.iter())
        .map(|mission| measure::synth([(mission, None)], &saved(mission))[0])
        .collect();
    println!(
        "| Mission | synth, s | Processor, s | Peak, MiB | File, KiB | Step, µs | Step p99, µs | Covered | sim, s |\n{}|",
        "|---".repeat(9)
    );
    let mut ratios = Vec::new();
    for (mission, [wall, processor, memory]) in missions.iter().zip(commands) {
        let (name, size) = (
            name_of(mission),
            saved(mission).metadata().unwrap().len() / 1024,
        );
        let controller = Arc::new(Controller::load(&saved(mission)).unwrap());
        let scenario = corpus.join(format!(
            "scenarios/{}.yaml",
            name.trim_end_matches("_drone").trim_end_matches("_cart")
        ));
        let options = support::scripted(&controller, &scenario, 0);
        let [median, p99] = measure_steps(&controller, &options);
        let began = Instant::now();
        assert_eq!(support::simulate(&controller, &options).faults, []);
        let (simulated, covered) = (began.elapsed().as_secs_f64(), 100.0 * coverage(&controller));
        println!(
            "| {name} | {wall:.3} | {processor:.3} | {memory:.0} | {size} | {median:.1} | {p99:.1} | {covered:.2}% | {simulated:.2} |"
        );
        for seed in (0..3).filter(|_| name == "warehouse") {
            let run = support::simulate(
                &controller,
                &support::scripted(&controller, &scenario, seed),
            );
            let trips = trip_times(controller.mission(), &run);
            let [taken, ideal] =
                [0, 1].map(|which| trips.iter().map(|trip| trip[which]).sum::<f64>());
            let worst = trips
                .iter()
                .map(|[taken, ideal]| taken / ideal)
                .fold(0.0, f64::max);
            ratios.push(format!(
                "| {} | {taken:.1} | {ideal:.1} | {:.3} | {worst:.3} |",
                run.errors.name(),
                taken / ideal
            ));
        }
    }
    if !ratios.is_empty() {
        println!(
            "\n| Errors in the warehouse | Driving, s | Ideal, s | Ratio | Worst trip's ratio |\n{}|\n{}",
            "|---".repeat(5),
            ratios.join("\n")
        );
    }
}
