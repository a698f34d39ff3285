//! What a node of a roadmap shows of the regions.

use proviso_runtime::funnel::Zone;

/// What is known of the regions throughout a node. Those not listed do not hold.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The regions that hold of every state in the node, in order.
    pub inside: Vec<u32>,
    /// The regions that may or may not hold, in order; at most `MAX_STRADDLED`.
    pub straddled: Vec<u32>,
}

impl Signature {
    /// The signature of a set within `radius` of a point, given that point's signed distance to each region.
    pub fn of(regions: &[u32], radius: f64, distance: impl Fn(u32) -> f64) -> Self {
        let mut signature = Self::default();
        for &region in regions {
            let distance = distance(region);
            if distance.abs() <= radius {
                signature.straddled.push(region);
            } else if distance < 0.0 {
                signature.inside.push(region);
            }
        }
        signature
    }
}

impl From<&Zone> for Signature {
    fn from(zone: &Zone) -> Self {
        Self {
            inside: zone.inside.clone(),
            straddled: zone.straddled.clone(),
        }
    }
}
