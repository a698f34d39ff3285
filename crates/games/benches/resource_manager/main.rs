//! Times the resource manager: `cargo bench -p proviso-games --bench resource_manager [-- B O]`,
//! where B and O are the capacities of the broadcast and output queues.

mod model;

use std::time::Instant;

use model::Network;
use proviso_games::symbolic::{Settings, winning_strategy};

/// Listing the reachable vertices of larger queues takes far longer than solving the game.
const MOST_EXPLORED: usize = 15;

fn main() {
    let given: Vec<usize> = std::env::args()
        .filter_map(|word| word.parse().ok())
        .collect();
    let capacities = match given[..] {
        [broadcast, output] if broadcast.min(output) > 0 => vec![(broadcast, output)],
        _ => vec![(1, 1), (3, 3), (9, 9), (15, 15)],
    };
    println!("capacities\tvertices\treachable\twinning\tstart wins\t1 thread, s\tall threads, s");
    for (broadcast, output) in capacities {
        let timed = |parallel| {
            let began = Instant::now();
            let network = Network::new(broadcast, output);
            let settings = Settings {
                parallel,
                ..Settings::default()
            };
            let strategy = winning_strategy(&network.game(), &network.objective(), settings)
                .expect("never cancelled");
            (began.elapsed().as_secs_f64(), network, strategy)
        };
        let (alone, ..) = timed(false);
        let (together, network, strategy) = timed(true);
        let reachable = if broadcast.max(output) <= MOST_EXPLORED {
            network
                .count(&network.reachable(&network.edges))
                .to_string()
        } else {
            "-".to_owned()
        };
        println!(
            "{broadcast}, {output}\t{}\t{}\t{}\t{}\t{alone:.2}\t{together:.2}",
            network.count(network.game().vertices()),
            reachable,
            network.count(strategy.region()),
            network.start().and_not(strategy.region()).is_false(),
        );
    }
}
