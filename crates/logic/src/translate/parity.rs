//! From marks to priorities, by an eager alternating cycle decomposition.
//!
//! Each component has a tree of cycles in which verdicts alternate. A parity state is a state
//! together with a node that holds it while none of the node's children does: what is now awaited
//! is an edge that leaves that cycle. An edge gets the priority of the deepest ancestor that holds
//! it, and the run moves on to the next child of that ancestor.
//!
//! An edge *fits* a cycle that holds its target and bears all its marks. Children that the edge
//! does not fit are skipped. This keeps the language: a child that holds all that a run does from
//! some time on is never skipped, so the run still ends up in it.

use rustc_hash::FxHashMap;

use super::cycles::{Component, Cycles};
use super::product::MarkedState;
use crate::Transition;
use crate::error::Result;
use crate::interner::Interner;
use crate::store::{Operation, Ref, Store};

/// A parity automaton before reduction. Its initial state is 0.
pub(crate) struct Unreduced {
    /// For each state, from letters to positions in `transitions`.
    pub successors: Vec<Ref>,
    /// Those that no state uses have no meaning.
    pub transitions: Vec<Transition>,
    pub places: Vec<Place>,
}

/// What a state of the parity automaton stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    /// The one state that accepts every word, or the one that accepts none.
    Sink(bool),
    /// A state that is open, or that no run visits twice.
    Transient(u32),
    InTree {
        state: u32,
        node: u32,
    },
}

struct TreeNode {
    cycle: usize,
    /// The parent, and this node's position among its children.
    parent: Option<(u32, usize)>,
    children: Vec<u32>,
    /// The marks of the whole component that the cycle does not bear.
    absent_marks: Vec<u32>,
    priority: u32,
}

/// The priority of edges between components, which no run takes twice.
const IN_PASSING: u32 = 0;

pub(crate) fn to_parity(
    store: &mut Store<'_>,
    states: &[MarkedState],
    possible: Ref,
) -> Result<Unreduced> {
    let mut cycles = Cycles::new(states);
    let (component_of, components) = cycles.components(store)?;
    let mut builder = Builder {
        leave: store.new_operation(),
        store,
        cycles,
        component_of,
        roots: vec![None; components.len()],
        components,
        nodes: Vec::new(),
        moves: Interner::default(),
        arrivals: FxHashMap::default(),
        entries: FxHashMap::default(),
        rotations: FxHashMap::default(),
        exits: FxHashMap::default(),
    };
    builder.plant_trees()?;
    builder.explore(possible)
}

/// The diagrams built here lead to positions in `moves`, and to `NONE` where they do not apply.
struct Builder<'a, 'b> {
    store: &'a mut Store<'b>,
    cycles: Cycles<'a>,
    component_of: Vec<u32>,
    components: Vec<Component>,
    roots: Vec<Option<u32>>,
    nodes: Vec<TreeNode>,
    /// A target and a priority.
    moves: Interner<(Place, u32)>,
    leave: Operation,
    arrivals: FxHashMap<(u32, u32), Operation>,
    entries: FxHashMap<(u32, u32, u32), Ref>,
    rotations: FxHashMap<(u32, u32), Vec<Ref>>,
    exits: FxHashMap<(u32, u32), Ref>,
}

impl Builder<'_, '_> {
    fn plant_trees(&mut self) -> Result<()> {
        for index in 0..self.components.len() {
            let component = &self.components[index];
            if let Some(cycle) = component.cycle
                && component.reaches_accepting
                && component.reaches_rejecting
            {
                self.roots[index] = Some(self.plant(cycle, cycle, None)?);
            }
        }
        Ok(())
    }

    fn plant(&mut self, whole: usize, cycle: usize, parent: Option<(u32, usize)>) -> Result<u32> {
        let node = self.nodes.len();
        self.store.budget.add_state(node)?;
        let mut absent_marks = self.cycles.all[whole].marks.clone();
        absent_marks.retain(|&mark| !self.cycles.all[cycle].bears(mark));
        self.nodes.push(TreeNode {
            cycle,
            parent,
            children: Vec::new(),
            absent_marks,
            priority: u32::from(!self.cycles.all[cycle].is_accepting),
        });
        for (position, &inner) in self.cycles.children(self.store, cycle)?.iter().enumerate() {
            let child = self.plant(whole, inner, Some((node as u32, position)))?;
            let above = self.nodes[child as usize].priority + 1;
            self.nodes[node].priority = self.nodes[node].priority.max(above);
            self.nodes[node].children.push(child);
        }
        Ok(node as u32)
    }

    fn explore(mut self, possible: Ref) -> Result<Unreduced> {
        let mut places = Interner::default();
        places.number(self.first_place(0));
        let mut successors = Vec::new();
        let (mut transitions, mut seen) = (Vec::new(), Vec::new());
        while successors.len() < places.len() {
            self.store.budget.add_state(places.len())?;
            let diagram = match places[successors.len() as u32] {
                sink @ Place::Sink(accepts) => {
                    let stay = Ref::leaf(self.moves.number((sink, u32::from(!accepts))));
                    self.store.and(possible, stay)?
                }
                Place::Transient(state) => self.between_components(state)?,
                Place::InTree { state, node } => {
                    let within = self.enter(state, node, self.nodes[node as usize].priority)?;
                    let exits = self.exits(state, node)?;
                    self.store.or(within, exits)?
                }
            };
            transitions.resize(self.moves.len(), Transition::default());
            self.store
                .visit_new_values(diagram, &mut seen, &mut |step| {
                    let (place, priority) = self.moves[step];
                    let target = places.number(place);
                    transitions[step as usize] = Transition { target, priority };
                });
            successors.push(diagram);
        }
        Ok(Unreduced {
            successors,
            transitions,
            places: places.into_values(),
        })
    }

