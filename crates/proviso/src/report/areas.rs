//! The funnels, and the winning area of each context.
//!
//! Both are made of tiles: copies of one outline, each moved and stretched. A context's area is a
//! list of ranges of tiles.

use proviso_model::{Context, Mission};
use proviso_runtime::funnel::FunnelController;
use proviso_runtime::tube::{Kind, Node, TubeController};
use proviso_runtime::{Body, Controller};
use proviso_sim::Run;
use serde_json::{Value, json};

use super::rounded;
use crate::figure::{Plane, Point};

/// A mission with more contexts shows those of the run and those next to the start's.
const MOST_CONTEXTS: usize = 128;
/// How many states are tried in all, for an engine without funnels.
const SAMPLES: usize = 2_000_000;

/// Its centre, and by how much it is stretched along each axis.
type Tile = [f64; 4];

struct Tiling {
    outline: Vec<Point>,
    tiles: Vec<Tile>,
    /// For each context, ranges of `tiles`.
    winning: Vec<Vec<[usize; 2]>>,
}

pub(super) fn describe(controller: &Controller, plane: &Plane, run: Option<&Run>) -> Value {
    let (contexts, complete) = contexts(plane.mission, run);
    let funnels = match controller.body() {
        Body::Funnel(body) if plane.mission.system.state_dimension() > 1 => {
            Some(of_funnels(body, plane.mission, &contexts))
        }
        Body::Tube(body) => Some(of_tubes(body, plane.mission, &contexts)),
        _ => None,
    };
    let has_funnels = funnels.is_some();
    let Tiling {
        outline,
        tiles,
        winning,
    } = funnels.unwrap_or_else(|| by_sampling(controller, plane, &contexts));
    let lengths = [0, 1].map(|axis| plane.high[axis] - plane.low[axis]);
    let numbers = tiles
        .iter()
        .flat_map(|tile| (0..4).map(|i| rounded(tile[i], lengths[i % 2])));
    let contexts = contexts.iter().zip(winning).map(
        |(context, ranges)| json!({"mode": context.mode, "flags": context.flags, "ranges": ranges}),
    );
    json!({
        "funnels": has_funnels,
        "tubes": tubes(controller),
        "outline": outline,
        "tiles": numbers.collect::<Value>(),
        "contexts": contexts.collect::<Value>(),
        "complete": complete,
    })
}

/// The contexts to show, the start's first, and whether they are all that there are.
fn contexts(mission: &Mission, run: Option<&Run>) -> (Vec<Context>, bool) {
    let start = mission.start_context();
    let modes = (0..mission.context.modes.len().max(1)).map(|mode| start.mode.and(Some(mode)));
    let flags = start.flags.len();
    let complete = flags < 16 && modes.len() << flags <= MOST_CONTEXTS;
    let mut list = vec![start.clone()];
    let mut add = |context: &Context| {
        if list.len() < MOST_CONTEXTS && !list.contains(context) {
            list.push(context.clone());
        }
    };
    let with = |mode, flipped: &dyn Fn(usize) -> bool| Context {
        mode,
        flags: (0..flags)
            .map(|flag| start.flags[flag] != flipped(flag))
            .collect(),
    };
    if !complete {
        (run.iter().flat_map(|run| run.trace.rows())).for_each(|row| add(row.context));
    }
    for mode in modes {
        let choices = if complete { 1usize << flags } else { 1 };
        (0..choices).for_each(|bits| add(&with(mode, &|flag| complete && bits >> flag & 1 == 1)));
    }
    (0..flags).for_each(|one| add(&with(start.mode, &|flag| flag == one)));
    (list, complete)
}

