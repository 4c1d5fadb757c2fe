//! Deep zooms against plain iteration in long arithmetic.

use fracc::diagnostic::Code;
use fracc::ir::long::{self, Arithmetic, Long};
use fracc::ir::{Content, Exact, Expr, Graph, Orbits, Values, Var};
use fracc::render::{self, Options};

use crate::identity::assert_one_picture;
use crate::support::*;

const SIDE: usize = 12;

/// A layer's map, worked out with no differences and no doubles.
struct Plain {
    layer: String,
    graph: Graph,
    orbits: Orbits,
    variables: [Expr; 5],
    long: Arithmetic,
}

impl Plain {
    fn new(layer: &str, keys: &str, digits: usize) -> Self {
        let outcomes = "escaped: show(n, 0, 2^24), bounded: white";
        let converged =
            if layer.contains("newton") { "tolerance: 1e-6, converged: show(n, 0, 2^24)" } else { "" };
        let layer = format!("draw {layer} {{ {outcomes}\n{converged}\n{keys} }}");
        let scene = scene(&layer);
        let (mut graph, Content::Orbits(orbits)) = (scene.graph, &scene.layers[0].content) else {
            unreachable!()
        };
        let variables = [Var::Z, Var::Previous, Var::Step, Var::C, Var::Pixel].map(|var| graph.var(var));
        Self {
            layer,
            graph,
            orbits: *orbits.clone(),
            variables,
            long: Arithmetic { bits: digits * 10 / 3 + 200 },
        }
    }

    /// Gives `visit` the start and each point, with its `F`, until it says to stop.
    fn follow(&self, pixel: &Long, mut visit: impl FnMut(u64, &Long, &mut dyn FnMut(Expr) -> Long) -> bool) {
        let mut fixed = Values::from_iter([(self.variables[4], Some(pixel.clone()))]);
        let c = self.graph.evaluate(self.orbits.c, self.long, &mut fixed);
        fixed.insert(self.variables[3], c);
        let (mut z, mut previous) = (
            self.graph.evaluate(self.orbits.starts[0], self.long, &mut fixed).unwrap(),
            self.long.truth(false),
        );
        for n in 0.. {
            let mut values = fixed.clone();
            values.extend(
                self.variables
                    .into_iter()
                    .zip([z.clone(), previous, self.long.real((n + 1).into())].map(Some)),
            );
            let mut value = |expr| self.graph.evaluate(expr, self.long, &mut values).unwrap();
            if !visit(n, &z, &mut value) {
                return;
            }
            previous = std::mem::replace(&mut z, value(self.orbits.map));
        }
    }

    fn steps(&self, pixel: &Long) -> Option<u64> {
        let mut ended = None;
        self.follow(pixel, |n, z, value| {
            let ends = self
                .orbits
                .solves
                .map_or(size(z.to_complex()) > 256.0, |function| size(value(function).to_complex()) <= 1e-6);
            ended = (ends && n > 0).then_some(n);
            ended.is_none() && n < self.orbits.iterations
        });
        ended
    }

    /// The pixel near `guess` whose orbit is the same after `early` steps as after `late`, by Newton's method in the plane.
    fn returning(&self, guess: Long, early: u64, late: u64) -> Long {
        let long = self.long;
        let gap = |pixel: &Long| {
            let mut points = Vec::new();
            self.follow(pixel, |n, z, _| {
                points.push(z.clone());
                n < late
            });
            long.subtract(&points[late as usize], &points[early as usize])
        };
        let (mut pixel, nudge) = (guess, long.double(1.0) >> (long.bits as isize * 2 / 3));
        for _ in 0..60 {
            let (here, along) = (gap(&pixel), long.real(nudge.clone()));
            let [x, y] = [along.clone(), Long { re: along.im, im: along.re }]
                .map(|step| long.subtract(&gap(&long.add(&pixel, &step)), &here));
            let scale = &nudge / (&x.re * &y.im - &x.im * &y.re);
            let step = Long {
                re: (&here.re * &y.im - &here.im * &y.re) * &scale,
                im: (&x.re * &here.im - &x.im * &here.re) * &scale,
            };
            pixel = long.subtract(&pixel, &step);
            if step.magnitude() < 100 - long.bits as isize {
                return pixel;
            }
        }
        panic!("no such point near {:?}", pixel.to_complex());
    }

    fn near(&self, re: f64, im: f64, early: u64, late: u64) -> Long {
        self.returning(self.long.exact(&Exact::float(re, im)), early, late)
    }

    fn scene(&self, center: &Long, width: &str) -> fracc::ir::Scene {
        let [re, im] = [&center.re, &center.im].map(long::fraction);
        scene(&format!(
            "image {{ size: {SIDE}x{SIDE} }}\nview {{ center: {re} + ({im}) i, width: {width} }}\n{}",
            self.layer
        ))
    }

