//! Lemmas 9 and 10: a feedback law and its Lyapunov function, shaped to reach some targets.
//!
//! Lemma 10's program gives the gain. With the gain fixed, the certificate under sampling, delay
//! and errors is convex in the Lyapunov matrix, and so is Lemma 9. A second program solves both.

use proviso_runtime::ellipsoid::{QuadraticLaw, TRANSIENT_GROWTH};

use super::plant::{Equilibrium, Matrix, Plane, Plant, Vector};
use super::sdp::{Form, Program, Unknown};
use super::shapes::Part;

/// The most planes that stand for obstacles in one program. The radius heeds the others afterwards.
const MOST_PLANES: usize = 24;
/// A bound on the change of input that a command causes within one latency, as a share of itself.
const LOOP_GAIN: f64 = 0.5;
/// The share of the way to the nearest plane at which a target is cut off.
const FURTHEST_TARGET: f64 = 0.6;
/// The square of the share of the ellipsoid that should hold the targets.
const WANTED_LEVEL: f64 = 0.6;
/// The greatest decay rate, times the latency.
const FASTEST: f64 = 0.1;
const MOST_RATES: usize = 8;
/// The least core, as a share of the designed ellipsoid.
const LEAST_CORE: f64 = 1e-3;

/// What a law is designed for. Vectors are offsets from the centre.
pub struct Brief<'a> {
    plant: &'a Plant,
    /// The ellipsoid keeps |hᵀ x| ≤ 1 for each of these h.
    planes: Vec<Vector>,
    /// Each ellipsoid to miss: its tangent as in `planes`, its centre and its rows.
    rounds: Vec<(Vector, Vector, Matrix)>,
    /// The feedback keeps |hᵀ u| ≤ 1 for each of these h.
    limits: Vec<Vector>,
    pub targets: Vec<Equilibrium>,
    /// Whether the targets are centres of other funnels, whose inputs are in force at a hand-over.
    pub has_jumps: bool,
    /// The lower Cholesky factor of the latest ellipsoid. Each program is posed in its coordinates.
    root: Matrix,
}

/// A solution of Lemma 10's program.
struct Draft {
    rate: f64,
    gain: Matrix,
    root: Matrix,
    /// The least level of the Lyapunov function that holds the targets.
    level: f64,
}

impl<'a> Brief<'a> {
    /// `center` must be outside the `avoided` parts.
    pub fn new(
        plant: &'a Plant,
        center: &Equilibrium,
        avoided: &[&Part],
        targets: &[Equilibrium],
    ) -> Option<Self> {
        let offset = |it: &Equilibrium| Equilibrium {
            state: &it.state - &center.state,
            input: &it.input - &center.input,
        };
        let (mut targets, units): (Vec<_>, _) = (
            targets.iter().map(offset).collect(),
            plant.units(plant.size()),
        );
        targets.retain(|it| (&units * &it.state).norm() > 1e-6);
        let size = targets
            .iter()
            .map(|it| (&units * &it.state).norm())
            .fold(1e-3, f64::max);
        let mut spread =
            Matrix::from_diagonal(&plant.state_scale.map(|it| (0.2 * size * it).powi(2)));
        targets
            .iter()
            .for_each(|it| spread.ger(1.0, &it.state, &it.state, 1.0));

        let relative = |plane: &Plane| &plane.normal / plane.gap(&center.state);
        let mut near: Vec<(Vector, &Part)> = Vec::new();
        for part in avoided {
            let planes = part.separators(&center.state, &spread);
            near.extend(planes.iter().map(|it| (relative(it), *part)));
        }
        let tightness = |it: &Vector| it.dot(&(&spread * it));
        near.sort_by(|a, b| tightness(&b.0).total_cmp(&tightness(&a.0)));
        near.truncate(MOST_PLANES);
        let mut planes: Vec<Vector> = plant.walls.iter().map(relative).collect();
        let mut rounds = Vec::new();
        for (plane, part) in near {
            match part {
                Part::Ellipsoid { center: own, rows } => {
                    rounds.push((plane, own - &center.state, rows.clone()))
                }
                _ => planes.push(plane),
            }
        }
        let movable = |it: &&Plane| it.normal.component_mul(&plant.input_scale).amax() > 0.0;
        let limits = plant.limits.iter().filter(movable);
        let mut brief = Self {
            plant,
            planes: without_looser(planes),
            rounds,
            limits: without_looser(
                limits
                    .map(|it| &it.normal / it.gap(&center.input))
                    .collect(),
            ),
            targets: Vec::new(),
            has_jumps: true,
            root: Matrix::zeros(0, 0),
        };
        let mut metric = Matrix::zeros(plant.size(), plant.size());
        brief
            .all_planes()
            .for_each(|it| metric.ger(1.0, it, it, 1.0));
        brief.root = metric.cholesky()?.inverse().cholesky()?.unpack();
        for mut target in targets {
            let by_state = brief.all_planes().map(|it| it.dot(&target.state).abs());
            let by_input = brief.limits.iter().map(|it| it.dot(&target.input).abs());
            let share = FURTHEST_TARGET / by_state.chain(by_input).fold(FURTHEST_TARGET, f64::max);
            (target.state, target.input) = (target.state * share, target.input * share);
            brief.targets.push(target);
        }
        Some(brief)
    }

