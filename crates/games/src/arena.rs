//! A subgame that shrinks and grows in place, and attractors within it.

use crate::game::{Game, Player};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    /// Not in the subgame.
    Outside,
    /// In the subgame, and not in the attractor under construction.
    Open,
    /// In the attractor under construction.
    Taken,
}

/// Why vertices join an attractor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pull {
    /// Every move within the subgame leads into it.
    Forced,
    /// The attracting player must choose a move into it.
    Chosen,
}

pub(crate) struct Arena<'g> {
    pub game: &'g Game,
    places: Vec<Place>,
    taken: Vec<u32>,
    /// How many of `taken` have had their predecessors looked at.
    expanded: usize,
    /// For the vertices in `touched`: one more than their edges to vertices not yet expanded.
    pending: Vec<u32>,
    touched: Vec<u32>,
}

impl<'g> Arena<'g> {
    /// The whole game.
    pub fn new(game: &'g Game) -> Self {
        Self {
            game,
            places: vec![Place::Open; game.vertex_count()],
            taken: Vec::new(),
            expanded: 0,
            pending: vec![0; game.vertex_count()],
            touched: Vec::new(),
        }
    }

    #[inline]
    pub fn place(&self, vertex: u32) -> Place {
        self.places[vertex as usize]
    }

    #[inline]
    pub fn is_open(&self, vertex: u32) -> bool {
        self.place(vertex) == Place::Open
    }

    pub fn open_among(&self, vertices: &[u32]) -> Vec<u32> {
        vertices
            .iter()
            .copied()
            .filter(|&v| self.is_open(v))
            .collect()
    }

    /// The attractor so far, in the order it grew.
    pub fn taken(&self) -> &[u32] {
        &self.taken
    }

    pub fn restore(&mut self, vertices: &[u32]) {
        self.put(vertices, Place::Open);
    }

    pub fn remove(&mut self, vertices: &[u32]) {
        self.put(vertices, Place::Outside);
    }

    /// Adds open vertices to the attractor.
    pub fn take(&mut self, vertices: &[u32]) {
        self.put(vertices, Place::Taken);
        self.taken.extend_from_slice(vertices);
    }

    /// Grows the attractor to all that `player` can force into it. `joining` sees each batch just
    /// before it is taken. Forced vertices go first, which leaves the chooser the most moves.
    pub fn attract(&mut self, player: Player, mut joining: impl FnMut(&Self, &[u32], Pull)) {
        let game = self.game;
        let mut choosers = Vec::new();
        loop {
            while let Some(&target) = self.taken.get(self.expanded) {
                self.expanded += 1;
                for &vertex in game.predecessors(target) {
                    if !self.is_open(vertex) {
                        continue;
                    }
                    if self.pending[vertex as usize] == 0 {
                        let inside = |&&to: &&u32| self.place(to) != Place::Outside;
                        let moves = game.successors(vertex).iter().filter(inside).count();
                        self.pending[vertex as usize] = moves as u32 + 1;
                        self.touched.push(vertex);
                        if game.owner(vertex) == player {
                            choosers.push(vertex);
                        }
                    }
                    self.pending[vertex as usize] -= 1;
                    if self.pending[vertex as usize] == 1 {
                        joining(self, &[vertex], Pull::Forced);
                        self.take(&[vertex]);
                    }
                }
            }
            choosers.retain(|&vertex| self.is_open(vertex));
            if choosers.is_empty() {
                return;
            }
            joining(self, &choosers, Pull::Chosen);
            self.take(&choosers);
            choosers.clear();
        }
    }

    /// Removes the attractor from the subgame and returns it.
    pub fn cut(&mut self) -> Vec<u32> {
        for vertex in self.touched.drain(..) {
            self.pending[vertex as usize] = 0;
        }
        self.expanded = 0;
        let attractor = std::mem::take(&mut self.taken);
        self.remove(&attractor);
        attractor
    }

    /// Removes and returns all that `player` can force into `targets`.
    pub fn cut_attractor(&mut self, player: Player, targets: &[u32]) -> Vec<u32> {
        self.take(targets);
        self.attract(player, |_, _, _| {});
        self.cut()
    }

    fn put(&mut self, vertices: &[u32], place: Place) {
        for &vertex in vertices {
            self.places[vertex as usize] = place;
        }
    }
}
