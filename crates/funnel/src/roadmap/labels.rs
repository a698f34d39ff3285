//! The sets of regions that can hold together.

use fixedbitset::FixedBitSet;
use proviso_model::Mission;
use rustc_hash::FxHashMap;

use super::signature::Signature;

/// Numbers each *label*: the sorted list of the regions that hold at a moment.
#[derive(Clone, Debug, Default)]
pub struct Labels {
    sets: Vec<Vec<u32>>,
    numbers: FxHashMap<Vec<u32>, u32>,
}

impl Labels {
    pub fn intern(&mut self, regions: Vec<u32>) -> u32 {
        *self.numbers.entry(regions).or_insert_with_key(|regions| {
            self.sets.push(regions.clone());
            self.sets.len() as u32 - 1
        })
    }

    /// The label of each reading of a signature, in the order of a zone's places.
    pub fn readings(&mut self, signature: &Signature) -> Vec<u32> {
        let reading = |bits: u32| {
            let straddled = signature.straddled.iter().enumerate();
            let read = straddled
                .filter(|(bit, _)| bits >> bit & 1 == 1)
                .map(|(_, it)| it);
            let mut regions: Vec<u32> = signature.inside.iter().chain(read).copied().collect();
            regions.sort_unstable();
            self.intern(regions)
        };
        (0..1 << signature.straddled.len()).map(reading).collect()
    }

    pub fn all(&self) -> &[Vec<u32>] {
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
        let having = |region: u32| self.select(|label| self.sets[label].contains(&region));
        let names = |keep: &dyn Fn(FixedBitSet) -> bool, joint: &str| {
            let kept = regions().filter(|&it| !having(it).is_clear() && keep(having(it)));
            let names: Vec<&str> = kept.map(|it| &*mission.regions[it as usize].name).collect();
            Some(names.join(joint)).filter(|names| !names.is_empty())
        };
        let is_shunned = |region: &FixedBitSet| region.is_subset(avoid);
        let is_enough = |region: FixedBitSet| {
            let alone = region.ones().min_by_key(|&label| self.sets[label].len());
            alone.is_some_and(|label| target.contains(label))
        };
        let is_left = |region: FixedBitSet| region.is_disjoint(target) && !is_shunned(&region);
        let has_open_floor = target.ones().any(|label| self.sets[label].is_empty());
        let goal = if has_open_floor {
            // The regions that an objective merely does not care for would make a long, useless list.
            let few = |names: &String| names.matches(" and ").count() < 2;
            names(&is_left, " and ")
                .filter(few)
                .map(|names| format!("leave {names}"))
        } else {
            let common = names(&|region| target.is_subset(&region), " and ");
            (common.or_else(|| names(&is_enough, " or "))).map(|names| format!("go to {names}"))
        };
        let goal = goal.unwrap_or_else(|| "move on".into());
        match names(&|region| is_shunned(&region), " and ") {
            Some(shunned) => format!("{goal} avoiding {shunned}"),
            None => goal,
        }
    }
}
