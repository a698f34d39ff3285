//! From the solver's allowed moves to one move everywhere, and to the controller file.

use biodivine_lib_bdd::Bdd;
use proviso_runtime::discrete::{Bit, DiscreteController, Field, Plan};
use proviso_runtime::{Diagram, Interrupted, Node};
use rustc_hash::FxHashMap;

use crate::arena::{Arena, fixpoint};
use crate::cycles::before_fair_runs;

/// A strategy that wins against every environment that keeps its promises.
pub struct Policy {
    pub region: Bdd,
    /// Where each digit of each input, and then of the answer, is 1; lowest digit first.
    digits: Vec<Vec<Bdd>>,
}

impl Policy {
    /// Also gives a region outside which no strategy wins.
    pub fn find(arena: &Arena) -> Result<(Self, Bdd), Interrupted> {
        let (space, budget) = (&arena.problem.space, &arena.problem.budget);
        let strategy = arena.strategy()?;
        let moves = sparing_assumptions(arena, strategy.moves(0))?;

        let answer = &space.answer[..arena.rules.automaton.outputs.len()];
        let fields = || space.input.iter().map(Vec::as_slice).chain([answer]);
        let sources = space.bits().into_iter().map(|bit| bit.now);
        let mut options = space.project(
            &moves,
            sources.chain(fields().flatten().map(|bit| bit.next)),
        );
        let mut digits = Vec::new();
        // Of the allowed values each field takes the least, so its highest digit is settled first.
        for field in fields() {
            let mut ones = Vec::new();
            for bit in field.iter().rev() {
                let is_one = space.variables.mk_var(bit.next);
                let has_move = arena.before(&options, &space.constant(true))?;
                let one = has_move
                    .and_not(&arena.before(&options.and_not(&is_one), &space.constant(true))?);
                options = budget.without(&options, &budget.xor(&one, &is_one));
                ones.insert(0, one);
            }
            digits.push(ones);
        }

        let possible = strategy.region().clone();
        let mut region = possible.clone();
        if !arena.fair.is_false() {
            let edges = budget.or(&budget.and(&moves, &options), &arena.replies);
            let is_unsure = |top: u32, states: &[u32]| top % 2 == 1 && states.len() > 1;
            region = region.and_not(&before_fair_runs(arena, &edges, &possible, is_unsure)?);
        }
        budget.check().map(|()| (Self { region, digits }, possible))
    }

    pub fn export(&self, arena: &Arena) -> Result<DiscreteController, Interrupted> {
        let (space, budget) = (&arena.problem.space, &arena.problem.budget);
        let state = (0..).map(Field::State).zip(&space.state);
        let flags = (0..).map(Field::Flag).zip(&space.flags);
        let mut bits: Vec<_> = (state.chain(flags).chain([(Field::Mode, &space.mode)]))
            .flat_map(|(field, bits)| {
                (0..)
                    .zip(bits)
                    .map(move |(place, it)| (it.now, Bit { field, place }))
            })
            .collect();
        bits.sort_by_key(|(variable, _)| *variable);

        let (mut nodes, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |node: Node| {
            *numbers.entry(node).or_insert_with(|| {
                nodes.push(node);
                nodes.len() as u32 - 1
            })
        };
        let mut plans = Vec::new();
        for memory in 0..arena.rules.steps.len() as u64 {
            let mut store = |set: &Bdd| {
                budget.spend(set.size());
                let set = arena.with_memory(set, memory);
                let mut ids = [0, 1].map(|leaf| number(Node::Leaf(leaf))).to_vec();
                for pointer in set.pointers().skip(2) {
                    let place = bits.binary_search_by_key(&set.var_of(pointer), |it| it.0);
                    ids.push(number(Node::Branch {
                        variable: place.expect("only the state and context are left") as u32,
                        low: ids[set.low_link_of(pointer).to_index()],
                        high: ids[set.high_link_of(pointer).to_index()],
                    }));
                }
                ids[set.root_pointer().to_index()]
            };
            let winning = store(&self.region);
            let fields = self
                .digits
                .iter()
                .map(|digits| digits.iter().map(&mut store).collect());
            let mut input: Vec<Vec<u32>> = fields.collect();
            plans.push(Plan {
                winning,
                answer: input.pop().expect("the answer is the last field"),
                input,
            });
            budget.check()?;
        }
        Ok(DiscreteController {
            automaton: arena.rules.automaton.clone(),
            bits: bits.into_iter().map(|(_, bit)| bit).collect(),
            diagram: Diagram(nodes),
            plans,
        })
    }
}

/// Drops the moves after which an assumption is bound to break, wherever another is allowed.
fn sparing_assumptions(arena: &Arena, moves: &Bdd) -> Result<Bdd, Interrupted> {
    if arena.released.is_false() {
        return Ok(moves.clone());
    }
    let edges = moves.or(&arena.replies);
    let unbroken = arena.game.vertices().and_not(&arena.released);
    let hopeful = fixpoint(unbroken, |set| Ok(arena.before(&edges, set)?.and(set)))?;
    let has_choice = arena.before(moves, &hopeful)?;
    Ok(moves.and(&has_choice.imp(&arena.game.as_targets(&hopeful))))
}
