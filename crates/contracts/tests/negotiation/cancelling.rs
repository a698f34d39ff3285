//! A negotiation can be cancelled.

use proviso_contracts::{Component, Objective, Options, Outcome, Tables, negotiate_unless};

#[test]
fn a_cancelled_negotiation_has_no_outcome() {
    let idle = Component::new(Tables {
        initial: vec![0],
        inputs: 1,
        outputs: 1,
        other_outputs: 1,
        output: vec![0],
        objective: Objective::buchi(vec![true]),
        successors: |_, _, _| vec![0],
    })
    .unwrap();
    let with = |cancelled| negotiate_unless(&idle, &idle, &Options::default(), &|| cancelled);
    assert!(matches!(with(false), Ok(Some(Outcome::Agreed(_)))));
    assert!(matches!(with(true), Ok(None)));
}
