//! `engine`.

use crate::additions::Additions;
use crate::error::{Result, quoted};
use crate::yaml::{Key, Kind, Node};
use crate::{DiscreteSettings, Engine, GridSettings, PolytopeSettings, System};

const ALIGNMENTS: &[&str] = &["lower", "center"];
const BETWEEN_SAMPLES: &[&str] = &["checked", "unchecked"];
const NOISES: &[&str] = &["random", "worst_case"];
const MOST_LAYERS: usize = 16;
const READINGS: &[&str] = &["infinite", "co_safe"];
const CONTROLLERS: &[&str] = &["layers", "round_robin"];
const MOST_CELLS: usize = 2_000_000;

const PERIOD: Key = Key::optional(
    "period",
    Kind::Positive,
    "The time that one step takes, in s; 1 by default.",
);
const READING: Key = Key::optional(
    "reading",
    Kind::Choice(READINGS),
    "Whether the state must stay in its range after guarantees such as `F goal` are met (infinite, the default), or not (co_safe).",
);
const FUNNEL: &[Key] = &[Key::optional(
    "kind",
    Kind::Choice(&["funnel"]),
    "Trees of funnels, for omni, diff_drive and affine.",
)];
const GRID: &[Key] = &[
    Key::optional(
        "kind",
        Kind::Choice(&["grid"]),
        "A uniform grid, for ode, difference, affine and linear.",
    ),
    Key::required(
        "cell",
        Kind::List(&Kind::Positive),
        "The finest layer's cell width for each state variable.",
    ),
    Key::optional(
        "period",
        Kind::Positive,
        "The finest layer's sampling period, in s. Needed in continuous time.",
    ),
    Key::optional("layers", Kind::Count, "The number of layers; 1 by default."),
    Key::optional(
        "align",
        Kind::Choice(ALIGNMENTS),
        "Cells start at the lower bound (default), or are centred on multiples of the width.",
    ),
    Key::optional(
        "between_samples",
        Kind::Choice(BETWEEN_SAMPLES),
        "Whether the motion between samples must be safe too; checked by default.",
    ),
    Key::optional(
        "noise",
        Kind::Choice(NOISES),
        "Whether the noise is random (default), or picked by an adversary within its support.",
    ),
    Key::optional(
        "min_probability",
        Kind::Positive,
        "The least probability of keeping the rules with which a start wins; 1 by default.",
    ),
    READING,
];
const POLYTOPE: &[Key] = &[
    Key::optional(
        "kind",
        Kind::Choice(&["polytope"]),
        "Polytopic refinement, for linear.",
    ),
    PERIOD,
    Key::optional(
        "tolerance",
        Kind::NonNegative,
        "The share of the state's range that may stay undecided; 0.001 by default.",
    ),
    Key::optional(
        "time_limit",
        Kind::Positive,
        "Stop refining after this many seconds, with the answer so far.",
    ),
    Key::optional(
        "max_cells",
        Kind::Count,
        "Stop refining at this many cells; 30000 by default.",
    ),
    READING,
    Key::optional(
        "controller",
        Kind::Choice(CONTROLLERS),
        "Follow the layers (default), or take the safe actions in turn.",
    ),
];
const DISCRETE: &[Key] = &[
    Key::optional(
        "kind",
        Kind::Choice(&["discrete"]),
        "Decision diagrams, for discrete.",
    ),
    PERIOD,
    Key::optional(
        "max_work",
        Kind::Positive,
        "Give up after going through this many million diagram nodes; 200 by default.",
    ),
];

pub(super) const KIND: Kind = Kind::Either(&[
    Kind::Table(FUNNEL),
    Kind::Table(GRID),
    Kind::Table(POLYTOPE),
    Kind::Table(DISCRETE),
]);

