//! How deep a view is, and whether a layer can go there.

use crate::diagnostic::{Code, Diagnostic, grouped};
use crate::ir::{Complex, Layer, Orbits, Scene, Var, modulus};
use crate::kernel::without_difference_form;
use crate::limits;
use crate::render::view::Viewport;

/// Samples closer together than 2 to this power of their size begin to show the rounding of doubles.
const COMFORTABLE: f64 = -42.0;
/// Closer than this, they fall into blocks.
const DISTINCT: f64 = -51.0;

fn log2(step: Complex) -> f64 {
    libm::log2(modulus(step))
}

/// A pixel's shorter side is 2 to this power.
pub(super) fn pixel_power(viewport: &Viewport) -> f64 {
    log2(viewport.scaled.across).min(log2(viewport.scaled.down)) + viewport.exponent as f64
}

/// Every pixel is within 2 to this power of the centre.
pub(super) fn spread(viewport: &Viewport) -> f64 {
    let frame = &viewport.scaled;
    log2(frame.across * f64::from(frame.width)).max(log2(frame.down * f64::from(frame.height)))
        + viewport.exponent as f64
}

/// Whether the layer is to be drawn by differences. A view that it can be drawn in neither way is refused.
pub fn is_needed(
    scene: &Scene,
    viewport: &Viewport,
    layer: &Layer,
    orbits: &Orbits,
) -> Result<bool, Diagnostic> {
    // Orbits soon take values of about 1, however near 0 they begin.
    let size = log2(viewport.scaled.center).max(0.0);
    let fineness = pixel_power(viewport) - size;
    if fineness - libm::log2(scene.image.samples.into()) > COMFORTABLE {
        return Ok(false);
    }
    let width = log2(viewport.scaled.across * f64::from(viewport.scaled.width)) + viewport.exponent as f64;
    if width * std::f64::consts::LOG10_2 < -0.001 - limits::DEEPEST_ZOOM as f64 {
        let message = format!("the view is narrower than the limit of 1e-{}", limits::DEEPEST_ZOOM);
        return Err(
            Diagnostic::error(Code::Limit, scene.view.span.unwrap_or(layer.span), message).help("widen it")
        );
    }
    let mut graph = scene.graph.clone();
    let mut formulas = orbits.starts.iter().chain([&orbits.map]);
    let obstacle = formulas.find_map(|&formula| {
        let placed = graph.substitute(formula, &[(Var::C, orbits.c)]);
        without_difference_form(&graph, placed)
    });
    let refusal = match obstacle {
        Some(operation) => Diagnostic::error(
            Code::Depth,
            layer.span,
            format!("this map cannot be drawn in so narrow a view: {operation} has no difference form"),
        ),
        None if orbits.iterations > limits::DEEP_ITERATIONS => {
            let limit = grouped(limits::DEEP_ITERATIONS);
            Diagnostic::error(
                Code::Limit,
                layer.span,
                format!("so narrow a view has a limit of {limit} `iterations`"),
            )
        }
        None => return Ok(true),
    };
    if fineness > DISTINCT {
        return Ok(false);
    }
    let narrowest = 1.05 * libm::exp2(DISTINCT + size) * f64::from(viewport.scaled.width);
    let refusal =
        refusal.help(format!("at this size of picture it can be drawn down to a width of {narrowest:.1e}"));
    Err(scene.view.span.into_iter().fold(refusal, |refusal, view| refusal.related(view, "the view")))
}
