//! Parity conditions in any of their spellings, recognised from the formula and not from its name.

use rustc_hash::FxHashMap;

use super::expression::{Algebra, evaluate};
use crate::file::ReadError;
use crate::file::cursor::Cursor;

/// Max-parity priorities for the acceptance sets.
pub(super) struct Acceptance {
    set_count: usize,
    priorities: FxHashMap<u32, u32>,
    /// The priority of having no mark.
    pub unmarked: u32,
}

impl Acceptance {
    /// Reads what follows `Acceptance:`.
    pub fn read(cursor: &mut Cursor) -> Result<Self, ReadError> {
        let set_count = cursor.number("the number of acceptance sets")? as usize;
        let chain = evaluate(&Chains { set_count }, cursor)?;
        let unmarked = u32::from(!chain.otherwise);
        let mut priority = unmarked;
        let rising = chain.sets.iter().map(|&(set, accepts)| {
            priority += u32::from(priority.is_multiple_of(2) != accepts);
            (set, priority)
        });
        Ok(Self {
            set_count,
            priorities: rising.collect(),
            unmarked,
        })
    }

    /// Reads `{0 2}` if it stands here, and gives the highest priority among the marks.
    pub fn read_marks(&self, cursor: &mut Cursor) -> Result<u32, ReadError> {
        let mut priority = self.unmarked;
        if cursor.eat("{") {
            while !cursor.eat("}") {
                let set =
                    cursor.number_below("an acceptance set", self.set_count, "Acceptance:")?;
                priority = priority.max(self.priorities.get(&set).copied().unwrap_or(0));
            }
        }
        Ok(priority)
    }
}

/// Of the sets that a run visits infinitely often, the last one listed says whether it is accepted.
struct Chain {
    sets: Vec<(u32, bool)>,
    otherwise: bool,
}

struct Chains {
    set_count: usize,
}

/// A disjunction (`decisive` true) or conjunction is a chain if one side is a plain one of its kind.
fn joined(left: Chain, right: Chain, decisive: bool) -> Option<Chain> {
    let is_plain = |chain: &Chain| {
        chain.otherwise != decisive
            && chain
                .sets
                .iter()
                .rev()
                .all(|&(_, accepts)| accepts == decisive)
    };
    let is_constant = |chain: &Chain| chain.sets.is_empty() && chain.otherwise == decisive;
    let (mut base, top) = match (left, right) {
        (constant, _) | (_, constant) if is_constant(&constant) => return Some(constant),
        (top, base) | (base, top) if is_plain(&top) => (base, top),
        _ => return None,
    };
    base.sets.extend(top.sets);
    Some(base)
}

impl Algebra for Chains {
    type Value = Chain;

    fn refusal(&self, at: &Cursor) -> ReadError {
        at.error("this acceptance is not a parity condition; convert the automaton first, as with Spot's `autfilt -P -D`")
    }

    fn constant(&self, otherwise: bool) -> Chain {
        Chain {
            sets: Vec::new(),
            otherwise,
        }
    }

    fn atom(&self, cursor: &mut Cursor) -> Result<Chain, ReadError> {
        let accepts = cursor.eat("Inf");
        if !accepts && !cursor.eat("Fin") {
            return Err(cursor.expected("`Inf`, `Fin`, `t` or `f`"));
        }
        cursor.expect("(")?;
        if cursor.peek() == Some(b'!') {
            return Err(self.refusal(cursor));
        }
        let set = cursor.number_below("an acceptance set", self.set_count, "Acceptance:")?;
        cursor.expect(")")?;
        Ok(Chain {
            sets: vec![(set, accepts)],
            otherwise: !accepts,
        })
    }

    fn not(&self, _: Chain) -> Option<Chain> {
        None
    }

    fn and(&self, left: Chain, right: Chain) -> Option<Chain> {
        joined(left, right, false)
    }

    fn or(&self, left: Chain, right: Chain) -> Option<Chain> {
        joined(left, right, true)
    }
}