    fn all_planes(&self) -> impl Iterator<Item = &Vector> {
        self.planes.iter().chain(self.rounds.iter().map(|it| &it.0))
    }

    /// The fastest law that holds the targets, or else the one that moves towards them best.
    pub fn best_law(&mut self, first_rate: f64) -> Option<QuadraticLaw> {
        let fastest = FASTEST / self.plant.latency.max(0.01);
        let (mut rate, mut ceiling) = (first_rate.min(fastest), f64::INFINITY);
        let mut drafts: Vec<Draft> = Vec::new();
        for _ in 0..MOST_RATES {
            let Some(draft) = self.draft(rate) else {
                (ceiling, rate) = (
                    rate,
                    drafts
                        .last()
                        .map_or(rate / 8.0, |it| (it.rate * rate).sqrt()),
                );
                continue;
            };
            // The level grows about as a power of the rate.
            let power = (drafts.last()).map_or(2.5, |it| {
                (draft.level / it.level).ln() / (rate / it.rate).ln()
            });
            let change = (0.85 * WANTED_LEVEL / draft.level).powf(1.0 / power.clamp(1.0, 6.0));
            let is_settled = match draft.level <= WANTED_LEVEL {
                true => change < 1.2 || rate >= fastest.min(ceiling / 1.5),
                false => power < 0.2,
            };
            drafts.push(draft);
            if is_settled {
                break;
            }
            rate = (rate * change.clamp(0.05, 4.0))
                .min(fastest)
                .min((rate * ceiling).sqrt());
        }
        // A start must be held whole, whereas a chain can make up for a short ellipsoid.
        let strictness = if self.has_jumps { 2 } else { 50 };
        let merit = |it: &Draft| it.rate / (it.level / WANTED_LEVEL).max(1.0).powi(strictness);
        let best = drafts
            .into_iter()
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))?;
        let slower = [2.0, 5.0, 20.0].map(|it| best.rate / it);
        (self.certify(&best)).or_else(|| slower.into_iter().find_map(|it| self.law_at(it)))
    }

    /// A law whose closed loop decays at about this rate.
    pub fn law_at(&mut self, rate: f64) -> Option<QuadraticLaw> {
        self.draft(rate).and_then(|it| self.certify(&it))
    }

    /// A and B in the coordinates of an ellipsoid, with each input in units of its range.
    fn system_in(&self, root: &Matrix) -> Option<[Matrix; 3]> {
        let whiten = root.clone().try_inverse()?;
        let b = &whiten * &self.plant.b * Matrix::from_diagonal(&self.plant.input_scale);
        Some([&whiten * &self.plant.a * root, b, whiten])
    }

    /// Lemma 10, with the planes of Lemma 9's condition (27) as its safe set. T bounds K Z Kᵀ.
    fn draft(&mut self, rate: f64) -> Option<Draft> {
        let (plant, (n, m)) = (self.plant, self.plant.b.shape());
        let [a, b, whiten] = self.system_in(&self.root)?;
        let (identity, scale) = (
            Matrix::identity(n, n),
            Matrix::from_diagonal(&plant.input_scale),
        );
        let (transition, effect) = plant.discretised()?;
        let mut program = Program::default();
        let (z, y, t) = (
            program.symmetric(n),
            program.matrix(m, n),
            program.symmetric(m),
        );
        let reach = program.diagonal(1);
        let decay = Form::zero(n).cross(&(a.transpose() / -rate - &identity), &z, &identity);
        program.require(decay.cross(&(b.transpose() / -rate), &y, &identity));
        let [states, inputs] = [selector(0, n, n + m), selector(n, m, n + m)];
        let joint = Form::zero(n + m)
            .square(1.0, &z, &states)
            .square(1.0, &t, &inputs);
        program.require(joint.cross(&inputs, &y, &states));
        program.require(Form::number(4.0 * m as f64).trace(-1.0, &t));
        for plane in self.all_planes() {
            program.require(Form::number(1.0).square(-1.0, &z, &column(self.root.tr_mul(plane))));
        }
        for limit in &self.limits {
            program.require(Form::number(1.0).square(-1.0, &t, &column(&scale * limit)));
        }
        let volume = Form::zero(n).square(1.0, &z, &identity);
        let jolt = (&whiten * &effect * &scale).transpose() / LOOP_GAIN;
        program.require(volume.clone().square(-1.0, &t, &jolt));
        for target in &self.targets {
            let row = column(&whiten * &target.state).transpose();
            program.require(volume.clone().square(-1.0, &reach, &row));
        }
        program.reward(1.0, Form::number(0.0).trace(1.0, &reach));
        program.require(Form::number(100.0).trace(-1.0, &reach));
        program.reward(0.1 / n as f64, volume);
        let solution = program.solve(&Form::number(0.0), 0.15)?;

        let shape = z.value(&solution).cholesky()?;
        let gain = scale * y.value(&solution) * shape.inverse() * whiten;
        self.root *= shape.unpack();
        // Feed back the state that the exact discretisation predicts for one latency ahead.
        let correction = (Matrix::identity(m, m) - &gain * effect).try_inverse()?;
        Some(Draft {
            rate,
            gain: correction * gain * transition,
            root: self.root.clone(),
            level: reach.value(&solution)[0].recip(),
        })
    }

    /// The inequalities of `docs/affine-certificate.md` and of Lemma 9, for the draft's gain.
    fn certify(&self, draft: &Draft) -> Option<QuadraticLaw> {
        let (plant, (n, m), root) = (self.plant, self.plant.b.shape(), &draft.root);
        let [a, b, whiten] = self.system_in(root)?;
        let per_unit = Matrix::from_diagonal(
            &plant
                .input_scale
                .map(|it| if it > 0.0 { 1.0 / it } else { 1.0 }),
        );
        let gain = &per_unit * &draft.gain * root;
        let (rate, latency) = (draft.rate / 2.0, plant.latency);

        // The columns of `flow` say how the state, the delay's error, each noise and the jump move it.
        let errors = &whiten * &plant.b * &draft.gain * Matrix::from_diagonal(&plant.error);
        let pushes = &whiten * Matrix::from_diagonal(&plant.disturbance);
        let bounds: Vec<f64> = plant
            .error
            .iter()
            .chain(&plant.disturbance)
            .copied()
            .collect();
        let noisy: Vec<usize> = (0..2 * n).filter(|&it| bounds[it] > 0.0).collect();
        let noises = side_by_side(&[&errors, &pushes]).select_columns(&noisy);
        let flow = side_by_side(&[&(a + &b * &gain), &b, &noises, &b]);
        let k = noisy.len();

        let mut program = Program::default();
        let (p, r, sigma) = (
            program.symmetric(n),
            program.symmetric(m),
            program.symmetric(m),
        );
        let (weights, level) = (program.diagonal(k), program.diagonal(1));
        // Each inequality is asked for with 1% to spare, which is far more than rounding takes.
        let steady = (n + m + k, 1.01 * rate);
        for (size, decay) in [steady, (n + 2 * m + k, -0.495 * TRANSIENT_GROWTH / latency)] {
            let (flow, states) = (flow.columns(0, size) / rate, selector(0, n, size));
            let mut form =
                Form::zero(size).cross(&states, &p, &(-&flow - &states * (decay / rate)));
            let memory = rate * latency.powi(2) * (2.0 * rate * latency).exp();
            form = form.square(-memory, &r, &(&gain * flow));
            form = form.square(0.99 / rate, &r, &selector(n, m, size));
            form = form.square(1.98, &weights, &selector(n + m, k, size));
            program.require(form.square(0.99 / rate, &sigma, &selector(n + m + k, m, size)));
        }
        program.require(Form::zero(m).square(1.0, &r, &Matrix::identity(m, m)));
        let mut planes: Vec<Vector> = self.planes.iter().map(|it| root.tr_mul(it)).collect();
        for limit in &self.limits {
            let row = draft.gain.tr_mul(limit);
            let left = Some(1.0 - row.abs().dot(&plant.error)).filter(|&it| it > 0.05)?;
            planes.push(root.tr_mul(&row) / left);
        }
        for plane in planes {
            let form = Form::new(-&plane * plane.transpose());
            program.require(form.square(1.0, &p, &Matrix::identity(n, n)));
        }
        for (_, center, rows) in &self.rounds {
            program.require_apart(&p, &(rows * root), &(rows * center));
        }
        for target in &self.targets {
            let jump = &per_unit
                * (&target.input - &draft.gain * &target.state)
                * f64::from(self.has_jumps);
            let form = Form::number(0.0)
                .trace(1.0, &level)
                .square(-latency, &sigma, &column(jump));
            program.require(form.square(-1.0, &p, &column(&whiten * &target.state)));
        }
        program.require(Form::number(0.0).trace(1.0, &level));
        let cost = |constant: f64, sign: f64| {
            (Form::number(constant).trace(sign / draft.level.max(0.2), &level))
                .trace(sign * 0.02 / n as f64, &p)
                .trace(sign * 0.02 * latency / m as f64, &sigma)
                .trace(sign * 1e-6 * latency, &r)
                .trace(sign * 30.0, &weights)
        };
        program.require(cost(1e3, -1.0));
        let solution = program.solve(&cost(0.0, 1.0), 0.05)?;

        // The weights are in units of 2 × rate, so their sum is the square of the ultimate bound.
        let (weights, mut noise_weights) = (weights.value(&solution), vec![0.0; 2 * n]);
        for (place, &source) in noisy.iter().enumerate() {
            noise_weights[source] = 2.0 * rate * weights[(place, place)] / bounds[source].powi(2);
        }
        let mut law = QuadraticLaw::default();
        law.lyapunov = congruent(&p.value(&solution), &whiten);
        law.gain = by_rows(&draft.gain);
        law.rate = rate;
        law.delay_weight = congruent(&r.value(&solution), &per_unit);
        law.jump_weight = congruent(&sigma.value(&solution), &per_unit);
        law.disturbance_weights = noise_weights.split_off(n);
        law.error_weights = noise_weights;
        law.core = (1.02 * weights.trace().sqrt()).max(LEAST_CORE);
        Some(law)
    }
}

