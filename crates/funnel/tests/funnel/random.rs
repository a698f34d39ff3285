//! Every controller for a random mission is verified, and passes random runs.
//!
//! `PROVISO_RANDOM_MISSIONS=0..5000` chooses the seeds.

use std::ops::Range;
use std::panic::catch_unwind;
use std::sync::Arc;

use proviso_runtime::{Interrupted, Silent};
use rayon::prelude::*;

use crate::{generator, mission, random_run};

const RUNS: u64 = 20;
/// In seconds: a few crossings of the world, and then time for the judge to see a final rest.
const DURATION: f64 = 30.0;

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("PROVISO_RANDOM_MISSIONS") else {
        return 0..60;
    };
    let (first, end) = range.split_once("..").expect("a range such as 0..5000");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Whether the mission has a controller, or else what is wrong.
fn examine(text: &str) -> Result<bool, String> {
    let outcome = match proviso_funnel::synthesize(&mission(text), &Silent) {
        Err(Interrupted::Limit(_)) => return Ok(false),
        other => other.map_err(|error| error.to_string())?,
    };
    let Some(controller) = outcome.controller.map(Arc::new) else {
        return Ok(false);
    };
    let report = proviso_verify::verify(&controller);
    if !report.passed() {
        return Err(report.to_string());
    }
    // Such a controller is meant to make the environment fail.
    let may_falsify = (outcome.warnings.iter()).any(|it| it.contains("breaking an assumption"));
    for seed in 0..RUNS {
        let mut faults = random_run(&controller, seed, DURATION).faults;
        faults.retain(|it| !may_falsify || it.kind != proviso_sim::FaultKind::Assumption);
        if !faults.is_empty() {
            return Err(format!("run {seed}: {faults:?}"));
        }
    }
    Ok(true)
}

#[test]
fn controllers_for_random_missions_keep_their_rules() {
    let examined = seeds().into_par_iter().map(|seed| {
        let text = generator::mission(seed);
        let result = catch_unwind(|| examine(&text)).unwrap_or(Err("a panic".into()));
        result.inspect_err(|why| eprintln!("mission {seed}: {why}\n{text}"))
    });
    let results: Vec<_> = examined.collect();
    let won = results.iter().filter(|it| **it == Ok(true)).count();
    let failed = results.iter().filter(|it| it.is_err()).count();
    println!(
        "{} missions, {won} with a controller that passed, {failed} failed",
        results.len()
    );
    assert!(failed == 0 && won >= results.len() / 4);
}
