//! Choosing places on a map between which a robot can drive with room to spare.

use proviso_model::Raster;

/// Metres to spare at a place, where the map has that much.
const SPARE_AT_A_PLACE: f64 = 0.45;
/// Square metres of floor below which an enclosed area is taken for furniture.
const LEAST_BUILDING: f64 = 5.0;

/// The map inside a border of one blocked pixel.
pub struct Grid<'a> {
    map: &'a Raster,
    width: usize,
    /// The shortest walk to a blocked pixel, where a straight step counts 5 and a diagonal one 7.
    depth: Vec<u16>,
    /// The pixels that seem to be outside the building, as in the white margin of a floor plan.
    outdoors: Vec<bool>,
}

impl<'a> Grid<'a> {
    pub fn new(map: &'a Raster) -> Self {
        let width = map.width + 2;
        let mut depth = vec![0u16; width * (map.height + 2)];
        for row in 0..map.height {
            for (column, blocked) in map.blocked_row(row).enumerate() {
                depth[(row + 1) * width + column + 1] = if blocked { 0 } else { u16::MAX };
            }
        }
        // The second sweep runs over the grid turned half round.
        for _ in 0..2 {
            for cell in width + 1..depth.len() {
                for (back, cost) in [(1, 5), (width, 5), (width - 1, 7), (width + 1, 7)] {
                    depth[cell] = depth[cell].min(depth[cell - back].saturating_add(cost));
                }
            }
            depth.reverse();
        }
        let outdoors = outdoors(&depth, width);
        Self {
            map,
            width,
            depth,
            outdoors,
        }
    }

    /// The roomiest place of the largest area with `spare` metres around the robot, then two that are
    /// far from it and from each other. They are rounded to centimetres.
    pub fn places(&self, radius: f64, spare: f64) -> Option<[[f64; 2]; 3]> {
        let indoors = self.largest_area(radius + spare, self.outdoors.clone());
        // A map with no outer walls is all outdoors, but for the insides of its furniture.
        let is_building = indoors.len() as f64 * self.map.resolution.powi(2) >= LEAST_BUILDING
            && 50 * indoors.len() >= self.outdoors.iter().filter(|it| **it).count();
        let barred = if is_building {
            &self.outdoors
        } else {
            &vec![false; self.depth.len()]
        };
        let area = if is_building {
            indoors
        } else {
            self.largest_area(radius + spare, barred.clone())
        };
        let home = area.into_iter().max_by_key(|cell| self.depth[*cell])?;
        let roomy = (radius + SPARE_AT_A_PLACE).min(0.8 * self.clearance(home));
        let mut chosen = [home; 3];
        for index in 1..3 {
            let by_distance = self.flood(&chosen[..index], radius + spare, &mut barred.clone());
            chosen[index] = by_distance
                .into_iter()
                .rfind(|cell| self.clearance(*cell) >= roomy)?;
        }
        let center = |cell: usize| {
            self.map
                .to_world([cell % self.width, cell / self.width].map(|index| index as f64 - 0.5))
        };
        // Adding zero turns -0 into 0.
        Some(chosen.map(|cell| center(cell).map(|x| (x * 100.0).round() / 100.0 + 0.0)))
    }

    pub fn greatest_clearance(&self) -> f64 {
        (0..self.depth.len())
            .map(|cell| self.clearance(cell))
            .fold(0.0, f64::max)
    }

    /// At most the distance from a pixel's centre to any blocked point. The walk is at most
    /// sqrt(5² + 2²) < 5.39 times the distance between centres.
    fn clearance(&self, cell: usize) -> f64 {
        (f64::from(self.depth[cell]) / 5.39 - std::f64::consts::FRAC_1_SQRT_2) * self.map.resolution
    }

    /// The unseen pixels that `sources` reach with this clearance, nearest first.
    fn flood(&self, sources: &[usize], clearance: f64, seen: &mut [bool]) -> Vec<usize> {
        let mut reached = sources.to_vec();
        sources.iter().for_each(|cell| seen[*cell] = true);
        let mut next = 0;
        while let Some(&cell) = reached.get(next) {
            next += 1;
            for neighbour in [cell - 1, cell + 1, cell - self.width, cell + self.width] {
                if !seen[neighbour] && self.clearance(neighbour) >= clearance {
                    seen[neighbour] = true;
                    reached.push(neighbour);
                }
            }
        }
        reached
    }

    fn largest_area(&self, clearance: f64, mut seen: Vec<bool>) -> Vec<usize> {
        let mut largest = Vec::new();
        for cell in 0..self.depth.len() {
            if !seen[cell] && self.clearance(cell) >= clearance {
                largest = std::cmp::max_by_key(
                    self.flood(&[cell], clearance, &mut seen),
                    largest,
                    Vec::len,
                );
            }
        }
        largest
    }
}

/// The pixels from which nothing hides the image's edge in at least two of the four directions.
fn outdoors(depth: &[u16], width: usize) -> Vec<bool> {
    let height = depth.len() / width;
    let mut views = vec![0u8; depth.len()];
    let mut look = |cells: &mut dyn Iterator<Item = usize>| {
        (cells.take_while(|cell| depth[*cell] > 0)).for_each(|cell| views[cell] += 1);
    };
    for row in 1..height - 1 {
        let cells = row * width + 1..(row + 1) * width - 1;
        look(&mut cells.clone());
        look(&mut cells.rev());
    }
    for column in 1..width - 1 {
        let cells = (1..height - 1).map(|row| row * width + column);
        look(&mut cells.clone());
        look(&mut cells.rev());
    }
    views.into_iter().map(|count| count >= 2).collect()
}
