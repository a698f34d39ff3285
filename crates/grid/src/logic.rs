//! Questions about the rules alone, with the dynamics left out.

use std::collections::BTreeSet;
use std::sync::Arc;

use proviso_games::{GameBuilder, Player, solve};
use proviso_logic::Formula;
use proviso_model::{Mission, Proposition};
use proviso_runtime::sampled::{Automaton, Step};
use proviso_runtime::{Interrupted, Progress};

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

/// The mission without the promises that only the system could keep, such as the arrival in
/// `open U kitchen`; `None` if it has none. Otherwise a controller could win by staying away.
pub fn without_borrowed_promises(
    mission: &Mission,
    labels: &[Vec<u32>],
    progress: &dyn Progress,
) -> Result<Option<Mission>, Interrupted> {
    let is_ours = |name: &&str| {
        matches!(
            mission.proposition(name),
            Some(Proposition::Region(_) | Proposition::Output(_))
        )
    };
    let names_ours = |number: usize| mission.assume[number].formula.atoms().iter().any(is_ours);
    let mut weaker = None;
    for (number, rule) in mission.assume.iter().enumerate() {
        let normal = rule.formula.negation_normal_form();
        let formula = without_promises(&normal);
        if formula == normal || !names_ours(number) {
            continue;
        }
        // All rules stay in the mission, so that it names the same regions.
        let mut swapped = mission.clone();
        swapped.guarantee = [&mission.assume[..], &mission.guarantee].concat();
        swapped.assume.clear();
        // The environment's own promises may force it to make this one, as `G F open` does.
        let kept = (0..mission.assume.len()).filter(|&it| it == number || !names_ours(it));
        let kept: Vec<usize> = kept.collect();
        let rules = proviso_sampled::translate(&swapped, labels, &kept, progress)?;
        if !rules.is_some_and(|it| environment_can_keep(&it.automaton)) {
            let weaker = weaker.get_or_insert_with(|| mission.clone());
            weaker.assume[number].formula = formula;
            // It is never translated, but the weaker rule may name fewer propositions.
            weaker.guarantee.push(rule.clone());
        }
    }
    Ok(weaker)
}

/// Whether contexts can be picked so that the word is accepted, whatever the labels and answers.
fn environment_can_keep(automaton: &Automaton) -> bool {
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

/// A weaker formula that nothing need ever happen for. `formula` is in negation normal form.
fn without_promises(formula: &Formula) -> Formula {
    use Formula::*;
    let parts: Vec<Formula> = formula.operands().map(without_promises).collect();
    let part = |index: usize| Arc::new(parts[index].clone());
    match formula {
        Constant(_) | Atom(_) | Not(_) | Implies(..) | Iff(..) => formula.clone(),
        And(_) => Formula::and(parts),
        Or(_) => Formula::or(parts),
        Next(_) => Next(part(0)),
        Finally(_) => Constant(true),
        Globally(_) => Globally(part(0)),
        Until(..) | WeakUntil(..) => WeakUntil(part(0), part(1)),
        Release(..) | StrongRelease(..) => Release(part(0), part(1)),
    }
}
