//! The cells and inputs that a mission asks for, and whether they fit in memory.

use proviso_model::{Engine, GridSettings, Mission, System, Variable};
use proviso_runtime::Interrupted;
use proviso_runtime::grid::{Axis, Boundary, Grid, MAX_AXES};

/// Cells are numbered with 32 bits, padding included.
const MOST_CELLS: f64 = 4e8;
const MOST_ALONG_AXIS: f64 = 6e7;
const MOST_INPUTS: usize = 65_535;
/// The largest part that a controller file can hold, with room to spare.
const MOST_STORED_BYTES: f64 = 2e9;

pub struct Setup<'a> {
    pub settings: &'a GridSettings,
    pub grid: Grid,
    pub inputs: Vec<Vec<f64>>,
    pub warnings: Vec<String>,
    counts: Vec<f64>,
}

/// What each cell is expected to cost, in bytes.
#[derive(Clone, Copy)]
pub struct Footprint {
    pub in_memory: f64,
    pub in_file: f64,
}

impl<'a> Setup<'a> {
    /// This allocates nothing for the cells. Call [`Self::require`] before anything does.
    pub fn new(mission: &'a Mission) -> Result<Self, Interrupted> {
        let unsupported = |why: String| Err(Interrupted::Unsupported(why));
        let (variables, system) = (mission.system.state_variables(), &mission.system);
        let (Engine::Grid(settings), false) = (&mission.engine, variables.is_empty()) else {
            return unsupported("the mission does not ask for the grid engine".into());
        };
        if variables.len() > MAX_AXES {
            return Err(Interrupted::Limit(format!(
                "the system has {} state variables, and the grid engine's limit is {MAX_AXES}",
                variables.len()
            )));
        }
        let solids = mission
            .regions
            .iter()
            .filter(|it| it.solid)
            .map(|it| &it.shape);
        if system.radius() > 0.0
            && solids
                .chain(&mission.world.obstacles)
                .any(|it| it.dimension() > 2)
        {
            return unsupported(
                "with a `radius`, obstacles and solid regions must be planar".into(),
            );
        }
        let saturates = matches!(system, System::Difference(model) if model.saturate);
        let (mut axes, mut counts, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        for (variable, &width) in variables.iter().zip(&settings.cell) {
            let Variable { name, range, .. } = variable;
            if variable.values.is_some() {
                return unsupported(format!(
                    "the grid engine needs a range for the state variable `{name}`, not values"
                ));
            }
            let (cells, slack) = (range.width() / width, 1e-10);
            let slack = slack + 8.0 * f64::EPSILON * range.low.abs().max(range.high.abs()) / width;
            if slack > 1e-3 && cells <= MOST_ALONG_AXIS {
                return unsupported(format!(
                    "the cells of `{name}` are too narrow for the rounding of its values; move its range towards zero"
                ));
            }
            let (boundary, count) = match (variable.periodic, saturates) {
                (true, _) => (Boundary::Wrap, (cells - slack).ceil().max(1.0)),
                (false, true) => (Boundary::Clamp, (cells - slack).ceil().max(1.0)),
                (false, false) => (Boundary::Lose, (cells + slack).floor()),
            };
            if count < 1.0 {
                return unsupported(format!(
                    "the cell width of `{name}`, {width}, is more than its range of {}",
                    range.width()
                ));
            }
            counts.push(count);
            axes.push(Axis {
                origin: range.low,
                width: if variable.periodic {
                    range.width() / count
                } else {
                    width
                },
                count: count as u32,
                boundary,
            });
        }
        Ok(Self {
            settings,
            grid: Grid { axes },
            inputs: inputs(system.input_variables(), &mut warnings)?,
            warnings,
            counts,
        })
    }

    /// Refuses a grid that would not fit, and names one that would.
    pub fn require(&self, footprint: Footprint) -> Result<(), Interrupted> {
        let cells: f64 = self.counts.iter().product();
        let longest = self.counts.iter().copied().fold(0.0, f64::max);
        let bytes = cells * footprint.in_memory;
        if bytes < 1e7 && longest <= MOST_ALONG_AXIS {
            return Ok(());
        }
        let room = 0.75 * available_memory();
        let most = (room / footprint.in_memory)
            .min(MOST_STORED_BYTES / footprint.in_file)
            .min(MOST_CELLS);
        let fits = |factor: f64| {
            let counts = self.counts.iter().map(|count| (count / factor).ceil());
            counts.clone().product::<f64>() <= most && counts.fold(0.0, f64::max) <= MOST_ALONG_AXIS
        };
        if fits(1.0) {
            return Ok(());
        }
        let mut factor = 1.05;
        while !fits(factor) && factor < longest {
            factor *= 1.05;
        }
        let widths = (self.settings.cell.iter().zip(&self.counts))
            .map(|(width, count)| round_up(width * factor.min(count / 2.0).max(1.0)).to_string());
        let counts: Vec<_> = self
            .counts
            .iter()
            .map(|count| format!("{count:.0}"))
            .collect();
        Err(Interrupted::Limit(format!(
            "the grid is too large: {} = {cells:.2e} cells would need about {:.1} GiB of memory; {:.1} GiB can be used, and for this mission at most {most:.1e} cells. `cell: [{}]` would fit",
            counts.join(" x "),
            bytes / f64::from(1 << 30),
            room / f64::from(1 << 30),
            widths.collect::<Vec<_>>().join(", "),
        )))
    }
}

/// Rounds up to two significant digits.
fn round_up(value: f64) -> f64 {
    let exponent = value.log10().floor() as i32 - 1;
    let digits = (value / 10f64.powi(exponent) - 1e-9).ceil();
    format!("{digits}e{exponent}").parse().unwrap_or(value)
}

/// The bytes that the machine, and the process's control group, can spare; 8 GiB if neither says.
fn available_memory() -> f64 {
    let number_after = |path: &str, key: &str| {
        let text = std::fs::read_to_string(path).ok()?;
        text.split_once(key)?
            .1
            .split_whitespace()
            .next()?
            .parse::<f64>()
            .ok()
    };
    let machine = number_after("/proc/meminfo", "MemAvailable:").map(|kib| kib * 1024.0);
    let group = number_after("/sys/fs/cgroup/memory.max", "");
    (machine.into_iter().chain(group).reduce(f64::min)).unwrap_or(8.0 * f64::from(1 << 30))
}

/// Every combination of the variables' values. A range is given evenly spaced ones.
fn inputs(
    variables: &[Variable],
    warnings: &mut Vec<String>,
) -> Result<Vec<Vec<f64>>, Interrupted> {
    let is_ranged = |it: &&Variable| it.values.is_none() && it.range.width() > 0.0;
    let steps = match variables.iter().filter(is_ranged).count() {
        0 | 1 => 8,
        2 => 6,
        _ => 2,
    };
    let mut inputs = vec![Vec::new()];
    for variable in variables {
        let Variable { name, range, .. } = variable;
        let values = variable.values.clone().unwrap_or_else(|| {
            let share = |step: i32| f64::from(step) / f64::from(steps);
            let at = |share: f64| range.low * (1.0 - share) + range.high * share;
            let mut values: Vec<f64> = (0..=steps).map(|step| at(share(step))).collect();
            values.retain(|value| value.abs() > 1e-9 * range.width());
            values.extend(range.contains(0.0).then_some(0.0));
            values
                .iter_mut()
                .for_each(|it| *it = it.clamp(range.low, range.high));
            values.sort_by(f64::total_cmp);
            values.dedup();
            values
        });
        if is_ranged(&variable) {
            warnings.push(format!(
                "the input `{name}` is given {} values from its range; list your own with `{name}: {{values: [...]}}`",
                values.len()
            ));
        }
        if inputs.len() * values.len() > MOST_INPUTS {
            return Err(Interrupted::Limit(format!(
                "the inputs have more than {MOST_INPUTS} combinations of values, which is the grid engine's limit"
            )));
        }
        let with = |input: &Vec<f64>| -> Vec<_> {
            values
                .iter()
                .map(|&value| [&input[..], &[value]].concat())
                .collect()
        };
        inputs = inputs.iter().flat_map(with).collect();
    }
    Ok(inputs)
}
