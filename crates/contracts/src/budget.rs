//! A bound on work, counted in table entries so that it falls at the same place on any machine.

/// The work ran out.
#[derive(Debug)]
pub struct Exhausted;

pub struct Budget {
    left: usize,
}

impl Budget {
    pub fn new(left: usize) -> Self {
        Self { left }
    }

    pub fn left(&self) -> usize {
        self.left
    }

    pub fn spend(&mut self, work: usize) -> Result<(), Exhausted> {
        let enough = work <= self.left;
        self.left = self.left.saturating_sub(work);
        if enough { Ok(()) } else { Err(Exhausted) }
    }
}
