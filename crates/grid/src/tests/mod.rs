//! Each part against something independent: sampling, explicit games, the simulator, known answers.

mod answers;
mod games;
mod loops;
mod successors;

use proviso_model::Mission;
use proviso_runtime::{Outcome, Silent};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::motion::Dynamics;
use crate::problem::Problem;
use crate::setup::Setup;

fn parse(text: &str) -> Mission {
    Mission::parse(&format!("format: 1\n{text}"), "").unwrap_or_else(|error| panic!("{error}"))
}

/// An example mission, with some of its text replaced.
fn example(name: &str, changes: &[(&str, &str)]) -> Mission {
    let path = format!(
        "{}/../../config/examples/grid/{name}.yaml",
        env!("CARGO_MANIFEST_DIR")
    );
    let mut text = std::fs::read_to_string(path).unwrap();
    for (old, new) in changes {
        assert!(text.contains(old), "{old}");
        text = text.replace(old, new);
    }
    Mission::parse(&text, "").unwrap()
}

fn solve(mission: &Mission) -> Outcome {
    crate::synthesize(mission, &Silent).unwrap()
}

fn figure(outcome: &Outcome, name: &str) -> f64 {
    outcome.figures.iter().find(|it| it.0 == name).unwrap().1
}

fn random(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// Runs `test` on a mission whose layers are wholly explored.
fn with_problem(mission: &Mission, test: impl FnOnce(&mut Problem)) {
    let setup = Setup::new(mission).unwrap();
    let dynamics = Dynamics::new(mission, &setup);
    let mut problem = Problem::new(mission, &setup, &dynamics, &Silent).unwrap();
    for layer in &mut problem.layers {
        layer.explore(&layer.layout.everything(), &Silent).unwrap();
    }
    test(&mut problem);
}
