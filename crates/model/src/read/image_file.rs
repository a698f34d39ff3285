//! Image files, within limits.

use std::borrow::Cow;
use std::io::Cursor;

use image::codecs::pnm::PnmDecoder;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};

use crate::error::{Error, Result};
use crate::limits;
use crate::yaml::Node;

const FORMATS: [ImageFormat; 6] = {
    use ImageFormat::*;
    [Pnm, Png, Bmp, Jpeg, Tiff, Gif]
};

/// Decodes a PNM, PNG, BMP, JPEG, TIFF or GIF file. Errors point at `reference`.
pub(super) fn open(bytes: &[u8], reference: &Node) -> Result<DynamicImage> {
    let damaged = |error: ImageError| -> Error {
        match error {
            ImageError::IoError(_) => reference.error("the image is cut short or damaged"),
            ImageError::Limits(_) => reference
                .error("decoding the image passes the memory limit")
                .limit(),
            ImageError::Unsupported(error) => reference
                .error(format!("the image cannot be read: {error}"))
                .help("convert it to PGM or PNG"),
            error => reference.error(format!("the image is damaged: {error}")),
        }
    };
    let bytes = &*repaired(bytes);
    let format = match image::guess_format(bytes) {
        Ok(format) if FORMATS.contains(&format) => format,
        Ok(other) => {
            return Err(reference
                .error(format!("the image's format is {other:?}"))
                .help("convert it to PGM, PNG or BMP"));
        }
        Err(_) => {
            return Err(reference.error("the file is not a PGM, PNG, BMP, JPEG, TIFF or GIF image"));
        }
    };
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut memory = Limits::default();
    memory.max_alloc = Some(8 * limits::IMAGE_PIXELS);
    reader.limits(memory);
    let decoder = reader.into_decoder().map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    match u64::from(width) * u64::from(height) {
        0 => Err(reference.error("the image has no pixels")),
        pixels if pixels > limits::IMAGE_PIXELS => {
            let cause = format!(
                "the image is {width} x {height}, which passes the limit of {} pixels",
                limits::IMAGE_PIXELS
            );
            Err(reference.error(cause).limit())
        }
        // A decoder would fill in what is missing with grey.
        _ if format == ImageFormat::Jpeg && !has_end_marker(bytes) => {
            Err(reference.error("the image is cut short or damaged"))
        }
        _ => match DynamicImage::from_decoder(decoder).map_err(damaged)? {
            image @ (DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_)) => {
                Ok(image.into_rgba16().into())
            }
            image => Ok(image),
        },
    }
}

/// Whether a JPEG's last scan is followed by the marker for the end of the image.
fn has_end_marker(bytes: &[u8]) -> bool {
    let last = |marker: u8| bytes.windows(2).rposition(|it| it == [0xff, marker]);
    last(0xd9) > last(0xda)
}

/// Whether decoders may disagree about the file's pixels. A TIFF can hold a JPEG.
pub(super) fn may_be_lossy(bytes: &[u8]) -> bool {
    matches!(
        image::guess_format(bytes),
        Ok(ImageFormat::Jpeg | ImageFormat::Tiff)
    )
}

pub(super) fn is_jpeg(bytes: &[u8]) -> bool {
    matches!(image::guess_format(bytes), Ok(ImageFormat::Jpeg))
}

pub(super) fn to_png(image: &DynamicImage) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    (image.write_to(&mut bytes, ImageFormat::Png)).expect("PNG takes every integer pixel type");
    bytes.into_inner()
}

/// Undoes what text editors and scripts do to PNM files.
fn repaired(bytes: &[u8]) -> Cow<'_, [u8]> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    match bytes {
        // The decoder takes comments only in the header.
        [b'P', b'1'..=b'3', ..] => {
            let mut in_comment = false;
            let is_data = |byte: &u8| {
                in_comment = *byte == b'#' || in_comment && !b"\r\n".contains(byte);
                !in_comment
            };
            bytes.iter().copied().filter(is_data).collect()
        }
        // One byte ends the header, so the LF of a CRLF would shift every pixel by one.
        [b'P', b'5' | b'6', ..] => {
            let data = PnmDecoder::new(bytes).map_or(u64::MAX, |decoder| decoder.total_bytes());
            let (header, data) = bytes.split_at((bytes.len() as u64).saturating_sub(data) as usize);
            match header
                .strip_suffix(b"\r\n")
                .filter(|header| header.last().is_some_and(u8::is_ascii_digit))
            {
                Some(header) => [header, b"\n", data].concat().into(),
                None => bytes.into(),
            }
        }
        _ => bytes.into(),
    }
}
