//! Each basin against the world and the regions.

use std::collections::BTreeSet;

use proviso_model::{Mission, Region};
use proviso_runtime::funnel::{Funnel, FunnelController};

use crate::report::{Finding, coordinates, counted, require};

/// What the basins of one law are, among the mission's states.
pub(super) trait Geometry {
    /// The radius of a core.
    fn core(&self) -> f64;

    /// The bound on the error of a measurement.
    fn error(&self) -> f64;

    /// The state at a funnel's centre; for a robot, its position.
    fn center(&self, funnel: &Funnel) -> Vec<f64>;

    /// The Lyapunov function of `funnel` at `state`.
    fn distance(&self, funnel: &Funnel, state: &[f64]) -> f64;

    /// What can go wrong in the basin, as the rest of a sentence about the funnel.
    fn hazard(&self, funnel: &Funnel) -> Option<String>;

    /// Whether `region` surely has the value `holds` throughout the basin.
    fn is_constant(&self, funnel: &Funnel, region: &Region, holds: bool) -> bool;

    /// A funnel's number and place, for a message.
    fn name(&self, body: &FunnelController, funnel: u32) -> String {
        let center = self.center(&body.atlas.funnels[funnel as usize]);
        format!("funnel {funnel} at {}", coordinates(&center))
    }
}

pub(super) fn check_world(body: &FunnelController, geometry: &dyn Geometry) -> Finding {
    let core = geometry.core();
    for (index, funnel) in (0..).zip(&body.atlas.funnels) {
        let (radius, name) = (funnel.radius, || geometry.name(body, index));
        require!(
            radius >= core && core > 0.0,
            "{} has the radius {radius:.4}, which does not hold its core of {core:.4}",
            name()
        );
        let hazard = geometry.hazard(funnel);
        require!(
            hazard.is_none(),
            "{}, of radius {radius:.4}, {}",
            name(),
            hazard.unwrap_or_default()
        );
    }
    let basins = counted(body.atlas.funnels.len(), "basin");
    Ok(format!("{basins} clear of the world and within the limits"))
}

pub(super) fn check_regions(
    mission: &Mission,
    body: &FunnelController,
    geometry: &dyn Geometry,
) -> Finding {
    let rules = mission.assume.iter().chain(&mission.guarantee);
    let names: BTreeSet<&str> = rules.flat_map(|rule| rule.formula.atoms()).collect();
    let regions = (0..).zip(&mission.regions);
    let named: Vec<(u32, &Region)> = regions.filter(|it| names.contains(&*it.1.name)).collect();
    for &(number, region) in &named {
        let zones = body.atlas.zones.iter();
        for zone in zones.clone().filter(|it| !it.straddled.contains(&number)) {
            let holds = zone.inside.contains(&number);
            for index in zone.funnels.clone() {
                require!(
                    geometry.is_constant(&body.atlas.funnels[index as usize], region, holds),
                    "{} counts as {} `{}`, but not all of its basin is",
                    geometry.name(body, index),
                    if holds { "inside" } else { "outside" },
                    region.name
                );
            }
        }
        if body.tables().is_some() {
            continue;
        }
        // A visit counts only once it is real, unless the region is too thin to hold a funnel.
        let is_thick = zones.clone().any(|zone| zone.inside.contains(&number));
        let needed = if is_thick { geometry.error() } else { 0.0 };
        let depth = body.entry_depths[number as usize];
        require!(
            depth >= needed && depth.is_finite(),
            "`{}` is read as entered at a depth of {depth}, where {needed} is needed",
            region.name
        );
    }
    let regions = counted(named.len(), "region");
    Ok(format!("each basin agrees with its zone on {regions}"))
}
