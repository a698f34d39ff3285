//! Each move's boxes hold the motion from every state of its cells, under every disturbance.

mod field;
mod proof;
mod range;
mod reach;
mod tape;

use std::array::from_fn;
use std::sync::OnceLock;

use proviso_runtime::grid::{Axis, Boundary, Layer, Piece};
use rayon::prelude::*;

use super::Subject;
use crate::Fault;
use crate::report::{Finding, counted, require};
use field::{Field, Scratch, Vector};
use proof::{Claim, Dynamics, Setting};
use range::Range;

/// So many pieces are proved between two looks at the results.
const BATCH: usize = 1024;
/// After so many undecided batches, no more are searched for a move that fails.
const MOST_UNDECIDED: usize = 4;
const IDLE: Axis = Axis {
    origin: 0.0,
    width: 1.0,
    count: 1,
    boundary: Boundary::Wrap,
};

pub(super) fn check(subject: Subject) -> Finding {
    // Fixed sizes are much faster. Each costs time to compile, so some are filled up with idle axes.
    let check_layer = match subject.body.grid.axes.len() {
        ..=2 => check_layer::<2>,
        3 => check_layer::<3>,
        4 => check_layer::<4>,
        _ => check_layer::<8>,
    };
    let (layers, mut undecided) = (&subject.body.layers, Vec::new());
    for layer in layers {
        check_layer(subject, layer, &mut undecided)?;
    }
    let total = layers.iter().flat_map(|it| &it.blocks).map(Vec::len).sum();
    undecided.into_iter().next().map_or(Ok(()), Err)?;
    Ok(format!(
        "from every state of {}, the motion stays in its boxes",
        counted(total, "piece")
    ))
}

fn check_layer<const N: usize>(
    subject: Subject,
    layer: &Layer,
    undecided: &mut Vec<Fault>,
) -> Result<(), Fault> {
    let Subject { mission, body, .. } = subject;
    let (mut axes, is_continuous) = (layer.grid(&body.grid).axes, subject.is_continuous());
    axes.resize(N, IDLE);
    let period = subject.settings.period.filter(|_| is_continuous);
    let setting = Setting::<N> {
        axes: from_fn(|i| axes[i]),
        push: from_fn(|i| {
            let push = subject.push().get(i).copied().unwrap_or_default();
            Range::new(push.low / axes[i].width, push.high / axes[i].width)
        }),
        duration: period.map(|it| it * f64::from(layer.periods)),
    };
    let dynamics: Vec<_> = (body.inputs.iter())
        .map(|input| Dynamics {
            input,
            field: Field::new(&mission.system, input, &axes, is_continuous),
            whole: OnceLock::new(),
        })
        .collect();
    let prove = |scratch: &mut Scratch<N>, &(block, piece): &(usize, &Piece)| {
        let claim = Claim {
            setting: &setting,
            dynamics: &dynamics[piece.input as usize],
            motion: &layer.moves[piece.motion as usize],
        };
        let cells = cells_of(layer, &setting, block, piece);
        cells.and_then(|it| claim.prove(it, scratch)).err()
    };
    let blocks = layer.blocks.iter().enumerate();
    let mut pieces = blocks.flat_map(|(block, pieces)| pieces.iter().map(move |it| (block, it)));
    while undecided.len() < MOST_UNDECIDED {
        let batch: Vec<_> = pieces.by_ref().take(BATCH).collect();
        let faults = batch.par_iter().map_init(Scratch::default, prove);
        match faults.find_map_first(|fault| fault) {
            Some(fault @ Fault::Undecided(_)) => undecided.push(fault),
            Some(fault) => return Err(fault),
            None if batch.is_empty() => break,
            None => {}
        }
    }
    Ok(())
}

/// The first and last cell of a piece along each axis.
fn cells_of<const N: usize>(
    layer: &Layer,
    setting: &Setting<N>,
    mut block: usize,
    piece: &Piece,
) -> Result<Vector<N>, Fault> {
    let mut cells = [Range::ZERO; N];
    for (i, axis) in setting.axes.iter().enumerate() {
        let (count, [first, last]) = (axis.count as usize, piece.span);
        if i == layer.inner[0] as usize {
            require!(
                0 <= first && first <= last && (last as usize) < count,
                "a piece reaches beyond the grid"
            );
            cells[i] = Range::new(first.into(), last.into());
        } else if layer.inner.contains(&(i as u32)) {
            cells[i].high = (count - 1) as f64;
        } else {
            (cells[i], block) = (Range::point((block % count) as f64), block / count);
        }
    }
    Ok(cells)
}
