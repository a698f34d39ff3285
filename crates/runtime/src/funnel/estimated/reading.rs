//! Reading the regions from the estimate.

use proviso_model::Mission;

use crate::funnel::Zone;
use crate::funnel::law::depth;

/// The most probes along the way between two measurements.
const PROBES: usize = 8;

/// Turns estimates into readings that change only when the real state surely has.
pub(super) struct Reader {
    previous: Vec<f64>,
    probe: Vec<f64>,
    /// The regions whose reading was chosen against the estimate, to keep the assumptions.
    overruled: Vec<bool>,
}

impl Reader {
    pub fn new(mission: &Mission) -> Self {
        let state = vec![0.0; mission.system.state_dimension()];
        Self {
            previous: state.clone(),
            probe: state,
            overruled: vec![false; mission.regions.len()],
        }
    }

    /// Begins at `state`, with no way behind it.
    pub fn begin(&mut self, state: &[f64]) {
        self.previous.copy_from_slice(state);
        self.overruled.fill(false);
    }

    pub fn overrule(&mut self, region: usize) {
        self.overruled[region] = true;
    }

    /// Updates the readings of the regions that `zone` leaves open. `doubt` bounds how far the
    /// real state may lately have been from the estimate, for a region of a given dimension.
    pub fn update(
        &mut self,
        mission: &Mission,
        zone: &Zone,
        entry_depths: &[f64],
        doubt: impl Fn(usize) -> f64,
        state: &[f64],
        readings: &mut [bool],
    ) {
        for &region in &zone.straddled {
            let index = region as usize;
            let (depth, reading) = (depth(mission, region, state), readings[index]);
            let doubt = || doubt(mission.regions[index].shape.dimension());
            // A late measurement may still show the other side, so agreeing once is not enough.
            let overruled = self.overruled[index] && depth.abs() <= doubt();
            self.overruled[index] = overruled;
            readings[index] = match (reading, overruled) {
                (_, true) => reading,
                (true, false) => depth >= -mission.uncertainty.position,
                (false, false) => self.reached(mission, region, entry_depths[index], state, depth),
            };
        }
        zone.constrain(readings);
        self.previous.copy_from_slice(state);
    }

    /// Whether the line back to the previous estimate goes `needed` deep into the region, so that
    /// a thin region between two samples is not missed.
    fn reached(
        &mut self,
        mission: &Mission,
        region: u32,
        needed: f64,
        state: &[f64],
        mut found: f64,
    ) -> bool {
        let axes = mission.regions[region as usize].shape.dimension();
        let squares = (0..axes).map(|axis| (self.previous[axis] - state[axis]).powi(2));
        let length = squares.sum::<f64>().sqrt();
        let mut back = 0.0;
        for _ in 0..PROBES {
            if found > needed {
                return true;
            }
            // The depth is 1-Lipschitz, so nothing nearer than this is deep enough.
            back += (needed - found) + 1e-3 * length;
            if back >= length {
                break;
            }
            for (axis, probe) in self.probe.iter_mut().enumerate() {
                *probe = state[axis] + (self.previous[axis] - state[axis]) * back / length;
            }
            found = depth(mission, region, &self.probe);
        }
        false
    }
}
