//! Funnel controllers. `docs/funnel-certificate.md` derives the conditions.

mod affine;
mod basins;
mod estimated;
mod robot;
mod structure;

use proviso_model::{Mission, System};
use proviso_runtime::funnel::{Funnel, FunnelController, Law};

use crate::geometry::distance;
use crate::{Report, switching};
use basins::Geometry;

/// The relative error that is put down to rounding where a stored figure should equal ours.
const ROUNDING: f64 = 1e-10;

pub(crate) fn check(mission: &Mission, body: &FunnelController, report: &mut Report) {
    let structure = structure::check(mission, body).and_then(|()| match body.tables() {
        Some(tables) => switching::check_structure(tables),
        None => estimated::check_structure(body),
    });
    if !report.add("structure", structure) {
        return;
    }

    let geometry: Box<dyn Geometry> = match (&body.law, &mission.system) {
        (Law::Affine(law), System::Affine(system)) => {
            report.add("law", affine::check_law(mission, system, law, &body.atlas));
            Box::new(affine::Ellipsoids::new(mission, system, law))
        }
        (Law::Robot(law), _) => {
            report.add("law", robot::check_law(mission, law));
            Box::new(robot::Discs::new(mission, law))
        }
        _ => unreachable!("a controller's law fits its model"),
    };
    let geometry = &*geometry;
    report.add("basins", basins::check_world(body, geometry));
    report.add("regions", basins::check_regions(mission, body, geometry));
    let (funnels, name) = (&body.atlas.funnels, |funnel| geometry.name(body, funnel));
    let holds_core = |from: u32, to: u32| {
        let [from, to] = [from, to].map(|funnel| &funnels[funnel as usize]);
        distance(&from.center, &to.center) + geometry.core() <= to.radius
    };
    let hand_overs =
        switching::check_policies(&body.atlas.zones, &body.policies, &holds_core, &name);
    report.add("hand-overs", hand_overs);

    let Some(tables) = body.tables() else {
        return estimated::check(mission, body, geometry, report);
    };
    let holds_start = |funnel: &&Funnel| {
        let start = mission.start.as_ref();
        let apart = start.map_or(0.0, |it| geometry.distance(funnel, &it.state));
        apart + 2.0 * geometry.error() <= funnel.radius
    };
    let start_zones: Vec<u32> = funnels
        .iter()
        .filter(holds_start)
        .map(|it| it.zone)
        .collect();
    switching::check(mission, tables, &start_zones, &name, report);
}
