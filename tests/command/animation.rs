use std::time::Duration;

use crate::MOVIE;
use crate::common::{Folder, Ran};

#[test]
fn a_frame_equals_its_still() {
    let folder = Folder::with(&[("a.frac", MOVIE)]);
    for name in ["a.png", "a.gif", "f{frame}.png"] {
        folder.run(&format!("a.frac -o {name}")).ok().says("5 frames");
    }
    for ending in ["png", "gif"] {
        let frames = folder.frames(&format!("a.{ending}"));
        assert_eq!(frames.len(), 5);
        assert_ne!(frames[0].buffer(), frames[1].buffer());
        for (number, frame) in frames.iter().enumerate() {
            folder.run(&format!("a.frac --frame {number} -o still{number}.{ending}")).ok();
            assert_eq!(*frame.buffer(), folder.picture(&format!("still{number}.{ending}")));
            assert_eq!(Duration::from(frame.delay()), Duration::from_millis(50));
        }
    }
    assert_eq!(folder.read("f0003.png"), folder.read("still3.png"));
    folder.run("f0003.png -o again.png").ok();
    assert_eq!(folder.read("again.png"), folder.read("still3.png"));
}

#[test]
fn a_gif_keeps_time_when_frames_are_not_whole_hundredths() {
    let folder = Folder::with(&[("a.frac", &MOVIE.replace("frames: 5, fps: 20", "frames: 6, fps: 30"))]);
    folder.run("a.frac -o a.gif").ok();
    let length: Duration = folder.frames("a.gif").iter().map(|frame| Duration::from(frame.delay())).sum();
    assert_eq!(length, Duration::from_millis(200));
}

#[test]
fn a_fitted_view_stands_still() {
    let scene = "image { size: 100x20 }\nanimation { frames: 4 }\nlsystem line { axiom: F(1 + 4 time) }\ndraw line { stroke: black, width: 2 }";
    let folder = Folder::with(&[("a.frac", scene)]);
    folder.run("a.frac").ok();
    folder.run("a.frac --frame 0 -o first.png").ok();
    let frames = folder.frames("a.png");
    let inked =
        |frame: &image::Frame| (0..100).filter(|&x| frame.buffer()[(x, 10)][0] < 128).collect::<Vec<_>>();
    let (first, last) = (inked(&frames[0]), inked(&frames[3]));
    assert!(
        first[0] == last[0] && (3 * first.len()..5 * first.len()).contains(&last.len()),
        "{first:?} {last:?}"
    );
    assert_eq!(*frames[0].buffer(), folder.picture("first.png"));
}

#[test]
fn a_background_may_fade_out() {
    let scene = "image { size: 8x8, background: rgba(0, 0, 255, 1 - time) }\nanimation { frames: 2 }\n\
        draw mandelbrot of z^2 + c { escaped: transparent }";
    let folder = Folder::with(&[("a.frac", scene)]);
    folder.run("a.frac").ok();
    let corners: Vec<_> = folder.frames("a.png").iter().map(|frame| frame.buffer()[(0, 0)].0).collect();
    assert_eq!(corners, [[0, 0, 255, 255], [0, 0, 255, 128]]);
}

#[test]
fn what_cannot_be_filmed_is_refused_before_the_first_frame() {
    let late = format!("{MOVIE}view {{ width: 1 - 2 time }}");
    let growing = MOVIE.replace("41x35", "(40 + 5 time) × 35");
    let folder = Folder::with(&[("a.frac", MOVIE), ("late.frac", &late), ("growing.frac", &growing)]);
    folder.run("a.frac -o a.jpg").exits(2).says("{frame}");
    folder.run("a.frac --frame 5").exits(1).says("no frame 5");
    folder.run("late.frac -o {frame}.png").exits(1).says("in frame 3");
    folder.run("growing.frac").exits(1).says("changes with `time`");
    Ran::from(folder.command("a.frac -o a.mp4").env("PATH", "").output().unwrap())
        .exits(1)
        .says("needs ffmpeg");
    assert_eq!(folder.names("."), ["a.frac", "growing.frac", "late.frac"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn movies_have_every_frame_in_its_colours() {
    let scene = "image { size: 41x35 }\nanimation { frames: 4 }\nview { center: 9, width: 1 }\n\
        draw mandelbrot of z^2 + c { escaped: rgb(200, 240 time, 40) }";
    let folder = Folder::with(&[("a.frac", scene)]);
    for name in ["-a:b.mp4", "a.webm"] {
        folder.run(&format!("a.frac --output={name}")).ok();
        let pixels =
            folder.shell(&format!("ffmpeg -v error -i ./{name} -f rawvideo -pix_fmt rgb24 -")).ok().stdout;
        assert_eq!(pixels.len(), 4 * 42 * 36 * 3);
        for (frame, pixels) in pixels.chunks(42 * 36 * 3).enumerate() {
            let wanted = [200, 60 * frame as u8, 40].into_iter().cycle();
            assert!(
                pixels.iter().zip(wanted).all(|(found, wanted)| found.abs_diff(wanted) <= 5),
                "{name} {frame}"
            );
        }
    }
}
