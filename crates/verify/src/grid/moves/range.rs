//! Interval arithmetic in double precision, rounded to nearest.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::{Add, Mul, Neg, Sub};

/// No product of two smaller numbers overflows, so no NaN arises.
const HUGE: f64 = 1e120;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    pub const ZERO: Self = Self::point(0.0);
    pub const ONE: Self = Self::point(1.0);

    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    #[inline]
    pub fn between(a: f64, b: f64) -> Self {
        if a < b {
            Self::new(a, b)
        } else {
            Self::new(b, a)
        }
    }

    pub fn middle(self) -> f64 {
        (self.low + self.high) / 2.0
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn magnitude(self) -> f64 {
        greater(-self.low, self.high)
    }

    /// False for a NaN.
    pub fn is_bounded(self) -> bool {
        self.low.abs() < HUGE && self.high.abs() < HUGE
    }

    pub fn contains(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn has_zero(self) -> bool {
        self.contains(Self::ZERO)
    }

    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self::new(lesser(self.low, other.low), greater(self.high, other.high))
    }

    /// The common part of two enclosures of one set, which only rounding can part.
    pub fn meet(self, other: Self) -> Self {
        Self::between(greater(self.low, other.low), lesser(self.high, other.high))
    }

    pub fn min(self, other: Self) -> Self {
        Self::new(lesser(self.low, other.low), lesser(self.high, other.high))
    }

    pub fn abs(self) -> Self {
        Self::new(greater(self.low, -self.high).max(0.0), self.magnitude())
    }

    /// The image under a monotone function; `None` if an end is outside its domain.
    pub fn map(self, function: impl Fn(f64) -> f64) -> Option<Self> {
        Some(Self::between(function(self.low), function(self.high))).filter(|it| it.is_bounded())
    }

    pub fn inverse(self) -> Option<Self> {
        self.map(f64::recip).filter(|_| !self.has_zero())
    }

    pub fn whole_power(self, exponent: i32) -> Option<Self> {
        let base = if exponent < 0 { self.inverse()? } else { self };
        let base = if exponent % 2 == 0 { base.abs() } else { base };
        base.map(|it| it.powi(exponent.abs()))
    }

    /// The image under a function that is monotone in each argument while the other is fixed.
    pub fn at_corners(self, other: Self, function: fn(f64, f64) -> f64) -> Option<Self> {
        let side = |a: f64| other.map(|b| function(a, b));
        Some(side(self.low)?.hull(side(self.high)?))
    }

    /// Whether it holds `phase` plus a multiple of `period`.
    fn passes(self, phase: f64, period: f64) -> bool {
        ((self.low - phase) / period).ceil() <= (self.high - phase) / period
    }

    /// The image under a sinusoid that has a crest at `crest`.
    fn wave(self, function: fn(f64) -> f64, crest: f64) -> Self {
        let ends = Self::between(function(self.low), function(self.high));
        let extreme = |phase, value, end| if self.passes(phase, TAU) { value } else { end };
        Self::new(
            extreme(crest + PI, -1.0, ends.low),
            extreme(crest, 1.0, ends.high),
        )
    }

    pub fn sin(self) -> Self {
        self.wave(f64::sin, FRAC_PI_2)
    }

    pub fn cos(self) -> Self {
        self.wave(f64::cos, 0.0)
    }

    pub fn tan(self) -> Option<Self> {
        self.map(f64::tan).filter(|_| !self.passes(FRAC_PI_2, PI))
    }
}

#[inline]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Neg for Range {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.high, -self.low)
    }
}

impl Add for Range {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.low + other.low, self.high + other.high)
    }
}

impl Add<f64> for Range {
    type Output = Self;
    #[inline]
    fn add(self, shift: f64) -> Self {
        self + Self::point(shift)
    }
}

impl Sub for Range {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.low - other.high, self.high - other.low)
    }
}

impl Mul<f64> for Range {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self::between(self.low * factor, self.high * factor)
    }
}

impl Mul for Range {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        (self * other.low).hull(self * other.high)
    }
}
