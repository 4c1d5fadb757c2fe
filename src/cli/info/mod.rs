//! `fracc info`: what the compiler found in a scene.

mod facts;
mod text;

use std::path::PathBuf;
use std::process::ExitCode;

use serde_json::{Value, json};

use super::failure::{Failure, Outcome, exit, print, printable};
use super::input::{Input, SceneFlags};
use crate::import::fractint;
use crate::limits::TEXT_BYTES;
use crate::source::{FileId, Files, decode};

#[derive(clap::Args)]
pub struct Arguments {
    /// A scene, a PNG that carries one, a Fractint .l or .ifs file, or - for standard input
    #[arg(value_hint = clap::ValueHint::FilePath)]
    scene: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Also print each L-system's word
    #[arg(long)]
    word: bool,
    #[command(flatten)]
    flags: SceneFlags,
}

pub fn run(arguments: Arguments) -> ExitCode {
    exit(describe(&arguments))
}

fn describe(arguments: &Arguments) -> Outcome {
    let input = arguments.flags.open(&arguments.scene)?;
    let facts = match entries(&input) {
        Some(names) => json!({ "entries": names }),
        None => {
            let compiled = input.scene()?;
            let layer = |layer| facts::layer(&compiled.scene, &compiled.sources, layer, arguments.word);
            let layers = compiled.scene.layers.iter().map(layer).collect::<Result<Vec<Value>, _>>();
            json!({ "layers": layers.map_err(Failure::Failed)? })
        }
    };
    print(if arguments.json { format!("{facts:#}\n") } else { printable(text::of(&facts)) })
}

/// The names in a Fractint file of which no entry is chosen. The compiler reports a file that has none.
fn entries(input: &Input) -> Option<Vec<String>> {
    let ending = input.path.extension()?.to_ascii_lowercase();
    if input.recipe.entry.is_some() || input.embedded || (ending != "l" && ending != "ifs") {
        return None;
    }
    let text = decode(&input.files.read(&input.path, TEXT_BYTES).ok()?).text;
    let names: Vec<_> =
        fractint::entries(&text, FileId::MAIN).iter().map(|entry| entry.name.text.to_owned()).collect();
    (!names.is_empty()).then_some(names)
}
