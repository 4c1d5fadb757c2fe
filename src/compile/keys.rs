//! Every key of every block, once: checking, suggestions, the editor and the reference all read this table.

use super::context::Place;
use crate::ir::Blend;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    Image,
    View,
    Animation,
    Map,
    Palette,
    Trap,
    Ifs,
    LSystem,
    Mandelbrot,
    Julia,
    /// `draw` of an L-system.
    Curve,
    /// `draw` of an IFS.
    Attractor,
}

#[derive(Debug)]
pub struct Key {
    pub blocks: &'static [BlockKind],
    pub name: &'static str,
    pub takes: &'static str,
    pub default: &'static str,
    pub help: &'static str,
}

macro_rules! keys {
    ($($blocks:tt { $($name:literal $takes:literal $default:literal $help:literal,)* })*) => {{
        use BlockKind::*;
        &[$($(Key { blocks: &$blocks, name: $name, takes: $takes, default: $default, help: $help },)*)*]
    }};
}

pub const KEYS: &[Key] = keys! {
    [Image] {
        "size" "size" "800x600" "Width and height in pixels, as in `800x600`.",
        "background" "colour" "white" "What lies under the layers.",
        "samples" "whole number" "1" "Each pixel averages this many samples squared, in linear light.",
        "depth" "8 or 16" "8" "Bits in a channel.",
    }
    [View] {
        "center" "number" "fitted" "The point in the middle of the picture.",
        "width" "real" "fitted" "How much of the real axis is shown.",
        "height" "real" "by the picture's shape" "How much of the imaginary axis is shown.",
        "x" "range" "" "The real parts shown; with `y`, in place of `center` and `width`.",
        "y" "range" "" "The imaginary parts shown.",
        "rotate" "degrees" "0" "Turns the window anticlockwise about its centre, and so the picture clockwise.",
        "stretch" "condition" "false" "Show just the rectangle, even if pixels are then not square.",
        "grid" "word" "cells" "Whether the window's edges are the edges of the outer pixels (`cells`) or their centres (`nodes`).",
    }
    [Animation] {
        "frames" "whole number" "" "How many pictures.",
        "fps" "real" "30" "Frames a second.",
    }
    [Palette] {
        "blend" "word" "srgb" "How the colours between stops are made.",
        "outside" "word" "clamp; repeat if cyclic" "What a position beyond the stops gives.",
    }
    [Trap] {
        "thickness" "real" "reach / 1000" "How near an attractor or a curve a point must come, after moving.",
        "points" "whole number" "the whole attractor" "Take this many points of the chaos game for each attractor.",
        "generations" "whole number" "the L-system's" "How often each L-system is rewritten.",
    }
    [Ifs] {
        "weights" "list" "the table's" "How often each map is chosen, in `ifs NAME = OTHER { … }`.",
    }
    [LSystem] {
        "axiom" "symbols" "" "The word of generation 0.",
        "angle" "degrees" "90" "The turn of `+` and `-`.",
        "heading" "degrees" "0" "The turtle's first direction; 0 is along +x and 90 is up.",
        "draws" "symbols" "F, G and any F_x" "The symbols that draw a step.",
        "ignore" "symbols" "none" "The symbols that contexts look past.",
    }
    [LSystem, Curve] {
        "generations" "whole number" "4" "How often the word is rewritten.",
    }
    [Julia] {
        "c" "number" "the scene's `c`" "The constant of the map.",
    }
    [Mandelbrot] {
        "start" "number or list" "critical, or 0" "The first `z` of each orbit.",
    }
    [Mandelbrot, Julia] {
        "iterations" "whole number" "1000" "The most steps.",
        "escape" "real, condition or `none`" "256; none for Newton and Halley" "The radius beyond which, or the condition under which, an orbit has escaped.",
        "tolerance" "real" "a tiny step for Newton and Halley; else none" "An orbit has converged when `abs(F(z))`, or a plain map's step, is at most this.",
        "escaped" "colour" "by `smooth`" "The colour of an orbit that escapes.",
        "converged" "colour" "by `root` or `smooth`" "The colour of an orbit that converges.",
        "bounded" "colour" "black" "The colour of an orbit that takes every step.",
    }
    [Map, Mandelbrot, Julia] {
        "principal_angle" "range" "(-π, π]" "The range `[a, b)`, 2π long, from which `arg`, `log`, `sqrt` and powers take the angle.",
    }
    [Curve] {
        "stroke" "colour" "black, or white on a dark background" "The colour of the lines.",
        "fill" "colour" "the stroke" "The colour of the polygons.",
        "width" "real" "1" "The width of the lines in pixels.",
        "jitter" "real" "0" "Each step is scaled by a random factor within this much of 1.",
    }
    [Attractor] {
        "points" "whole number" "the whole attractor" "Play the chaos game for this many points.",
        "color" "colour" "the table's, or else black or white" "The colour of the points.",
    }
    [Mandelbrot, Julia, Curve, Attractor] {
        "opacity" "real" "1" "From 0, unseen, to 1.",
        "blend" "word" "normal" "The CSS blend mode with which the layer is painted.",
        "seed" "whole number" "0" "Picks the random choices.",
    }
};

