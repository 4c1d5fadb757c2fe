//! `fracc test`.

use crate::common::Folder;
use crate::{MOVIE, STILL};

const SNAPSHOT: &str = "snapshots/a.png";

fn accepted() -> Folder {
    let folder = Folder::with(&[("a.frac", STILL)]);
    folder.run("test").exits(1).says("is missing").says("fracc test --update a.frac");
    folder.run("test --update").ok().says("1 updated");
    folder
}

fn nudge(folder: &Folder, place: (u32, u32), levels: u8) {
    let mut picture = folder.picture(SNAPSHOT);
    let green = &mut picture[place][1];
    *green = green.checked_add(levels).unwrap_or_else(|| *green - levels);
    picture.save(folder.path(SNAPSHOT)).unwrap();
}

#[test]
fn one_pixel_off_by_one_level_fails() {
    let folder = accepted();
    let right = folder.picture(SNAPSHOT);
    nudge(&folder, (17, 40), 1);
    folder
        .run("test")
        .exits(1)
        .says("1 pixel of 6,600 differs, by 1 level, at (17, 40)")
        .says("0 passed; 1 failed");
    assert_eq!(folder.picture("snapshots/failed/a.actual.png"), right);
    let difference = folder.picture("snapshots/failed/a.diff.png");
    let marked = difference.enumerate_pixels().filter(|(_, _, pixel)| pixel[0] != pixel[2]);
    assert_eq!(marked.map(|(x, y, _)| (x, y)).collect::<Vec<_>>(), [(17, 40)]);
    folder.run("test --update").ok();
    assert!(folder.names("snapshots/failed").is_empty());
}

#[test]
fn the_same_pixels_from_another_writer_pass_and_are_left_alone() {
    let folder = Folder::with(&[(
        "a.frac",
        "image { size: 30x20 }\ndraw mandelbrot of z^2 + c { escaped: white, bounded: black }",
    )]);
    folder.run("test --update").ok();
    let picture = image::DynamicImage::from(folder.picture(SNAPSHOT));
    let others: [image::DynamicImage; 4] = [
        picture.to_rgba8().into(),
        picture.to_rgb16().into(),
        picture.to_luma8().into(),
        picture.to_luma_alpha16().into(),
    ];
    for other in others {
        other.save(folder.path(SNAPSHOT)).unwrap();
        let saved = folder.read(SNAPSHOT);
        folder.run("test --update").ok().says("test a.frac ... ok").says("1 passed; 0 failed;");
        assert_eq!(folder.read(SNAPSHOT), saved);
    }
}

#[test]
fn flags_and_the_settings_file_loosen_it() {
    let folder = accepted();
    nudge(&folder, (1, 2), 3);
    nudge(&folder, (50, 99), 9);
    folder
        .run("test")
        .exits(1)
        .says("2 pixels")
        .says("up to 9 levels at (50, 99), between (1, 2) and (50, 99)");
    for (flags, status) in
        [("--tolerance 8", 1), ("--tolerance 9", 0), ("--max-pixels 1", 1), ("--max-pixels 2", 0)]
    {
        folder.run(&format!("test {flags}")).exits(status);
    }
    folder.write("snapshots/settings.toml", "\u{FEFF}tolerance = 3\r\nmax-pixels = 1\r\n");
    folder.run("test").ok();
    folder.run("test --tolerance 0").exits(1);
    folder.write("snapshots/settings.toml", "tolerence = 3");
    folder.run("test").exits(1).says("settings.toml").says("tolerence");
}

#[test]
fn a_settings_file_shrinks_the_scenes_below_it() {
    let settings = "max-size = \"44x44\"\nmax-frames = 2";
    let folder = Folder::with(&[
        ("deep/a.frac", STILL),
        ("deep/m.frac", MOVIE),
        ("snapshots/settings.toml", settings),
    ]);
    folder.run("test deep --update").ok();
    assert_eq!(folder.picture("deep/snapshots/a.png").dimensions(), (24, 44));
    assert_eq!(folder.frames("deep/snapshots/m.png").len(), 2);
    folder.run("test").ok();
}

