//! From an image's shades to occupancy, as Nav2's map server has it from Jazzy on.

use image::{DynamicImage, GrayImage};

use crate::edition::{Change, Edition, OUTDATED};
use crate::raster::{OCCUPIED, Role, UNKNOWN};

/// The shade that map savers give to unknown space.
const UNKNOWN_GREY: u16 = 205;
/// Marks, until they are counted, the unknown pixels that the thresholds would call free.
const FALSELY_FREE: u8 = 254;
/// From an 8-bit shade to a 16-bit one.
const WIDEN: u16 = 257;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Trinary,
    Scale,
    Raw,
}

/// What a map's YAML says about its shades.
pub(super) struct Shading {
    pub mode: Mode,
    pub negate: bool,
    pub free: f64,
    pub occupied: f64,
    pub role: Role,
}

pub(super) struct Pixels {
    pub width: usize,
    pub height: usize,
    /// By rows, from the bottom one.
    pub cells: Vec<u8>,
    pub warnings: Vec<String>,
}

impl Shading {
    /// The occupancy of an opaque pixel with a 16-bit shade.
    fn occupancy(&self, shade: u16) -> u8 {
        let narrow = |shade: u16| (f64::from(shade) / f64::from(WIDEN)).round() as u16;
        if self.mode == Mode::Raw {
            return u8::try_from(narrow(shade))
                .ok()
                .filter(|value| *value <= OCCUPIED)
                .unwrap_or(UNKNOWN);
        }
        let lightness = if self.negate { u16::MAX - shade } else { shade };
        let probability = f64::from(u16::MAX - lightness) / f64::from(u16::MAX);
        let is_map = self.role == Role::Map;
        if probability >= self.occupied {
            OCCUPIED
        } else if is_map && (narrow(lightness) == UNKNOWN_GREY || lightness >> 8 == UNKNOWN_GREY) {
            if probability <= self.free {
                FALSELY_FREE
            } else {
                UNKNOWN
            }
        } else if probability <= self.free {
            0
        } else if self.mode == Mode::Scale {
            let scaled =
                (probability - self.free) / (self.occupied - self.free) * f64::from(OCCUPIED);
            // Rounding must not make free what the threshold does not.
            (scaled.round_ties_even() as u8).max(is_map.into())
        } else {
            UNKNOWN
        }
    }

    /// The cells of an 8-bit grey image, in the image's own memory.
    fn grey_cells(&self, image: GrayImage) -> Vec<u8> {
        const BLOCK: usize = 32;
        let table: [u8; 256] = std::array::from_fn(|shade| self.occupancy(shade as u16 * WIDEN));
        let width = image.width() as usize;
        let mut cells = image.into_raw();
        let look_up = |shade: &mut u8| *shade = table[usize::from(*shade)];
        let (blocks, rest) = cells.as_chunks_mut::<BLOCK>();
        for block in blocks {
            // Most of a map is open floor or unknown.
            if *block == [block[0]; BLOCK] {
                *block = [table[usize::from(block[0])]; BLOCK];
            } else {
                block.iter_mut().for_each(look_up);
            }
        }
        rest.iter_mut().for_each(look_up);
        let mut rows = cells.chunks_exact_mut(width);
        while let (Some(top), Some(bottom)) = (rows.next(), rows.next_back()) {
            top.swap_with_slice(bottom);
        }
        cells
    }

    /// The occupancy of a colour for which Nav2's releases may disagree: from Jazzy on its shade is
    /// its luma, and before that the mean of its channels. What either forbids is forbidden.
    fn of_colour(&self, by_luma: u8, by_mean: u8) -> u8 {
        let is_stricter = match self.role {
            Role::Map => by_luma == 0,
            Role::Keepout => by_mean == OCCUPIED,
            Role::Speed => false,
        };
        if is_stricter { by_mean } else { by_luma }
    }

