//! Noticing that a scene's files were saved.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher as _};

use crate::locking::lock;

/// Network file systems send no events, so the files are also looked at this often.
const POLL: Duration = Duration::from_millis(250);
/// An editor saves in several steps, which are over when this passes with no event.
const SETTLE: Duration = Duration::from_millis(10);
const LONGEST_SETTLE: Duration = Duration::from_millis(200);

/// A count of saves that pages can wait on.
#[derive(Default)]
pub struct Revision {
    number: Mutex<u64>,
    advanced: Condvar,
}

impl Revision {
    pub fn advance(&self) {
        *lock(&self.number) += 1;
        self.advanced.notify_all();
    }

    /// The number, once it is not `seen` or the time is up.
    pub fn after(&self, seen: Option<u64>, patience: Duration) -> u64 {
        let number = lock(&self.number);
        let waited = self.advanced.wait_timeout_while(number, patience, |number| Some(*number) == seen);
        *waited.unwrap_or_else(PoisonError::into_inner).0
    }
}

type Stamp = Option<(SystemTime, u64)>;

/// Watches folders, not files, because many editors save by renaming a new file over the old.
pub struct Watcher {
    notifier: Option<RecommendedWatcher>,
    events: Receiver<notify::Result<Event>>,
    /// Keeps `events` open when there is no notifier.
    _sender: Sender<notify::Result<Event>>,
    folders: HashSet<PathBuf>,
    files: Vec<(PathBuf, Stamp)>,
}

impl Watcher {
    pub fn new() -> Self {
        let (sender, events) = mpsc::channel();
        let notifier = notify::recommended_watcher(sender.clone()).ok();
        Self { notifier, events, _sender: sender, folders: HashSet::new(), files: Vec::new() }
    }

    /// Replaces the files. They need not exist yet.
    pub fn watch(&mut self, files: impl IntoIterator<Item = PathBuf>) {
        // Both a link and the file behind it may be replaced.
        let files =
            files.into_iter().flat_map(|file| [in_real_folder(&file), file.canonicalize().ok()]).flatten();
        // A known file keeps its stamp, so that a save during the last compilation still counts.
        let known = |file: &PathBuf| self.files.iter().find(|known| known.0 == *file).map(|known| known.1);
        self.files = files.map(|file| (file.clone(), known(&file).unwrap_or_else(|| stamp(&file)))).collect();
        let folders: HashSet<_> =
            self.files.iter().filter_map(|(file, _)| Some(file.parent()?.to_owned())).collect();
        if let Some(notifier) = &mut self.notifier {
            self.folders.difference(&folders).for_each(|folder| _ = notifier.unwatch(folder));
            folders.iter().for_each(|folder| _ = notifier.watch(folder, RecursiveMode::NonRecursive));
        }
        self.folders = folders;
    }

    pub fn wait(&mut self) {
        while !self.next_event_matters(POLL) && self.files.iter().all(|(file, known)| stamp(file) == *known) {
        }
        let began = Instant::now();
        while began.elapsed() < LONGEST_SETTLE && self.events.recv_timeout(SETTLE).is_ok() {}
        self.files.iter_mut().for_each(|(file, known)| *known = stamp(file));
    }

    fn next_event_matters(&self, patience: Duration) -> bool {
        let Ok(Ok(event)) = self.events.recv_timeout(patience) else { return false };
        !event.kind.is_access() && self.files.iter().any(|(file, _)| event.paths.contains(file))
    }
}

fn in_real_folder(file: &Path) -> Option<PathBuf> {
    let file = std::path::absolute(file).ok()?;
    let real = || Some(file.parent()?.canonicalize().ok()?.join(file.file_name()?));
    real().or(Some(file))
}

fn stamp(file: &Path) -> Stamp {
    let found = file.metadata().ok()?;
    Some((found.modified().ok()?, found.len()))
}
