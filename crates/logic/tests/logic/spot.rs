//! Language equivalence, judged by Spot.

use std::io::Write;
use std::process::{Command, Stdio};

use proviso_logic::{Alphabet, Limits, translate};
use rand::Rng;

use crate::random::{ATOMS, formula, seeds};

#[test]
fn spot_finds_the_same_languages() {
    let Some(python) = std::env::var_os("PROVISO_PYTHON") else {
        return println!("skipped: PROVISO_PYTHON does not name a Python with Spot");
    };
    let alphabet = Alphabet::new(&ATOMS).unwrap();
    let cases: Vec<(String, String)> = seeds(1000)
        .map(|mut rng| {
            let size = rng.random_range(3..18);
            let formula = formula(&mut rng, size);
            let automaton = translate(&formula, &alphabet, &Limits::default()).unwrap();
            (formula.to_string(), automaton.to_hoa(&alphabet))
        })
        .collect();
    let mut judge = Command::new(python)
        .args(["-c", include_str!("same_language.py")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let input = serde_json::to_vec(&cases).unwrap();
    judge.stdin.take().unwrap().write_all(&input).unwrap();
    let output = judge.wait_with_output().unwrap();
    let verdict = String::from_utf8_lossy(&output.stdout);
    assert_eq!(verdict.trim(), format!("{} agree", cases.len()));
}
