//! Plain bit sets.

use std::ops::Range;

/// Cells, placed by a [`Layout`](super::Layout). Its padding is clear.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Set(pub Vec<u64>);

/// The bits of a range that fall in word number `word`, which it must meet.
#[inline]
pub fn mask(bits: &Range<usize>, word: usize) -> u64 {
    let below = bits.start.saturating_sub(word * 64);
    let above = (word * 64 + 64).saturating_sub(bits.end);
    (u64::MAX << below) & (u64::MAX >> above)
}

/// The words that a range of bits meets.
#[inline]
pub fn words(bits: &Range<usize>) -> Range<usize> {
    bits.start / 64..bits.end.div_ceil(64)
}

impl Set {
    pub fn contains(&self, bit: usize) -> bool {
        self.0[bit / 64] >> (bit % 64) & 1 == 1
    }

    pub fn flip(&mut self, bit: usize) {
        self.0[bit / 64] ^= 1 << (bit % 64);
    }

    pub fn insert_range(&mut self, bits: Range<usize>) {
        words(&bits).for_each(|word| self.0[word] |= mask(&bits, word));
    }

    pub fn meets_range(&self, bits: Range<usize>) -> bool {
        words(&bits).any(|word| self.0[word] & mask(&bits, word) != 0)
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline]
    fn combine(&mut self, other: &Self, operation: impl Fn(u64, u64) -> u64) {
        (self.0.iter_mut().zip(&other.0)).for_each(|(a, &b)| *a = operation(*a, b));
    }

    pub fn add(&mut self, other: &Self) {
        self.combine(other, |a, b| a | b);
    }

    pub fn keep(&mut self, other: &Self) {
        self.combine(other, |a, b| a & b);
    }

    pub fn remove(&mut self, other: &Self) {
        self.combine(other, |a, b| a & !b);
    }

    pub fn without(mut self, other: &Self) -> Self {
        self.remove(other);
        self
    }

    pub fn within(mut self, other: &Self) -> Self {
        self.keep(other);
        self
    }
}
