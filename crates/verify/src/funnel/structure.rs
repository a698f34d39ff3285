//! That the funnels are listed as the other checks take them to be.

use proviso_model::Mission;
use proviso_runtime::funnel::{FunnelController, Law};

use crate::Fault;
use crate::report::require;

pub(super) fn check(mission: &Mission, body: &FunnelController) -> Result<(), Fault> {
    let engine = mission.engine.name();
    require!(engine == "funnel", "its mission is for the {engine} engine");
    for (index, zone) in body.atlas.zones.iter().enumerate() {
        require!(
            (zone.funnels.clone()).all(|it| body.atlas.funnels[it as usize].zone as usize == index),
            "zone {index} does not list exactly its own funnels"
        );
    }
    let dimension = match &body.law {
        Law::Robot(_) => 2,
        Law::Affine(law) => law.dimension,
    };
    for (index, funnel) in body.atlas.funnels.iter().enumerate() {
        require!(
            funnel.center[dimension..].iter().all(|&it| it == 0.0),
            "the centre of funnel {index} has more than {dimension} coordinates"
        );
    }
    Ok(())
}
