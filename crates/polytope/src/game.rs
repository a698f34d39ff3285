//! The 2½-player product game and its adversarial analysis (sections 14 to 17).
//!
//! On arrival the environment picks the context, and the label where it is in doubt; the controller
//! picks the outputs. On departure player 1 picks an aim, and player 2 the support of the next
//! cell: any of the aim's successors, but with a chance for one of its likely cells, if it has any.
//! What is already decided is replaced by a win or a loss (16.3).

use proviso_games::{Environment, FairSolution, GameBuilder, Player, solve_fair};
use proviso_runtime::polytope::{Plan, Steerer};
use proviso_runtime::sampled::Step;
use rustc_hash::FxHashMap;

use crate::aims::{AimId, Side};
use crate::geometry::add_work;
use crate::partition::{NodeId, Summary};
use crate::product::{Choices, Product};

/// A cell or node, and an automaton state.
type Pair = (NodeId, usize);
/// The aims that a departure takes in turn.
type Menus = FxHashMap<Pair, Vec<AimId>>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    Won,
    Lost,
    /// Somewhere in a node.
    Arrival(Pair),
    /// The label and the index of the environment's choice are known.
    Answer(Pair, u32, usize),
    Step(NodeId, Step),
    Departure(Pair),
    Action(AimId, usize),
    /// Chance has led to the aim's likely cells.
    Likely(AimId, usize),
}

/// What all the games of one analysis share.
struct Arena<'p, 'a> {
    product: &'p Product<'a>,
    /// By automaton state: the arrivals that are won, and those that may still be.
    won: Vec<Summary>,
    open: Vec<Summary>,
    /// By aim: its successors and its likely nodes.
    outcomes: FxHashMap<AimId, [Option<Vec<NodeId>>; 2]>,
}

struct Solved {
    vertices: Vec<Vertex>,
    numbers: FxHashMap<Vertex, u32>,
    solution: FairSolution,
}

/// Decides which arrivals the known actions win, and gives them plans.
///
/// A departure takes its `preferred` action where those win together, and otherwise takes in turn
/// all the actions that keep it winning. Where even that fails, the solver's own strategy is used.
pub fn analyse(product: &mut Product, preferred: Option<&Choices>) {
    let mut steerer = Steerer::new(&product.aims.system, 0);
    let (solved, menus) = loop {
        let (solved, menus) = Arena::new(product).strategy(preferred);
        let mut unreachable = Vec::new();
        for vertex in &solved.vertices {
            let Vertex::Departure(pair @ (cell, _)) = *vertex else {
                continue;
            };
            let (aims, polytope) = (&product.aims, product.partition.polytope(cell));
            let menu = menus.get(&pair).into_iter().flatten();
            let failing = menu.filter(|&&aim| !aims.is_reached_from(aim, polytope, &mut steerer));
            unreachable.extend(failing.map(|&aim| (pair, aim)));
        }
        if unreachable.is_empty() {
            break (solved, menus);
        }
        (unreachable.into_iter())
            .for_each(|((cell, it), aim)| product.remove_action(cell, it, aim));
    };
    let mut has_news = false;
    for &vertex in solved.vertices.iter().filter(|&&it| solved.wins(it)) {
        let mut plan = Plan::default();
        let (plans, cell) = match vertex {
            Vertex::Departure(pair @ (cell, state)) => {
                plan.aims.clone_from(&menus[&pair]);
                (&mut product.departures[state], cell)
            }
            Vertex::Arrival(pair @ (cell, state)) if product.partition.children(cell).is_none() => {
                plan.steps = solved.steps(product, pair);
                product.decide(cell, state, true);
                (&mut product.arrivals[state], cell)
            }
            _ => continue,
        };
        plans.set(&product.partition, cell, Some(product.plans.len()));
        product.plans.push(plan);
        has_news = true;
    }
    if has_news {
        product.end_stage("adversarial analysis");
    }
}

