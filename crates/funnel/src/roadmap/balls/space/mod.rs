//! Where funnels may stand, in the coordinates in which their basins are balls.

mod affine;
mod feedback;
mod margins;
mod planar;

use proviso_model::{Dynamics, Mission};
use proviso_runtime::Interrupted;
use proviso_runtime::funnel::{Law, Point};

pub use planar::{Planar, TOO_UNCERTAIN};

/// The geometry of a mission under one feedback law. Every distance is a lower bound on the
/// radius of a basin around the point that does not reach the thing in question.
pub trait Space: Sync {
    fn scale(&self) -> &Scale;

    /// The distance to whatever must never happen; not positive where it does.
    fn clearance(&self, point: &Point) -> f64;

    /// The distance to a region's boundary, negative inside.
    fn region_distance(&self, region: usize, point: &Point) -> f64;

    /// The distance to where the speed limit changes.
    fn speed_step_distance(&self, _point: &Point) -> f64 {
        f64::INFINITY
    }

    /// The least speed limit in a basin, or `None` if the law cannot keep it.
    fn speed_limit(&self, _point: &Point, _basin: f64) -> Option<f64> {
        Some(f64::INFINITY)
    }

    /// The time that a unit of length takes in a funnel, relative to open space.
    fn pace(&self, radius: f64, speed_limit: f64) -> f64;

    /// How deep a centre should lie in the next funnel, so that the system need not slow down.
    fn brisk_depth(&self) -> f64;
}

/// A space whose law is one of a [`FunnelController`](proviso_runtime::funnel::FunnelController).
pub trait BallSpace: Space {
    fn law(&self) -> Law;
}

/// The sizes that guide the covering. Only `core` and `reserve` bear on soundness.
#[derive(Clone, Debug)]
pub struct Scale {
    /// How many coordinates a centre has.
    pub dimension: usize,
    /// The corners of a box around all centres.
    pub bounds: (Point, Point),
    pub core: f64,
    pub reserve: f64,
    /// Funnels down to this radius cover the space evenly. Smaller ones stand only on its ridges.
    pub comfortable: f64,
    /// The least spacing of centres.
    pub finest: f64,
    /// How far the nearest real obstacle is from a point of zero clearance.
    pub footprint: f64,
}

/// The space of a mission, or the reason why no feedback law was found.
pub fn of(mission: &Mission) -> Result<Result<Box<dyn BallSpace + '_>, String>, Interrupted> {
    match mission.dynamics() {
        Dynamics::Robot(_) => Ok(Planar::new(mission).map(|it| Box::new(it) as _)),
        Dynamics::Affine(system) => {
            Ok(feedback::design(mission, system).map(|it| Box::new(it) as _))
        }
        Dynamics::Ode(_)
        | Dynamics::Difference(_)
        | Dynamics::Linear(_)
        | Dynamics::Discrete(_) => Err(Interrupted::Unsupported(format!(
            "the funnel engine takes omni, diff_drive and affine models, not {}",
            mission.system.model_name()
        ))),
    }
}
