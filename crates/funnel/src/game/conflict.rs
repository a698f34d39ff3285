//! Minimal conflicts.

use proviso_runtime::Interrupted;

/// A subset of `items` that `fails`, and from which no one item can be dropped. `items` fails.
pub fn minimise(
    mut items: Vec<usize>,
    mut fails: impl FnMut(&[usize]) -> Result<bool, Interrupted>,
) -> Result<Vec<usize>, Interrupted> {
    // Dropping many at a time finds a small conflict among many rules with few solves.
    let mut chunk = items.len().div_ceil(2).max(1);
    loop {
        let mut at = 0;
        while at < items.len() {
            let rest = [&items[..at], &items[(at + chunk).min(items.len())..]].concat();
            if !rest.is_empty() && fails(&rest)? {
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
