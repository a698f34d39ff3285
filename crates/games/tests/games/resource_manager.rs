#[path = "../../benches/resource_manager/model.rs"]
mod model;

use model::Variable::*;
use model::{CLAIMS_BROADCAST, CLAIMS_OUTPUT, Network};
use proviso_games::symbolic::{Settings, SymbolicGame, winning_region, winning_strategy};

/// The edges on which the generator gets a place in the broadcast queue while the output queue is full.
fn broadcasts_while_output_is_full(
    network: &Network,
    game: &SymbolicGame,
) -> biodivine_lib_bdd::Bdd {
    let asking = network.with(&[(Turn, 0), (Generator, CLAIMS_BROADCAST), (OutputFree, 0)]);
    asking
        .and(&game.as_targets(&network.with(&[(Generator, CLAIMS_BROADCAST + 1)])))
        .and(&network.edges)
}

#[test]
fn the_manager_refuses_the_last_broadcast_place_while_the_output_queue_is_full() {
    for (broadcast, output) in [(1, 1), (2, 1), (1, 2)] {
        let network = Network::new(broadcast, output);
        let game = network.game();
        let strategy = winning_strategy(&game, &network.objective(), Settings::default()).unwrap();
        assert!(network.start().and_not(strategy.region()).is_false());

        // Every winning manager must refuse, unless a thread is about to free a place.
        let reachable = network.reachable(&network.edges);
        let idle = network.with(&[(Sender, 0), (Delay, 0)]);
        let last_place = broadcasts_while_output_is_full(&network, &game)
            .and(&network.with(&[(BroadcastFree, 1)]));
        let fatal = last_place.and(&idle).and(&reachable);
        assert!(!fatal.and(strategy.region()).is_false());
        assert!(fatal.and(&game.as_targets(strategy.region())).is_false());
        assert!(
            (0..strategy.memory_count())
                .all(|memory| strategy.moves(memory).and(&fatal).is_false())
        );

        // The same holds with the queues swapped.
        let filled = network.with(&[
            (Generator, CLAIMS_OUTPUT + 1),
            (OutputFree, 0),
            (BroadcastFree, 0),
        ]);
        let filled = filled.and(&idle).and(&reachable);
        assert!(network.count(&filled) > 0);
        assert_eq!(network.count(&filled.and(strategy.region())), 0);
    }
}

#[test]
fn a_manager_that_never_broadcasts_while_the_output_queue_is_full_wins() {
    let mut network = Network::new(2, 2);
    network.edges = network
        .edges
        .and_not(&broadcasts_while_output_is_full(&network, &network.game()));
    let region =
        winning_region(&network.game(), &network.objective(), Settings::default()).unwrap();
    assert!(network.start().and_not(&region).is_false());
}
