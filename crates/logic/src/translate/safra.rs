//! Safra's determinisation, for the parts of a formula that alternate `U` and `W` more than once.
//!
//! A state is a tree of disjoint sets of runs of the [`Tableau`], listed children first. A run
//! that completes a round of eventualities moves to a new youngest child. A node whose runs have
//! all moved to its descendants takes them back, and *flashes*. A word is accepted if some node
//! lives for ever and flashes infinitely often.
//!
//! A run is dropped if an earlier set accepts every word that it does (Löding and Pirogov). That
//! keeps the language, as the first node that can still accept is never emptied.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::constant_words::ConstantWords;
use super::parity::to_parity;
use super::product::MarkedState;
use super::reduction::{Merged, merge_bisimilar, reduce};
use super::tableau::Tableau;
use super::terms::Term;
use super::unfolding::Unfolder;
use crate::ParityAutomaton;
use crate::error::Result;
use crate::interner::Interner;
use crate::store::{Ref, Store};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Node {
    /// How many nodes are older. A node's descendants are the younger nodes just before it.
    rank: u32,
    /// For each state of the tableau, the first eventuality that its round still needs.
    runs: BTreeMap<u32, u32>,
}

type Tree = Vec<Node>;

/// What happened to the oldest node that died or flashed. Smaller events are more important, and
/// flashes are odd.
type Event = u32;

const NOTHING: Event = Event::MAX - 1;

/// A reduced parity automaton for `term`. Unless `positive`, it is the complement of the negation's.
pub(crate) fn determinise(
    unfolder: &mut Unfolder<'_>,
    term: Term,
    positive: bool,
) -> Result<ParityAutomaton> {
    let guessed = if positive {
        term
    } else {
        unfolder.terms.not(term)?
    };
    let mut tableau = Tableau::new(unfolder, guessed)?;
    let runs = [(0, 0)].into();
    let mut trees = Interner::default();
    trees.number(vec![Node { rank: 0, runs }]);
    let (mut states, mut events) = (Vec::new(), Vec::new());
    while states.len() < trees.len() {
        unfolder.store.budget.add_state(trees.len())?;
        let state = expand(unfolder, &mut tableau, &mut trees, states.len() as u32)?;
        events.extend(state.marks.iter().map(|mark| mark.0));
        states.push(state);
    }
    let acceptance = acceptance(&mut unfolder.store, events)?;
    let (yes, no) = (Ref::constant(positive), Ref::constant(!positive));
    let acceptance = unfolder.store.select(acceptance, yes, no)?;
    states
        .iter_mut()
        .for_each(|state| state.acceptance = acceptance);

    let Merged { firsts, states } = merge_bisimilar(&mut unfolder.store, &states)?;
    let mut words = ConstantWords::default();
    let forever = firsts.iter().map(|&first| {
        let mut runs = trees[first as u32].iter().flat_map(|node| node.runs.keys());
        let letters = runs.try_fold(Ref::FALSE, |any, &state| {
            let term = unfolder.terms.and(&tableau.states[state as usize].terms)?;
            let letters = words.of_term(unfolder, term)?;
            unfolder.store.or(any, letters)
        })?;
        let letters = unfolder.store.select(letters, yes, no)?;
        unfolder.store.and(unfolder.possible, letters)
    });
    let forever: Vec<Ref> = forever.collect::<Result<_>>()?;
    let automaton = to_parity(&mut unfolder.store, &states, unfolder.possible)?;
    reduce(&unfolder.store, &automaton, &forever, unfolder.possible)
}

/// Each event is a mark, and its own variable in the acceptance.
fn acceptance(store: &mut Store<'_>, mut events: Vec<Event>) -> Result<Ref> {
    events.sort_unstable();
    events.dedup();
    events
        .into_iter()
        .rev()
        .try_fold(Ref::FALSE, |rest, event| {
            store.branch(event, rest, Ref::constant(event % 2 == 1))
        })
}

