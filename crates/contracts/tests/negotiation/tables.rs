//! Tables 6.1 and 6.2 of Mallik's thesis. The models here are apart from the shipped files.

use proviso_contracts::{Options, Outcome, Refutation};
use serde_json::{Value, json};

use crate::together::{Model, files_control};
use crate::{PACKETS, edited, negotiated, queue_file};

/// Packets, gap and deadline. The state is writing, packets left, time left and patience.
struct Sender([i64; 3]);

impl Model for Sender {
    fn start(&self) -> Vec<i64> {
        let [packets, gap, deadline] = self.0;
        vec![0, packets, deadline, gap]
    }

    fn output(&self, state: &[i64]) -> Value {
        json!(state[0] == 1 && state[1] > 0)
    }

    fn successors(&self, state: &[i64], heard: &Value, write: bool) -> Vec<Vec<i64>> {
        let ([packets, gap, _], write) = (self.0, write.into());
        vec![match *state {
            [_, 0, _, _] => state.to_vec(),
            [_, _, 0, _] | [_, _, _, 0] => return Vec::new(),
            [1, left, time, _] if heard == false => vec![write, left - 1, time - 1, gap - 1],
            [_, left, time, _] if left == packets => vec![write, left, time - 1, gap],
            _ => vec![write, state[1], state[2] - 1, state[3] - 1],
        }]
    }

    fn recurs(&self, state: &[i64]) -> bool {
        state[1] == 0
    }
}

/// The idle limit. The state is started, idle steps and full.
struct Feeder(i64);

impl Model for Feeder {
    fn start(&self) -> Vec<i64> {
        vec![0, 0, 0]
    }

    fn output(&self, state: &[i64]) -> Value {
        json!(state[..2] == [1, 0])
    }

    fn successors(&self, state: &[i64], heard: &Value, push: bool) -> Vec<Vec<i64>> {
        let drawn = heard == "loaded";
        match *state {
            [_, idle, _] if idle == self.0 => Vec::new(),
            [1, _, 0] if push && !drawn => vec![vec![1, 0, 0], vec![1, 0, 1]],
            [_, _, 0] if push => vec![vec![1, 0, 0]],
            _ => vec![vec![1, state[1] + 1, if drawn { 0 } else { state[2] }]],
        }
    }

    fn recurs(&self, _: &[i64]) -> bool {
        true
    }
}

/// The steps of work and of rest. The state is how far each has got, and empty.
struct Plant(i64, i64);

impl Model for Plant {
    fn start(&self) -> Vec<i64> {
        vec![0, 1, 1]
    }

    fn output(&self, state: &[i64]) -> Value {
        json!(["idle", "loaded", "processing"][state[0].min(2) as usize])
    }

    fn successors(&self, state: &[i64], heard: &Value, draw: bool) -> Vec<Vec<i64>> {
        let empty = if heard == true { 0 } else { state[2] };
        match *state {
            [work, _, _] if (1..self.0).contains(&work) => vec![vec![work + 1, 0, empty]],
            [_, _, 0] if draw && heard == true => vec![vec![1, 0, 0]],
            [_, _, 0] if draw => vec![vec![1, 0, 0], vec![1, 0, 1]],
            _ => vec![vec![0, self.1.min(state[1] + 1), empty]],
        }
    }

    fn recurs(&self, state: &[i64]) -> bool {
        state[1] == self.1
    }
}

fn packets_file([a, b, c]: [i64; 3], [d, e, f]: [i64; 3]) -> String {
    let second = format!("packets: {d}, gap: {e}, deadline: {f}");
    let edits = [
        ("packets: 3, gap: 2, deadline: 8", "SECOND".into()),
        ("packets: 4", format!("packets: {a}")),
        ("gap: 3", format!("gap: {b}")),
        ("deadline: 14", format!("deadline: {c}")),
        ("SECOND", second),
    ];
    edited(PACKETS, &edits)
}

/// The thesis's method, with the search over k and with exact assumptions alone.
fn published_methods() -> [Options; 2] {
    [8, 0].map(|longest_pattern| {
        let mut options = Options::default();
        options.tactics.retain(|tactic| tactic.is_plain());
        options.longest_pattern = longest_pattern;
        options
    })
}

