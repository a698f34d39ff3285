//! Robots with honest errors, on their sites.

use proviso::sim::{ErrorStyle, Options};

use crate::support::floor::flips_a_minute;
use crate::support::{
    controller, corpus_file, in_repository, random_run_trouble, scripted, seeds_each, simulate,
};

/// The length of the shortest paths for the warehouse's eight trips, with no margin.
const SHORTEST_WAY: f64 = 188.3;

#[proviso_testing::needs(corpus)]
#[test]
fn the_cart_is_quick_and_smooth_in_the_warehouse() {
    let corpus = corpus_file("");
    let controller = controller(&corpus.join("missions/site/warehouse_cart.yaml"));
    assert!(proviso_verify::verify(&controller).passed());
    for (errors, most_flips) in [(ErrorStyle::None, 20.0), (ErrorStyle::Worst, 60.0)] {
        let mut options: Options =
            scripted(&controller, &corpus.join("scenarios/warehouse.yaml"), 0);
        options.errors = Some(errors);
        let run = simulate(&controller, &options);
        // Each station's mode begins 200 s after the last.
        let trip = |station: usize| {
            let begun = 200.0 * station as f64;
            let mut arrivals = run.arrivals.iter();
            arrivals
                .find(|it| it.region == station && it.time > begun)
                .unwrap()
                .time
                - begun
        };
        let taken: f64 = (0..8).map(trip).sum();
        assert_eq!(run.faults, []);
        assert!(taken <= 1.45 * SHORTEST_WAY / 1.5, "{errors:?}: {taken} s");
        assert!(
            flips_a_minute(&run) <= most_flips,
            "{errors:?}: {}",
            flips_a_minute(&run)
        );
    }
}

#[proviso_testing::needs(corpus)]
#[test]
fn random_runs_on_the_sites_break_nothing() {
    let examples = ["door_turtlebot", "door_cart", "bay", "docked"];
    let mut missions = examples
        .map(|name| in_repository(&format!("config/examples/site/{name}.yaml")))
        .to_vec();
    missions.push(corpus_file("missions/site/warehouse_cart.yaml"));
    let runs = missions
        .iter()
        .flat_map(|mission| (0..seeds_each(missions.len())).map(move |seed| (mission, seed)));
    let trouble: Vec<_> = runs
        .filter_map(|(mission, seed)| random_run_trouble(&controller(mission), seed))
        .collect();
    assert!(trouble.is_empty(), "{trouble:#?}");
}
