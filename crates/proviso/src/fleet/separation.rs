//! That two robots can meet only where both need a turn.

use std::sync::Arc;

use proviso_runtime::funnel::BallTree;
use proviso_runtime::pact::{Disc, Party};
use proviso_runtime::{Cause, Controller, Explanation, Supervisor, TroubleSpot};

/// Discs that come this near, in metres, are taken to meet.
const ROUNDING: f64 = 1e-6;

/// Why the robots cannot be run together, if they cannot.
pub(super) fn trouble(parties: &[Party; 2], controllers: &[Controller; 2]) -> Option<Explanation> {
    let [first, second] = parties.each_ref().map(|party| &party.name);
    if let Some(([x, y], overlap)) = deepest_meeting(parties) {
        let note = format!("near ({x:.2}, {y:.2}) their reaches overlap by {overlap:.2} m");
        let summary = format!(
            "{first} and {second} can touch outside the crossing: {note}. Widen the crossing, or \
             keep each robot to its own lane with `avoid`, obstacles or a keepout mask."
        );
        let mut explanation = Explanation::new(Cause::Geometry, false, summary);
        let position = vec![x, y];
        explanation.trouble.push(TroubleSpot { position, note });
        return Some(explanation);
    }
    controllers.iter().all(starts_inside).then(|| {
        let summary = format!("{first} and {second} both start in the crossing, or at its edge.");
        Explanation::new(Cause::Geometry, false, summary)
    })
}

/// Where two discs overlap most, of which at least one needs no turn; and by how much.
fn deepest_meeting([first, second]: &[Party; 2]) -> Option<([f64; 2], f64)> {
    let point = |disc: &Disc| [disc.center[0], disc.center[1], 0.0, 0.0];
    // The tree finds the balls around a point, so each is widened by the widest of the others.
    let widest = first.reach.iter().map(|it| it.radius).fold(0.0, f64::max);
    let widened = |disc: &Disc| (point(disc), disc.radius + widest + ROUNDING);
    let tree = BallTree::new(second.reach.iter().map(widened));
    let (mut place, mut deepest) = (None, f64::NEG_INFINITY);
    for disc in &first.reach {
        tree.containing(&point(disc), widest - disc.radius, |index, apart| {
            let other = &second.reach[index as usize];
            let overlap = disc.radius + other.radius - apart;
            if !(disc.needs_turn && other.needs_turn) && overlap > deepest {
                let free = if disc.needs_turn { other } else { disc };
                (place, deepest) = (Some(free.center), overlap);
            }
        });
    }
    Some((place?, deepest.max(0.0)))
}

fn starts_inside(controller: &Controller) -> bool {
    let mission = controller.mission();
    let (Some(start), Some(crossing)) = (&mission.start, mission.crossing) else {
        return false;
    };
    let mut supervisor = Supervisor::new(Arc::new(controller.clone()));
    supervisor.observe(0.0, &start.state, &start.context);
    supervisor.readings()[crossing.region]
}
