//! Listing what a diagram holds.

use rustc_hash::FxHashSet;

use super::{Ref, Store};

impl Store<'_> {
    /// The variables that `diagram` tests, rising.
    pub fn support(&self, diagram: Ref) -> Vec<u32> {
        self.gather(diagram, |part| (!part.is_leaf()).then(|| self.top(part)))
    }

    /// The values of `diagram`, rising.
    pub fn values(&self, diagram: Ref) -> Vec<u32> {
        self.gather(diagram, Ref::value)
    }

    /// What the letters lead to in `diagram`, each once.
    pub fn ends(&self, diagram: Ref) -> Vec<Ref> {
        let mut seen = FxHashSet::default();
        let (mut ends, mut waiting) = (Vec::new(), vec![diagram]);
        while let Some(part) = waiting.pop() {
            match seen.insert(part) {
                true if self.is_past_letter(part) => ends.push(part),
                true => waiting.extend([self.get(part).low, self.get(part).high]),
                false => {}
            }
        }
        self.budget.note(seen.len());
        ends
    }

    fn gather(&self, diagram: Ref, pick: impl Fn(Ref) -> Option<u32>) -> Vec<u32> {
        let mut seen = FxHashSet::default();
        let (mut picked, mut waiting) = (Vec::new(), vec![diagram]);
        while let Some(part) = waiting.pop() {
            if seen.insert(part) {
                picked.extend(pick(part));
                let branch = self.branches.get(part.index());
                waiting.extend(branch.iter().flat_map(|branch| [branch.low, branch.high]));
            }
        }
        self.budget.note(seen.len());
        picked.sort_unstable();
        picked.dedup();
        picked
    }

    /// Calls `visit` with the values under the branches of `diagram` that `seen` does not yet
    /// mark, and marks those. A value may come more than once.
    pub fn visit_new_values(
        &self,
        diagram: Ref,
        seen: &mut Vec<bool>,
        visit: &mut impl FnMut(u32),
    ) {
        if diagram.is_leaf() {
            return diagram.value().into_iter().for_each(visit);
        }
        if seen.len() <= diagram.index() {
            seen.resize(self.len(), false);
        }
        if !std::mem::replace(&mut seen[diagram.index()], true) {
            let branch = self.get(diagram);
            self.visit_new_values(branch.low, seen, visit);
            self.visit_new_values(branch.high, seen, visit);
        }
    }
}
