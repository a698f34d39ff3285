//! Interval arithmetic. Every result is rounded outwards, and an exact zero stays one.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::{Add, Mul, Neg, Sub};

/// The relative error allowed to the system's elementary functions.
const LIBRARY_ERROR: f64 = 8.0 * f64::EPSILON;

/// A result that is not [finite](Self::is_finite) means "undefined somewhere", and must not be used.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const ZERO: Self = Self::point(0.0);
    pub const ONE: Self = Self::point(1.0);
    pub const UNDEFINED: Self = Self::point(f64::NAN);
    pub const EVERYTHING: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    pub const fn around_zero(radius: f64) -> Self {
        Self::new(-radius, radius)
    }

    #[inline]
    fn widened(low: f64, high: f64, error: f64) -> Self {
        Self::new(low - low.abs() * error, high + high.abs() * error)
    }

    #[inline]
    pub fn is_finite(self) -> bool {
        self.width().is_finite()
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self == Self::ZERO
    }

    #[inline]
    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn middle(self) -> f64 {
        (self.low + self.high) / 2.0
    }

    #[inline]
    pub fn magnitude(self) -> f64 {
        greater(-self.low, self.high)
    }

    pub fn holds(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self::new(lesser(self.low, other.low), greater(self.high, other.high))
    }

    /// The common part of two enclosures of one thing.
    #[inline]
    pub fn meet(self, other: Self) -> Self {
        Self::new(greater(self.low, other.low), lesser(self.high, other.high))
    }

    /// The product with a number that is not negative.
    #[inline]
    pub fn times(self, factor: f64) -> Self {
        Self::widened(self.low * factor, self.high * factor, f64::EPSILON)
    }

    /// The product with every number from 0 to `factor`.
    #[inline]
    pub fn swept(self, factor: f64) -> Self {
        self.times(factor).hull(Self::ZERO)
    }

    pub fn reciprocal(self) -> Self {
        if self.holds(Self::ZERO) {
            return Self::UNDEFINED;
        }
        Self::widened(1.0 / self.high, 1.0 / self.low, f64::EPSILON)
    }

    /// The image under a rising function.
    pub fn rising(self, function: impl Fn(f64) -> f64) -> Self {
        Self::widened(function(self.low), function(self.high), LIBRARY_ERROR)
    }

    pub fn abs(self) -> Self {
        Self::new(self.low.max(-self.high).max(0.0), self.magnitude())
    }

    /// The slopes of `abs`.
    pub fn sign(self) -> Self {
        match () {
            () if self.low > 0.0 => Self::ONE,
            () if self.high < 0.0 => -Self::ONE,
            () => Self::around_zero(1.0),
        }
    }

    pub fn sin(self) -> Self {
        self.wave(f64::sin, FRAC_PI_2)
    }

    pub fn cos(self) -> Self {
        self.wave(f64::cos, 0.0)
    }

    pub fn tan(self) -> Self {
        if self.may_hold(FRAC_PI_2, PI) {
            return Self::UNDEFINED;
        }
        self.rising(f64::tan)
    }

    fn wave(self, function: impl Fn(f64) -> f64, crest: f64) -> Self {
        let (a, b) = (function(self.low), function(self.high));
        let ends = Self::widened(lesser(a, b), greater(a, b), LIBRARY_ERROR);
        let reaches = |phase| self.may_hold(phase, TAU);
        Self::new(
            if reaches(crest + PI) { -1.0 } else { ends.low },
            if reaches(crest) { 1.0 } else { ends.high },
        )
    }

    /// Whether it may hold `phase` plus a multiple of `period`.
    fn may_hold(self, phase: f64, period: f64) -> bool {
        let slack = 1e-14 * (1.0 + self.magnitude());
        ((self.low - phase) / period - slack).ceil() <= (self.high - phase) / period + slack
    }

    pub fn integer_power(self, exponent: i32) -> Self {
        let base = if exponent % 2 == 0 { self.abs() } else { self };
        match exponent {
            ..0 => self.integer_power(-exponent).reciprocal(),
            0 => Self::ONE,
            1 => self,
            2 => base.rising(|x| x * x),
            _ => base.rising(|x| x.powf(exponent.into())),
        }
    }

    pub fn power(self, exponent: Self) -> Self {
        if self.low < 0.0 {
            return Self::UNDEFINED;
        }
        self.corners(exponent, f64::powf)
    }

    /// Whether `atan2(self, x)` may jump.
    pub fn may_cross_cut(self, x: Self) -> bool {
        x.low <= 0.0 && self.holds(Self::ZERO)
    }

    pub fn atan2(self, x: Self) -> Self {
        if self.may_cross_cut(x) {
            return Self::around_zero(PI.next_up());
        }
        self.corners(x, f64::atan2)
    }

    /// The image under a function whose extremes are at corners.
    fn corners(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let edge =
            |a| Self::point(function(a, other.low)).hull(Self::point(function(a, other.high)));
        let Self { low, high } = edge(self.low).hull(edge(self.high));
        Self::widened(low, high, LIBRARY_ERROR)
    }
}

impl From<proviso_model::Interval> for Interval {
    fn from(range: proviso_model::Interval) -> Self {
        Self::new(range.low, range.high)
    }
}

impl Neg for Interval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.high, -self.low)
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::widened(self.low + other.low, self.high + other.high, f64::EPSILON)
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let (a, b) = (self.low * other.low, self.low * other.high);
        let (c, d) = (self.high * other.low, self.high * other.high);
        Self::widened(
            lesser(lesser(a, b), lesser(c, d)),
            greater(greater(a, b), greater(c, d)),
            f64::EPSILON,
        )
    }
}

// One instruction each, unlike `f64::min` and `f64::max`.
#[inline]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
