//! Strongly connected components of graphs made of decision nodes.

use proviso_basics::ComponentSearch;

/// Stands for a missing successor.
pub(crate) const NOWHERE: u32 = u32::MAX;

/// The components of a graph in which each vertex has at most two successors.
pub(crate) struct Components {
    /// Each vertex's component. No edge leads to a higher number.
    pub of: Vec<u32>,
    /// Whether each component holds a cycle.
    pub is_cyclic: Vec<bool>,
}

pub(crate) fn components(successors: &[[u32; 2]]) -> Components {
    let (mut of, mut is_cyclic) = (vec![NOWHERE; successors.len()], Vec::new());
    ComponentSearch::new(successors.len()).components(
        0..successors.len() as u32,
        |vertex| &successors[vertex as usize],
        |vertex| vertex != NOWHERE,
        |members| {
            (members.iter()).for_each(|&member| of[member as usize] = is_cyclic.len() as u32);
            let first = members[0];
            is_cyclic.push(members.len() > 1 || successors[first as usize].contains(&first));
        },
    );
    Components { of, is_cyclic }
}
