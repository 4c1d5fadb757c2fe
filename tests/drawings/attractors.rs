//! IFS tables, and the pixels of attractors.

use fracc::diagnostic::Code;
use fracc::ir::Content;
use fracc::ir::ifs::{Ifs, Maps};

use crate::support::{FERN, Pixels, TRIANGLE, assert_near, bounds, render, scene};

fn table(rows: &str) -> Ifs {
    let Content::Attractor(layer) = scene(&format!("ifs s {{\n{rows}\n}}\ndraw s")).layers.remove(0).content
    else {
        panic!()
    };
    Ifs::clone(&layer.ifs)
}

fn first_map(rows: &str) -> [f64; 6] {
    let Maps::Plane(maps) = table(rows).maps else { panic!() };
    maps[0].coefficients()
}

/// Pixels that the first picture inks and the second does not, as a share of those that the first inks.
fn missing(first: &Pixels, second: &Pixels) -> f64 {
    let count = first.rgb.iter().zip(&second.rgb).filter(|(a, b)| **a != [255; 3] && **b == [255; 3]).count();
    count as f64 / first.rgb.len() as f64 / first.inked()
}

#[test]
fn each_form_gives_its_matrix() {
    assert_eq!(
        first_map("|f|e|d|c|b|a|\n|---|---|---|---|---|---|\n|6|5|.4|.3|.2|.1|"),
        [0.1, 0.2, 0.3, 0.4, 5.0, 6.0]
    );
    assert_eq!(first_map("|x|y|ratio|\n|4|8|1/4|"), [0.25, 0.0, 0.0, 0.25, 3.0, 6.0]);
    assert_near(
        &first_map("|r|s|θ|phi|e|f|\n|.5|.25|30°|90|1|2|"),
        &[0.75_f64.sqrt() / 2.0, -0.25, 0.25, 0.0, 1.0, 2.0],
        1e-16,
    );
}

#[test]
fn weights_are_normalised_or_go_by_area() {
    assert_eq!(table("|x|y|ratio|p|\n|0|0|.5|1|\n|1|0|.5|3|").weights, [0.25, 0.75]);
    assert_near(&table("|x|y|ratio|\n|0|0|.2|\n|1|0|.4|").weights, &[0.2, 0.8], 1e-15);
    assert_near(&table("|a|b|c|d|e|f|\n|0|0|0|.5|0|0|\n|.5|0|0|.5|1|1|").weights, &[0.01, 0.99], 1e-3);
}

#[test]
fn the_fern_has_its_published_bounds() {
    assert_near(&bounds(&scene(&format!("{FERN}draw fern"))), &[-2.182, 0.0, 2.656, 9.998], 6e-4);
}

#[test]
fn a_row_of_weight_zero_is_left_out() {
    assert_eq!(
        bounds(&scene(&format!("{TRIANGLE}ifs s = triangle {{ weights: [1, 1, 0] }}\ndraw s"))),
        [0.0, 0.0, 1.0, 0.0]
    );
}

#[test]
fn the_attractor_and_a_long_game_agree() {
    let slow_spiral = "ifs fern {\n|r|s|θ|φ|e|f|p|\n|.999|.999|90|90|0|0|300|\n|.03|.03|0|0|1|0|1|\n}\n";
    let sheared = "ifs fern {\n|a|b|c|d|e|f|\n|0|-1|.5|0|0|0|\n|0|-1|.5|0|1|0|\n}\n";
    for system in [FERN, slow_spiral, sheared] {
        let [exact, played] = ["", "{ points: 2e6 }"]
            .map(|keys| render(&format!("{system}image {{ size: 100x150 }}\ndraw fern {keys}")));
        assert!(missing(&played, &exact) < 0.002, "holes: {}", missing(&played, &exact));
        assert!(missing(&exact, &played) < 0.2, "excess: {}", missing(&exact, &played));
    }
}

#[test]
fn a_starved_fern_is_drawn_whole() {
    let draw = |name: &str| {
        render(&format!(
            "{FERN}ifs starved = fern {{ weights: [1, 7, 7, 85] }}\nimage {{ size: 80x120 }}\ndraw {name}"
        ))
    };
    assert_eq!(draw("starved"), draw("fern"));
}

#[test]
fn a_deep_zoom_repeats_the_whole() {
    // The corner at (1, 0) is a fixed point, about which the triangle repeats at each halving.
    let zoom = |power: i32| {
        render(&format!(
            "{TRIANGLE}image {{ size: 128x128 }}\nlet s = 2^-{power}\nview {{ center: 1 + s (0.41i - 0.52), width: 0.7s }}\ndraw triangle"
        ))
    };
    let (whole, deep) = (zoom(0), zoom(30));
    assert!((0.1..0.5).contains(&whole.inked()));
    assert!(missing(&whole, &deep) < 0.01 && missing(&deep, &whole) < 0.01);
}

