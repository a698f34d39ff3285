//! Tangle learning (van Dijk, "Attracting tangles to solve parity games", CAV 2018).
//!
//! A tangle is a strongly connected set in which one player wins every cycle, so the opponent must
//! leave it by one of its escapes. Each pass splits the unsolved game into attractors of the
//! highest priorities, treating known tangles like single vertices, and finds new tangles in the
//! parts from which the opponent cannot move down. A tangle with no escape is won outright.

mod known;

use std::cmp::Reverse;

use proviso_basics::ComponentSearch;

use crate::game::{Game, NONE, Player, Solution};
use crate::lists::Lists;
use known::Tangles;

/// Where a vertex stands in the current pass.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Free,
    /// In the region under construction, because of its priority.
    Head,
    /// In the region under construction, by attraction.
    Attracted,
    /// In an earlier region, or in the part of this one from which the opponent can move down.
    Passed,
    /// Decided in this pass or an earlier one.
    Won,
}

impl Mark {
    fn in_region(self) -> bool {
        matches!(self, Self::Head | Self::Attracted)
    }
}

struct Solver<'g> {
    game: &'g Game,
    marks: Vec<Mark>,
    /// The unsolved vertices, highest priority first.
    unsolved: Vec<u32>,
    /// Each vertex's edges to unsolved vertices, and to those still free in this pass.
    unsolved_moves: Vec<u32>,
    free_moves: Vec<u32>,
    region: Vec<u32>,
    /// What each player won in this pass.
    won: [Vec<u32>; 2],
    tangles: Tangles,
    search: ComponentSearch,
    /// The component of each vertex of the region, or how far a head has looked for a move.
    scratch: Vec<u32>,
    solution: Solution,
}

/// Solves a parity game: each vertex's winner, and for both players a positional strategy that
/// wins every play from the vertices they win.
pub fn solve(game: &Game) -> Solution {
    let mut solver = Solver::new(game);
    solver.learn_self_loops();
    solver.settle();
    while !solver.unsolved.is_empty() {
        solver.pass();
        solver.settle();
    }
    let mut solution = solver.solution;
    for vertex in game
        .vertices()
        .filter(|&v| solution.winners[v as usize] != game.owner(v))
    {
        solution.strategy[vertex as usize] = NONE;
    }
    solution
}

impl<'g> Solver<'g> {
    fn new(game: &'g Game) -> Self {
        let count = game.vertex_count();
        Self {
            game,
            marks: vec![Mark::Free; count],
            unsolved: by_falling_priority(game),
            unsolved_moves: game
                .vertices()
                .map(|v| game.successors(v).len() as u32)
                .collect(),
            free_moves: vec![0; count],
            region: Vec::with_capacity(count),
            won: [game.dead_ends(Player::Odd), game.dead_ends(Player::Even)],
            tangles: Tangles::new(count),
            search: ComponentSearch::new(count),
            scratch: vec![0; count],
            solution: Solution {
                winners: vec![Player::Even; count],
                strategy: vec![NONE; count],
            },
        }
    }

    /// A self-loop is a tangle. A chain of them would otherwise take a pass each.
    fn learn_self_loops(&mut self) {
        let game = self.game;
        let mut escapes = Vec::new();
        for vertex in game.vertices().filter(|v| game.successors(*v).contains(v)) {
            let player = Player::favoured_by(game.priority(vertex));
            escapes.clear();
            if game.owner(vertex) != player {
                escapes.extend(game.successors(vertex).iter().filter(|&&to| to != vertex));
            }
            if escapes.is_empty() {
                self.solution.strategy[vertex as usize] = vertex;
                self.won[player as usize].push(vertex);
            } else {
                self.tangles
                    .add(player, std::iter::once((vertex, NONE)), &mut escapes);
            }
        }
    }

