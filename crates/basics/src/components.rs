//! Strongly connected components, by Tarjan's algorithm without recursion.

const UNSEEN: u32 = 0;
const FINISHED: u32 = u32::MAX;

/// Scratch space, so that a search costs only what it visits.
pub struct ComponentSearch {
    low: Vec<u32>,
}

impl ComponentSearch {
    /// For graphs with this many vertices.
    pub fn new(vertex_count: usize) -> Self {
        Self {
            low: vec![UNSEEN; vertex_count],
        }
    }

    /// Gives `found` each component that is reachable from `roots` through vertices that are
    /// `inside`. No component has an edge to a later one.
    pub fn components<'a>(
        &mut self,
        roots: impl IntoIterator<Item = u32>,
        successors: impl Fn(u32) -> &'a [u32],
        inside: impl Fn(u32) -> bool,
        mut found: impl FnMut(&[u32]),
    ) {
        let low = &mut self.low;
        let mut finished = Vec::new();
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
                    found(&unassigned[height - 1..]);
                    let members = unassigned.drain(height - 1..);
                    finished.extend(members.inspect(|&v| low[v as usize] = FINISHED));
                } else if let Some(&(parent, ..)) = path.last() {
                    low[parent as usize] = low[parent as usize].min(low[vertex]);
                }
            }
        }
        for vertex in finished {
            low[vertex as usize] = UNSEEN;
        }
    }
}
