//! `fracc merge`: joining shards.

use std::fs::File;
use std::path::PathBuf;

use super::failure::{Failure, Outcome, say};
use super::{flags, target};
use crate::diagnostic::counted;
use crate::import::bundle::{self, Bundle};
use crate::output::png::Note;
use crate::output::shard::Whole;
use crate::output::{Destination, Encoder, Format, Header};
use crate::render::Error;

#[derive(clap::Args)]
pub struct Arguments {
    /// The pictures that --shard wrote, in any order, or a folder of nothing else
    #[arg(required = true, value_name = "SHARD", value_hint = clap::ValueHint::AnyPath)]
    shards: Vec<PathBuf>,
    /// The file to write, or - for standard output. Its ending picks the format
    #[arg(short, long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    output: PathBuf,
    /// The format, when the output has no ending to give it
    #[arg(long, value_parser = flags::formats())]
    format: Option<Format>,
    /// Leave the scene out of the PNG
    #[arg(long)]
    no_embed: bool,
    /// Print nothing but errors
    #[arg(short, long)]
    quiet: bool,
}

pub fn run(Arguments { shards, output, format, no_embed, quiet }: Arguments) -> Outcome {
    let format = target::format(&output, format)?;
    check_output(&output, format)?;
    let paths = shards.into_iter().map(files_in).collect::<Outcome<Vec<_>>>()?.concat();
    target::check_not_input(&output, &paths)?;
    let whole = Whole::open(&paths).map_err(|refusals| {
        refusals.iter().for_each(|refusal| say(format_args!("error: {refusal}")));
        Failure::Reported
    })?;
    let first = &whole.shards[0].path;
    let bundle = File::open(first).map_err(Into::into).and_then(|mut file| Bundle::read(&mut file));
    let bundle = bundle.map_err(|error| Failure::reading(first, error))?.filter(|_| !no_embed);
    let notes = bundle.and_then(|bundle| Note::new(bundle::KEYWORD, &bundle)).into_iter().collect();
    let header = Header { format, layout: whole.job().layout(), animation: whole.job().animation(), notes };
    target::check_fits(&header)?;
    let write = || {
        let mut out = Destination::create(&output).map_err(Error::Io)?;
        let mut encoder = Encoder::new(&mut out, &header)?;
        whole.frames().try_for_each(|mut frame| encoder.add(&mut frame))?;
        encoder.finish()?;
        out.commit().map_err(Error::Io)
    };
    write().map_err(|error| match error {
        Error::Io(error) => Failure::writing(&output, error),
        other => Failure::Failed(other.to_string()),
    })?;
    if !quiet && output.as_path() != "-" {
        let (layout, shards) = (header.layout, counted(paths.len(), "shard"));
        say(format_args!("wrote {} ({}x{}) from {shards}", output.display(), layout.width, layout.height));
    }
    Ok(())
}

pub fn check_output(output: &std::path::Path, format: Format) -> Outcome {
    if format == Format::Svg {
        return Err(Failure::Usage(
            "shards hold pixels, so they cannot be joined into a .svg file".to_owned(),
        ));
    }
    if target::is_numbered(output) {
        let frame = target::FRAME;
        return Err(Failure::Usage(format!(
            "numbered stills need no joining: give `fracc --shard` a name with {frame}"
        )));
    }
    Ok(())
}

/// A folder stands for its PNG files, which may be too many for a command line.
fn files_in(path: PathBuf) -> Outcome<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path]);
    }
    let entries = path.read_dir().map_err(|error| Failure::reading(&path, error))?;
    let mut files: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| Format::of(file) == Some(Format::Png));
    files.sort();
    if files.is_empty() {
        Err(Failure::Failed(format!("{} holds no shards", path.display())))
    } else {
        Ok(files)
    }
}
