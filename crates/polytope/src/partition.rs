//! The state's range as a tree of cuts. Every point is in a leaf, however the arithmetic rounds.

use std::cell::OnceCell;

use proviso_runtime::polytope::TIE;

use crate::geometry::{Halfspaces, Polytope, Split, THIN, height};

/// An index of a node. A leaf is a *cell*.
pub type NodeId = usize;

struct Node {
    polytope: Polytope,
    parent: NodeId,
    /// The parts inside and outside the cut.
    children: Option<[NodeId; 2]>,
    /// Its share of the whole.
    volume: f64,
    box_tangents: OnceCell<Halfspaces>,
}

/// A partition of [-1, 1]ⁿ. It only ever gets finer.
pub struct Partition {
    nodes: Vec<Node>,
}

/// A node that a query has found.
#[derive(Clone, Copy)]
pub struct Hit {
    pub node: NodeId,
    /// Whether all of it is inside.
    pub whole: bool,
}

impl Partition {
    pub fn new(dimension: usize) -> Self {
        let mut partition = Self { nodes: Vec::new() };
        let range = Polytope::cuboid(&vec![-1.0; dimension], &vec![1.0; dimension]);
        partition.add(range, 0, 1.0);
        partition
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn cell_count(&self) -> usize {
        self.nodes.len().div_ceil(2)
    }

    pub fn cells(&self) -> impl Iterator<Item = NodeId> + '_ {
        (0..self.nodes.len()).filter(|&node| self.children(node).is_none())
    }

    pub fn children(&self, node: NodeId) -> Option<[NodeId; 2]> {
        self.nodes[node].children
    }

    pub fn polytope(&self, node: NodeId) -> &Polytope {
        &self.nodes[node].polytope
    }

    /// The node's share of the whole range.
    pub fn volume(&self, node: NodeId) -> f64 {
        self.nodes[node].volume
    }

    /// The share of the whole range that a polytope would have.
    pub fn share(&self, polytope: &Polytope) -> f64 {
        polytope.volume() / 2f64.powi(polytope.dimension() as i32)
    }

    pub fn volume_of(&self, holds: impl Fn(NodeId) -> bool) -> f64 {
        let cells = self.cells().filter(|&cell| holds(cell));
        cells.fold(0.0, |sum, cell| sum + self.volume(cell))
    }

    pub fn box_tangents(&self, node: NodeId) -> &Halfspaces {
        (self.nodes[node].box_tangents).get_or_init(|| self.polytope(node).box_tangents())
    }

    /// Cuts a cell along `halfspaces`, and gives the cell inside them, if there is one.
    pub fn carve(&mut self, mut cell: NodeId, halfspaces: &Halfspaces) -> Option<NodeId> {
        for row in self.polytope(cell).cuts(halfspaces)?.rows() {
            match self.polytope(cell).split(row) {
                Split::Inside => {}
                Split::Outside => break,
                Split::Both(inside, outside) => {
                    let volume = self.share(&inside).min(self.volume(cell));
                    let inside = self.add(inside, cell, volume);
                    let outside = self.add(outside, cell, self.volume(cell) - volume);
                    self.nodes[cell].children = Some([inside, outside]);
                    cell = inside;
                }
            }
        }
        Some(cell)
    }

    fn add(&mut self, polytope: Polytope, parent: NodeId, volume: f64) -> NodeId {
        self.nodes.push(Node {
            polytope,
            parent,
            children: None,
            volume,
            box_tangents: OnceCell::new(),
        });
        self.nodes.len() - 1
    }

    /// The cells among `among` that reach deeper than [`THIN`] into `halfspaces`.
    pub fn meeting(&self, halfspaces: &Halfspaces, among: &Summary) -> Vec<Hit> {
        self.search(halfspaces, THIN, |node| among.any(self, node), false)
    }

