//! Strongly connected components, by Tarjan's algorithm without recursion.

use crate::lists::Lists;

const UNSEEN: u32 = 0;
const FINISHED: u32 = u32::MAX;

/// Scratch space, so that a search costs only what it visits.
pub(crate) struct ComponentSearch {
    low: Vec<u32>,
}

impl ComponentSearch {
    pub fn new(vertex_count: usize) -> Self {
        Self {
            low: vec![UNSEEN; vertex_count],
        }
    }

    /// The components reachable from `roots` through vertices that are `inside`.
    /// No component has an edge to a later one.
    pub fn components<'a>(
        &mut self,
        roots: impl IntoIterator<Item = u32>,
        successors: impl Fn(u32) -> &'a [u32],
        inside: impl Fn(u32) -> bool,
    ) -> Lists<u32> {
        let low = &mut self.low;
        let mut found = Lists::default();
        let mut unassigned = Vec::new();
        let mut path = Vec::new();
        for root in roots {
            let mut entering = (inside(root) && low[root as usize] == UNSEEN).then_some(root);
            loop {
                if let Some(vertex) = entering.take() {
                    unassigned.push(vertex);
                    low[vertex as usize] = unassigned.len() as u32;
                    path.push((vertex, unassigned.len(), successors(vertex).iter()));
                }
                let Some((vertex, height, rest)) = path.last_mut() else {
                    break;
                };
                let (vertex, height) = (*vertex as usize, *height);
                for &to in rest.filter(|&&to| inside(to)) {
                    if low[to as usize] == UNSEEN {
                        entering = Some(to);
                        break;
                    }
                    low[vertex] = low[vertex].min(low[to as usize]);
                }
                if entering.is_some() {
                    continue;
                }
                path.pop();
                if low[vertex] as usize == height {
                    found.push(
                        unassigned
                            .drain(height - 1..)
                            .inspect(|&v| low[v as usize] = FINISHED),
                    );
                } else if let Some(&(parent, ..)) = path.last() {
                    low[parent as usize] = low[parent as usize].min(low[vertex]);
                }
            }
        }
        found
            .pairs()
            .for_each(|(_, &vertex)| low[vertex as usize] = UNSEEN);
        found
    }
}

/// The strongly connected components of the graph in which vertex v has `successors[v]`.
pub fn strong_components(successors: &[Vec<u32>]) -> Vec<Vec<u32>> {
    let all = 0..successors.len() as u32;
    let mut search = ComponentSearch::new(successors.len());
    let found = search.components(all, |vertex| &successors[vertex as usize], |_| true);
    (0..found.len() as u32)
        .map(|it| found[it].to_vec())
        .collect()
}
