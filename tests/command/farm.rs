//! `fracc farm` against stand-ins for Slurm's commands. `.ci/slurm` runs it against the real ones.

use crate::common::{Folder, Ran};
use crate::{MOVIE, STILL, SWITCHING};

/// Notes its arguments, and answers with the number of calls as the job's id.
const SBATCH: &str = "#!/bin/sh\necho \"$*\" >> calls\nwc -l < calls\n";

fn cluster() -> Folder {
    let folder = Folder::with(&[
        ("a.frac", STILL),
        ("bin/sbatch", SBATCH),
        ("bin/squeue", "#!/bin/sh\ncat queue\n"),
        ("bin/scancel", "#!/bin/sh\necho \"$*\" > cancelled\n"),
        ("queue", ""),
    ]);
    folder.shell("chmod +x bin/*").ok();
    folder
}

fn farm(folder: &Folder, line: &str) -> Ran {
    let path = format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap());
    folder.command(&format!("farm {line}")).env("PATH", path).output().unwrap().into()
}

fn calls(folder: &Folder) -> Vec<String> {
    String::from_utf8(folder.read("calls")).unwrap().lines().map(str::to_owned).collect()
}

fn run_tasks(folder: &Folder, job: &str, tasks: &str) {
    folder
        .shell(&format!("for k in {tasks}; do SLURM_ARRAY_TASK_ID=$k sh {job}/render.sh || exit; done"))
        .ok();
}

#[test]
fn a_second_run_submits_only_what_is_missing_of_the_frozen_scene() {
    let (folder, line) = (cluster(), "a.frac --shards 4 -o out.png -- --partition=short");
    folder.run("a.frac").ok();
    farm(&folder, line).ok();
    run_tasks(&folder, "out.png.farm", "1 3");
    folder.write("out.png.farm/shards/3.png", &folder.read("out.png.farm/shards/3.png")[..500]);
    folder.write("a.frac", STILL.replace("k = 2", "k = 5"));
    folder.write("queue", "1 4 None\n");
    farm(&folder, line).ok().says("frozen copy");
    let wanted =
        ["--array=1-4", "--dependency=afterok:1 ", "--array=2-3", "--dependency=afterok:3,afterany:1 "];
    assert_eq!(calls(&folder).len(), wanted.len());
    for (call, wanted) in calls(&folder).iter().zip(wanted) {
        assert!(call.starts_with("--partition=short ") && call.contains(wanted), "{call}");
    }
    folder.write("queue", "1 4 None\n3 2 Resources\n3 3 Resources\n4 N/A Dependency\n");
    farm(&folder, line).ok().says("nothing to submit");
    run_tasks(&folder, "out.png.farm", "2 3 4");
    folder.shell("sh out.png.farm/merge.sh").ok();
    assert_eq!(folder.read("out.png"), folder.read("a.png"));
}

#[test]
fn other_flags_need_a_restart() {
    let folder = cluster();
    farm(&folder, "a.frac --shards 2 -o out.png").ok();
    run_tasks(&folder, "out.png.farm", "1");
    farm(&folder, "a.frac --shards 2 --size 9x9 -o out.png").exits(2).says("--restart");
    farm(&folder, "a.frac --shards 2 --size 9x9 -o out.png --restart").ok();
    assert!(calls(&folder)[2].contains("--array=1-2") && folder.names("out.png.farm/shards").is_empty());
    assert_eq!(folder.read("cancelled"), b"1 2\n");
    farm(&folder, "a.frac --shards 2 -o out.png --restart --job-dir bin")
        .exits(2)
        .says("not the folder of a farm job");
}

#[test]
fn paths_and_values_stay_text_in_the_scripts() {
    let folder = cluster();
    let (name, value) = ("it's $(touch x) `touch y`\n\"", "k=3 /* '; touch z; $HOME \\ */");
    folder.write(&format!("{name}.frac"), STILL);
    let (scene, output) = (format!("{name}.frac"), format!("{name}.png"));
    let line =
        shlex::try_join([&scene, "--set", value, "-o", &output, "--shards", "1", "--job-dir", name]).unwrap();
    farm(&folder, &line).ok();
    let job = shlex::try_quote(name).unwrap();
    run_tasks(&folder, &job, "1");
    folder.shell(&format!("sh {job}/merge.sh")).ok();
    folder.run("a.frac --set k=3").ok();
    assert_eq!(folder.picture(&output), folder.picture("a.png"));
    assert_eq!(folder.shell("find . -name x -o -name y -o -name z").ok().text(), "");
}

#[test]
fn a_dry_run_or_a_refusal_changes_nothing() {
    let folder = cluster();
    farm(&folder, "a.frac --shards 1500 -o out.png --dry-run")
        .ok()
        .says("#!/bin/sh")
        .says("--array=1-500")
        .says("render.sh 1000");
    farm(&folder, "a.frac --shards 2 --set j=1 -o out.png").exits(1).says("no `param j`");
    farm(&folder, "a.frac --shards 2 --size 70000x9 -o out.gif").exits(1).says("65535");
    Ran::from(folder.command("farm a.frac --shards 2 -o out.png").env("PATH", "").output().unwrap())
        .exits(1)
        .says("sbatch");
    assert_eq!(folder.names("."), ["a.frac", "bin", "queue"]);
}

#[test]
fn the_frozen_copy_has_the_files_of_every_frame_and_flag() {
    let folder = cluster();
    SWITCHING.iter().for_each(|(name, text)| folder.write(name, text));
    let scene = format!("m.frac --set 'f={:?}'", folder.path("p.map"));
    let line = format!("{scene} --shards 2 -o out.png");
    folder.run(&scene).ok();
    farm(&folder, &line).ok();
    run_tasks(&folder, "out.png.farm", "1");
    assert!(!farm(&folder, &line).ok().says("1 of 2 shards").stderr.contains("warning"));
    run_tasks(&folder, "out.png.farm", "2");
    folder.shell("sh out.png.farm/merge.sh").ok();
    assert_eq!(folder.read("out.png"), folder.read("m.png"));
}

#[test]
fn a_resumed_job_checks_its_output_like_a_new_one() {
    let (folder, line) = (cluster(), "m.frac --shards 2 --job-dir job");
    folder.write("m.frac", MOVIE);
    farm(&folder, &format!("{line} -o a.png")).ok();
    farm(&folder, &format!("{line} -o a.jpg")).exits(2).says("cannot hold an animation");
    farm(&folder, &format!("{line} -o no/a.png")).exits(1).says("there is no folder no");
    farm(&folder, &format!("{line} -o no/a.png --dry-run")).ok().says("warning: there is no folder no");
    let without_programs =
        folder.command(&format!("farm {line} -o a.mp4 --dry-run")).env("PATH", "").output();
    Ran::from(without_programs.unwrap()).ok().says("warning: ffmpeg is not on the PATH");
    assert_eq!(calls(&folder).len(), 2);
}
