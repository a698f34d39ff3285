//! Minimal conflicts: unrealizable cores, and unsatisfiable sets of assumptions.

use proviso_runtime::Interrupted;

/// A subset of `items` that `fails`, and from which no one item can be dropped. `items` fails, and
/// so does every superset of a set that fails. The result may be empty.
///
/// This is delta debugging: dropping many at a time finds a small conflict with few tests.
#[doc(alias = "unrealizable core")]
pub fn minimise(
    mut items: Vec<usize>,
    mut fails: impl FnMut(&[usize]) -> Result<bool, Interrupted>,
) -> Result<Vec<usize>, Interrupted> {
    let mut chunk = items.len().div_ceil(2).max(1);
    loop {
        let mut at = 0;
        while at < items.len() {
            let rest = [&items[..at], &items[(at + chunk).min(items.len())..]].concat();
            if (chunk == 1 || !rest.is_empty()) && fails(&rest)? {
                items = rest;
            } else {
                at += chunk;
            }
        }
        if chunk == 1 {
            return Ok(items);
        }
        chunk = chunk.div_ceil(2);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_result_fails_and_has_no_needless_item() {
        let bits = |items: &[usize]| items.iter().map(|it| 1 << it).sum::<u32>();
        for (first, second) in (0..64).flat_map(|a| (0..64).map(move |b| (a, b))) {
            let fails = |set: u32| set & first == first || set & second == second;
            let found = minimise((0..6).collect(), |it| Ok(fails(bits(it)))).unwrap();
            assert!(fails(bits(&found)));
            assert!(found.iter().all(|it| !fails(bits(&found) ^ 1 << it)));
        }
    }
}
