//! The tests of the model crate, in one binary.

mod discrete;
mod edits;
mod errors;
mod expressions;
mod files;
mod format1;
mod fuzz;
mod limits;
mod maps;
mod robots;
mod schema;
mod shapes;

use std::fs;
use std::path::{Path, PathBuf};

use proviso_model::{Error, Mission};

const ROOM: &str = "\
format: 1
system: {model: omni, radius: 0.2, max_speed: 1.0}
world:
  bounds: {min: [0, 0], max: [10, 6]}
regions:
  west: {circle: {center: [2, 3], radius: 0.5}}
  east: {circle: {center: [8, 3], radius: 0.5}}
context: {modes: [day, night], flags: [busy]}
guarantee:
  - G F west & G F east
start: {state: [1, 1], mode: day, flags: []}
";

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/format1")
        .join(name)
}

fn sample_text(name: &str) -> String {
    fs::read_to_string(sample(name)).unwrap()
}

/// Reads `text`, with `old` replaced by `new`, as if it were beside the samples.
fn edited(text: &str, old: &str, new: &str) -> Result<Mission, Error> {
    assert!(text.contains(old), "no `{old}` to replace");
    Mission::parse(&text.replacen(old, new, 1), sample(""))
}

/// All that a mission means, without its text.
fn meaning(mission: &Mission) -> String {
    let Mission {
        system,
        uncertainty,
        world,
        regions,
        context,
        assume,
        guarantee,
        start,
        engine,
        ..
    } = mission;
    format!(
        "{:?}",
        (
            system,
            uncertainty,
            world,
            regions,
            context,
            assume,
            guarantee,
            start,
            engine
        )
    )
}

fn corpus() -> PathBuf {
    std::env::var_os("PROVISO_CORPUS")
        .expect("PROVISO_CORPUS is set")
        .into()
}

/// Whether a file of the corpus is in `site`, where some use keys that the reader does not have.
/// `the_corpus_reads` names those that it must take.
fn is_of_a_site(path: &Path) -> bool {
    path.parent().is_some_and(|folder| folder.ends_with("site"))
}

/// The YAML files in `folder` and below it, sorted.
fn yaml_files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> = entries
        .flat_map(|path| {
            if path.is_dir() {
                yaml_files(&path)
            } else {
                vec![path]
            }
        })
        .collect();
    files.retain(|path| {
        path.extension()
            .is_some_and(|extension| extension == "yaml")
    });
    files.sort();
    files
}
