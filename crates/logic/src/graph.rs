//! Strongly connected components of graphs made of decision nodes.

/// Stands for a missing successor.
pub(crate) const NOWHERE: u32 = u32::MAX;

/// The components of a graph in which each vertex has at most two successors.
pub(crate) struct Components {
    /// Each vertex's component. No edge leads to a higher number.
    pub of: Vec<u32>,
    /// Whether each component holds a cycle.
    pub is_cyclic: Vec<bool>,
}

/// Tarjan's algorithm, without recursion.
pub(crate) fn components(successors: &[[u32; 2]]) -> Components {
    let mut of = vec![NOWHERE; successors.len()];
    let mut is_cyclic = Vec::new();
    // One more than the lowest position in `open` that a vertex reaches; 0 before its visit.
    let mut reach = vec![0; successors.len()];
    let mut open: Vec<u32> = Vec::new();
    let mut path: Vec<(usize, u32, usize)> = Vec::new();
    for start in 0..successors.len() {
        if reach[start] == 0 {
            path.push((start, 0, 0));
        }
        while let Some((vertex, position, next)) = path.last_mut() {
            let vertex = *vertex;
            if reach[vertex] == 0 {
                open.push(vertex as u32);
                *position = open.len() as u32;
                reach[vertex] = *position;
            }
            match successors[vertex].get(*next) {
                Some(&NOWHERE) => *next += 1,
                Some(&successor) if reach[successor as usize] == 0 => {
                    path.push((successor as usize, 0, 0));
                }
                Some(&successor) => {
                    *next += 1;
                    if of[successor as usize] == NOWHERE {
                        reach[vertex] = reach[vertex].min(reach[successor as usize]);
                    }
                }
                None => {
                    if reach[vertex] == *position {
                        let members = open.drain(*position as usize - 1..);
                        let loops = successors[vertex].contains(&(vertex as u32));
                        let number = is_cyclic.len() as u32;
                        is_cyclic.push(members.len() > 1 || loops);
                        members.for_each(|member| of[member as usize] = number);
                    }
                    path.pop();
                }
            }
        }
    }
    Components { of, is_cyclic }
}
