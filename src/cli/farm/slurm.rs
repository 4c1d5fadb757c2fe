//! Talking to Slurm through its own commands.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Command, Stdio};

use super::folder::Submitted;
use super::scripts::{MERGE, RENDER};
use crate::cli::failure::{Failure, Outcome};

/// The highest task number that Slurm's default `MaxArraySize` allows.
const LAST_TASK: u32 = 1000;

/// Task `k` renders shard `k + offset`.
#[derive(Debug, PartialEq)]
pub struct Array {
    pub offset: u32,
    pub tasks: Vec<u32>,
}

pub fn arrays(shards: &BTreeSet<u32>) -> Vec<Array> {
    let offset = |shard: u32| (shard - 1) / LAST_TASK * LAST_TASK;
    let array = |shards: &[u32]| {
        let offset = offset(shards[0]);
        Array { offset, tasks: shards.iter().map(|shard| shard - offset).collect() }
    };
    shards.iter().copied().collect::<Vec<_>>().chunk_by(|&a, &b| offset(a) == offset(b)).map(array).collect()
}

/// `1-3,7`.
fn ranges(tasks: &[u32]) -> String {
    let range = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    tasks.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

/// The user's options come first, so that those which hold the job together win.
fn call(folder: &Path, options: &[String], own: Vec<String>, script: &str) -> Vec<String> {
    let common = vec!["--parsable".to_owned(), format!("--chdir={}", folder.display())];
    [options.to_vec(), common, own, vec![folder.join(script).display().to_string()]].concat()
}

pub fn render_call(folder: &Path, options: &[String], array: &Array) -> Vec<String> {
    let mut call = call(folder, options, vec![format!("--array={}", ranges(&array.tasks))], RENDER);
    call.extend((array.offset > 0).then(|| array.offset.to_string()));
    call
}

/// Waits for the `new` arrays to succeed, and for the `running` ones, which may have lost a task, to end.
pub fn merge_call(folder: &Path, options: &[String], new: &[String], running: &[String]) -> Vec<String> {
    let conditions = [("afterok", new), ("afterany", running)].into_iter().filter(|(_, ids)| !ids.is_empty());
    let conditions: Vec<_> = conditions.map(|(kind, ids)| format!("{kind}:{}", ids.join(":"))).collect();
    let own = vec![format!("--dependency={}", conditions.join(",")), "--kill-on-invalid-dep=yes".to_owned()];
    call(folder, options, if conditions.is_empty() { Vec::new() } else { own }, MERGE)
}

pub fn check_installed() -> Outcome {
    let path = std::env::var_os("PATH").unwrap_or_default();
    if std::env::split_paths(&path).any(|folder| folder.join("sbatch").is_file()) {
        return Ok(());
    }
    Err(Failure::Failed(
        "sbatch is not on the PATH: run this on a Slurm cluster, or see the scripts with --dry-run"
            .to_owned(),
    ))
}

/// Gives the job's id. What sbatch has to complain of goes straight to the user.
pub fn submit(call: &[String]) -> Outcome<String> {
    let answer = Command::new("sbatch").args(call).stderr(Stdio::inherit()).output();
    let answer = answer.map_err(|error| Failure::Failed(format!("cannot run sbatch: {error}")))?;
    let printed = String::from_utf8_lossy(&answer.stdout);
    // `ID` or `ID;CLUSTER`, perhaps after a site's own greeting.
    let id =
        printed.split_whitespace().filter_map(|word| word.split(';').next()?.parse::<u64>().ok()).next_back();
    match id {
        Some(id) if answer.status.success() => Ok(id.to_string()),
        _ => Err(Failure::Failed(
            "sbatch did not accept the job; run this again to carry on from here".to_owned(),
        )),
    }
}

/// What is waiting or running, of all that was submitted.
#[derive(Default)]
pub struct Queue {
    pub shards: BTreeSet<u32>,
    pub arrays: Vec<String>,
    pub merging: bool,
}

/// If Slurm does not say, nothing counts as queued: a shard rendered twice does no harm.
pub fn queued(submitted: &[Submitted]) -> Queue {
    let mut queue = Queue::default();
    if submitted.is_empty() {
        return queue;
    }
    let ids: Vec<_> = submitted.iter().map(|job| job.id.as_str()).collect();
    let arguments =
        ["--noheader", "--array", "--states=PENDING,CONFIGURING,RUNNING,SUSPENDED", "--format=%F %K %r"];
    let answer = Command::new("squeue").args(arguments).arg(format!("--jobs={}", ids.join(","))).output();
    for line in String::from_utf8_lossy(&answer.map(|answer| answer.stdout).unwrap_or_default()).lines() {
        let [id, task, reason, ..] = line.split_whitespace().collect::<Vec<_>>()[..] else { continue };
        let Some(job) = submitted.iter().find(|job| job.id == id) else { continue };
        match (job.offset, task.parse::<u32>()) {
            (Some(offset), Ok(task)) => {
                queue.shards.insert(task + offset);
                queue.arrays.extend((!queue.arrays.contains(&job.id)).then(|| job.id.clone()));
            }
            // Only the latest merge waits for every array.
            _ => queue.merging |= ids.last() == Some(&id) && reason != "DependencyNeverSatisfied",
        }
    }
    queue
}

/// Stops what is left of a discarded job, which would otherwise write into the new one's folder.
pub fn cancel(submitted: &[Submitted]) {
    if !submitted.is_empty() {
        _ = Command::new("scancel").args(submitted.iter().map(|job| &job.id)).output();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arrays_stay_within_slurms_default_size() {
        let arrays = arrays(&[1, 2, 3, 7, 1000, 1001, 2500, 2501].into());
        let described: Vec<_> = arrays.iter().map(|array| (array.offset, ranges(&array.tasks))).collect();
        assert_eq!(described, [(0, "1-3,7,1000".into()), (1000, "1".into()), (2000, "500-501".into())]);
    }
}
