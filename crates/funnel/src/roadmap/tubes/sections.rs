//! The tubes along a lane: as wide as the passage allows, and cut where a region begins or ends.

use proviso_runtime::tube::plane::{Vector, left, minus, moved, norm, unit, wrap};
use proviso_runtime::tube::{Gear, Kind, Tube, WIDEST_BOUND};

use super::lanes::{Lane, STEP};
use super::margins::TubeNeeds;
use super::site::{Draft, GAP, Site};

/// The heading bound that a metre of half width is worth, when there is room to spare.
const TURN_PER_WIDTH: f64 = 1.5;

/// The smallest cell in the check that a tube is clear.
const FINEST: f64 = 5e-4;

/// The nodes along `lane`, and a disc at each open end. No tube is shorter than 2 `half_length`.
/// With `start`, one of them holds every estimate of the lane's origin.
pub fn build(
    site: &Site,
    needs: &TubeNeeds,
    half_length: f64,
    lane: &Lane,
    start: bool,
) -> Vec<Draft> {
    let (law, mut needs, mut reach) = (&site.law, *needs, half_length);
    if start {
        reach = reach.max(2.0 * law.errors.position + 1e-3);
        needs.half_width = needs.half_width.max(2.0 * law.errors.position + 1e-3);
        needs.bound = needs.bound.max(2.0 * law.errors.heading + 1e-3);
    }
    let [first, last] = lane.ends.map(|it| f64::from(it) * STEP);
    let span = [
        (first - half_length).min(-reach),
        (last + half_length).max(reach),
    ];
    let Some((half_width, bound)) = widest_clear(site, &needs, lane, span) else {
        return Vec::new();
    };
    let shape = |half_length: f64| Tube {
        angle: lane.angle,
        half_length,
        half_width,
        bound,
        gear: Gear::Forward,
    };
    let radius = half_length.hypot(half_width) + 1.5 * law.reserve;
    let key = |step: i32| {
        let at = lane.station(step);
        (
            site.position_signature(at, radius),
            site.terrain.speed_limit(at, radius),
        )
    };
    let stations: Vec<_> = (lane.ends[0]..=lane.ends[1])
        .map(|step| (step, key(step)))
        .collect();
    let mut drafts = Vec::new();
    for run in stations.chunk_by(|a, b| a.1 == b.1) {
        let ((first, (positions, speed_limit)), last) = (&run[0], run[run.len() - 1].0);
        let center = moved(
            lane.station(*first),
            unit(lane.angle),
            f64::from(last - first) * STEP / 2.0,
        );
        let tube = shape(half_length + f64::from(last - first) * STEP / 2.0);
        // Where it is inside a region that asks for a heading, the robot parks facing more exactly.
        let headings = positions
            .inside
            .iter()
            .filter_map(|&it| site.headings[it as usize]);
        let bounds = headings.map(|it| it.tolerance - wrap(it.angle - lane.angle).abs() - GAP);
        let parked = bounds.filter(|it| (law.misaim() + GAP..bound).contains(it));
        let parked = parked.map(|bound| Tube {
            bound,
            gear: Gear::Park,
            ..tube
        });
        for tube in gears(site, tube).chain(parked) {
            drafts.extend(site.draft(
                center,
                Kind::Tube(tube),
                *speed_limit,
                positions,
                Some((tube.angle, tube.bound)),
            ));
        }
    }
    if start {
        let basin = Tube {
            half_width: half_width + law.reserve,
            ..shape(reach + law.reserve)
        };
        let positions = site.rectangle_signature(lane.origin, &basin, 2);
        let speed_limit = site
            .terrain
            .speed_limit(lane.origin, basin.half_length.hypot(basin.half_width));
        for tube in gears(site, shape(reach)) {
            drafts.extend(site.draft(
                lane.origin,
                Kind::Tube(tube),
                speed_limit,
                &positions,
                Some((tube.angle, bound)),
            ));
        }
    }
    for at in lane
        .ends
        .into_iter()
        .filter(|&it| it != 0)
        .map(|it| lane.station(it))
    {
        drafts.extend(site.round(
            at,
            Kind::Disc {
                radius: site.room(at),
            },
        ));
    }
    drafts
}

/// `tube`, in each gear that the robot has.
fn gears(site: &Site, tube: Tube) -> impl Iterator<Item = Tube> {
    let law = &site.law;
    let may_reverse = law
        .zigzag
        .is_some_and(|it| law.drive.peak(it.length) <= law.max_reverse_speed);
    let reverse = Tube {
        gear: Gear::Reverse,
        ..tube
    };
    std::iter::once(tube).chain(may_reverse.then_some(reverse))
}

/// The half width and heading bound of the widest tube over `span` of the lane that is clear.
fn widest_clear(site: &Site, needs: &TubeNeeds, lane: &Lane, span: [f64; 2]) -> Option<(f64, f64)> {
    let sizes = |spare: f64| {
        let bound = (needs.bound + TURN_PER_WIDTH * spare).min(WIDEST_BOUND);
        ((needs.half_width + spare).min(lane.widest), bound)
    };
    let half_gap = |spare: f64| {
        let (half_width, bound) = sizes(spare);
        TubeNeeds {
            half_width,
            bound,
            ..*needs
        }
        .half_gap(&site.law, &site.footprint)
    };
    let (mut spare, mut too_much) = (0.0, lane.half_gap);
    for _ in 0..12 {
        let middle = (spare + too_much) / 2.0;
        *(if half_gap(middle) + 0.002 + 0.03 * middle <= lane.half_gap {
            &mut spare
        } else {
            &mut too_much
        }) = middle;
    }
    let tries = [1.0, 0.7, 0.3, 0.0]
        .into_iter()
        .map(|share| sizes(share * spare));
    let mut possible =
        tries.filter(|&(half_width, bound)| half_width >= needs.half_width && bound >= needs.bound);
    possible.find(|&(half_width, bound)| is_clear(site, lane, span, half_width, bound))
}

/// Whether the footprint touches nothing, anywhere in the tube's basin.
fn is_clear(
    site: &Site,
    lane: &Lane,
    [first, last]: [f64; 2],
    half_width: f64,
    bound: f64,
) -> bool {
    let (swept, axis, pad) = (
        site.footprint.swept(bound),
        unit(lane.angle),
        site.law.reserve + GAP,
    );
    let (low, high) = (
        [first - pad, -half_width - pad],
        [last + pad, half_width + pad],
    );
    let mut pending = vec![(
        minus(low, [swept.rear, swept.right]),
        moved(high, [swept.front, swept.left], 1.0),
    )];
    while let Some((from, to)) = pending.pop() {
        let (middle, size): (Vector, _) =
            ([0, 1].map(|i| (from[i] + to[i]) / 2.0), minus(to, from));
        let (reach, at) = (
            norm(size) / 2.0,
            moved(moved(lane.origin, axis, middle[0]), left(axis), middle[1]),
        );
        // The corners of the rectangle are beyond the reach of any point of the footprint.
        let beyond = norm([0, 1].map(|i| (low[i] - middle[i]).max(middle[i] - high[i]).max(0.0)));
        let free = site.terrain.free_distance(at);
        if free > reach || beyond - reach > site.footprint.outer {
            continue;
        } else if reach < FINEST || (free <= 0.0 && beyond <= site.footprint.outer) {
            return false;
        }
        let (longer, mut upper, mut lower) = (usize::from(size[1] > size[0]), from, to);
        (upper[longer], lower[longer]) = (middle[longer], middle[longer]);
        pending.extend([(from, lower), (upper, to)]);
    }
    true
}
