//! Winning conditions, all as special cases of one.

use biodivine_lib_bdd::Bdd;

/// A generalised Rabin pair: from some point on never `avoid`, and each of `goals` infinitely often.
#[derive(Clone, Debug)]
pub struct RabinPair {
    /// To be visited only finitely often.
    pub avoid: Bdd,
    /// Each to be visited infinitely often. With none, the pair is a co-Büchi condition.
    pub goals: Vec<Bdd>,
}

/// (safe U target) ∨ (G safe ∧ some pair holds). All sets are over the bits' `now`.
#[derive(Clone, Debug)]
pub struct Objective {
    /// `None` is all vertices.
    pub(super) safe: Option<Bdd>,
    /// `None` is no vertex.
    pub(super) target: Option<Bdd>,
    pub(super) pairs: Vec<RabinPair>,
}

impl Objective {
    /// Some pair holds.
    pub fn rabin(pairs: Vec<RabinPair>) -> Self {
        Self {
            safe: None,
            target: None,
            pairs,
        }
    }

    /// F `target`.
    pub fn reach(target: &Bdd) -> Self {
        Self {
            target: Some(target.clone()),
            ..Self::rabin(Vec::new())
        }
    }

    /// G `safe`.
    pub fn safety(safe: &Bdd) -> Self {
        Self::co_buchi(std::slice::from_ref(safe)).staying_in(safe)
    }

    /// GF of each of `goals`.
    ///
    /// # Panics
    /// If there is no goal.
    pub fn buchi(goals: &[Bdd]) -> Self {
        Self::gr1(&[], goals)
    }

    /// FG of one of `sets`.
    pub fn co_buchi(sets: &[Bdd]) -> Self {
        Self::rabin(
            sets.iter()
                .map(|set| RabinPair {
                    avoid: set.not(),
                    goals: Vec::new(),
                })
                .collect(),
        )
    }

    /// GF of each of `assumptions` implies GF of each of `guarantees`.
    ///
    /// # Panics
    /// If there is no guarantee.
    pub fn gr1(assumptions: &[Bdd], guarantees: &[Bdd]) -> Self {
        let first = guarantees.first().expect("at least one goal");
        let kept = RabinPair {
            avoid: first.and_not(first),
            goals: guarantees.to_vec(),
        };
        let broken = assumptions.iter().map(|set| RabinPair {
            avoid: set.clone(),
            goals: Vec::new(),
        });
        Self::rabin(std::iter::once(kept).chain(broken).collect())
    }

    /// Max-parity, where `priorities[p]` holds the vertices of priority p.
    pub fn parity(priorities: &[Bdd]) -> Self {
        let pair = |even: usize| {
            let goal = &priorities[even];
            let avoid = priorities[even + 1..]
                .iter()
                .fold(goal.and_not(goal), |all, set| all.or(set));
            RabinPair {
                avoid,
                goals: vec![goal.clone()],
            }
        };
        Self::rabin((0..priorities.len()).step_by(2).map(pair).collect())
    }

    /// The same, and G `safe` too; for `reach`, only until the target.
    pub fn staying_in(self, safe: &Bdd) -> Self {
        let safe = Some(
            self.safe
                .map_or_else(|| safe.clone(), |earlier| earlier.and(safe)),
        );
        Self { safe, ..self }
    }
}
