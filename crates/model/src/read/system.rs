//! `system`.

use super::context::Names;
use super::dynamics::dynamics;
use super::robot::{DIFF_DRIVE, OMNI, diff_drive, omni};
use super::variables::{DISTRIBUTIONS, RANGES, VARIABLES, distributions, ranges, variables};
use crate::additions::Additions;
use crate::discrete::Discrete;
use crate::error::{Result, quoted};
use crate::system::names;
use crate::yaml::{Key, Kind, Table};
use crate::{Affine, Difference, Linear, Ode, System, Variable};

const NUMBERS: Kind = Kind::List(&Kind::Number);
const EXPRESSIONS: Kind = Kind::Named(&Kind::Text);

pub(super) const fn model(name: &'static [&'static str], description: &'static str) -> Key {
    Key::required("model", Kind::Choice(name), description)
}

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

const AFFINE: &[Key] = &[
    model(&["affine"], "dx/dt = A x + B u + g."),
    STATE,
    INPUT,
    A,
    B,
    Key::optional("g", NUMBERS, "The constant term; zero by default."),
    DISTURBANCE,
    Key::optional(
        "input_limits",
        Kind::Table(super::shape::HALFSPACES),
        "Limits on the inputs u beside their ranges: A u <= b.",
    ),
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
type Reader = fn(Table, Table, &mut Additions) -> Result<System>;

const MODELS: &[(&str, &[Key], Reader)] = &[
    ("omni", OMNI, |table, _, added| omni(table, added)),
    ("diff_drive", DIFF_DRIVE, |table, _, added| {
        diff_drive(table, added)
    }),
    ("affine", AFFINE, |table, _, added| affine(table, added)),
    ("ode", ODE, |table, _, _| ode(table)),
    ("difference", DIFFERENCE, |table, _, _| difference(table)),
    ("linear", LINEAR, |table, _, _| linear(table)),
    ("discrete", Discrete::KEYS, |_, mission, _| {
        super::conditions::system(mission)
    }),
];

/// Words in the names that others give to a model.
const OTHER_NAMES: [(&[&str], &str); 3] = [
    (
        &[
            "differential",
            "unicycle",
            "skid",
            "nonholonomic",
            "non_holonomic",
        ],
        "did you mean `diff_drive`, a robot on two wheels? Differential equations are `ode`",
    ),
    (
        &["omnid", "omni_", "holonomic", "mecanum"],
        "did you mean `omni`?",
    ),
    (
        &["ackermann", "bicycle"],
        "a vehicle that cannot turn on the spot is an `ode` model, with its equations under `dynamics`",
    ),
];

pub(super) fn system(mission: Table, added: &mut Additions) -> Result<System> {
    let node = &mission["system"];
    let models: Vec<&str> = MODELS.iter().map(|(name, ..)| *name).collect();
    node.entries()?;
    let missing = || {
        let error = node.error("`system` needs the key `model`");
        (node.misspelt("model", "`system`")).unwrap_or_else(|| error.suggest("", "models", &models))
    };
    let model = node.get("model").ok_or_else(missing)?;
    let index = model.index_in(&models, "model").map_err(|error| {
        let given = model.text().unwrap_or_default().to_lowercase();
        let is_meant = |words: &[&str]| words.iter().any(|word| given.contains(word));
        match OTHER_NAMES.iter().find(|(words, _)| is_meant(words)) {
            Some((_, help)) => error.help(*help),
            None => error,
        }
    })?;
    let (name, keys, read) = MODELS[index];
    read(
        node.table(&format!("the `{name}` system"), keys)?,
        mission,
        added,
    )
}

fn affine(table: Table, added: &mut Additions) -> Result<System> {
    let (state, input) = variables(table, &mut Names::default())?;
    let (a, b) = matrices(table, &state, &input)?;
    let g = table.read("g", |g| g.numbers(state.len(), &names(&state).join(", ")))?;
    let g = g.unwrap_or_else(|| vec![0.0; state.len()]);
    let disturbance = ranges(table.get("disturbance"), &state)?;
    let row = |row: &crate::yaml::Node| row.numbers(input.len(), &names(&input).join(", "));
    let limits = table.read("input_limits", |node| super::shape::inequalities(node, row))?;
    added.input_limits = limits.unwrap_or_default();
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
