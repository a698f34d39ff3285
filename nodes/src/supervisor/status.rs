//! What the supervisor tells the world: `~/status`, `/diagnostics`, the log and the outputs.

use std::collections::BTreeMap;

use proviso_model::Mission;
use proviso_supervisor::{Level, Supervisor, Tick};
use r2r::QosProfile;
use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus, KeyValue};
use r2r::proviso::msg::{Context, Status};
use r2r::std_msgs::msg::Bool;

use crate::ros::{Node, Outbox, Pace, Result, header, latched, stamp};

pub struct StatusBoard {
    name: String,
    status: Outbox<Status>,
    diagnostics: Outbox<DiagnosticArray>,
    outputs: BTreeMap<String, (Outbox<Bool>, Option<bool>)>,
    all_outputs: Outbox<Context>,
    last: Status,
    status_pace: Pace,
    diagnostics_pace: Pace,
    /// The last line logged. A flickering fault must not flood the log.
    logged: (String, String),
    log_pace: Pace,
    warning_pace: Pace,
}

impl StatusBoard {
    pub fn new(node: &mut Node, mission: &Mission) -> Result<Self> {
        let mut board = Self {
            name: node.rcl.fully_qualified_name()?,
            status: node.publisher("~/status", latched(1))?,
            diagnostics: node.publisher("/diagnostics", QosProfile::default())?,
            outputs: BTreeMap::new(),
            all_outputs: node.publisher("outputs", latched(1))?,
            last: Status::default(),
            status_pace: Pace::new(0.09),
            diagnostics_pace: Pace::new(1.0),
            logged: Default::default(),
            log_pace: Pace::new(0.5),
            warning_pace: Pace::new(30.0),
        };
        board.open(node, mission)?;
        Ok(board)
    }

    /// Opens those of a mission's outputs that are new.
    pub fn open(&mut self, node: &mut Node, mission: &Mission) -> Result<()> {
        for output in &mission.context.outputs {
            if !self.outputs.contains_key(output) {
                let publisher = node.publisher(&format!("outputs/{output}"), latched(1))?;
                self.outputs.insert(output.clone(), (publisher, None));
            }
        }
        Ok(())
    }

    pub fn keep_only(&mut self, node: &mut Node, mission: &Mission) {
        for (name, output) in std::mem::take(&mut self.outputs) {
            if mission.context.outputs.contains(&name) {
                self.outputs.insert(name, output);
            } else {
                output.0.close(node);
            }
        }
    }

    pub fn publish(&mut self, now: f64, tick: &Tick, supervisor: &Supervisor, refusal: &str) {
        let is_due = self.status_pace.is_due();
        if let Some(values) = tick.outputs.as_ref().filter(|it| !it.is_empty()) {
            self.publish_outputs(&supervisor.mission().context.outputs, values, is_due);
        }

        let status = describe(now, tick, supervisor, refusal);
        let warnings: Vec<_> = supervisor.warnings().collect();
        if !warnings.is_empty() && self.warning_pace.is_due() {
            (warnings.iter()).for_each(|it| tracing::warn!("{}: {}", it.code.name(), it.message));
        }
        let (new, old) = (&status, &self.last);
        let is_news = (&new.code, &new.mode, &new.refusal) != (&old.code, &old.mode, &old.refusal);
        if is_due || is_news || (&new.flags, &new.regions) != (&old.flags, &old.regions) {
            self.status.send(new);
        }
        if self.diagnostics_pace.is_due() || new.code != old.code || new.refusal != old.refusal {
            self.diagnostics
                .send(&self.diagnose(now, new, !warnings.is_empty()));
        }
        if (&new.code, &new.mode) != (&self.logged.0, &self.logged.1)
            && (self.log_pace.is_due() || new.needs_resume)
        {
            self.logged = (new.code.clone(), new.mode.clone());
            match tick.report.code.level() {
                Level::Fault => tracing::warn!("{}: {}", new.code, tick.report.message),
                _ => tracing::info!("{}: {}", new.code, tick.report.message),
            }
        }
        self.last = status;
    }

    /// DDS keeps no order between topics, so only `outputs` shows a joint change as one step.
    fn publish_outputs(&mut self, names: &[String], values: &[bool], is_due: bool) {
        let (mut all, mut is_news) = (Context::default(), is_due);
        for data in [false, true] {
            for (name, _) in names.iter().zip(values).filter(|(_, it)| **it == data) {
                let list = if data { &mut all.set } else { &mut all.clear };
                list.push(name.clone());
                if let Some((publisher, last)) = self.outputs.get_mut(name)
                    && (last.replace(data) != Some(data) || is_due)
                {
                    publisher.send(&Bool { data });
                    is_news = true;
                }
            }
        }
        if is_news {
            self.all_outputs.send(&all);
        }
    }

    fn diagnose(&self, now: f64, status: &Status, has_warning: bool) -> DiagnosticArray {
        let values = [
            ("code", status.code.clone()),
            ("value", status.value.to_string()),
            ("limit", status.limit.to_string()),
            ("mode", status.mode.clone()),
            ("needs_resume", status.needs_resume.to_string()),
        ];
        let values = values.map(|(key, value)| KeyValue {
            key: key.to_owned(),
            value,
        });
        let least = if status.refusal.is_empty() && !has_warning {
            Level::Ok
        } else {
            Level::Holding
        };
        DiagnosticArray {
            header: header(now, ""),
            status: vec![DiagnosticStatus {
                level: status.level.max(least as u8),
                name: self.name.clone(),
                message: status.message.clone(),
                hardware_id: "proviso".to_owned(),
                values: values.to_vec(),
            }],
        }
    }
}

fn describe(now: f64, tick: &Tick, supervisor: &Supervisor, refusal: &str) -> Status {
    let (runtime, report) = (supervisor.runtime(), &tick.report);
    let regions = runtime.mission().regions.iter().zip(runtime.readings());
    let regions = regions.filter(|(_, holds)| **holds && tick.outputs.is_some());
    let message = match refusal {
        "" => supervisor.describe(report),
        refusal => format!("{} (refused: {refusal})", supervisor.describe(report)),
    };
    Status {
        stamp: stamp(now),
        level: report.code.level() as u8,
        code: report.code.name().to_owned(),
        message,
        value: report.value,
        limit: report.limit,
        needs_resume: supervisor.needs_resume(),
        state: supervisor.estimate().to_vec(),
        nearest_winning: report.nearest_winning.clone(),
        mode: supervisor.context().mode().unwrap_or_default().to_owned(),
        flags: supervisor
            .context()
            .flags()
            .filter(|(_, holds)| *holds)
            .map(|(name, _)| name.clone())
            .collect(),
        regions: regions.map(|(region, _)| region.name.clone()).collect(),
        policy: tick
            .policy
            .map_or("", |policy| runtime.controller().policy_name(policy))
            .to_owned(),
        context_changes: supervisor.context_changes(),
        refusal: refusal.to_owned(),
    }
}
