//! The frames of a scene, and what they must have in common.

use std::borrow::Cow;
use std::path::Path;

use rayon::prelude::*;

use super::failure::{Failure, say};
use super::input::{Compiled, Input};
use super::report;
use crate::compile::{Settings, compile};
use crate::diagnostic::Diagnostic;
use crate::geometry::Bounds;
use crate::ir::{Animation, Content, Scene};
use crate::render::{Layout, Options, Region, fitted_bounds};
use crate::source::{Files, Link, Sources};

/// A still is a film of one frame.
pub struct Film {
    pub input: Input,
    /// The frame that the recipe names, or else frame 0.
    pub first: Compiled,
    /// None for a still, also when it is one frame of an animation.
    pub animation: Option<Animation>,
    /// What all the frames read, since `time` may choose a file.
    pub sources: Sources,
    survey: Survey,
}

/// A frame that does not compile, although the first did.
pub struct FaultyFrame {
    pub number: u32,
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Box<Sources>,
}

impl From<FaultyFrame> for Failure {
    fn from(frame: FaultyFrame) -> Self {
        report::print(&frame.diagnostics, &frame.sources);
        say(format_args!("note: this is in frame {}", frame.number));
        Failure::Reported
    }
}

#[derive(Default)]
struct Survey {
    /// Holds every frame's drawing, so that a fitted view stands still.
    fit: Option<Bounds>,
    alpha: bool,
    /// Whether some frame differs from the first in size or depth.
    uneven: bool,
    sources: Sources,
}

impl Survey {
    fn join(self, other: Self, files: &dyn Files) -> Self {
        let fit = self.fit.into_iter().chain(other.fit).reduce(Bounds::union);
        let sources = gathered(self.sources, &other.sources, files);
        Self { fit, alpha: self.alpha || other.alpha, uneven: self.uneven || other.uneven, sources }
    }
}

/// Adds the files and links that only `more` has.
fn gathered(mut all: Sources, more: &Sources, files: &dyn Files) -> Sources {
    let mut places = Vec::new();
    for input in &more.inputs {
        let known = all.inputs.iter().position(|known| known.path == input.path).or_else(|| {
            let identity = files.identity(&input.path);
            all.inputs.iter().position(|known| files.identity(&known.path) == identity)
        });
        places.push(known.unwrap_or(all.inputs.len()));
        all.inputs.extend(known.is_none().then(|| input.clone()));
    }
    for link in &more.links {
        let (from, to) = (places[link.from], places[link.to]);
        if !all.links.iter().any(|known| known.from == from && known.written == link.written) {
            all.links.push(Link { from, to, written: link.written.clone() });
        }
    }
    all
}

impl Film {
    /// Compiles every frame, so that a mistake in the last is found before the first is rendered.
    pub fn new(mut input: Input, first: Compiled) -> Result<Self, FaultyFrame> {
        let whole = first.scene.animation;
        let animation = whole.filter(|_| input.recipe.frame.is_none());
        let fitted = is_fitted(&first.scene);
        let frames = whole.filter(|_| animation.is_some() || fitted).map_or(0, |whole| whole.frames);
        if frames > 0 {
            input.freeze(&first.sources);
        }
        let image = first.scene.image;
        let mut film =
            Self { input, sources: first.sources.clone(), first, animation, survey: Survey::default() };
        let look = |number| match film.frame(number) {
            Ok(frame) => {
                let scene = &frame.scene;
                let fit = fitted.then(|| fitted_bounds(scene)).flatten();
                let form = (scene.image.width, scene.image.height, scene.image.depth);
                Ok(Survey {
                    fit,
                    alpha: scene.image.has_alpha(),
                    uneven: form != (image.width, image.height, image.depth),
                    sources: frame.sources.clone(),
                })
            }
            Err(_) if animation.is_none() => Ok(Survey::default()),
            Err(fault) => Err(fault),
        };
        let earliest_fault =
            |a: Result<Survey, FaultyFrame>, b: Result<_, _>| Ok(a?.join(b?, &film.input.files));
        film.survey =
            (0..frames).into_par_iter().map(look).reduce(|| Ok(Survey::default()), earliest_fault)?;
        film.sources = gathered(film.sources, &film.survey.sources, &film.input.files);
        if film.sources.inputs.len() > film.first.sources.inputs.len() {
            film.input.freeze(&film.sources);
        }
        Ok(film)
    }

    /// None if it has errors, which are not printed.
    pub fn quietly(input: Input) -> Option<Self> {
        let compilation = input.compile();
        Self::new(input, Compiled { scene: compilation.scene?, sources: compilation.sources }).ok()
    }

    pub fn numbers(&self) -> std::ops::Range<u32> {
        let first = self.input.recipe.frame.unwrap_or(0);
        first..first + self.animation.map_or(1, |animation| animation.frames)
    }

    pub fn frame(&self, number: u32) -> Result<Cow<'_, Compiled>, FaultyFrame> {
        if number == self.numbers().start {
            return Ok(Cow::Borrowed(&self.first));
        }
        let settings = Settings { frame: number, ..self.input.settings() };
        let mut compilation = compile(&self.input.path, &self.input.files, &settings);
        compilation.diagnostics.retain(Diagnostic::is_error);
        match compilation.scene {
            Some(scene) => Ok(Cow::Owned(Compiled { scene, sources: compilation.sources })),
            None => Err(FaultyFrame {
                number,
                diagnostics: compilation.diagnostics,
                sources: compilation.sources.into(),
            }),
        }
    }

    /// The files on disk that it was read from.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        let read = self.sources.inputs.iter().map(|input| &input.path).filter(|_| !self.input.embedded);
        read.chain([&self.input.given]).map(|path| path.as_path())
    }

    pub fn options(&self) -> Options {
        let recipe = &self.input.recipe;
        let crop = recipe.crop.map(|[x, y, width, height]| Region { x, y, width, height });
        Options { exhaustive: recipe.exhaustive, crop, fit: self.survey.fit, ..Options::default() }
    }

    /// That of one frame as a still.
    pub fn still_layout(&self, scene: &Scene) -> Layout {
        let [_, _, width, height] =
            self.input.recipe.crop.unwrap_or([0, 0, scene.image.width, scene.image.height]);
        Layout { width, height, alpha: scene.image.has_alpha(), depth: scene.image.depth }
    }

    /// That of all frames in one file.
    pub fn layout(&self) -> Result<Layout, &'static str> {
        let layout = self.still_layout(&self.first.scene);
        match self.animation {
            Some(_) if self.survey.uneven => {
                Err("the picture's size or depth changes with `time`, which one file cannot hold")
            }
            Some(_) => Ok(Layout { alpha: self.survey.alpha, ..layout }),
            None => Ok(layout),
        }
    }
}

fn is_fitted(scene: &Scene) -> bool {
    let window = scene.view.window;
    let has_drawing = scene.layers.iter().any(|layer| !matches!(layer.content, Content::Orbits(_)));
    has_drawing && (window.center.is_none() || window.width.is_none())
}