    /// Forgets the last pass's regions, and removes what it won together with its attractors.
    fn settle(&mut self) {
        if self.won[0].len() + self.won[1].len() == self.unsolved.len() {
            self.won[1]
                .iter()
                .for_each(|&v| self.solution.winners[v as usize] = Player::Odd);
            return self.unsolved.clear();
        }
        for &vertex in &self.unsolved {
            self.marks[vertex as usize] = Mark::Free;
            self.free_moves[vertex as usize] = self.unsolved_moves[vertex as usize];
        }
        self.tangles
            .free_escapes
            .clone_from(&self.tangles.unsolved_escapes);
        if self.won.iter().all(Vec::is_empty) {
            return;
        }
        for player in [Player::Even, Player::Odd] {
            self.region.clear();
            self.region.append(&mut self.won[player as usize]);
            self.region
                .iter()
                .for_each(|&v| self.marks[v as usize] = Mark::Head);
            self.attract(player);
            for &vertex in &self.region {
                self.marks[vertex as usize] = Mark::Won;
                self.solution.winners[vertex as usize] = player;
            }
        }
        self.unsolved
            .retain(|&v| self.marks[v as usize] == Mark::Free);
        for &vertex in &self.unsolved {
            self.unsolved_moves[vertex as usize] = self.free_moves[vertex as usize];
        }
        self.tangles
            .unsolved_escapes
            .clone_from(&self.tangles.free_escapes);
    }

    /// Learns at least one tangle or wins at least one vertex, since the last region is closed.
    fn pass(&mut self) {
        let mut next = 0;
        let mut is_first = true;
        while let Some(player) = self.start_region(&mut next) {
            let heads = self.region.len();
            self.attract(player);
            if self.keep_closed_part(player, heads) {
                if is_first {
                    // Nothing lies above the first region, so the opponent is trapped.
                    self.region
                        .retain(|&v| self.marks[v as usize] != Mark::Passed);
                    self.region
                        .iter()
                        .for_each(|&v| self.marks[v as usize] = Mark::Won);
                    self.won[player as usize].extend(&self.region);
                } else {
                    self.learn(player, heads);
                }
            }
            for &vertex in &self.region {
                if self.marks[vertex as usize] != Mark::Won {
                    self.marks[vertex as usize] = Mark::Passed;
                }
            }
            is_first = false;
        }
    }

    /// Starts a region with the highest free priorities that favour one player.
    fn start_region(&mut self, next: &mut usize) -> Option<Player> {
        self.region.clear();
        let mut player = None;
        while let Some(&vertex) = self.unsolved.get(*next) {
            if self.marks[vertex as usize] == Mark::Free {
                let favoured = Player::favoured_by(self.game.priority(vertex));
                if *player.get_or_insert(favoured) != favoured {
                    break;
                }
                self.marks[vertex as usize] = Mark::Head;
                self.region.push(vertex);
            }
            *next += 1;
        }
        player
    }

    /// Extends the region with the free vertices and tangles that `player` can force into it.
    fn attract(&mut self, player: Player) {
        let Self {
            game,
            marks,
            region,
            tangles,
            free_moves,
            solution,
            ..
        } = self;
        let mut next = 0;
        while let Some(&target) = region.get(next) {
            next += 1;
            for &vertex in game.predecessors(target) {
                let index = vertex as usize;
                if marks[index] != Mark::Free {
                    continue;
                }
                free_moves[index] -= 1;
                if game.owner(vertex) == player || free_moves[index] == 0 {
                    marks[index] = Mark::Attracted;
                    solution.strategy[index] = target;
                    region.push(vertex);
                }
            }
            let mut link = tangles.first_link[target as usize];
            while link != NONE {
                let tangle;
                (tangle, link) = tangles.links[link as usize];
                tangles.free_escapes[tangle as usize] -= 1;
                if tangles.free_escapes[tangle as usize] > 0
                    || tangles.players[tangle as usize] != player
                {
                    continue;
                }
                let members = &tangles.members[tangle];
                if members
                    .iter()
                    .any(|&(v, _)| matches!(marks[v as usize], Mark::Passed | Mark::Won))
                {
                    continue;
                }
                for &(vertex, to) in members {
                    if marks[vertex as usize] == Mark::Free {
                        marks[vertex as usize] = Mark::Attracted;
                        solution.strategy[vertex as usize] = to;
                        region.push(vertex);
                    }
                }
            }
        }
    }

