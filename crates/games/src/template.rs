//! Permissive strategy templates (Anand, Nayak and Schmuck, 2023).
//!
//! The template follows Zielonka's decomposition of the winning region. Tangle learning says who
//! wins each subgame beforehand, so the decomposition never backtracks.

use crate::arena::{Arena, Place, Pull};
use crate::game::{Game, NONE, Player};
use crate::rules::{EdgeRule, Rules};
use crate::tangles::solve;

/// Conditions on Even's moves that suffice to win from the whole winning region:
///
/// - never take an unsafe edge;
/// - take co-live edges only finitely often;
/// - for each live group, if its sources are visited infinitely often, take its edges infinitely often.
///
/// They never conflict: every winning vertex of Even has a live or a free edge.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Template {
    winners: Vec<Player>,
    rules: Rules,
    group_of: Vec<u32>,
    group_count: u32,
}

impl Template {
    /// Whether Even wins from `vertex`.
    pub fn wins(&self, vertex: u32) -> bool {
        self.winners[vertex as usize] == Player::Even
    }

    /// The successors of an Even vertex in insertion order, each with its rule. All of a losing
    /// vertex's are unsafe. Empty for Odd's vertices.
    pub fn moves(&self, vertex: u32) -> &[(u32, EdgeRule)] {
        self.rules.of(vertex)
    }

    /// The live moves of `vertex` or, if it has none, its free moves. Any choice among them wins.
    pub fn allowed(&self, vertex: u32) -> impl Iterator<Item = u32> {
        let rule = self
            .live_group(vertex)
            .map_or(EdgeRule::Free, |_| EdgeRule::Live);
        self.rules.having(vertex, rule)
    }

    /// The live group that holds the live edges of `vertex`, if it has any.
    pub fn live_group(&self, vertex: u32) -> Option<usize> {
        let group = self.group_of[vertex as usize];
        (group != NONE).then_some(group as usize)
    }

    /// The edges of each live group.
    pub fn live_groups(&self) -> Vec<Vec<(u32, u32)>> {
        let mut groups = vec![Vec::new(); self.group_count as usize];
        for vertex in 0..self.winners.len() as u32 {
            if let Some(group) = self.live_group(vertex) {
                groups[group].extend(self.allowed(vertex).map(|to| (vertex, to)));
            }
        }
        groups
    }

    /// Removes Even's attractor of the taken vertices, with a live group for each layer of choices.
    fn lead_to_taken(&mut self, arena: &mut Arena) {
        arena.attract(Player::Even, |arena, layer, pull| {
            if pull == Pull::Chosen {
                for &vertex in layer {
                    self.rules
                        .set(vertex, EdgeRule::Live, |to| arena.place(to) == Place::Taken);
                    self.group_of[vertex as usize] = self.group_count;
                }
                self.group_count += 1;
            }
        });
        arena.cut();
    }
}

/// Computes Even's winning region and a permissive template for it.
pub fn template(game: &Game) -> Template {
    let mut template = Template {
        winners: solve(game).winners,
        rules: Rules::all_free(game),
        group_of: vec![NONE; game.vertex_count()],
        group_count: 0,
    };
    template.rules.forbid_losing(&template.winners);
    let (winning, losing): (Vec<u32>, Vec<u32>) = game.vertices().partition(|&v| template.wins(v));
    let mut arena = Arena::new(game);
    arena.remove(&losing);
    arena.take(&game.dead_ends(Player::Odd));
    template.lead_to_taken(&mut arena);

    // Even wins every vertex of every piece, within that piece.
    let mut pieces = vec![arena.open_among(&winning)];
    let mut scratch = vec![NONE; game.vertex_count()];
    while let Some(mut piece) = pieces.pop() {
        arena.restore(&piece);
        while !piece.is_empty() {
            let (player, highest) = game.highest(&piece);
            if player == Player::Even {
                arena.take(&highest);
            } else {
                let spoiled = arena.cut_attractor(Player::Odd, &highest);
                let rest = arena.open_among(&piece);
                arena.restore(&spoiled);
                let winners = solve(&game.restricted_to(&rest, &mut scratch)).winners;
                let won = rest
                    .iter()
                    .zip(winners)
                    .filter(|&(_, winner)| winner == Player::Even);
                let refuge: Vec<u32> = won.map(|(&vertex, _)| vertex).collect();
                arena.take(&refuge);
                template.rules.confine_to_taken(&arena);
                pieces.push(refuge);
            }
            template.lead_to_taken(&mut arena);
            piece.retain(|&vertex| arena.is_open(vertex));
        }
    }
    template
}
