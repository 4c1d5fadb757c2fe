//! `fracc check`.

use std::path::PathBuf;
use std::process::ExitCode;

use serde_json::{Value, json};

use super::failure::{Failure, Outcome, exit, print};
use super::input::{Input, SceneFlags};
use super::report;
use crate::compile::{Settings, compile};
use crate::diagnostic::{Code, Diagnostic};
use crate::render;
use crate::source::Sources;

/// Frames of an animation that are checked after the first, evenly spaced up to the last.
const LATER_FRAMES: u32 = 32;

#[derive(clap::Args)]
pub struct Arguments {
    /// The scenes to check; `-` is standard input
    #[arg(required = true, value_name = "SCENE")]
    scenes: Vec<PathBuf>,
    /// Print a JSON list on standard output
    #[arg(long)]
    json: bool,
    /// Print one line for each diagnostic, `file:line:column: …`, for editors
    #[arg(long, conflicts_with = "json")]
    short: bool,
    #[command(flatten)]
    flags: SceneFlags,
}

pub fn run(arguments: Arguments) -> ExitCode {
    exit(check(&arguments))
}

fn check(arguments: &Arguments) -> Outcome {
    let (mut listed, mut faulty) = (Vec::new(), false);
    for path in &arguments.scenes {
        let input = match arguments.flags.open(path) {
            Ok(input) => input,
            Err(Failure::Failed(message)) => {
                faulty = true;
                if arguments.json {
                    listed.push(json!({
                        "severity": "error", "code": Code::File.name(), "message": message, "help": null,
                        "file": path.display().to_string(), "line": 1, "column": 1, "end_line": 1, "end_column": 1,
                    }));
                } else {
                    Failure::Failed(message).report();
                }
                continue;
            }
            Err(other) => return Err(other),
        };
        let (diagnostics, sources) = examine(&input);
        faulty |= diagnostics.iter().any(Diagnostic::is_error);
        if arguments.json {
            listed.extend(report::json(&diagnostics, &sources).as_array().into_iter().flatten().cloned());
        } else if arguments.short {
            report::short(&diagnostics, &sources).lines().for_each(super::failure::say);
        } else {
            report::print(&diagnostics, &sources);
        }
    }
    let printed = if arguments.json { print(format!("{:#}\n", Value::Array(listed))) } else { Ok(()) };
    match printed {
        Ok(()) | Err(Failure::ClosedPipe) if faulty => Err(Failure::Reported),
        other => other,
    }
}

/// What the compiler and the renderer would say, in the first frame that has an error or else in the first frame.
fn examine(input: &Input) -> (Vec<Diagnostic>, Sources) {
    let in_frame = |frame| {
        let mut compilation = compile(&input.path, &input.files, &Settings { frame, ..input.settings() });
        compilation.diagnostics.extend(compilation.scene.iter().flat_map(render::check));
        let sound = !compilation.diagnostics.iter().any(Diagnostic::is_error);
        (compilation, sound)
    };
    let (first, sound) = in_frame(input.settings().frame);
    let animation = first
        .scene
        .as_ref()
        .and_then(|scene| scene.animation)
        .filter(|_| sound && input.recipe.frame.is_none());
    let last = animation.map_or(0, |animation| animation.frames - 1);
    let steps = last.min(LATER_FRAMES);
    for frame in (1..=steps).map(|step| step * last / steps) {
        if let (mut later, false) = in_frame(frame) {
            for error in later.diagnostics.iter_mut().filter(|diagnostic| diagnostic.is_error()) {
                error.message += &format!(" (in frame {frame})");
            }
            return (later.diagnostics, later.sources);
        }
    }
    (first.diagnostics, first.sources)
}
