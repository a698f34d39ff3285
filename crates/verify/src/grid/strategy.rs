//! From each winning cell, whatever its label and the context, some move keeps winning and makes progress.

use std::cmp::Ordering;

use proviso_runtime::grid::{CellSet, GridController, Index, Layer, Move, Plan};
use proviso_runtime::sampled::Step;

use super::Subject;
use super::cells::all_under;
use super::places::Places;
use crate::report::{Finding, coordinates, counted, require};

pub(super) fn check(subject: Subject, places: &Places) -> Finding {
    let (body, mut count) = (subject.body, 0);
    for (state, plan) in (0..).zip(&body.plans) {
        // The input that served last is tried first.
        let mut hint = (0, 0);
        for number in 0..body.grid.cell_count() {
            let (wins, is_transit) = (plan.winning.contains(number), plan.transit.contains(number));
            if !wins && !is_transit {
                continue;
            }
            count += usize::from(wins);
            let cell = body.grid.index(number);
            let place = || format!("{} in plan {state}", coordinates(&body.grid.center(&cell)));
            for &label in places.labels(number) {
                for context in 0..body.automaton.context_count() {
                    let steps = body
                        .automaton
                        .answers(state, label, context)
                        .iter()
                        .flatten();
                    let mut serves = |&step: &Step| {
                        Round {
                            body,
                            state,
                            cell,
                            number,
                            context,
                            step,
                        }
                        .has_move(&mut hint)
                    };
                    require!(
                        !wins || steps.clone().any(&mut serves),
                        "no move makes progress from {}",
                        place()
                    );
                    // While an input is held, each step loops, or else leaves for good and wins.
                    let clearance = &body.clearances[plan.clearances[context] as usize];
                    let may_pass = !is_transit
                        || match steps.clone().any(|step| step.target == state) {
                            true => clearance.contains(number),
                            false => steps.clone().any(&mut serves),
                        };
                    require!(may_pass, "a held input may lose at {}", place());
                }
            }
        }
        require!(
            plan.transit.0.is_empty() || is_plain(body, state),
            "plan {state} holds inputs, but is neither safety nor reach-avoid"
        );
    }
    if let Some(start) = &subject.mission.start {
        let probability = body.probability(subject.mission, &start.state, &start.context);
        require!(
            probability >= subject.settings.min_probability,
            "the start does not win"
        );
    }
    Ok(format!(
        "{} can always make progress",
        counted(count, "winning cell")
    ))
}

/// Whether a state is alone in its stage, and its loops have one parity.
fn is_plain(body: &GridController, state: u32) -> bool {
    let (plan, letters) = (
        &body.plans[state as usize],
        body.automaton.steps.len() / body.plans.len(),
    );
    let steps = body.automaton.steps[state as usize * letters..][..letters]
        .iter()
        .flatten();
    let mut loops = steps.filter(|step| step.target == state);
    body.plans
        .iter()
        .filter(|it| it.stage == plan.stage)
        .count()
        == 1
        && plan.levels.len() <= 1
        && loops.all(|step| step.priority as usize % 2 == plan.levels.len())
}

struct Round<'a> {
    body: &'a GridController,
    state: u32,
    cell: Index,
    number: usize,
    context: usize,
    step: Step,
}

impl Round<'_> {
    fn has_move(&self, hint: &mut (usize, usize)) -> bool {
        let body = self.body;
        let next = &body.plans[self.step.target as usize];
        let may_hold = self.step.target == self.state && !next.transit.0.is_empty();
        let layers = &body.layers[..if may_hold { body.layers.len() } else { 1 }];
        let find = |is_tried: &dyn Fn((usize, usize)) -> bool| {
            layers.iter().enumerate().find_map(|(depth, layer)| {
                let clearance = match depth {
                    0 => &body.clearances[next.clearances[self.context] as usize],
                    _ => &next.transit,
                };
                let mut moves = layer.moves_from(&body.grid, &self.cell);
                let found = moves.find(|&(input, it)| {
                    is_tried((depth, input)) && self.is_good(layer, it, clearance)
                });
                found.map(|(input, _)| (depth, input))
            })
        };
        let found = find(&|it| it == *hint).or_else(|| find(&|_| true));
        *hint = found.unwrap_or(*hint);
        found.is_some()
    }

    fn is_good(&self, layer: &Layer, motion: &Move, clearance: &CellSet) -> bool {
        let [plan, next] = [self.state, self.step.target].map(|it| &self.body.plans[it as usize]);
        let all = |offsets, holds: &dyn Fn(usize) -> bool| {
            all_under(&self.body.grid, &layer.scale, &self.cell, offsets, |it| {
                it.is_some_and(holds)
            })
        };
        let is_bound = next.stage == plan.stage && plan.winning.contains(self.number);
        let digits = plan
            .levels
            .iter()
            .filter(|it| it.priority >= self.step.priority)
            .count();
        let order =
            |cell: usize, digits: usize| compare([(next, cell), (plan, self.number)], digits);
        let advances = |cell: usize| match order(cell, digits) {
            Ordering::Equal => self.step.priority.is_multiple_of(2),
            order => order == Ordering::Less,
        };
        let is_lucky = |digit: usize| {
            all(&motion.end, &|it| {
                next.winning.contains(it) && order(it, digit).is_le()
            }) && all(&motion.sure, &|it| next.winning.contains(it))
                && !all(&motion.sure, &|it| order(it, digit + 1).is_ge())
        };
        (all(&motion.end, &|it| {
            next.winning.contains(it) && (!is_bound || advances(it))
        }) || is_bound && !motion.sure.is_empty() && (0..digits).any(is_lucky))
            && (motion.path.is_empty() || all(&motion.path, &|it| clearance.contains(it)))
    }
}

fn compare(cells: [(&Plan, usize); 2], digits: usize) -> Ordering {
    let differs = |digit: usize| {
        let [a, b] = cells.map(|(plan, cell)| plan.levels[digit].ranks[cell]);
        (a != b).then(|| a.cmp(&b))
    };
    (0..digits).find_map(differs).unwrap_or(Ordering::Equal)
}
