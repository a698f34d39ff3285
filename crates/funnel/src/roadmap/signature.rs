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

    /// Exactly these regions hold.
    pub fn exact(inside: Vec<u32>) -> Self {
        Self {
            inside,
            straddled: Vec::new(),
        }
    }

    /// Whether `region` may hold.
    pub fn touches(&self, region: u32) -> bool {
        self.inside.contains(&region) || self.straddled.contains(&region)
    }

    /// Each way to decide the straddled regions that are `wanted`.
    pub fn completions(&self, wanted: impl Fn(u32) -> bool) -> Vec<Self> {
        let (open, straddled): (Vec<u32>, Vec<u32>) =
            self.straddled.iter().partition(|&&it| wanted(it));
        let completion = |bits: u32| {
            let held = (0..).zip(&open).filter(|(bit, _)| bits >> bit & 1 == 1);
            let mut inside: Vec<u32> = self
                .inside
                .iter()
                .chain(held.map(|it| it.1))
                .copied()
                .collect();
            inside.sort_unstable();
            let straddled = straddled.clone();
            Self { inside, straddled }
        };
        (0..1 << open.len()).map(completion).collect()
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
