//! What can be known of the regions at one moment.

use fixedbitset::FixedBitSet;
use proviso_model::Mission;
use rustc_hash::FxHashMap;

use super::signature::Signature;

/// Numbers each *label*: what is known of the regions at a moment.
#[derive(Clone, Debug, Default)]
pub struct Labels {
    sets: Vec<Signature>,
    numbers: FxHashMap<Signature, u32>,
}

impl Labels {
    pub fn intern(&mut self, label: Signature) -> u32 {
        *self.numbers.entry(label).or_insert_with_key(|label| {
            self.sets.push(label.clone());
            self.sets.len() as u32 - 1
        })
    }

    /// The label of each way in which the regions may really hold under a signature.
    pub fn readings(&mut self, signature: &Signature) -> Vec<u32> {
        let exact = signature.completions(|_| true);
        exact.into_iter().map(|it| self.intern(it)).collect()
    }

    pub fn all(&self) -> &[Signature] {
        &self.sets
    }

    /// The labels for which `keep` holds.
    pub fn select(&self, keep: impl Fn(usize) -> bool) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.sets.len());
        set.extend((0..self.sets.len()).filter(|&label| keep(label)));
        set
    }

    /// A name for the policy that reaches `target` and shuns `avoid`.
    pub fn describe(&self, mission: &Mission, target: &FixedBitSet, avoid: &FixedBitSet) -> String {
        let regions = || 0..mission.regions.len() as u32;
        let having = |region: u32| self.select(|label| self.sets[label].inside.contains(&region));
        let touching = |region: u32| self.select(|label| self.sets[label].touches(region));
        let names = |keep: &dyn Fn(u32) -> bool, joint: &str| {
            let kept = regions().filter(|&it| !touching(it).is_clear() && keep(it));
            let names: Vec<&str> = kept.map(|it| &*mission.regions[it as usize].name).collect();
            Some(names.join(joint)).filter(|names| !names.is_empty())
        };
        let size = |label: usize| self.sets[label].inside.len() + self.sets[label].straddled.len();
        let is_shunned = |region: u32| touching(region).is_subset(avoid);
        let is_enough = |region: u32| {
            let alone = having(region).ones().min_by_key(|&label| size(label));
            alone.is_some_and(|label| target.contains(label))
        };
        let is_left = |region: u32| touching(region).is_disjoint(target) && !is_shunned(region);
        let has_open_floor = target.ones().any(|label| size(label) == 0);
        let goal = if has_open_floor {
            // The regions that an objective merely does not care for would make a long, useless list.
            let few = |names: &String| names.matches(" and ").count() < 2;
            names(&is_left, " and ")
                .filter(few)
                .map(|names| format!("leave {names}"))
        } else {
            let common = names(&|region| target.is_subset(&having(region)), " and ");
            (common.or_else(|| names(&is_enough, " or "))).map(|names| format!("go to {names}"))
        };
        let goal = goal.unwrap_or_else(|| "move on".into());
        match names(&is_shunned, " and ") {
            Some(shunned) => format!("{goal} avoiding {shunned}"),
            None => goal,
        }
    }
}
