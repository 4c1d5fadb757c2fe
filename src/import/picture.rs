//! Pictures that a scene loads as traps.

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageError, ImageReader};

use crate::diagnostic::grouped;
use crate::ir::Texture;
use crate::limits;

/// The error says what is wrong with the file, as in "it is not a picture".
pub fn read(bytes: &[u8]) -> Result<Texture, String> {
    let explain = |error| match error {
        ImageError::Unsupported(_) => "it is not a PNG, JPEG, GIF, BMP, WebP or TIFF picture".to_owned(),
        ImageError::Limits(_) => format!("it is past the limit of {} pixels", grouped(limits::LOADED_PIXELS)),
        other => format!("it is damaged ({other})"),
    };
    let reader =
        ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|error| error.to_string())?;
    let mut decoder = reader.into_decoder().map_err(explain)?;
    let (width, height) = decoder.dimensions();
    match u64::from(width) * u64::from(height) {
        0 => return Err("it has no pixels".to_owned()),
        pixels if pixels > limits::LOADED_PIXELS => {
            let limit = grouped(limits::LOADED_PIXELS);
            return Err(format!("it is {width} × {height}, past the limit of {limit} pixels"));
        }
        _ => {}
    }
    // A camera stores a picture as it was held, and notes which way is up.
    let orientation = decoder.orientation().map_err(explain)?;
    let mut picture = DynamicImage::from_decoder(decoder).map_err(explain)?;
    picture.apply_orientation(orientation);
    let picture = picture.into_rgba8();
    Ok(Texture { width: picture.width(), height: picture.height(), pixels: picture.as_chunks().0.to_vec() })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn png(width: u32, height: u32, pixels: Option<&[u8]>) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::GrayscaleAlpha);
        let mut writer = encoder.write_header().unwrap();
        match pixels {
            Some(pixels) => writer.write_image_data(pixels).unwrap(),
            None => writer.write_chunk(png::chunk::IDAT, &[]).unwrap(),
        }
        drop(writer);
        bytes
    }

    #[test]
    fn any_colour_type_becomes_rgba() {
        let texture = read(&png(2, 1, Some(&[10, 255, 20, 0]))).unwrap();
        assert_eq!(
            texture,
            Texture { width: 2, height: 1, pixels: vec![[10, 10, 10, 255], [20, 20, 20, 0]] }
        );
    }

    #[test]
    fn refusals_name_the_cause() {
        assert!(read(&png(5000, 5000, None)).unwrap_err().contains("limit"));
        assert!(read(&png(5, 5, None)).unwrap_err().contains("damaged"));
        assert!(read(b"<svg/>").unwrap_err().contains("not a PNG"));
    }
}
