//! A game graph as BDDs, and its predecessor operators.

use biodivine_lib_bdd::{Bdd, BddVariable, op_function};

/// One bit of a vertex's encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bit {
    /// Its value at an edge's source, and in sets of vertices.
    pub now: BddVariable,
    /// Its value at an edge's target. It must directly follow `now` in the variable order.
    pub next: BddVariable,
}

/// A game graph with live edges. A dead end loses for its owner.
#[derive(Clone, Debug)]
pub struct SymbolicGame {
    /// For each BDD variable, whether it is a bit's `next`.
    is_next: Vec<bool>,
    pub(super) vertices: Bdd,
    pub(super) even_edges: Bdd,
    odd_vertices: Bdd,
    odd_edges: Bdd,
    live_edges: Bdd,
    /// Odd's vertices that have no live edge, and their edges.
    unfair_vertices: Bdd,
    unfair_edges: Bdd,
}

/// The almost-sure predecessor Apre(Y, ·) for one Y.
pub(super) struct Progress<'g> {
    game: &'g SymbolicGame,
    /// The edges of which one is enough: Even's, and the live ones where Odd cannot leave Y.
    edges: Bdd,
    unfair_vertices: Bdd,
    /// Cpre(Y), among the vertices that may be used.
    pub staying: Bdd,
}

impl SymbolicGame {
    /// A game on `vertices`, of which Even owns those in `even` and Odd the rest. Sets mention only
    /// the bits' `now`; `edges` and `live_edges` relate `now` to `next`. An edge counts only if both
    /// its ends are vertices, and as live only if it is one of Odd's `edges`.
    ///
    /// # Panics
    /// If a bit's `next` does not directly follow its `now`, or a set mentions a `next`.
    pub fn new(bits: &[Bit], vertices: &Bdd, even: &Bdd, edges: &Bdd, live_edges: &Bdd) -> Self {
        let mut is_next = vec![false; usize::from(vertices.num_vars())];
        for bit in bits {
            assert_eq!(
                bit.next.to_index(),
                bit.now.to_index() + 1,
                "`next` must directly follow `now`"
            );
            is_next[bit.next.to_index()] = true;
        }
        let edges = edges.and(vertices).and(&as_targets(vertices, &is_next));
        let odd_vertices = vertices.and_not(even);
        let odd_edges = edges.and(&odd_vertices);
        let live_edges = odd_edges.and(live_edges);
        let unfair_vertices =
            odd_vertices.and_not(&live_edges.exists_trigger(|v| is_next[v.to_index()]));
        Self {
            is_next,
            vertices: vertices.clone(),
            even_edges: edges.and(even),
            unfair_edges: odd_edges.and(&unfair_vertices),
            odd_vertices,
            odd_edges,
            live_edges,
            unfair_vertices,
        }
    }

    /// All vertices.
    pub fn vertices(&self) -> &Bdd {
        &self.vertices
    }

    /// The relation that holds when an edge's target is in `set`.
    pub fn as_targets(&self, set: &Bdd) -> Bdd {
        as_targets(set, &self.is_next)
    }

    /// The sources of those of `edges` whose targets are in `set`.
    pub fn predecessors(&self, edges: &Bdd, set: &Bdd) -> Bdd {
        self.some_edge(edges, &self.as_targets(set))
    }

    /// Cpre: the vertices from which Even can force the next vertex to be in `set`.
    pub fn controllable_predecessors(&self, set: &Bdd) -> Bdd {
        let targets = self.as_targets(set);
        self.some_edge(&self.even_edges, &targets)
            .or(&self.every_edge(&self.odd_vertices, &self.odd_edges, &targets))
    }

    /// Prepares Apre(`within`, ·), restricted to `usable`.
    pub(super) fn progress(&self, within: &Bdd, usable: &Bdd) -> Progress<'_> {
        let staying = self.controllable_predecessors(within).and(usable);
        Progress {
            game: self,
            edges: self.even_edges.or(&self.live_edges).and(&staying),
            unfair_vertices: self.unfair_vertices.and(&staying),
            staying,
        }
    }

    fn some_edge(&self, edges: &Bdd, targets: &Bdd) -> Bdd {
        Bdd::binary_op_with_exists_trigger(
            edges,
            targets,
            |v| self.is_next[v.to_index()],
            op_function::and,
        )
    }

    fn every_edge(&self, sources: &Bdd, edges: &Bdd, targets: &Bdd) -> Bdd {
        if sources.is_false() {
            return sources.clone();
        }
        let is_next = |variable: BddVariable| self.is_next[variable.to_index()];
        sources.and_not(&Bdd::binary_op_with_exists_trigger(
            edges,
            targets,
            is_next,
            op_function::and_not,
        ))
    }
}

impl Progress<'_> {
    /// Apre(Y, `set`) for a `set` within Y. Where Odd has a live edge, "every edge" is not asked:
    /// it implies "some live edge".
    pub fn towards(&self, set: &Bdd, parallel: bool) -> Bdd {
        /// Below this many nodes, waking another thread costs more than it saves.
        const WORTH_A_THREAD: usize = 2000;
        let game = self.game;
        let targets = game.as_targets(set);
        let some = || game.some_edge(&self.edges, &targets);
        let every = || game.every_edge(&self.unfair_vertices, &game.unfair_edges, &targets);
        let is_heavy = !self.unfair_vertices.is_false()
            && game.unfair_edges.size() + set.size() > WORTH_A_THREAD;
        let (some, every) = if parallel && is_heavy {
            rayon::join(some, every)
        } else {
            (some(), every())
        };
        some.or(&every)
    }
}

/// Moving every bit one place down the order keeps the diagram's shape.
fn as_targets(set: &Bdd, is_next: &[bool]) -> Bdd {
    let mut nodes = set.clone().to_nodes();
    for node in nodes.iter_mut().skip(2) {
        let next = node.var.to_index() + 1;
        assert!(
            is_next.get(next) == Some(&true),
            "a set of vertices may mention only the bits' `now`"
        );
        node.var = BddVariable::from_index(next);
    }
    Bdd::from_nodes(&nodes).expect("the variable order is kept")
}
