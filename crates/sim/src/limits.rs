//! The limits on commands and states.

use proviso_model::{Mission, Robot, Variable};

use crate::plant::Plant;

/// Rounding may take a value this far past its limit.
const TOLERANCE: f64 = 1e-9;

/// Says which limit a command breaks, if any. It follows `previous` after `period` seconds.
pub(crate) fn of_command(
    mission: &Mission,
    robot: Option<&Robot>,
    input: &[f64],
    previous: &[f64],
    period: f64,
) -> Option<String> {
    if input.iter().any(|value| !value.is_finite()) {
        return Some(format!("the command {input:?} is not finite"));
    }
    let Some(robot) = robot else {
        let used = |row: &[f64]| row.iter().zip(input).map(|(h, u)| h * u).sum::<f64>();
        let mut rows = (1..).zip(mission.input_limits());
        return match rows
            .find(|(_, (row, bound))| used(row) > bound + TOLERANCE * (1.0 + bound.abs()))
        {
            Some((number, _)) => Some(format!(
                "the command {input:?} breaks row {number} of `input_limits`"
            )),
            None => out_of_range("input", mission.system.input_variables(), input),
        };
    };
    let rate = |i: usize| (input[i] - previous[i]) / period;
    let top_speed = Some(robot.max_speed());
    let demands: &[(&str, f64, Option<f64>)] = if robot.is_holonomic() {
        &[
            ("speed", input[0].hypot(input[1]), top_speed),
            (
                "acceleration",
                rate(0).hypot(rate(1)),
                robot.max_acceleration(),
            ),
        ]
    } else {
        let outer_wheel = input[0].abs() + input[1].abs() * robot.track().unwrap_or(0.0) / 2.0;
        &[
            ("speed", input[0], top_speed),
            ("backward speed", -input[0], Some(robot.max_reverse_speed())),
            ("turn rate", input[1].abs(), robot.max_turn_rate()),
            ("wheel speed", outer_wheel, top_speed),
            ("acceleration", rate(0).abs(), robot.max_acceleration()),
            (
                "turn acceleration",
                rate(1).abs(),
                robot.max_turn_acceleration(),
            ),
        ]
    };
    demands.iter().find_map(|(what, value, limit)| {
        let limit = limit.filter(|limit| *value > limit * (1.0 + 1e-6) + TOLERANCE)?;
        Some(format!(
            "the commanded {what} is {value:.6}, above its limit of {limit}"
        ))
    })
}

/// Says which limit the plant's true state breaks, if any.
pub(crate) fn of_state(mission: &Mission, plant: &Plant) -> Option<String> {
    let Some(mask) = &mission.world.speed else {
        let outside = || out_of_range("state", mission.system.state_variables(), &plant.state);
        return plant.blocked.clone().or_else(outside);
    };
    let raster = &mask.raster;
    let (sin, cos) = raster.yaw.sin_cos();
    let [dx, dy] = [0, 1].map(|i| (plant.state[i] - raster.origin[i]) / raster.resolution);
    let [column, row] = [cos * dx + sin * dy, cos * dy - sin * dx].map(|x| x.floor() as i64);
    let speed = if plant.robot()?.is_holonomic() {
        plant.velocity[0].hypot(plant.velocity[1])
    } else {
        plant.velocity[0].abs()
    };
    let limit = mask
        .limit(column, row)
        .filter(|limit| speed > limit + TOLERANCE)?;
    Some(format!(
        "the speed is {speed:.6}, above the speed mask's {limit}"
    ))
}

fn out_of_range(kind: &str, variables: &[Variable], values: &[f64]) -> Option<String> {
    variables.iter().zip(values).find_map(|(variable, &value)| {
        let Variable {
            name,
            range,
            values: listed,
            ..
        } = variable;
        match listed {
            Some(listed)
                if listed
                    .iter()
                    .all(|allowed| (allowed - value).abs() > TOLERANCE) =>
            {
                Some(format!(
                    "the {kind} {name} is {value}, which is not one of {listed:?}"
                ))
            }
            _ if (range.low - TOLERANCE..=range.high + TOLERANCE).contains(&value) => None,
            _ => Some(format!(
                "the {kind} {name} is {value:.6}, outside [{}, {}]",
                range.low, range.high
            )),
        }
    })
}
