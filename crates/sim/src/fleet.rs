//! Two robots, joined by a bad network, and a judge of what lies between them.

use std::sync::Arc;

use proviso_runtime::pact::Signal;
use proviso_runtime::{Controller, Progress, Status};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::closed_loop::{ClosedLoop, with_start};
use crate::supervised::Supervised;
use crate::{Arrival, Error, ErrorStyle, Fault, FaultKind, Options, Run};

/// Unless the run has no errors, each signal is sent twice. Each copy is lost with this chance,
/// or else delayed by up to this many seconds.
const LOSS: f64 = 0.6;
const LONGEST_DELAY: f64 = 0.3;

/// A judged run of two robots.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FleetRun {
    /// Each robot's own run.
    pub runs: [Run; 2],
    /// What went wrong between them.
    pub faults: Vec<Fault>,
    /// The least gap between the footprints.
    pub least_gap: f64,
    /// How often each footprint came into the crossing.
    pub crossings: [usize; 2],
    /// The longest that each stood and gave way, in seconds.
    pub longest_waits: [f64; 2],
}

impl FleetRun {
    /// Whether nothing went wrong, between the robots or with either.
    pub fn passed(&self) -> bool {
        self.faults.is_empty() && self.runs.iter().all(|run| run.faults.is_empty())
    }
}

/// Runs the controllers of a fleet side by side. `options` can have no scenario and no start.
pub fn simulate_fleet(
    controllers: &[Arc<Controller>; 2],
    options: &Options,
    progress: &dyn Progress,
) -> Result<FleetRun, Error> {
    let refuse = |why: &str| Err(Error::BadOption(why.into()));
    if options.scenario.is_some() || options.start.is_some() {
        return refuse("a scenario or a start is for one robot, and not for a fleet");
    }
    if controllers.iter().any(|it| it.mission().crossing.is_none()) {
        return refuse("both controllers must come from a fleet file");
    }
    let durations = controllers.iter().map(|it| options.duration(it.mission()));
    let duration = durations.reduce(f64::max);
    let begin = |robot: usize| {
        let mut own = with_start(&controllers[robot], options);
        own.errors = Some(options.error_style());
        own.seed = options.seed.wrapping_mul(2).wrapping_add(robot as u64);
        own.duration = duration;
        ClosedLoop::new(controllers[robot].mission(), &own)
    };
    let mut loops = [begin(0)?, begin(1)?];
    let mut supervisors = [
        Supervised::new(&controllers[0])?,
        Supervised::new(&controllers[1])?,
    ];
    let mut rng = ChaCha8Rng::seed_from_u64(options.seed);
    rng.set_stream(2);
    // For each robot, the signals on their way to it and when they arrive.
    let mut under_way: [Vec<(f64, Signal)>; 2] = Default::default();
    while let Some(robot) = (0..2)
        .filter(|&robot| !loops[robot].is_over)
        .min_by(|&a, &b| loops[a].time().total_cmp(&loops[b].time()))
    {
        let (time, supervisor) = (loops[robot].time(), &mut supervisors[robot]);
        for (_, signal) in under_way[robot].extract_if(.., |(due, _)| *due < time) {
            (supervisor.hear_peer(time, &signal))
                .map_err(|why| Error::BadOption(format!("the other robot is a stranger: {why}")))?;
        }
        loops[robot].run_period(supervisor, progress)?;
        let delays = match options.error_style() {
            ErrorStyle::None => [Some(0.0), None],
            _ => [(); 2]
                .map(|()| (!rng.random_bool(LOSS)).then(|| rng.random_range(0.0..LONGEST_DELAY))),
        };
        let copies = delays.into_iter().flatten();
        under_way[1 - robot]
            .extend(copies.filter_map(|it| Some((time + it, supervisor.signal()?))));
    }
    Ok(judge(controllers, loops.map(ClosedLoop::finish)))
}

fn judge(controllers: &[Arc<Controller>; 2], runs: [Run; 2]) -> FleetRun {
    let stays = [0, 1].map(|robot| {
        let crossing = controllers[robot].mission().crossing.map(|it| it.region);
        let arrivals = runs[robot].arrivals.iter();
        Vec::from_iter(arrivals.filter(|it| Some(it.region) == crossing).copied())
    });
    let radii: f64 = controllers
        .iter()
        .map(|it| it.mission().system.radius())
        .sum();
    let (mut least_gap, mut contact) = (f64::INFINITY, None);
    for (time, apart) in distances(&runs) {
        least_gap = least_gap.min(apart - radii);
        contact = contact.or((apart <= radii).then_some(time));
    }
    let findings = [
        (
            first_overlap(&stays),
            FaultKind::Guarantee,
            "both robots are in the crossing",
        ),
        (contact, FaultKind::Contact, "the robots touch"),
    ];
    let faults = findings.into_iter().filter_map(|(time, kind, message)| {
        Some(Fault {
            time: time?,
            kind,
            message: message.into(),
        })
    });
    FleetRun {
        faults: faults.collect(),
        least_gap,
        crossings: stays.map(|it| it.len()),
        longest_waits: runs.each_ref().map(longest_wait),
        runs,
    }
}

/// When a stay of one robot first shares a moment with a stay of the other.
fn first_overlap([first, second]: &[Vec<Arrival>; 2]) -> Option<f64> {
    let end = |stay: &Arrival| stay.left.unwrap_or(f64::INFINITY);
    first.iter().find_map(|stay| {
        let other = second.get(second.partition_point(|it| end(it) < stay.time))?;
        (other.time <= end(stay)).then(|| other.time.max(stay.time))
    })
}

/// The distance between the centres at each of the first robot's periods.
fn distances([first, second]: &[Run; 2]) -> impl Iterator<Item = (f64, f64)> {
    let rows = second.trace.rows();
    let mut spans = rows.clone().zip(rows.skip(1)).peekable();
    first.trace.rows().map_while(move |row| {
        while spans.next_if(|(_, to)| to.time < row.time).is_some() {}
        let (from, to) = spans.peek()?;
        let share = (row.time - from.time) / (to.time - from.time);
        let [x, y] = [0, 1].map(|axis| {
            from.state[axis] + share * (to.state[axis] - from.state[axis]) - row.state[axis]
        });
        Some((row.time, x.hypot(y)))
    })
}

fn longest_wait(run: &Run) -> f64 {
    let (mut since, mut longest) = (0.0, 0.0_f64);
    for row in run.trace.rows() {
        match row.decision.status {
            Status::GivingWay => longest = longest.max(row.time - since),
            _ => since = row.time,
        }
    }
    longest
}
