//! One map saved in many ways, and the rules for Nav2's masks.

use std::io::Cursor;

use image::{DynamicImage, GrayImage, ImageFormat, Rgba};
use proviso_model::{Bundle, Error, Mission, Raster};

use crate::ROOM;

const YAML: &str = "image: image\nresolution: 0.5\norigin: [1, 2, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n";
const SHADES: [u8; 6] = [0, 254, 205, 254, 254, 0];
/// The picture of [`SHADES`].
const CLEAN: &str = "#.?/..#";

/// A mission whose `world` has `entry`, with the file `m.yaml` made from [`YAML`] by `edits`.
pub fn with_image(entry: &str, edits: &[(&str, &str)], image: &[u8]) -> Result<Mission, Error> {
    let yaml = edits
        .iter()
        .fold(YAML.to_owned(), |yaml, (old, new)| yaml.replace(old, new));
    Mission::from_bundle(Bundle {
        file_name: "mission.yaml".into(),
        text: ROOM.replace("world:", &format!("world:\n  {entry}")),
        files: [
            ("m.yaml".into(), yaml.into_bytes()),
            ("image".into(), image.to_vec()),
        ]
        .into(),
    })
}

fn map(edits: &[(&str, &str)], image: &[u8]) -> Raster {
    (*with_image("map: m.yaml", edits, image)
        .unwrap()
        .world
        .map
        .unwrap())
    .clone()
}

/// The rows from the top: free, occupied, unknown, or `+` for in between.
fn picture(raster: &Raster) -> String {
    let cell = |column, row| match raster.occupancy(column, row) {
        Some(0) => '.',
        Some(100) => '#',
        Some(_) => '+',
        None => '?',
    };
    let row = |row| {
        (0..raster.width as i64)
            .map(|column| cell(column, row))
            .collect()
    };
    (0..raster.height as i64)
        .rev()
        .map(row)
        .collect::<Vec<String>>()
        .join("/")
}

fn pgm(shades: [u8; 6]) -> Vec<u8> {
    [&b"P5\n3 2\n255\n"[..], &shades].concat()
}

fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn grey() -> DynamicImage {
    GrayImage::from_raw(3, 2, SHADES.to_vec()).unwrap().into()
}

/// Two bits a pixel, with the unknown pixel white but transparent.
fn palette_png() -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 3, 2);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(png::BitDepth::Two);
    encoder.set_palette(&[254, 254, 254, 0, 0, 0, 255, 255, 255][..]);
    encoder.set_trns(&[255, 255, 0][..]);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(&[0b01_00_10_00, 0b00_00_01_00])
        .unwrap();
    bytes
}

pub fn images() -> Vec<Vec<u8>> {
    let wide = |widen: u16| {
        SHADES
            .map(|shade| (u16::from(shade) * widen).to_be_bytes())
            .concat()
    };
    let mut translucent = grey().to_rgba8();
    translucent.put_pixel(2, 0, Rgba([255, 255, 255, 254]));
    vec![
        pgm(SHADES),
        [&b"P5\r\n3 2\r\n255\r\n"[..], &SHADES].concat(),
        [
            &b"P5\n# CREATOR: map_saver 0.500 m/pix\n3 # wide\n2\n255\n"[..],
            &SHADES,
        ]
        .concat(),
        [&b"P5 3 2 65535\n"[..], &wide(257)].concat(),
        [&b"P5 3 2 65535\n"[..], &wide(256)].concat(),
        b"P2\n# plain\n3 2\n255\n0 254 205\n254 254 0".to_vec(),
        b"\xef\xbb\xbfP2\r\n3 2\r\n255\r\n0 254 205\r\n254 254 0\r\n".to_vec(),
        b"P2\n3 2\n255\n# top row\n0 254 205 # bottom row\n254 254 0\n".to_vec(),
        b"P2 3 2 10 0 10 5 10 10 0\n".to_vec(),
        palette_png(),
        encoded(grey(), ImageFormat::Png),
        encoded(grey().to_luma16(), ImageFormat::Png),
        encoded(grey().to_luma_alpha8(), ImageFormat::Png),
        encoded(grey().to_rgb8(), ImageFormat::Png),
        encoded(grey().to_rgba16(), ImageFormat::Png),
        encoded(translucent.clone(), ImageFormat::Png),
        encoded(grey(), ImageFormat::Bmp),
        encoded(grey().to_rgb8(), ImageFormat::Bmp),
        encoded(translucent, ImageFormat::Bmp),
    ]
}

#[test]
fn every_image_format_gives_the_same_map() {
    for (index, image) in images().iter().enumerate() {
        assert_eq!(picture(&map(&[], image)), CLEAN, "image {index}");
        assert_eq!(
            picture(&map(&[("0.196", "0.25")], image)),
            CLEAN,
            "image {index}"
        );
    }
}