    /// The cells that reach deeper than `thin` into `halfspaces`, in the nodes that are `wanted`.
    /// With `merged`, a node that is wholly inside stands for its cells.
    pub fn search(
        &self,
        halfspaces: &Halfspaces,
        thin: f64,
        wanted: impl Fn(NodeId) -> bool,
        merged: bool,
    ) -> Vec<Hit> {
        let mut hits = Vec::new();
        // The rows that cut a node lie above those that cut its parent.
        let mut rows: Vec<&[f64]> = halfspaces.rows().collect();
        let mut pending = vec![(0, 0..rows.len())];
        'nodes: while let Some((node, inherited)) = pending.pop() {
            if !wanted(node) {
                continue;
            }
            let (polytope, first) = (self.polytope(node), inherited.end);
            rows.truncate(first);
            for index in inherited {
                match polytope.heights(rows[index]) {
                    (_, high) if high <= thin => {}
                    (low, _) if low >= -thin => continue 'nodes,
                    _ => rows.push(rows[index]),
                }
            }
            let whole = rows.len() == first;
            match self.children(node) {
                Some(children) if !(whole && merged) => {
                    pending.extend(children.map(|child| (child, first..rows.len())));
                }
                _ if whole || polytope.clip(rows[first..].iter().copied(), thin).is_some() => {
                    hits.push(Hit { node, whole });
                }
                _ => {}
            }
        }
        hits
    }

    /// The cells that hold a point: several if it is on a cut.
    pub fn cells_at(&self, point: &[f64]) -> Vec<NodeId> {
        let (mut cells, mut pending) = (Vec::new(), vec![0]);
        while let Some(node) = pending.pop() {
            let holds = |child: &NodeId| {
                let cut = self.polytope(*child).facets().rows().last();
                cut.is_some_and(|row| height(row, point) <= TIE)
            };
            match self.children(node) {
                Some(children) => pending.extend(children.into_iter().filter(holds)),
                None => cells.push(node),
            }
        }
        cells
    }

    pub fn summary(&self, holds: impl Fn(NodeId) -> bool) -> Summary {
        let mut fills = vec![[false; 2]; self.nodes.len()];
        for node in (0..self.nodes.len()).rev() {
            fills[node] = match self.children(node) {
                Some([a, b]) => [fills[a][0] || fills[b][0], fills[a][1] && fills[b][1]],
                None => [holds(node); 2],
            };
        }
        Summary(PerCell(fills))
    }

    /// The largest nodes whose cells are all in the set, and those whose cells are all outside it.
    pub fn blocks(&self, set: &Summary) -> [Vec<NodeId>; 2] {
        let (mut inside, mut outside) = (Vec::new(), Vec::new());
        let mut pending = vec![0];
        while let Some(node) = pending.pop() {
            match set.0.get(self, node) {
                [_, true] => inside.push(node),
                [false, _] => outside.push(node),
                _ => pending.extend(self.children(node).into_iter().flatten()),
            }
        }
        [inside, outside]
    }
}

/// For each node, whether any and whether all of its cells are in a set.
pub struct Summary(PerCell<[bool; 2]>);

impl Summary {
    pub fn any(&self, partition: &Partition, node: NodeId) -> bool {
        self.0.get(partition, node)[0]
    }

    pub fn all(&self, partition: &Partition, node: NodeId) -> bool {
        self.0.get(partition, node)[1]
    }
}

/// A value for each cell. The parts of a cell that is cut inherit its value.
#[derive(Clone, Debug)]
pub struct PerCell<T>(Vec<T>);

impl<T: Copy> PerCell<T> {
    pub fn all(value: T) -> Self {
        Self(vec![value])
    }

    /// Inner nodes get the default value.
    pub fn from_fn(partition: &Partition, mut value: impl FnMut(NodeId) -> T) -> Self
    where
        T: Default,
    {
        let of_node = |node| match partition.children(node) {
            Some(_) => T::default(),
            None => value(node),
        };
        Self((0..partition.node_count()).map(of_node).collect())
    }

    pub fn get(&self, partition: &Partition, mut node: NodeId) -> T {
        while node >= self.0.len() {
            node = partition.nodes[node].parent;
        }
        self.0[node]
    }

    pub fn set(&mut self, partition: &Partition, cell: NodeId, value: T) {
        for node in &partition.nodes[self.0.len()..] {
            self.0.push(self.0[node.parent]);
        }
        self.0[cell] = value;
    }
}
