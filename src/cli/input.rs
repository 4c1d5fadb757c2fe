//! Finding the scene that a command is about: in a file, on standard input or inside a PNG.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use super::failure::{Failure, Outcome};
use super::report;
use crate::compile::{Compilation, Settings, compile};
use crate::import::bundle::{Bundle, Recipe};
use crate::import::chunks::{NOTE_BYTES, SIGNATURE};
use crate::ir::Scene;
use crate::source::{Disk, Files, Memory, ReadError, Sources};
use crate::syntax::names::canonical;

/// The flags of every command that compiles a scene.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct SceneFlags {
    /// Replace a `param` of the scene (repeatable)
    #[arg(long, value_name = "NAME=EXPR", value_parser = assignment)]
    pub set: Vec<(String, String)>,
    /// The entry of a Fractint .l or .ifs file
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    pub entry: Option<String>,
    /// Take one frame of an animation, counted from 0
    #[arg(long, value_name = "K")]
    pub frame: Option<u32>,
    /// Read no file outside this folder
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub root: Option<PathBuf>,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once(['=', '＝']) {
        Some((name, value)) if !name.trim().is_empty() => Ok((name.trim().to_owned(), value.to_owned())),
        _ => Err("write a name, `=` and a value, such as `alpha=6`"),
    }
}

/// A scene that is ready to be compiled.
#[derive(Clone)]
pub struct Input {
    /// As it was given on the command line.
    pub given: PathBuf,
    /// The scene's own file in `files`.
    pub path: PathBuf,
    pub files: Memory,
    /// The flags, on top of those that a picture was made with.
    pub recipe: Recipe,
    /// Whether it came out of a PNG, and so reads nothing from disk.
    pub embedded: bool,
}

impl SceneFlags {
    pub fn open(&self, given: &Path) -> Outcome<Input> {
        let disk = self.disk()?;
        let (path, files, bundle) = if given == "-" {
            let bytes = standard_input()?;
            let bundle = bytes.starts_with(SIGNATURE).then(|| carried(given, Cursor::new(&bytes)));
            ("<stdin>".into(), Memory::over(disk).with("<stdin>", &bytes), bundle)
        } else {
            let bundle = open_picture(given, &disk)?.map(|file| carried(given, file));
            (given.to_owned(), Memory::over(disk), bundle)
        };
        let mut input =
            Input { given: given.to_owned(), path, files, recipe: Recipe::default(), embedded: false };
        if let Some(bundle) = bundle.transpose()? {
            (input.path, input.files) = (bundle.main().name.clone().into(), bundle.memory());
            (input.recipe, input.embedded) = (bundle.recipe, true);
        }
        for (name, value) in &self.set {
            input.set(name, value);
        }
        input.recipe.entry = self.entry.clone().or(input.recipe.entry);
        input.recipe.frame = self.frame.or(input.recipe.frame);
        Ok(input)
    }

    fn disk(&self) -> Outcome<Disk> {
        let Some(root) = &self.root else { return Ok(Disk::default()) };
        Disk::within(root)
            .map_err(|error| Failure::Usage(format!("cannot use --root {}: {error}", root.display())))
    }
}

/// A scene without errors.
#[derive(Clone)]
pub struct Compiled {
    pub scene: Scene,
    pub sources: Sources,
}

impl Input {
    pub fn settings(&self) -> Settings {
        let Recipe { overrides, entry, frame, size, samples, .. } = self.recipe.clone();
        Settings { overrides, entry, size, samples, frame: frame.unwrap_or(0), ..Settings::default() }
    }

    /// Prints nothing.
    pub fn compile(&self) -> Compilation {
        compile(&self.path, &self.files, &self.settings())
    }

    /// Compiles the scene and prints its diagnostics.
    pub fn scene(&self) -> Outcome<Compiled> {
        let Compilation { scene, diagnostics, sources, .. } = self.compile();
        report::print(&diagnostics, &sources);
        Ok(Compiled { scene: scene.ok_or(Failure::Reported)?, sources })
    }

    /// Keeps the files as they were read, so that no later edit reaches a later frame.
    pub fn freeze(&mut self, sources: &Sources) {
        let files = std::mem::take(&mut self.files);
        self.files = sources.inputs.iter().fold(files, |files, input| files.with(&input.path, &input.bytes));
    }

    /// Replaces a `param`, and any earlier value for it.
    pub fn set(&mut self, name: &str, value: &str) {
        self.recipe.overrides.retain(|(other, _)| canonical(other) != canonical(name));
        self.recipe.overrides.push((name.to_owned(), value.to_owned()));
    }
}

pub fn standard_input() -> Outcome<Vec<u8>> {
    let unreadable = |reason: &dyn std::fmt::Display| Failure::reading("standard input".as_ref(), reason);
    let mut bytes = Vec::new();
    let read = |bytes: &mut Vec<u8>, most| {
        io::stdin().take(most).read_to_end(bytes).map_err(|error| unreadable(&error))
    };
    // One byte too many lets the compiler name the limit. A PNG's scene stands before its pixels.
    read(&mut bytes, crate::limits::TEXT_BYTES + 1)?;
    if bytes.starts_with(SIGNATURE) {
        read(&mut bytes, NOTE_BYTES)?;
    }
    Ok(bytes)
}

/// Opens `path` if it is a PNG. Whatever is wrong with another file is the compiler's to report.
fn open_picture(path: &Path, disk: &Disk) -> Outcome<Option<File>> {
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    // Asking for no bytes checks that it is a regular file inside the root.
    let opened = match disk.read(path, 0) {
        Ok(_) | Err(ReadError::TooLarge(_)) => File::open(path).map_err(ReadError::from),
        Err(error) => Err(error),
    };
    let mut start = [0; 8];
    match opened {
        Ok(file) if (&file).read_exact(&mut start).is_ok() && start == *SIGNATURE => Ok(Some(file)),
        Ok(_) if ending == "png" => Err(Failure::reading(path, "it is not a PNG file")),
        Err(error) if ending == "png" => Err(Failure::reading(path, error)),
        Ok(_) if crate::output::Format::named(&ending).is_some() => {
            Err(Failure::Failed(format!("{} holds no scene: only PNG files carry one", path.display())))
        }
        _ => Ok(None),
    }
}

/// The scene in the PNG at `given`, which may be `-`.
pub fn bundle_in(given: &Path) -> Outcome<Bundle> {
    if given == "-" {
        return carried(given, Cursor::new(standard_input()?));
    }
    let disk = Disk::default();
    match (open_picture(given, &disk)?, disk.read(given, 0)) {
        (Some(file), _) => carried(given, file),
        (None, Ok(_) | Err(ReadError::TooLarge(_))) => Err(Failure::reading(given, "it is not a PNG file")),
        (None, Err(error)) => Err(Failure::reading(given, error)),
    }
}

fn carried(path: &Path, mut png: impl Read + Seek) -> Outcome<Bundle> {
    Bundle::read(&mut png).map_err(|error| Failure::reading(path, error))?.ok_or_else(|| {
        let why = "it was made with --no-embed or by another program, or an editor has saved it since";
        Failure::Failed(format!("{} holds no scene: {why}", path.display()))
    })
}
