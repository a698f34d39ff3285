//! Checks of structure, so that no file can make a step panic.

use proviso_model::Mission;

use super::{ErrorBounds, Kind, Node, PulseRate, TubeController, TubeLaw};

/// The greatest size of a stored number: so far from overflow that a step's products stay finite.
const LARGEST: f64 = 1e30;

impl TubeController {
    pub(crate) fn validate(&self, mission: &Mission) -> Result<(), String> {
        let is_holonomic = mission.robot().map(|it| it.is_holonomic());
        if is_holonomic != Some(self.law.steering.is_none()) || !is_sane(&self.law) {
            return Err("its feedback law is malformed".into());
        }
        self.switching.validate(mission, self.nodes.len())?;
        let fits = |(index, node): (u32, &Node)| {
            let zone = self.switching.zones.get(node.zone as usize);
            let (lengths, angles) = match node.kind {
                Kind::Disc { radius } => ([radius; 2], [0.0; 2]),
                Kind::Stand {
                    radius,
                    angle,
                    bound,
                } => ([radius; 2], [angle, bound]),
                Kind::Tube(it) | Kind::Departure(it) => {
                    ([it.half_length, it.half_width], [it.angle, it.bound])
                }
            };
            zone.is_some_and(|zone| zone.funnels.contains(&index))
                && node
                    .center
                    .iter()
                    .chain(&angles)
                    .all(|it| it.abs() <= LARGEST)
                && lengths.iter().all(is_scale)
                && node.speed_limit > 0.0
                && (self.law.steering.is_some() || node.facing().is_none())
        };
        match (0..).zip(&self.nodes).all(fits) {
            true => Ok(()),
            false => Err("its nodes are malformed".into()),
        }
    }
}

fn is_scale(scale: &f64) -> bool {
    (1.0 / LARGEST..=LARGEST).contains(scale)
}

fn is_sane(law: &TubeLaw) -> bool {
    let ErrorBounds {
        position,
        heading,
        velocity,
        slip,
        turn_slip,
        lag,
        latency,
    } = law.errors;
    let rate = |it: PulseRate| [it.floor, it.time, it.limit];
    let mut scales = vec![law.max_speed, latency, law.longest_leg, law.core];
    let mut margins = vec![position, heading, velocity, slip, turn_slip, lag];
    let mut accelerations = vec![law.acceleration];
    scales.extend(rate(law.drive));
    scales.extend(law.zigzag.iter().flat_map(|it| [it.angle, it.length]));
    margins.extend([law.reserve, law.max_reverse_speed, law.patience]);
    if let Some(steering) = law.steering {
        scales.extend(
            rate(steering.turn)
                .into_iter()
                .chain([steering.max_rate, steering.tolerance]),
        );
        margins.push(steering.track);
        accelerations.push(steering.acceleration);
    }
    scales.extend(accelerations.into_iter().filter(|&it| it != f64::INFINITY));
    scales.iter().all(is_scale) && margins.iter().all(|it| (0.0..=LARGEST).contains(it))
}
