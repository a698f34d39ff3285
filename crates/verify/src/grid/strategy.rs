//! From each winning cell, whatever its label and the context, some move keeps winning and makes progress.

use std::cell::OnceCell;
use std::cmp::Ordering;

use proviso_runtime::grid::{GridController, Index, Layer, Move, Piece, Plan};
use proviso_runtime::sampled::Step;

use super::Subject;
use super::places::Places;
use super::pyramid::Pyramid;
use crate::report::{Finding, coordinates, counted, require};

pub(super) fn check(subject: Subject, places: &Places) -> Finding {
    let (body, mut count) = (subject.body, 0);
    let tables = Tables::new(body);
    let finished = body.automaton.finished_states(subject.mission);
    crate::co_safe::check(subject.mission, &body.automaton, &finished)?;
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
                        finished[step.target as usize] && !finished[state as usize]
                            || Round {
                                tables: &tables,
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

/// What keeps the work on a cell from growing with the grid.
struct Tables<'a> {
    body: &'a GridController,
    /// By layer and block: the pieces, sorted by input and then by position.
    pieces: Vec<Vec<Vec<Piece>>>,
    /// By plan: the cells that lose or have the highest ranks, and those with the lowest ranks.
    highest: Vec<OnceCell<Pyramid<'a>>>,
    lowest: Vec<OnceCell<Pyramid<'a>>>,
    /// The cells outside each clearance, and then outside each plan's transit set.
    outside: Vec<OnceCell<Pyramid<'a>>>,
}

impl<'a> Tables<'a> {
    fn new(body: &'a GridController) -> Self {
        let sorted = |layer: &Layer| {
            let mut blocks = layer.blocks.clone();
            (blocks.iter_mut()).for_each(|it| it.sort_unstable_by_key(|it| (it.input, it.span)));
            blocks
        };
        let empty = |count: usize| (0..count).map(|_| OnceCell::new()).collect();
        Self {
            body,
            pieces: body.layers.iter().map(sorted).collect(),
            highest: empty(body.plans.len()),
            lowest: empty(body.plans.len()),
            outside: empty(body.clearances.len() + body.plans.len()),
        }
    }

    /// The move of an input from a finest cell.
    fn motion(&self, depth: usize, cell: &Index, input: usize) -> Option<&'a Move> {
        let (layer, mut block) = (&self.body.layers[depth], 0);
        for (i, axis) in self.body.grid.axes.iter().enumerate().rev() {
            let (at, count) = (cell[i] as u32 / layer.scale[i], axis.count / layer.scale[i]);
            if at >= count {
                return None;
            } else if !layer.inner.contains(&(i as u32)) {
                block = block * count as usize + at as usize;
            }
        }
        let along = layer.inner[0] as usize;
        let (at, pieces) = (
            cell[along] / layer.scale[along] as i32,
            &self.pieces[depth][block],
        );
        let begun = pieces.partition_point(|it| (it.input as usize, it.span[0]) <= (input, at));
        let piece = pieces[..begun].last()?;
        (piece.input as usize == input && at <= piece.span[1])
            .then(|| &layer.moves[piece.motion as usize])
    }
}

struct Round<'a> {
    tables: &'a Tables<'a>,
    state: u32,
    cell: Index,
    number: usize,
    context: usize,
    step: Step,
}

impl Round<'_> {
    fn has_move(&self, hint: &mut (usize, usize)) -> bool {
        let body = self.tables.body;
        let next = &body.plans[self.step.target as usize];
        let may_hold = self.step.target == self.state && !next.transit.0.is_empty();
        let layers = if may_hold { body.layers.len() } else { 1 };
        let others =
            (0..layers).flat_map(|depth| (0..body.inputs.len()).map(move |it| (depth, it)));
        let mut candidates = Some(*hint)
            .filter(|it| it.0 < layers)
            .into_iter()
            .chain(others);
        let found = candidates.find(|&(depth, input)| {
            let motion = self.tables.motion(depth, &self.cell, input);
            motion.is_some_and(|it| self.ends_well(depth, it) && self.is_clear(depth, it))
        });
        *hint = found.unwrap_or(*hint);
        found.is_some()
    }

    fn is_clear(&self, depth: usize, motion: &Move) -> bool {
        let (body, target) = (self.tables.body, self.step.target as usize);
        let number = body.plans[target].clearances[self.context] as usize;
        let (number, set) = match depth {
            0 => (number, &body.clearances[number]),
            _ => (body.clearances.len() + target, &body.plans[target].transit),
        };
        let holds = |cell| set.contains(cell);
        motion.path.is_empty()
            || (self.tables.outside[number])
                .get_or_init(|| Pyramid::new(&body.grid, |cell, _| !holds(cell)))
                .all(&body.layers[depth].scale, &self.cell, &motion.path, &holds)
    }

    fn ends_well(&self, depth: usize, motion: &Move) -> bool {
        let (body, target) = (self.tables.body, self.step.target as usize);
        let [plan, next] = [self.state as usize, target].map(|it| &body.plans[it]);
        let (scale, wins) = (&body.layers[depth].scale, |cell| {
            next.winning.contains(cell)
        });
        let rank = |a, b| compare([(next, a), (next, b)], next.levels.len());
        let highest = self.tables.highest[target].get_or_init(|| {
            Pyramid::new(&body.grid, |a, b| !wins(a) || wins(b) && rank(a, b).is_gt())
        });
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
            let lowest = self.tables.lowest[target]
                .get_or_init(|| Pyramid::new(&body.grid, |a, b| rank(a, b).is_lt()));
            let is_no_worse = |it| wins(it) && order(it, digit).is_le();
            let is_no_better = |it| order(it, digit + 1).is_ge();
            highest.all(scale, &self.cell, &motion.end, &is_no_worse)
                && highest.all(scale, &self.cell, &motion.sure, &wins)
                && !lowest.all(scale, &self.cell, &motion.sure, &is_no_better)
        };
        let is_good = |it| wins(it) && (!is_bound || advances(it));
        highest.all(scale, &self.cell, &motion.end, &is_good)
            || is_bound && !motion.sure.is_empty() && (0..digits).any(is_lucky)
    }
}

fn compare(cells: [(&Plan, usize); 2], digits: usize) -> Ordering {
    let differs = |digit: usize| {
        let [a, b] = cells.map(|(plan, cell)| plan.levels[digit].ranks[cell]);
        (a != b).then(|| a.cmp(&b))
    };
    (0..digits).find_map(differs).unwrap_or(Ordering::Equal)
}
