//! Language equivalence, judged by Spot.

use proviso_logic::{Alphabet, Limits, translate};
use rand::Rng;

use crate::python::ask_python;
use crate::random::{ATOMS, formula, seeds};

#[proviso_testing::needs(python)]
#[test]
fn spot_finds_the_same_languages() {
    let alphabet = Alphabet::new(&ATOMS).unwrap();
    let cases: Vec<(String, String)> = seeds(1000)
        .map(|mut rng| {
            let size = rng.random_range(3..20);
            let formula = formula(&mut rng, size);
            let automaton = translate(&formula, &alphabet, &Limits::default()).unwrap();
            let hoa = automaton.to_hoa(&alphabet, &Limits::default());
            (formula.to_string(), hoa.unwrap())
        })
        .collect();
    let answer = ask_python(include_str!("same_language.py"), &serde_json::json!(cases));
    assert_eq!(answer, format!("{} agree", cases.len()));
}
