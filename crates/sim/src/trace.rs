//! The record of a run, and its CSV form.

use std::collections::HashSet;
use std::fmt::Write;

use proviso_model::{Context, Mission};
use proviso_runtime::{Controller, Decision, Status};

/// The true state and the decision in each control period.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    state_dimension: usize,
    input_dimension: usize,
    /// The time, state and input of each row.
    numbers: Vec<f64>,
    /// What changes seldom, stored where it does.
    marks: Vec<Mark>,
}

#[derive(Clone, Debug)]
struct Mark {
    first_row: usize,
    context: Context,
    outputs: Vec<bool>,
    policy: Option<usize>,
    status: Status,
    funnel: Option<u32>,
}

/// One control period.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Row<'a> {
    /// When it begins.
    pub time: f64,
    /// The true state then.
    pub state: &'a [f64],
    /// The modes and flags then.
    pub context: &'a Context,
    /// What the supervisor decided. Its input acts until the next row.
    pub decision: Decision<'a>,
    /// The funnel whose law is in force.
    pub funnel: Option<u32>,
}

impl Trace {
    pub(crate) fn push(
        &mut self,
        Row {
            time,
            state,
            context,
            decision,
            funnel,
        }: Row,
    ) {
        (self.state_dimension, self.input_dimension) = (state.len(), decision.input.len());
        let same = |mark: &Mark| {
            (mark.policy, mark.status, mark.funnel) == (decision.policy, decision.status, funnel)
                && mark.context == *context
                && mark.outputs == decision.outputs
        };
        if !self.marks.last().is_some_and(same) {
            self.marks.push(Mark {
                first_row: self.numbers.len() / self.width(),
                context: context.clone(),
                outputs: decision.outputs.to_vec(),
                policy: decision.policy,
                status: decision.status,
                funnel,
            });
        }
        self.numbers.push(time);
        self.numbers.extend(state.iter().chain(decision.input));
    }

    /// The rows, in order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + DoubleEndedIterator + Clone {
        let rows = self.numbers.chunks_exact(self.width()).enumerate();
        rows.map(|(index, numbers)| {
            let mark = &self.marks[self.marks.partition_point(|mark| mark.first_row <= index) - 1];
            let (state, input) = numbers[1..].split_at(self.state_dimension);
            Row {
                time: numbers[0],
                state,
                context: &mark.context,
                decision: Decision {
                    input,
                    outputs: &mark.outputs,
                    policy: mark.policy,
                    status: mark.status,
                },
                funnel: mark.funnel,
            }
        })
    }

    /// The trace file, for the controller that made the run. Numbers read back exactly.
    pub fn to_csv(&self, controller: &Controller) -> String {
        let mission = controller.mission();
        let names = &mission.context;
        let mut csv = String::new();
        let header = columns(mission);
        for (index, name) in header.iter().enumerate() {
            push_text(
                &mut csv,
                name,
                if index + 1 < header.len() { ',' } else { '\n' },
            );
        }
        for Row {
            time,
            state,
            context,
            decision,
            ..
        } in self.rows()
        {
            // Adding 0 turns -0 into 0. Writing to a string cannot fail.
            let _ = write!(csv, "{:?},", time + 0.0);
            for number in state.iter().chain(decision.input).map(|it| it + 0.0) {
                let _ = match mission.system.discrete() {
                    Some(_) => write!(csv, "{number},"),
                    None => write!(csv, "{number:?},"),
                };
            }
            if let Some(mode) = context.mode {
                push_text(&mut csv, &names.modes[mode], ',');
            }
            for holds in context.flags.iter().chain(decision.outputs) {
                csv += if *holds { "1," } else { "0," };
            }
            push_text(
                &mut csv,
                decision
                    .policy
                    .map_or("", |policy| controller.policy_name(policy)),
                '\n',
            );
        }
        csv
    }

    fn width(&self) -> usize {
        1 + self.state_dimension + self.input_dimension
    }
}

/// The header. A name that is taken gets its kind in front, as in `flag.x`.
fn columns(mission: &Mission) -> Vec<String> {
    let (system, names) = (&mission.system, &mission.context);
    let mode = Vec::from_iter(names.modes.first().map(|_| "mode"));
    let [flags, outputs] =
        [&names.flags, &names.outputs].map(|it| it.iter().map(String::as_str).collect());
    let groups = [
        (None, vec!["t"]),
        (Some("state"), system.state_names()),
        (Some("input"), system.input_names()),
        (None, mode.clone()),
        (Some("flag"), flags),
        (Some("output"), outputs),
        (None, vec!["policy"]),
    ];
    let mut claimed: HashSet<&str> = mode.into_iter().chain(["t", "policy"]).collect();
    let mut taken: HashSet<String> = groups
        .iter()
        .flat_map(|it| &it.1)
        .map(|it| (*it).into())
        .collect();
    let mut header = Vec::new();
    for (kind, group) in &groups {
        for name in group {
            let mut column = (*name).to_owned();
            if let Some(kind) = kind.filter(|_| !claimed.insert(name)) {
                while !taken.insert(column.clone()) {
                    column = format!("{kind}.{column}");
                }
            }
            header.push(column);
        }
    }
    header
}

/// Writes a field that stays text: a spreadsheet would run one that looks like a formula.
fn push_text(csv: &mut String, text: &str, end: char) {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    let guard = if is_formula { "'" } else { "" };
    if text.contains([',', ';', '"', '\n', '\r', '\t']) {
        let _ = write!(csv, "\"{guard}{}\"", text.replace('"', "\"\""));
    } else {
        csv.extend([guard, text]);
    }
    csv.push(end);
}

#[cfg(test)]
mod tests {
    #[test]
    fn columns_have_distinct_names() {
        let text = "format: 1
system: {model: affine, state: {t: [0, 1], x: [0, 1]}, input: {mode: [0, 1]}, A: [[0, 0], [0, 0]], B: [[1], [1]]}
context: {modes: [m], flags: [x, flag.x], outputs: [policy]}";
        let header = super::columns(&proviso_model::Mission::parse(text, "").unwrap());
        assert_eq!(
            header.join(" "),
            "t state.t x input.mode mode flag.flag.x flag.x output.policy policy"
        );
    }

    #[test]
    fn names_stay_text() {
        let mut csv = String::new();
        for name in ["dock", "=1+1", "a,\"b\"", " @x", "-a,b", "倉庫"] {
            super::push_text(&mut csv, name, '|');
        }
        assert_eq!(csv, "dock|'=1+1|\"a,\"\"b\"\"\"|' @x|\"'-a,b\"|倉庫|");
    }
}
