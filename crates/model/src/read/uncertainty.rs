//! `uncertainty`.

use crate::additions::Additions;
use crate::error::Result;
use crate::yaml::{Key, Kind, Node};
use crate::{Engine, System, Uncertainty, limits};

pub(super) const UNCERTAINTY: &[Key] = &[
    Key::optional(
        "position",
        Kind::NonNegative,
        "The error of the position estimate, in m; 0 by default.",
    ),
    Key::optional(
        "heading",
        Kind::NonNegative,
        "The error of the heading estimate, in rad; 0 by default.",
    ),
    Key::optional(
        "velocity",
        Kind::NonNegative,
        "The error of the planar velocity while moving, in m/s; 0 by default.",
    ),
    Key::optional(
        "latency",
        Kind::NonNegative,
        "From a measurement to the end of the command it causes, in s; 0.05 by default.",
    ),
    Key::optional(
        "lag",
        Kind::NonNegative,
        "The longest time constant with which the velocity follows the command, in s; 0 by default.",
    ),
    Key::optional(
        "slip",
        Kind::NonNegative,
        "The error of the planar velocity, as a share of the speed; 0 by default.",
    ),
    Key::optional(
        "turn_slip",
        Kind::NonNegative,
        "The error of the turn rate, as a share of |w| + |v| / 1 m; 0 by default.",
    ),
    Key::optional(
        "state",
        Kind::Named(&Kind::NonNegative),
        "For `affine`: a bound on the measurement error of each named state variable; 0 by default.",
    ),
];

pub(super) fn uncertainty(
    node: Option<&Node>,
    system: &System,
    engine: &Engine,
    added: &mut Additions,
    warnings: &mut Vec<String>,
) -> Result<Uncertainty> {
    let default = Uncertainty::default();
    let Some(node) = node else {
        return Ok(default);
    };
    let table = node.table("`uncertainty`", UNCERTAINTY)?;
    let read = |key: &str, applies: bool, default: f64| match table.get(key) {
        None => Ok(default),
        Some(value) if applies => value.non_negative(),
        Some(value) => {
            let (model, engine) = (system.model_name(), engine.name());
            Err(value
                .error(format!(
                    "the `{engine}` engine cannot cover `{key}` for the `{model}` model"
                ))
                .help("state errors of the dynamics as the system's `disturbance` or `noise`"))
        }
    };
    let share = |key: &str| match read(key, system.is_robot(), 0.0)? {
        share if share < 1.0 => Ok(share),
        _ => Err(table[key]
            .expected("a share below 1")
            .help("write 5% as 0.05")),
    };
    (added.slip, added.turn_slip) = (share("slip")?, share("turn_slip")?);
    if added.turn_slip > 0.0 && system.state_dimension() == 2 {
        warnings.push(format!(
            "line {}: `turn_slip` has no effect on an `omni` robot, whose base must hold its own heading",
            table["turn_slip"].line()
        ));
    }
    added.lag = read("lag", system.is_robot(), 0.0)?;
    if added.lag > limits::LAG {
        return Err(table["lag"]
            .expected(&format!("a lag of at most {} s", limits::LAG))
            .help("write 150 ms as 0.15"));
    }
    if let Some(node) = table.get("state") {
        if !matches!((system, engine), (System::Affine(_), Engine::Funnel)) {
            let error = node
                .error("only the `funnel` engine covers `state`, and only for the `affine` model");
            return Err(match system.is_robot() {
                true => error.help("a robot's errors are `position` and `heading`"),
                false => error,
            });
        }
        let (names, mut bounds) = (system.state_names(), vec![0.0; system.state_dimension()]);
        for (name, bound) in node.entries()? {
            bounds[name.index_in(&names, "state variable")?] = bound.non_negative()?;
        }
        if bounds.iter().any(|&it| it > 0.0) {
            added.state_error = bounds;
        }
    }
    if system.is_robot() && read("latency", true, default.latency)? < 1e-30 {
        return Err(table["latency"]
            .error("a robot's `uncertainty.latency` must be above 0")
            .help("it includes the time for which a command acts: at 50 Hz, at least 0.02"));
    }
    Ok(Uncertainty {
        position: read("position", system.is_robot(), default.position)?,
        heading: read("heading", system.is_robot(), default.heading)?,
        velocity: read("velocity", system.is_robot(), default.velocity)?,
        latency: read("latency", *engine == Engine::Funnel, default.latency)?,
    })
}
