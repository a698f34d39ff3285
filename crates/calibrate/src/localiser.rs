//! `position` and `heading`: the localiser's pose against the one that the scans show.

use proviso_supervisor::Sample;

use crate::{Finding, MARGIN, displacement, quantile};

/// What scan matching itself may miss, in metres and radians.
const RESOLUTION: [f64; 2] = [0.005, 0.003];
/// Without a map the mean error is unseen. This is AMCL's on a map of 5 cm pixels.
const UNSEEN_BIAS: f64 = 0.035;

pub fn measure(samples: &[Sample], has_map: bool) -> Vec<Finding> {
    let keys = ["position", "heading"];
    let located = samples.iter().filter(|it| it.estimate.is_some()).count();
    let errors = samples.iter().filter_map(|sample| {
        let [x, y, turn] = displacement(sample.matched?, sample.estimate?);
        Some([x.hypot(y), turn.abs()])
    });
    let errors: Vec<_> = errors.collect();
    if located == 0 {
        let why = "no transform leads from the map's frame to the odometry's: record /tf, and check --map-frame";
        return Finding::unmeasured(keys, why);
    }
    let percent = 100 * errors.len() / located;
    if percent < 50 {
        let why = format!(
            "scans could be matched for only {percent}% of the time: record the scan and /tf_static, \
             in the place that the mission's map shows"
        );
        return Finding::unmeasured(keys, &why);
    }
    let finding = |axis: usize| {
        let errors = Vec::from_iter(errors.iter().map(|it| it[axis]));
        let [median, worst] = [0.5, 1.0].map(|share| quantile(&errors, share));
        let mut note =
            format!("median {median:.3}, worst {worst:.3}, over {percent}% of the drive");
        let mut bound = MARGIN * worst + RESOLUTION[axis];
        if !has_map && axis == 0 {
            bound += UNSEEN_BIAS;
            note +=
                &format!("; plus {UNSEEN_BIAS} for the mean error, which only --mission can show");
        }
        Finding::measured(keys[axis], bound, note)
    };
    vec![finding(0), finding(1)]
}
