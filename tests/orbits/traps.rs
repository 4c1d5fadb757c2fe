//! Under the map `z`, a trap catches just the pixels that it holds.

use std::io::Cursor;

use fracc::diagnostic::Code;
use fracc::ir::Complex;
use fracc::render::{self, Options};
use fracc::source::Memory;

use crate::support::*;

fn still(declarations: &str, color: &str) -> String {
    format!(
        "{declarations}\nimage {{ size: 160x120 }}\ndraw julia of z {{ iterations: 1, in caught: {color}, bounded: white }}"
    )
}

/// `depth` is above 0 inside the shape. Pixels within `slack` of its edge may go either way.
#[track_caller]
fn assert_shape(declarations: &str, slack: f64, depth: impl Fn(Complex) -> f64) {
    let pixels = points(&scene(&still(declarations, "black")));
    assert!(pixels.iter().any(|pixel| pixel.1 == [0; 3]), "{declarations}");
    for (z, color) in pixels.into_iter().filter(|pixel| depth(pixel.0).abs() > slack) {
        assert_eq!(color == [0; 3], depth(z) > 0.0, "{declarations} at {z:?}");
    }
}

const I: Complex = Complex::new(0.0, 1.0);

#[test]
fn analytic_shapes_hold_their_points() {
    let exact = |shape: &str, depth: &dyn Fn(Complex) -> f64| {
        assert_shape(&format!("trap caught = {shape}"), 1e-12, depth)
    };
    exact("disk(0.5i, 0.7)", &|z| 0.7 - size(z - I * 0.5));
    exact("ring(1, 0.3, 0.6)", &|z| 0.15 - (size(z - 1.0) - 0.45).abs());
    exact("box(1 - i, -0.5 + 0.2i)", &|z| (0.75 - (z.re - 0.25).abs()).min(0.6 - (z.im + 0.4).abs()));
    exact("cross(0.5 + 0.5i, 0.1)", &|z| 0.1 - (z.re - 0.5).abs().min((z.im - 0.5).abs()));
    exact("where(im(z) > re(z)^2)", &|z| z.im - z.re * z.re);
    exact("conj(2i disk(0.5, 0.2) + 1)", &|z| 0.4 - size(z - (1.0 - I)));
    exact("i conj(box(0, 1 + 0.5i))", &|z| (0.25 - (z.re - 0.25).abs()).min(0.5 - (z.im - 0.5).abs()));
    exact("union(disk(-1, 0.5), disk(1, 0.5))", &|z| 0.5 - size(z - 1.0).min(size(z + 1.0)));
    exact("intersection(disk(-0.5, 1), disk(0.5, 1))", &|z| 1.0 - size(z - 0.5).max(size(z + 0.5)));
    exact("difference(disk(0, 1), disk(0.5, 1))", &|z| (1.0 - size(z)).min(size(z - 0.5) - 1.0));
}

#[test]
fn figures_catch_what_is_within_their_thickness() {
    let from_segment = |z: Complex| 0.1 - size(z - I * z.im.clamp(0.0, 1.0));
    assert_shape(
        "ifs line {\n|x|y|ratio|\n|0|0|0.5|\n|2|0|0.5|\n}\ntrap caught = 0.5i line { thickness: 0.1 }",
        0.05,
        from_segment,
    );
    assert_shape(
        "lsystem line { axiom: F, F -> FF }\ntrap caught = 0.25i line { thickness: 0.1, generations: 2 }",
        0.05,
        from_segment,
    );
}

#[test]
fn escape_sets_are_their_filled_sets() {
    assert_shape("trap caught = 0.5 julia_set(z^2, 0, 50) + i", 0.002, |z| 0.5 - size(z - I));
    let set = colors(&scene(
        "image { size: 160x120 }\nview { center: 0, width: 4 }\ndraw mandelbrot of z^2 + c { iterations: 30, escaped: white }",
    ));
    assert!(
        differing(&colors(&scene(&still("trap caught = mandelbrot_set(z^2 + c, 30)", "black"))), &set)
            < 0.003
    );
}

