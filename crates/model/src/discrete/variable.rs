//! Variables with finitely many values.

use std::fmt;

/// A variable of a [`Discrete`](super::Discrete) system.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finite {
    /// Its name.
    pub name: String,
    /// Its values.
    pub domain: Domain,
}

/// A set of values, never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    /// 0 for false and 1 for true.
    Boolean,
    /// The integers from the first to the second.
    Range(i64, i64),
    /// These integers, in rising order.
    Numbers(Vec<i64>),
    /// Named values, numbered from 0.
    Names(Vec<String>),
}

impl Domain {
    /// The least and the greatest value.
    pub fn bounds(&self) -> (i64, i64) {
        match self {
            Self::Boolean => (0, 1),
            Self::Range(low, high) => (*low, *high),
            Self::Numbers(numbers) => (numbers[0], numbers[numbers.len() - 1]),
            Self::Names(names) => (0, names.len() as i64 - 1),
        }
    }

    /// The number of values.
    pub fn size(&self) -> u64 {
        match (self, self.bounds()) {
            (Self::Numbers(numbers), _) => numbers.len() as u64,
            (_, (low, high)) => high.abs_diff(low) + 1,
        }
    }

    /// The number of binary digits that a value less the least value can need.
    pub fn bits(&self) -> usize {
        let (low, high) = self.bounds();
        (u64::BITS - high.abs_diff(low).leading_zeros()) as usize
    }

    /// Whether `value` is one of its values.
    pub fn contains(&self, value: i64) -> bool {
        match (self, self.bounds()) {
            (Self::Numbers(numbers), _) => numbers.binary_search(&value).is_ok(),
            (_, (low, high)) => (low..=high).contains(&value),
        }
    }

    /// The value at `index`, which is below [`Self::size`], in rising order.
    pub fn value(&self, index: u64) -> i64 {
        match self {
            Self::Numbers(numbers) => numbers[index as usize],
            _ => self.bounds().0 + index as i64,
        }
    }

    /// A value as it is written in a file.
    pub fn show(&self, value: i64) -> String {
        match self {
            Self::Boolean if self.contains(value) => (value == 1).to_string(),
            Self::Names(names) if self.contains(value) => names[value as usize].clone(),
            _ => value.to_string(),
        }
    }
}

/// As it is written in a file.
impl fmt::Display for Domain {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boolean => write!(out, "bool"),
            Self::Range(low, high) => write!(out, "[{low}, {high}]"),
            Self::Numbers(numbers) => write!(out, "{{values: {numbers:?}}}"),
            Self::Names(names) => write!(out, "[{}]", names.join(", ")),
        }
    }
}

/// Every way to give each variable a value, in lexicographic order.
pub fn valuations(variables: &[Finite]) -> impl Iterator<Item = Vec<i64>> {
    let following = |indices: &Vec<u64>| {
        let can_rise = |&it: &usize| indices[it] + 1 < variables[it].domain.size();
        let place = (0..variables.len()).rfind(can_rise)?;
        let mut next = indices.clone();
        next[place] += 1;
        next[place + 1..].fill(0);
        Some(next)
    };
    std::iter::successors(Some(vec![0; variables.len()]), following).map(|indices| {
        let pairs = variables.iter().zip(indices);
        pairs.map(|(it, index)| it.domain.value(index)).collect()
    })
}

impl Finite {
    /// The value that `number` stands for on a topic or in a trace, if there is one.
    pub fn value_of(&self, number: f64) -> Option<i64> {
        Some(number as i64).filter(|&value| value as f64 == number && self.domain.contains(value))
    }
}

/// As `s = idle, t = 4`.
pub fn describe(variables: &[Finite], values: &[i64]) -> String {
    let show = |(it, value): (&Finite, &i64)| format!("{} = {}", it.name, it.domain.show(*value));
    let parts: Vec<String> = variables.iter().zip(values).map(show).collect();
    parts.join(", ")
}