fn expand(
    unfolder: &mut Unfolder<'_>,
    tableau: &mut Tableau,
    trees: &mut Interner<Tree>,
    number: u32,
) -> Result<MarkedState> {
    let tree = trees[number].clone();
    // A value is a list: what the letter leaves of one expansion, and the rest of the list.
    let mut lists = Interner::default();
    let mut classes = unfolder.possible;
    lists.number(None);
    let store = &mut unfolder.store;
    let extend = store.new_operation();
    for &state in tree.iter().flat_map(|node| node.runs.keys()).rev() {
        let both = [classes, tableau.states[state as usize].expansion];
        classes = store.combine(extend, both, &mut |store, list, claims| {
            Ok(match list.value() {
                None => Some(Ref::NONE),
                Some(_) if !store.is_past_letter(claims) => None,
                Some(rest) => Some(Ref::leaf(lists.number(Some((claims, rest))))),
            })
        })?;
    }
    let mut outcomes = FxHashMap::default();
    for class in store.values(classes) {
        let cells = std::iter::successors(lists[class], |&(_, rest)| lists[rest]);
        let grown = advance(unfolder, tableau, &tree, cells.map(|(claims, _)| claims))?;
        let (next, event) = settle(grown, tree.len() as u32);
        outcomes.insert(class, (trees.number(next), event));
    }
    let store = &mut unfolder.store;
    let mut marks = BTreeMap::new();
    for &(_, event) in outcomes.values().filter(|outcome| outcome.1 != NOTHING) {
        marks.insert(event, Ref::FALSE);
    }
    for (event, letters) in &mut marks {
        let only = store.new_operation();
        *letters = store.map_values(only, classes, |c| (outcomes[&c].1 == *event).then_some(0))?;
    }
    let to_tree = store.new_operation();
    Ok(MarkedState {
        successors: store.map_values(to_tree, classes, |class| Some(outcomes[&class].0))?,
        acceptance: Ref::FALSE,
        marks: marks.into_iter().collect(),
        is_open: false,
    })
}

/// Moves every run, given in turn what the letter leaves of their expansions. Each node gets a new
/// child. Nodes may end up empty.
fn advance(
    unfolder: &mut Unfolder<'_>,
    tableau: &mut Tableau,
    tree: &Tree,
    mut claims: impl Iterator<Item = Ref>,
) -> Result<Tree> {
    let (mut grown, mut earlier) = (Tree::new(), Vec::new());
    for (fresh, node) in (tree.len() as u32..).zip(tree) {
        let [mut child, mut parent] = [fresh, node.rank].map(|rank| Node {
            rank,
            ..Node::default()
        });
        for (&needed, claims) in node.runs.values().zip(&mut claims) {
            let moves = tableau.moves(unfolder, claims)?;
            unfolder.store.budget.spend(2 + moves.len() / 2)?;
            for step in moves
                .iter()
                .filter(|step| tableau.states[step.target as usize].is_useful)
            {
                match step
                    .put_off
                    .iter()
                    .find(|&&eventuality| eventuality >= needed)
                {
                    None => drop(child.runs.insert(step.target, 0)),
                    Some(&stuck) => {
                        let furthest = parent.runs.entry(step.target).or_default();
                        *furthest = stuck.max(*furthest);
                    }
                }
            }
        }
        for mut node in [child, parent] {
            for state in node.runs.keys().copied().collect::<Vec<_>>() {
                for &other in &earlier {
                    if tableau.includes(unfolder, other, state)? {
                        node.runs.remove(&state);
                        break;
                    }
                }
            }
            earlier.extend(node.runs.keys().copied());
            grown.push(node);
        }
    }
    Ok(grown)
}

/// Lets the empty nodes flash or die, and closes the gaps in the ranks.
fn settle(grown: Tree, first_fresh: u32) -> (Tree, Event) {
    let (mut tree, mut event) = (Tree::new(), NOTHING);
    for mut node in grown {
        if node.runs.is_empty() && node.rank < first_fresh {
            while let Some(descendant) = tree.pop_if(|last| last.rank > node.rank) {
                node.runs.extend(descendant.runs);
            }
            event = event.min(2 * node.rank + u32::from(!node.runs.is_empty()));
        }
        if !node.runs.is_empty() {
            tree.push(node);
        }
    }
    let ranks: Vec<u32> = tree.iter().map(|node| node.rank).collect();
    for node in &mut tree {
        node.rank = ranks.iter().filter(|&&rank| rank < node.rank).count() as u32;
    }
    (tree, event)
}