#[test]
fn every_frame_of_an_animation_counts() {
    let folder = Folder::with(&[("a.frac", MOVIE), ("snapshots/.keep", "")]);
    folder.run("a.frac -o snapshots/a.png").ok();
    folder.run("test").ok();
    folder.write("a.frac", MOVIE.replace("0.7885", "(if time > 0.7 then 0.5 else 0.7885)"));
    folder.run("test").exits(1).says("in frame 4");
}

#[test]
fn a_broken_snapshot_is_one_failure() {
    let folder = accepted();
    let whole = folder.read(SNAPSHOT);
    ["corrupt", "short", "tail", "small"]
        .iter()
        .for_each(|name| folder.write(&format!("{name}.frac"), STILL));
    folder.write("snapshots/corrupt.png", "junk that is long enough");
    folder.write("snapshots/short.png", &whole[..whole.len() / 2]);
    folder.write("snapshots/tail.png", &whole[..whole.len() - 6]);
    folder.run("a.frac --size 6x11 -o snapshots/small.png").ok();
    folder.run("test").exits(1).says("short.png is corrupt").says("it is 6x11").says("1 passed; 4 failed");
    folder.run("test --update").ok().says("4 updated");
}

#[test]
fn a_scene_that_fails_keeps_its_snapshot() {
    let folder = accepted();
    let before = folder.read(SNAPSHOT);
    for (scene, words) in
        [("draw mandelbrot of z^2 + k", "a.frac:1:26"), ("// the draw is lost", "no `draw`")]
    {
        folder.write("a.frac", scene);
        folder.run("test --update").exits(1).says(words);
        assert_eq!(folder.read(SNAPSHOT), before);
    }
}

#[test]
fn a_scene_meant_to_fail_passes_only_on_that_diagnostic() {
    let faulty = "draw mandelbrot of z^2 + quux";
    for (scene, comment, status) in [
        (faulty, "error[unknown-name] 1:26: quux", 0),
        (faulty, "error 1:26: quux", 0),
        (faulty, "error: a.frac:1:26 quux", 0),
        (faulty, "error[unknown-name] 1:25: quux", 1),
        (faulty, "error[syntax] 1:26: quux", 1),
        (faulty, "error 1:26: other words", 1),
        (faulty, "error b.frac:1:26: quux", 1),
        (faulty, "warning 1:26: quux", 1),
        (faulty, "error[unknown-name] somewhere", 1),
        ("draw mandelbrot of z^2 + quux { iterations: -1 }", "error 1:26: quux", 1),
        ("draw mandelbrot of z^2 + c", "error 1:26: quux", 1),
        ("let idle = 1\ndraw mandelbrot of z^2 + c", "warning[unused] 1:5: idle", 0),
    ] {
        let folder =
            Folder::with(&[("a.frac", &format!("{scene}\n// {comment}\n// error bars are not drawn"))]);
        assert_eq!(folder.run("test --update --max-size 20x20").status, Some(status), "{scene} // {comment}");
        assert_eq!(folder.names("."), ["a.frac"]);
    }
}

#[test]
fn an_expected_path_counts_from_the_scene() {
    let folder =
        Folder::with(&[("deep/a.frac", "use \"gone.frac\" // error[file] 1:5: cannot read `gone.frac`")]);
    folder.run("test").ok();
}

#[test]
fn libraries_orphans_and_filters() {
    let folder = accepted();
    folder.write("lib/shared.frac", "let r = 1");
    folder.write("snapshots/gone.png", "");
    folder
        .run("test")
        .ok()
        .says("shared.frac ... ok (library)")
        .says("no scene:\n    snapshots/gone.png")
        .says("2 passed");
    folder.run("test --filter a.frac").ok().says("1 filtered out");
    folder.run("test --filter nothing").exits(1).says("no scene matches");
    folder.run("test lib").exits(1).says("found no scene");
    folder.run("test nowhere").exits(1).says("nowhere");
}

