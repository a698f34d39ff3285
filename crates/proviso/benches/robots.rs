//! Measures robots with honest errors: `cargo bench -p proviso --bench robots`. It prints the doors
//! that they need, and the trips of the cart in `$PROVISO_CORPUS`.

#[allow(dead_code)]
#[path = "../tests/cli/support/mod.rs"]
mod support;

use proviso::sim::ErrorStyle;
use proviso::{Mission, Silent};
use support::floor::{flips_a_minute, trip_times};

const TURTLEBOT: &str =
    "max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, max_turn_acceleration: 3";
const CART: &str =
    "max_speed: 1.5, max_turn_rate: 1, max_acceleration: 1, max_turn_acceleration: 1.5";

/// The least of 0.01 m, 0.02 m and so on for which `works` holds.
fn least(works: impl Fn(f64) -> bool) -> f64 {
    let centimetres: Vec<f64> = (1..=200).map(|it| f64::from(it) / 100.0).collect();
    centimetres[centimetres.partition_point(|&it| !works(it))]
}

fn print_doors() {
    println!(
        "| Body, m | `position`, `heading` | Physical limit, m | Door, m | Radius of a goal, m |\n{}|",
        "|---".repeat(5)
    );
    let disc = |width: f64| {
        (
            format!("{width} disc"),
            format!("radius: {}, {TURTLEBOT}", width / 2.0),
            width,
        )
    };
    let cart = |length: f64, width: f64| {
        let corners = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]]
            .map(|[x, y]| [x * length / 2.0, y * width / 2.0]);
        (
            format!("{length} × {width}"),
            format!("footprint: {corners:?}, {CART}"),
            width,
        )
    };
    for ((name, system, width), position, heading) in [
        (disc(0.25), 0.1, 0.08),
        (disc(0.35), 0.05, 0.05),
        (disc(0.35), 0.1, 0.08),
        (disc(0.35), 0.15, 0.15),
        (cart(0.51, 0.43), 0.08, 0.05),
        (cart(0.89, 0.58), 0.05, 0.05),
    ] {
        let wins = |door: f64, radius: f64| {
            let text = format!(
                "format: 1
system: {{model: diff_drive, {system}}}
uncertainty: {{position: {position}, heading: {heading}, latency: 0.15, slip: 0.05, turn_slip: 0.1, lag: 0.15}}
world:
  bounds: {{min: [0, 0], max: [12, 6]}}
  obstacles: [{{box: {{min: [5.9, 0], max: [6.1, {}]}}}}, {{box: {{min: [5.9, {}], max: [6.1, 6]}}}}]
regions: {{goal: {{circle: {{center: [10, 4.5], radius: {radius}}}}}}}
guarantee: [{{go_to: goal}}]
start: {{state: [2, 4.5, 0]}}",
                3.0 - door / 2.0,
                3.0 + door / 2.0
            );
            let outcome = proviso::synthesize(&Mission::parse(&text, ".").unwrap(), &Silent);
            outcome.unwrap().controller.is_some()
        };
        let (limit, door, radius) = (
            width + 2.0 * position,
            least(|it| wins(it, 0.5)),
            least(|it| wins(2.0, it)),
        );
        println!("| {name} | {position}, {heading} | {limit:.2} | {door:.2} | {radius:.2} |");
    }
}

fn main() {
    print_doors();
    let Some(corpus) = support::in_corpus("") else {
        return;
    };
    let controller = support::controller(&corpus.join("missions/site/warehouse_cart.yaml"));
    println!(
        "\n| Errors | Driving, s | Ratio to the ideal | Flips a minute |\n{}|",
        "|---".repeat(4)
    );
    for errors in [
        ErrorStyle::None,
        ErrorStyle::Random,
        ErrorStyle::Bias,
        ErrorStyle::Worst,
    ] {
        let mut options =
            support::scripted(&controller, &corpus.join("scenarios/warehouse.yaml"), 0);
        options.errors = Some(errors);
        let run = support::simulate(&controller, &options);
        let trips = trip_times(controller.mission(), &run);
        let [taken, ideal] = [0, 1].map(|which| trips.iter().map(|trip| trip[which]).sum::<f64>());
        println!(
            "| {} | {taken:.1} | {:.2} | {:.0} |",
            errors.name(),
            taken / ideal,
            flips_a_minute(&run)
        );
    }
}
