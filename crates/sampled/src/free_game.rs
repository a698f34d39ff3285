//! Games on the rules alone, with the dynamics left out.

use std::collections::BTreeSet;

use proviso_games::{GameBuilder, Player, solve};
use proviso_runtime::sampled::{Automaton, Step};

/// Whether a system could keep the rules if it picked its label freely, even after the context.
/// `first` gives the labels and the context of the first round.
pub fn system_could_win(automaton: &Automaton, first: Option<(Vec<usize>, usize)>) -> bool {
    let mut game = with_states(automaton);
    let choose = |game: &mut GameBuilder, state, labels: &[usize], context| {
        let answers = labels
            .iter()
            .flat_map(|&it| automaton.answers(state, it, context));
        steps(game, Player::Even, answers.filter(|it| it.is_some()))
    };
    let labels: Vec<usize> = (0..automaton.labels.len()).collect();
    for state in 0..automaton.state_count() as u32 {
        for context in 0..automaton.context_count() {
            let choice = choose(&mut game, state, &labels, context);
            game.add_edge(state, choice);
        }
    }
    let first = first.map_or(0, |(labels, context)| {
        choose(&mut game, 0, &labels, context)
    });
    solve(&game.build()).winner(first) == Player::Even
}

/// Whether contexts can be picked so that the word is accepted, whatever the labels and answers.
pub(crate) fn environment_can_keep(automaton: &Automaton) -> bool {
    let mut game = with_states(automaton);
    for state in 0..automaton.state_count() as u32 {
        for label in 0..automaton.labels.len() {
            let picking = game.add_vertex(Player::Even, 0);
            game.add_edge(state, picking);
            for context in 0..automaton.context_count() {
                let answering = steps(
                    &mut game,
                    Player::Odd,
                    automaton.answers(state, label, context).iter(),
                );
                game.add_edge(picking, answering);
            }
        }
    }
    solve(&game.build()).winner(0) == Player::Even
}

/// A game whose first vertices are the automaton's states, and Odd's.
fn with_states(automaton: &Automaton) -> GameBuilder {
    let mut game = GameBuilder::new();
    (0..automaton.state_count()).for_each(|_| _ = game.add_vertex(Player::Odd, 0));
    game
}

/// Adds a choice among steps. A missing step is a dead end of Even's.
fn steps<'a>(
    game: &mut GameBuilder,
    owner: Player,
    steps: impl Iterator<Item = &'a Option<Step>>,
) -> u32 {
    let choice = game.add_vertex(owner, 0);
    for step in steps.collect::<BTreeSet<_>>() {
        let vertex = game.add_vertex(Player::Even, step.map_or(0, |it| it.priority));
        game.add_edge(choice, vertex);
        step.inspect(|it| game.add_edge(vertex, it.target));
    }
    choice
}
