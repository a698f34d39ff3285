//! A model checker for two controlled systems, which shares nothing with the solvers.

use std::collections::BTreeMap;

use proviso_contracts::File;
use serde_json::Value;

/// Whether every joint run goes on for ever and recurs on both sides.
///
/// `step(side, own, other)` gives a side's next states: none if it is unsafe or has no move.
pub fn always_recur<S: Clone + Ord>(
    initial: [Vec<S>; 2],
    step: impl Fn(usize, &S, &S) -> Vec<S>,
    recurs: impl Fn(usize, &S) -> bool,
) -> bool {
    let pairs = |[left, right]: [Vec<S>; 2]| -> Vec<[S; 2]> {
        let with = |first: &S| Vec::from_iter(right.iter().map(|it| [first.clone(), it.clone()]));
        left.iter().flat_map(with).collect()
    };
    let mut graph = BTreeMap::new();
    let mut open = pairs(initial);
    while let Some(pair) = open.pop() {
        if graph.contains_key(&pair) {
            continue;
        }
        let next = pairs([0, 1].map(|side| step(side, &pair[side], &pair[1 - side])));
        if next.is_empty() {
            return false;
        }
        open.extend(next.clone());
        graph.insert(pair, next);
    }
    (0..2).all(|side| {
        // What remains are the pairs from which a run can avoid the recurring states for ever.
        let mut starving = graph.clone();
        starving.retain(|pair, _| !recurs(side, &pair[side]));
        loop {
            let before = starving.clone();
            starving.retain(|_, next| next.iter().any(|to| before.contains_key(to)));
            if starving.len() == before.len() {
                return starving.is_empty();
            }
        }
    })
}

/// A system with one input and one output, written out in Rust. Booleans are 0 and 1.
pub trait Model {
    fn start(&self) -> Vec<i64>;
    fn output(&self, state: &[i64]) -> Value;
    /// None from an unsafe state.
    fn successors(&self, state: &[i64], heard: &Value, input: bool) -> Vec<Vec<i64>>;
    fn recurs(&self, state: &[i64]) -> bool;
}

/// Runs the two controller files, as `docs/negotiation.md` describes them, on the models.
pub fn files_control(models: [&dyn Model; 2], files: &[File]) -> bool {
    let tables = files.iter().filter(|it| it.name.ends_with(".json"));
    let tables: Vec<Value> = tables.map(|it| it.text.parse().unwrap()).collect();
    let number = |value: &Value| value.as_i64().unwrap_or_else(|| (value == true).into());
    let step = |side: usize, (memory, state): &(i64, Vec<i64>), other: &(i64, Vec<i64>)| {
        let heard = models[1 - side].output(&other.1);
        let moves = tables[side]["moves"].as_array().unwrap().iter();
        let mut fitting = moves.filter(|it| {
            let values = it["state"].as_array().unwrap().iter().map(number);
            it["memory"] == *memory && it["heard"][0] == heard && values.eq(state.clone())
        });
        let (Some(only), None) = (fitting.next(), fitting.next()) else {
            return Vec::new();
        };
        let next = models[side].successors(state, &heard, only["input"][0] == true);
        (next.into_iter().map(|it| (number(&only["next"]), it))).collect()
    };
    let initial = models.map(|model| vec![(0, model.start())]);
    always_recur(initial, step, |side, own| models[side].recurs(&own.1))
}
