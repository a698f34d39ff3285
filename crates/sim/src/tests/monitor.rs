//! The monitor against the definition of LTL, on words that end in a loop.

use proviso_logic::Formula::{self, *};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{POINT, mission};
use crate::rules::{Aim, Alphabet, Monitor};

fn random_formula(rng: &mut ChaCha8Rng, depth: u32) -> Formula {
    if depth == 0 {
        return Formula::atom(["a", "b"][rng.random_range(0..2)]);
    }
    let (a, b) = (random_formula(rng, depth - 1), random_formula(rng, 0));
    let (a, b) = if rng.random_bool(0.8) { (a, b) } else { (b, a) };
    match rng.random_range(0..12) {
        0 => !a,
        1 => Formula::and([a, !b]),
        2 => Formula::or([a, b]),
        3 => b.implies(a),
        4 => Iff(a.into(), b.into()),
        5 => a.next(),
        6 => a.finally(),
        7 => a.globally(),
        8 => Until(a.into(), b.into()),
        9 => WeakUntil(b.into(), a.into()),
        10 => Release(b.into(), a.into()),
        _ => StrongRelease(a.into(), b.into()),
    }
}

/// Whether `formula` holds from position `at` of `word`, whose part from `back` on repeats.
fn holds(formula: &Formula, word: &[[bool; 2]], back: usize, at: usize) -> bool {
    let next = |i: usize| if i + 1 == word.len() { back } else { i + 1 };
    let is = |part: &Formula, i| holds(part, word, back, i);
    let future = || std::iter::successors(Some(at), |i| Some(next(*i))).take(word.len());
    let until =
        |a: &Formula, b: &Formula| future().find(|i| is(b, *i) || !is(a, *i)).map(|i| is(b, i));
    let release =
        |a: &Formula, b: &Formula| future().find(|i| is(a, *i) || !is(b, *i)).map(|i| is(b, i));
    match formula {
        Constant(value) => *value,
        Atom(name) => word[at][usize::from(&**name == "b")],
        Not(a) => !is(a, at),
        And(parts) => parts.iter().all(|part| is(part, at)),
        Or(parts) => parts.iter().any(|part| is(part, at)),
        Implies(a, b) => !is(a, at) || is(b, at),
        Iff(a, b) => is(a, at) == is(b, at),
        Next(a) => is(a, next(at)),
        Finally(a) => future().any(|i| is(a, i)),
        Globally(a) => future().all(|i| is(a, i)),
        Until(a, b) => until(a, b).unwrap_or(false),
        WeakUntil(a, b) => until(a, b).unwrap_or(true),
        Release(a, b) => release(a, b).unwrap_or(true),
        StrongRelease(a, b) => release(a, b).unwrap_or(false),
    }
}

fn letters(bits: u32, count: usize) -> impl Iterator<Item = [bool; 2]> {
    (0..count).map(move |i| [0, 1].map(|atom| bits >> (2 * i + atom) & 1 == 1))
}

#[test]
fn a_prefix_is_broken_exactly_when_no_continuation_satisfies_the_formula() {
    let alphabet = Alphabet::new(&mission(&format!(
        "{POINT}context: {{flags: [a, b]}}\nguarantee: [G F a]"
    )));
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut broken = 0;
    for _ in 0..1500 {
        let formula = Formula::and([random_formula(&mut rng, 3), random_formula(&mut rng, 2)]);
        let prefix: Vec<_> = letters(rng.random(), rng.random_range(1..4)).collect();
        let mut monitor = Monitor::new(&formula, &alphabet);
        let residue = prefix.iter().fold(Monitor::START, |residue, letter| {
            monitor.after(residue, letter)
        });
        let possible = (0..256).any(|bits| {
            let word: Vec<_> = prefix.iter().copied().chain(letters(bits, 4)).collect();
            (prefix.len()..word.len()).any(|back| holds(&formula, &word, back, 0))
        });
        assert_eq!(
            monitor.is_broken(residue),
            !possible,
            "{formula} after {prefix:?}"
        );
        let last = prefix.len() - 1;
        let settles = monitor.allows(residue, &prefix[last], Aim::Settle);
        assert_eq!(
            settles,
            holds(&formula, &prefix, last, 0),
            "{formula} after {prefix:?}"
        );
        broken += usize::from(!possible);
    }
    assert!((300..1200).contains(&broken), "{broken}");
}
