//! Occupancy maps and masks, placed in the world.

use std::fmt;
use std::sync::Arc;

/// A cell's value when nothing is known of it.
pub(crate) const UNKNOWN: u8 = 255;
/// The value of a cell that is certainly occupied.
pub(crate) const OCCUPIED: u8 = 100;

/// What a raster is used for, which decides what blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Map,
    Keepout,
    Speed,
}

/// A Nav2 map or mask.
///
/// Pixel (column, row) covers the square from (column, row) to (column + 1, row + 1) in pixel
/// coordinates. Row 0 is at the origin's side: it is the image's bottom row.
#[derive(Clone, PartialEq)]
pub struct Raster {
    /// The number of columns.
    pub width: usize,
    /// The number of rows.
    pub height: usize,
    /// The side of a pixel, in metres.
    pub resolution: f64,
    /// The world position of pixel coordinates (0, 0).
    pub origin: [f64; 2],
    /// The anticlockwise turn about the origin.
    pub yaw: f64,
    pub(crate) role: Role,
    /// Occupancy from 0 to [`OCCUPIED`], or [`UNKNOWN`], by rows.
    pub(crate) cells: Vec<u8>,
}

impl Raster {
    /// Whether the robot must keep off a pixel. In a map that is all but the free pixels, and
    /// everything outside. In a keepout mask it is the occupied pixels only.
    #[inline]
    pub fn blocked(&self, column: i64, row: i64) -> bool {
        self.blocks(self.cell(column, row))
    }

    /// [`Self::blocked`] for each pixel of a row, which must be below `height`.
    pub fn blocked_row(
        &self,
        row: usize,
    ) -> impl ExactSizeIterator<Item = bool> + DoubleEndedIterator + '_ {
        self.cells[row * self.width..][..self.width]
            .iter()
            .map(|cell| self.blocks(*cell))
    }

    /// Whether the pixel under a world point is blocked.
    pub fn blocked_at(&self, point: [f64; 2]) -> bool {
        let (column, row) = self.pixel_at(point);
        self.blocked(column, row)
    }

    /// A pixel's occupancy from 0 to 100, or `None` if it is unknown or outside.
    pub fn occupancy(&self, column: i64, row: i64) -> Option<u8> {
        Some(self.cell(column, row)).filter(|cell| *cell != UNKNOWN)
    }

    /// The world position of pixel coordinates. A pixel's centre is at (column + 0.5, row + 0.5).
    #[inline]
    pub fn to_world(&self, [column, row]: [f64; 2]) -> [f64; 2] {
        let (sin, cos) = self.turn();
        let (x, y) = (column * self.resolution, row * self.resolution);
        [
            self.origin[0] + cos * x - sin * y,
            self.origin[1] + sin * x + cos * y,
        ]
    }

    /// The pixel coordinates of a world position: the inverse of [`Self::to_world`].
    #[inline]
    pub fn to_pixel(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let (sin, cos) = self.turn();
        let (dx, dy) = (x - self.origin[0], y - self.origin[1]);
        [
            (cos * dx + sin * dy) / self.resolution,
            (cos * dy - sin * dx) / self.resolution,
        ]
    }

    /// The column and row under a world position. They may be outside, and are for NaN.
    #[inline]
    pub fn pixel_at(&self, point: [f64; 2]) -> (i64, i64) {
        self.to_pixel(point)
            .map(|x| if x.is_nan() { -1 } else { x.floor() as i64 })
            .into()
    }

    /// The world positions of the four corners, anticlockwise from the origin.
    pub fn corners(&self) -> [[f64; 2]; 4] {
        let (width, height) = (self.width as f64, self.height as f64);
        [[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]]
            .map(|corner| self.to_world(corner))
    }

    #[inline]
    fn turn(&self) -> (f64, f64) {
        if self.yaw == 0.0 {
            (0.0, 1.0)
        } else {
            self.yaw.sin_cos()
        }
    }

    #[inline]
    fn cell(&self, column: i64, row: i64) -> u8 {
        let inside =
            (0..self.width as i64).contains(&column) && (0..self.height as i64).contains(&row);
        if inside {
            self.cells[row as usize * self.width + column as usize]
        } else {
            UNKNOWN
        }
    }

    #[inline]
    fn blocks(&self, cell: u8) -> bool {
        match self.role {
            Role::Map => cell != 0,
            Role::Keepout => cell == OCCUPIED,
            Role::Speed => false,
        }
    }
}

impl fmt::Debug for Raster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            width,
            height,
            resolution,
            origin,
            yaw,
            role,
            ..
        } = self;
        write!(
            f,
            "{role:?}({width} x {height} at {resolution} m, origin {origin:?}, yaw {yaw})"
        )
    }
}

/// A Nav2 speed mask: a limit on the robot's speed while its centre is over a pixel.
#[derive(Clone, Debug, PartialEq)]
pub struct SpeedMask {
    /// Where the pixels lie. None of them is blocked.
    pub raster: Arc<Raster>,
    /// The limit in m/s for each occupancy from 0 to 100.
    pub(crate) limits: Arc<[Option<f64>]>,
}

impl SpeedMask {
    /// The limit over a pixel in m/s, above 0 and below the robot's top speed; or `None`.
    pub fn limit(&self, column: i64, row: i64) -> Option<f64> {
        self.limits[usize::from(self.raster.occupancy(column, row)?)]
    }

    /// The limit at a world position.
    pub fn limit_at(&self, point: [f64; 2]) -> Option<f64> {
        let (column, row) = self.raster.pixel_at(point);
        self.limit(column, row)
    }
}