impl BlockKind {
    pub const ALL: [BlockKind; 12] = {
        use BlockKind::*;
        [Image, View, Animation, Map, Palette, Trap, Ifs, LSystem, Mandelbrot, Julia, Curve, Attractor]
    };

    pub fn keys(self) -> impl Iterator<Item = &'static Key> + Clone {
        KEYS.iter().filter(move |key| key.blocks.contains(&self))
    }

    pub fn key(self, name: &str) -> Option<&'static Key> {
        let name = american(name);
        self.keys().find(|key| key.name == name)
    }

    pub fn noun(self) -> &'static str {
        match self {
            BlockKind::Image => "`image`",
            BlockKind::View => "`view`",
            BlockKind::Animation => "`animation`",
            BlockKind::Map => "a `map`",
            BlockKind::Palette => "a `palette`",
            BlockKind::Trap => "a `trap`",
            BlockKind::Ifs => "an `ifs`",
            BlockKind::LSystem => "an `lsystem`",
            BlockKind::Mandelbrot => "`draw mandelbrot`",
            BlockKind::Julia => "`draw julia`",
            BlockKind::Curve => "the `draw` of an L-system",
            BlockKind::Attractor => "the `draw` of an IFS",
        }
    }
}

impl Key {
    /// The words that it takes, if it takes one of a fixed set.
    pub fn words(&self) -> Vec<&'static str> {
        fn names<T>(choices: &[(&'static str, T)]) -> Vec<&'static str> {
            choices.iter().map(|choice| choice.0).collect()
        }
        match (self.name, self.blocks) {
            ("grid", _) => names(&super::view::GRIDS),
            ("outside", _) => names(&super::palette::OUTSIDES),
            ("blend", [BlockKind::Palette]) => names(&super::palette::BLENDS),
            ("blend", _) => names(&Blend::NAMED),
            _ => Vec::new(),
        }
    }

    /// Where its formula stands.
    pub fn place(&self) -> Place {
        match (self.name, self.blocks) {
            ("start", _) => Place::Start,
            ("escape", _) => Place::Escape,
            ("escaped", _) => Place::Escaped,
            ("converged", _) => Place::Converged,
            ("bounded", _) => Place::Bounded,
            ("stroke" | "fill" | "width", [BlockKind::Curve]) => Place::Stroke,
            ("color", _) => Place::Attractor,
            _ => Place::Constant,
        }
    }
}

/// The spelling that the tables use.
pub fn american(word: &str) -> &str {
    match word {
        "colour" => "color",
        "centre" => "center",
        "colour-dodge" => "color-dodge",
        "colour-burn" => "color-burn",
        other => other,
    }
}
