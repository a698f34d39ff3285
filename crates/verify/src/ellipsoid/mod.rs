//! Controllers whose funnels are ellipsoids. `docs/affine-certificate.md` derives the conditions.

mod law;
mod shapes;

use std::cell::RefCell;

use proviso_model::{Interval, Mission, System};
use proviso_runtime::ellipsoid::{Ellipsoid, EllipsoidController};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Report;
use crate::matrix::{apply, diagonal, dot, norm, product, transpose};
use crate::report::{Finding, coordinates, counted, require};
use crate::switching::{check_policies, check_structure};
use law::{Checked, GROWTH, Model, over_box};
use shapes::Outline;

/// Each radius is taken to be larger or smaller by this share, whichever is worse. That covers
/// rounding, and the residual of an equilibrium.
const SLACK: f64 = 1e-3;

struct Subject<'a> {
    mission: &'a Mission,
    body: &'a EllipsoidController,
    model: Model<'a>,
    laws: Vec<Checked<'a>>,
    /// By the law that is left and the one that takes over.
    known_blurs: RefCell<FxHashMap<(u32, u32), [f64; 3]>>,
}

pub(crate) fn check(mission: &Mission, body: &EllipsoidController, report: &mut Report) {
    let System::Affine(system) = &mission.system else {
        unreachable!("the controller loads only with an affine mission");
    };
    let tables = body.switching.tables();
    if !report.add("structure", check_structure(tables)) {
        return;
    }
    let model = Model {
        system,
        latency: mission.uncertainty.latency.max(1e-4),
        error: mission.state_error(),
        disturbance: system
            .disturbance
            .iter()
            .map(|it| it.width() / 2.0)
            .collect(),
    };
    let laws = (body.laws.iter().enumerate()).map(|(number, it)| Checked::new(&model, it, number));
    let laws: Result<Vec<_>, _> = laws.collect();
    let count = counted(body.laws.len(), "functional");
    let shown = format!("{count} falling into the core, under delay, errors and disturbance");
    report.add("law", laws.as_ref().map(|_| shown).map_err(Clone::clone));
    let Ok(laws) = laws else { return };
    let subject = Subject {
        mission,
        body,
        model,
        laws,
        known_blurs: RefCell::default(),
    };
    report.add("basins", subject.basins());
    report.add("regions", subject.regions());
    let funnel = |number: u32| &body.funnels[number as usize];
    let name = |number: u32| name(funnel(number));
    let takes_over = |from: u32, to: u32| subject.takes_over(funnel(from), funnel(to));
    report.add(
        "hand-overs",
        check_policies(tables.zones, tables.policies, &takes_over, &name),
    );
    report.trust(
        "that the plant is affine, and that its first command acts from the first measurement on",
    );
    crate::switching::check(mission, tables, &subject.start_zones(), &name, report);
}

