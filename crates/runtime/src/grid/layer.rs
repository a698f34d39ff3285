//! Where each input leads from each cell.

use serde::{Deserialize, Serialize};

use super::{Axis, Grid, Index, MAX_AXES, Span};

/// The moves at one scale. Cells that move alike share an entry.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Layer {
    /// How many finest cells one of its cells spans along each axis. A remainder is left out.
    pub scale: Vec<u32>,
    /// For how many sampling periods an input is held.
    pub periods: u32,
    /// The axes that a block spans. Moves depend on none of them but the first.
    pub inner: Vec<u32>,
    /// The pieces of each block. Blocks are numbered along the other axes, the first fastest.
    pub blocks: Vec<Vec<Piece>>,
    /// The moves that pieces refer to.
    pub moves: Vec<Move>,
}

/// Cells of a block that make the same move under an input. Where an input has no piece, it is not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Piece {
    /// The input's number.
    pub input: u32,
    /// The cells' positions along the first inner axis.
    pub span: Span,
    /// The move's number.
    pub motion: u32,
}

/// Boxes of cells, as offsets from the cell in which the move begins.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Move {
    /// Holds the state at the end, whatever the disturbance or noise.
    pub end: Vec<Span>,
    /// Holds the whole motion. Empty if that is not checked.
    pub path: Vec<Span>,
    /// Cells that random noise reaches from every state of the cell, each with a probability that
    /// is bounded away from zero. It may be empty.
    pub sure: Vec<Span>,
}

impl Layer {
    /// The layer's own cells.
    pub fn grid(&self, finest: &Grid) -> Grid {
        let coarsen = |(axis, &scale): (&Axis, &u32)| Axis {
            width: axis.width * f64::from(scale),
            count: axis.count / scale,
            ..*axis
        };
        Grid {
            axes: finest.axes.iter().zip(&self.scale).map(coarsen).collect(),
        }
    }

    /// The inputs that can be used in a finest cell, each with its move.
    pub fn moves_from(&self, finest: &Grid, cell: &Index) -> impl Iterator<Item = (usize, &Move)> {
        let (mut block, mut inside) = (0, true);
        for (number, (axis, &scale)) in finest.axes.iter().zip(&self.scale).enumerate().rev() {
            let (position, count) = (cell[number] as u32 / scale, axis.count / scale);
            inside &= position < count;
            if !self.inner.contains(&(number as u32)) {
                block = block * count as usize + position as usize;
            }
        }
        let along = self.inner[0] as usize;
        let position = cell[along] / self.scale[along] as i32;
        let pieces = if inside { &self.blocks[block][..] } else { &[] };
        (pieces.iter())
            .filter(move |piece| piece.span[0] <= position && position <= piece.span[1])
            .map(|piece| (piece.input as usize, &self.moves[piece.motion as usize]))
    }

    /// [`Grid::all`] for the finest cells under a box of a move from the finest `cell`.
    pub fn all(
        &self,
        finest: &Grid,
        cell: &Index,
        offsets: &[Span],
        mut accepts: impl FnMut(Option<usize>) -> bool,
    ) -> bool {
        let mut spans = [[0; 2]; MAX_AXES];
        for (axis, [first, last]) in offsets.iter().enumerate() {
            let scale = self.scale[axis] as i32;
            let from = cell[axis] / scale;
            spans[axis] = [(from + first) * scale, (from + last + 1) * scale - 1];
        }
        finest.all(&spans[..offsets.len()], &mut accepts)
    }
}
