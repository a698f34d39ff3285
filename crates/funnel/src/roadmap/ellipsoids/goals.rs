//! An ellipsoid for each goal and for the start, as in section 6.1 of the paper.

use proviso_logic::Formula;
use proviso_model::{Mission, Shape};
use proviso_runtime::{Interrupted, Progress};

use super::centers;
use super::plant::{Equilibrium, Vector};
use super::sites::{Site, Sites};

/// The most parts of one union that get a centre, and the most pairs of regions that do.
const MOST_PARTS: usize = 8;
const MOST_PAIRS: usize = 32;
/// An ellipsoid is shaped to hold so many of the nearest other goals.
const MOST_TARGETS: usize = 4;
/// With so many laws, a goal gets its own only if none of them fits in it.
const MANY_LAWS: usize = 6;
const MOST_LAWS: usize = 24;

/// What the rules make of the named regions. It is a heuristic; soundness does not need it.
pub struct Roles {
    /// Those that some rule wants to be false, and those that no rule wants to be true.
    pub unwanted: Vec<usize>,
    pub forbidden: Vec<usize>,
}

impl Roles {
    pub fn new(mission: &Mission, named: &[u32]) -> Self {
        fn note<'a>(formula: &'a Formula, signs: [bool; 2], uses: &mut Vec<(&'a str, [bool; 2])>) {
            if let Formula::Atom(name) = formula {
                uses.push((name, signs));
            }
            for (place, operand) in formula.operands().enumerate() {
                let signs = match (formula, place) {
                    (Formula::Not(_) | Formula::Implies(..), 0) => [signs[1], signs[0]],
                    (Formula::Iff(..), _) => [true; 2],
                    _ => signs,
                };
                note(operand, signs, uses);
            }
        }
        let mut uses = Vec::new();
        (mission.guarantee.iter()).for_each(|it| note(&it.formula, [false, true], &mut uses));
        // The world may wait for the system to enter a region, or to leave one.
        (mission.assume.iter()).for_each(|it| note(&it.formula, [true; 2], &mut uses));
        let is_used = |region: usize, sign: usize| {
            let name = &mission.regions[named[region] as usize].name;
            uses.iter().any(|it| it.0 == name && it.1[sign])
        };
        Self {
            unwanted: (0..named.len()).filter(|&it| is_used(it, 0)).collect(),
            forbidden: (0..named.len()).filter(|&it| !is_used(it, 1)).collect(),
        }
    }
}

/// A place that the system may be asked to rest in.
pub struct Goal {
    pub center: Equilibrium,
    /// The regions that it should be inside.
    regions: Vec<usize>,
}

/// The centres of the wanted regions and of their overlaps, and the equilibrium nearest the start.
pub fn goals(sites: &Sites, roles: &Roles) -> Vec<Goal> {
    let (plant, mission) = (sites.plant, sites.mission);
    let wanted = (0..sites.named.len()).filter(|it| !roles.forbidden.contains(it));
    let parts = |region: usize| {
        sites
            .shape(region)
            .parts()
            .iter()
            .take(MOST_PARTS)
            .map(move |it| (region, it))
    };
    let singles: Vec<(usize, &Shape)> = wanted.flat_map(parts).collect();
    let meet = |a: &Shape, b: &Shape| {
        (a.bounding_box().iter().zip(b.bounding_box()))
            .all(|(a, b)| a.low < b.high && b.low < a.high)
    };
    let pairs = singles
        .iter()
        .flat_map(|&a| singles.iter().map(move |&b| vec![a, b]));
    let pairs = pairs.filter(|it| it[0].0 < it[1].0 && meet(it[0].1, it[1].1));
    let find = |within: &[&Shape], regions: &[usize]| {
        let avoiding = |shunned: &[usize]| {
            let shunned = shunned
                .iter()
                .filter(|it| !regions.contains(it))
                .map(|&it| sites.shape(it));
            let avoided: Vec<&Shape> = mission.world.obstacles.iter().chain(shunned).collect();
            centers::find(plant, within, &avoided)
        };
        let lists = [&roles.unwanted[..], &roles.forbidden, &[]];
        let center = lists.into_iter().find_map(avoiding)?;
        let regions = regions.to_vec();
        Some(Goal { center, regions })
    };
    let groups = singles
        .iter()
        .map(|&it| vec![it])
        .chain(pairs.take(MOST_PAIRS));
    let mut goals: Vec<Goal> = groups
        .filter_map(|group| {
            let (regions, within): (Vec<_>, Vec<_>) = group.into_iter().unzip();
            find(&within, &regions)
        })
        .collect();
    let outside = find(&[], &[]);
    if let Some(start) = start(sites) {
        let mut center = plant.nearest(&plant.origin, &start, &plant.units(plant.size()));
        // An equilibrium at the edge of the input's limits leaves no room for feedback.
        let is_cramped = |center: &Equilibrium, inner: &Equilibrium| {
            (plant.limits.iter()).any(|it| it.gap(&center.input) < 0.02 * it.gap(&inner.input))
                || plant.walls.iter().any(|it| it.gap(&center.state) <= 0.0)
        };
        if let Some(Goal { center: inner, .. }) = &outside {
            let mut tries = (0..=20).map(|it| center.towards(inner, f64::from(it) / 20.0));
            center = tries
                .find(|it| !is_cramped(it, inner))
                .unwrap_or_else(|| inner.clone());
        }
        let regions = Vec::new();
        goals.push(Goal { center, regions });
    }
    let is_free = |it: &Goal| sites.clear_of(&roles.unwanted, &[&it.center]) == roles.unwanted;
    if !goals.iter().any(is_free) {
        goals.extend(outside);
    }
    goals
}

