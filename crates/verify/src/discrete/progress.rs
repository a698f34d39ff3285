//! That no run which keeps the environment's promises is rejected.
//!
//! The positions that a rejected run visits for ever form a set in which each can reach the odd top
//! priority, no random transition leads out, and each fair transition stays inside for at least one
//! state of the automaton. The greatest such set must be empty.

use std::collections::{BTreeMap, BTreeSet};

use proviso_model::discrete::{Fairness, Operator};

use super::closed_loop::{ClosedLoop, Command, Stage};
use super::functions::{Function, NOWHERE};
use crate::Fault;
use crate::graph::{Edge, components};
use crate::report::Finding;

/// Positions, by state of the automaton.
type Sets = BTreeMap<u32, Function>;

/// A step of the automaton, tagged with the positions that take it.
type Arrow = Edge<Function>;

pub(super) fn check(closed: &mut ClosedLoop, stages: &[Stage]) -> Finding {
    let mut arrows = Vec::new();
    for (from, stage) in (0..).zip(stages) {
        arrows.extend(stage.steps.iter().map(|(step, &tag)| Edge {
            from,
            to: step.target,
            priority: step.priority,
            tag,
        }));
    }
    arrows.retain(|arrow| Some(arrow.to) != closed.body.automaton.released);
    let odd: BTreeSet<u32> = arrows
        .iter()
        .map(|it| it.priority)
        .filter(|it| it % 2 == 1)
        .collect();
    for top in odd {
        let low_enough = arrows.iter().filter(|arrow| arrow.priority <= top);
        for arrows in components(low_enough.copied().collect()) {
            let mut search = Search {
                closed,
                stages,
                arrows,
            };
            for (memory, positions) in search.recurring(top)? {
                let fault = "a run may put the guarantees off for ever";
                closed.forbid(positions, memory as usize, fault)?;
            }
        }
    }
    Ok("every fair run keeps the rules".into())
}

struct Search<'a, 'b> {
    closed: &'a mut ClosedLoop<'b>,
    stages: &'a [Stage],
    /// Their positions shrink as the search goes on.
    arrows: Vec<Arrow>,
}

impl Search<'_, '_> {
    fn recurring(&mut self, top: u32) -> Result<Sets, Fault> {
        loop {
            let before = self.positions();
            self.keep_promises(&before);
            if self.positions() == before {
                self.keep_reaching(top, &before)?;
            }
            self.closed.functions.within_limits()?;
            if self.positions() == before {
                return Ok(before);
            }
        }
    }

    fn positions(&mut self) -> Sets {
        let mut sets = Sets::new();
        for arrow in &self.arrows {
            let all = sets.entry(arrow.from).or_insert(NOWHERE);
            *all = self.closed.functions.or(*all, arrow.tag);
        }
        sets
    }

    /// The positions of `arrow` from which `command` can lead into `sets`.
    fn before(&mut self, arrow: &Arrow, command: &Command, sets: &Sets) -> Function {
        let taking = self.closed.functions.and(arrow.tag, command.guard);
        if taking == NOWHERE {
            return NOWHERE;
        }
        let states = self.closed.states_of(sets[&arrow.to]);
        let sources = self.closed.functions.substitute(states, command.undo);
        self.closed.functions.and(taking, sources)
    }

    fn keep_promises(&mut self, sets: &Sets) {
        let (stages, arrows) = (self.stages, self.arrows.clone());
        let stage = |arrow: &Arrow| &stages[arrow.from as usize];
        for (index, command) in stages[0].commands.iter().enumerate() {
            if command.fairness == Fairness::None {
                continue;
            }
            // By the inputs' functions: where the transition stays inside.
            let mut staying = BTreeMap::<&[Function], Function>::new();
            let mut own = Vec::new();
            for arrow in &arrows {
                let set = self.before(arrow, &stage(arrow).commands[index], sets);
                let all = staying.entry(&stage(arrow).input).or_insert(NOWHERE);
                *all = self.closed.functions.or(*all, set);
                own.push(set);
            }
            let functions = &mut self.closed.functions;
            for (arrow, mut kept) in self.arrows.iter_mut().zip(own) {
                for (input, &(mut set)) in staying
                    .iter()
                    .filter(|_| command.fairness == Fairness::Fair)
                {
                    for (&ours, &theirs) in stage(arrow).input.iter().zip(*input) {
                        let is_same = functions.apply(Operator::Equal, ours, theirs);
                        set = functions.and(set, is_same);
                    }
                    kept = functions.or(kept, set);
                }
                let neglecting = functions.without(stage(arrow).commands[index].guard, kept);
                arrow.tag = functions.without(arrow.tag, neglecting);
            }
        }
    }

    /// Keeps the positions that have a path to a step of priority `top` that stays inside.
    fn keep_reaching(&mut self, top: u32, sets: &Sets) -> Result<(), Fault> {
        let mut reaching: Sets = sets.keys().map(|&memory| (memory, NOWHERE)).collect();
        loop {
            let known = reaching.clone();
            for arrow in self.arrows.clone() {
                for command in &self.stages[arrow.from as usize].commands {
                    let target = if arrow.priority == top {
                        sets
                    } else {
                        &reaching
                    };
                    let gain = self.before(&arrow, command, target);
                    reaching.insert(
                        arrow.from,
                        self.closed.functions.or(reaching[&arrow.from], gain),
                    );
                }
            }
            self.closed.functions.within_limits()?;
            if reaching == known {
                break;
            }
        }
        for arrow in &mut self.arrows {
            arrow.tag = self.closed.functions.and(arrow.tag, reaching[&arrow.from]);
        }
        Ok(())
    }
}