impl<'p, 'a> Arena<'p, 'a> {
    fn new(product: &'p Product<'a>) -> Self {
        let each_state = |holds: &dyn Fn(NodeId, usize) -> bool| {
            let summary = |state| product.partition.summary(|cell| holds(cell, state));
            (0..product.state_count()).map(summary).collect()
        };
        Self {
            product,
            won: each_state(&|cell, state| product.answer(cell, state) == Some(true)),
            open: each_state(&|cell, state| product.is_open(cell, state, Side::Yes)),
            outcomes: FxHashMap::default(),
        }
    }

    /// A solved game that is won wherever the whole game is, and the menu of each winning departure.
    fn strategy(&mut self, preferred: Option<&Choices>) -> (Solved, Menus) {
        let product = self.product;
        let whole = self.solve(None);
        let winners = whole.vertices.iter().filter_map(|&vertex| match vertex {
            Vertex::Departure(pair) if whole.wins(vertex) => Some(pair),
            _ => None,
        });
        let all_safe = |(cell, state): Pair| -> Vec<AimId> {
            let actions = product.actions(cell, state);
            (actions.filter(|&aim| whole.wins(Vertex::Action(aim, state)))).collect()
        };
        let first_menu = |pair @ (cell, state): Pair| {
            let choice = preferred.and_then(|it| it[state].get(&product.partition, cell));
            let safe = all_safe(pair);
            match choice.filter(|aim| safe.contains(aim)) {
                Some(aim) => (pair, vec![aim]),
                None => (pair, safe),
            }
        };
        let mut menus: Menus = winners.clone().map(first_menu).collect();
        for _attempt in 0..2 {
            let solved = self.solve(Some(&menus));
            let loses = |&pair: &Pair| !solved.wins(Vertex::Departure(pair));
            let losers: Vec<Pair> = winners.clone().filter(loses).collect();
            if losers.is_empty() {
                return (solved, menus);
            }
            menus.extend(losers.into_iter().map(|pair| (pair, all_safe(pair))));
        }
        let own_menu = |pair| match whole.choice(Vertex::Departure(pair)) {
            Some(Vertex::Action(aim, _)) => (pair, vec![aim]),
            _ => unreachable!("a winning departure has an action"),
        };
        menus = winners.map(own_menu).collect();
        (whole, menus)
    }

    /// Solves the game. With `menus`, player 1 has no choice but takes them in turn.
    fn solve(&mut self, menus: Option<&Menus>) -> Solved {
        let product = self.product;
        let mut vertices: Vec<Vertex> = (product.pairs().map(|pair| self.arrival(pair)))
            .filter(|vertex| matches!(vertex, Vertex::Arrival(_)))
            .collect();
        let mut numbers: FxHashMap<_, _> = vertices.iter().copied().zip(0..).collect();
        let mut game = GameBuilder::new();
        let (mut edges, mut targets) = (Vec::new(), Vec::new());
        while let Some(&vertex) = vertices.get(game.vertex_count()) {
            let owner = self.moves(vertex, menus, &mut targets);
            let priority = match vertex {
                Vertex::Step(_, step) => step.priority,
                _ => 0,
            };
            let from = game.add_vertex(owner, priority);
            for target in targets.drain(..) {
                let to = *numbers.entry(target).or_insert_with(|| {
                    vertices.push(target);
                    vertices.len() as u32 - 1
                });
                edges.push((from, to));
            }
        }
        add_work(100 * edges.len());
        edges.sort_unstable();
        edges.dedup();
        (edges.into_iter()).for_each(|(from, to)| game.add_edge(from, to));
        let is_live = |from: u32, to: u32| {
            matches!(vertices[from as usize], Vertex::Departure(_))
                || matches!(vertices[to as usize], Vertex::Likely(..))
        };
        Solved {
            solution: solve_fair(&game.build(), is_live, Environment::Adversarial),
            vertices,
            numbers,
        }
    }

