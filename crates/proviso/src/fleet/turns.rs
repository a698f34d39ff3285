//! Who goes when: the crossing as two systems that negotiate.

use proviso_contracts::{Component, Moore, Objective, Options, Outcome, Tables};
use proviso_runtime::pact::TurnState;
use proviso_runtime::{Interrupted, Progress};

/// A robot's state and output: it leaves the crossing alone, or claims it.
const IDLE: usize = 0;
const BUSY: usize = 1;

/// Two machines that are never busy together, and are each busy again and again.
pub(super) fn negotiate(progress: &dyn Progress) -> Result<[Vec<TurnState>; 2], Interrupted> {
    let robot = Component::new(Tables {
        initial: vec![IDLE],
        inputs: 2,
        outputs: 2,
        other_outputs: 2,
        output: vec![IDLE, BUSY],
        objective: Objective::buchi(vec![false, true]),
        successors: |state, heard, wanted| match (state, heard) {
            (BUSY, BUSY) => vec![],
            _ => vec![wanted],
        },
    });
    let robot = robot.expect("the tables are whole");
    match proviso_contracts::negotiate_unless(&robot, &robot, &Options::default(), &|| {
        progress.cancelled()
    }) {
        Ok(None) => Err(Interrupted::Cancelled),
        Ok(Some(Outcome::Agreed(agreement))) => {
            Ok((agreement.controllers).map(|it| machine(&it.closed_loop(&robot))))
        }
        _ => Err(Interrupted::Limit(
            "no contract for the crossing was found".into(),
        )),
    }
}

/// An output that breaks the contract leads to one more state, which never claims the crossing.
fn machine(closed_loop: &Moore) -> Vec<TurnState> {
    let broken = closed_loop.states();
    let state = |state| TurnState {
        busy: closed_loop.output(state) == BUSY,
        next: [IDLE, BUSY].map(|heard| {
            let next = closed_loop.successors(state, heard).first();
            *next.unwrap_or(&broken) as u32
        }),
    };
    let last = TurnState {
        busy: false,
        next: [broken as u32; 2],
    };
    (0..broken).map(state).chain([last]).collect()
}