fn name(funnel: &Ellipsoid) -> String {
    let center = coordinates(&funnel.center);
    format!("the ellipsoid of radius {:.3} at {center}", funnel.radius)
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// Each range as two halfspaces.
fn sides(ranges: impl ExactSizeIterator<Item = Interval>) -> Vec<(Vec<f64>, f64)> {
    let [up, down] = [1.0, -1.0].map(|sign| diagonal(&vec![sign; ranges.len()]));
    let rows = up.into_iter().zip(down).zip(ranges);
    rows.flat_map(|((up, down), it)| [(up, it.high), (down, -it.low)])
        .collect()
}

impl Subject<'_> {
    fn law(&self, funnel: &Ellipsoid) -> &Checked<'_> {
        &self.laws[funnel.law as usize]
    }

    fn basins(&self) -> Finding {
        let (system, world) = (self.model.system, &self.mission.world);
        require!(
            world.map.is_none() && world.keepout.is_none(),
            "the mission has a map, which the ellipsoids do not cover"
        );
        let mut walls = sides(system.state.iter().map(|it| it.range));
        walls.extend(world.bounds.iter().flat_map(|it| sides(it.iter().copied())));
        let mut limits = sides(system.input.iter().map(|it| it.range));
        limits.extend(self.mission.input_limits());
        let outlines = |law| Vec::from_iter(world.obstacles.iter().map(|it| Outline::new(it, law)));
        let obstacles: Vec<_> = self.laws.iter().map(outlines).collect();
        for funnel in &self.body.funnels {
            let Ellipsoid { center, input, .. } = funnel;
            let (checked, radius) = (self.law(funnel), funnel.radius * (1.0 + SLACK));
            let drift = |i: usize| {
                dot(&system.a[i], center)
                    + dot(&system.b[i], input)
                    + system.g[i]
                    + system.disturbance[i].center()
            };
            let residual = checked.norm(&Vec::from_iter((0..center.len()).map(drift)));
            let keeps = |(row, bound): &(Vec<f64>, f64)| {
                let by_state = apply(&transpose(&checked.law.gain), row);
                dot(row, input) + checked.estimated_reach(&self.model, &by_state, radius) <= *bound
            };
            let flaws = [
                (
                    residual <= 0.1 * SLACK * checked.law.rate * checked.law.core,
                    "is not centred on an equilibrium",
                ),
                (funnel.radius >= checked.law.core, "does not hold its core"),
                (
                    walls.iter().all(|(row, bound)| {
                        dot(row, center) + radius * checked.reach(row) <= *bound
                    }),
                    "leaves the state's range or the bounds",
                ),
                (limits.iter().all(keeps), "breaks a limit on the input"),
                (
                    obstacles[funnel.law as usize]
                        .iter()
                        .all(|it| it.misses(center, radius)),
                    "touches an obstacle",
                ),
            ];
            for (holds, flaw) in flaws {
                require!(holds, "{} {flaw}", name(funnel));
            }
        }
        let count = counted(self.body.funnels.len(), "ellipsoid");
        Ok(format!("{count} clear of the world and within the limits"))
    }

    fn regions(&self) -> Finding {
        let rules = self.mission.assume.iter().chain(&self.mission.guarantee);
        let atoms: FxHashSet<&str> = rules.flat_map(|it| it.formula.atoms()).collect();
        let named = (0..)
            .zip(&self.mission.regions)
            .filter(|it| atoms.contains(&*it.1.name));
        for (number, region) in named.clone() {
            let outlines =
                Vec::from_iter(self.laws.iter().map(|it| Outline::new(&region.shape, it)));
            for funnel in &self.body.funnels {
                let zone = &self.body.switching.zones[funnel.zone as usize];
                let (outline, radius) = (
                    &outlines[funnel.law as usize],
                    funnel.radius * (1.0 + SLACK),
                );
                let (holds, side) = match zone.inside.contains(&number) {
                    true => (outline.holds(&funnel.center, radius), "inside"),
                    false if zone.straddled.contains(&number) => continue,
                    false => (outline.misses(&funnel.center, radius), "outside"),
                };
                require!(
                    holds,
                    "{} is not wholly {side} `{}`",
                    name(funnel),
                    region.name
                );
            }
        }
        let count = counted(named.count(), "region");
        Ok(format!("each ellipsoid agrees with its zone on {count}"))
    }

    /// Whether the supervisor's test passes for a real state that is at most `apart` from the centre.
    fn admits(&self, funnel: &Ellipsoid, apart: f64, jump: f64) -> bool {
        let Checked { law, whiten, .. } = self.law(funnel);
        let apart = apart + 2.0 * over_box(whiten, &self.model.error);
        let added = self.model.latency * (2.0 * law.rate * law.core.powi(2) + jump.powi(2));
        (GROWTH.exp() * (apart.powi(2) + added)).sqrt() <= funnel.radius * (1.0 - SLACK)
    }

    /// Whether a parent passes both of the supervisor's tests, once the state has been in its child's
    /// core for a while.
    fn takes_over(&self, from: &Ellipsoid, to: &Ellipsoid) -> bool {
        let (old, new, mut known) = (self.law(from), self.law(to), self.known_blurs.borrow_mut());
        let [blur, spread, travel] = *known
            .entry((from.law, to.law))
            .or_insert_with(|| self.blurs(old, new));
        let offset = difference(&from.center, &to.center);
        let step = difference(
            &difference(&from.input, &to.input),
            &apply(&new.law.gain, &offset),
        );
        let jump = dot(&step, &apply(&new.law.jump_weight, &step)).abs().sqrt() + spread;
        let apart = new.norm(&offset) + blur;
        let errors = 2.0 * over_box(&new.whiten, &self.model.error);
        self.admits(to, apart, jump) && apart + errors + travel <= to.radius * (1.0 - SLACK)
    }

    /// For a state in the `old` core, as the `new` law sees it: its distance from the centre, the
    /// spread of the input's jump, and the bound on its travel in one latency.
    fn blurs(&self, old: &Checked, new: &Checked) -> [f64; 3] {
        let (model, core) = (&self.model, old.law.core);
        let swing = |law: &Checked, i: usize| old.estimated_reach(model, &law.law.gain[i], core);
        let inputs = 0..old.law.gain.len();
        let spread = |i: usize| new.law.jump_weight[i][i].sqrt() * (swing(old, i) + swing(new, i));
        let (drift, columns) = (
            product(&new.whiten, &model.system.a),
            transpose(&model.system.b),
        );
        let speed = core * norm(&product(&drift, &old.unwhiten))
            + inputs
                .clone()
                .map(|i| new.norm(&columns[i]) * swing(old, i))
                .sum::<f64>()
            + 2.0 * over_box(&drift, &model.error)
            + over_box(&new.whiten, &model.disturbance);
        [
            core * norm(&product(&new.whiten, &old.unwhiten)),
            inputs.map(spread).sum(),
            new.law.lookahead * speed,
        ]
    }

    /// The zones with a funnel that admits every estimate of the start, or else of its own centre.
    fn start_zones(&self) -> Vec<u32> {
        let admits = |funnel: &&Ellipsoid| {
            let state = (self.mission.start.as_ref()).map_or(&funnel.center, |it| &it.state);
            self.admits(
                funnel,
                self.law(funnel).norm(&difference(state, &funnel.center)),
                0.0,
            )
        };
        let mut zones: Vec<u32> = self
            .body
            .funnels
            .iter()
            .filter(admits)
            .map(|it| it.zone)
            .collect();
        zones.dedup();
        zones
    }
}
