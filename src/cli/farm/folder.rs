//! A job's folder: the frozen scene, the shards, the logs, and a record of what was submitted.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::cli::failure::{Failure, Outcome};
use crate::cli::film::Film;
use crate::cli::input::SceneFlags;
use crate::import::bundle::{Bundle, Recipe};
use crate::output::Destination;
use crate::output::shard::ShardFile;

const RECORD: &str = "job.json";
pub const FROZEN: &str = "frozen";
pub const SHARDS: &str = "shards";
pub const LOGS: &str = "logs";

#[derive(Serialize, Deserialize)]
pub struct Record {
    /// The fingerprint of the scene when it was frozen.
    pub source: String,
    /// The scene's own file, from the job's folder.
    pub scene: String,
    /// With its paths leading into the frozen copy.
    pub recipe: Recipe,
    /// The recipe as the command line gave it.
    pub given: Recipe,
    pub shards: u32,
    pub submitted: Vec<Submitted>,
}

#[derive(Serialize, Deserialize)]
pub struct Submitted {
    pub id: String,
    /// What an array adds to a task's number to get its shard. None for a merge.
    pub offset: Option<u32>,
}

pub struct Folder {
    pub path: PathBuf,
    pub record: Record,
}

impl Folder {
    /// The job in `path`. None if the folder is empty or not there yet.
    pub fn open(path: &Path) -> Outcome<Option<Self>> {
        if !path.exists() || path.read_dir().is_ok_and(|mut entries| entries.next().is_none()) {
            return Ok(None);
        }
        let record = fs::read(path.join(RECORD)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        let foreign = || {
            Failure::Usage(format!(
                "{} is not the folder of a farm job: name another with --job-dir",
                path.display()
            ))
        };
        Ok(Some(Self { path: path.to_owned(), record: record.ok_or_else(foreign)? }))
    }

    /// Writes nothing yet.
    pub fn plan(path: &Path, bundle: &Bundle, given: Recipe, shards: u32) -> Self {
        let (source, scene) = (bundle.fingerprint(), format!("{FROZEN}/{}", bundle.main().name));
        let record =
            Record { source, scene, recipe: bundle.recipe.clone(), given, shards, submitted: Vec::new() };
        Self { path: path.to_owned(), record }
    }

    pub fn freeze(&self, bundle: &Bundle) -> Outcome {
        // The record comes first, so that `--restart` knows even a half-made folder for its own.
        self.save()?;
        for name in [SHARDS, LOGS] {
            fs::create_dir_all(self.path.join(name))
                .map_err(|error| Failure::writing(&self.path.join(name), error))?;
        }
        bundle.files().iter().try_for_each(|file| self.write(&format!("{FROZEN}/{}", file.name), &file.bytes))
    }

    /// Removes only what a job puts here.
    pub fn discard(&self) -> Outcome {
        let mut folders =
            [FROZEN, SHARDS, LOGS].map(|name| self.path.join(name)).into_iter().filter(|path| path.exists());
        folders.try_for_each(|path| fs::remove_dir_all(&path).map_err(|error| Failure::writing(&path, error)))
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> Outcome {
        let path = self.path.join(name);
        let written = fs::create_dir_all(path.parent().unwrap_or(&self.path))
            .and_then(|()| Destination::put(&path, bytes));
        written.map_err(|error| Failure::writing(&path, error))
    }

    pub fn note(&mut self, submitted: Submitted) -> Outcome {
        self.record.submitted.push(submitted);
        self.save()
    }

    fn save(&self) -> Outcome {
        self.write(RECORD, &serde_json::to_vec_pretty(&self.record).expect("a record is plain data"))
    }

    /// The frozen scene.
    pub fn film(&self) -> Outcome<Film> {
        let mut input = SceneFlags::default().open(&self.path.join(&self.record.scene))?;
        input.recipe = self.record.recipe.clone();
        Film::quietly(input).ok_or_else(|| {
            Failure::Failed(format!(
                "the frozen scene in {} does not compile: give --restart",
                self.path.display()
            ))
        })
    }

    /// The shards that are absent, damaged, or not of the frozen scene.
    pub fn missing(&self, frozen: &Film) -> BTreeSet<u32> {
        let mut recipe = self.record.recipe.clone();
        // As a render records it: only an animation has frames.
        recipe.frame = recipe.frame.filter(|_| frozen.first.scene.animation.is_some());
        let hash = Bundle::of(&frozen.sources, recipe).fingerprint();
        let is_done = |number: u32| {
            ShardFile::open(&self.path.join(format!("{SHARDS}/{number}.png"))).is_ok_and(|shard| {
                let (manifest, job) = (&shard.manifest, &shard.manifest.job);
                (manifest.number, job.count, &job.hash) == (number, self.record.shards, &hash)
                    && shard.verify().is_ok()
            })
        };
        (1..=self.record.shards).into_par_iter().filter(|&number| !is_done(number)).collect()
    }
}
