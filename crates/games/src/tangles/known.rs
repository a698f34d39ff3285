//! The tangles learnt so far, indexed by their escapes.

use crate::game::{NONE, Player};
use crate::lists::Lists;

#[derive(Default)]
pub(super) struct Tangles {
    pub players: Vec<Player>,
    /// Each member with its move, or `NONE` for the opponent's vertices.
    pub members: Lists<(u32, u32)>,
    /// The escapes that are unsolved, and those still free in this pass.
    pub unsolved_escapes: Vec<u32>,
    pub free_escapes: Vec<u32>,
    /// For each vertex, the head of its linked list in `links` of the tangles that escape to it.
    pub first_link: Vec<u32>,
    /// A tangle and the next link.
    pub links: Vec<(u32, u32)>,
}

impl Tangles {
    pub fn new(vertex_count: usize) -> Self {
        Self {
            first_link: vec![NONE; vertex_count],
            ..Self::default()
        }
    }

    /// The tangle is first counted in the next pass. In this one its escapes are already taken.
    pub fn add(
        &mut self,
        player: Player,
        members: impl Iterator<Item = (u32, u32)>,
        escapes: &mut Vec<u32>,
    ) {
        escapes.sort_unstable();
        escapes.dedup();
        let tangle = self.players.len() as u32;
        self.players.push(player);
        self.members.push(members);
        self.unsolved_escapes.push(escapes.len() as u32);
        for &escape in escapes.iter() {
            let first = &mut self.first_link[escape as usize];
            self.links.push((tangle, *first));
            *first = self.links.len() as u32 - 1;
        }
    }
}
