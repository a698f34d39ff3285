//! Finding the balls that hold a point.

use super::{MAX_DIMENSION, Point};

const LEAF_SIZE: usize = 12;

/// A hierarchy of bounding boxes over balls. A query allocates nothing.
#[derive(Clone, Debug)]
pub struct BallTree {
    /// In depth-first order, so a node's first child follows it.
    nodes: Vec<Node>,
    balls: Vec<Ball>,
}

#[derive(Clone, Debug)]
struct Ball {
    center: Point,
    radius: f64,
    index: u32,
}

#[derive(Clone, Debug)]
struct Node {
    low: Point,
    high: Point,
    /// The node after this subtree.
    skip: u32,
    /// A leaf's balls; empty for an inner node.
    balls: (u32, u32),
}

impl BallTree {
    /// Indexes balls, given by centre and radius, under their positions in the sequence.
    pub fn new(balls: impl IntoIterator<Item = (Point, f64)>) -> Self {
        let ball = |((center, radius), index)| Ball {
            center,
            radius,
            index,
        };
        let mut balls: Vec<Ball> = balls.into_iter().zip(0..).map(ball).collect();
        let mut nodes = Vec::new();
        split(&mut balls, 0, &mut nodes);
        Self { nodes, balls }
    }

    /// Calls `visit` with the index of each ball that holds the ball of radius `margin` around
    /// `point`, and with the distance from `point` to its centre.
    #[inline]
    pub fn containing(&self, point: &Point, margin: f64, mut visit: impl FnMut(u32, f64)) {
        let mut at = 0;
        while let Some(node) = self.nodes.get(at) {
            let within =
                |all, i: usize| all & (node.low[i] <= point[i]) & (point[i] <= node.high[i]);
            if !(0..MAX_DIMENSION).fold(true, within) {
                at = node.skip as usize;
                continue;
            }
            for ball in &self.balls[node.balls.0 as usize..node.balls.1 as usize] {
                let squares = ball
                    .center
                    .iter()
                    .zip(point)
                    .map(|(a, b)| (a - b) * (a - b));
                let (square, room) = (squares.sum::<f64>(), ball.radius - margin);
                if room >= 0.0 && square <= room * room {
                    visit(ball.index, square.sqrt());
                }
            }
            at += 1;
        }
    }
}

fn split(balls: &mut [Ball], first: usize, nodes: &mut Vec<Node>) {
    let at = nodes.len();
    let (low, high) = bounds(balls, 1.0);
    nodes.push(Node {
        low,
        high,
        skip: 0,
        balls: (0, 0),
    });
    if balls.len() <= LEAF_SIZE {
        nodes[at].balls = (first as u32, (first + balls.len()) as u32);
    } else {
        let (low, high) = bounds(balls, 0.0);
        let width = |&axis: &usize| high[axis] - low[axis];
        let widest = (0..MAX_DIMENSION).max_by(|a, b| width(a).total_cmp(&width(b)));
        let (axis, middle) = (widest.unwrap_or(0), balls.len() / 2);
        balls.select_nth_unstable_by(middle, |a, b| a.center[axis].total_cmp(&b.center[axis]));
        let (left, right) = balls.split_at_mut(middle);
        split(left, first, nodes);
        split(right, first + middle, nodes);
    }
    nodes[at].skip = nodes.len() as u32;
}

/// The box around the balls, with their radii times `scale`.
fn bounds(balls: &[Ball], scale: f64) -> (Point, Point) {
    let mut low = [f64::INFINITY; MAX_DIMENSION];
    let mut high = [f64::NEG_INFINITY; MAX_DIMENSION];
    for ball in balls {
        for axis in 0..MAX_DIMENSION {
            low[axis] = low[axis].min(ball.center[axis] - scale * ball.radius);
            high[axis] = high[axis].max(ball.center[axis] + scale * ball.radius);
        }
    }
    (low, high)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::funnel::distance;

    #[test]
    fn finds_what_a_scan_finds() {
        let scatter = |i: u32, step: f64| (f64::from(i) * step).fract();
        let point = |i| [scatter(i, 0.7549) * 9.0, scatter(i, 0.5698) * 9.0, 0.0, 0.0];
        let balls: Vec<_> = (0..500).map(|i| (point(i), scatter(i, 0.618))).collect();
        let tree = BallTree::new(balls.iter().copied());
        let mut hits = 0;
        for query in (500..700).map(point) {
            let mut found = Vec::new();
            tree.containing(&query, 0.1, |index, _| found.push(index as usize));
            found.sort_unstable();
            let holds = |&i: &usize| distance(&balls[i].0, &query) + 0.1 <= balls[i].1;
            assert_eq!(found, (0..500).filter(holds).collect::<Vec<_>>());
            hits += found.len();
        }
        assert!(hits > 200);
    }
}
