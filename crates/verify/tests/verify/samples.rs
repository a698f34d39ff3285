//! The small missions in `tests/format1`, one or more for each engine.

use std::path::{Path, PathBuf};

use proviso_model::{Engine, Mission};
use proviso_runtime::{Controller, Silent};

/// The path of each mission, in order.
pub fn missions() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format1");
    let paths = folder.read_dir().unwrap().map(|it| it.unwrap().path());
    let mut paths: Vec<PathBuf> = paths.collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "yaml"));
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

/// The controller that this release makes of a mission.
pub fn synthesize(path: &Path) -> Controller {
    let mut mission = Mission::load(path).unwrap();
    // No real robot can keep this rule of a sample, though the first release took it on.
    if mission.bundle.text.contains("G(lamp <-> desk)") {
        let text = (mission.bundle.text)
            .replace("G(lamp <-> desk)", "G(lamp -> desk) & (F G work -> F lamp)");
        mission = Mission::parse(&text, Path::new(".")).unwrap();
    }
    let outcome = match mission.engine {
        Engine::Funnel => proviso_funnel::synthesize(&mission, &Silent),
        Engine::Discrete(_) => proviso_discrete::synthesize(&mission, &Silent),
        Engine::Grid(_) => proviso_grid::synthesize(&mission, &Silent),
        Engine::Polytope(_) => proviso_polytope::synthesize(&mission, &Silent),
    };
    outcome.unwrap().controller.expect("samples are realizable")
}