pub fn start(sites: &Sites) -> Option<Vector> {
    (sites.mission.start.as_ref()).map(|it| Vector::from_row_slice(&it.state))
}

/// Whether no obstacle lies on the straight way between any two of the goals.
pub fn are_in_sight(mission: &Mission, goals: &[Goal]) -> bool {
    let is_clear = |obstacle: &Shape, a: &Vector, b: &Vector| {
        let length = (a - b).rows(0, obstacle.dimension()).norm();
        let clearance = |share: f64| obstacle.signed_distance(a.lerp(b, share).as_slice());
        let step = |&share: &f64| {
            Some(share + (clearance(share) / length).max(2e-3)).filter(|&it| it < 1.0)
        };
        std::iter::successors(Some(0.0), step).all(|it| clearance(it) > 0.0)
    };
    (goals.iter().enumerate()).all(|(place, a)| {
        goals[..place].iter().all(|b| {
            (mission.world.obstacles.iter())
                .all(|it| is_clear(it, &a.center.state, &b.center.state))
        })
    })
}

/// Adds a site at each goal that a law is found for, and gives their numbers.
pub fn settle(
    sites: &mut Sites,
    roles: &Roles,
    goals: &[Goal],
    progress: &dyn Progress,
) -> Result<Vec<usize>, Interrupted> {
    let (plant, mut settled) = (sites.plant, Vec::new());
    let units = plant.units(plant.size());
    for goal in goals {
        progress.check()?;
        let mut targets: Vec<Equilibrium> = goals.iter().map(|it| it.center.clone()).collect();
        let apart = |it: &Equilibrium| (&units * (&it.state - &goal.center.state)).norm();
        targets.sort_by(|a, b| apart(a).total_cmp(&apart(b)));
        targets.truncate(MOST_TARGETS + 1);
        let places: Vec<&Equilibrium> = targets.iter().collect();
        let shunned = sites.clear_of(&roles.unwanted, &places);
        let Some(mut brief) = sites.brief(&goal.center, &shunned, &targets) else {
            continue;
        };
        // The least share of the way to a target that a site's ellipsoid covers.
        let coverage = |sites: &Sites, site: &Site, targets: &[Equilibrium]| {
            let lengths = targets
                .iter()
                .map(|it| sites.laws[site.law].norm(&it.state));
            (site.radius_without(&shunned) - site.least) / lengths.fold(1e-9, f64::max)
        };
        let known = (0..sites.laws.len()).filter_map(|it| sites.site(it, &goal.center));
        let merit = |it: &Site| {
            coverage(sites, it, &brief.targets).min(1.2).powi(2) * sites.laws[it.law].stored.rate
        };
        let mut site = known.max_by(|a, b| merit(a).total_cmp(&merit(b)));
        let enough = if sites.laws.len() < MANY_LAWS && !goal.regions.is_empty() {
            0.5
        } else {
            0.02
        };
        let is_poor = (site.as_ref()).is_none_or(|it| coverage(sites, it, &brief.targets) < enough);
        if is_poor && sites.laws.len() < MOST_LAWS {
            let rate = sites.laws.last().map_or(0.5, |it| 2.0 * it.stored.rate);
            let law = brief.best_law(rate).and_then(|it| sites.add_law(it));
            site = law.and_then(|it| sites.site(it, &goal.center)).or(site);
        }
        // Errors may keep the state too far from the centre. Another gain may hold it closer.
        let fits = |site: &Site| {
            goal.regions
                .iter()
                .all(|&it| -site.regions[it] > site.least)
        };
        let mut own = Vec::from_iter(site);
        if !own.iter().any(fits) {
            own.extend(
                (0..sites.laws.len())
                    .filter_map(|it| sites.site(it, &goal.center))
                    .find(fits),
            );
        }
        let rate = sites.laws.last().map_or(0.5, |it| 2.0 * it.stored.rate);
        let rate = own
            .first()
            .map_or(rate, |it| 2.0 * sites.laws[it.law].stored.rate);
        for factor in [2.0, 4.0, 8.0, 16.0, 0.4] {
            if !own.iter().any(fits) && sites.laws.len() < MOST_LAWS {
                progress.check()?;
                let law = brief.law_at(rate * factor).and_then(|it| sites.add_law(it));
                own.extend(law.and_then(|it| sites.site(it, &goal.center)));
            }
        }
        for (place, mut site) in own.into_iter().enumerate() {
            site.is_goal = true;
            let number = sites.add(site);
            settled.extend((place == 0).then_some(number));
        }
    }
    settled.extend(catch_start(sites, roles));
    Ok(settled)
}