    /// Compares every `stride`th pixel, with and without skipping.
    #[track_caller]
    fn assert_view(&self, center: &Long, width: &str, stride: usize) {
        let (scene, long) = (self.scene(center, width), self.long);
        let half_pixel = long.multiply(
            &long.exact(&Exact::decimal(width).unwrap()),
            &long.exact(&Exact::ratio(1, 2 * SIDE as i64)),
        );
        let sampled = (0..SIDE * SIDE).step_by(stride);
        let expected: Vec<_> = sampled
            .clone()
            .map(|index| {
                let [across, down] =
                    [index % SIDE, index / SIDE].map(|place| (2 * place + 1) as f64 - SIDE as f64);
                self.steps(
                    &long.add(center, &long.multiply(&half_pixel, &long.exact(&Exact::float(across, -down)))),
                )
            })
            .collect();
        assert!(
            expected.iter().any(|steps| *steps != expected[0]),
            "{}: a flat view proves nothing: {expected:?}",
            self.layer
        );
        for exhaustive in [false, true] {
            let pixels = draw(&scene, &Options { exhaustive, ..Options::default() }).0.pixels;
            let steps = |index: usize| {
                Some(pixels.as_chunks().0[index])
                    .filter(|&color| color != [255; 3])
                    .map(|color| shown(color, 0.0, 16777216.0) as u64)
            };
            let found: Vec<_> = sampled.clone().map(steps).collect();
            // A chaotic pixel may go its own way, as it may in a shallow view.
            assert!(
                differing(&found, &expected) < 0.06,
                "{} at {width}, exhaustive: {exhaustive}\n{found:?}\n{expected:?}",
                self.layer
            );
        }
    }
}

/// Zooms into a point whose orbit lands on a repelling cycle, which has detail at every depth.
#[track_caller]
fn assert_depths(layer: &str, keys: &str, [re, im]: [f64; 2], [early, late]: [u64; 2], deepest: usize) {
    for (digits, stride) in [(20, 7), (100, 17), (1000, 41)].into_iter().filter(|depth| depth.0 <= deepest) {
        let plain = Plain::new(layer, &format!("iterations: {}, {keys}", 60 + 6 * digits), digits);
        plain.assert_view(&plain.near(re, im, early, late), &format!("1e-{digits}"), stride);
    }
}

const PAPER: &str = "newton(z^4 + (c - 8) z^2 - 8c)";

#[test]
fn polynomials() {
    assert_depths("mandelbrot of z^2 + c", "", [0.0, 1.0], [2, 4], 1000);
    assert_depths("julia of z^3 - 0.4z + c", "c: 0.3 + 0.5i", [-1.3, -0.1], [0, 1], 1000);
}

#[test]
fn folded_maps() {
    assert_depths("mandelbrot of (abs(re(z)) + i abs(im(z)))^2 + c", "", [-2.0, 0.0], [2, 3], 1000);
    assert_depths("julia of (abs(re(z)) + i abs(im(z)))^2 + c", "c: -0.4 - 0.6i", [1.3, 0.35], [0, 1], 100);
    assert_depths("julia of conj(z)^2 + c", "c: -0.4 + 0.3i", [1.3, 0.1], [0, 1], 100);
}

#[test]
fn the_papers_newton_map() {
    assert_depths(&format!("julia of {PAPER}"), "c: i", [0.356, 0.4395], [0, 2], 1000);
}

#[test]
fn the_papers_newton_map_with_a_fractional_power() {
    let layer = "julia of newton(z^6 + (c - 1.5) z^2.3 - 1.5c)";
    assert_depths(layer, "c: -1 + 2i, principal_angle: 0..2π", [0.1632, 0.8863], [0, 2], 100);
}

#[test]
fn rational_maps_and_those_with_memory_or_a_choice() {
    assert_depths("julia of z^2 + c / z^2", "c: 0.02i", [1.0, 0.0], [0, 1], 100);
    assert_depths("julia of if re(z) > 0 then z^2 + c else z^3 + c", "c: 0.1i", [1.0, -0.1], [0, 1], 100);
    assert_depths("julia of z^2 + c + 0.1 previous (z - previous)", "c: 0.1i", [1.0, -0.1], [3, 4], 100);
}

#[test]
fn transcendental_maps() {
    assert_depths("julia of z^2.5 + c", "c: 0.1 + 0.2i", [0.95, -0.1], [0, 1], 100);
    assert_depths("julia of z^2 + c sin(z) + 0.05 cos(z) - exp(z) / 9", "c: 0.1i", [1.25, -0.1], [0, 1], 100);
    assert_depths("julia of z^2 + c log(z + 3)", "c: 0.1i, principal_angle: 0..2π", [1.4, -0.1], [0, 1], 100);
}

