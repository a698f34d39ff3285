//! What each fuzz target does with its bytes. Each says whether they were accepted, and panics on a bug.

use std::sync::{Arc, LazyLock};

use proviso_games::GameFile;
use proviso_model::{Bundle, Mission, Negotiation, Scenario};
use proviso_runtime::Controller;
use proviso_supervisor::{JsonLines, Settings, Supervisor};

/// The entry point for libFuzzer; in a plain build, a program that replays the files that it is given.
#[macro_export]
macro_rules! target {
    ($name:ident) => {
        #[cfg(fuzzing)]
        libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
            $crate::$name(bytes);
        });

        #[cfg(not(fuzzing))]
        fn main() -> std::io::Result<()> {
            for path in std::env::args_os().skip(1) {
                let accepted = $crate::$name(&std::fs::read(&path)?);
                println!(
                    "{path:?}: {}",
                    if accepted { "accepted" } else { "refused" }
                );
            }
            Ok(())
        }
    };
}

const SAMPLE: &[u8] = include_bytes!("../../crates/verify/tests/format1/funnel_robot.ctl");
static ROBOT: LazyLock<Arc<Controller>> =
    LazyLock::new(|| Arc::new(Controller::from_bytes(SAMPLE).unwrap()));

/// From a bundle, so that no input can open a file.
fn read(text: &str, files: &[(&str, &[u8])]) -> Option<Mission> {
    let files = files
        .iter()
        .map(|(name, bytes)| (name.to_string(), bytes.to_vec()));
    let bundle = Bundle {
        file_name: "mission.yaml".into(),
        text: text.into(),
        files: files.collect(),
    };
    Mission::from_bundle(bundle)
        .map_err(|error| error.to_string())
        .ok()
}

/// A mission that is read can be saved.
pub fn mission(bytes: &[u8]) -> bool {
    let mission = read(&String::from_utf8_lossy(bytes), &[]);
    mission.map(|it| it.to_bundle().unwrap()).is_some()
}

pub fn scenario(bytes: &[u8]) -> bool {
    Scenario::parse(&String::from_utf8_lossy(bytes), ROBOT.mission()).is_ok()
}

/// A map's YAML, a zero byte, and the image, which it calls `image`.
pub fn map(bytes: &[u8]) -> bool {
    let mut parts = bytes.splitn(2, |byte| *byte == 0);
    let files = ["map.yaml", "image"].map(|name| (name, parts.next().unwrap_or_default()));
    let text = "format: 1\nsystem: {model: omni, radius: 0, max_speed: 1}\nworld: {map: map.yaml}";
    read(text, &files).is_some()
}

pub fn negotiation(bytes: &[u8]) -> bool {
    Negotiation::parse("negotiation.yaml", &String::from_utf8_lossy(bytes)).is_ok()
}

pub fn ltl(bytes: &[u8]) -> bool {
    let formula = proviso_logic::parse(&String::from_utf8_lossy(bytes));
    formula.map(|it| it.to_string()).is_ok()
}

/// A game that is read can be written, and read again.
pub fn game(bytes: &[u8]) -> bool {
    let again = |file: GameFile| GameFile::parse(file.game_text().as_bytes()).unwrap();
    GameFile::parse(bytes).map(again).is_ok()
}

/// A controller file. Its length and checksum are put right, so that damage gets past them.
pub fn controller(bytes: &[u8]) -> bool {
    let payload = bytes.get(24..).unwrap_or_default();
    let (length, checksum) = (payload.len() as u64, crc32fast::hash(payload));
    let file = [
        &SAMPLE[..12],
        &length.to_le_bytes(),
        &checksum.to_le_bytes(),
        payload,
    ]
    .concat();
    let Ok(controller) = Controller::from_bytes(&file) else {
        return false;
    };
    let mission = controller.mission();
    let origin = || vec![0.0; mission.system.state_dimension()];
    let state = mission
        .start
        .as_ref()
        .map_or_else(origin, |it| it.state.clone());
    let context = mission.start_context();
    let mut supervisor = proviso_runtime::Supervisor::new(Arc::new(controller));
    assert!(
        supervisor
            .step(0.0, &state, &context)
            .input
            .iter()
            .all(|it| it.is_finite())
    );
    true
}

/// Each line of `proviso run` gets one line of JSON with a command, which is zero if it is refused.
pub fn run_lines(bytes: &[u8]) -> bool {
    let mut lines = JsonLines::new(Supervisor::new(ROBOT.clone(), Settings::default()).unwrap());
    let mut accepted = true;
    for line in bytes.split(|byte| *byte == b'\n') {
        let text = lines.answer(line);
        assert!(!text.trim_end().contains('\n'));
        let answer: serde_json::Value = serde_json::from_str(&text).unwrap();
        let input = [0, 1].map(|index| answer["input"][index].as_f64().unwrap());
        assert!(answer["error"].is_null() || input == [0.0; 2]);
        accepted &= answer["error"].is_null();
    }
    accepted
}
