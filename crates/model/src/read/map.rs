//! Nav2's map YAML files.

use std::path::Path;

use image::DynamicImage;

use super::image_file;
use super::pixels::{self, Mode, Shading};
use crate::error::{Error, Result, quoted};
use crate::files::{self, Files};
use crate::raster::Role;
use crate::yaml::{self, Key, Kind, Node, Table};
use crate::{Raster, limits};

const MODES: &[&str] = &["trinary", "scale", "raw"];

const MAP: &[Key] = &[
    Key::required("image", Kind::Text, "The image file, relative to this one."),
    Key::required("resolution", Kind::Positive, "The side of a pixel, in m."),
    Key::required(
        "origin",
        Kind::List(&Kind::Number),
        "The pose of the image's lower left corner, [x, y, yaw].",
    ),
    Key::required(
        "negate",
        Kind::Boolean,
        "0 if black is occupied, 1 if white is.",
    ),
    Key::required(
        "occupied_thresh",
        Kind::NonNegative,
        "The occupancy from which a pixel is occupied, often 0.65.",
    ),
    Key::required(
        "free_thresh",
        Kind::NonNegative,
        "The occupancy up to which a pixel is free, often 0.196.",
    ),
    Key::optional("mode", Kind::Choice(MODES), "How shades become occupancy."),
];

const GIVE_THE_YAML: &str =
    "give the map's YAML file, which names the image and gives its resolution and origin";

impl Raster {
    /// Reads a Nav2 map from its YAML file, as `world.map` does.
    pub fn load_map(path: impl AsRef<Path>) -> std::result::Result<Self, Error> {
        let path = files::expand_home(path.as_ref());
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if is_image(&name) {
            return Err(
                Error::in_file(&path.display().to_string(), "this is an image").help(GIVE_THE_YAML),
            );
        }
        let mut files = Files::in_folder(path.parent().unwrap_or(Path::new("")));
        raster(
            &name,
            &files::read_text(&path)?,
            Role::Map,
            &mut files,
            &mut Vec::new(),
        )
    }
}

fn is_image(reference: &str) -> bool {
    let extension = reference
        .rsplit('.')
        .next()
        .unwrap_or_default()
        .to_ascii_lowercase();
    [
        "pgm", "png", "bmp", "ppm", "pbm", "pnm", "jpg", "jpeg", "tif", "tiff", "gif",
    ]
    .contains(&extension.as_str())
}

/// Reads the map whose path is `node`.
pub(super) fn referenced(
    node: &Node,
    role: Role,
    files: &mut Files,
    warnings: &mut Vec<String>,
) -> Result<Raster> {
    let reference = node.text_of("the path of a map's YAML file")?;
    if is_image(reference) {
        return Err(node.error("this is an image").help(GIVE_THE_YAML));
    }
    let text = files::decode(read(node, reference, limits::TEXT_BYTES, files)?);
    raster(reference, &text, role, files, warnings)
}

fn read<'a>(node: &Node, reference: &str, limit: u64, files: &'a mut Files) -> Result<&'a [u8]> {
    let path = files.path(reference);
    files.read(reference, limit).map_err(|error| {
        node.error(format!("cannot read `{}`: {error}", path.display()))
            .limit_if(files::is_limit(&error))
    })
}

fn raster(
    reference: &str,
    text: &str,
    role: Role,
    files: &mut Files,
    warnings: &mut Vec<String>,
) -> Result<Raster> {
    // OpenCV starts its YAML with a directive that is not valid.
    let text = files::normalize(text).replacen("%YAML:1.0", "", 1);
    let root = yaml::parse_map(&files.path(reference).display().to_string(), &text)?;
    let table = root.open_table("a Nav2 map", MAP)?;
    for key in root.unknown_keys(MAP)? {
        warnings.push(format!(
            "{reference}:{}: the key {} is ignored, as it is by Nav2",
            key.line(),
            quoted(key.text()?)
        ));
    }
    let resolution = table["resolution"].positive()?;
    let origin = table["origin"].numbers(3, "x, y, yaw")?;
    if origin[2] != 0.0 {
        let reader = if role == Role::Map {
            "AMCL ignores"
        } else {
            "Nav2's costmap filters ignore"
        };
        warnings.push(format!(
            "{reference}:{}: the image is turned by the origin's yaw of {} rad, but {reader} that yaw and would disagree about where things are; turn the image itself, and write a yaw of 0",
            table["origin"].line(),
            origin[2]
        ));
    }
    let shading = shading(table, role)?;
    let image = &table["image"];
    let written = image.text_of("the path of an image")?;
    let bare_name = written.rsplit(['/', '\\']).next().unwrap_or_default();
    let is_beside =
        bare_name != written && files.path(&files::beside(reference, bare_name)).is_file();
    let image_reference = files::beside(reference, written);
    let bytes = read(image, &image_reference, limits::IMAGE_BYTES, files).map_err(|error| {
        if is_beside {
            error.help(format!(
                "the path starts at this file's folder: write `image: {bare_name}`"
            ))
        } else {
            error
        }
    })?;
    let mut decoded = image_file::open(bytes, image)?;
    if image_file::is_jpeg(bytes) {
        match &mut decoded {
            DynamicImage::ImageLuma8(samples) => shading.restore_unknown(samples),
            DynamicImage::ImageRgb8(samples) => shading.restore_unknown(samples),
            _ => {}
        }
    }
    // The bundle keeps the very pixels, so that another decoder cannot change a controller's map.
    if image_file::may_be_lossy(bytes) {
        files
            .kept
            .insert(image_reference, image_file::to_png(&decoded));
    }
    let pixels = pixels::read(decoded, &shading, &mut files.edition);
    warnings.extend(
        pixels
            .warnings
            .iter()
            .map(|warning| format!("{reference}: {warning}")),
    );
    let (width, height) = (pixels.width, pixels.height);
    Ok(Raster {
        width,
        height,
        resolution,
        origin: [origin[0], origin[1]],
        yaw: origin[2],
        role,
        cells: pixels.cells,
    })
}

fn shading(table: Table, role: Role) -> Result<Shading> {
    let mode = match table.get("mode") {
        None => Mode::Trinary,
        Some(mode) => {
            let any_case = MODES.iter().position(|known| {
                mode.text()
                    .is_ok_and(|mode| mode.eq_ignore_ascii_case(known))
            });
            [Mode::Trinary, Mode::Scale, Mode::Raw]
                [any_case.map_or_else(|| mode.index_in(MODES, "mode"), Ok)?]
        }
    };
    let threshold = |key: &str| match table[key].number()? {
        value if (0.0..=1.0).contains(&value) || mode == Mode::Raw => Ok(value),
        _ => Err(table[key].expected("a number from 0 to 1")),
    };
    let (free, occupied) = (threshold("free_thresh")?, threshold("occupied_thresh")?);
    if free > occupied && mode != Mode::Raw {
        return Err(table["free_thresh"].error(format!(
            "`free_thresh` is above `occupied_thresh`, {occupied}"
        )));
    }
    let negate = &table["negate"];
    let negate = negate.boolean().or_else(|error| {
        negate
            .number()
            .map(|number| number != 0.0)
            .map_err(|_| error)
    })?;
    Ok(Shading {
        mode,
        negate,
        free,
        occupied,
        role,
    })
}
