//! The view, samples, transparency, depth and blending.

use fracc::render::Options;

use crate::support::*;

fn flat(color: &str, keys: &str) -> String {
    format!("draw julia of z {{ iterations: 1, bounded: {color}\n{keys} }}\n")
}

fn pixel(image: &str, layers: &[String]) -> Vec<u8> {
    draw(&scene(&format!("image {{ size: 1x1, {image} }}\n{}", layers.concat())), &Options::default())
        .0
        .pixels
}

#[test]
fn pixels_lie_where_the_view_says() {
    let places = |view: &str| {
        let text = format!(
            "image {{ size: 4x2 }}\nview {{ {view} }}\n{}",
            flat("rgb(100 + 10 re(pixel), 100 + 10 im(pixel), 0)", "")
        );
        let pixels = colors(&scene(&text));
        [pixels[0], pixels[7]].map(|[x, y, _]| [x, y].map(|part| f64::from(part) / 10.0 - 10.0))
    };
    assert_eq!(places("x: 0..4, y: 0..2"), [[0.5, 1.5], [3.5, 0.5]]);
    assert_eq!(places("x: 0..4, y: 0..4"), [[-1.0, 3.0], [5.0, 1.0]]);
    assert_eq!(places("x: 0..4, y: 0..4, stretch: true"), [[0.5, 3.0], [3.5, 1.0]]);
    assert_eq!(places("x: 0..6, y: 0..2, grid: nodes"), [[0.0, 2.0], [6.0, 0.0]]);
    assert_eq!(places("center: 1, width: 4, rotate: 90"), [[0.5, -1.5], [1.5, 1.5]]);
}

#[test]
fn samples_are_averaged_in_linear_light() {
    let halves = |left: &str, right: &str| [flat(&format!("if re(pixel) < 0 then {left} else {right}"), "")];
    assert_eq!(pixel("samples: 2", &halves("black", "white")), [188; 3]);
    assert_eq!(pixel("samples: 16", &halves("black", "transparent")), [188; 3]);
    assert_eq!(pixel("samples: 4, background: transparent", &halves("red", "transparent")), [255, 0, 0, 128]);
    assert_eq!(pixel("samples: 3", &[flat("rgb(1, 127.5, 254)", "")]), [1, 128, 254]);
}

#[test]
fn channels_are_clamped_and_rounded_once() {
    assert_eq!(pixel("", &[flat("rgb(-5 + n, 0.49 + n, 300 + n)", "")]), [0, 1, 255]);
    assert_eq!(pixel("depth: 16", &[flat("rgb(255, 1, 100.5)", "")]), [0xFF, 0xFF, 1, 1, 0x64, 0xE5]);
    let faint = flat("white", "opacity: 0.001");
    assert_eq!(pixel("background: black", &vec![faint; 8]), [2; 3]);
}

#[test]
fn translucent_layers_stack_as_in_css() {
    let layers = [flat("rgba(255, 0, 0, 0.5)", ""), flat("blue", "opacity: 0.5")];
    assert_eq!(pixel("background: transparent", &layers), [85, 0, 170, 191]);
    assert_eq!(pixel("background: transparent", &[flat("red", "blend: multiply")]), [255, 0, 0, 255]);
}

/// Worked out from the formulas of CSS Compositing and Blending, for (0.2, 0.4, 0.8) under (1, 0.6, 0.2).
#[test]
fn every_blend_mode_gives_its_colour() {
    for (mode, expected) in [
        ("normal", [255, 153, 51]),
        ("multiply", [51, 61, 41]),
        ("screen", [255, 194, 214]),
        ("overlay", [102, 122, 173]),
        ("darken", [51, 102, 51]),
        ("lighten", [255, 153, 204]),
        ("color-dodge", [255, 255, 255]),
        ("color-burn", [51, 0, 0]),
        ("hard-light", [255, 133, 82]),
        ("soft-light", [114, 114, 180]),
        ("difference", [204, 51, 153]),
        ("exclusion", [204, 133, 173]),
        ("hue", [160, 83, 7]),
        ("saturation", [35, 103, 239]),
        ("color", [165, 82, 0]),
        ("luminosity", [136, 176, 255]),
    ] {
        assert_eq!(
            pixel("background: #3366cc", &[flat("#ff9933", &format!("blend: {mode}"))]),
            expected,
            "{mode}"
        );
    }
}

#[test]
fn a_drawing_lies_over_an_orbit_layer_in_the_same_view() {
    let text = "image { size: 9x9, samples: 2 }\nview { center: 0, width: 1 }\nlsystem line { axiom: F }
        draw julia of z^2 { bounded: red }\ndraw line { stroke: blue, width: 3, blend: screen }";
    let pixels = colors(&scene(text));
    assert_eq!([pixels[4 * 9 + 7], pixels[4 * 9], pixels[7]], [[255, 0, 255], [255, 0, 0], [255, 0, 0]]);
}
