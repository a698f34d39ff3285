//! The thesis's way of avoiding deadlock, in the shipped example with small queues.

use proviso_runtime::{Supervisor, Verdict};

use crate::{checked, solve};

fn with_capacities(broadcast: usize, output: usize) -> String {
    include_str!("../../../../config/examples/discrete/resource_manager.yaml")
        .replace("B: 13", &format!("B: {broadcast}"))
        .replace("O: 13", &format!("O: {output}"))
}

#[test]
fn the_generator_is_refused_the_last_broadcast_place_while_the_output_queue_is_full() {
    for (b, o) in [(1, 1), (2, 3)] {
        let controller = checked(&with_capacities(b, o));
        let context = controller.mission().start_context();
        let (b, o) = (b as f64, o as f64);
        let asking = [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, b - 1.0, 0.0, o];
        let granted = [2.0, 0.0, 0.0, 0.0, 0.0, 0.0, b - 1.0, 0.0, o];
        assert!(controller.wins(&asking, &context) && !controller.wins(&granted, &context));
        assert_eq!(
            Supervisor::new(controller)
                .step(0.0, &asking, &context)
                .input[0],
            0.0
        );
    }
}

#[test]
fn a_manager_that_grants_the_generator_everything_loses_and_the_rule_of_the_thesis_can_be_kept() {
    let text = with_capacities(2, 2);
    assert_eq!(
        solve(&text.replace(" & grant_generator", "")).verdict,
        Verdict::Unrealizable
    );
    let rule =
        "guarantee:\n  - G (\"generator = claim_b & o_free = 0\" -> X \"generator = claim_b\")\n";
    checked(&text.replace("guarantee:\n", rule));
}