/// A small copy of the set takes every pixel past a critical point, where a lone reference would glitch.
#[track_caller]
fn assert_small_copy(layer: &str, keys: &str, [re, im]: [f64; 2], [early, late]: [u64; 2], period: u64) {
    let plain = Plain::new(layer, &format!("iterations: {}, {keys}", 8 * period), 3 * period as usize);
    let landing = plain.near(re, im, early, late);
    let center = plain.returning(landing.clone(), 0, period);
    let digits = -plain.long.subtract(&center, &landing).magnitude() as f64 * std::f64::consts::LOG10_2;
    assert!(digits > 15.0);
    let off_center = plain.long.add(
        &center,
        &plain.long.exact(&Exact::decimal(&format!("3e-{}", (2.0 * digits) as usize - 2)).unwrap()),
    );
    plain.assert_view(&off_center, &format!("1e-{}", (2.0 * digits) as usize - 3), 11);
}

#[test]
fn small_copies_have_no_glitches() {
    assert_small_copy("mandelbrot of z^2 + c", "", [0.0, 1.0], [2, 4], 60);
    assert_small_copy("mandelbrot of z^2 + c", "", [-2.0, 0.0], [2, 3], 300);
}

#[test]
fn critical_points_away_from_0_have_no_glitches() {
    assert_small_copy("mandelbrot of z^2 - 2z + c", "start: 1", [2.0, 1.0], [2, 4], 60);
    // The compiler cannot solve for this one's critical points.
    assert_small_copy(
        "mandelbrot of (z - 1)^2 + (z - 1)^5 / 50 + c",
        "start: 1",
        [0.998, 0.9726],
        [2, 4],
        60,
    );
    assert_small_copy(
        &format!("mandelbrot of {PAPER}"),
        "start: critical[0]",
        [26.83529, 3.78861],
        [1, 3],
        60,
    );
}

#[test]
fn a_view_may_be_centred_on_a_pole() {
    let plain = Plain::new("julia of newton(z^3 - 1)", "iterations: 3000", 200);
    plain.assert_view(&plain.long.truth(false), "1e-30", 7);
    plain.assert_view(&plain.long.truth(false), "1e-200", 17);
}

const EVERY_VALUE: &str = "escaped: rgb(40 log(1 + distance), 128 + 127 re(normal), 60 fract(smooth) + 99 orbit_mean(abs(im(z)) / abs(z)))
    in disk(2 + 2i, 0.7): rgb(n, 255, 99 abs(z) / reach)";

#[test]
fn the_picture_does_not_change_where_the_method_does() {
    // Samples 2^-42 apart are the closest that doubles are used for.
    let at = |factor| {
        colors(&scene(&format!(
            "image {{ size: 64x48 }}\nview {{ center: i, width: {factor} * 2^-36 }}\ndraw mandelbrot of z^2 + c {{ {EVERY_VALUE} }}"
        )))
    };
    let far_apart = at("1.00001")
        .into_iter()
        .zip(at("0.99999"))
        .filter(|(a, b)| (0..3).any(|channel| a[channel].abs_diff(b[channel]) > 3));
    assert!(far_apart.count() < 30);
}

/// Around this point the set repeats, enlarged by the cycle's multiplier 4 + 4i, whose eighth power is 2^20.
#[test]
fn distance_and_normal_hold_to_any_depth() {
    let at = |width| {
        let layer = "draw mandelbrot of z^2 + c { iterations: 40000, escaped: rgb(40 log(1 + distance), 128 + 127 re(normal), 128 + 127 im(normal)) }";
        colors(&scene(&format!("image {{ size: 16x16 }}\nview {{ center: i, width: {width} }}\n{layer}")))
    };
    for width in ["2^-100", "2^-2000", "2^-33240"] {
        assert!(differing(&at(width), &at("2^-20")) < 0.05, "{width}");
    }
}

#[test]
fn skipped_steps_still_count_in_statistics_and_traps() {
    let scene = scene(&format!(
        "image {{ size: 40x36 }}\nview {{ center: i, width: 1e-70 }}\ndraw mandelbrot of z^2 + c {{ {EVERY_VALUE} }}"
    ));
    let thorough = draw(&scene, &Options { exhaustive: true, ..Options::default() }).0;
    assert!(differing(&draw(&scene, &Options::default()).0.pixels, &thorough.pixels) < 0.005);
    assert_one_picture(&scene);
    assert_one_picture(&crate::support::scene(
        "image { size: 20x36 }\nview { center: -2, width: 1e-400 }\ndraw mandelbrot of z^2 + c { escaped: show(smooth, 0, 1000) }",
    ));
}

