//! Watches a run, and says what went wrong.

use proviso_model::{Mission, Robot, Rule};
use proviso_runtime::Status;

use crate::environment::{INSTANT, Step};
use crate::geometry::norm;
use crate::plant::Plant;
use crate::rules::{Aim, Alphabet, Clause};
use crate::run::{Arrival, Fault, FaultKind, RuleStatus, Run};
use crate::{ErrorStyle, Row, Simulation, Trace, limits};

/// A supervisor that has rested for this many seconds, and periods, with no change is at rest for good.
const LONG_REST: (f64, f64) = (10.0, 50.0);

pub(crate) struct Judge<'a> {
    mission: &'a Mission,
    robot: Option<Robot>,
    period: f64,
    sampled: bool,
    is_random: bool,
    alphabet: Alphabet,
    clauses: Vec<Clause>,
    faults: Vec<Fault>,
    arrivals: Vec<Arrival>,
    /// For each region that holds, its place in `arrivals`.
    stays: Vec<Option<usize>>,
    last_letter: Vec<bool>,
    last_input: Vec<f64>,
    status: Status,
    /// Since when the supervisor has rested or waited, with no change in the word.
    quiet_since: f64,
    trace: Trace,
}

impl<'a> Judge<'a> {
    pub fn new(mission: &'a Mission, simulation: &Simulation, period: f64) -> Self {
        let sampled = simulation.sampled;
        Self {
            mission,
            robot: mission.robot(),
            period,
            sampled,
            clauses: Clause::all(&mission.guarantee, &simulation.environment.alphabet),
            alphabet: simulation.environment.alphabet.clone(),
            is_random: simulation.environment.is_random(),
            faults: Vec::new(),
            arrivals: Vec::new(),
            stays: vec![None; mission.regions.len()],
            last_letter: Vec::new(),
            last_input: vec![0.0; mission.system.input_dimension()],
            status: Status::Driving,
            quiet_since: 0.0,
            trace: Trace::default(),
        }
    }

    /// Takes the steps of the real word since the last control step, which has decided on `outputs`.
    ///
    /// In sampled time they belong to this step's letter. In continuous time they act from now on,
    /// except that the first ones count from the start.
    pub fn see_steps(&mut self, steps: &[Step], outputs: &[bool]) {
        let is_first = self.last_letter.is_empty();
        for (index, Step { time, letter }) in steps.iter().enumerate() {
            let mut letter = letter.clone();
            if self.sampled || is_first {
                letter[self.alphabet.outputs.clone()].copy_from_slice(outputs);
            }
            if !self.sampled || index + 1 == steps.len() {
                (self.clauses.iter_mut())
                    .for_each(|clause| clause.step(*time, &letter, &self.alphabet));
            }
            for (region, stay) in self.stays.iter_mut().enumerate() {
                if letter[region] && stay.is_none() {
                    *stay = Some(self.arrivals.len());
                    self.arrivals.push(Arrival {
                        region,
                        time: *time,
                        left: None,
                    });
                } else if let Some(arrival) = stay.take_if(|_| !letter[region]) {
                    self.arrivals[arrival].left = Some(*time);
                }
            }
            if !self.sampled || letter != self.last_letter {
                self.quiet_since = *time;
            }
            self.last_letter = letter;
        }
    }

    /// Takes a control period's decision.
    pub fn see_decision(&mut self, row: Row) {
        let Row { time, decision, .. } = row;
        let gave_up = match decision.status {
            Status::AssumptionBroken { rule } => Some(format!(
                "it takes `{}` to be broken",
                self.mission.assume[rule].text
            )),
            Status::OutsideWinningRegion => Some(format!("it cannot win from {:.3?}", row.state)),
            Status::InvalidState => Some("the state is not finite".into()),
            _ => None,
        };
        // An emergency stop need not be gentle: the plant takes its own time.
        let previous = if gave_up.is_some() || self.sampled {
            decision.input
        } else {
            &self.last_input
        };
        if let Some(message) = limits::of_command(
            self.mission,
            self.robot.as_ref(),
            decision.input,
            previous,
            self.period,
        ) {
            self.note(time, FaultKind::Limit, message);
        }
        if let Some(reason) = gave_up {
            self.see_stop(time, &reason);
        }
        if decision.status != self.status
            || !matches!(decision.status, Status::Resting | Status::Waiting { .. })
        {
            self.quiet_since = time;
        }
        self.status = decision.status;
        self.last_input.copy_from_slice(decision.input);
        self.trace.push(row);
    }

    /// Takes the reason for which the supervisor gave up.
    pub fn see_stop(&mut self, time: f64, reason: &str) {
        let message = format!("the supervisor stopped: {reason}");
        self.note(time, FaultKind::Stopped, message);
    }

