//! One scene, written to its file or its numbered files.

use std::path::{Path, PathBuf};

use super::progress::Progress;
use super::stats::Totals;
use crate::cli::failure::{Failure, Outcome, say};
use crate::cli::film::Film;
use crate::cli::input::Compiled;
use crate::cli::{report, target};
use crate::import::bundle::{self, Bundle, Recipe};
use crate::ir::Depth;
use crate::kernel::Backend;
use crate::output::png::Note;
use crate::output::shard::{self, Manifest};
use crate::output::{Destination, Encoder, Format, Header, Rendered, svg};
use crate::render::{Cache, Error, Layout, Options, Picture, Renderer, Shard};

pub struct Job<'a> {
    pub film: &'a Film,
    pub path: &'a Path,
    pub format: Format,
    /// The files that must not be overwritten.
    pub inputs: Vec<&'a Path>,
    pub backend: Backend,
    pub shard: Option<Shard>,
    pub embed: bool,
    pub cache: &'a Cache,
    pub progress: &'a Progress,
}

impl Job<'_> {
    pub fn run(&self) -> Outcome<Totals> {
        let (animated, numbered) = (self.film.animation.is_some(), target::is_numbered(self.path));
        if self.shard.is_some() && self.format != Format::Png && !(animated && numbered) {
            return Err(Failure::Usage(
                "a shard is a .png file; `fracc merge` then writes any format".to_owned(),
            ));
        }
        let is_ours =
            |number: &u32| !animated || self.shard.is_none_or(|shard| number % shard.count == shard.index);
        let numbers: Vec<_> = self.film.numbers().filter(is_ours).collect();
        let options =
            Options { backend: self.backend, shard: self.shard.filter(|_| !animated), ..self.film.options() };
        self.progress.expect(numbers.len());
        let mut totals = Totals::of(self.shard);
        if animated && !numbered {
            self.movie(&numbers, &options, &mut totals)?;
            return Ok(totals);
        }
        numbers
            .iter()
            .try_for_each(|&number| target::check_not_input(&self.path_of(number), &self.inputs))?;
        for &number in &numbers {
            self.still(number, &options, &mut totals)?;
            self.progress.next_frame();
        }
        Ok(totals)
    }

    fn path_of(&self, number: u32) -> PathBuf {
        let last = self.film.first.scene.animation.map_or(0, |animation| animation.frames - 1);
        let digits = last.to_string().len().max(4);
        let numbered =
            self.path.to_str().map(|path| path.replace(target::FRAME, &format!("{number:0digits$}")));
        numbered.map_or_else(|| self.path.to_owned(), PathBuf::from)
    }

    fn still(&self, number: u32, options: &Options, totals: &mut Totals) -> Outcome {
        let (path, frame) = (self.path_of(number), self.frame(number)?);
        let layout = self.film.still_layout(&frame.scene);
        let recipe = &self.film.input.recipe;
        let recipe = Recipe { frame: frame.scene.animation.map(|_| number), ..recipe.clone() };
        let (mut header, hash) = self.header(layout, recipe);
        target::check_fits(&header)?;
        let mut out = Destination::create(&path).map_err(|error| Failure::writing(&path, error))?;
        let control = self.progress.control();
        let mut write = || {
            if self.format == Format::Svg {
                return svg::write(&frame.scene, options, &control, &mut out);
            }
            let renderer = Renderer::new(&frame.scene, options, self.cache, &control)?;
            let mut rows = Rendered::new(&renderer, layout.alpha);
            if let Some(shard) = options.shard {
                let job = shard::Job::new(hash.clone(), shard.count, layout, None);
                let top = options.crop.map_or(0, |crop| crop.y);
                header =
                    Manifest::of_strips(job, shard, renderer.regions(), top).header(header.notes.clone());
            }
            let mut encoder = Encoder::new(&mut out, &header)?;
            if renderer.regions().is_empty() {
                encoder.add(&mut &blank(header.layout))
            } else {
                encoder.add(&mut rows)
            }?;
            encoder.finish()?;
            Ok(rows.stats)
        };
        let mut stats = write().map_err(|error| self.failure(error, &path, &frame))?;
        // A shard sees too little of the picture to judge it.
        stats.warnings.retain(|_| self.shard.is_none());
        totals.add(stats);
        out.commit().map_err(|error| Failure::writing(&path, error))
    }

    fn movie(&self, numbers: &[u32], options: &Options, totals: &mut Totals) -> Outcome {
        let layout = self.film.layout().map_err(|reason| Failure::Failed(reason.to_owned()))?;
        let (mut header, hash) = self.header(layout, self.film.input.recipe.clone());
        header.animation = self.film.animation;
        target::check_fits(&header)?;
        target::check_not_input(self.path, &self.inputs)?;
        if let Some(shard) = self.shard {
            let job = shard::Job::new(hash, shard.count, layout, header.animation);
            header = Manifest::of_frames(job, shard, numbers).header(header.notes);
        }
        let failure = |error| self.failure(error, self.path, &self.film.first);
        let mut out = Destination::create(self.path).map_err(|error| Failure::writing(self.path, error))?;
        let mut encoder = Encoder::new(&mut out, &header).map_err(failure)?;
        if numbers.is_empty() {
            encoder.add(&mut &blank(header.layout)).map_err(failure)?;
        }
        for &number in numbers {
            let frame = self.frame(number)?;
            let mut add = || {
                let control = self.progress.control();
                let renderer = Renderer::new(&frame.scene, options, self.cache, &control)?;
                let mut rows = Rendered::new(&renderer, layout.alpha);
                encoder.add(&mut rows).map(|()| rows.stats)
            };
            totals.add(add().map_err(|error| self.failure(error, self.path, &frame))?);
            self.progress.next_frame();
        }
        encoder.finish().map_err(failure)?;
        out.commit().map_err(|error| Failure::writing(self.path, error))
    }

    fn frame(&self, number: u32) -> Outcome<std::borrow::Cow<'_, Compiled>> {
        let mut frame = self.film.frame(number).inspect_err(|_| self.progress.clear())?;
        if frame.scene.image.depth != self.depth(frame.scene.image.depth) {
            frame.to_mut().scene.image.depth = Depth::Eight;
        }
        Ok(frame)
    }

    /// Other formats are rendered at 8 bits, so that channels are rounded only once.
    fn depth(&self, wanted: Depth) -> Depth {
        if matches!(self.format, Format::Png | Format::Tiff) { wanted } else { Depth::Eight }
    }

    /// The header of a still, and the hash that its shards would carry.
    fn header(&self, layout: Layout, recipe: Recipe) -> (Header, String) {
        let bundle = Bundle::of(&self.film.sources, recipe);
        let can_be_read = bundle.files().len() <= crate::limits::FILES;
        let note = (self.embed && self.format == Format::Png)
            .then(|| Note::new(bundle::KEYWORD, &bundle).filter(|_| can_be_read));
        if matches!(note, Some(None)) {
            say("warning: the scene's files are too large to embed, so the picture will not carry them");
        }
        let layout = Layout { depth: self.depth(layout.depth), ..layout };
        let header = Header {
            format: self.format,
            layout,
            animation: None,
            notes: note.into_iter().flatten().collect(),
        };
        (header, self.shard.map(|_| bundle.fingerprint()).unwrap_or_default())
    }

    fn failure(&self, error: Error, path: &Path, frame: &Compiled) -> Failure {
        self.progress.clear();
        match error {
            Error::Refused(diagnostic) => {
                report::print(&[diagnostic], &frame.sources);
                Failure::Reported
            }
            Error::Io(error) => Failure::writing(path, error),
            Error::Crop(reason) => Failure::Usage(reason),
            Error::Cancelled => Failure::Reported,
        }
    }
}

fn blank(layout: Layout) -> Picture {
    Picture {
        layout,
        pixels: vec![0; layout.width as usize * layout.height as usize * layout.bytes_per_pixel()],
    }
}
