//! The pixels of lines and polygons.

use crate::support::{Pixels, render};

const WHITE: [u8; 3] = [255; 3];
const BLACK: [u8; 3] = [0; 3];

/// One step is one pixel, and the turtle starts at the corner of the pixels (10, 10) and (9, 9).
fn draw(body: &str, style: &str) -> Pixels {
    let frame = "image { size: 60x40 }\nview { x: -10..50, y: -30..10 }";
    render(&format!("{frame}\nlsystem s {{ {body} }}\ndraw s {{ {style} }}"))
}

#[test]
fn a_line_has_its_width_and_round_ends() {
    let picture = draw("axiom: F(30)", "width: 8");
    assert_eq!([5, 6, 13, 14].map(|y| picture.at(20, y)), [WHITE, BLACK, BLACK, WHITE]);
    assert_eq!([picture.at(42, 10), picture.at(43, 13), picture.at(44, 10)], [BLACK, WHITE, WHITE]);
    assert_eq!(draw("axiom: !(4)F(30)", "width: 2"), picture);
    assert_eq!(draw("axiom: '(3)[F(30)]", "width: index + 5 depth"), picture);
}

#[test]
fn an_edge_between_pixels_is_shared_by_them() {
    let picture = draw("axiom: F(30)", "");
    assert_eq!(picture.at(20, 9), picture.at(20, 10));
    assert!((100..200).contains(&picture.at(20, 9)[0]));
}

#[test]
fn joins_and_overdrawing_leave_no_dark_dots() {
    for style in ["", "stroke: #0008, width: 3", "stroke: rgba(0, 0, depth, 0.5), width: 3"] {
        assert_eq!(draw("axiom: FF|F|F, F -> FF", style), draw("axiom: F(32)", style), "{style}");
    }
}

#[test]
fn colours_change_along_a_single_segment() {
    for split in ["t < 0.5", "re(z) < 20"] {
        let picture = draw("axiom: F(40)", &format!("width: 2, stroke: if {split} then red else blue"));
        assert_eq!([picture.at(27, 10), picture.at(32, 10)], [[255, 0, 0], [0, 0, 255]]);
    }
}

#[test]
fn later_lines_lie_on_top() {
    let picture = draw(
        "axiom: [F(20)] +f(5) -f(10) - '(1) F(10)",
        "width: 4, stroke: if index == 1 then blue else red",
    );
    assert_eq!([picture.at(20, 10), picture.at(26, 10)], [[0, 0, 255], [255, 0, 0]]);
}

#[test]
fn a_polygon_is_traced_or_marked_and_its_outline_lies_on_top() {
    let traced = draw("axiom: {f(20)-f(10)-f(20)}", "");
    assert_eq!(traced.inked() * 2400.0, 200.0);
    assert_eq!(draw("axiom: {.[f(20).-f(10).]-f(10).}", ""), traced);
    let outlined = draw("axiom: {F(20)-F(10)-F(20)}", "width: 4, fill: red");
    assert_eq!([outlined.at(20, 11), outlined.at(20, 12)], [BLACK, [255, 0, 0]]);
}

#[test]
fn neighbouring_polygons_have_no_seam() {
    let halves = "axiom: [{f(20)-f(20)}] {-f(20)+f(20)}";
    assert_eq!(draw(halves, "").at(20, 20), BLACK);
    assert_eq!(draw(halves, "fill: rgb(0, 0, depth / 1000)").at(20, 20), BLACK);
}

#[test]
fn plain_ink_shows_on_a_dark_background() {
    let picture =
        render("image { size: 20x20, background: black }\nlsystem s { axiom: F }\ndraw s { width: 4 }");
    assert_eq!(picture.at(10, 10), WHITE);
}

#[test]
fn a_speck_drawn_as_one_stroke_looks_like_all_its_segments() {
    let koch = |weight: &str| {
        let system = format!("lsystem s {{ axiom: F, angle: 60, F -> F+F--F+F {weight} }}");
        render(&format!("image {{ size: 100x40 }}\n{system}\ndraw s {{ generations: 8 }}"))
    };
    let (quick, whole) = (koch(""), koch(": 1\nF -> F+F--F+F : 1"));
    assert!(quick.inked() > 0.05);
    assert!(quick.rgb.iter().zip(&whole.rgb).all(|(a, b)| a[0].abs_diff(b[0]) < 40));
}

#[test]
fn the_most_generations_fit_on_a_workers_stack() {
    let picture =
        draw("axiom: A(1), A(s) -> F(0.04) A(s + 1)", "generations: 1000, width: 2, stroke: viridis(t)");
    assert_eq!([49, 52].map(|x| picture.at(x, 10) == WHITE), [false, true]);
}
