//! One axis's noise, cut into bins by the cells that it can lead to.

use proviso_model::Distribution;
use proviso_runtime::grid::Span;

use crate::motion::Interval;

/// Images are rounded outwards to this many parts of a cell, so that cells share their bins.
pub const PARTS: f64 = 256.0;

/// With this probability the next cell is in this span, whatever the state within the cell.
pub struct Bin {
    pub probability: f64,
    pub span: Span,
}

/// The noise along one axis, in cells.
#[derive(Clone, Copy)]
pub struct Noise {
    pub support: Interval,
    /// The standard deviation before the cut, if it is Gaussian.
    sigma: Option<f64>,
}

impl Noise {
    pub fn new(support: Interval, distribution: Distribution, cell_width: f64) -> Self {
        let sigma = match distribution {
            Distribution::Gaussian { sigma } => Some(sigma / cell_width),
            _ => None,
        };
        Self { support, sigma }
    }

    /// The probability of a value below `value`, less a half.
    fn below(&self, value: f64) -> f64 {
        let (offset, half) = (value - self.support.middle(), self.support.width() / 2.0);
        match self.sigma.map(|sigma| sigma * std::f64::consts::SQRT_2) {
            Some(unit) => libm::erf(offset / unit) / libm::erf(half / unit) / 2.0,
            None => offset / half / 2.0,
        }
    }

    /// The bins for an image from `low` to `high`, in order.
    pub fn bins(&self, [low, high]: [f64; 2]) -> Vec<Bin> {
        let support = self.support;
        let span = |[from, to]: [f64; 2]| [low + from, high + to].map(|it| it.floor() as i32);
        // Too narrow a support is all rounding.
        if support.width() < 1e-6 * (1.0 + support.magnitude()) {
            let span = span([support.low, support.high]);
            return vec![Bin {
                probability: 1.0,
                span,
            }];
        }
        let mut cuts = vec![support.low, support.high];
        for end in [low, high] {
            let faces = (end + support.low).ceil() as i32..=(end + support.high).floor() as i32;
            cuts.extend(faces.map(|face| (f64::from(face) - end).clamp(support.low, support.high)));
        }
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let bin = |ends: &[f64]| Bin {
            probability: self.below(ends[1]) - self.below(ends[0]),
            span: span([(ends[0] + ends[1]) / 2.0; 2]),
        };
        cuts.windows(2).map(bin).collect()
    }
}
