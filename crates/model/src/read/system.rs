//! `system` and `uncertainty`.

use super::context::Names;
use super::dynamics::dynamics;
use super::variables::{DISTRIBUTIONS, RANGES, VARIABLES, distributions, ranges, variables};
use crate::discrete::Discrete;
use crate::error::{Result, quoted};
use crate::system::names;
use crate::yaml::{Key, Kind, Node, Table};
use crate::{
    Affine, DiffDrive, Difference, Engine, Linear, Ode, Omni, System, Uncertainty, Variable,
};

const NUMBERS: Kind = Kind::List(&Kind::Number);
const EXPRESSIONS: Kind = Kind::Named(&Kind::Text);

const fn model(name: &'static [&'static str], description: &'static str) -> Key {
    Key::required("model", Kind::Choice(name), description)
}

const RADIUS: Key = Key::required(
    "radius",
    Kind::NonNegative,
    "The radius of a circle that encloses the robot, in m.",
);
const MAX_SPEED: Key = Key::required("max_speed", Kind::Positive, "The top speed, in m/s.");
const MAX_ACCELERATION: Key = Key::optional(
    "max_acceleration",
    Kind::Positive,
    "The greatest acceleration, in m/s².",
);
const STATE: Key = Key::required(
    "state",
    VARIABLES,
    "The state variables in order, each with its range. Leaving it loses.",
);
const INPUT: Key = Key::required(
    "input",
    VARIABLES,
    "The input variables in order, each with its range or values.",
);
const A: Key = Key::required("A", Kind::List(&NUMBERS), "The state matrix, by rows.");
const B: Key = Key::required("B", Kind::List(&NUMBERS), "The input matrix, by rows.");
const DEFINE: Key = Key::optional("define", EXPRESSIONS, "Named constants and expressions.");
const DISTURBANCE: Key = Key::optional(
    "disturbance",
    RANGES,
    "For a state variable, the worst-case range added to its derivative.",
);
const NOISE: Key = Key::optional(
    "noise",
    RANGES,
    "For a state variable, the support of the random noise added at each step.",
);
const DISTRIBUTION: Key = Key::optional(
    "distribution",
    DISTRIBUTIONS,
    "How the noise is spread over its support. With it, the grid engine bounds probabilities.",
);

const OMNI: &[Key] = &[
    model(
        &["omni"],
        "A disc that moves in any direction. State x y, input vx vy.",
    ),
    RADIUS,
    MAX_SPEED,
    MAX_ACCELERATION,
];
const DIFF_DRIVE: &[Key] = &[
    model(
        &["diff_drive"],
        "A disc on two wheels that drives forwards. State x y theta, input v w.",
    ),
    RADIUS,
    MAX_SPEED,
    Key::required(
        "max_turn_rate",
        Kind::Positive,
        "The top turn rate, in rad/s.",
    ),
    Key::optional(
        "track",
        Kind::Positive,
        "The distance between the wheels, in m. Then |v| + |w| track/2 <= max_speed.",
    ),
    MAX_ACCELERATION,
    Key::optional(
        "max_turn_acceleration",
        Kind::Positive,
        "The greatest angular acceleration, in rad/s².",
    ),
];
const AFFINE: &[Key] = &[
    model(&["affine"], "dx/dt = A x + B u + g."),
    STATE,
    INPUT,
    A,
    B,
    Key::optional("g", NUMBERS, "The constant term; zero by default."),
    DISTURBANCE,
];
const ODE: &[Key] = &[
    model(&["ode"], "Differential equations, written as expressions."),
    STATE,
    INPUT,
    Key::required(
        "dynamics",
        EXPRESSIONS,
        "For each state variable, its derivative.",
    ),
    DEFINE,
    DISTURBANCE,
    Key::optional(
        "radius",
        Kind::NonNegative,
        "The radius of a vehicle's footprint in the plane of the first two variables, in m.",
    ),
];
const DIFFERENCE: &[Key] = &[
    model(
        &["difference"],
        "Difference equations, written as expressions.",
    ),
    STATE,
    INPUT,
    Key::required(
        "dynamics",
        EXPRESSIONS,
        "For each state variable, its next value.",
    ),
    DEFINE,
    NOISE,
    DISTRIBUTION,
    Key::optional(
        "boundary",
        Kind::Choice(&["saturate"]),
        "Clamp the next state to its range.",
    ),
];
const LINEAR: &[Key] = &[
    model(&["linear"], "next x = A x + B u + noise."),
    STATE,
    INPUT,
    A,
    B,
    NOISE,
    DISTRIBUTION,
];

pub(super) const KIND: Kind = Kind::Either(&[
    Kind::Table(OMNI),
    Kind::Table(DIFF_DRIVE),
    Kind::Table(AFFINE),
    Kind::Table(ODE),
    Kind::Table(DIFFERENCE),
    Kind::Table(LINEAR),
    Kind::Table(Discrete::KEYS),
]);

/// It is given the system and the whole mission.
type Reader = fn(Table, Table) -> Result<System>;

