//! What colours may use. For z² the orbit of `z` is `z^(2^n)`, so everything has a closed form.

use std::f64::consts::TAU;

use fracc::ir::Complex;
use libm::{log, log2};

use crate::support::*;

/// Compares a value at the points outside the unit circle.
#[track_caller]
fn assert_outside(map: &str, keys: &str, value: &str, expected: impl Fn(Complex) -> f64) {
    let text = format!(
        "image {{ size: 40x30 }}\ndraw julia of {map} {{ {keys}\n escaped: show({value}, -64, 64) }}"
    );
    for (z, color) in points(&scene(&text)).into_iter().filter(|point| size(point.0) > 1.0) {
        assert!(
            (shown(color, -64.0, 64.0) - expected(z)).abs() < 2e-5,
            "{value} at {z:?} is {}, not {}",
            shown(color, -64.0, 64.0),
            expected(z)
        );
    }
}

#[test]
fn smooth_is_the_time_at_which_the_radius_is_reached() {
    assert_outside("z^2", "", "smooth", |z| log2(log(256.0) / log(size(z))));
    assert_outside("z^2", "escape: 9", "smooth", |z| log2(log(9.0) / log(size(z))));
    assert_outside("z^3", "escape: norm(z) > 1e8", "smooth", |z| log(log(1e4) / log(size(z))) / log(3.0));
    assert_outside("2z^2", "", "smooth", |z| log2(log(512.0) / log(2.0 * size(z))));
    assert_outside("z^2", "", "n", |z| log2(log(256.0) / log(size(z))).ceil());
}

fn largest_jump(text: &str) -> f64 {
    let values: Vec<_> = colors(&scene(text)).into_iter().map(|color| shown(color, 0.0, 64.0)).collect();
    let (least, most) =
        values.iter().fold((64f64, 0f64), |(least, most), &value| (least.min(value), most.max(value)));
    assert!(most - least > 1.0, "the row should cross a band's edge");
    values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max)
}

#[test]
fn smooth_has_no_bands() {
    let row = |range: &str, layer: &str| {
        largest_jump(&format!(
            "image {{ size: 2000x1 }}\nview {{ x: {range}, y: -1e-9..1e-9 }}\ndraw {layer}"
        ))
    };
    for keys in ["escape: 256", "escape: 2", "escape: re(z) > 10"] {
        assert!(
            row("0.5..1.5", &format!("mandelbrot of z^2 + c {{ {keys}, escaped: show(smooth, 0, 64) }}"))
                < 0.02,
            "{keys}"
        );
    }
    for (map, keys) in
        [("newton(z^3 - 1)", ""), ("newton(z^3 - 1)", "tolerance: 1e-4"), ("z / 2", "tolerance: 1e-3")]
    {
        assert!(
            row("1.3..4", &format!("julia of {map} {{ {keys}\n converged: show(smooth, 0, 64) }}")) < 0.05,
            "{map} {keys}"
        );
    }
}

#[test]
fn distance_and_normal_point_away_from_the_circle() {
    // The last two go through the Jacobian.
    for map in ["z^2", "conj(z)^2", "(abs(re(z)) + i abs(im(z)))^2"] {
        assert_outside(map, "", "distance", |z| size(z) * log(size(z)) / 0.1);
        assert_outside(map, "", "re(normal)", |z| z.re / size(z));
        assert_outside(map, "", "im(normal)", |z| z.im / size(z));
    }
}

#[test]
fn distance_shows_the_antenna_between_two_rows() {
    let layer = "draw mandelbrot of z^2 + c { escaped: if distance < 1.5 then red else white }";
    let pixels =
        colors(&scene(&format!("image {{ size: 100x2 }}\nview {{ center: -1.75, width: 0.5 }}\n{layer}")));
    assert!(pixels.iter().all(|&pixel| pixel != [255; 3]));
    assert!(pixels.iter().filter(|&&pixel| pixel == [255, 0, 0]).count() > 180);
}