    fn arrival(&self, pair @ (node, state): Pair) -> Vertex {
        let partition = &self.product.partition;
        if self.won[state].all(partition, node) {
            Vertex::Won
        } else if self.open[state].all(partition, node) {
            Vertex::Arrival(pair)
        } else {
            Vertex::Lost
        }
    }

    /// Adds the vertex's successors to `targets`, and gives its owner.
    fn moves(
        &mut self,
        vertex: Vertex,
        menus: Option<&Menus>,
        targets: &mut Vec<Vertex>,
    ) -> Player {
        let (product, partition) = (self.product, &self.product.partition);
        match vertex {
            Vertex::Won => targets.push(Vertex::Won),
            Vertex::Lost => return Player::Even,
            Vertex::Arrival(pair @ (node, state)) => match partition.children(node) {
                Some(children) => targets.extend(children.map(|it| self.arrival((it, state)))),
                None => targets.extend(answers(product, pair)),
            },
            Vertex::Answer((cell, state), label, choice) => {
                let steps = &product.objective.choices(state, label)[choice];
                targets.extend(steps.iter().map(|&step| Vertex::Step(cell, step)));
                return Player::Even;
            }
            Vertex::Step(cell, step) => {
                let state = step.target as usize;
                let has_plan = product.departures[state].get(partition, cell).is_some();
                targets.push(match has_plan || product.finishes(step) {
                    true => Vertex::Won,
                    false => Vertex::Departure((cell, state)),
                });
            }
            Vertex::Departure(pair @ (cell, state)) => {
                let action = |aim| Vertex::Action(aim, state);
                match menus.map(|menus| menus.get(&pair)) {
                    Some(Some(menu)) => targets.extend(menu.iter().copied().map(action)),
                    Some(None) => return Player::Even,
                    None => {
                        targets.extend(product.actions(cell, state).map(action));
                        return Player::Even;
                    }
                }
            }
            Vertex::Action(aim, state) | Vertex::Likely(aim, state) => {
                self.outcomes.entry(aim).or_insert_with(|| {
                    let aims = &product.aims;
                    [aims.successors(partition, aim), aims.likely(partition, aim)]
                });
                let [successors, likely] = &self.outcomes[&aim];
                let is_action = matches!(vertex, Vertex::Action(..));
                targets
                    .extend((is_action && likely.is_some()).then_some(Vertex::Likely(aim, state)));
                match if is_action { successors } else { likely } {
                    Some(nodes) if !nodes.is_empty() => {
                        targets.extend(nodes.iter().map(|&node| self.arrival((node, state))));
                    }
                    _ => targets.push(Vertex::Lost),
                }
            }
        }
        Player::Odd
    }
}

/// The vertices that the environment can move to on arrival in a cell.
fn answers<'p>(product: &'p Product, pair: Pair) -> impl Iterator<Item = Vertex> + 'p {
    product.labels_of(pair.0).iter().flat_map(move |&label| {
        let choices = 0..product.objective.choices(pair.1, label).len();
        choices.map(move |choice| Vertex::Answer(pair, label, choice))
    })
}

impl Solved {
    fn wins(&self, vertex: Vertex) -> bool {
        (self.numbers.get(&vertex)).is_some_and(|&number| self.solution.wins(number))
    }

    fn choice(&self, vertex: Vertex) -> Option<Vertex> {
        let choice = self.solution.strategy(*self.numbers.get(&vertex)?)?;
        Some(self.vertices[choice as usize])
    }

    /// The steps that the strategy picks on arrival. Each may stand in for another, because the
    /// environment could have brought it about. Without outputs there is nothing to pick.
    fn steps(&self, product: &Product, pair: Pair) -> Vec<Step> {
        let picked = answers(product, pair).filter_map(|answer| match self.choice(answer)? {
            Vertex::Step(_, step) if product.objective.automaton.answer_count() > 1 => Some(step),
            _ => None,
        });
        let mut steps: Vec<Step> = picked.collect();
        steps.sort_unstable();
        steps.dedup();
        steps
    }
}