#[test]
fn every_mode_gives_the_same_map() {
    let inverted = SHADES.map(|shade| 255 - shade);
    for (edits, shades) in [
        (&[("negate: 0", "negate: 1")][..], inverted),
        (
            &[("negate: 0", "negate: true"), ("0.196", "0.25")],
            inverted,
        ),
        (&[("negate: 0", "negate: false\nmode: scale")], SHADES),
        (
            &[("negate: 0", "negate: 1\nmode: Raw")],
            [100, 0, 255, 0, 0, 100],
        ),
        (
            &[("image:", "%YAML:1.0\n---\nimage:"), ("\n", "\r\n")],
            SHADES,
        ),
    ] {
        assert_eq!(picture(&map(edits, &pgm(shades))), CLEAN, "{edits:?}");
    }
}

#[test]
fn thresholds_include_their_ends() {
    let edits = [("0.196", "0.4"), ("0.65", "0.6")];
    assert_eq!(
        picture(&map(&edits, &pgm([154, 153, 152, 103, 102, 101]))),
        "..?/?##"
    );
}

#[test]
fn doubtful_pixels_are_blocked_and_counted() {
    for (edit, shades, said) in [
        (
            ("0.196", "0.25"),
            [205, 205, 205, 254, 0, 0],
            "3 pixels have the grey of unknown space",
        ),
        (
            ("negate", "mode: scale\nnegate"),
            [128, 200, 254, 254, 0, 0],
            "2 pixels have an occupancy between",
        ),
        (
            ("negate", "mode: raw\nnegate"),
            [1, 0, 0, 0, 0, 0],
            "1 pixels have an occupancy between",
        ),
        (("negate: 0", "negate: 1"), [254; 6], "no pixel is free"),
    ] {
        let mission = with_image("map: m.yaml", &[edit], &pgm(shades)).unwrap();
        assert!(
            mission.warnings.len() == 1 && mission.warnings[0].contains(said),
            "{:?}",
            mission.warnings
        );
        assert!(mission.world.map.unwrap().blocked(0, 1));
    }
}

#[test]
fn the_origin_turns_the_map() {
    let turned = map(&[("[1, 2, 0]", "[1, 2, 1.5707963267948966]")], &pgm(SHADES));
    // Columns now run along +y, and rows along -x.
    assert_eq!(turned.pixel_at([0.75, 3.25]), (2, 0));
    assert_eq!(
        [[0.75, 3.25], [0.75, 2.25], [1.25, 2.25]].map(|point| turned.blocked_at(point)),
        [true, false, true]
    );
    let [x, y] = turned.corners()[2];
    assert!(x.abs() < 1e-12 && (y - 3.5).abs() < 1e-12);
}

#[test]
fn speed_masks_scale_as_in_nav2() {
    let raw = [("negate", "mode: raw\nnegate")];
    let limits = |entry: &str| {
        let speed = with_image(entry, &raw, &pgm([0, 0, 0, 25, 75, 255]))
            .unwrap()
            .world
            .speed
            .unwrap();
        [(0, 0), (1, 0), (2, 0), (0, 1)].map(|(column, row)| speed.limit(column, row))
    };
    assert_eq!(
        limits("speed: m.yaml"),
        [Some(0.75), Some(0.25), None, None]
    );
    assert_eq!(
        limits("speed: {mask: m.yaml, base: 0, multiplier: 1}"),
        [Some(0.25), Some(0.75), None, None]
    );
    assert_eq!(
        limits("speed: {mask: m.yaml, unit: m/s, base: 0, multiplier: 0.02}"),
        [Some(0.5), None, None, None]
    );
    let stopping = pgm([0, 0, 0, 100, 0, 0]);
    assert!(
        with_image("speed: m.yaml", &raw, &stopping)
            .unwrap_err()
            .cause()
            .ends_with("zero or less at (1.25, 2.25)")
    );
    assert!(with_image("speed: m.yaml\n  keepout: m.yaml", &raw, &stopping).is_ok());
}

#[test]
fn wrong_maps_point_at_their_line() {
    let good = pgm(SHADES);
    for (edit, image, line, said) in [
        (("[1, 2, 0]", "[1, 2, -nan]"), &good[..], 3, "finite"),
        (("[1, 2, 0]", "[1, 2]"), &good, 3, "x, y, yaw"),
        (("0.5", "0"), &good, 2, "above 0"),
        (("0.65", "65"), &good, 5, "from 0 to 1"),
        (("0.196", "0.7"), &good, 6, "above `occupied_thresh`"),
        (
            ("negate: 0", "mode: binary\nnegate: 0"),
            &good,
            4,
            "unknown mode",
        ),
        (("negate: 0\n", ""), &good, 1, "needs the key `negate`"),
        (("e: image", "e: maps/image"), &good, 1, "cannot read"),
        (("", ""), &good[..14], 1, "cut short"),
        (("", ""), b"P5 0 0 255\n", 1, "image"),
        (("", ""), b"P2 3 2 255 0 0 0", 1, "image"),
        (("", ""), b"", 1, "not a PGM, PNG, BMP"),
        (("", ""), b"RIFF\0\0\0\0WEBP", 1, "WebP"),
    ] {
        let error = with_image("map: m.yaml", &[edit], image).unwrap_err();
        let place = (error.file(), error.position().unwrap().0);
        assert!(
            place == ("m.yaml", line) && error.cause().contains(said) && !error.is_limit(),
            "{error}"
        );
    }
}