    fn cells(
        &self,
        image: DynamicImage,
        edition: &mut Edition,
        warnings: &mut Vec<String>,
    ) -> Vec<u8> {
        if let DynamicImage::ImageLuma8(grey) = image {
            return self.grey_cells(grey);
        }
        let (width, height) = (image.width() as usize, image.height() as usize);
        let mut cells = Vec::with_capacity(width * height);
        let table: Vec<u8> = (0..=u16::MAX).map(|shade| self.occupancy(shade)).collect();
        let channels = usize::from(image.color().channel_count());
        let sample_bytes = usize::from(image.color().bytes_per_pixel()) / channels;
        let colours = if channels >= 3 { 3 } else { 1 };
        let (mut outdated, mut idle_paint) = (0, 0);
        let mut cell = |pixel: &[u8]| {
            // With one byte to a sample, this repeats it, which widens it.
            let sample = |channel: usize| {
                usize::from(u16::from_ne_bytes([
                    pixel[channel * sample_bytes],
                    pixel[(channel + 1) * sample_bytes - 1],
                ]))
            };
            let [red, green, blue] = [0, 1, 2].map(|channel| sample(channel % colours));
            let opacity = if channels > colours {
                sample(colours)
            } else {
                0xffff
            };
            let is_grey = red == green && green == blue;
            let mut cell = table[(red + green + blue + 1) / 3];
            if opacity != 0xffff {
                idle_paint += usize::from(opacity != 0 && cell != 0);
                return UNKNOWN;
            }
            if !is_grey {
                // Rec. 601's weights, in 8 bits, as Nav2's image library has them.
                let luma = (306 * red + 601 * green + 117 * blue) >> 10;
                let widen = usize::from(WIDEN);
                let newer = self.of_colour(table[(luma + widen / 2) / widen * widen], cell);
                idle_paint += usize::from(newer != OCCUPIED && (newer, cell) != (0, 0));
                if newer != cell && edition.follows(Change::Luma) {
                    cell = newer;
                }
                outdated += usize::from(newer != cell);
            }
            cell
        };
        for row in image
            .as_bytes()
            .chunks_exact(width * channels * sample_bytes)
            .rev()
        {
            cells.extend(row.chunks_exact(channels * sample_bytes).map(&mut cell));
        }
        if outdated > 0 {
            warnings.push(format!(
                "{outdated} coloured pixels are read as the release that saved this controller read them, and Nav2 reads them otherwise; {OUTDATED}"
            ));
        }
        if idle_paint > 0 && self.role == Role::Keepout {
            warnings.push(format!(
                "{idle_paint} painted pixels are too light or transparent to forbid anything; paint them opaque black"
            ));
        }
        cells
    }

    /// Undoes the noise that lossy compression adds to the grey of unknown space, which is only
    /// one shade from free.
    pub fn restore_unknown(&self, image: &mut [u8]) {
        const NOISE: u8 = 12;
        let grey = UNKNOWN_GREY as u8;
        let grey = if self.negate { u8::MAX - grey } else { grey };
        if self.role == Role::Map && self.mode != Mode::Raw {
            let near = image.iter_mut().filter(|it| it.abs_diff(grey) <= NOISE);
            near.for_each(|sample| *sample = grey);
        }
    }
}

pub(super) fn read(image: DynamicImage, shading: &Shading, edition: &mut Edition) -> Pixels {
    let (width, height) = (image.width() as usize, image.height() as usize);
    let mut warnings = Vec::new();
    let mut cells = shading.cells(image, edition, &mut warnings);
    if shading.role == Role::Map {
        let falsely_free = count(&cells, |cell| cell == FALSELY_FREE);
        if falsely_free > 0 {
            cells.iter_mut().for_each(|cell| {
                *cell = if *cell == FALSELY_FREE {
                    UNKNOWN
                } else {
                    *cell
                }
            });
            warnings.push(format!(
                "{falsely_free} pixels have the grey of unknown space (205), which `free_thresh: {}` would make free; they count as unknown, so they are blocked",
                shading.free
            ));
        }
        if !cells.contains(&0) {
            warnings.push("no pixel is free; check `negate`, `mode`, the thresholds and the image's transparency".into());
        }
    }
    if shading.mode != Mode::Trinary && shading.role != Role::Speed {
        let partial = count(&cells, |cell| (1..OCCUPIED).contains(&cell));
        let effect = if shading.role == Role::Map {
            "they are blocked"
        } else {
            "only 100 forbids, so they do not"
        };
        if partial > 0 {
            warnings.push(format!(
                "{partial} pixels have an occupancy between 0 and 100; {effect}"
            ));
        }
    }
    if shading.role == Role::Keepout && !cells.contains(&OCCUPIED) {
        warnings.push("no pixel is occupied, so the mask forbids nothing".into());
    }
    Pixels {
        width,
        height,
        cells,
        warnings,
    }
}

/// Counts in bytes, a block at a time, which the compiler turns into vector instructions.
fn count(cells: &[u8], is_counted: impl Fn(u8) -> bool) -> usize {
    let in_block = |block: &[u8]| {
        block.iter().fold(0u8, |count, cell| {
            count.wrapping_add(is_counted(*cell).into())
        })
    };
    cells
        .chunks(128)
        .map(|block| usize::from(in_block(block)))
        .sum()
}