impl Program {
    /// Lemma 9's condition (26), the S-procedure: xᵀ P x ≤ 1 misses |`rows` x − `offset`| ≤ 1.
    fn require_apart(&mut self, p: &Unknown, rows: &Matrix, offset: &Vector) {
        let (n, multiplier) = (rows.ncols(), self.diagonal(1));
        let lifted = side_by_side(&[rows, &column(-offset)]);
        let last = selector(n, 1, n + 1);
        let outside = lifted.tr_mul(&lifted) - last.tr_mul(&last);
        let form = Form::new(-last.tr_mul(&last)).square(1.0, p, &selector(0, n, n + 1));
        self.require(form.multiple(&multiplier, &(&outside / outside.amax())));
        self.require(Form::number(0.0).trace(1.0, &multiplier));
        self.require(Form::number(1e6).trace(-1.0, &multiplier));
    }
}

/// Drops each plane that a parallel one implies.
fn without_looser(mut planes: Vec<Vector>) -> Vec<Vector> {
    planes.sort_by(|a, b| b.norm().total_cmp(&a.norm()));
    let mut kept: Vec<Vector> = Vec::new();
    for plane in planes {
        if !(kept.iter()).any(|it| it.dot(&plane).abs() > (1.0 - 1e-12) * it.norm() * plane.norm())
        {
            kept.push(plane);
        }
    }
    kept
}

/// Picks `count` coordinates from `first` on, of `size`. Those beyond the end are zero.
fn selector(first: usize, count: usize, size: usize) -> Matrix {
    Matrix::from_fn(count, size, |i, j| f64::from(first + i == j))
}

fn column(vector: Vector) -> Matrix {
    Matrix::from_column_slice(vector.len(), 1, vector.as_slice())
}

fn side_by_side(blocks: &[&Matrix]) -> Matrix {
    let entries: Vec<f64> = blocks.iter().flat_map(|it| it.iter().copied()).collect();
    Matrix::from_vec(
        blocks[0].nrows(),
        blocks.iter().map(|it| it.ncols()).sum(),
        entries,
    )
}

/// `map`ᵀ `matrix` `map`, exactly symmetric.
fn congruent(matrix: &Matrix, map: &Matrix) -> Vec<Vec<f64>> {
    by_rows(&(map.tr_mul(matrix) * map).symmetric_part())
}

fn by_rows(matrix: &Matrix) -> Vec<Vec<f64>> {
    matrix
        .row_iter()
        .map(|it| it.iter().copied().collect())
        .collect()
}
