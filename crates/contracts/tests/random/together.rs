//! A model checker for two controlled systems, which shares nothing with the solvers.

use std::collections::BTreeMap;

use proviso_contracts::Component;

/// For each side, its memory and its state.
type Pair = [(usize, usize); 2];

/// Whether every joint run goes on for ever, stays safe and recurs on both sides.
/// `control(side, memory, state, heard)` gives an input and the next memory.
pub fn meets_both_objectives(
    sides: [&Component; 2],
    control: impl Fn(usize, usize, usize, usize) -> Option<(usize, usize)>,
) -> bool {
    let pairs = |[left, right]: [Vec<(usize, usize)>; 2]| -> Vec<Pair> {
        let with = |&first| right.iter().map(move |&second| [first, second]);
        left.iter().flat_map(with).collect()
    };
    let mut graph = BTreeMap::<Pair, Vec<Pair>>::new();
    let mut open = pairs(sides.map(|side| side.initial().iter().map(|&it| (0, it)).collect()));
    while let Some(pair) = open.pop() {
        if graph.contains_key(&pair) {
            continue;
        }
        let next = pairs([0, 1].map(|side| {
            let (memory, state) = pair[side];
            let heard = sides[1 - side].output(pair[1 - side].1);
            match control(side, memory, state, heard) {
                Some((input, memory)) if sides[side].objective().safe[state] => {
                    let states = sides[side].successors(state, heard, input).iter();
                    states.map(|&to| (memory, to)).collect()
                }
                _ => Vec::new(),
            }
        }));
        if next.is_empty() {
            return false;
        }
        open.extend(&next);
        graph.insert(pair, next);
    }
    (0..2).all(|side| {
        // What remains are the pairs from which a run can avoid the recurring states for ever.
        let mut starving = graph.clone();
        starving.retain(|pair, _| !sides[side].objective().recurring[pair[side].1]);
        loop {
            let before = starving.clone();
            starving.retain(|_, next| next.iter().any(|to| before.contains_key(to)));
            if starving.len() == before.len() {
                return starving.is_empty();
            }
        }
    })
}