#[test]
fn statistics_cover_steps_1_to_n() {
    let (keys, steps) = ("escape: 1000", |z| log2(log(1000.0) / log(size(z))).ceil());
    assert_outside("z^2", keys, "orbit_min(log(abs(z)))", |z| 2.0 * log(size(z)));
    assert_outside("z^2", keys, "orbit_max(log(abs(z)))", |z| libm::exp2(steps(z)) * log(size(z)));
    assert_outside("z^2", keys, "orbit_sum(log(abs(previous)))", |z| {
        (libm::exp2(steps(z)) - 1.0) * log(size(z))
    });
    assert_outside("z^2", keys, "orbit_mean(step)", |z| (steps(z) + 1.0) / 2.0);
}

#[test]
fn the_last_values_are_those_at_the_end() {
    let layer = "draw julia of z + step + c { c: 0.25, escape: 20, escaped: show(100 re(z - pixel) + re(previous - pixel) + re(c), 0, 4096) }";
    let pixel =
        colors(&scene(&format!("image {{ size: 1x1 }}\nview {{ center: 0.5, width: 1 }}\n{layer}")))[0];
    assert_eq!(shown(pixel, 0.0, 4096.0), 100.0 * 22.5 + 16.25 + 0.25);
}

#[test]
fn equalized_spreads_the_pixels_evenly() {
    let text = "image { size: 200x150 }\ndraw mandelbrot of z^2 + c { escaped: rgb(255 equalized, 1, 0) }";
    let ranks: Vec<_> =
        colors(&scene(text)).into_iter().filter(|color| color[1] == 1).map(|color| color[0]).collect();
    for quarter in 0..4 {
        let share = ranks.iter().filter(|&&rank| rank / 64 == quarter).count() as f64 / ranks.len() as f64;
        assert!((share - 0.25).abs() < 0.02, "quarter {quarter} has {share}");
    }
}

#[test]
fn roots_are_numbered_by_angle() {
    let text = "image { size: 40x30 }\ndraw julia of newton(z^5 - 1) { converged: rgb(root, 255 fract(arg(z) / tau + 0.1), 0) }";
    for (z, [root, turn, _]) in points(&scene(text)) {
        assert_eq!(root, turn / 51);
        if size(z - Complex::new(libm::cos(TAU / 5.0), libm::sin(TAU / 5.0))) < 0.2 {
            assert_eq!(root, 1);
        }
    }
}

#[test]
fn of_several_starts_the_pixel_shows_the_first_by_rank_then_by_steps() {
    let shown_start = |starts: &str| {
        let colors_by_outcome =
            "in disk(0.5, 0.01): red, escaped: rgb(n, abs(im(z)) / 1000, 1), converged: green, bounded: blue";
        let layer = format!(
            "draw mandelbrot of if abs(abs(z) - 1) < 0.01 then -z else z^2 {{ start: [{starts}], tolerance: 1e-9, {colors_by_outcome} }}"
        );
        colors(&scene(&format!("image {{ size: 1x1 }}\n{layer}")))[0]
    };
    assert_eq!(shown_start("0.1, 1"), [0, 0, 255]);
    assert_eq!(shown_start("1, 3, 0.1"), [3, 0, 1]);
    assert_eq!(shown_start("3, 20, 2"), [1, 0, 1]);
    assert_eq!(shown_start("20, 100 + 100i"), [1, 0, 1]);
    assert_eq!(shown_start("20, sqrt(0.5)"), [255, 0, 0]);
}

#[test]
fn a_position_that_is_no_number_gives_the_first_stop() {
    for position in ["0 / 0", "(n - 1) / (n - 1)"] {
        let text = format!(
            "palette p = [red, blue]\nimage {{ size: 1x1 }}\ndraw julia of z {{ iterations: 1, bounded: p({position}) }}"
        );
        assert_eq!(colors(&scene(&text)), [[255, 0, 0]], "{position}");
    }
}

#[test]
fn a_tolerance_may_be_too_small_to_square() {
    assert_eq!(orbits("draw julia of z / 10 { tolerance: 1e-200 }", "1")[0].n, 201);
}
