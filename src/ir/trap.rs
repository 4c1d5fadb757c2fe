//! Sets in the plane that catch orbits.

use std::sync::Arc;

use super::ifs::Ifs;
use super::lsystem::LSystem;
use super::{Expr, Graph};

#[derive(Clone, Debug)]
pub enum Shape {
    Placed(Part, Placement),
    Union(Vec<Shape>),
    Intersection(Vec<Shape>),
    /// The first without any of the others.
    Difference(Vec<Shape>),
}

/// Its formulas are constant, unless said otherwise.
#[derive(Clone, Debug)]
pub enum Part {
    /// A disk has an `inner` of 0.
    Ring {
        center: Expr,
        inner: Expr,
        outer: Expr,
    },
    Box {
        corners: [Expr; 2],
    },
    Cross {
        center: Expr,
        half_width: Expr,
    },
    /// A truth in `z`.
    Where(Expr),
    /// Its opaque pixels, with the longer side from -1 to 1.
    Picture(Arc<Texture>),
    /// The pixels with an orbit that stays bounded. The fields are as in [`Orbits`](super::Orbits).
    EscapeSet {
        map: Expr,
        c: Expr,
        starts: Vec<Expr>,
        iterations: u64,
    },
    /// Without a `thickness`, it is a thousandth of the trap's reach.
    Attractor {
        ifs: Arc<Ifs>,
        points: Option<u64>,
        thickness: Option<f64>,
    },
    Curve {
        system: Arc<LSystem>,
        generations: u32,
        thickness: Option<f64>,
    },
}

/// Takes a part's point `p` to `scale * p + shift`, after conjugating it if `mirrored`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    /// Not 0.
    pub scale: Expr,
    pub shift: Expr,
    pub mirrored: bool,
}

impl Placement {
    pub fn unmoved(graph: &mut Graph) -> Self {
        Self { scale: graph.integer(1), shift: graph.integer(0), mirrored: false }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Texture {
    pub width: u32,
    pub height: u32,
    /// RGBA, row by row from the top.
    pub pixels: Vec<[u8; 4]>,
}

impl Shape {
    /// Whether it has a `reach`.
    pub fn is_bounded(&self) -> bool {
        match self {
            Shape::Placed(part, _) => !matches!(part, Part::Cross { .. } | Part::Where(_)),
            Shape::Union(shapes) => shapes.iter().all(Shape::is_bounded),
            Shape::Intersection(shapes) => shapes.iter().any(Shape::is_bounded),
            Shape::Difference(shapes) => shapes.first().is_none_or(Shape::is_bounded),
        }
    }

    pub fn parts(&self) -> Vec<(&Part, &Placement)> {
        match self {
            Shape::Placed(part, placement) => vec![(part, placement)],
            Shape::Union(shapes) | Shape::Intersection(shapes) | Shape::Difference(shapes) => {
                shapes.iter().flat_map(Shape::parts).collect()
            }
        }
    }

    pub fn parts_mut(&mut self) -> Vec<(&mut Part, &mut Placement)> {
        match self {
            Shape::Placed(part, placement) => vec![(part, placement)],
            Shape::Union(shapes) | Shape::Intersection(shapes) | Shape::Difference(shapes) => {
                shapes.iter_mut().flat_map(Shape::parts_mut).collect()
            }
        }
    }
}
