//! Exact distances to the edges between pixels of different kinds.

use std::sync::Arc;

use proviso_model::Raster;

const LEAF_SIZE: usize = 4;

/// An axis-aligned box in pixel coordinates. An edge is a box without width or height.
#[derive(Clone, Copy)]
struct Extent {
    low: [f64; 2],
    high: [f64; 2],
}

impl Extent {
    #[inline]
    fn square_distance(&self, point: [f64; 2]) -> f64 {
        let gap = |i: usize| {
            let (below, above) = (self.low[i] - point[i], point[i] - self.high[i]);
            let gap = if below > above { below } else { above };
            if gap > 0.0 { gap } else { 0.0 }
        };
        gap(0) * gap(0) + gap(1) * gap(1)
    }

    fn around(edges: &[Self]) -> Self {
        let join = |a: Self, b: &Self| Self {
            low: [0, 1].map(|i| a.low[i].min(b.low[i])),
            high: [0, 1].map(|i| a.high[i].max(b.high[i])),
        };
        let empty = Self {
            low: [f64::INFINITY; 2],
            high: [f64::NEG_INFINITY; 2],
        };
        edges.iter().fold(empty, join)
    }
}

/// The edges of a raster, in a balanced hierarchy of boxes: node `i` has children `2i` and `2i+1`.
pub struct Walls {
    raster: Arc<Raster>,
    edges: Vec<Extent>,
    nodes: Vec<Extent>,
}

impl Walls {
    /// The edges between blocked and free pixels.
    pub fn around_blocked(raster: &Arc<Raster>) -> Self {
        Self::between(raster, |column, row| raster.blocked(column, row))
    }

    /// The edges between pixels, those just outside included, whose `kind` differs.
    pub fn between<T: PartialEq>(raster: &Arc<Raster>, kind: impl Fn(i64, i64) -> T) -> Self {
        let (width, height) = (raster.width as i64, raster.height as i64);
        let row_of = |row| {
            (-1..=width)
                .map(|column| kind(column, row))
                .collect::<Vec<T>>()
        };
        let mut edges = Vec::new();
        let mut add = |low: [usize; 2], high: [usize; 2]| {
            let [low, high] = [low, high].map(|corner| corner.map(|it| it as f64));
            edges.push(Extent { low, high });
        };
        // Where the vertical edge left of each column began.
        let mut rising = vec![None; raster.width + 1];
        let mut below = row_of(-1);
        for y in 0..=height as usize {
            let row = row_of(y as i64);
            let mut run = None;
            for (x, rising) in rising.iter_mut().enumerate() {
                if let Some(from) = extend(&mut run, row[x + 1] != below[x + 1], x) {
                    add([from, y], [x, y]);
                }
                if let Some(from) = extend(rising, row[x] != row[x + 1], y) {
                    add([x, from], [x, y]);
                }
            }
            below = row;
        }
        let leaves = edges.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let mut nodes = vec![Extent::around(&[]); 2 * leaves];
        arrange(&mut edges, 1, &mut nodes);
        Self {
            raster: raster.clone(),
            edges,
            nodes,
        }
    }

    /// The distance in metres to the nearest edge.
    pub fn distance(&self, point: [f64; 2]) -> f64 {
        let mut least = f64::INFINITY;
        self.search(self.raster.to_pixel(point), 1, &self.edges, &mut least);
        least.sqrt() * self.raster.resolution
    }

    /// [`Self::distance`], negative over a blocked pixel.
    pub fn signed_distance(&self, point: [f64; 2]) -> f64 {
        let sign = if self.raster.blocked_at(point) {
            -1.0
        } else {
            1.0
        };
        sign * self.distance(point)
    }

    /// The least `measure` of an edge's ends, if that is below `least`. The measure must be at
    /// least the edge's distance from `point`, less `reach`.
    pub fn least(
        &self,
        point: [f64; 2],
        reach: f64,
        mut least: f64,
        measure: impl Fn([[f64; 2]; 2]) -> f64,
    ) -> f64 {
        let (point, resolution) = (self.raster.to_pixel(point), self.raster.resolution);
        let mut pending = vec![(1, &self.edges[..])];
        while let Some((node, edges)) = pending.pop() {
            let is_near =
                |it: &Extent, least| it.square_distance(point).sqrt() * resolution - reach < least;
            if !is_near(&self.nodes[node], least) {
                continue;
            } else if edges.len() > LEAF_SIZE {
                let (first, second) = edges.split_at(edges.len() / 2);
                pending.extend([(2 * node, first), (2 * node + 1, second)]);
                continue;
            }
            for edge in edges {
                if is_near(edge, least) {
                    least = least.min(measure(
                        [edge.low, edge.high].map(|it| self.raster.to_world(it)),
                    ));
                }
            }
        }
        least
    }

    fn search(&self, point: [f64; 2], node: usize, edges: &[Extent], least: &mut f64) {
        if edges.len() <= LEAF_SIZE {
            for edge in edges {
                let square = edge.square_distance(point);
                *least = if square < *least { square } else { *least };
            }
            return;
        }
        let halves: [&[Extent]; 2] = edges.split_at(edges.len() / 2).into();
        let gaps = [0, 1].map(|half| self.nodes[2 * node + half].square_distance(point));
        let nearer = usize::from(gaps[1] < gaps[0]);
        for half in [nearer, 1 - nearer] {
            if gaps[half] < *least {
                self.search(point, 2 * node + half, halves[half], least);
            }
        }
    }
}

/// Carries a run of edges on to `at`, and returns where it began if it ends there.
fn extend(run: &mut Option<usize>, goes_on: bool, at: usize) -> Option<usize> {
    if goes_on {
        run.get_or_insert(at);
        return None;
    }
    run.take()
}

fn arrange(edges: &mut [Extent], node: usize, nodes: &mut [Extent]) {
    let around = Extent::around(edges);
    nodes[node] = around;
    if edges.len() > LEAF_SIZE {
        let [width, height] = [0, 1].map(|i| around.high[i] - around.low[i]);
        let (axis, middle) = (usize::from(height > width), edges.len() / 2);
        let position = |edge: &Extent| edge.low[axis] + edge.high[axis];
        edges.select_nth_unstable_by(middle, |a, b| position(a).total_cmp(&position(b)));
        let (first, second) = edges.split_at_mut(middle);
        arrange(first, 2 * node, nodes);
        arrange(second, 2 * node + 1, nodes);
    }
}