/// A site that admits a start which is far from rest, if no other does.
fn catch_start(sites: &mut Sites, roles: &Roles) -> Option<usize> {
    let (plant, state) = (sites.plant, start(sites)?);
    let here = Equilibrium {
        state: state.clone(),
        input: plant.origin.input.clone(),
    };
    let shunned = sites.clear_of(&roles.forbidden, &[&here]);
    let admits = |sites: &Sites, site: &Site| {
        sites.laws[site.law].radius_to_begin(plant, &state, &site.center.state)
            <= site.radius_without(&shunned)
    };
    if sites.all.iter().any(|it| admits(sites, it)) {
        return None;
    }
    let nearest =
        |sites: &Sites, law: usize| plant.nearest(&plant.origin, &state, &sites.laws[law].whiten);
    let mut centers: Vec<Equilibrium> =
        (0..sites.laws.len()).map(|it| nearest(sites, it)).collect();
    centers.push(plant.nearest(&plant.origin, &state, &plant.units(plant.size())));
    let steps = [0.1, 0.5, 1.0].map(|share| centers[0].towards(&plant.origin, share));
    centers.extend(steps);
    let with_known_law = |sites: &Sites| {
        let pairs = (0..sites.laws.len()).flat_map(|law| centers.iter().map(move |it| (law, it)));
        pairs
            .filter_map(|(law, center)| sites.site(law, center))
            .find(|it| admits(sites, it))
    };
    let mut tries = [0].into_iter().chain(centers.len() - 4..centers.len());
    loop {
        if let Some(site) = with_known_law(sites) {
            return Some(sites.add(site));
        }
        let center = &centers[tries.next()?];
        let is_inside = plant.walls.iter().all(|it| it.gap(&center.state) > 0.0)
            && plant.limits.iter().all(|it| it.gap(&center.input) >= 0.0)
            && (sites.mission.world.obstacles.iter())
                .all(|it| !it.contains(center.state.as_slice()));
        let shunned = sites.clear_of(&shunned, &[center]);
        if is_inside && let Some(mut brief) = sites.brief(center, &shunned, &[]) {
            brief.targets.push(Equilibrium {
                state: &state - &center.state,
                input: &center.input * 0.0,
            });
            // A start is entered with no jump of the input.
            brief.has_jumps = false;
            brief.best_law(0.5).and_then(|it| sites.add_law(it));
        }
    }
}
