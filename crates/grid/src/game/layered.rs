//! Safety and reach-avoid in several layers, after chapter 4 of Mallik's thesis.
//!
//! A stage of one state whose loops have one parity is such a problem. Sets are kept in the finest
//! layer, and a finer layer is explored only where the coarser ones have not decided. Both
//! algorithms end at a fixpoint of the finest layer, so they win at least what it wins alone.

use proviso_runtime::Interrupted;
use proviso_runtime::grid::Span;

use super::Solver;
use crate::abstraction::{Abstraction, Enlarged, Layout, Lens, Predecessor, Reduced, Rule, Set};

/// The steps in a finer layer before a coarser one is tried again.
const FINE_STEPS: usize = 2;

/// A coarse layer's predecessors, in finest cells.
struct Coarse {
    lens: Lens,
    goal: Reduced,
    wanted: Reduced,
    /// The coarse cells that a move may begin in and pass through.
    transit: Set,
    predecessor: Predecessor,
    result: Enlarged,
}

impl Coarse {
    fn new(fine: &Layout, layer: &Abstraction, transit: &Set) -> Self {
        let lens = Lens::new(fine, layer);
        let reduced = || Reduced::new(fine, &layer.layout);
        Self {
            goal: reduced(),
            wanted: reduced(),
            transit: reduced().update(&lens, fine, transit).clone(),
            predecessor: Predecessor::new(layer, Rule::Surely),
            result: Enlarged::new(fine, &layer.layout),
            lens,
        }
    }
}

impl Solver<'_, '_> {
    pub(super) fn solve_in_layers(&mut self, exits: &[Set]) -> Result<Set, Interrupted> {
        let hopeful = self.round(exits, self.cells);
        let mut transit = hopeful.clone();
        for pick in &self.arena.situations[self.members[0]].picks {
            if self.member(pick).is_some() {
                transit.keep(&self.arena.clearances[pick.clearance]);
            }
        }
        let coarse = |layer| Coarse::new(&self.layers[0].layout, layer, &transit);
        let mut coarse: Vec<Coarse> = self.layers[1..].iter().map(coarse).collect();
        self.solved[self.members[0]].transit = Some(transit);
        match self.tiers[0] % 2 {
            0 => self.stay(exits, &mut coarse, hopeful),
            _ => self.reach(exits, &mut coarse, &hopeful),
        }
    }

    /// The cells that win the round if every loop wins in the cells of `looping`.
    fn round(&self, exits: &[Set], looping: &Set) -> Set {
        let situation = &self.arena.situations[self.members[0]];
        situation.evaluate(self.cells, false, |pick| {
            match self.member(&situation.picks[pick]) {
                Some(_) => looping,
                None => &exits[pick],
            }
        })
    }

    /// The cells that win the round by a finest move to `goal`, or by the coarse ones of `covered`.
    fn fine_round(&mut self, exits: &[Set], goal: &Set, covered: Option<&Set>) -> Set {
        let situation = &self.arena.situations[self.members[0]];
        let mut granted = exits.to_vec();
        for (pick, granted) in situation.picks.iter().zip(&mut granted) {
            if self.member(pick).is_some() {
                granted.add(self.before(0, pick, goal, None));
                covered.inspect(|covered| granted.add(covered));
            }
        }
        situation.evaluate(self.cells, false, |pick| &granted[pick])
    }

