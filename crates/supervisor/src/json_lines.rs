//! The supervisor behind JSON lines: the protocol of `proviso run`, which `docs/run.md` describes.

use std::io::{self, BufRead, Read, Write};

use proviso_model::nearest_name;
use serde_json::{Map, Value, json};

use crate::state_input::check_state;
use crate::{Change, Code, Level, Report, Scan, Supervisor, Tick, Timing};

const LINE_BYTES: usize = 1 << 20;
const BEAMS: usize = 20_000;
const MAGNITUDE: f64 = 1e12;

const KEYS: [&str; 11] = [
    "t",
    "state",
    "stamp",
    "mode",
    "set",
    "clear",
    "job",
    "cancel_jobs",
    "scan",
    "pause",
    "resume",
];
const SCAN_KEYS: [&str; 4] = ["angle_min", "angle_increment", "ranges", "stamp"];

/// Answers each line, which is one control step, with one line.
pub struct JsonLines {
    supervisor: Supervisor,
    /// The time of the last line that had a valid one.
    time: Option<f64>,
}

impl JsonLines {
    /// The supervisor must take its pose from [`PoseSource::State`](crate::PoseSource::State).
    pub fn new(supervisor: Supervisor) -> Self {
        Self {
            supervisor,
            time: None,
        }
    }

    /// Answers every line of `input` at once. A line that is too long is refused, and not stored.
    pub fn serve(&mut self, mut input: impl BufRead, mut output: impl Write) -> io::Result<()> {
        let mut line = Vec::new();
        loop {
            line.clear();
            let mut limited = input.by_ref().take(LINE_BYTES as u64 + 1);
            if limited.read_until(b'\n', &mut line)? == 0 {
                return Ok(());
            }
            if line.pop_if(|end| *end == b'\n').is_none() && line.len() > LINE_BYTES {
                input.skip_until(b'\n')?;
            }
            output.write_all((self.answer(&line) + "\n").as_bytes())?;
            output.flush()?;
        }
    }

    /// Takes one step. A line that is refused changes nothing but the time, and holds the system.
    pub fn answer(&mut self, line: &[u8]) -> String {
        let refusal = self.take(line).err();
        let now = self.time.unwrap_or(0.0);
        let tick = self.supervisor.tick(now, refusal.clone());
        let report = refusal.as_ref().filter(|_| !self.supervisor.needs_resume());
        let report = report.unwrap_or(&tick.report);
        let names = self.supervisor.mission().context.outputs.iter();
        let outputs = names.zip(tick.outputs.iter().flatten());
        let mut answer = json!({
            "input": tick.input,
            "outputs": Vec::from_iter(outputs.filter_map(|(name, holds)| holds.then_some(name))),
            "code": report.code.name(),
            "message": self.supervisor.describe(report) + &self.lateness(now, &tick),
            "jobs": [],
        });
        if let Some(refusal) = refusal {
            answer["error"] = refusal.message.into();
        }
        answer.to_string()
    }

    /// The caller decides when the next line comes, so it is told if a whole period is too long.
    fn lateness(&self, now: f64, tick: &Tick) -> String {
        let left = tick.expiry - now;
        let is_driven = self.supervisor.is_continuous() && tick.report.code.level() == Level::Ok;
        match is_driven && left < self.supervisor.period() {
            true => format!(
                " (warning: the state is so old that `latency` covers this command for only {left:.3} s)"
            ),
            false => String::new(),
        }
    }

    fn take(&mut self, line: &[u8]) -> Result<(), Report> {
        let invalid = |code| move |why| Report::new(code, why);
        let bad_line = invalid(Code::InvalidLine);
        let value = parse(line).map_err(bad_line)?;
        let line = Object::new(&value, "a line").map_err(bad_line)?;
        let now = self.advance_time(&line).map_err(bad_line)?;
        line.has_only(&KEYS).map_err(bad_line)?;

        let state = read_state(&line, now).map_err(invalid(Code::InvalidState))?;
        if let Some((state, _)) = &state {
            check_state(self.supervisor.mission(), state)?;
        }
        let scan = line.get("scan").map(|scan| read_scan(scan, now));
        let scan = scan.transpose().map_err(invalid(Code::InvalidScan))?;
        if scan.is_some() && self.supervisor.base.is_none() {
            return Err(bad_line("`scan` is for a robot or a vehicle".into()));
        }
        let [pause, resume, cancel] = ["pause", "resume", "cancel_jobs"].map(|key| line.flag(key));
        let (pause, resume) = (pause.map_err(bad_line)?, resume.map_err(bad_line)?);
        if cancel.map_err(bad_line)? || line.get("job").is_some() {
            let why = "this version runs no jobs: leave out `job` and `cancel_jobs`, and use modes";
            return Err(bad_line(why.into()));
        }

        // This is the last thing that can fail, and it makes all of its change or none.
        let change = read_change(&line).map_err(bad_line)?;
        self.supervisor.change_context(&change).map_err(bad_line)?;
        if let Some((state, timing)) = state {
            self.supervisor.hear_state(&state, timing);
        }
        if let Some(scan) = scan {
            self.supervisor.hear_scan(scan);
        }
        if resume {
            self.supervisor.resume();
        }
        if pause {
            self.supervisor.pause();
        }
        Ok(())
    }