    /// Where a run in `state` is put when no letter suggests a place.
    fn first_place(&self, state: u32) -> Place {
        let index = self.component_of[state as usize] as usize;
        let component = &self.components[index];
        match self.roots[index] {
            Some(root) => first_place_under(&self.nodes, &self.cycles, root, state),
            None if !component.reaches_accepting => Place::Sink(false),
            None if !component.reaches_rejecting => Place::Sink(true),
            None => Place::Transient(state),
        }
    }

    /// Whether `state` has several places under `node`. Entering a tree costs a pass over the
    /// edges, which is wasted if it has not.
    fn offers_choice(&self, node: u32, state: u32) -> bool {
        let mut children = children_holding(&self.nodes, &self.cycles, node, state);
        let first = children.next();
        children.next().is_some() || first.is_some_and(|only| self.offers_choice(only, state))
    }

    /// All edges of `state`, as if each entered its target's component from outside.
    fn between_components(&mut self, state: u32) -> Result<Ref> {
        let successors = self.cycles.states[state as usize].successors;
        let own = self.component_of[state as usize];
        let (mut places, mut roots) = (FxHashMap::default(), Vec::new());
        for target in self.store.values(successors) {
            places.insert(target, self.first_place(target));
            let component = self.component_of[target as usize];
            let root = self.roots[component as usize].filter(|_| component != own);
            roots.extend(root.filter(|&root| self.offers_choice(root, target)));
        }
        let mut result = self.store.map_values(self.leave, successors, |target| {
            Some(self.moves.number((places[&target], IN_PASSING)))
        })?;
        roots.sort_unstable();
        roots.dedup();
        for root in roots {
            result = self.enter_children(state, root, IN_PASSING, result)?;
        }
        Ok(result)
    }

    /// The edges of `state` that fit `node`. Each descends into the first child that it fits.
    fn enter(&mut self, state: u32, node: u32, priority: u32) -> Result<Ref> {
        if let Some(&known) = self.entries.get(&(state, node, priority)) {
            return Ok(known);
        }
        self.store.budget.spend(4)?;
        let (nodes, cycles) = (&self.nodes, &self.cycles);
        let cycle = &cycles.all[nodes[node as usize].cycle];
        let source = &cycles.states[state as usize];
        let edges = if let Some(position) = cycle.position(state) {
            cycle.edges[position]
        } else {
            let mut absent = nodes[node as usize].absent_marks.iter();
            let join = |all, &mark| self.store.or(all, source.mark(mark));
            let barred = absent.try_fold(Ref::FALSE, join)?;
            self.store.select(barred, Ref::NONE, source.successors)?
        };
        let arrive = self.arrivals.entry((node, priority));
        let arrive = *arrive.or_insert_with(|| self.store.new_operation());
        let mut result = self.store.map_values(arrive, edges, |target| {
            cycle.position(target)?;
            let place = first_place_under(nodes, cycles, node, target);
            Some(self.moves.number((place, priority)))
        })?;
        if result != Ref::NONE {
            result = self.enter_children(state, node, priority, result)?;
        }
        self.entries.insert((state, node, priority), result);
        Ok(result)
    }

    fn enter_children(&mut self, state: u32, node: u32, priority: u32, rest: Ref) -> Result<Ref> {
        let children = self.nodes[node as usize].children.clone();
        self.store.budget.spend(4 + children.len())?;
        children.into_iter().rev().try_fold(rest, |rest, child| {
            let entered = self.enter(state, child, priority)?;
            self.store.or(entered, rest)
        })
    }

    /// The edges of `state` that fit `node`, trying its children from position `first` round.
    fn rotate(&mut self, state: u32, node: u32, first: usize) -> Result<Ref> {
        let TreeNode {
            priority,
            ref children,
            ..
        } = self.nodes[node as usize];
        let skipped = children.len() - first;
        // Entry k tries the last k children before all the others.
        let mut known = self.rotations.remove(&(state, node)).unwrap_or_default();
        if known.is_empty() {
            known.push(self.enter(state, node, priority)?);
        }
        while known.len() <= skipped {
            let children = &self.nodes[node as usize].children;
            let entered = self.enter(state, children[children.len() - known.len()], priority)?;
            known.push(self.store.or(entered, known[known.len() - 1])?);
        }
        let result = known[skipped];
        self.rotations.insert((state, node), known);
        Ok(result)
    }

    /// Where the edges of `state` lead that leave `node`.
    fn exits(&mut self, state: u32, node: u32) -> Result<Ref> {
        if let Some(&known) = self.exits.get(&(state, node)) {
            return Ok(known);
        }
        let result = match self.nodes[node as usize].parent {
            None => self.between_components(state)?,
            Some((parent, position)) => {
                let within = self.rotate(state, parent, position + 1)?;
                let beyond = self.exits(state, parent)?;
                self.store.or(within, beyond)?
            }
        };
        self.exits.insert((state, node), result);
        Ok(result)
    }
}

fn children_holding(
    nodes: &[TreeNode],
    cycles: &Cycles<'_>,
    node: u32,
    state: u32,
) -> impl Iterator<Item = u32> {
    let children = nodes[node as usize].children.iter().copied();
    children.filter(move |&child| {
        cycles.all[nodes[child as usize].cycle]
            .position(state)
            .is_some()
    })
}

fn first_place_under(nodes: &[TreeNode], cycles: &Cycles<'_>, mut node: u32, state: u32) -> Place {
    while let Some(child) = children_holding(nodes, cycles, node, state).next() {
        node = child;
    }
    Place::InTree { state, node }
}
