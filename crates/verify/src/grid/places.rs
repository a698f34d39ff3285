//! What holds in each cell, seen at its corners, its centre and where each shape reaches into it.

use proviso_logic::Formula;
use proviso_model::{Proposition, Shape};
use proviso_runtime::grid::{Axis, Index};

use super::Subject;
use super::cells::witnesses;
use crate::Fault;
use crate::geometry::{Pixels, misses_ball};
use crate::graph::Numbering;
use crate::report::{Finding, coordinates, counted, require};

/// No shape sees the later axes, so cells whose numbers agree modulo `kinds.len()` are alike.
pub(super) struct Places {
    kinds: Vec<u32>,
    /// For each kind, whether a witness touches something, and the labels seen.
    sights: Vec<(bool, Vec<usize>)>,
}

impl Places {
    pub fn survey(subject: Subject) -> Result<Self, Fault> {
        let Subject { mission, body, .. } = subject;
        let (world, radius) = (&mission.world, mission.system.radius());
        let regions = body
            .automaton
            .regions
            .iter()
            .map(|&it| &mission.regions[it as usize]);
        let shapes = regions.clone().map(|it| &it.shape).chain(&world.obstacles);
        let parts: Vec<_> = shapes
            .flat_map(Shape::parts)
            .map(|it| (it, it.bounding_box()))
            .collect();
        let rasters = [&world.map, &world.keepout]
            .into_iter()
            .flatten()
            .map(|raster| {
                let room = |column, row| f64::from(!raster.blocked(column, row));
                Pixels::new(raster, room(-1, -1), room)
            });
        let rasters: Vec<Pixels> = rasters.collect();
        let bounds = world.bounds.as_deref().unwrap_or_default();
        let dimensions = parts
            .iter()
            .map(|it| it.1.len())
            .chain([bounds.len(), 2 * rasters.len().min(1)]);
        let axes = &body.grid.axes[..dimensions.max().unwrap_or(0)];
        let variables = mission.system.state_variables();
        let (mut kinds, mut sights) = (Vec::new(), Numbering::default());
        let mut holding = vec![false; mission.regions.len()];
        for number in 0..axes.iter().map(|it| it.count as usize).product() {
            let cell = body.grid.index(number);
            let inroads = parts
                .iter()
                .flat_map(|(part, extent)| inroads(part, extent, axes, &cell));
            let (mut touches, mut labels) = (false, Vec::new());
            for mut point in witnesses(axes, &cell).chain(inroads) {
                (point.iter_mut().zip(variables)).for_each(|(x, it)| *x = x.min(it.range.high));
                let inset = |i: usize| if i < 2 { radius } else { 0.0 };
                touches |= world
                    .obstacles
                    .iter()
                    .any(|it| !misses_ball(it, &point, radius))
                    || rasters
                        .iter()
                        .any(|it| it.least_under([point[0], point[1]], radius) == 0.0)
                    || (bounds.iter().enumerate()).any(|(i, it)| {
                        point[i] - inset(i) < it.low || it.high < point[i] + inset(i)
                    });
                for (&number, region) in body.automaton.regions.iter().zip(regions.clone()) {
                    let reach = if region.solid { radius } else { 0.0 };
                    holding[number as usize] = !misses_ball(&region.shape, &point, reach);
                }
                let label = body.automaton.label_number(&holding);
                require!(
                    label.is_some(),
                    "the automaton lacks the label of {}",
                    coordinates(&point)
                );
                labels.extend(label);
            }
            labels.sort_unstable();
            labels.dedup();
            kinds.push(sights.number((touches, labels)));
        }
        Ok(Self {
            kinds,
            sights: sights.items,
        })
    }

    fn kind(&self, cell: usize) -> usize {
        self.kinds[cell % self.kinds.len()] as usize
    }

    pub fn labels(&self, cell: usize) -> &[usize] {
        &self.sights[self.kind(cell)].1
    }