fn of_funnels(body: &FunnelController, mission: &Mission, contexts: &[Context]) -> Tiling {
    const CORNERS: usize = 40;
    let funnels = &body.atlas.funnels;
    let center = |funnel: usize| body.law.state_at(&funnels[funnel].center);
    // All basins have one shape. A tile is the smaller set in which a run may begin.
    let outline = funnels.first().map_or(Vec::new(), |first| {
        let (middle, radius) = (center(0), first.radius + body.law.reserve());
        let corners = body.outline(0, CORNERS).into_iter();
        corners
            .map(|corner| [0, 1].map(|axis| (corner[axis] - middle[axis]) / radius))
            .collect()
    });
    let reach = [0, 1].map(|axis| {
        outline
            .iter()
            .map(|corner: &Point| corner[axis].abs())
            .fold(1e-12, f64::max)
    });
    let tiles = funnels.iter().enumerate().map(|(index, funnel)| {
        let center = center(index);
        [
            center[0],
            center[1],
            funnel.radius * reach[0],
            funnel.radius * reach[1],
        ]
    });
    let winning = contexts.iter().map(|context| {
        ranges(
            body.winning_funnels(mission, context)
                .map(|funnel| funnel as usize),
        )
    });
    Tiling {
        outline: outline
            .iter()
            .map(|corner| [0, 1].map(|axis| corner[axis] / reach[axis]))
            .collect(),
        tiles: tiles.collect(),
        winning: winning.collect(),
    }
}

fn of_tubes(body: &TubeController, mission: &Mission, contexts: &[Context]) -> Tiling {
    let tile = |node: &Node| [node.center[0], node.center[1], node.reach(), node.reach()];
    let winning = |context| ranges(body.winning_nodes(mission, context).map(|it| it as usize));
    let corner = |index: u32| {
        (f64::from(index) * std::f64::consts::TAU / 40.0)
            .sin_cos()
            .into()
    };
    Tiling {
        outline: (0..40).map(corner).collect(),
        tiles: body.nodes.iter().map(tile).collect(),
        winning: contexts.iter().map(winning).collect(),
    }
}

/// The corners of each funnel that is not round, by its number. They replace its tile's outline.
fn tubes(controller: &Controller) -> Value {
    let Body::Tube(body) = controller.body() else {
        return json!({});
    };
    let nodes = body.nodes.iter().enumerate();
    let tubes = nodes.filter(|(_, node)| matches!(node.kind, Kind::Tube(_) | Kind::Departure(_)));
    Value::Object(
        tubes
            .map(|(index, node)| (index.to_string(), json!(node.outline(4))))
            .collect(),
    )
}

/// Asks the controller about a lattice of states. The variables that are not drawn are the start's.
fn by_sampling(controller: &Controller, plane: &Plane, contexts: &[Context]) -> Tiling {
    let mission = plane.mission;
    let mut state: Vec<f64> = mission
        .system
        .state_variables()
        .iter()
        .map(|variable| variable.range.center())
        .collect();
    state.resize(mission.system.state_dimension(), 0.0);
    mission
        .start
        .iter()
        .for_each(|start| state.clone_from(&start.state));
    let side = (SAMPLES / contexts.len()).isqrt().min(500);
    let counts = [side, if state.len() > 1 { side } else { 1 }];
    let step = [0, 1].map(|axis| (plane.high[axis] - plane.low[axis]) / counts[axis] as f64);
    let at = |axis: usize, index: f64| plane.low[axis] + index * step[axis];
    let (mut tiles, mut winning) = (Vec::new(), Vec::new());
    for context in contexts {
        let first = tiles.len();
        for row in 0..counts[1] {
            let y = at(1, row as f64 + 0.5);
            let columns = (0..counts[0]).filter(|column| {
                state
                    .iter_mut()
                    .zip([at(0, *column as f64 + 0.5), y])
                    .for_each(|(x, value)| *x = value);
                controller.wins(&state, context)
            });
            let spans = ranges(columns)
                .into_iter()
                .map(|span| span.map(|column| at(0, column as f64)));
            tiles.extend(spans.map(|[left, right]| {
                [(left + right) / 2.0, y, (right - left) / 2.0, step[1] / 2.0]
            }));
        }
        winning.push(vec![[first, tiles.len()]]);
    }
    Tiling {
        outline: vec![[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]],
        tiles,
        winning,
    }
}

/// Rising numbers as half-open ranges.
fn ranges(numbers: impl Iterator<Item = usize>) -> Vec<[usize; 2]> {
    let mut ranges: Vec<[usize; 2]> = Vec::new();
    for number in numbers {
        match ranges.last_mut() {
            Some([_, end]) if *end == number => *end += 1,
            _ => ranges.push([number, number + 1]),
        }
    }
    ranges
}
