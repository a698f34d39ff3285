//! Unions of polytopes.

use super::{Halfspaces, Polytope};

/// A union of convex polytopes with disjoint interiors.
#[derive(Clone, Debug, Default)]
pub struct Region(Vec<Polytope>);

impl Region {
    /// Its convex pieces.
    pub fn pieces(&self) -> &[Polytope] {
        &self.0
    }

    pub(crate) fn into_pieces(self) -> Vec<Polytope> {
        self.0
    }

    /// Whether it has no interior.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Its volume.
    pub fn volume(&self) -> f64 {
        self.0.iter().map(Polytope::volume).sum()
    }

    /// Whether `point` is in a piece.
    pub fn contains(&self, point: &[f64]) -> bool {
        (self.0.iter()).any(|piece| piece.facets().excess(point) <= 0.0)
    }

    /// Its part inside `halfspaces`.
    pub fn within(&self, halfspaces: &Halfspaces) -> Self {
        let parts = self.0.iter().filter_map(|it| it.intersection(halfspaces));
        Self(parts.collect())
    }

    /// Its part outside `halfspaces`.
    pub fn without(self, halfspaces: &Halfspaces) -> Self {
        let mut pieces = Vec::with_capacity(self.0.len());
        (self.0.into_iter()).for_each(|piece| piece.subtract_into(halfspaces, &mut pieces));
        Self(pieces)
    }

    /// The points in both.
    pub fn intersection(&self, other: &Self) -> Self {
        let parts = other.0.iter().flat_map(|it| self.within(it.facets()).0);
        Self(parts.collect())
    }

    /// The points that are not in `other`.
    pub fn difference(self, other: &Self) -> Self {
        (other.0.iter()).fold(self, |rest, piece| rest.without(piece.facets()))
    }

    /// The Minkowski sum with the hull of `points`.
    pub fn plus(&self, points: &[Vec<f64>]) -> Self {
        self.0.iter().filter_map(|it| it.plus(points)).collect()
    }

    /// The Pontryagin difference with the hull of `points`: what is too far from the complement to
    /// be carried into it.
    pub fn minus(&self, points: &[Vec<f64>]) -> Self {
        let vertices = self.0.iter().flat_map(Polytope::vertices);
        let hull = Polytope::hull(&vertices.map(<[f64]>::to_vec).collect::<Vec<_>>());
        let Some((room, hull)) = hull.and_then(|hull| Some((hull.minus(points)?, hull))) else {
            return Self::default();
        };
        let negated = |point: &Vec<f64>| point.iter().map(|value| -value).collect();
        let back: Vec<_> = points.iter().map(negated).collect();
        let gaps = Self::from(hull).difference(self);
        let shadows = gaps.0.iter().filter_map(|gap| gap.plus(&back));
        shadows.fold(room.into(), |rest, it| rest.without(it.facets()))
    }
}

impl From<Polytope> for Region {
    fn from(polytope: Polytope) -> Self {
        Self(vec![polytope])
    }
}

/// The union of polytopes that may overlap.
impl FromIterator<Polytope> for Region {
    fn from_iter<I: IntoIterator<Item = Polytope>>(polytopes: I) -> Self {
        let mut union = Self::default();
        for polytope in polytopes {
            let new = Self::from(polytope).difference(&union);
            union.0.extend(new.0);
        }
        union
    }
}