/// Seahorse Valley's pixels change orbits at different times, so neighbouring lanes part and are grouped again.
const SEAHORSE: &str = "-0.743643887037158704752191506114774 + 0.131825904205311970493132056385139i";

#[test]
fn lanes_that_part_are_one_picture() {
    assert_one_picture(&scene(&format!(
        "image {{ size: 16x34 }}\nview {{ center: {SEAHORSE}, width: 1e-12 }}
        draw mandelbrot of z^2 + c {{ iterations: 2500, escaped: show(smooth, 0, 2500) }}"
    )));
}

#[test]
fn blocks_of_steps_change_no_pixel() {
    for (center, width, map, keys) in [
        (SEAHORSE, "1e-15", "z^2 + c", "iterations: 9000"),
        (SEAHORSE, "1e-12", "z^2 + c", "iterations: 2503, escape: 2"),
        (SEAHORSE, "1e-12", "z^2 + c", "iterations: 3000, escape: abs(im(z)) > 0.9"),
        (SEAHORSE, "1e-12", "z^2 + c", "iterations: 3000, in disk(0.6i, 0.2): show(fract(1000 re(z)), 0, 1)"),
        (SEAHORSE, "1e-12", "z^2 + c + 1e-15 previous", "iterations: 3000"),
        (SEAHORSE, "1e-12", "z^2 + c + 1e-18 step", "iterations: 3000"),
        ("i", "1e-300", "z^2 + c", "iterations: 1000"),
        ("-2", "1e-40", "(abs(re(z)) + i abs(im(z)))^2 + c", "iterations: 300"),
    ] {
        let with = |below: &str| {
            let scene = scene(&format!(
                "image {{ size: 24x20 }}\nview {{ center: {center}, width: {width} }}
                draw mandelbrot of {map} {{ start: 0, {keys}
                  escaped: show(fract(1000 re(z)), 0, 1), bounded: if {below} then black else white }}"
            ));
            let (picture, stats) = draw(&scene, &Options { exhaustive: true, ..Options::default() });
            (picture.pixels, stats.steps)
        };
        // So costly a statistic makes the step too large for blocks.
        let (in_blocks, singly) = (with("n < 0"), with("orbit_min(abs(sin(z)) + abs(z^(1 + i))) < 0"));
        assert!(in_blocks.0.chunks(3).any(|pixel| pixel != &in_blocks.0[..3]), "{map}, {keys}: it is flat");
        assert!(in_blocks == singly, "{map}, {keys}");
    }
}

#[test]
fn a_traps_edge_stays_sharp() {
    let layer = "draw julia of z^2 { iterations: 1, in disk(0, 1): black, bounded: white }";
    let pixels = colors(&scene(&format!(
        "image {{ size: 8x8 }}\nview {{ center: 0.6 + 0.8i, width: 1e-50 }}\n{layer}"
    )));
    for (index, pixel) in pixels.into_iter().enumerate() {
        assert_eq!(
            pixel == [0; 3],
            0.6 * (index % 8) as f64 - 0.8 * (index / 8) as f64 + 0.7 < 0.0,
            "pixel {index}"
        );
    }
}

#[test]
fn the_edges_of_escape_and_convergence_stay_sharp() {
    let steps = |center: &str, layer: &str| {
        let pixels = colors(&scene(&format!(
            "image {{ size: 4x1 }}\nview {{ center: {center}, width: 1e-30 }}\ndraw {layer}"
        )));
        pixels.into_iter().map(|pixel| pixel[0]).collect::<Vec<_>>()
    };
    assert_eq!(steps("-2", "mandelbrot of z^2 + c { escape: 2, escaped: rgb(n, 0, 0) }"), [1, 1, 0, 0]);
    assert_eq!(steps("1", "julia of z / 2 { tolerance: 0.25, converged: rgb(n, 0, 0) }"), [2, 2, 3, 3]);
}

#[test]
fn the_narrowest_view_is_a_limit() {
    let refusals = |width| {
        render::check(&scene(&format!("view {{ center: i, width: {width} }}\ndraw mandelbrot of z^2 + c")))
    };
    assert!(refusals("1e-20000").is_empty());
    assert_eq!(refusals("1e-20001")[0].code, Code::Limit);
}

#[test]
fn a_map_that_cannot_go_deep_says_how_far_it_can() {
    let at = |width: &str| {
        render::check(&scene(&format!(
            "view {{ center: i, width: {width} }}\ndraw mandelbrot of z^2 + atan(c) {{ start: 0 }}"
        )))
    };
    let refusal = &at("1e-20")[0];
    assert!(refusal.code == Code::Depth && refusal.message.contains("`atan`"));
    let narrowest = refusal.help.as_ref().unwrap().rsplit(' ').next().unwrap().to_owned();
    assert!(at(&narrowest).is_empty() && !at(&format!("{narrowest} / 2")).is_empty());
}
