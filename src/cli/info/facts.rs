//! The facts about a layer, as JSON.

use serde_json::{Value, json};

use crate::diagnostic::grouped;
use crate::geometry::ifs::{self, Exact, contraction};
use crate::geometry::{Bounds, dimension};
use crate::ir::ifs::{Attractor, Maps};
use crate::ir::lsystem::Curve;
use crate::ir::{Content, Expr, Graph, Layer, Orbits, Scene, SetKind, Var};
use crate::limits::HELD_SYMBOLS;
use crate::render::drawing;
use crate::source::Sources;

pub fn layer(scene: &Scene, sources: &Sources, layer: &Layer, with_word: bool) -> Result<Value, String> {
    let mut facts = match &layer.content {
        Content::Orbits(orbits) => self::orbits(scene.graph.clone(), orbits),
        Content::Curve(curve) => self::curve(scene, layer, curve, with_word)?,
        Content::Attractor(attractor) => self::attractor(&scene.graph, attractor),
    };
    facts["source"] = sources.text(layer.span).split_whitespace().collect::<Vec<_>>().join(" ").into();
    facts["line"] = sources.position(layer.span).0.into();
    Ok(facts)
}

fn orbits(mut graph: Graph, orbits: &Orbits) -> Value {
    let slope = graph.derivative(orbits.solves.unwrap_or(orbits.map), Var::Z).ok();
    let simplest =
        |&point: &Expr| graph.whole(point).map_or_else(|| graph.display(point), |whole| whole.to_string());
    let all = |points: &[Expr]| points.iter().map(simplest).collect::<Vec<_>>();
    let is_julia = orbits.kind == SetKind::Julia;
    json!({
        "kind": if is_julia { "julia" } else { "mandelbrot" },
        "map": graph.display(orbits.map),
        "solves": orbits.solves.map(|function| graph.display(function)),
        "derivative": slope.map(|slope| graph.display(slope)),
        "critical_points": all(&orbits.critical),
        "c": is_julia.then(|| graph.display(orbits.c)),
        "starts": (!is_julia).then(|| all(&orbits.starts)),
        "iterations": orbits.iterations,
    })
}

fn curve(scene: &Scene, layer: &Layer, curve: &Curve, with_word: bool) -> Result<Value, String> {
    let path = drawing::path(scene, layer, curve).map_err(|error| error.message)?;
    let size = path.word.size();
    if with_word && size.symbols > HELD_SYMBOLS as f64 {
        let (found, limit) = (grouped(size.symbols as u64), grouped(HELD_SYMBOLS));
        return Err(format!("the word has {found} symbols, past the limit of {limit} for --word"));
    }
    let (graph, system, bounds) = (&scene.graph, &curve.system, path.bounds().finite());
    let mut facts = json!({
        "kind": "lsystem",
        "generations": curve.generations,
        "symbols": size.symbols as u64,
        "segments": size.segments as u64,
        "bounds": bounds.map(|bounds| sides(bounds, 12)),
        "similarity_dimension": dimension::similarity_of_curve(graph, system).map(|value| rounded(value, 6)),
        "box_dimension": bounds.and_then(|_| dimension::box_of_curve(graph, system, curve.generations, layer.seed)).map(|value| rounded(value, 3)),
    });
    if with_word {
        facts["word"] = path.word.text().into();
    }
    Ok(facts)
}

fn attractor(graph: &Graph, attractor: &Attractor) -> Value {
    let ifs = &*attractor.ifs;
    let stretches = contraction::stretches(ifs);
    let map = |(row, weight): (usize, &f64)| {
        let stretch = stretches.as_ref().map(|stretches| rounded(stretches[row], 9));
        let mut facts = json!({ "row": row + 1, "weight": rounded(*weight, 9), "contraction": stretch });
        if let Maps::Formulas(maps) = &ifs.maps {
            facts["map"] = graph.display(maps[row]).into();
        }
        facts
    };
    let is_exact = attractor.points.is_none() && Exact::of(ifs).is_some();
    json!({
        "kind": "ifs",
        "method": if is_exact { "exact" } else { "chaos game" },
        "points": attractor.points,
        "maps": ifs.weights.iter().enumerate().map(map).collect::<Vec<_>>(),
        "bounds": ifs::bounds(graph, ifs).map(|bounds| sides(bounds, 8)),
        "similarity_dimension": dimension::similarity_of_attractor(ifs).map(|value| rounded(value, 9)),
        "box_dimension": dimension::box_of_attractor(graph, ifs).map(|value| rounded(value, 3)),
    })
}

/// To this many digits of the longer side, so that rounding errors such as 1e-15 read as 0.
fn sides(bounds: Bounds, digits: i32) -> [f64; 4] {
    let size = if bounds.longer_side() > 0.0 { libm::log10(bounds.longer_side()) as i32 } else { 0 };
    [bounds.xmin, bounds.ymin, bounds.xmax, bounds.ymax].map(|side| rounded(side, digits - size))
}

fn rounded(value: f64, places: i32) -> f64 {
    format!("{value:.*}", places.max(0) as usize).parse().unwrap_or(value) + 0.0
}
