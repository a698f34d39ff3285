//! Building a game from the vertices that can be reached.

use std::hash::Hash;

use proviso_games::{Game, GameBuilder, Player};
use proviso_runtime::{Interrupted, Progress};
use rustc_hash::FxHashMap;

const MAX_VERTICES: usize = 20_000_000;
const MAX_EDGES: usize = 100_000_000;

/// A game whose vertices have names.
pub struct Explored<K> {
    pub game: Game,
    /// The name of each vertex.
    pub keys: Vec<K>,
    vertices: FxHashMap<K, u32>,
}

impl<K: Copy + Eq + Hash> Explored<K> {
    /// Explores from `roots`. `expand` gives a vertex's owner and priority, and lists its successors.
    pub fn new(
        roots: impl IntoIterator<Item = K>,
        progress: &dyn Progress,
        mut expand: impl FnMut(K, &mut Vec<K>) -> (Player, u32),
    ) -> Result<Self, Interrupted> {
        let (mut keys, mut vertices) = (Vec::new(), FxHashMap::default());
        let mut number = |key: K, keys: &mut Vec<K>| {
            *vertices.entry(key).or_insert_with(|| {
                keys.push(key);
                keys.len() as u32 - 1
            })
        };
        for root in roots {
            number(root, &mut keys);
        }
        let (mut builder, mut successors) = (GameBuilder::new(), Vec::new());
        let mut edges = 0;
        while let Some(&key) = keys.get(builder.vertex_count()) {
            let (owner, priority) = expand(key, &mut successors);
            let vertex = builder.add_vertex(owner, priority);
            edges += successors.len();
            for successor in successors.drain(..) {
                builder.add_edge(vertex, number(successor, &mut keys));
            }
            if vertex % 4096 == 0 {
                progress.check()?;
            }
            if keys.len() > MAX_VERTICES || edges > MAX_EDGES {
                return Err(Interrupted::Limit(format!(
                    "the game of the rules has more than {MAX_VERTICES} vertices or {MAX_EDGES} edges"
                )));
            }
        }
        Ok(Self {
            game: builder.build(),
            keys,
            vertices,
        })
    }

    pub fn vertex(&self, key: K) -> Option<u32> {
        self.vertices.get(&key).copied()
    }
}