#[test]
fn a_picture_lends_its_opaque_pixels_and_their_colours() {
    let picture = image::RgbaImage::from_raw(
        4,
        2,
        [[[255, 0, 0, 255]; 2], [[9, 9, 9, 0]; 2], [[0, 0, 255, 255]; 2], [[0, 200, 0, 255]; 2]]
            .concat()
            .concat(),
    );
    let mut png = Cursor::new(Vec::new());
    picture.unwrap().write_to(&mut png, image::ImageFormat::Png).unwrap();
    let scene = scene_with(
        &still("trap caught = picture(\"p.png\")", "texture"),
        Memory::default().with("p.png", png.get_ref()),
    );
    for (z, color) in points(&scene) {
        let expected = match (z.re.abs() < 1.0 && z.im.abs() < 0.5, z.re < 0.0, z.im > 0.0) {
            (true, true, true) => [255, 0, 0],
            (true, true, false) => [0, 0, 255],
            (true, false, false) => [0, 200, 0],
            _ => [255; 3],
        };
        assert_eq!(color, expected, "{z:?}");
    }
}

#[test]
fn reach_is_the_farthest_point() {
    let fern = "ifs fern {\n|a|b|c|d|e|f|\n|0|0|0|.16|0|0|\n|.85|.04|-.04|.85|0|1.6|\n|.2|-.26|.23|.22|0|1.6|\n|-.15|.28|.26|.24|0|.44|\n}\n";
    for (shape, reach, tolerance) in [
        ("disk(0.3 + 0.4i, 0.25)", 0.75, 1e-6),
        ("2 box(-0.3, 0.1 + 0.4i)", 1.0, 1e-6),
        ("union(disk(0, 0.1), ring(1, 0.1, 0.2))", 1.2, 1e-6),
        ("intersection(disk(-0.6, 1), disk(0.6, 1))", 0.8, 1e-5),
        ("difference(box(-1 - i, 1 + i), where(abs(im(z)) > 0.75))", 1.25, 1e-5),
        ("mandelbrot_set(z^2 + c, 100)", 2.0, 0.003),
        ("0.1 fern", 1.0345, 0.003),
    ] {
        let pixels = colors(&scene(&still(&format!("{fern}trap caught = {shape}"), "show(reach, 0, 4)")));
        let found = shown(pixels.into_iter().find(|&pixel| pixel != [255; 3]).unwrap(), 0.0, 4.0);
        assert!((found - reach).abs() < tolerance, "{shape} reaches {found}");
    }
}

#[test]
fn traps_come_before_escape_and_the_last_one_wins() {
    let color = |traps: &str| {
        colors(&scene(&format!(
            "image {{ size: 1x1 }}\ndraw julia of z + 10 {{ escape: 5, escaped: white, {traps} }}"
        )))[0]
    };
    assert_eq!(color("in disk(10, 1): red, in disk(10, 2): blue"), [0, 0, 255]);
    assert_eq!(color("in disk(0, 1): red"), [255; 3], "the start is not tested");
}

#[test]
fn too_thin_a_figure_is_refused() {
    let thin = scene(&still("lsystem line { axiom: F }\ntrap caught = line { thickness: 1e-6 }", "red"));
    assert_eq!(render::check(&thin).iter().map(|refusal| refusal.code).collect::<Vec<_>>(), [Code::Limit]);
}

#[test]
fn a_flat_picture_is_explained() {
    for (text, cause) in [
        ("draw mandelbrot of 1/z + c { start: 0 }", "pole"),
        ("view { center: 50, width: 1e-4 }\ndraw mandelbrot of z^2 + c", "miss the set"),
        ("view { center: 0, width: 0.1 }\ndraw mandelbrot of z^2 + c", "inside the set"),
        ("draw mandelbrot of z^2 + c { in disk(0, 9): red }", "trap may cover"),
        ("draw mandelbrot of z^2 + c { escaped: black }", "different colours"),
    ] {
        let warnings =
            draw(&scene(&format!("image {{ size: 16x12 }}\n{text}")), &Options::default()).1.warnings;
        assert!(
            matches!(&warnings[..], [warning] if warning.help.as_ref().unwrap().contains(cause)),
            "{text}: {warnings:?}"
        );
    }
    assert!(
        draw(&scene("image { size: 16x12 }\ndraw mandelbrot of z^2 + c"), &Options::default())
            .1
            .warnings
            .is_empty()
    );
}
