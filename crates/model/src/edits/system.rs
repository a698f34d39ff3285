//! Writing `system`.

use super::flow::{copy, list, mapping, number, numbers, patch, text};
use crate::yaml::Node;
use crate::{
    Binary, Distribution, Dynamics, Expression, Interval, Mission, Robot, System, Unary, Variable,
};

type Keys = Vec<(&'static str, Option<String>)>;

pub(super) fn system(edited: &Mission, read: &Mission, old: Option<&Node>) -> Option<String> {
    let system = &edited.system;
    let matrix = |rows: &[Vec<f64>]| Some(list(rows.iter().map(|row| numbers(row))));
    let ranges = |ranges: &[Interval]| Some(list(ranges.iter().map(range)));
    let mut keys: Keys = match edited.dynamics() {
        Dynamics::Robot(robot) => self::robot(&robot),
        Dynamics::Affine(it) => vec![
            ("A", matrix(&it.a)),
            ("B", matrix(&it.b)),
            ("g", Some(numbers(&it.g))),
            ("disturbance", ranges(&it.disturbance)),
        ],
        Dynamics::Ode(it) => vec![
            ("dynamics", Some(dynamics(&it.dynamics, system))),
            ("disturbance", ranges(&it.disturbance)),
            ("radius", (it.radius != 0.0).then(|| number(it.radius))),
        ],
        Dynamics::Difference(it) => vec![
            ("dynamics", Some(dynamics(&it.dynamics, system))),
            ("noise", ranges(&it.noise)),
            ("boundary", it.saturate.then(|| text("saturate"))),
        ],
        Dynamics::Linear(it) => vec![
            ("A", matrix(&it.a)),
            ("B", matrix(&it.b)),
            ("noise", ranges(&it.noise)),
        ],
        Dynamics::Discrete(_) => return old.map(copy),
    };
    if !system.is_robot() {
        keys.extend([
            ("state", Some(variables(system.state_variables()))),
            ("input", Some(variables(system.input_variables()))),
            (
                "distribution",
                system.distribution().map(|it| distribution(it, system)),
            ),
            ("define", None),
        ]);
    }
    keys.push(("model", Some(text(system.model_name()))));
    Some(patch(
        old.filter(|_| system.model_name() == read.system.model_name()),
        keys,
    ))
}

fn robot(robot: &Robot) -> Keys {
    let corners = robot
        .polygon()
        .map(|it| list(it.iter().map(|corner| numbers(corner))));
    let reverse = (!robot.is_holonomic()).then_some(robot.max_reverse_speed());
    vec![
        ("radius", corners.is_none().then(|| number(robot.radius()))),
        ("footprint", corners),
        ("max_speed", Some(number(robot.max_speed()))),
        (
            "max_reverse_speed",
            reverse.filter(|it| *it > 0.0).map(number),
        ),
        ("max_turn_rate", robot.max_turn_rate().map(number)),
        ("track", robot.track().map(number)),
        ("max_acceleration", robot.max_acceleration().map(number)),
        (
            "max_turn_acceleration",
            robot.max_turn_acceleration().map(number),
        ),
    ]
}

fn range(range: &Interval) -> String {
    numbers(&[range.low, range.high])
}

fn variables(variables: &[Variable]) -> String {
    mapping(variables.iter().map(|it| {
        let value = match &it.values {
            Some(values) => mapping([("values", numbers(values))]),
            None => mapping([
                ("range", range(&it.range)),
                ("periodic", it.periodic.to_string()),
            ]),
        };
        (&it.name, value)
    }))
}

fn distribution(laws: &[Distribution], system: &System) -> String {
    let sigmas = (system.state_names().into_iter().zip(laws)).filter_map(|(name, law)| match law {
        Distribution::Uniform => None,
        Distribution::Gaussian { sigma } => Some((name, number(*sigma))),
    });
    mapping([("gaussian", mapping(sigmas))])
}

fn dynamics(expressions: &[Expression], system: &System) -> String {
    let names = [system.state_names(), system.input_names()];
    let written = expressions.iter().map(|it| text(&expression(it, &names)));
    mapping(names[0].iter().zip(written))
}

/// With brackets round every operation. `names` are the state's and the input's.
fn expression(of: &Expression, names: &[Vec<&str>; 2]) -> String {
    let name = |list: usize, index: &usize| names[list].get(*index).unwrap_or(&"?").to_string();
    match of {
        Expression::Constant(value) => format!("({value:?})"),
        Expression::State(index) => name(0, index),
        Expression::Input(index) => name(1, index),
        Expression::Unary(Unary::Negate, argument) => format!("(-{})", expression(argument, names)),
        Expression::Unary(function, argument) => {
            format!(
                "{}({})",
                format!("{function:?}").to_lowercase(),
                expression(argument, names)
            )
        }
        Expression::Binary(operator, left, right) => {
            let [left, right] = [left, right].map(|it| expression(it, names));
            match operator {
                Binary::Add => format!("({left} + {right})"),
                Binary::Subtract => format!("({left} - {right})"),
                Binary::Multiply => format!("({left} * {right})"),
                Binary::Divide => format!("({left} / {right})"),
                Binary::Power => format!("pow({left}, {right})"),
                Binary::Min => format!("min({left}, {right})"),
                Binary::Max => format!("max({left}, {right})"),
                Binary::Atan2 => format!("atan2({left}, {right})"),
            }
        }
    }
}
