//! The kinds of file that can be written, and what each can hold.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Jpeg,
    Bmp,
    Gif,
    WebP,
    Tiff,
    Svg,
    Mp4,
    WebM,
}

impl Format {
    /// Each with its usual ending.
    pub const NAMED: [(&str, Format); 9] = [
        ("png", Format::Png),
        ("jpg", Format::Jpeg),
        ("bmp", Format::Bmp),
        ("gif", Format::Gif),
        ("webp", Format::WebP),
        ("tiff", Format::Tiff),
        ("svg", Format::Svg),
        ("mp4", Format::Mp4),
        ("webm", Format::WebM),
    ];

    pub fn named(ending: &str) -> Option<Self> {
        match ending.to_ascii_lowercase().as_str() {
            "apng" => Some(Self::Png),
            "jpeg" => Some(Self::Jpeg),
            "tif" => Some(Self::Tiff),
            ending => Self::NAMED.iter().find(|named| named.0 == ending).map(|named| named.1),
        }
    }

    pub fn of(path: &Path) -> Option<Self> {
        Self::named(path.extension()?.to_str()?)
    }

    pub fn ending(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    pub fn is_video(self) -> bool {
        matches!(self, Self::Mp4 | Self::WebM)
    }

    pub fn can_animate(self) -> bool {
        self.is_video() || matches!(self, Self::Png | Self::Gif)
    }

    /// Whether it can be written from start to end, as a pipe needs.
    pub fn can_stream(self) -> bool {
        !self.is_video() && self != Self::Tiff
    }

    /// Why it cannot hold a picture of this size, if it cannot.
    pub fn refusal(self, width: u32, height: u32, bytes_per_pixel: usize) -> Option<String> {
        // BMP and TIFF count bytes in 32 bits. This leaves room for their headers and padding.
        const BYTES: u64 = (1 << 32) - (16 << 20);
        let side = match self {
            Self::Jpeg => 65_500,
            Self::Gif => 65_535,
            Self::WebP | Self::Mp4 | Self::WebM => 16_383,
            Self::Png | Self::Svg | Self::Bmp | Self::Tiff => u32::MAX,
        };
        let bytes = u64::from(width) * u64::from(height) * bytes_per_pixel as u64;
        let most = if width.max(height) > side {
            format!("{side} pixels a side")
        } else if bytes > BYTES && matches!(self, Self::Bmp | Self::Tiff) {
            "4 GiB".to_owned()
        } else {
            return None;
        };
        Some(format!(
            "a .{} file holds at most {most}, so {width}x{height} does not fit; a .png has no such limit",
            self.ending()
        ))
    }
}
