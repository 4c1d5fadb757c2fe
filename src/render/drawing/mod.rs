//! Layers of lines and points: L-systems and attractors.

mod attractor;
mod coloring;
mod ink;
mod lines;
mod plot;
mod points;
mod raster;

pub use ink::plain as plain_ink;
pub use plot::{Plot, Stroke, Surface};

use super::{Control, Drawing, Frame};
use crate::diagnostic::{Code, Diagnostic};
use crate::geometry::ifs::{self, Exact};
use crate::geometry::lsystem::{Path, Word};
use crate::geometry::{Bounds, cross, length};
use crate::ir::ifs::{Affine, Maps};
use crate::ir::lsystem::Curve;
use crate::ir::{Complex, Content, Layer, Scene};
use crate::kernel::Backend;

/// Of what a curve or attractor layer draws. They may have no width, no height or neither.
pub fn bounds(scene: &Scene, layer: &Layer) -> Option<Bounds> {
    match &layer.content {
        Content::Curve(curve) => path(scene, layer, curve).ok()?.bounds().finite(),
        Content::Attractor(attractor) => ifs::bounds(&scene.graph, &attractor.ifs),
        Content::Orbits(_) => None,
    }
}

pub fn prepare(
    scene: &Scene,
    layer: &Layer,
    frame: &Frame,
    backend: Backend,
    control: &Control,
) -> Result<Box<dyn Drawing>, Diagnostic> {
    check(layer, frame)?;
    Ok(match &layer.content {
        Content::Curve(curve) => {
            Box::new(lines::Lines(Plot::new(scene, layer, curve, frame, backend, control)?))
        }
        Content::Attractor(layout) => {
            let coloring = coloring::Coloring::new(scene, layout, frame, backend);
            match layout.points.is_none().then(|| Exact::of(&layout.ifs)).flatten() {
                Some(exact) => Box::new(attractor::Whole::new(exact, frame, coloring)),
                None => {
                    let game = ifs::chaos::Game::new(&scene.graph, &layout.ifs, layer.seed, backend);
                    Box::new(points::Points::new(game, layout.points, frame, coloring, control))
                }
            }
        }
        Content::Orbits(_) => {
            return Err(Diagnostic::error(Code::Type, layer.span, "this layer is not a drawing"));
        }
    })
}

/// Refuses a view whose pixels double precision cannot tell apart.
pub fn check(layer: &Layer, frame: &Frame) -> Result<(), Diagnostic> {
    let pixel = length(frame.across).min(length(frame.down));
    // The shifts' rounding errors stay, except near an origin that one of the maps leaves in place.
    let shift = match &layer.content {
        Content::Attractor(layout) => match &layout.ifs.maps {
            Maps::Plane(maps) => {
                maps.iter().map(|map| length(Complex::new(map.e, map.f))).fold(f64::INFINITY, f64::min)
            }
            _ => 0.0,
        },
        _ => 0.0,
    };
    let finest = (8.0 * f64::EPSILON * length(frame.center).max(shift)).max(1e-80);
    if pixel >= finest {
        return Ok(());
    }
    let narrowest = finest * f64::from(frame.width);
    Err(Diagnostic::error(Code::Depth, layer.span, "the view is too narrow for an attractor or an L-system")
        .help(format!(
            "they are drawn in double precision, which here allows a `width` down to {narrowest:.0e}"
        )))
}

pub fn path(scene: &Scene, layer: &Layer, curve: &Curve) -> Result<Path, Diagnostic> {
    match Word::new(&scene.graph, &curve.system, curve.generations, layer.seed) {
        Ok(word) => Ok(Path::new(word, curve.jitter)),
        Err(_) => Err(Diagnostic::error(Code::Limit, layer.span, "the word is too long to draw")),
    }
}

/// From the plane to the picture's coordinates.
fn to_picture(frame: &Frame) -> Affine {
    let (across, down, area) = (frame.across, frame.down, cross(frame.across, frame.down));
    let linear = Affine::new([down.im, -down.re, -across.im, across.re, 0.0, 0.0].map(|part| part / area));
    let middle = Complex::new(f64::from(frame.width), f64::from(frame.height)) / 2.0;
    Affine::scaling(1.0, middle - linear.apply(frame.center)).after(&linear)
}
