//! A fleet's pact. `docs/fleet.md` derives the conditions.

use std::collections::{HashMap, HashSet};

use proviso_model::Mission;
use proviso_runtime::funnel::{Action, FunnelController, HOLD};
use proviso_runtime::pact::{Disc, Pact};

use crate::Report;
use crate::geometry::{distance, misses_ball};
use crate::report::{Finding, coordinates, counted, require};

/// `body` has passed its own checks.
pub(crate) fn check(mission: &Mission, body: &FunnelController, pact: &Pact, report: &mut Report) {
    report.add("reach", check_reach(mission, body, pact));
    report.add("separation", check_separation(mission, pact));
    report.add("turns", check_turns(pact));
}

/// The pact lists a disc for each funnel that a run can use.
fn check_reach(mission: &Mission, body: &FunnelController, pact: &Pact) -> Finding {
    let (zones, moves) = (&body.atlas.zones, &body.strategy.moves);
    let zone_of_place: Vec<u32> = (0..)
        .zip(zones)
        .flat_map(|(index, zone)| std::iter::repeat_n(index, 1 << zone.straddled.len()))
        .collect();
    let mut used = HashSet::new();
    let by_place = (moves.iter()).map(|it| (zone_of_place[it.place as usize], it.policy));
    let by_zone = body.tables().into_iter().flat_map(|it| &it.strategy.moves);
    let by_zone = by_zone.map(|&(at, action)| match action {
        Action::Follow(policy) => (at.zone, policy),
        _ => (at.zone, HOLD),
    });
    for (zone, policy) in by_place.chain(by_zone) {
        let plans = body.policies[policy as usize].plans.iter();
        used.extend((plans.filter(|plan| plan.zone == zone)).flat_map(|plan| &plan.successors));
        used.insert(zone);
    }
    let key = |center: &[f64], needs_turn| (center[0].to_bits(), center[1].to_bits(), needs_turn);
    let mut listed: HashMap<_, f64> = HashMap::new();
    for disc in &pact.own().reach {
        let widest = listed
            .entry(key(&disc.center, disc.needs_turn))
            .or_default();
        *widest = widest.max(disc.radius);
    }
    let crossing = mission.crossing.map(|it| it.region as u32);
    for (index, funnel) in body.atlas.funnels.iter().enumerate() {
        let zone = &zones[funnel.zone as usize];
        let needs_turn =
            (zone.inside.iter().chain(&zone.straddled)).any(|&it| Some(it) == crossing);
        let swept = funnel.radius + (body.law.reserve() + mission.system.radius());
        let disc = listed.get(&key(&funnel.center, needs_turn));
        require!(
            !used.contains(&funnel.zone) || disc.is_some_and(|&radius| radius >= swept),
            "the pact leaves out part of funnel {index} at {}",
            coordinates(&funnel.center[..2])
        );
    }
    let discs = counted(pact.own().reach.len(), "disc");
    Ok(format!("{} stays within {discs}", pact.own().name))
}

/// A disc that needs no turn misses the crossing, and every disc of the other robot.
fn check_separation(mission: &Mission, pact: &Pact) -> Finding {
    let crossing = (mission.crossing.iter()).map(|it| &mission.regions[it.region].shape);
    for (party, other) in [(pact.own(), pact.peer()), (pact.peer(), pact.own())] {
        let mut theirs: Vec<&Disc> = other.reach.iter().collect();
        theirs.sort_by(|a, b| a.center[0].total_cmp(&b.center[0]));
        let widest = theirs.iter().map(|it| it.radius).fold(0.0, f64::max);
        for disc in party.reach.iter().filter(|disc| !disc.needs_turn) {
            let (name, place) = (&party.name, || coordinates(&disc.center));
            require!(
                (crossing.clone()).all(|shape| misses_ball(shape, &disc.center, disc.radius)),
                "near {}, {name} can touch the crossing out of turn",
                place()
            );
            let [from, to] = [-1.0, 1.0].map(|side| {
                let edge = disc.center[0] + side * (disc.radius + widest + 1.0).abs();
                theirs.partition_point(|it| it.center[0] < edge)
            });
            let misses = |it: &&Disc| distance(&it.center, &disc.center) > it.radius + disc.radius;
            require!(
                theirs[from..to].iter().all(misses),
                "near {}, {name} can touch {} out of turn",
                place(),
                other.name
            );
        }
    }
    Ok("the footprints can meet only where both need a turn".into())
}

/// The machines in lock step end in a cycle, in which each robot has a turn.
fn check_turns(pact: &Pact) -> Finding {
    let machine = |robot: usize, state: u32| pact.parties[robot].turns[state as usize];
    let (mut states, mut seen, mut rounds) = ([0; 2], HashMap::new(), Vec::new());
    while !seen.contains_key(&states) {
        seen.insert(states, rounds.len());
        let now = [0, 1].map(|robot| machine(robot, states[robot]));
        rounds.push(now.map(|state| state.busy));
        states = [0, 1].map(|robot| now[robot].next[usize::from(now[1 - robot].busy)]);
    }
    let cycle = &rounds[seen[&states]..];
    for (robot, party) in pact.parties.iter().enumerate() {
        require!(
            cycle.iter().any(|busy| busy[robot] && !busy[1 - robot]),
            "in the end {} gets no more turns",
            party.name
        );
    }
    Ok(format!(
        "each has a turn in every {}",
        counted(cycle.len(), "round")
    ))
}
