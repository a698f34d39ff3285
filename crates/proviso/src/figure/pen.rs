//! Lines, areas and text on an image, in pixels from its top left corner.

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};
use tiny_skia::{FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, Transform};
use ttf_parser::{Face, OutlineBuilder};

use super::plane::{Color, Point};

pub struct Pen {
    pub pixmap: Pixmap,
    font: Face<'static>,
}

/// Collects glyphs, scaled and turned right side up.
struct Lettering {
    builder: PathBuilder,
    origin: [f32; 2],
    scale: f32,
}

impl Lettering {
    fn at(&self, x: f32, y: f32) -> (f32, f32) {
        (
            self.origin[0] + self.scale * x,
            self.origin[1] - self.scale * y,
        )
    }
}

impl OutlineBuilder for Lettering {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.at(x, y);
        self.builder.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.at(x, y);
        self.builder.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let ((x1, y1), (x, y)) = (self.at(x1, y1), self.at(x, y));
        self.builder.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let ((x1, y1), (x2, y2), (x, y)) = (self.at(x1, y1), self.at(x2, y2), self.at(x, y));
        self.builder.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.builder.close();
    }
}

impl Pen {
    /// A white image.
    pub fn new([width, height]: [u32; 2]) -> Self {
        let mut pixmap = Pixmap::new(width, height).expect("a picture has a modest size");
        pixmap.fill(tiny_skia::Color::WHITE);
        let font = Face::parse(dejavu::sans::regular(), 0).expect("the font is built in");
        Self { pixmap, font }
    }

    /// Copies RGB rows of `width` pixels to a place.
    pub fn paste(&mut self, [left, top]: [u32; 2], width: u32, rgb: &[u8]) {
        let stride = 4 * self.pixmap.width() as usize;
        let rows = self.pixmap.data_mut().chunks_mut(stride).skip(top as usize);
        for (target, source) in rows.zip(rgb.chunks(3 * width as usize)) {
            let pixels = target[4 * left as usize..]
                .chunks_mut(4)
                .zip(source.chunks(3));
            pixels.for_each(|(target, source)| target[..3].copy_from_slice(source));
        }
    }

    /// Fills the union of anticlockwise loops.
    pub fn fill(&mut self, loops: &[Vec<Point>], color: Color, opacity: f32) {
        if let Some(path) = path(loops, true) {
            self.fill_path(&path, color, opacity);
        }
    }

    pub fn stroke(
        &mut self,
        lines: &[Vec<Point>],
        closed: bool,
        color: Color,
        opacity: f32,
        width: f32,
    ) {
        if let Some(path) = path(lines, closed) {
            self.stroke_path(&path, color, opacity, width);
        }
    }

    /// The width of a text.
    pub fn measure(&self, text: &str, size: f64) -> f64 {
        f64::from(self.letter(text, [0.0; 2], size).origin[0])
    }

    /// Writes with a white halo. `align` is the share of the text that lies left of the point.
    pub fn write(&mut self, text: &str, [x, y]: Point, size: f64, align: f64, color: Color) {
        let origin = [x - align * self.measure(text, size), y + 0.35 * size];
        if let Some(path) = self.letter(text, origin, size).builder.finish() {
            self.stroke_path(&path, [255; 3], 0.85, 3.5);
            self.fill_path(&path, color, 1.0);
        }
    }

    pub fn to_png(&self) -> Vec<u8> {
        let rgb: Vec<u8> = self
            .pixmap
            .data()
            .chunks(4)
            .flat_map(|pixel| [pixel[0], pixel[1], pixel[2]])
            .collect();
        png(&rgb, [self.pixmap.width(), self.pixmap.height()])
    }

    fn letter(&self, text: &str, origin: Point, size: f64) -> Lettering {
        let scale = size as f32 / f32::from(self.font.units_per_em());
        let mut lettering = Lettering {
            builder: PathBuilder::new(),
            origin: origin.map(|x| x as f32),
            scale,
        };
        for character in text.chars() {
            let glyph = self.font.glyph_index(character).unwrap_or_default();
            self.font.outline_glyph(glyph, &mut lettering);
            lettering.origin[0] +=
                scale * f32::from(self.font.glyph_hor_advance(glyph).unwrap_or(0));
        }
        lettering
    }

    fn fill_path(&mut self, path: &Path, color: Color, opacity: f32) {
        (self.pixmap).fill_path(
            path,
            &paint(color, opacity),
            FillRule::Winding,
            Transform::identity(),
            None,
        );
    }

    fn stroke_path(&mut self, path: &Path, color: Color, opacity: f32, width: f32) {
        let stroke = Stroke {
            width,
            line_cap: LineCap::Round,
            line_join: LineJoin::Round,
            ..Stroke::default()
        };
        (self.pixmap).stroke_path(
            path,
            &paint(color, opacity),
            &stroke,
            Transform::identity(),
            None,
        );
    }
}

/// A PNG file of RGB rows, top row first.
pub fn png(rgb: &[u8], [width, height]: [u32; 2]) -> Vec<u8> {
    let mut file = Vec::new();
    let encoder = PngEncoder::new_with_quality(&mut file, CompressionType::Default, FilterType::Up);
    (encoder.write_image(rgb, width, height, ExtendedColorType::Rgb8))
        .expect("writing to memory cannot fail");
    file
}

fn paint([red, green, blue]: Color, opacity: f32) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, (opacity * 255.0) as u8);
    paint
}

fn path(lines: &[Vec<Point>], closed: bool) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for line in lines {
        for (index, point) in line.iter().enumerate() {
            // The rasteriser works in fixed point, and gives up on what lies very far off.
            let [x, y] = point.map(|x| x.clamp(-1e6, 1e6) as f32);
            if index == 0 {
                builder.move_to(x, y)
            } else {
                builder.line_to(x, y)
            }
        }
        if closed {
            builder.close();
        }
    }
    builder.finish()
}