pub(super) fn engine(
    node: Option<&Node>,
    system_node: &Node,
    system: &System,
    added: &mut Additions,
) -> Result<Engine> {
    let (engines, model) = (system.engines(), system.model_name());
    let kind = match node.and_then(|node| node.get("kind")) {
        None => engines[0],
        Some(given) => match given.choice(&["funnel", "grid", "polytope", "discrete"])? {
            kind if engines.contains(&kind) => kind,
            kind => {
                let error = given.error(format!(
                    "the `{kind}` engine does not take the `{model}` model"
                ));
                return Err(error.help(format!("use `kind: {}`", engines[0])));
            }
        },
    };
    if kind == "discrete" {
        let table = (node.map(|node| node.table("the `discrete` engine", DISCRETE))).transpose()?;
        let read = |key, default| {
            table
                .and_then(|it| it.get(key))
                .map_or(Ok(default), Node::positive)
        };
        return Ok(Engine::Discrete(DiscreteSettings {
            period: read("period", 1.0)?,
            max_work: read("max_work", 200.0)?,
        }));
    }
    if kind == "grid" {
        let missing = || {
            system_node
                .error(format!("the `{model}` model needs a grid"))
                .help("add `engine: {kind: grid, cell: [WIDTH, ...], period: SECONDS}`")
        };
        if let Some(limits) = system_node.get("input_limits") {
            let error = limits.error("the `grid` engine takes no `input_limits`");
            return Err(error.help("list the inputs' `values`, or use the `funnel` engine"));
        }
        return grid(node.ok_or_else(missing)?, system, added).map(Engine::Grid);
    }
    if let Some(input) = system
        .input_variables()
        .iter()
        .find(|input| input.values.is_some())
    {
        let place = system_node
            .get("input")
            .and_then(|inputs| inputs.get(&input.name))
            .unwrap_or(system_node);
        let error = place.error(format!(
            "the `{kind}` engine needs a range for {}, not values",
            quoted(&input.name)
        ));
        return Err(error.help("write [low, high], or use the `grid` engine"));
    }
    if kind == "polytope" {
        return node
            .map_or(Ok(PolytopeSettings::default()), polytope)
            .map(Engine::Polytope);
    }
    node.map(|node| node.table("the `funnel` engine", FUNNEL))
        .transpose()?;
    Ok(Engine::Funnel)
}

fn grid(node: &Node, system: &System, added: &mut Additions) -> Result<GridSettings> {
    let table = node.table("the `grid` engine", GRID)?;
    let meaning = format!("a width for each of {}", system.state_names().join(", "));
    let cell = table["cell"].list_of(system.state_dimension(), &meaning)?;
    let period = table.read("period", Node::positive)?;
    if period.is_none() && matches!(system, System::Ode(_) | System::Affine(_)) {
        return Err(node.error(
            "a model in continuous time needs the key `period`, its sampling period in seconds",
        ));
    }
    let worst_case_noise = table.read("noise", |noise| noise.choice(NOISES))? == Some("worst_case");
    let min_probability = table.read("min_probability", |node| match node.positive()? {
        value if value > 1.0 => Err(node.expected("a probability, at most 1")),
        value if value < 1.0 && (worst_case_noise || system.distribution().is_none()) => Err(node
            .error("a probability needs random noise with a known distribution")
            .help("give the system `noise` and `distribution: uniform`")),
        value => Ok(value),
    })?;
    added.co_safe = table.read("reading", |it| it.choice(READINGS))? == Some("co_safe");
    Ok(GridSettings {
        worst_case_noise,
        min_probability: min_probability.unwrap_or(1.0),
        cell: cell.iter().map(Node::positive).collect::<Result<_>>()?,
        period,
        layers: table
            .read("layers", |layers| layers.count(MOST_LAYERS))?
            .unwrap_or(1),
        centered: table.read("align", |align| align.choice(ALIGNMENTS))? == Some("center"),
        check_between_samples: table
            .read("between_samples", |between| between.choice(BETWEEN_SAMPLES))?
            != Some("unchecked"),
    })
}

/// With `align: center`, replaces each range that is not periodic by the union of the cells whose
/// centres it holds.
pub(super) fn align(node: Option<&Node>, engine: &Engine, system: &mut System) -> Result<()> {
    let (Some(node), Engine::Grid(grid @ GridSettings { centered: true, .. })) = (node, engine)
    else {
        return Ok(());
    };
    let variables = system.state_variables_mut().iter_mut().zip(&grid.cell);
    for (variable, width) in variables.filter(|(variable, _)| !variable.periodic) {
        // A centre that only rounding puts outside the range counts.
        let first = (variable.range.low / width - 1e-9).ceil();
        let last = (variable.range.high / width + 1e-9).floor();
        if last < first {
            return Err(node.error(format!(
                "the range of {} holds no multiple of its cell width, {width}",
                quoted(&variable.name)
            )));
        }
        variable.range.low = (first - 0.5) * width;
        variable.range.high = (last + 0.5) * width;
    }
    Ok(())
}

fn polytope(node: &Node) -> Result<PolytopeSettings> {
    let table = node.table("the `polytope` engine", POLYTOPE)?;
    let share = |node: &Node| match node.non_negative()? {
        share if share <= 1.0 => Ok(share),
        _ => Err(node.expected("a share from 0 to 1")),
    };
    let default = PolytopeSettings::default();
    Ok(PolytopeSettings {
        period: table
            .read("period", Node::positive)?
            .unwrap_or(default.period),
        tolerance: table.read("tolerance", share)?.unwrap_or(default.tolerance),
        time_limit: table.read("time_limit", Node::positive)?,
        max_cells: table
            .read("max_cells", |cells| cells.count(MOST_CELLS))?
            .unwrap_or(default.max_cells),
        co_safe: table.read("reading", |it| it.choice(READINGS))? == Some("co_safe"),
        round_robin: table.read("controller", |it| it.choice(CONTROLLERS))? == Some("round_robin"),
    })
}
