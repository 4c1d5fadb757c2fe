//! The project's own scenes.

use std::path::{Path, PathBuf};

use crate::common::{Folder, Ran, project};

fn fracc_test(folder: &str) -> Ran {
    Folder::with(&[]).command("test --quiet").arg(project(folder)).output().unwrap().into()
}

#[test]
fn every_scene_matches_its_snapshot() {
    assert!(!fracc_test("scenes").ok().text().contains("snapshots with no scene"));
}

#[test]
fn every_faulty_scene_gets_its_diagnostics() {
    fracc_test("tests/diagnostics").ok();
}

fn scenes_in(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        return path.read_dir().unwrap().flat_map(|entry| scenes_in(&entry.unwrap().path())).collect();
    }
    let draws = || std::fs::read_to_string(path).unwrap().lines().any(|line| line.starts_with("draw "));
    Vec::from_iter(
        (path.extension().is_some_and(|ending| ending == "frac") && draws()).then(|| path.to_owned()),
    )
}

#[test]
fn every_scene_comes_back_out_of_its_picture() {
    let (folder, scenes) = (Folder::with(&[]), scenes_in(&project("scenes")));
    assert!(scenes.len() > 50);
    for scene in scenes {
        Ran::from(folder.command("--size 36x24 --frame 0 -o first.png").arg(&scene).output().unwrap()).ok();
        folder.run("first.png -o second.png").ok();
        assert!(folder.read("first.png") == folder.read("second.png"), "{}", scene.display());
    }
}
