//! `fracc farm`: shards as a Slurm job array, and a job that merges them.

mod folder;
mod scripts;
mod slurm;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::extract::quoted;
use super::failure::{Failure, Outcome, print, say};
use super::film::Film;
use super::flags::PictureFlags;
use super::input::{Input, SceneFlags};
use super::{merge, render, target};
use crate::diagnostic::counted;
use crate::import::bundle::Bundle;
use crate::output::{Destination, Format, Header, has_ffmpeg, shard};
use folder::{Folder, Submitted};
use scripts::Scripts;

#[derive(clap::Args)]
#[command(after_help = "Run it again to submit only the shards that are missing.\n\n\
    Example:\n  fracc farm poster.frac --shards 64 -o poster.png -- --partition=short --cpus-per-task=8")]
pub struct Arguments {
    /// A scene, or a picture made by fracc
    #[arg(value_hint = clap::ValueHint::FilePath)]
    scene: PathBuf,
    /// How many shares to render it in
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(shard::MOST)))]
    shards: u32,
    /// The file to write. Its ending picks the format
    #[arg(short, long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    output: PathBuf,
    /// The folder for the frozen scene, the shards and the logs, which every node must see [default: FILE.farm]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    job_dir: Option<PathBuf>,
    /// Print the scripts and the sbatch commands, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Cancel and discard the job in the folder, and begin again with the scene as it is now
    #[arg(long)]
    restart: bool,
    /// Leave the scene out of the PNG
    #[arg(long)]
    no_embed: bool,
    #[command(flatten)]
    flags: SceneFlags,
    #[command(flatten)]
    picture: PictureFlags,
    /// Options for sbatch, after `--`
    #[arg(last = true, value_name = "SBATCH_OPTION")]
    sbatch: Vec<String>,
}

pub fn run(arguments: Arguments) -> Outcome {
    let output = &arguments.output;
    if output.as_path() == "-" {
        return Err(Failure::Usage("a farm job writes a file, not standard output".to_owned()));
    }
    let format = target::format(output, None)?;
    merge::check_output(output, format)?;
    let mut input = arguments.flags.open(&arguments.scene)?;
    arguments.picture.apply(&mut input.recipe);
    let beside = || OsString::from_iter([output.as_os_str(), ".farm".as_ref()]).into();
    let place = absolute(&arguments.job_dir.clone().unwrap_or_else(beside))?;
    let (mut folder, mut missing, fresh) = match Folder::open(&place)? {
        Some(folder) if !arguments.restart => {
            let missing = arguments.resume(&folder, &input, format)?;
            (folder, missing, None)
        }
        earlier => {
            let given = input.recipe.clone();
            let bundle = arguments.prepare(input, format)?;
            (
                Folder::plan(&place, &bundle, given, arguments.shards),
                (1..=arguments.shards).collect(),
                Some((bundle, earlier)),
            )
        }
    };
    let scripts = Scripts::new(&folder, &absolute(output)?, arguments.no_embed)?;
    let queue = slurm::queued(&folder.record.submitted);
    let done = arguments.shards as usize - missing.len();
    missing.retain(|number| !queue.shards.contains(number));
    if missing.is_empty() && queue.merging {
        say(format_args!(
            "nothing to submit: {done} of {} are done, and the rest of the job is in the queue",
            counted(arguments.shards as usize, "shard")
        ));
        return Ok(());
    }
    if arguments.dry_run {
        return print(arguments.rehearse(&folder, &scripts, &missing, &queue.arrays));
    }
    slurm::check_installed()?;
    if let Some((bundle, earlier)) = fresh {
        if let Some(earlier) = earlier {
            slurm::cancel(&earlier.record.submitted);
            earlier.discard()?;
        }
        folder.freeze(&bundle)?;
    }
    folder.write(scripts::RENDER, scripts.render.as_bytes())?;
    folder.write(scripts::MERGE, scripts.merge.as_bytes())?;
    arguments.submit(&mut folder, &missing, &queue.arrays)?;
    say(format_args!(
        "{} will be written when all shards are done; the logs are in {}",
        output.display(),
        place.join("logs").display()
    ));
    Ok(())
}

fn absolute(path: &Path) -> Outcome<PathBuf> {
    std::path::absolute(path).map_err(|error| Failure::writing(path, error))
}

