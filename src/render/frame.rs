//! Where the pixels lie in the plane.

use crate::ir::Complex;

/// Rows in a strip. Strips begin at multiples of this in the whole picture, whatever the crop.
pub const STRIP_ROWS: u32 = 32;

/// A rectangle of pixels, counted from the top left of the whole picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Region {
    pub fn area(self) -> usize {
        self.width as usize * self.height as usize
    }
}

/// The whole picture's place in the plane, in double precision.
///
/// In picture coordinates, pixel `(u, v)` covers `u..u + 1` and `v..v + 1`, and `v` grows downwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub width: u32,
    pub height: u32,
    /// The point in the middle of the picture.
    pub center: Complex,
    /// The step to the next column.
    pub across: Complex,
    /// The step to the next row down.
    pub down: Complex,
}

impl Frame {
    pub fn to_plane(&self, u: f64, v: f64) -> Complex {
        let (u, v) = (u - f64::from(self.width) / 2.0, v - f64::from(self.height) / 2.0);
        self.center + (self.across * u + self.down * v)
    }

    pub fn to_picture(&self, point: Complex) -> (f64, f64) {
        let (offset, across, down) = (point - self.center, self.across, self.down);
        let area = across.re * down.im - across.im * down.re;
        let u = (offset.re * down.im - offset.im * down.re) / area;
        let v = (offset.im * across.re - offset.re * across.im) / area;
        (u + f64::from(self.width) / 2.0, v + f64::from(self.height) / 2.0)
    }
}