#[test]
fn a_flat_map_gives_an_unbroken_line_at_any_zoom() {
    for rotate in [0, 30] {
        let picture = render(&format!(
            "{FERN}image {{ size: 140x140 }}\nview {{ center: 0.2i, width: 1e-9, rotate: {rotate} }}\ndraw fern"
        ));
        assert!(
            picture
                .rgb
                .chunks(140)
                .all(|row| (1..=3).contains(&row.iter().filter(|pixel| pixel[0] < 255).count()))
        );
    }
}

#[test]
fn heavy_overlap_neither_hangs_nor_leaves_holes() {
    for (ratio, width) in [("0.9", "0.2"), ("0.99999", "0.2"), ("0.9", "1e-9")] {
        let system = TRIANGLE.replace("1/2", ratio);
        let picture = render(&format!(
            "{system}image {{ size: 64x64 }}\nview {{ center: 0.3, width: {width} }}\ndraw triangle"
        ));
        assert!(picture.rgb[..31 * 64].iter().all(|pixel| *pixel == [0; 3]), "{ratio} at {width}");
        assert!(picture.rgb[33 * 64..].iter().all(|pixel| *pixel == [255; 3]), "{ratio} at {width}");
    }
}

#[test]
fn a_view_past_double_precision_is_refused() {
    let is_refused = |system: &str, center: u32| {
        let scene = scene(&format!("{system}view {{ center: {center}, width: 1e-20 }}\ndraw triangle"));
        fracc::render::check(&scene).iter().any(|refusal| refusal.code == Code::Depth)
    };
    assert!(is_refused(TRIANGLE, 1));
    assert!(is_refused(&TRIANGLE.replace("|0|0|", "|-1|0|"), 0));
    assert!(!is_refused(TRIANGLE, 0));
}

#[test]
fn row_is_the_last_map_applied() {
    let square = "|x|y|ratio|colour|\n|0|0|.5|red|\n|1|0|.5|lime|\n|0|1|.5|blue|\n|1|1|.5|black|";
    let by_row =
        "color: if row == 1 then red else if row == 2 then lime else if row == 3 then blue else black";
    for keys in ["", "points: 1e5", by_row, &format!("points: 1e5, {by_row}")] {
        let picture =
            render(&format!("ifs s {{\n{square}\n}}\nimage {{ size: 20x20 }}\ndraw s {{ {keys} }}"));
        let corners = [(5, 15), (15, 15), (5, 5), (15, 5)].map(|(x, y)| picture.at(x, y));
        assert_eq!(corners, [[255, 0, 0], [0, 255, 0], [0, 0, 255], [0, 0, 0]], "{keys}");
    }
}

#[test]
fn density_follows_the_weights() {
    let square = "ifs s {\n|x|y|ratio|p|\n|0|0|.5|2|\n|1|0|.5|1|\n|0|1|.5|2|\n|1|1|.5|1|\n}\nimage { size: 8x8 }\nview { x: 0..1, y: 0..1 }";
    for points in ["", "points: 1e6,"] {
        let picture = render(&format!("{square}\ndraw s {{ {points} color: rgb(255 density, 0, 0) }}"));
        // Each 1 in the column's binary digits halves the share of the points.
        let levels = [0, 1, 3, 7].map(|x| picture.at(x, 4)[0]);
        assert!(levels[0] >= 250 && levels.is_sorted_by(|a, b| *a > b + 10), "{levels:?}");
        assert!(picture.at(4, 4)[0].abs_diff(levels[1]) <= 6);
    }
}

#[test]
fn formulas_play_the_same_game_as_matrices() {
    let frame = "image { size: 64x64 }\nview { x: -0.1..1.1, y: -0.1..1.1 }";
    let formulas = render(&format!(
        "ifs s {{\n|map|\n|z/2|\n|(z+1)/2|\n|(z+i)/2|\n}}\n{frame}\ndraw s {{ points: 3e5 }}"
    ));
    let matrices = render(&format!("{TRIANGLE}{frame}\ndraw triangle {{ points: 3e5 }}"));
    assert!(missing(&formulas, &matrices) < 0.02 && missing(&matrices, &formulas) < 0.02);
}

#[test]
fn a_game_plots_just_the_points_asked_for() {
    for rows in ["|x|y|ratio|\n|0|0|.5|\n|1|0|.5|\n|0|1|.5|", "|map|\n|z/2|\n|(z+1)/2|\n|(z+i)/2|"] {
        let picture =
            render(&format!("ifs s {{\n{rows}\n}}\nimage {{ size: 400x400 }}\ndraw s {{ points: 10 }}"));
        assert_near(&[picture.inked() * 160_000.0], &[10.0], 1e-6);
    }
}

#[test]
fn a_system_that_contracts_only_on_average_is_played() {
    let picture = render(
        "ifs s {\n|r|s|θ|φ|e|f|p|\n|1.1|1.1|40|40|0|0|2|\n|.3|.3|0|0|1|0|1|\n}\nimage { size: 80x80 }\ndraw s",
    );
    assert!((0.02..0.9).contains(&picture.inked()), "{}", picture.inked());
}
