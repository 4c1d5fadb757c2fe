//! The formats that are encoded from a whole picture in memory.

use std::io;

use image::codecs::{bmp, jpeg, tiff, webp};
use image::{ExtendedColorType, ImageEncoder, ImageError};

use super::rows::reduce;
use super::{Destination, Format};
use crate::ir::Depth;
use crate::render::Picture;

const JPEG_QUALITY: u8 = 92;

pub(super) fn write(out: &mut Destination, format: Format, mut picture: Picture) -> io::Result<()> {
    if format != Format::Tiff {
        reduce(&mut picture, format == Format::Jpeg);
    }
    let Picture { layout, mut pixels } = picture;
    let color = match (layout.depth, layout.alpha) {
        (Depth::Eight, false) => ExtendedColorType::Rgb8,
        (Depth::Eight, true) => ExtendedColorType::Rgba8,
        (Depth::Sixteen, false) => ExtendedColorType::Rgb16,
        (Depth::Sixteen, true) => ExtendedColorType::Rgba16,
    };
    if layout.depth == Depth::Sixteen {
        pixels
            .as_chunks_mut()
            .0
            .iter_mut()
            .for_each(|bytes| *bytes = u16::from_be_bytes(*bytes).to_ne_bytes());
    }
    let (width, height) = (layout.width, layout.height);
    let written = match format {
        Format::Jpeg => {
            jpeg::JpegEncoder::new_with_quality(out, JPEG_QUALITY).write_image(&pixels, width, height, color)
        }
        Format::Bmp => bmp::BmpEncoder::new(out).write_image(&pixels, width, height, color),
        Format::WebP => webp::WebPEncoder::new_lossless(out).write_image(&pixels, width, height, color),
        Format::Tiff => tiff::TiffEncoder::new(out).write_image(&pixels, width, height, color),
        other => {
            return Err(io::Error::other(format!(
                "a .{} file is not a still raster picture",
                other.ending()
            )));
        }
    };
    written.map_err(|error| match error {
        ImageError::IoError(error) => error,
        other => io::Error::other(other),
    })
}
