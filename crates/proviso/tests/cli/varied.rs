//! Each mission in `tests/missions` is awkward in its own way. All must be won, and pass random runs.

use crate::support::{controller, in_repository, missions_in, random_run_trouble, seeds_each};

#[test]
fn awkward_missions_are_won() {
    let missions = missions_in(&in_repository("crates/proviso/tests/missions"));
    let mut trouble = Vec::new();
    for mission in &missions {
        let controller = controller(mission);
        trouble.extend(
            (0..seeds_each(missions.len()))
                .filter_map(|seed| random_run_trouble(&controller, seed)),
        );
    }
    assert!(missions.len() > 20 && trouble.is_empty(), "{trouble:#?}");
}