    fn advance_time(&mut self, line: &Object) -> Result<f64, String> {
        let now = line.number("t")?.ok_or("a line needs `t`, in seconds")?;
        match self.time {
            Some(last) if now < last => Err(format!("`t` goes back, from {last} to {now}")),
            _ => Ok(*self.time.insert(now)),
        }
    }
}

fn parse(line: &[u8]) -> Result<Value, String> {
    if line.len() > LINE_BYTES {
        return Err(format!("the line is longer than {LINE_BYTES} bytes"));
    }
    let line = line.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(line);
    serde_json::from_slice(line).map_err(|error| {
        let text = String::from_utf8_lossy(line);
        let hint = match text.contains("NaN") || text.contains("Infinity") {
            true => "; JSON has no NaN or Infinity, and a beam with no return is null",
            false => "",
        };
        format!("the line is not JSON: {error}{hint}")
    })
}

fn read_state(line: &Object, now: f64) -> Result<Option<(Vec<f64>, Timing)>, String> {
    let stamp = line.number("stamp")?;
    let Some(state) = line.get("state") else {
        return stamp.map_or(Ok(None), |_| Err("`stamp` goes with `state`".into()));
    };
    let items = state
        .as_array()
        .ok_or("`state` must be a list of numbers")?;
    let state = items.iter().map(|it| number(it, "each item of `state`"));
    let timing = Timing::new(stamp.unwrap_or(now), now);
    Ok(Some((state.collect::<Result<_, _>>()?, timing)))
}

fn read_change(line: &Object) -> Result<Change, String> {
    let name = |value: &Value, key| {
        let name = value.as_str().map(str::to_owned);
        name.ok_or_else(|| format!("`{key}` takes names, as strings"))
    };
    let mut flags = Vec::new();
    for (key, holds) in [("set", true), ("clear", false)] {
        let names = line.get(key).map_or(&[][..], |value| match value {
            Value::Array(names) => names,
            _ => std::slice::from_ref(value),
        });
        for value in names {
            flags.push((name(value, key)?, holds));
        }
    }
    flags.sort();
    flags.dedup();
    let mode = line.get("mode").map(|value| name(value, "mode"));
    Ok(Change::new(mode.transpose()?, flags))
}

fn read_scan(value: &Value, now: f64) -> Result<Scan, String> {
    let scan = Object::new(value, "`scan`")?;
    scan.has_only(&SCAN_KEYS)?;
    let angle = |key| (scan.number(key)?).ok_or_else(|| format!("`scan` needs `{key}`"));
    let ranges = scan.get("ranges").and_then(Value::as_array);
    let ranges = ranges.filter(|it| (1..=BEAMS).contains(&it.len()));
    let ranges = ranges.ok_or_else(|| format!("`scan` needs `ranges`, a list of 1 to {BEAMS}"))?;
    let ranges = ranges.iter().map(|range| match range {
        Value::Null => Ok(f32::INFINITY),
        _ => match number(range, "each of `ranges` that is not null")? {
            ..0.0 => Err("a range must not be negative".to_owned()),
            range => Ok(range as f32),
        },
    });
    let ranges = ranges.collect::<Result<Vec<_>, _>>()?;
    // The scanner's range is not given. It is at least its longest return.
    let longest = ranges.iter().copied().filter(|it| it.is_finite());
    Ok(Scan {
        timing: Timing::new(scan.number("stamp")?.unwrap_or(now), now),
        angle_min: angle("angle_min")?,
        angle_increment: angle("angle_increment")?,
        range_max: (longest.reduce(f32::max)).map_or(0.0, |it| f64::from(it) + 1e-3),
        ranges,
        ..Scan::default()
    })
}

fn number(value: &Value, what: &str) -> Result<f64, String> {
    let number = value.as_f64().filter(|it| it.abs() <= MAGNITUDE);
    number.ok_or_else(|| format!("{what} must be a number of at most {MAGNITUDE:e} in size"))
}

/// A JSON object, in which null counts as absent.
struct Object<'a>(&'a Map<String, Value>);

impl<'a> Object<'a> {
    fn new(value: &'a Value, what: &str) -> Result<Self, String> {
        (value.as_object().map(Self)).ok_or_else(|| format!("{what} must be a JSON object"))
    }

    fn has_only(&self, known: &[&str]) -> Result<(), String> {
        let Some(key) = self.0.keys().find(|key| !known.contains(&key.as_str())) else {
            return Ok(());
        };
        let key: String = key.chars().take(80).collect();
        Err(match nearest_name(&key, known.iter().copied()) {
            Some(near) => format!("unknown key {key:?}; did you mean `{near}`?"),
            None => format!("unknown key {key:?}; the keys are {}", known.join(", ")),
        })
    }

    fn get(&self, key: &str) -> Option<&'a Value> {
        self.0.get(key).filter(|value| !value.is_null())
    }

    fn number(&self, key: &str) -> Result<Option<f64>, String> {
        (self.get(key).map(|it| number(it, &format!("`{key}`")))).transpose()
    }

    fn flag(&self, key: &str) -> Result<bool, String> {
        let flag = self.get(key).map_or(Some(false), Value::as_bool);
        flag.ok_or_else(|| format!("`{key}` must be true or false"))
    }
}
