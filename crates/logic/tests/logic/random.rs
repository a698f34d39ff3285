//! Seeded formulas and words, and the meaning of LTL on a lasso, straight from its definition.

use proviso_logic::{Formula, Lasso};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub const ATOMS: [&str; 4] = ["a", "b", "c", "d"];

/// One generator per case. `PROVISO_SWEEP` multiplies the number of cases.
pub fn seeds(count: u64) -> impl Iterator<Item = ChaCha8Rng> {
    let factor = std::env::var("PROVISO_SWEEP").map_or(1, |text| text.parse().unwrap());
    (0..count * factor).map(ChaCha8Rng::seed_from_u64)
}

pub fn formula(rng: &mut ChaCha8Rng, size: usize) -> Formula {
    if size <= 1 {
        return match rng.random_range(0..30) {
            0 => Formula::Constant(rng.random()),
            _ => Formula::atom(ATOMS[rng.random_range(0..ATOMS.len())]),
        };
    }
    if size == 2 || rng.random_bool(0.45) {
        let a = formula(rng, size - 1);
        return match rng.random_range(0..6) {
            0 => !a,
            1 => a.next(),
            2 | 3 => a.finally(),
            _ => a.globally(),
        };
    }
    let left = rng.random_range(1..size - 1);
    let (a, b) = (formula(rng, left), formula(rng, size - 1 - left));
    match rng.random_range(0..10) {
        0 | 1 => Formula::and([a, b]),
        2 | 3 => Formula::or([a, b]),
        4 => a.implies(b),
        5 => Formula::Iff(a.into(), b.into()),
        6 => Formula::Until(a.into(), b.into()),
        7 => Formula::WeakUntil(a.into(), b.into()),
        8 => Formula::Release(a.into(), b.into()),
        _ => Formula::StrongRelease(a.into(), b.into()),
    }
}

pub fn all_letters() -> Vec<Vec<bool>> {
    let letter = |bits: u32| (0..ATOMS.len()).map(|i| bits >> i & 1 == 1).collect();
    (0..1 << ATOMS.len()).map(letter).collect()
}

pub fn lasso(rng: &mut ChaCha8Rng, letters: &[Vec<bool>]) -> Lasso {
    let mut word = |least: usize| {
        let length = rng.random_range(least..5);
        let letter = |_| letters[rng.random_range(0..letters.len())].clone();
        (0..length).map(letter).collect()
    };
    Lasso {
        prefix: word(0),
        cycle: word(1),
    }
}

pub fn satisfies(word: &Lasso, formula: &Formula) -> bool {
    values(word, formula)[0]
}

/// The formula's value at each position. Fixed points are found by iteration.
fn values(word: &Lasso, formula: &Formula) -> Vec<bool> {
    use Formula::*;
    let letters: Vec<_> = word.prefix.iter().chain(&word.cycle).collect();
    let of: Vec<_> = formula.operands().map(|a| values(word, a)).collect();
    let is_greatest = matches!(formula, Globally(_) | WeakUntil(..) | Release(..));
    let mut own = vec![is_greatest; letters.len()];
    for i in (0..letters.len()).rev().cycle().take(3 * letters.len()) {
        let next = if i + 1 < letters.len() {
            i + 1
        } else {
            word.prefix.len()
        };
        own[i] = match formula {
            Constant(value) => *value,
            Atom(name) => letters[i][ATOMS.iter().position(|a| **a == **name).unwrap()],
            Not(_) => !of[0][i],
            And(_) => of.iter().all(|a| a[i]),
            Or(_) => of.iter().any(|a| a[i]),
            Implies(..) => !of[0][i] || of[1][i],
            Iff(..) => of[0][i] == of[1][i],
            Next(_) => of[0][next],
            Finally(_) => of[0][i] || own[next],
            Globally(_) => of[0][i] && own[next],
            Until(..) | WeakUntil(..) => of[1][i] || of[0][i] && own[next],
            Release(..) | StrongRelease(..) => of[1][i] && (of[0][i] || own[next]),
        };
    }
    own
}