#[test]
fn the_same_rows_of_packet_sending_succeed() {
    for options in published_methods() {
        let (outcome, _) = negotiated(&packets_file([1, 1, 1], [0, 1, 1]), &options);
        assert!(matches!(outcome, Outcome::Impossible(Refutation::Alone(0))));
        for (first, second) in [
            ([1, 1, 2], [0, 1, 1]),
            ([1, 1, 2], [1, 1, 3]),
            ([2, 2, 4], [1, 1, 3]),
            ([2, 2, 5], [1, 1, 3]),
            ([2, 2, 5], [2, 2, 5]),
            ([3, 3, 14], [2, 2, 8]),
            ([4, 3, 14], [3, 2, 8]),
        ] {
            let (outcome, files) = negotiated(&packets_file(first, second), &options);
            assert!(
                matches!(outcome, Outcome::Agreed(_)),
                "{first:?} {second:?}"
            );
            assert!(files_control([&Sender(first), &Sender(second)], &files));
        }
    }
}

const QUEUE_ROWS: [([i64; 3], bool); 8] = [
    ([3, 1, 1], true),
    ([3, 2, 1], true),
    ([3, 2, 2], false),
    ([4, 2, 2], true),
    ([4, 3, 2], false),
    ([5, 3, 2], true),
    ([5, 3, 3], false),
    ([7, 3, 3], true),
];

fn queue_succeeds(row @ [idle, work, rest]: [i64; 3], options: &Options) -> bool {
    let (outcome, files) = negotiated(&queue_file(row), options);
    assert!(!matches!(outcome, Outcome::Impossible(_)), "{row:?}");
    let models: [&dyn Model; 2] = [&Feeder(idle), &Plant(work, rest)];
    assert!(files.is_empty() || files_control(models, &files), "{row:?}");
    !files.is_empty()
}

#[test]
fn the_same_rows_of_the_tandem_queue_succeed() {
    for options in published_methods() {
        for (row, succeeds) in QUEUE_ROWS {
            assert_eq!(queue_succeeds(row, &options), succeeds, "{row:?}");
        }
    }
}

#[test]
fn the_rows_that_fail_have_contracts_which_the_other_tactics_find() {
    for (row, _) in QUEUE_ROWS {
        assert!(queue_succeeds(row, &Options::default()), "{row:?}");
    }
}

#[test]
fn patterns_give_smaller_contracts_than_exact_assumptions() {
    let [with, without] = published_methods().map(|options| {
        match negotiated(&packets_file([3, 3, 14], [2, 2, 8]), &options).0 {
            Outcome::Agreed(it) => it.guarantees[0].states() + it.guarantees[1].states(),
            other => panic!("{other:?}"),
        }
    });
    assert!(with < without, "{with}, {without}");
}

/// A step to start writing and then one for each packet of either sender is the least time.
#[test]
fn senders_agree_exactly_when_their_packets_fit_before_the_deadline() {
    for (first, second) in [(1, 1), (2, 1), (3, 3), (5, 2)] {
        for spare in [-1, 0] {
            let [a, b] = [first, second].map(|it| [it, 3, first + second + 1 + spare]);
            match negotiated(&packets_file(a, b), &Options::default()) {
                (Outcome::Agreed(_), files) if spare == 0 => {
                    assert!(files_control([&Sender(a), &Sender(b)], &files));
                }
                (Outcome::Impossible(Refutation::Together), _) if spare < 0 => {}
                (other, _) => panic!("{a:?} {b:?}: {other:?}"),
            }
        }
    }
}

#[test]
fn the_model_checker_notices_a_wrong_move() {
    let (_, mut files) = negotiated(PACKETS, &Options::default());
    files[2].text = files[2]
        .text
        .replace(r#""input": [true]"#, r#""input": [false]"#);
    let models: [&dyn Model; 2] = [&Sender([4, 3, 14]), &Sender([3, 2, 8])];
    assert!(!files_control(models, &files));
}
