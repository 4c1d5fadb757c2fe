//! The main picture: first what the page shows around it, then a coarse picture, then the full one.

use std::time::Instant;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::http::Reply;
use super::request::{Wish, Wished, saved};
use super::{Session, view};
use crate::cli::film::Film;
use crate::cli::report;
use crate::compile::Parameter;
use crate::diagnostic::Diagnostic;
use crate::ir::{Content, Depth, Scene, SetKind};
use crate::output::{Rendered, png};
use crate::render::{Cache, Control, Error, Options, Renderer, fitted_bounds};

const LONGEST_SIDE: u32 = 4096;
/// The most points that a coarse picture plays in a chaos game.
const COARSE_POINTS: u64 = 1_000_000;

pub fn answer(session: &Session, wish: &Wish, reply: &Reply, control: &Control) -> Result<(), String> {
    let send = |message| reply.message(message).map_err(|error| error.to_string());
    let (input, saved) = saved(session)?;
    send(json!({ "saved": {
        "name": input.given.file_name().unwrap_or_default().to_string_lossy(),
        "parameters": saved.parameters.iter().map(describe).collect::<Vec<_>>(),
        "frames": saved.scene.as_ref().and_then(|scene| scene.animation).map(|animation| animation.frames),
        "fps": saved.scene.as_ref().and_then(|scene| scene.animation).map(|animation| animation.fps),
        "view": saved.scene.as_ref().and_then(|scene| scene.view.span).map(|span| saved.sources.text(span)),
    }}))?;
    let Wished { input, compiled, warnings, .. } = wish.apply(input, &saved)?;
    let film =
        Film::new(input, compiled).map_err(|frame| report::plain(&frame.diagnostics, &frame.sources))?;
    let (scene, sources) = (&film.first.scene, &film.first.sources);
    let mut options = Options { backend: session.backend, ..film.options() };
    // Fitting reads a whole word, so it is done once for all the passes.
    options.fit = options.fit.or_else(|| fitted_bounds(scene));
    let set = scene.layers.iter().find_map(|layer| match &layer.content {
        Content::Orbits(orbits) => {
            Some(if orbits.kind == SetKind::Mandelbrot { "mandelbrot" } else { "julia" })
        }
        _ => None,
    });
    let (size, view) = ([scene.image.width, scene.image.height], view::describe(scene, options.fit));
    send(json!({ "scene": { "size": size, "view": view, "set": set, "frame": film.numbers().start } }))?;
    // Lines cost nearly the same at any size, so more passes would only hold the full one up.
    let coarsest = if set.is_some() { wish.coarseness.clamp(4, 32) } else { 4 };
    for coarseness in [Some(coarsest), (coarsest >= 12).then_some(4), Some(1)].into_iter().flatten() {
        let room = [wish.room.0, wish.room.1].map(|side| side.min(LONGEST_SIDE) / coarseness);
        let (started, mut scene) = (Instant::now(), resized(scene, room));
        if coarseness > 1 {
            coarsen(&mut scene, coarseness);
        }
        let (url, found) = shoot(&scene, &options, &session.cache, control).map_err(|error| match error {
            Error::Refused(refusal) => report::plain(&[refusal], sources),
            other => other.to_string(),
        })?;
        let (seconds, warnings) =
            (started.elapsed().as_secs_f64(), warnings.clone() + &report::plain(&found, sources));
        send(
            json!({ "picture": { "url": url, "full": coarseness == 1, "seconds": seconds, "warnings": warnings } }),
        )?;
    }
    Ok(())
}

/// Spends no more on a pixel than the full picture will.
fn coarsen(scene: &mut Scene, coarseness: u32) {
    scene.image.samples = 1;
    for layer in &mut scene.layers {
        if let Content::Attractor(attractor) = &mut layer.content {
            let fewer = |points: u64| points.div_ceil(coarseness.pow(2).into()).min(COARSE_POINTS);
            attractor.points = attractor.points.map(fewer);
        }
    }
}

fn describe(parameter: &Parameter) -> Value {
    let value = parameter.value.map(|value| [value.re, value.im]);
    json!({ "name": parameter.name, "text": parameter.text, "value": value, "color": parameter.color })
}

/// The same picture, as large as fits the room.
pub fn resized(scene: &Scene, [across, down]: [u32; 2]) -> Scene {
    let mut scene = scene.clone();
    let image = &mut scene.image;
    let scale = (f64::from(across) / f64::from(image.width)).min(f64::from(down) / f64::from(image.height));
    [image.width, image.height] =
        [image.width, image.height].map(|side| ((f64::from(side) * scale).round() as u32).max(2));
    image.depth = Depth::Eight;
    // Lines are measured in pixels, and should look as they will in the finished picture.
    for layer in &mut scene.layers {
        if let Content::Curve(curve) = &mut layer.content {
            let width = curve.width.unwrap_or_else(|| scene.graph.integer(1));
            curve.width = Some(scene.graph.scale(scale, width));
        }
    }
    scene
}

/// The picture as a data URL, and the renderer's warnings.
pub fn shoot(
    scene: &Scene,
    options: &Options,
    cache: &Cache,
    control: &Control,
) -> Result<(String, Vec<Diagnostic>), Error> {
    let renderer = Renderer::new(scene, options, cache, control)?;
    let mut rows = Rendered::new(&renderer, false);
    let mut writer = png::Writer::new(Vec::new(), renderer.layout(), None, &[]).map_err(Error::Io)?;
    writer.add(&mut rows)?;
    let file = writer.finish().map_err(Error::Io)?;
    Ok((format!("data:image/png;base64,{}", BASE64_STANDARD.encode(file)), rows.stats.warnings))
}