#[test]
#[cfg(unix)]
fn names_and_messages_stay_text_in_the_reports() {
    let (folder, name) = (accepted(), "<img onerror=x>&\"'\u{1}.frac");
    nudge(&folder, (0, 0), 1);
    folder.write(name, "draw mandelbrot of </pre>]]>");
    folder.run("test --report r.html --junit r.xml").exits(1);
    let [html, xml] = ["r.html", "r.xml"].map(|name| String::from_utf8(folder.read(name)).unwrap());
    assert!(
        html.contains("&lt;img onerror=x&gt;")
            && !html.contains("<img onerror")
            && !html.contains("</pre>]]>")
    );
    assert_eq!((html.matches("src=").count(), html.matches("src=\"data:image/png").count()), (3, 3));
    let document = roxmltree::Document::parse(&xml).unwrap();
    let case = document.descendants().find(|node| node.has_tag_name("testcase")).unwrap();
    assert_eq!(case.attribute("name").unwrap(), name.replace('\u{1}', "\u{FFFD}"));
    assert!(case.first_element_child().unwrap().text().unwrap().contains("</pre>]]>"));
    assert_eq!(document.root_element().attribute("failures"), Some("2"));
}

#[test]
fn frames_may_store_only_what_has_changed() {
    use png::{BlendOp, DisposeOp};
    let scene = "image { size: 2x1 }\nanimation { frames: 4 }\nview { center: 0, width: 2 }\n\
        let k = if time == 0.25 then 255 else 0\n\
        draw mandelbrot of z^2 + c { escaped: rgb(if re(c) > 0 then k else 0, 0, 9), bounded: rgb(0, 0, 9) }";
    let folder = Folder::with(&[("a.frac", scene)]);
    let (dark, red) = ([0, 0, 9, 255], [255, 0, 9, 255]);
    for (has_cover, dispose, status) in [
        (false, DisposeOp::Previous, 0),
        (true, DisposeOp::Previous, 0),
        (false, DisposeOp::None, 1),
        (false, DisposeOp::Background, 1),
    ] {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, 2, 1);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_animated(4, 0).unwrap();
        encoder.set_sep_def_img(has_cover).unwrap();
        let mut writer = encoder.write_header().unwrap();
        if has_cover {
            writer.write_image_data([red; 2].as_flattened()).unwrap();
        }
        writer.write_image_data([dark; 2].as_flattened()).unwrap();
        writer.set_frame_dimension(1, 1).unwrap();
        for (x, color, blend) in
            [(1, red, BlendOp::Source), (0, dark, BlendOp::Source), (1, [7, 7, 7, 0], BlendOp::Over)]
        {
            writer.set_frame_position(x, 0).unwrap();
            writer.set_blend_op(blend).unwrap();
            writer.set_dispose_op(if color == red { dispose } else { DisposeOp::None }).unwrap();
            writer.write_image_data(&color).unwrap();
        }
        writer.finish().unwrap();
        folder.write(SNAPSHOT, file);
        folder.run("test").exits(status).says(if status == 0 { "1 passed" } else { "in frame 2" });
    }
}

#[test]
fn prose_is_no_expectation_but_a_block_comment_may_be() {
    let folder = accepted();
    folder.write(
        "a.frac",
        format!("{STILL}// error 1e-3 is fine here\n// error [0, 1]\n/* warning 2: slow */"),
    );
    folder.write("b.frac", "draw mandelbrot of z^2 + quux /* error 1:26: quux */");
    folder.write("c.frac", "draw mandelbrot of z^2 + quux\n/*\n * error[unknown-name] 1:26: quux\n */");
    folder.run("test").ok().says("3 passed");
    folder.write("a.frac", format!("{STILL}// error 1:2x: what"));
    folder.run("test").exits(1).says("cannot read the comment");
}

#[test]
fn a_name_like_a_flag_can_be_accepted_as_told() {
    let folder = Folder::with(&[("-dash.frac", STILL)]);
    folder.run("test").exits(1).says("fracc test --update ./-dash.frac");
    folder.run("test --update ./-dash.frac").ok();
}

#[test]
#[cfg(unix)]
fn a_snapshot_that_is_a_pipe_is_not_written() {
    let folder = Folder::with(&[("a.frac", STILL)]);
    folder.shell("mkdir snapshots && mkfifo snapshots/a.png").ok();
    folder.run("test --update").exits(1).says("not a regular file");
}
