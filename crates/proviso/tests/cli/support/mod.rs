//! What the tests and the benchmark share.

pub mod floor;

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex, OnceLock};

use proviso::sim::{Options, RuleStatus, Run};
use proviso::{Controller, Mission, Scenario, Silent, Status};
use serde_json::Value;

/// A file of this repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

/// A file under `$PROVISO_CORPUS`, for a test that `needs(corpus)`.
pub fn corpus_file(path: &str) -> PathBuf {
    in_corpus(path).expect("PROVISO_CORPUS is set")
}

/// The same for a benchmark, which says what it leaves out.
pub fn in_corpus(path: &str) -> Option<PathBuf> {
    let corpus = std::env::var_os("PROVISO_CORPUS").filter(|folder| !folder.is_empty());
    if corpus.is_none() {
        println!("skipped: {path} needs PROVISO_CORPUS");
    }
    Some(Path::new(&corpus?).join(path))
}

/// The `.yaml` files directly in a folder, in order.
pub fn missions_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension() == Some("yaml".as_ref()));
    files.sort();
    files
}

/// What a command did.
#[derive(Debug)]
pub struct Finished {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// Runs the command.
pub fn proviso(arguments: &[&dyn AsRef<OsStr>]) -> Finished {
    let mut command = Command::new(env!("CARGO_BIN_EXE_proviso"));
    let output = command.args(arguments).output().unwrap();
    Finished {
        code: output.status.code().expect("no signal ends it"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// The controller of a mission that must be realizable, read back from its bytes. It is made once.
pub fn controller(mission: &Path) -> Arc<Controller> {
    type Slot = Arc<OnceLock<Arc<Controller>>>;
    static MADE: Mutex<BTreeMap<PathBuf, Slot>> = Mutex::new(BTreeMap::new());
    let slot = MADE
        .lock()
        .unwrap()
        .entry(mission.to_owned())
        .or_default()
        .clone();
    let make = || {
        let outcome = proviso::synthesize(&Mission::load(mission).unwrap(), &Silent).unwrap();
        let made = outcome
            .controller
            .unwrap_or_else(|| panic!("{}: {:?}", mission.display(), outcome.explanation));
        Arc::new(Controller::from_bytes(&made.to_bytes()).unwrap())
    };
    slot.get_or_init(make).clone()
}

/// Options that play a scenario file.
pub fn scripted(controller: &Controller, scenario: &Path, seed: u64) -> Options {
    let mut options = Options::default();
    options.scenario = Some(Scenario::load(scenario, controller.mission()).unwrap());
    options.seed = seed;
    options
}

pub fn simulate(controller: &Arc<Controller>, options: &Options) -> Run {
    proviso::simulate(controller, options, &Silent).unwrap()
}

/// What is wrong with a random run: a fault, or a system that ends stuck with work to do.
pub fn random_run_trouble(controller: &Arc<Controller>, seed: u64) -> Option<String> {
    let mut options = Options::default();
    (options.random, options.seed) = (true, seed);
    let run = simulate(controller, &options);
    let still_arriving = run
        .arrivals
        .last()
        .is_some_and(|last| last.time > 0.7 * run.duration);
    let is_stuck = run.guarantees.contains(&RuleStatus::Pending) && !still_arriving;
    let never_rests = run
        .guarantees
        .iter()
        .all(|status| *status == RuleStatus::Met)
        && !still_arriving
        && run.status != Status::Resting;
    let name = &controller.mission().name;
    (!run.faults.is_empty() || is_stuck || never_rests).then(|| {
        format!(
            "{name}, seed {seed}: {:?}, {:?}, {:?}",
            run.faults, run.guarantees, run.status
        )
    })
}

/// How many random runs to make: `$PROVISO_RANDOM_RUNS` in all, or else four for each mission.
pub fn seeds_each(missions: usize) -> u64 {
    let total = std::env::var("PROVISO_RANDOM_RUNS").map(|count| count.parse::<u64>().unwrap());
    total.map_or(4, |total| total.div_ceil(missions as u64))
}
