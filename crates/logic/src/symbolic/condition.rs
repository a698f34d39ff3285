//! Emerson-Lei conditions on sets of transitions, and their Zielonka trees.

use crate::error::Result;
use crate::store::{Ref, Store};

#[derive(Clone)]
pub(super) enum Condition {
    /// These transitions recur if true; otherwise they are taken only finitely often.
    Recurs(Ref, bool),
    /// A conjunction if true, and otherwise a disjunction.
    Junction(bool, Vec<Condition>),
}

impl Condition {
    /// The conjunction or the disjunction, with as few sets as it easily allows.
    pub fn junction(store: &mut Store, is_and: bool, parts: Vec<Self>) -> Result<Self> {
        let (mut flat, mut union) = (Vec::new(), Ref::FALSE);
        for part in parts {
            let members = match part {
                Self::Junction(kind, members) if kind == is_and => members,
                other => vec![other],
            };
            for member in members {
                match member {
                    Self::Recurs(set, recurs) if recurs != is_and => {
                        union = store.or(union, set)?
                    }
                    other => flat.push(other),
                }
            }
        }
        flat.extend(
            (union != Ref::FALSE || flat.is_empty()).then_some(Self::Recurs(union, !is_and)),
        );
        Ok(match flat.len() {
            1 => flat.remove(0),
            _ => Self::Junction(is_and, flat),
        })
    }

    /// The condition, except that it has this `value` on a run which ends up in `settled` states.
    /// Each run must end up in them or outside them.
    pub fn overridden(&self, store: &mut Store, settled: Ref, value: bool) -> Result<Self> {
        Ok(match self {
            &Self::Recurs(set, recurs) => {
                let forced = Ref::constant(recurs == value);
                Self::Recurs(store.select(settled, forced, set)?, recurs)
            }
            Self::Junction(is_and, parts) => {
                let parts = parts.iter().map(|it| it.overridden(store, settled, value));
                Self::Junction(*is_and, parts.collect::<Result<_>>()?)
            }
        })
    }

    /// Whether a run meets it if all sets but the `absent` ones recur.
    pub fn holds(&self, absent: &[Ref]) -> bool {
        match self {
            Self::Recurs(set, recurs) => (*set != Ref::FALSE && !absent.contains(set)) == *recurs,
            Self::Junction(true, parts) => parts.iter().all(|it| it.holds(absent)),
            Self::Junction(false, parts) => parts.iter().any(|it| it.holds(absent)),
        }
    }

    /// Lists of further sets, such that the condition has this `value` only if all of some list are
    /// absent too. They lead to the children of a node of the Zielonka tree.
    pub fn ways_to(&self, store: &Store, value: bool, absent: &[Ref]) -> Result<Vec<Vec<Ref>>> {
        if self.holds(absent) == value {
            return Ok(vec![Vec::new()]);
        }
        match self {
            &Self::Recurs(set, recurs) => Ok(Vec::from_iter((recurs != value).then(|| vec![set]))),
            Self::Junction(is_and, parts) if *is_and == value => {
                parts.iter().try_fold(vec![Vec::new()], |ways, part| {
                    let others = part.ways_to(store, value, absent)?;
                    store.budget.spend(16 * ways.len() * others.len())?;
                    let pairs = (ways.iter()).flat_map(|a| others.iter().map(move |b| [&a[..], b]));
                    Ok(pairs.map(|it| it.concat()).collect())
                })
            }
            Self::Junction(_, parts) => {
                let ways = parts.iter().map(|it| it.ways_to(store, value, absent));
                Ok(ways.collect::<Result<Vec<_>>>()?.concat())
            }
        }
    }
}
