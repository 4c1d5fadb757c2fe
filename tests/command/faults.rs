//! Whatever goes wrong, the earlier output stays whole and no other file is left.

use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::common::{FRACC, Folder, Ran};
use crate::{ENDLESS, STILL};

fn with_earlier(scene: &str) -> Folder {
    Folder::with(&[("a.frac", scene), ("a.png", "earlier")])
}

#[track_caller]
fn assert_untouched(folder: &Folder) {
    assert_eq!(
        (folder.names("."), folder.read("a.png")),
        (vec!["a.frac".into(), "a.png".into()], b"earlier".into())
    );
}

#[test]
fn a_faulty_scene() {
    let folder = with_earlier("draw mandelbrot of z^2 + k");
    folder.run("a.frac").exits(1).says("a.frac:1:26");
    assert_untouched(&folder);
}

#[test]
fn a_disk_that_fills_up() {
    let folder = with_earlier(STILL);
    folder.shell("ulimit -f 2; \"$FRACC\" a.frac --size 600x600").exits(1).says("cannot write a.png");
    assert_untouched(&folder);
    if cfg!(target_os = "linux") {
        folder.shell("\"$FRACC\" a.frac -o - > /dev/full").exits(1).says("No space left");
    }
}

#[test]
fn a_bad_place_or_size_is_found_before_the_render() {
    let folder = with_earlier(ENDLESS);
    folder.run("a.frac -o nowhere/a.png").exits(1).says("there is no folder nowhere");
    folder.run("a.frac -o a.frac/a.png").exits(1).says("cannot write");
    folder.run("a.frac -o a.webp --size 20000x10").exits(1).says("at most 16383");
    folder.run("a.frac -o a.bmp --size 40000x40000").exits(1).says("4 GiB");
    std::fs::set_permissions(folder.path("a.png"), PermissionsExt::from_mode(0o444)).unwrap();
    folder.run("a.frac").exits(1).says("read-only");
    assert_untouched(&folder);
}

#[test]
fn a_closed_pipe() {
    let folder = with_earlier(STILL);
    for line in ["a.frac --size 1500x1500 -o -", "orbit a.frac --at 0", "completions bash"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(Ran::from(folder.command(line).stdout(writer).output().unwrap()).ok().stderr, "");
    }
}

/// Sends the signals to a render that has begun, and gives the one that it died of.
fn interrupted(setup: &str, signals: &[i32]) -> Option<i32> {
    let folder = with_earlier(ENDLESS);
    let script = format!("ulimit -c 0; {setup} exec \"$0\" a.frac --exhaustive -j 1");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, FRACC]).current_dir(folder.path("")).stderr(Stdio::null());
    let (mut child, began) = (shell.spawn().unwrap(), Instant::now());
    while folder.names(".").len() < 3 && began.elapsed() < Duration::from_secs(30) {
        std::thread::sleep(Duration::from_millis(5));
    }
    let had_begun = folder.names(".").len() == 3;
    signals.iter().for_each(|signal| _ = folder.shell(&format!("kill -{signal} {}", child.id())));
    let status = child.wait().unwrap();
    assert!(had_begun);
    assert_untouched(&folder);
    status.signal()
}

#[test]
fn an_interruption() {
    let hang_up = cfg!(target_os = "linux").then_some(libc::SIGHUP);
    // The tests themselves may run under `nohup` or in the background, where some signals are ignored.
    let is_fatal =
        |signal: &i32| Folder::with(&[]).shell(&format!("ulimit -c 0; kill -{signal} $$")).status.is_none();
    let others = [libc::SIGQUIT, libc::SIGUSR1].into_iter().chain(hang_up).filter(is_fatal);
    for signal in [libc::SIGINT, libc::SIGTERM].into_iter().chain(others) {
        assert_eq!(interrupted("", &[signal]), Some(signal));
    }
}

#[test]
fn an_ignored_hang_up_stays_ignored() {
    assert_eq!(interrupted("trap '' HUP;", &[libc::SIGHUP, libc::SIGTERM]), Some(libc::SIGTERM));
}

#[test]
#[cfg(target_os = "linux")]
fn too_little_memory_is_found_before_the_render() {
    let folder = with_earlier(&ENDLESS.replace("2000x2000", "16000x16000"));
    for ending in ["webp", "gif"] {
        folder
            .shell(&format!("ulimit -v 1300000; \"$FRACC\" a.frac -j 1 -o a.{ending}"))
            .exits(1)
            .says("too little");
    }
    folder.shell("ulimit -v 700000; \"$FRACC\" test -j 1").exits(1).says("`max-size`");
    assert_untouched(&folder);
}

#[test]
fn an_output_that_is_an_input() {
    let folder = Folder::with(&[
        ("a.frac", STILL),
        ("leaf.frac", "trap t = picture(\"leaf.png\")\ndraw mandelbrot of z^2 + c { in t: red }"),
    ]);
    folder.run("a.frac -o leaf.png").ok();
    symlink("a.frac", folder.path("link.png")).unwrap();
    let before = folder.read("leaf.png");
    for line in [
        "leaf.frac",
        "leaf.png",
        "leaf.frac -o ./leaf.png",
        "a.frac -o link.png",
        "a.frac -o a.frac --format png",
    ] {
        folder.run(line).exits(2).says("would overwrite the input");
    }
    folder.shell("\"$FRACC\" - -o a.frac --format png < a.frac").exits(2).says("overwrite the input a.frac");
    assert_eq!((folder.read("leaf.png"), folder.read("a.frac")), (before, STILL.into()));
}

#[test]
fn a_replaced_file_keeps_its_link_and_its_permissions() {
    let folder = with_earlier(STILL);
    std::fs::set_permissions(folder.path("a.png"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("a.png", folder.path("link.png")).unwrap();
    folder.shell("umask 022; \"$FRACC\" a.frac -o link.png && \"$FRACC\" a.frac -o new.png").ok();
    let mode = |name| folder.path(name).metadata().unwrap().permissions().mode() & 0o777;
    assert!(folder.path("link.png").is_symlink());
    assert_eq!(
        (mode("a.png"), mode("new.png"), folder.read("a.png")),
        (0o640, 0o644, folder.read("new.png"))
    );
}

#[test]
fn root_confines_a_picture_too() {
    let folder = Folder::with(&[("a.frac", STILL), ("inside/.keep", "")]);
    folder.run("a.frac").ok();
    folder.run("a.png --root inside -o b.png").exits(1).says("outside");
}