    /// The cells with a move in a coarse layer that ends in `goal`, after exploring the `wanted` ones.
    fn coarse_before<'c>(
        &mut self,
        depth: usize,
        coarse: &'c mut [Coarse],
        goal: &Set,
        wanted: &Set,
    ) -> Result<&'c Set, Interrupted> {
        let [fine, layer] = self
            .layers
            .get_disjoint_mut([0, depth])
            .expect("a coarse layer");
        let (fine, coarse) = (&fine.layout, &mut coarse[depth - 1]);
        if !layer.is_explored() {
            layer.explore(
                coarse.wanted.update(&coarse.lens, fine, wanted),
                self.progress,
            )?;
        }
        let goal = coarse.goal.update(&coarse.lens, fine, goal);
        let before = (coarse.predecessor).update(layer, &coarse.transit, goal, &coarse.transit);
        Ok(coarse.result.update(&coarse.lens, &layer.layout, before))
    }

    fn stay(
        &mut self,
        exits: &[Set],
        coarse: &mut [Coarse],
        mut kept: Set,
    ) -> Result<Set, Interrupted> {
        loop {
            self.progress.check()?;
            let mut covered = self.layers[0].layout.empty();
            for depth in (1..self.layers.len()).rev() {
                let wanted = kept.clone().without(&covered);
                covered.add(self.coarse_before(depth, coarse, &kept, &wanted)?);
            }
            self.layers[0].explore(&kept.clone().without(&covered), self.progress)?;
            let next = self.fine_round(exits, &kept, Some(&covered)).within(&kept);
            if next == kept {
                return Ok(kept);
            }
            kept = next;
        }
    }

    fn reach(
        &mut self,
        exits: &[Set],
        coarse: &mut [Coarse],
        hopeful: &Set,
    ) -> Result<Set, Interrupted> {
        let top = self.layers.len() - 1;
        let mut won = self.layers[0].layout.empty();
        // The finer layers are explored near the cells that are won; at last, everywhere.
        let mut near = Surroundings::new(&self.layers[0].layout, &self.layers[top].layer.scale);
        let mut is_last = self.layers.iter().all(Abstraction::is_explored);
        let (mut depth, mut steps, mut rank) = (top, 0, 0);
        loop {
            self.progress.check()?;
            let wanted = match is_last || depth == top {
                true => hopeful,
                false => near.update(self.layers, &won, hopeful),
            };
            let mut next = if depth == 0 {
                if !self.layers[0].is_explored() {
                    self.layers[0].explore(&wanted.clone().without(&won), self.progress)?;
                }
                self.fine_round(exits, &won, None)
            } else {
                let looping = self.coarse_before(depth, coarse, &won, wanted)?;
                self.round(exits, looping)
            };
            next.add(&won);
            if next != won {
                rank += self.layers[depth].layer.periods;
                self.rank(0, 0, [&won, &next], rank);
                (won, steps) = (next, steps + 1);
                if steps >= FINE_STEPS && depth < top {
                    (depth, steps) = (depth + 1, 0);
                }
            } else if depth > 0 {
                (depth, steps) = (depth - 1, 0);
            } else if std::mem::replace(&mut is_last, true) {
                return Ok(won);
            }
        }
    }
}

/// The cells within one move of a growing set, by tiles of the coarsest cells' size.
struct Surroundings {
    tile: Vec<i32>,
    /// The tiles that have been surrounded, and the cells around them.
    centers: Set,
    near: Set,
}

impl Surroundings {
    fn new(layout: &Layout, tile: &[u32]) -> Self {
        Self {
            tile: tile.iter().map(|&it| it as i32).collect(),
            centers: layout.empty(),
            near: layout.empty(),
        }
    }

    fn update(&mut self, layers: &[Abstraction], won: &Set, hopeful: &Set) -> &Set {
        let layout = &layers[0].layout;
        // Cells and periods double together, so offsets are alike in all layers.
        let moves = &layers[layers.len() - 1].layer.moves;
        let reach = |(axis, &scale): (usize, &u32)| {
            let offsets = moves.iter().flat_map(|it| it.end[axis]);
            offsets.map(i32::abs).max().unwrap_or(1) * scale as i32
        };
        let reach: Vec<i32> = layers[layers.len() - 2]
            .layer
            .scale
            .iter()
            .enumerate()
            .map(reach)
            .collect();
        layout.for_each(&won.clone().without(&self.centers), |cell| {
            let cell = layout.grid.index(cell);
            if self.centers.contains(layout.bit(&cell)) {
                return;
            }
            for (set, is_wide) in [(&mut self.centers, false), (&mut self.near, true)] {
                let span = |(axis, [_, end]): (usize, Span)| {
                    let (tile, room) = (self.tile[axis], if is_wide { reach[axis] } else { 0 });
                    let first = cell[axis] / tile * tile;
                    [(first - room).max(0), (first + tile - 1 + room).min(end)]
                };
                let spans: Vec<Span> = layout.spans().into_iter().enumerate().map(span).collect();
                layout.fill(set, &spans);
            }
        });
        self.near.keep(hopeful);
        &self.near
    }
}
