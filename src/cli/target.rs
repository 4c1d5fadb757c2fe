//! What can be known to be wrong with an output before any work is done.

use std::path::Path;

use super::failure::{Failure, Outcome};
use crate::diagnostic::listed;
use crate::output::{Format, Header};
use crate::source::{Disk, Files};

/// Stands for the frame's number in the name of numbered stills.
pub const FRAME: &str = "{frame}";

pub fn is_numbered(path: &Path) -> bool {
    path.to_string_lossy().contains(FRAME)
}

/// The format that was asked for, or else the one that the ending names. Streams take PNG.
pub fn format(path: &Path, asked: Option<Format>) -> Outcome<Format> {
    let is_stream = path == "-" || path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir());
    match asked.or(Format::of(path)).or(is_stream.then_some(Format::Png)) {
        Some(format) if is_stream && !format.can_stream() => Err(Failure::Usage(format!(
            "a .{} file cannot be written to a stream; name a file",
            format.ending()
        ))),
        Some(format) => Ok(format),
        None => {
            let endings = listed(Format::NAMED.map(|named| format!(".{}", named.0)), "or");
            Err(Failure::Usage(format!(
                "cannot tell the format of {}: end its name in {endings}",
                path.display()
            )))
        }
    }
}

pub fn check_fits(&Header { format, layout, animation, .. }: &Header) -> Outcome {
    let ending = format.ending();
    match animation {
        Some(_) if !format.can_animate() => Err(Failure::Usage(format!(
            "a .{ending} file cannot hold an animation: write a .png, .gif, .mp4 or .webm, put {FRAME} in the \
             name for numbered stills, or pick one frame with --frame"
        ))),
        None if format.is_video() => Err(Failure::Usage(format!(
            "a .{ending} file holds a whole `animation`, and this is a still picture"
        ))),
        _ => match format.refusal(layout.width, layout.height, layout.bytes_per_pixel()) {
            Some(reason) => Err(Failure::Failed(reason)),
            None => Ok(()),
        },
    }
}

pub fn check_not_input(path: &Path, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Outcome {
    if path == "-" || !path.is_file() {
        return Ok(());
    }
    let disk = Disk::default();
    let output = disk.identity(path);
    let is_output =
        |input: &Path| if input == "-" { is_standard_input(path) } else { disk.identity(input) == output };
    match inputs.into_iter().find(|input| is_output(input.as_ref())) {
        Some(input) => Err(Failure::Usage(format!(
            "the output would overwrite the input {}: name another file with -o",
            if input.as_ref() == "-" { path } else { input.as_ref() }.display()
        ))),
        None => Ok(()),
    }
}

#[cfg(unix)]
fn is_standard_input(path: &Path) -> bool {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    let input =
        std::io::stdin().as_fd().try_clone_to_owned().and_then(|input| std::fs::File::from(input).metadata());
    matches!((input, path.metadata()), (Ok(a), Ok(b)) if (a.dev(), a.ino()) == (b.dev(), b.ino()))
}

#[cfg(not(unix))]
fn is_standard_input(_: &Path) -> bool {
    false
}
