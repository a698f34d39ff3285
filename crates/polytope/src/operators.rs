//! The one-step operators of a linear stochastic system (Polster, section 13).
//!
//! Each is exact up to sets without an interior.

use crate::geometry::{Halfspaces, Polytope, Region, pairwise_sums};

/// next x = A x + B u + w, where w is random.
#[derive(Clone, Debug)]
pub struct Dynamics {
    /// A, by rows.
    pub a: Vec<Vec<f64>>,
    /// B, by rows.
    pub b: Vec<Vec<f64>>,
    /// Points whose hull is the support of w.
    pub noise: Vec<Vec<f64>>,
}

impl Dynamics {
    /// Post: the states that can follow.
    pub fn post(&self, from: &Polytope, inputs: &Polytope) -> Option<Polytope> {
        Polytope::hull(&pairwise_sums(
            &self.drift(from),
            &inputs.mapped_vertices(&self.b),
        ))
    }

    /// Pre: the states of `from` where some input may lead into `target`.
    pub fn pre(&self, from: &Polytope, inputs: &Polytope, target: &Region) -> Region {
        self.steer(from, inputs, &self.shadow(target))
    }

    /// PreR: the states of `from` where some input surely leads into `target`.
    pub fn robust_pre(&self, from: &Polytope, inputs: &Polytope, target: &Region) -> Region {
        self.steer(from, inputs, &target.minus(&self.noise))
    }

    /// PreP: the states of `from` where some input may lead into each of `cells`, and nowhere else.
    pub fn precise_pre(&self, from: &Polytope, inputs: &Polytope, cells: &[Polytope]) -> Region {
        let union: Region = cells.iter().cloned().collect();
        let nominal = cells.iter().fold(union.minus(&self.noise), |all, cell| {
            all.intersection(&self.shadow(&cell.clone().into()))
        });
        self.steer(from, inputs, &nominal)
    }

    /// Attr: the states of `from` where every input may lead into `target`.
    pub fn attractor(&self, from: &Polytope, inputs: &Polytope, target: &Region) -> Region {
        let escape = self.robust_pre(from, inputs, &self.elsewhere(from, inputs, target));
        Region::from(from.clone()).difference(&escape)
    }

    /// AttrR: the states of `from` where every input surely leads into `target`.
    pub fn robust_attractor(&self, from: &Polytope, inputs: &Polytope, target: &Region) -> Region {
        let escape = self.pre(from, inputs, &self.elsewhere(from, inputs, target));
        Region::from(from.clone()).difference(&escape)
    }

    /// Act: the inputs that may lead from some state of `from` into `target`.
    pub fn action(&self, from: &Polytope, inputs: &Polytope, target: &Region) -> Region {
        let pushes = target.plus(&negated(&self.drift(from)));
        pull_back(&pushes, &self.b, inputs)
    }

    /// ActR: the inputs that surely lead from every state of `from` into `target`.
    pub fn robust_action(&self, from: &Polytope, inputs: &Polytope, target: &Region) -> Region {
        pull_back(&target.minus(&self.drift(from)), &self.b, inputs)
    }

    /// ActC: the inputs under which `from` can reach each of `cells`, and nothing else.
    pub fn concrete_action(
        &self,
        from: &Polytope,
        inputs: &Polytope,
        cells: &[Polytope],
    ) -> Region {
        let staying = self.robust_action(from, inputs, &cells.iter().cloned().collect());
        cells.iter().fold(staying, |all, cell| {
            all.intersection(&self.action(from, inputs, &cell.clone().into()))
        })
    }

    /// Points whose hull is A `from` ⊕ W.
    fn drift(&self, from: &Polytope) -> Vec<Vec<f64>> {
        pairwise_sums(&from.mapped_vertices(&self.a), &self.noise)
    }

    /// The values of A x + B u that the noise may carry into `target`.
    fn shadow(&self, target: &Region) -> Region {
        target.plus(&negated(&self.noise))
    }

    /// The states of `from` where some input puts A x + B u into `nominal`.
    fn steer(&self, from: &Polytope, inputs: &Polytope, nominal: &Region) -> Region {
        let unforced = nominal.plus(&negated(&inputs.mapped_vertices(&self.b)));
        pull_back(&unforced, &self.a, from)
    }

    /// The part outside `target` of a box around all that can follow.
    fn elsewhere(&self, from: &Polytope, inputs: &Polytope, target: &Region) -> Region {
        let points = pairwise_sums(&self.drift(from), &inputs.mapped_vertices(&self.b));
        let farthest = (points.iter().flatten()).fold(0.0, |most, it| it.abs().max(most));
        let [low, high] = [-1.0, 1.0].map(|sign| vec![sign * (farthest + 1.0); self.a.len()]);
        Region::from(Polytope::cuboid(&low, &high)).difference(target)
    }
}

fn negated(points: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let negated = |point: &Vec<f64>| point.iter().map(|value| -value).collect();
    points.iter().map(negated).collect()
}

/// The points of `domain` that `matrix` maps into `region`.
fn pull_back(region: &Region, matrix: &[Vec<f64>], domain: &Polytope) -> Region {
    let origin = vec![0.0; matrix.len()];
    let preimage = |piece: &Polytope| -> Halfspaces { piece.facets().preimage(matrix, &origin) };
    let parts = region.pieces().iter().map(preimage);
    parts.filter_map(|it| domain.intersection(&it)).collect()
}