    /// Takes a true state.
    pub fn see_plant(&mut self, time: f64, plant: &Plant) {
        if let Some(message) = limits::of_state(self.mission, plant) {
            self.note(time, FaultKind::Limit, message);
        }
    }

    /// Keeps the first fault of each kind; the rest mostly follow from it.
    fn note(&mut self, time: f64, kind: FaultKind, message: String) {
        if self.faults.iter().all(|fault| fault.kind != kind) {
            self.faults.push(Fault {
                time,
                kind,
                message,
            });
        }
    }

    pub fn finish(mut self, mut simulation: Simulation, errors: ErrorStyle) -> Run {
        if let Some((time, what)) = simulation.contact() {
            self.note(time, FaultKind::Contact, format!("contact with {what}"));
        }
        let duration = simulation.time();
        let environment = &mut simulation.environment;
        let (breach, breakers) = environment
            .breach
            .take()
            .unwrap_or((f64::INFINITY, Vec::new()));
        if !breakers.is_empty() {
            let texts: Vec<_> = breakers
                .iter()
                .map(|rule| self.mission.assume[*rule].text.as_str())
                .collect();
            self.note(
                breach,
                FaultKind::Assumption,
                format!("the environment broke `{}`", texts.join("` with `")),
            );
            (self.faults)
                .retain(|fault| fault.kind != FaultKind::Stopped || fault.time < breach - INSTANT);
        }
        let assumptions = (0..self.mission.assume.len()).map(|rule| match () {
            () if breakers.contains(&rule) => RuleStatus::Broken(breach),
            () if environment.assumptions.settles(rule, &environment.letter) => RuleStatus::Met,
            () => RuleStatus::Pending,
        });
        let assumptions = assumptions.collect();
        let world_may_rest = environment
            .assumptions
            .allow(&environment.letter, Aim::Settle);
        let rested = duration - self.quiet_since >= LONG_REST.0.max(LONG_REST.1 * self.period);
        let mut warnings = Vec::new();
        if let (Status::Waiting { rule }, true, false) = (self.status, rested, world_may_rest) {
            let (since, text) = (self.quiet_since, &self.mission.assume[rule].text);
            warnings.push(format!(
                "since {since:.2} s the world has owed the change that `{text}` promises; \
                 play it with a scenario or --random"
            ));
        }
        let guarantees = (0..self.mission.guarantee.len())
            .map(|rule| self.conclude(rule, breach, rested && world_may_rest, &mut warnings))
            .collect();
        self.faults.sort_by(|a, b| a.time.total_cmp(&b.time));
        let rows = self.trace.rows();
        let moves = rows.clone().zip(rows.skip(1));
        let distance = moves
            .map(|(a, b)| norm(a.state.iter().zip(b.state).take(2).map(|(a, b)| b - a)))
            .sum::<f64>()
            + 0.0;
        Run {
            duration,
            period: self.period,
            errors,
            faults: self.faults,
            assumptions,
            guarantees,
            arrivals: self.arrivals,
            least_clearance: Some(simulation.surroundings.least_clearance.0)
                .filter(|gap| gap.is_finite()),
            distance,
            status: self.status,
            warnings,
            trace: self.trace,
        }
    }

    /// The status of a guarantee, given when the assumptions broke and whether the run has come to
    /// an end that both sides may keep for ever.
    fn conclude(
        &mut self,
        rule: usize,
        breach: f64,
        is_final: bool,
        warnings: &mut Vec<String>,
    ) -> RuleStatus {
        let Rule { text, .. } = &self.mission.guarantee[rule];
        let clauses = || self.clauses.iter().filter(|clause| clause.rule == rule);
        let times = clauses().filter_map(|clause| clause.broken_at);
        let broken = times
            .filter(|time| *time < breach - INSTANT)
            .reduce(f64::min);
        let awaited = clauses().find_map(|clause| clause.awaited.as_ref());
        warnings.extend(awaited.filter(|_| self.is_random).map(|condition| {
            format!("the run never exercised `{text}`: `{condition}` never held")
        }));
        let mut clauses = self.clauses.iter_mut().filter(|clause| clause.rule == rule);
        let (time, message) = match broken {
            Some(time) => (time, format!("`{text}` is broken")),
            None if breach.is_finite() => return RuleStatus::Excused,
            None => match clauses.all(Clause::settles) {
                true => return RuleStatus::Met,
                false if !is_final => return RuleStatus::Pending,
                false => (
                    self.quiet_since,
                    format!(
                        "`{text}` is broken: the system stopped for good with nothing to wait for"
                    ),
                ),
            },
        };
        self.faults.push(Fault {
            time,
            kind: FaultKind::Guarantee,
            message,
        });
        RuleStatus::Broken(time)
    }
}