const MODELS: &[(&str, &[Key], Reader)] = &[
    ("omni", OMNI, |table, _| omni(table)),
    ("diff_drive", DIFF_DRIVE, |table, _| diff_drive(table)),
    ("affine", AFFINE, |table, _| affine(table)),
    ("ode", ODE, |table, _| ode(table)),
    ("difference", DIFFERENCE, |table, _| difference(table)),
    ("linear", LINEAR, |table, _| linear(table)),
    ("discrete", Discrete::KEYS, |_, mission| {
        super::conditions::system(mission)
    }),
];

pub(super) fn system(mission: Table) -> Result<System> {
    let node = &mission["system"];
    let models: Vec<&str> = MODELS.iter().map(|(name, ..)| *name).collect();
    node.entries()?;
    let missing = || {
        node.error("`system` needs the key `model`")
            .suggest("", "models", &models)
    };
    let (name, keys, read) = MODELS[node
        .get("model")
        .ok_or_else(missing)?
        .index_in(&models, "model")?];
    read(node.table(&format!("the `{name}` system"), keys)?, mission)
}

fn omni(table: Table) -> Result<System> {
    Ok(System::Omni(Omni {
        radius: table["radius"].non_negative()?,
        max_speed: table["max_speed"].positive()?,
        max_acceleration: table.read("max_acceleration", Node::positive)?,
    }))
}

fn diff_drive(table: Table) -> Result<System> {
    Ok(System::DiffDrive(DiffDrive {
        radius: table["radius"].non_negative()?,
        max_speed: table["max_speed"].positive()?,
        max_turn_rate: table["max_turn_rate"].positive()?,
        track: table.read("track", Node::positive)?,
        max_acceleration: table.read("max_acceleration", Node::positive)?,
        max_turn_acceleration: table.read("max_turn_acceleration", Node::positive)?,
    }))
}

fn affine(table: Table) -> Result<System> {
    let (state, input) = variables(table, &mut Names::default())?;
    let (a, b) = matrices(table, &state, &input)?;
    let g = table.read("g", |g| g.numbers(state.len(), &names(&state).join(", ")))?;
    let g = g.unwrap_or_else(|| vec![0.0; state.len()]);
    let disturbance = ranges(table.get("disturbance"), &state)?;
    Ok(System::Affine(Affine {
        state,
        input,
        a,
        b,
        g,
        disturbance,
    }))
}

fn ode(table: Table) -> Result<System> {
    let mut names = Names::default();
    let (state, input) = variables(table, &mut names)?;
    let dynamics = dynamics(table, &state, &input, names)?;
    let disturbance = ranges(table.get("disturbance"), &state)?;
    let radius = table.read("radius", |radius| match state.len() {
        1 => Err(radius.error("a footprint needs two state variables for its position")),
        _ => radius.non_negative(),
    })?;
    Ok(System::Ode(Ode {
        radius: radius.unwrap_or(0.0),
        state,
        input,
        dynamics,
        disturbance,
    }))
}

fn difference(table: Table) -> Result<System> {
    let mut names = Names::default();
    let (state, input) = variables(table, &mut names)?;
    let dynamics = dynamics(table, &state, &input, names)?;
    let noise = ranges(table.get("noise"), &state)?;
    let saturate = table
        .read("boundary", |boundary| boundary.choice(&["saturate"]))?
        .is_some();
    Ok(System::Difference(Difference {
        distribution: table.read("distribution", |node| distributions(node, &state))?,
        state,
        input,
        dynamics,
        noise,
        saturate,
    }))
}

fn linear(table: Table) -> Result<System> {
    let (state, input) = variables(table, &mut Names::default())?;
    let (a, b) = matrices(table, &state, &input)?;
    let noise = ranges(table.get("noise"), &state)?;
    Ok(System::Linear(Linear {
        distribution: table.read("distribution", |node| distributions(node, &state))?,
        state,
        input,
        a,
        b,
        noise,
    }))
}

type Matrix = Vec<Vec<f64>>;

fn matrices(table: Table, state: &[Variable], input: &[Variable]) -> Result<(Matrix, Matrix)> {
    if let Some(variable) = state
        .iter()
        .find(|variable| variable.periodic || variable.values.is_some())
    {
        let cause = format!(
            "in a model given by matrices, {} needs a plain range, [low, high]",
            quoted(&variable.name)
        );
        return Err(table["state"]
            .get(&variable.name)
            .unwrap_or(table.node)
            .error(cause));
    }
    let matrix = |key: &str, columns: &[Variable]| {
        let rows = table[key].list_of(state.len(), "a row for each state variable")?;
        rows.iter()
            .map(|row| row.numbers(columns.len(), &names(columns).join(", ")))
            .collect::<Result<Matrix>>()
    };
    Ok((matrix("A", state)?, matrix("B", input)?))
}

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
];

pub(super) fn uncertainty(
    node: Option<&Node>,
    system: &System,
    engine: &Engine,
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
    Ok(Uncertainty {
        position: read("position", system.is_robot(), default.position)?,
        heading: read("heading", system.is_robot(), default.heading)?,
        velocity: read("velocity", system.is_robot(), default.velocity)?,
        latency: read("latency", *engine == Engine::Funnel, default.latency)?,
    })
}
