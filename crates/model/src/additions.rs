//! Keys that are newer than the public structs that would hold them.
//!
//! [`Mission`] and its parts are exhaustive structs, so a new field would break programs that
//! build or destructure them. The reader puts the values of newer keys in [`Additions`] instead,
//! which travels encoded in the mission's bundle. So it follows every clone of the mission.
//!
//! To add a key: add a field here, set it in `read`, and give [`Mission`] a method that returns it.
//! The encoding is free to change: it is never saved, and reading a bundle works it out again.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Bundle, Heading, Mission};

/// Where a bundle keeps them. No file can have this name.
const BUNDLED: &str = "\0additions";

/// The values of the newer keys. The default is what a mission without them means.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Additions {
    /// `system.footprint`, anticlockwise.
    pub footprint: Option<Vec<[f64; 2]>>,
    pub max_reverse_speed: f64,
    pub lag: f64,
    pub slip: f64,
    pub turn_slip: f64,
    /// By the region's name, which outlasts edits to the list of regions.
    pub headings: BTreeMap<String, Heading>,
    /// `reading: co_safe`, for the grid engine.
    pub co_safe: bool,
    /// `uncertainty.state`; empty if it is all zero.
    pub state_error: Vec<f64>,
    /// `system.input_limits`: each row with its bound.
    pub input_limits: Vec<(Vec<f64>, f64)>,
}

impl Additions {
    pub fn put_in(&self, bundle: &mut Bundle) {
        remove_from(bundle);
        if *self != Self::default() {
            let bytes = postcard::to_stdvec(self).expect("every sequence knows its length");
            bundle.files.insert(BUNDLED.into(), bytes);
        }
    }
}

pub(crate) fn remove_from(bundle: &mut Bundle) {
    bundle.files.remove(BUNDLED);
}

impl Mission {
    /// Decodes the newer keys. It allocates only if the mission has a list or a name among them.
    pub(crate) fn additions(&self) -> Additions {
        let bytes = self.bundle.files.get(BUNDLED);
        (bytes.and_then(|bytes| postcard::from_bytes(bytes).ok())).unwrap_or_default()
    }

    /// A bound on the error of measurement of each state variable of an `affine` model.
    pub fn state_error(&self) -> Vec<f64> {
        let mut bounds = self.additions().state_error;
        bounds.resize(self.system.state_dimension(), 0.0);
        bounds
    }

    /// What an `affine` model's input u must keep beside its ranges: each row h, and a bound on h · u.
    pub fn input_limits(&self) -> Vec<(Vec<f64>, f64)> {
        self.additions().input_limits
    }

    /// Whether it has a key that only the certificate for ellipsoids covers.
    pub fn needs_ellipsoids(&self) -> bool {
        let added = self.additions();
        !(added.state_error.is_empty() && added.input_limits.is_empty())
    }
}
