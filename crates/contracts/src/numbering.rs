//! Numbers for the states of a graph that is explored breadth first.

use std::hash::Hash;

use rustc_hash::FxHashMap;

pub struct Numbering<T> {
    numbers: FxHashMap<T, usize>,
    items: Vec<T>,
    visited: usize,
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    pub fn new() -> Self {
        Self {
            numbers: FxHashMap::default(),
            items: Vec::new(),
            visited: 0,
        }
    }

    /// The item's number. A new item gets the next one, and waits to be visited.
    pub fn number(&mut self, item: T) -> usize {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() - 1
        })
    }

    /// Yields each item once, in the order of their numbers.
    pub fn visit(&mut self) -> Option<T> {
        let item = self.items.get(self.visited)?.clone();
        self.visited += 1;
        Some(item)
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn into_items(self) -> Vec<T> {
        self.items
    }
}
