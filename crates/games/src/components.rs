//! Strongly connected components.

use proviso_basics::ComponentSearch;

/// The strongly connected components of the graph in which vertex v has `successors[v]`.
pub fn strong_components(successors: &[Vec<u32>]) -> Vec<Vec<u32>> {
    let mut found = Vec::new();
    ComponentSearch::new(successors.len()).components(
        0..successors.len() as u32,
        |vertex| &successors[vertex as usize],
        |_| true,
        |members| found.push(members.to_vec()),
    );
    found
}
