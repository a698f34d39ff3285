//! Re-checks a controller against the mission that it holds.
//!
//! This crate shares no algorithm with the solvers. It reads the stored types and the mission's
//! raw data, and has its own geometry, linear algebra, LTL tableau and cycle search.
//! `docs/verify.md` says what is checked and what is trusted.

mod co_safe;
mod discrete;
mod ellipsoid;
mod funnel;
mod geometry;
mod graph;
mod grid;
mod logic;
mod matrix;
mod pact;
mod polytope;
mod report;
mod sampled;
mod switching;
mod tube;

use proviso_runtime::{Body, Controller};

pub use report::{Check, Fault, Report};

/// Checks every condition on which the controller's certificate rests.
pub fn verify(controller: &Controller) -> Report {
    let mission = controller.mission();
    let mut report = Report::default();
    match controller.body() {
        Body::Funnel(body) => funnel::check(mission, body, &mut report),
        Body::Tube(body) => tube::check(mission, body, &mut report),
        Body::Discrete(body) => discrete::check(controller, body, &mut report),
        Body::Ellipsoid(body) => ellipsoid::check(mission, body, &mut report),
        Body::Grid(body) => grid::check(mission, body, &mut report),
        Body::Polytope(body) => polytope::check(controller, body, &mut report),
        _ => {
            let message = "this release has no checks for the controller's engine";
            report.add("engine", Err(Fault::Undecided(message.into())));
        }
    }
    if let (Some(pact), Body::Funnel(body), true) =
        (controller.pact(), controller.body(), report.passed())
    {
        pact::check(mission, body, pact, &mut report);
    }
    report.trust("the readers of the controller file, the mission and its maps");
    report.trust("the supervisor's step function, and the certificate's argument and premises");
    report.trust("that rounding in double precision stays within the stated tolerances");
    report
}
