//! Declared variables and their ranges.

use super::context::Names;
use crate::error::Result;
use crate::shape::hull;
use crate::system::names;
use crate::yaml::{Key, Kind, Node, Table};
use crate::{Distribution, Interval, Variable, limits};

pub(super) const RANGES: Kind = Kind::Either(&[Kind::Named(&Kind::Pair), Kind::List(&Kind::Pair)]);
pub(super) const VARIABLES: Kind = Kind::Named(&Kind::Either(&[Kind::Pair, Kind::Table(VARIABLE)]));
pub(super) const DISTRIBUTIONS: Kind =
    Kind::Either(&[Kind::Choice(&["uniform"]), Kind::Table(GAUSSIAN)]);

const GAUSSIAN: &[Key] = &[Key::required(
    "gaussian",
    Kind::Named(&Kind::Positive),
    "For a state variable, the standard deviation of a Gaussian that is cut off at the support.",
)];
const VARIABLE: &[Key] = &[
    Key::optional(
        "values",
        Kind::List(&Kind::Number),
        "The only values that it takes.",
    ),
    Key::optional("range", Kind::Pair, "Its range, [low, high]."),
    Key::optional(
        "periodic",
        Kind::Boolean,
        "Whether the ends of the range are the same point, as for an angle.",
    ),
];

/// The state variables and the inputs.
pub(super) fn variables(table: Table, names: &mut Names) -> Result<(Vec<Variable>, Vec<Variable>)> {
    let mut read = |key: &str, what| {
        let entries = table[key].entries()?;
        if entries.is_empty() {
            return Err(table[key].error(format!("`{key}` needs at least one variable")));
        }
        if entries.len() > limits::VARIABLES {
            return Err(table[key]
                .error(format!(
                    "`{key}` passes the limit of {} variables",
                    limits::VARIABLES
                ))
                .limit());
        }
        entries
            .iter()
            .map(|(name, node)| variable(names.declare(name, what)?, node, key == "state"))
            .collect()
    };
    Ok((
        read("state", "a state variable")?,
        read("input", "an input")?,
    ))
}

fn variable(name: String, node: &Node, is_state: bool) -> Result<Variable> {
    let ranged = |range: &Node, periodic| match interval(range)? {
        Interval { low, high } if is_state && low == high => {
            Err(range.error("a state variable's range needs some width"))
        }
        range => Ok(Variable {
            name: name.clone(),
            range,
            values: None,
            periodic,
        }),
    };
    if !node.is_map() {
        return ranged(node, false);
    }
    let table = node.table("a variable", VARIABLE)?;
    let periodic = table.read("periodic", Node::boolean)?.unwrap_or(false);
    match (table.get("range"), table.get("values")) {
        (_, values) if periodic && (values.is_some() || !is_state) => {
            Err(table["periodic"].error("only a state variable with a `range` can be periodic"))
        }
        (Some(range), None) => ranged(range, periodic),
        (None, Some(values)) => {
            let values = distinct_values(values)?;
            let range = hull(values.iter().map(|value| Interval {
                low: *value,
                high: *value,
            }));
            Ok(Variable {
                name,
                range,
                values: Some(values),
                periodic,
            })
        }
        _ => Err(node.error("a variable has either `range` or `values`")),
    }
}

fn distinct_values(node: &Node) -> Result<Vec<f64>> {
    let mut seen = std::collections::HashSet::new();
    let read = |item: &Node| match item.number()? {
        value if seen.insert(value.to_bits()) => Ok(value),
        value => Err(item.error(format!("the value {value} is listed twice"))),
    };
    match node.list()? {
        [] => Err(node.expected("at least one value")),
        items => items.iter().map(read).collect(),
    }
}

fn interval(node: &Node) -> Result<Interval> {
    match node.numbers(2, "low, high")?[..] {
        [low, high] if low <= high => Ok(Interval { low, high }),
        _ => Err(node.error("the range's low end is above its high end")),
    }
}

/// A range for each state variable: by name, with `[0, 0]` for the rest, or all in a list.
pub(super) fn ranges(node: Option<&Node>, state: &[Variable]) -> Result<Vec<Interval>> {
    let mut ranges = vec![Interval::default(); state.len()];
    match node {
        Some(node) if node.is_list() => {
            return node
                .list_of(state.len(), "a range for each state variable")?
                .iter()
                .map(interval)
                .collect();
        }
        Some(node) => {
            for (name, range) in node.entries()? {
                ranges[name.index_in(&names(state), "state variable")?] = interval(range)?;
            }
        }
        None => {}
    }
    Ok(ranges)
}

/// The distribution of each state variable's noise: uniform, unless it is named under `gaussian`.
pub(super) fn distributions(node: &Node, state: &[Variable]) -> Result<Vec<Distribution>> {
    let mut distributions = vec![Distribution::Uniform; state.len()];
    if !node.is_map() {
        let help = "write `uniform`, or `{gaussian: {VARIABLE: SIGMA, ...}}`";
        node.choice(&["uniform"]).map_err(|it| it.help(help))?;
        return Ok(distributions);
    }
    for (name, sigma) in node.table("`distribution`", GAUSSIAN)?["gaussian"].entries()? {
        let sigma = sigma.positive()?;
        distributions[name.index_in(&names(state), "state variable")?] =
            Distribution::Gaussian { sigma };
    }
    Ok(distributions)
}