#[test]
fn a_doubled_image_path_gets_its_fix() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("image"), pgm(SHADES)).unwrap();
    std::fs::write(
        folder.path().join("m.yaml"),
        YAML.replace("e: image", "e: maps/image"),
    )
    .unwrap();
    assert!(
        Raster::load_map(folder.path().join("m.yaml"))
            .unwrap_err()
            .to_string()
            .ends_with("write `image: image`")
    );
}

/// As [`with_image`], but read from a folder, and so by the present rules.
fn from_disk(entry: &str, yaml: &str, image: &[u8]) -> Result<Mission, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.yaml"), yaml).unwrap();
    std::fs::write(folder.path().join("image"), image).unwrap();
    Mission::parse(
        &ROOM.replace("world:", &format!("world:\n  {entry}")),
        &folder,
    )
}

#[test]
fn a_colour_is_blocked_if_any_release_of_nav2_blocks_it() {
    // Blue is occupied by its luma alone, and green by its mean. Yellow is free by its luma alone.
    let colours = [
        [63, 72, 204],
        [0, 255, 0],
        [255, 255, 0],
        [255, 0, 0],
        [255, 250, 240],
    ];
    let image = image::RgbImage::from_raw(5, 1, colours.concat()).unwrap();
    let png = encoded(image, ImageFormat::Png);
    let blocked = |mission: &Mission| {
        let raster = mission
            .world
            .map
            .as_ref()
            .or(mission.world.keepout.as_ref());
        Vec::from_iter(raster.unwrap().blocked_row(0).map(u8::from))
    };
    for (entry, expected) in [
        ("keepout: m.yaml", [1, 1, 0, 1, 0]),
        ("map: m.yaml", [1, 1, 1, 1, 0]),
    ] {
        let mission = from_disk(entry, YAML, &png).unwrap();
        assert_eq!(blocked(&mission), expected);
        assert_eq!(
            blocked(&Mission::from_bundle((*mission.bundle).clone()).unwrap()),
            expected
        );
    }
    let keepout = from_disk("keepout: m.yaml", YAML, &png).unwrap();
    assert!(keepout.warnings[0].contains("1 painted pixels are too light"));
    assert_eq!(
        blocked(&with_image("keepout: m.yaml", &[], &png).unwrap()),
        [0, 1, 0, 1, 0]
    );

    let mut later = (*keepout.bundle).clone();
    later.files.insert("\0edition".into(), b"99".into());
    assert!(
        Mission::from_bundle(later)
            .unwrap_err()
            .cause()
            .contains("later release")
    );
}

#[test]
fn tags_are_ignored_and_a_yaw_is_warned_of() {
    let yaml = YAML.replace("[1, 2, 0]", "!!python/tuple [1, 2, 1.57]");
    let mission = from_disk("map: m.yaml", &yaml, &pgm(SHADES)).unwrap();
    assert_eq!(mission.world.map.unwrap().yaw, 1.57);
    assert!(mission.warnings[0].contains("AMCL ignores that yaw"));
}

#[test]
fn jpeg_tiff_and_gif_are_read_and_a_bundle_keeps_their_very_pixels() {
    let shade = |x: u32, y: u32| [0, 254, 205][((x + y / 5) / 14) as usize % 3];
    let image = DynamicImage::from(GrayImage::from_fn(60, 20, |x, y| [shade(x, y)].into()));
    let read = |bytes: &[u8]| from_disk("map: m.yaml", YAML, bytes);
    let expected = picture(
        &read(&encoded(image.clone(), ImageFormat::Png))
            .unwrap()
            .world
            .map
            .unwrap(),
    );
    for format in [ImageFormat::Jpeg, ImageFormat::Tiff, ImageFormat::Gif] {
        let bytes = encoded(image.to_rgb8(), format);
        let mission = read(&bytes).unwrap();
        let found = picture(mission.world.map.as_ref().unwrap());
        let wrong = found.chars().zip(expected.chars()).filter(|(a, b)| a != b);
        // Ringing at the edges of a JPEG may cross a threshold.
        assert!(
            wrong.count() <= if format == ImageFormat::Jpeg { 12 } else { 0 },
            "{found}"
        );
        assert!(
            format == ImageFormat::Gif || mission.bundle.files["image"].starts_with(b"\x89PNG")
        );
        let again = Mission::from_bundle((*mission.bundle).clone()).unwrap();
        assert_eq!(again.world.map, mission.world.map);
        assert!(read(&bytes[..bytes.len() * 3 / 4]).is_err(), "{format:?}");
    }
}
