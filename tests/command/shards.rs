use crate::common::{Folder, project};
use crate::{MOVIE, STILL};

const DRAWING: &str = "image { size: 90x130, depth: 16, background: transparent }\n\
    ifs triangle {\n| x | y | ratio |\n| 0 | 0 | 0.5 |\n| 1 | 0 | 0.5 |\n| 0.5 | 1 | 0.5 |\n}\ndraw triangle { points: 5000 }";

/// Renders the shards, and names them from the last to the first.
fn shards(folder: &Folder, call: &str, count: u32) -> String {
    (1..=count)
        .for_each(|number| _ = folder.run(&format!("{call} --shard {number}/{count} -o {number}.png")).ok());
    (1..=count).rev().map(|number| format!("{number}.png ")).collect()
}

#[test]
fn merging_gives_the_very_file_of_a_single_run() {
    for (scene, flags, count) in [
        (STILL, "", 1),
        (STILL, "--set k=3", 3),
        (STILL, "--crop 5,13,40,90", 2),
        (STILL, "", 7),
        (DRAWING, "", 3),
        (MOVIE, "", 2),
        (MOVIE, "", 7),
        (MOVIE, "--frame 3", 2),
    ] {
        let (folder, call) = (Folder::with(&[("a.frac", scene)]), format!("a.frac {flags}"));
        folder.run(&call).ok();
        folder.run(&format!("merge {} -o merged.png", shards(&folder, &call, count))).ok();
        assert!(folder.read("merged.png") == folder.read("a.png"), "{count} shards of {flags} {scene}");
        assert_eq!(folder.picture(&format!("{count}.png")).width(), folder.picture("a.png").width());
    }
}

#[test]
fn merging_writes_other_formats() {
    for (scene, ending) in [(STILL, "bmp"), (DRAWING, "tiff"), (MOVIE, "gif")] {
        let folder = Folder::with(&[("a.frac", scene), ("parts/.keep", "")]);
        folder.run(&format!("a.frac -o a.{ending}")).ok();
        (1..=2).for_each(|number| _ = folder.run(&format!("a.frac --shard {number}/2 -o parts/")).ok());
        assert_eq!(folder.names("parts")[1], "a.shard-1-of-2.png");
        folder.run(&format!("merge parts -o merged.{ending}")).ok();
        assert!(folder.read(&format!("merged.{ending}")) == folder.read(&format!("a.{ending}")), "{ending}");
    }
}

#[test]
fn a_shard_of_numbered_stills_writes_its_own_frames() {
    let folder = Folder::with(&[("a.frac", MOVIE)]);
    folder.run("a.frac --shard 2/2 -o {frame}.jpg").ok();
    assert_eq!(folder.names("."), ["0001.jpg", "0003.jpg", "a.frac"]);
}

#[test]
fn a_wrong_shard_is_refused_by_name() {
    let folder = Folder::with(&[
        ("a.frac", STILL),
        ("edited.frac", &STILL.replace("60 }", "61 }")),
        ("out.png", "earlier"),
    ]);
    shards(&folder, "a.frac", 3);
    folder.run("edited.frac --shard 2/3 -o edited.png").ok();
    folder.run("a.frac --set k=3 --shard 2/3 -o set.png").ok();
    folder.run("a.frac --shard 2/4 -o count.png").ok();
    folder.run("a.frac").ok();
    let mut second = folder.read("2.png");
    folder.write("copy.png", &second);
    folder.write("short.png", &second[..second.len() - 20]);
    *second.iter_mut().nth_back(100).unwrap() ^= 1;
    folder.write("flipped.png", &second);
    for (names, words) in [
        ("", "shard 2/3 is missing"),
        ("2.png copy.png", "shard 2/3 is repeated: 2.png and copy.png"),
        ("short.png", "short.png: it is cut short"),
        ("flipped.png", "flipped.png: it is damaged"),
        ("edited.png", "edited.png does not belong"),
        ("set.png", "set.png does not belong"),
        ("count.png", "one of 4 shards"),
        ("a.png", "a.png: it was not made with --shard"),
        ("a.frac", "a.frac: it is not a PNG"),
    ] {
        folder.run(&format!("merge {names} 1.png 3.png -o out.png")).exits(1).says(words);
    }
    folder.run("merge 1.png 2.png 3.png -o 2.png").exits(2).says("overwrite");
    assert_eq!(folder.read("out.png"), b"earlier");
}

#[test]
fn shards_may_come_from_different_folders_and_machines() {
    let folder = Folder::with(&[("a.frac", STILL), ("elsewhere/b.frac", STILL)]);
    folder.run("a.frac --shard 1/2 --backend scalar -o 1.png").ok();
    folder.run("elsewhere/b.frac --shard 2/2 --threads 3 --no-embed -o 2.png").ok();
    folder.run("merge 1.png 2.png -o merged.png").ok();
    assert_eq!(folder.read("merged.png"), folder.run("a.frac -o -").stdout);
}

#[test]
fn version_1_shards_still_merge() {
    let (folder, fixtures) = (Folder::with(&[]), project("tests/command/fixtures"));
    for name in ["version-1.png", "version-1.shard-1-of-2.png", "version-1.shard-2-of-2.png"] {
        folder.write(name, std::fs::read(fixtures.join(name)).unwrap());
    }
    folder.run("merge version-1.shard-2-of-2.png version-1.shard-1-of-2.png -o merged.png").ok();
    assert_eq!(folder.picture("merged.png"), folder.picture("version-1.png"));
}
