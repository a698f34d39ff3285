//! A step allocates nothing, whichever engine made the controller.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::collections::BTreeSet;
use std::sync::Arc;

use proviso::sim::{Options, Simulation, control_period};
use proviso::{Controller, Status, Supervisor};

use crate::support::{controller, in_repository, missions_in};

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: both calls go unchanged to the system's allocator.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Steps through a run with changing contexts and the worst errors.
fn assert_no_allocation(controller: &Arc<Controller>, steps: usize) {
    let mission = controller.mission();
    let period = control_period(mission);
    let mut options = Options::default();
    (options.random, options.seed) = (true, 2);
    let mut simulation = Simulation::new(mission, &options).unwrap();
    let mut supervisor = Supervisor::new(controller.clone());
    let mut has_driven = false;
    for _ in 0..steps {
        let (time, before) = (simulation.time(), ALLOCATIONS.get());
        for context in simulation.context_changes() {
            supervisor.hear(time, simulation.estimate(), context);
        }
        let decision = supervisor.step(time, simulation.estimate(), simulation.context());
        assert_eq!(ALLOCATIONS.get(), before, "{} at {time} s", mission.name);
        has_driven |= decision.status == Status::Driving;
        simulation.advance(decision.input, decision.outputs, period);
    }
    assert!(has_driven && ALLOCATIONS.get() > 0, "{}", mission.name);
}

#[test]
fn a_step_allocates_nothing_in_the_examples() {
    let missions = [
        "config/examples/clinic.yaml",
        "config/examples/two_rooms.yaml",
        "config/examples/two_rooms_drone.yaml",
        "config/examples/site/bay.yaml",
        "config/examples/site/docked.yaml",
        "config/robots/burger/mission.yaml",
        "crates/proviso/tests/missions/call_the_door.yaml",
    ];
    for mission in missions {
        assert_no_allocation(&controller(&in_repository(mission)), 10_000);
    }
}

#[test]
fn a_step_allocates_nothing_with_any_engine() {
    let mut engines = BTreeSet::new();
    for mission in missions_in(&in_repository("crates/verify/tests/format1")) {
        let saved = Arc::new(Controller::load(&mission.with_extension("ctl")).unwrap());
        engines.insert(saved.mission().engine.name());
        assert_no_allocation(&saved, 1000);
    }
    assert_eq!(
        Vec::from_iter(engines),
        ["discrete", "funnel", "grid", "polytope"]
    );
}