impl Arguments {
    /// Finds here whatever would make every shard fail.
    fn prepare(&self, input: Input, format: Format) -> Outcome<Bundle> {
        let first = input.scene()?;
        let film = render::renderable(input, first)?;
        target::check_not_input(&self.output, film.inputs())?;
        self.check_output(&film, format)?;
        Ok(Bundle::of(&film.sources, film.input.recipe.clone()))
    }

    /// Finds here whatever would make the merge fail.
    fn check_output(&self, film: &Film, format: Format) -> Outcome {
        let layout = film.layout().map_err(|reason| Failure::Failed(reason.to_owned()))?;
        target::check_fits(&Header { format, layout, animation: film.animation, notes: Vec::new() })?;
        if !self.dry_run {
            Destination::create(&self.output).map_err(|error| Failure::writing(&self.output, error))?;
        } else if let Some(folder) = self.output.parent().filter(|&folder| folder != "" && !folder.is_dir()) {
            say(format_args!("warning: there is no folder {}; make it before you submit", folder.display()));
        }
        // The nodes may have programs that this machine lacks.
        if format.is_video() && !has_ffmpeg() {
            say(format_args!(
                "warning: ffmpeg is not on the PATH here, and the merge job needs it for a .{} file",
                format.ending()
            ));
        }
        Ok(())
    }

    /// The shards that the job in `folder` lacks.
    fn resume(&self, folder: &Folder, input: &Input, format: Format) -> Outcome<BTreeSet<u32>> {
        let (record, place) = (&folder.record, folder.path.display());
        if record.shards != self.shards || record.given != input.recipe {
            let flags = ["--shards".to_owned(), record.shards.to_string()].into_iter();
            let flags = quoted(flags.chain(super::extract::flags(&record.given)));
            return Err(Failure::Usage(format!(
                "{place} holds a job that was begun with `{flags}`: give the same flags to resume it, or --restart to discard it"
            )));
        }
        let sources =
            Film::quietly(input.clone()).map_or_else(|| input.compile().sources, |film| film.sources);
        target::check_not_input(
            &self.output,
            sources.inputs.iter().map(|input| &input.path).filter(|_| !input.embedded).chain([&self.scene]),
        )?;
        let frozen = folder.film()?;
        target::check_not_input(&self.output, frozen.inputs())?;
        self.check_output(&frozen, format)?;
        let missing = folder.missing(&frozen);
        if Bundle::of(&sources, input.recipe.clone()).fingerprint() != record.source {
            if missing.is_empty() && self.output.exists() {
                return Err(Failure::Usage(format!(
                    "{place} holds a finished job, and the scene has changed since: --restart renders it afresh"
                )));
            }
            say(
                "warning: the scene has changed since the job began; it goes on with its frozen copy, unless you give --restart",
            );
        }
        Ok(missing)
    }

    fn rehearse(
        &self,
        folder: &Folder,
        scripts: &Scripts,
        missing: &BTreeSet<u32>,
        running: &[String],
    ) -> String {
        let mut text = format!(
            "# ---- {} ----\n{}\n# ---- {} ----\n{}\n# ---- submission ----\n",
            scripts::RENDER,
            scripts.render,
            scripts::MERGE,
            scripts.merge
        );
        let mut arrays = Vec::new();
        for array in slurm::arrays(missing) {
            text += &format!("sbatch {}\n", quoted(slurm::render_call(&folder.path, &self.sbatch, &array)));
            arrays.push(format!("ARRAY_{}", arrays.len() + 1));
        }
        text + &format!(
            "sbatch {}\n",
            quoted(slurm::merge_call(&folder.path, &self.sbatch, &arrays, running))
        )
    }

    fn submit(&self, folder: &mut Folder, missing: &BTreeSet<u32>, running: &[String]) -> Outcome {
        let mut arrays = Vec::new();
        for array in slurm::arrays(missing) {
            let id = slurm::submit(&slurm::render_call(&folder.path, &self.sbatch, &array))?;
            say(format_args!(
                "submitted job {id}: {} of {}",
                array.tasks.len(),
                counted(self.shards as usize, "shard")
            ));
            folder.note(Submitted { id: id.clone(), offset: Some(array.offset) })?;
            arrays.push(id);
        }
        let id = slurm::submit(&slurm::merge_call(&folder.path, &self.sbatch, &arrays, running))?;
        say(format_args!("submitted job {id}: the merge"));
        folder.note(Submitted { id, offset: None })
    }
}
