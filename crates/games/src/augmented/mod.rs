//! Parity games augmented with persistent live groups.
//!
//! Even wins a play that satisfies the parity condition or breaks a group, that is, ends up inside
//! S∖T for ever while taking C's edges wherever the whole game has any. This is Zielonka's
//! algorithm with Even's attractor extended by the sets in which she can hold a group. Odd's
//! attractor stays plain: the objective ignores every finite prefix.

mod group;
mod reach;

use crate::Cancelled;
use crate::arena::Arena;
use crate::game::{Game, NONE, Player};
use crate::rules::{EdgeRule, Rules};
use reach::Reach;

/// An edge of a persistent live group.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GroupEdge {
    /// An Even vertex.
    pub from: u32,
    /// One of its successors.
    pub to: u32,
    /// Lower is preferred. It never changes who wins.
    pub cost: f32,
}

/// The assumption G(G(S ∧ cont(C)) → F T): a play that stays in S, and takes an edge of C at every
/// vertex that has one, reaches T. With T empty, no play can do so for ever.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PersistentLiveGroup {
    /// S: vertices of both players.
    pub sources: Vec<u32>,
    /// C. A vertex of S with no edge here may move freely.
    pub edges: Vec<GroupEdge>,
    /// T.
    pub targets: Vec<u32>,
    /// A group is used only where no group of a lower tier helps. It never changes who wins.
    pub tier: u8,
}

/// The solution of an augmented game.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AugmentedTemplate {
    winners: Vec<Player>,
    rules: Rules,
    held_to: Vec<u32>,
}

impl AugmentedTemplate {
    /// Whether Even wins from `vertex`. The region is exact.
    pub fn wins(&self, vertex: u32) -> bool {
        self.winners[vertex as usize] == Player::Even
    }

    /// The allowed moves of `vertex`, in insertion order: at least one for a winning vertex of
    /// Even, otherwise none. Every way of choosing among them, fixed or varying, wins.
    pub fn allowed(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.rules.having(vertex, EdgeRule::Live)
    }

    /// The successors of an Even vertex in insertion order, each with its rule; the allowed ones
    /// are `Live`. A play that never takes an unsafe move, and from some point on only allowed
    /// ones, wins. Empty for Odd's vertices.
    pub fn moves(&self, vertex: u32) -> &[(u32, EdgeRule)] {
        self.rules.of(vertex)
    }

    /// The index of the group whose assumption makes plays progress from the winning `vertex`.
    pub fn held_to(&self, vertex: u32) -> Option<usize> {
        let group = self.held_to[vertex as usize];
        (group != NONE && self.wins(vertex)).then_some(group as usize)
    }
}

/// One call of Zielonka's algorithm.
struct Call {
    undecided: Vec<u32>,
    decided: Vec<u32>,
    /// The player of the highest priority and their attractor of it, while the rest is solved.
    set_aside: Option<(Player, Vec<u32>)>,
    /// Whether it is known that no group can be held for ever within `undecided`.
    exhausted: bool,
}

impl Call {
    fn on(undecided: Vec<u32>, exhausted: bool) -> Self {
        Self {
            undecided,
            decided: Vec::new(),
            set_aside: None,
            exhausted,
        }
    }
}

/// Solves the game in which Even must satisfy parity on the plays that satisfy all `groups`.
///
/// To reach a set, Even uses the plain attractor first. Then she uses a group of the lowest tier
/// that adds vertices, the one with the lowest mean cost over the edges it newly fixes (the first,
/// in a tie), and starts again. `cancelled` is asked between those steps.
///
/// # Panics
/// If a group names a vertex that the game lacks, or an edge that is not one of Even's.
pub fn solve_augmented(
    game: &Game,
    groups: &[PersistentLiveGroup],
    cancelled: &dyn Fn() -> bool,
) -> Result<AugmentedTemplate, Cancelled> {
    let mut winners = vec![Player::Even; game.vertex_count()];
    let award = |player, vertices: &[u32], winners: &mut [Player]| {
        vertices
            .iter()
            .for_each(|&vertex| winners[vertex as usize] = player);
    };
    let mut reach = Reach::new(game, groups, cancelled)?;
    let mut arena = Arena::new(game);
    award(
        Player::Odd,
        &arena.cut_attractor(Player::Odd, &game.dead_ends(Player::Even)),
        &mut winners,
    );
    arena.take(&game.dead_ends(Player::Odd));
    reach.attract_plainly(&mut arena);
    arena.cut();

    let mut calls = vec![Call::on(
        game.vertices().filter(|&v| arena.is_open(v)).collect(),
        false,
    )];
    while let Some(call) = calls.last_mut() {
        if cancelled() {
            return Err(Cancelled);
        }
        let mut finished = false;
        if let Some((player, attractor)) = call.set_aside.take() {
            arena.restore(&attractor);
            award(player, &attractor, &mut winners);
            let lost = |&vertex: &u32| winners[vertex as usize] != player;
            let lost: Vec<u32> = call.undecided.iter().copied().filter(lost).collect();
            let lost = match player {
                Player::Even => arena.cut_attractor(Player::Odd, &lost),
                Player::Odd => {
                    arena.take(&lost);
                    reach.rules.confine_to_taken(&arena);
                    reach.cut_attractor(&mut arena, std::mem::replace(&mut call.exhausted, true))?
                }
            };
            award(player.opponent(), &lost, &mut winners);
            finished = lost.is_empty();
            call.undecided.retain(|&vertex| arena.is_open(vertex));
            call.decided.extend(lost);
        }
        if finished || call.undecided.is_empty() {
            arena.restore(&call.decided);
            calls.pop();
            continue;
        }
        let (player, highest) = game.highest(&call.undecided);
        let attractor = match player {
            Player::Even => {
                reach.take_goals(&mut arena, &highest);
                reach.cut_attractor(&mut arena, call.exhausted)?
            }
            Player::Odd => arena.cut_attractor(Player::Odd, &highest),
        };
        call.set_aside = Some((player, attractor));
        let rest = Call::on(
            arena.open_among(&call.undecided),
            call.exhausted || player == Player::Even,
        );
        calls.push(rest);
    }
    let Reach {
        mut rules, held_to, ..
    } = reach;
    rules.forbid_losing(&winners);
    Ok(AugmentedTemplate {
        winners,
        rules,
        held_to,
    })
}