    /// The cells that a run may be in touch nothing, and those it may pass keep the invariants.
    pub fn check(&self, subject: Subject) -> Finding {
        let Subject { mission, body, .. } = subject;
        let (free, cells) = (&body.clearances[0], 0..body.grid.cell_count());
        let at = |cell: usize| coordinates(&body.grid.center(&body.grid.index(cell)));
        let others = body
            .plans
            .iter()
            .flat_map(|plan| [&plan.winning, &plan.transit]);
        for set in body.clearances.iter().chain(others) {
            let wrong = cells.clone().find(|&it| {
                set.contains(it) && (self.sights[self.kind(it)].0 || !free.contains(it))
            });
            require!(
                wrong.is_none(),
                "the cell at {} touches an obstacle",
                at(wrong.unwrap_or(0))
            );
        }
        let invariants = invariants(subject);
        let names = mission.proposition_names();
        let mut letter = vec![false; names.len()];
        for (state, plan) in (0..).zip(&body.plans).filter(|_| !invariants.is_empty()) {
            for (context, &clearance) in plan.clearances.iter().enumerate() {
                let keeps = |label: usize| {
                    body.automaton
                        .spell(mission, [label, context, 0], &mut letter);
                    let holds = |name: &str| {
                        names
                            .iter()
                            .zip(&letter)
                            .any(|(&it, &value)| it == name && value)
                    };
                    body.automaton.released == Some(state)
                        || invariants.iter().all(|it| it.evaluate(&holds))
                };
                let kept: Vec<bool> = (0..body.automaton.labels.len()).map(keeps).collect();
                let set = &body.clearances[clearance as usize];
                let wrong = cells.clone().find(|&it| {
                    set.contains(it) && self.labels(it).iter().any(|&label| !kept[label])
                });
                require!(
                    wrong.is_none(),
                    "a motion may pass {}, where a guarantee is broken",
                    at(wrong.unwrap_or(0))
                );
            }
        }
        let free = cells.filter(|&cell| free.contains(cell)).count();
        Ok(format!(
            "no witness of {} touches anything",
            counted(free, "free cell")
        ))
    }
}

/// The `p` of each guarantee `G p` that must hold between samples too.
fn invariants<'a>(subject: Subject<'a>) -> Vec<&'a Formula> {
    let mission = subject.mission;
    let is_output = |name: &&str| matches!(mission.proposition(name), Some(Proposition::Output(_)));
    let invariant = |rule: &'a proviso_model::Rule| match &rule.formula {
        Formula::Globally(body) if body.is_boolean() && !body.atoms().iter().any(is_output) => {
            Some(&**body)
        }
        _ => None,
    };
    (mission.guarantee.iter().filter(|_| subject.checks_paths()))
        .filter_map(invariant)
        .collect()
}

/// Points of a cell that a shape holds if it only just reaches into it.
fn inroads(
    part: &Shape,
    extent: &[proviso_model::Interval],
    axes: &[Axis],
    cell: &Index,
) -> Vec<Vec<f64>> {
    let side = |i: usize| [1e-6, 1.0 - 1e-6].map(|share| axes[i].at(f64::from(cell[i]) + share));
    if (extent.iter().enumerate()).any(|(i, it)| it.high < side(i)[0] || side(i)[1] < it.low) {
        return Vec::new();
    }
    let nearest = |point: &[f64]| {
        let along = |i: usize| {
            point
                .get(i)
                .map_or(side(i)[0], |x| x.clamp(side(i)[0], side(i)[1]))
        };
        (0..axes.len()).map(along).collect()
    };
    match part {
        Shape::Polygon(corners) => {
            let is_inside =
                |corner: &&[f64; 2]| (0..2).all(|i| (side(i)[0]..=side(i)[1]).contains(&corner[i]));
            corners
                .iter()
                .filter(is_inside)
                .map(|corner| nearest(corner))
                .collect()
        }
        _ => vec![nearest(
            &extent.iter().map(|it| it.center()).collect::<Vec<_>>(),
        )],
    }
}