    /// Gives the heads their moves, and marks as passed the vertices of the region from which a
    /// play may reach a lower region. False if nothing is left.
    fn keep_closed_part(&mut self, player: Player, heads: usize) -> bool {
        let game = self.game;
        let mut leaking = Vec::new();
        for position in 0..heads {
            let head = self.region[position];
            self.scratch[head as usize] = 0;
            let stays = if game.owner(head) == player {
                self.choose_move(head)
            } else {
                game.successors(head)
                    .iter()
                    .all(|&to| self.marks[to as usize] != Mark::Free)
            };
            if !stays {
                leaking.push(head);
            }
        }
        let mut closed_heads = heads - leaking.len();
        leaking
            .iter()
            .for_each(|&v| self.marks[v as usize] = Mark::Passed);
        while closed_heads > 0
            && let Some(target) = leaking.pop()
        {
            for &vertex in game.predecessors(target) {
                let mark = self.marks[vertex as usize];
                let stays = !mark.in_region()
                    || game.owner(vertex) == player
                        && (self.solution.strategy[vertex as usize] != target
                            || mark == Mark::Head && self.choose_move(vertex));
                if !stays {
                    closed_heads -= usize::from(mark == Mark::Head);
                    self.marks[vertex as usize] = Mark::Passed;
                    leaking.push(vertex);
                }
            }
        }
        closed_heads > 0
    }

    /// Points `head` at its next successor in the region, if it has one.
    fn choose_move(&mut self, head: u32) -> bool {
        let cursor = &mut self.scratch[head as usize];
        let rest = &self.game.successors(head)[*cursor as usize..];
        let found = rest
            .iter()
            .position(|&to| self.marks[to as usize].in_region());
        if let Some(offset) = found {
            *cursor += offset as u32;
            self.solution.strategy[head as usize] = rest[offset];
        }
        found.is_some()
    }

    /// Under the player's strategy, a component of the closed region that leads only to won
    /// vertices is won, and any other that leads nowhere else in the region is a new tangle.
    fn learn(&mut self, player: Player, heads: usize) {
        let Self {
            game,
            marks,
            tangles,
            scratch: component_of,
            solution,
            ..
        } = self;
        let moves = |vertex: u32| {
            if game.owner(vertex) == player {
                std::slice::from_ref(&solution.strategy[vertex as usize])
            } else {
                game.successors(vertex)
            }
        };
        let roots = self.region[..heads].iter().copied();
        let mut components = crate::lists::Lists::default();
        let inside = |v: u32| marks[v as usize].in_region();
        (self.search).components(roots, moves, inside, |it| {
            components.push(it.iter().copied())
        });
        let mut escapes = Vec::new();
        for component in 0..components.len() as u32 {
            let members = &components[component];
            members
                .iter()
                .for_each(|&v| component_of[v as usize] = component);
            escapes.clear();
            let is_bottom =
                members
                    .iter()
                    .flat_map(|&v| moves(v))
                    .all(|&to| match marks[to as usize] {
                        Mark::Head | Mark::Attracted => component_of[to as usize] == component,
                        Mark::Won => true,
                        Mark::Passed | Mark::Free => {
                            escapes.push(to);
                            true
                        }
                    });
            if !is_bottom {
                continue;
            }
            if escapes.is_empty() {
                members.iter().for_each(|&v| marks[v as usize] = Mark::Won);
                self.won[player as usize].extend(members);
            } else if members.len() > 1 || moves(members[0]).contains(&members[0]) {
                let own = |v: u32| {
                    if game.owner(v) == player {
                        moves(v)[0]
                    } else {
                        NONE
                    }
                };
                tangles.add(player, members.iter().map(|&v| (v, own(v))), &mut escapes);
            }
        }
    }
}

fn by_falling_priority(game: &Game) -> Vec<u32> {
    let highest = game.vertices().map(|v| game.priority(v)).max().unwrap_or(0);
    if highest as usize > game.vertex_count() {
        let mut vertices: Vec<u32> = game.vertices().collect();
        vertices.sort_by_key(|&v| Reverse(game.priority(v)));
        return vertices;
    }
    let ranked = game.vertices().map(|v| (highest - game.priority(v), v));
    Lists::grouped(highest as usize + 1, ranked).into_items()
}
