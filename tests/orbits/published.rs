//! Facts from the literature.

use fracc::ir::Complex;
use fracc::render::{Options, Outcome};

use crate::support::*;

#[test]
fn the_papers_figures_have_their_shares_of_black_white_and_green() {
    for (figure, [black, _, green]) in [
        ("fig2a", [8.5, 87.5, 4.0]),
        ("fig2b", [8.5, 82.4, 9.1]),
        ("fig2c", [0.0, 80.1, 19.9]),
        ("fig2c-quasi", [0.0, 88.8, 11.2]),
        ("fig2d", [0.0, 79.9, 20.1]),
        ("fig3a", [0.0, 90.8, 9.2]),
        ("fig4a", [0.0, 85.1, 14.9]),
        ("fig4b", [0.0, 88.0, 12.0]),
        ("fig4c", [0.0, 83.4, 16.6]),
        ("fig4d", [0.0, 83.0, 17.0]),
    ] {
        let pixels = colors(&published(&format!("paper/{figure}"), (450, 300)));
        let share = |color| {
            100.0 * pixels.iter().filter(|&&pixel| pixel == color).count() as f64 / pixels.len() as f64
        };
        let found = [share([0; 3]), 100.0 - share([0; 3]) - share([255; 3])];
        assert!(
            (found[0] - black).abs() < 0.1 && (found[1] - green).abs() < green / 10.0,
            "{figure}: {found:?}"
        );
    }
}

#[test]
fn the_black_set_of_figure_2b_is_a_classical_mandelbrot_set() {
    let pixels = points(&published("paper/fig2b", (450, 300)));
    let black: Vec<_> = pixels.iter().map(|pixel| pixel.1 == [0; 3]).collect();
    let mirrored: Vec<_> = black.chunks(450).rev().flatten().copied().collect();
    assert!(differing(&black, &mirrored) < 0.001);
    // Along the axis come the cardioid and the bulb of period 2, which meet in a neck.
    let height = |column: usize| (0..150).take_while(|row| black[(150 + row) * 450 + column]).count();
    let body: Vec<_> = (160..400).map(height).collect();
    let (widest, neck) = (body.iter().max().unwrap(), body[100..200].iter().min().unwrap());
    assert!(*widest > 45 && *neck < 12 && body[170..].iter().any(|&height| height > 30), "{body:?}");
}

fn paper(kind: &str, beta: f64, range: &str, rest: &str) -> Vec<[u8; 3]> {
    colors(&scene(&format!(
        "image {{ size: 120x80 }}
        draw {kind} of newton(z^6 + (c - 1.5) z^{beta} - 1.5c) {{ principal_angle: {range}, tolerance: 1e-4, iterations: 200
          in disk(0.3 + 0.2i, 0.15): red, converged: show(n, 0, 256), {rest} }}"
    )))
}

const RANGES: [&str; 4] = ["0..2π", "-π..π", "-3π/2..π/2", "-π/2..3π/2"];

#[test]
fn a_fractional_power_breaks_the_picture_along_the_cut() {
    let jumps = |range| {
        let pixels = paper("julia", 2.3, range, "c: -1 + 2i");
        let across_the_axis = |columns: std::ops::Range<usize>| {
            columns.filter(|column| pixels[39 * 120 + column] != pixels[40 * 120 + column]).count()
        };
        [across_the_axis(20..58), across_the_axis(62..100)]
    };
    let ([left_whole, right_cut], [left_cut, right_whole]) = (jumps("0..2π"), jumps("-π..π"));
    assert!(
        left_cut > left_whole && right_cut > right_whole,
        "{:?}",
        [left_whole, right_cut, left_cut, right_whole]
    );
}

#[test]
fn with_whole_exponents_the_range_changes_only_the_quasi_set() {
    let spread = |kind, rest| {
        RANGES.map(|range| differing(&paper(kind, 2.0, range, rest), &paper(kind, 2.0, RANGES[0], rest)))
    };
    assert_eq!(spread("julia", "c: -1 + 2i"), [0.0; 4]);
    assert!(spread("mandelbrot", "start: critical").iter().all(|&share| share < 0.002));
    assert!(spread("mandelbrot", "start: critical[0]").iter().any(|&share| share > 0.05));
}

#[test]
fn the_mandelbrot_set_has_its_area() {
    let text = "image { size: 900x900 }\nview { center: -0.75, width: 2.7 }\ndraw mandelbrot of z^2 + c { iterations: 20000 }";
    let stats = draw(&scene(text), &Options::default()).1;
    let area = stats.bounded as f64 / stats.samples as f64 * 2.7 * 2.7;
    assert!((area - 1.5066).abs() < 0.002, "{area}");
}

#[test]
fn the_neck_counts_the_digits_of_pi() {
    let layer = "draw mandelbrot of z^2 + c { escape: 2, iterations: 40000, escaped: show(n, 0, 2^24) }";
    for (epsilon, steps) in [("0.01", 315), ("0.001", 3143), ("0.0001", 31417)] {
        let point = format!("-0.75 + {epsilon}i");
        let orbit = &orbits(layer, &point)[0];
        assert_eq!((orbit.outcome, orbit.n), (Outcome::Escaped, steps));
        let pixel =
            colors(&scene(&format!("image {{ size: 1x1 }}\nview {{ center: {point}, width: 1 }}\n{layer}")))
                [0];
        assert_eq!(shown(pixel, 0.0, f64::from(1 << 24)), steps as f64);
    }
}

#[test]
fn the_filled_julia_set_of_0_is_the_unit_disk() {
    for (z, color) in points(&scene("image { size: 100x75 }\ndraw julia of z^2 { escaped: white }")) {
        assert_eq!(color == [0; 3], size(z) < 1.0, "{z:?}");
    }
}

#[test]
fn the_sixth_power_has_five_fold_symmetry() {
    let turned = |degrees| {
        let layer = "draw mandelbrot of z^6 + c { iterations: 50, escaped: show(n, 0, 256) }";
        colors(&scene(&format!(
            "image {{ size: 90x90 }}\nview {{ center: 0, width: 3, rotate: {degrees} }}\n{layer}"
        )))
    };
    assert!(differing(&turned(0), &turned(72)) < 0.001);
    assert!(differing(&turned(0), &turned(60)) > 0.05);
}

#[test]
fn an_orbit_lists_its_points_from_the_first_step() {
    let orbit = &orbits("draw mandelbrot of z^2 + c { escape: 2 }", "1")[0];
    assert_eq!(
        (orbit.start, &orbit.points[..]),
        (Complex::new(0.0, 0.0), &[1.0, 2.0, 5.0].map(Complex::from)[..])
    );
    let finite = &orbits("draw mandelbrot of z^2.5 + c { start: 0, iterations: 20 }", "0.1i")[0];
    assert_eq!((finite.outcome, finite.n, finite.points[0]), (Outcome::Bounded, 20, Complex::new(0.0, 0.1)));
    let on_pole = &orbits("draw julia of newton(z^3 - 1)", "0")[0];
    assert_eq!((on_pole.outcome, on_pole.n), (Outcome::Escaped, 1));
}
