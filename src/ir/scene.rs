//! A picture and its layers.

use super::ifs::Attractor;
use super::lsystem::Curve;
use super::{Expr, Graph, Orbits};
use crate::source::Span;

/// One picture. An animation is compiled once for each frame.
#[derive(Clone, Debug)]
pub struct Scene {
    /// Holds every [`Expr`] of the scene.
    pub graph: Graph,
    pub image: Image,
    pub view: View,
    pub animation: Option<Animation>,
    /// In the order of painting. Empty in a file that only declares things for others.
    pub layers: Vec<Layer>,
}

/// Red, green and blue in sRGB from 0 to 255, and alpha from 0 to 1: real formulas, not yet clamped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Color(pub [Expr; 4]);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Image {
    pub width: u32,
    pub height: u32,
    /// On the scale of a [`Color`].
    pub background: [f64; 4],
    /// Along each side of a pixel.
    pub samples: u32,
    pub depth: Depth,
}

impl Image {
    /// Layers only add opacity, so the background decides.
    pub fn has_alpha(&self) -> bool {
        self.background[3] < 1.0
    }
}

impl Default for Image {
    fn default() -> Self {
        Self {
            width: 800,
            height: 600,
            background: [255.0, 255.0, 255.0, 1.0],
            samples: 1,
            depth: Depth::Eight,
        }
    }
}

/// Bits in a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Eight,
    Sixteen,
}

/// Constant formulas, so that no digit is lost.
#[derive(Clone, Copy, Debug, Default)]
pub struct View {
    pub window: Window,
    /// Degrees, anticlockwise about the centre.
    pub rotate: Option<Expr>,
    pub stretch: bool,
    pub grid: Grid,
    /// The `view` block, if there is one.
    pub span: Option<Span>,
}

/// What is left out is taken from the fitted or usual window. A rectangle has all three.
#[derive(Clone, Copy, Debug, Default)]
pub struct Window {
    pub center: Option<Expr>,
    /// Real and above 0.
    pub width: Option<Expr>,
    /// Real and above 0.
    pub height: Option<Expr>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Grid {
    #[default]
    Cells,
    Nodes,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Animation {
    pub frames: u32,
    pub fps: f64,
}

#[derive(Clone, Debug)]
pub struct Layer {
    pub content: Content,
    /// From 0 to 1.
    pub opacity: f64,
    pub blend: Blend,
    pub seed: u64,
    /// The `draw`, without its block.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Content {
    Orbits(Box<Orbits>),
    Curve(Box<Curve>),
    Attractor(Box<Attractor>),
}

/// The blend modes of CSS.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Blend {
    #[default]
    Normal,
    Multiply,
    Screen,
    Overlay,
    Darken,
    Lighten,
    ColorDodge,
    ColorBurn,
    HardLight,
    SoftLight,
    Difference,
    Exclusion,
    Hue,
    Saturation,
    Color,
    Luminosity,
}

impl Blend {
    /// Every mode with its name in CSS.
    pub const NAMED: [(&str, Blend); 16] = [
        ("normal", Blend::Normal),
        ("multiply", Blend::Multiply),
        ("screen", Blend::Screen),
        ("overlay", Blend::Overlay),
        ("darken", Blend::Darken),
        ("lighten", Blend::Lighten),
        ("color-dodge", Blend::ColorDodge),
        ("color-burn", Blend::ColorBurn),
        ("hard-light", Blend::HardLight),
        ("soft-light", Blend::SoftLight),
        ("difference", Blend::Difference),
        ("exclusion", Blend::Exclusion),
        ("hue", Blend::Hue),
        ("saturation", Blend::Saturation),
        ("color", Blend::Color),
        ("luminosity", Blend::Luminosity),
    ];
}
