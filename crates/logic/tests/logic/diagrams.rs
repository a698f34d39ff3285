use proviso_logic::diagram::DiagramBuilder;
use proviso_logic::{Alphabet, DecisionDiagram, parse};

use crate::random::{ATOMS, all_letters};

#[test]
fn a_built_diagram_gives_the_leaf_of_its_guard() {
    let alphabet = Alphabet::new(&ATOMS).unwrap();
    let guard = |text| alphabet.letters(&parse(text).unwrap()).unwrap();
    let cases = [(guard("a & !d"), 7), (guard("d & (b <-> c)"), u32::MAX)];
    let mut builder = DiagramBuilder::default();
    let roots = [builder.add(&cases, 0), builder.add(&cases, 0)];
    let diagram = builder.finish();
    assert_eq!(diagram.roots()[roots[0]], diagram.roots()[roots[1]]);
    assert_eq!(diagram.cases(0, ATOMS.len())[1..], cases);
    for letter in all_letters() {
        let expected = match letter[..] {
            [true, _, _, false] => 7,
            [_, b, c, true] if b == c => u32::MAX,
            _ => 0,
        };
        assert_eq!(diagram.evaluate(roots[1], &letter), expected);
    }
}

#[test]
fn damaged_diagrams_are_refused() {
    let is_valid = |variable: u32, low: u32, leaf: u32, root: u32| {
        let text = format!(
            r#"{{"nodes": [{{"Leaf": 0}}, {{"Leaf": {leaf}}},
                {{"Branch": {{"variable": 1, "low": 0, "high": 1}}}},
                {{"Branch": {{"variable": {variable}, "low": {low}, "high": 1}}}}],
                "roots": [{root}]}}"#
        );
        let diagram: DecisionDiagram = serde_json::from_str(&text).unwrap();
        diagram.validate(2, |leaf| leaf < 2).is_ok()
    };
    assert!(is_valid(0, 2, 1, 3));
    assert!(!is_valid(1, 2, 1, 3), "an atom is tested twice");
    assert!(!is_valid(2, 0, 1, 3), "an unknown atom");
    assert!(!is_valid(0, 3, 1, 3), "a loop");
    assert!(!is_valid(0, 2, 2, 3), "an unknown leaf");
    assert!(!is_valid(0, 2, 1, 4), "an unknown root");
}
