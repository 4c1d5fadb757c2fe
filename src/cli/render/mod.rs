//! `fracc SCENE…`: rendering.

mod job;
mod progress;
mod stats;

use std::collections::HashSet;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::failure::{Failure, Outcome, exit, say};
use super::film::Film;
use super::flags::{self, MachineFlags, PictureFlags};
use super::input::{Compiled, Input, SceneFlags};
use super::{report, target};
use crate::kernel::Backend;
use crate::output::Format;
use crate::render::{Cache, Shard, check};
pub use job::Job;
pub use progress::Progress;

#[derive(clap::Args)]
pub struct Arguments {
    /// Scenes (.frac), Fractint files (.l, .ifs), pictures made by fracc (.png), or - for standard input
    #[arg(required = true, value_name = "SCENE", value_hint = clap::ValueHint::FilePath)]
    scenes: Vec<PathBuf>,
    /// The file to write, a folder, or - for standard output. Its ending picks the format, and {frame} in
    /// its name gives numbered stills [default: SCENE.png]
    #[arg(short, long, value_name = "FILE", value_hint = clap::ValueHint::AnyPath)]
    output: Option<PathBuf>,
    /// The format, when the output has no ending to give it
    #[arg(long, value_parser = flags::formats())]
    format: Option<Format>,
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    picture: PictureFlags,
    /// Render share K of N, for `fracc merge` to join
    #[arg(long, value_name = "K/N", value_parser = flags::shard)]
    shard: Option<Shard>,
    /// Leave the scene out of the PNG
    #[arg(long)]
    no_embed: bool,
    #[command(flatten)]
    machine: MachineFlags,
    /// Report the time, the steps and how the orbits ended
    #[arg(long)]
    stats: bool,
    /// Print nothing but diagnostics
    #[arg(short, long)]
    quiet: bool,
}

pub fn run(arguments: Arguments) -> ExitCode {
    let backend = match arguments.check().and_then(|()| arguments.machine.start()) {
        Ok(backend) => backend,
        Err(failure) => return exit(Err(failure)),
    };
    let mut written = HashSet::new();
    let outcomes = arguments.scenes.iter().map(|scene| arguments.render(scene, backend, &mut written));
    ExitCode::from(outcomes.filter_map(Result::err).map(Failure::report).max().unwrap_or(0))
}

impl Arguments {
    fn check(&self) -> Outcome {
        let word =
            self.scenes[0].to_str().filter(|word| !word.contains(['.', '/']) && !Path::new(word).exists());
        if let Some((word, meant)) = word.and_then(|word| Some((word, super::misspelt_subcommand(word)?))) {
            return Err(Failure::Usage(format!(
                "there is no command or file `{word}`; did you mean `fracc {meant}`?"
            )));
        }
        if self.scenes.len() > 1 && self.output.is_some() && self.folder().is_none() {
            return Err(Failure::Usage(
                "with several scenes, -o must name a folder, such as `-o pictures/`".to_owned(),
            ));
        }
        Ok(())
    }

    fn folder(&self) -> Option<&Path> {
        let is_folder =
            |path: &&Path| path.to_string_lossy().ends_with(std::path::is_separator) || path.is_dir();
        self.output.as_deref().filter(|&path| path != "-").filter(is_folder)
    }

    fn output_for(&self, scene: &Path) -> Outcome<PathBuf> {
        let mut ending = self.format.unwrap_or(Format::Png).ending().to_owned();
        if let Some(Shard { index, count }) = self.shard {
            ending = format!("shard-{}-of-{count}.{ending}", index + 1);
        }
        let beside = if scene == "-" { Path::new("stdin") } else { scene }.with_extension(ending);
        let path = match (self.folder(), &self.output) {
            (Some(folder), _) => folder.join(beside.file_name().unwrap_or_default()),
            (None, Some(output)) => output.clone(),
            (None, None) if scene == "-" => "-".into(),
            (None, None) => beside,
        };
        if path == Path::new("-") && io::stdout().is_terminal() {
            return Err(Failure::Usage(
                "a picture cannot be shown in the terminal: name a file with -o".to_owned(),
            ));
        }
        Ok(path)
    }

    fn render(&self, scene: &Path, backend: Backend, written: &mut HashSet<PathBuf>) -> Outcome {
        let started = std::time::Instant::now();
        let path = self.output_for(scene)?;
        let format = target::format(&path, self.format)?;
        let mut input = self.scene.open(scene)?;
        self.picture.apply(&mut input.recipe);
        let first = input.scene()?;
        if first.scene.layers.is_empty() && self.scenes.len() > 1 {
            if !self.quiet {
                say(format_args!("skipped {}: it has no `draw`", scene.display()));
            }
            return Ok(());
        }
        let film = renderable(input, first)?;
        let inputs = self.scenes.iter().map(PathBuf::as_path).chain(film.inputs()).collect();
        if !written.insert(path.clone()) {
            return Err(Failure::Usage(format!(
                "{} would overwrite {}, written just now",
                scene.display(),
                path.display()
            )));
        }
        let (shard, embed, quiet) = (self.shard, !self.no_embed, self.quiet);
        let (cache, progress) = (&Cache::default(), &Progress::new(quiet));
        let job = Job { film: &film, path: &path, format, inputs, backend, shard, embed, cache, progress };
        let totals = job.run();
        progress.clear();
        let totals = totals?;
        report::print(&totals.stats.warnings, &film.first.sources);
        if !quiet && path != Path::new("-") {
            say(totals.summary(&path, &film, started.elapsed()));
        }
        if self.stats {
            say(totals.details(backend, started.elapsed()));
        }
        Ok(())
    }
}

/// The film, unless it is plain already that it cannot be rendered.
pub fn renderable(input: Input, first: Compiled) -> Outcome<Film> {
    let (name, scene) = (input.given.display(), &first.scene);
    if scene.layers.is_empty() {
        return Err(Failure::Failed(format!(
            "{name} has nothing to draw: add a layer such as `draw mandelbrot of z^2 + c`"
        )));
    }
    if let (Some(frame @ 1..), None) = (input.recipe.frame, scene.animation) {
        return Err(Failure::Usage(format!("{name} has no `animation`, so it has no frame {frame}")));
    }
    let (width, height) = (scene.image.width, scene.image.height);
    if let Some([x, y, across, down]) = input.recipe.crop
        && (x.saturating_add(across) > width || y.saturating_add(down) > height || across == 0 || down == 0)
    {
        return Err(Failure::Usage(format!(
            "the crop {x},{y},{across},{down} is not inside the picture, which is {width}x{height}"
        )));
    }
    let refusals: Vec<_> = check(scene).into_iter().filter(|diagnostic| diagnostic.is_error()).collect();
    if !refusals.is_empty() {
        report::print(&refusals, &first.sources);
        return Err(Failure::Reported);
    }
    Ok(Film::new(input, first)?)
}
