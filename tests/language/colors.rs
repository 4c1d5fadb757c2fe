//! Colours and palettes, against CSS's values.

use fracc::compile::Settings;

use crate::support::*;

#[track_caller]
fn assert_color(formula: &str, declarations: &str, expected: [f64; 4]) {
    let found = scene(&format!("image {{ background: {formula} }}\n{declarations}")).image.background;
    let near = found
        .iter()
        .zip(expected)
        .zip([0.51, 0.51, 0.51, 0.002])
        .all(|((found, expected), most)| (found - expected).abs() < most);
    assert!(near, "{formula} is {found:?}");
}

#[test]
fn colors_are_as_in_css() {
    for (formula, expected) in [
        ("#f80", [255.0, 136.0, 0.0, 1.0]),
        ("#10203080", [16.0, 32.0, 48.0, 128.0 / 255.0]),
        ("rebeccapurple", [102.0, 51.0, 153.0, 1.0]),
        ("transparent", [0.0; 4]),
        ("rgba(300, -5, 7, 0.25)", [255.0, 0.0, 7.0, 0.25]),
        ("hsl(270, 0.5, 0.4)", [102.0, 51.0, 153.0, 1.0]),
        ("hsl(-330°, 1, 0.5)", [255.0, 127.5, 0.0, 1.0]),
        ("oklch(0.62796, 0.25768, 29.234)", [255.0, 0.0, 0.0, 1.0]),
        ("oklch(0.44027, 0.16030, 303.373)", [102.0, 51.0, 153.0, 1.0]),
        ("mix(black, white, 0.25)", [63.75, 63.75, 63.75, 1.0]),
        ("mix(red, blue, 7)", [0.0, 0.0, 255.0, 1.0]),
        ("mix(transparent, red, 0.5)", [255.0, 0.0, 0.0, 0.5]),
        ("shade(#80402080, 0.5)", [64.0, 32.0, 16.0, 128.0 / 255.0]),
        ("if 1 < 2 then lime else red", [0.0, 255.0, 0.0, 1.0]),
    ] {
        assert_color(formula, "", expected);
    }
}

#[track_caller]
fn assert_greys(options: &str, cases: &[(f64, f64)]) {
    let palette = format!("palette p {{ 6: white, 2: black, {options} }}");
    for &(position, grey) in cases {
        assert_color(&format!("p({position})"), &palette, [grey, grey, grey, 1.0]);
    }
}

#[test]
fn palettes_blend_in_each_space() {
    assert_greys("", &[(2.0, 0.0), (3.0, 63.75), (6.0, 255.0)]);
    assert_greys("blend: linear", &[(2.0, 0.0), (4.0, 187.5), (2.72, 117.6), (6.0, 255.0)]);
    assert_greys("blend: oklab", &[(4.0, 99.1), (6.0, 255.0)]);
    assert_greys("blend: none", &[(1.0, 0.0), (5.99, 0.0), (6.0, 255.0)]);
    assert_color("p(0.25)", "palette p = [transparent, red]", [255.0, 0.0, 0.0, 0.25]);
    assert_color("p(0.75)", "palette p = [red, transparent, blue]", [0.0, 0.0, 255.0, 0.5]);
}

#[test]
fn palettes_go_on_outside_their_stops() {
    assert_greys("", &[(-9.0, 0.0), (9.0, 255.0)]);
    assert_greys("outside: repeat", &[(6.0, 255.0), (7.0, 63.75), (1.0, 191.25)]);
    assert_greys("outside: mirror", &[(7.0, 191.25), (1.0, 63.75), (11.0, 63.75)]);
}

#[test]
fn built_in_palettes_have_their_published_ends() {
    assert_color("viridis(0)", "", [68.0, 1.0, 84.0, 1.0]);
    assert_color("colors(2)", "param colors = viridis", [253.0, 231.0, 37.0, 1.0]);
    assert_color("magma(1)", "", [252.0, 253.0, 191.0, 1.0]);
    assert_color("inferno(1)", "", [252.0, 255.0, 164.0, 1.0]);
    for name in ["glacier", "ember", "lagoon", "twilight", "rainbow"] {
        let at = |position| scene(&format!("image {{ background: {name}({position}) }}")).image.background;
        assert_eq!((at(0.0), at(0.25)), (at(1.0), at(-1.75)));
        assert_ne!(at(0.0), at(0.25));
    }
}

#[test]
fn a_loaded_map_repeats() {
    let files = [
        ("a/s.frac", "palette p = load(\"..\\maps/p.map\")\nimage { background: p(1.25) }"),
        ("maps/p.map", "0 0 0\n100 0 0\n200 0 0\n"),
    ];
    assert_eq!(sound(compile_files(&files, &Settings::default())).image.background, [50.0, 0.0, 0.0, 1.0]);
}
