//! Fractint's `.l` and `.ifs` files.

use fracc::compile::{Compilation, Settings};
use fracc::ir::Scene;
use fracc::render::Options;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::{FERN, Pixels, assert_near, bounds, compile_files, path, render, segments, sound};

fn open(name: &str, text: &str, entry: &str, generations: Option<u32>) -> Compilation {
    let overrides =
        generations.map(|order| ("generations".to_owned(), order.to_string())).into_iter().collect();
    compile_files(
        &[(name, text)],
        &Settings { entry: Some(entry.to_owned()), overrides, size: Some((60, 60)), ..Settings::default() },
    )
}

fn system(body: &str, generations: u32) -> Scene {
    sound(open("FILE.L", &format!("s {{ {body}\n}}"), "S", Some(generations)))
}

fn end(angle: u32, axiom: &str) -> [f64; 2] {
    let end = segments(&system(&format!("Angle {angle}\nAxiom {axiom}"), 0)).pop().unwrap().to;
    [end.re, end.im]
}

#[test]
fn the_whole_turtle() {
    assert_eq!(end(4, "gf+F"), [2.0, 1.0]);
    assert_eq!(end(4, "F!+F"), [1.0, -1.0]);
    assert_eq!(end(4, "@3F@iq9F@I2F"), [4.5, 0.0]);
    assert_eq!(end(4, "+\\180F@2D"), [-2.0, 1.0]);
    assert_eq!(end(4, "!/90MD"), [0.0, 2.0]);
    assert_eq!(end(4, "[!@5+\\90]+FD\\"), [1.0, 1.0]);
    assert_near(&end(3, "!|F"), &[-0.5, -(0.75_f64.sqrt())], 1e-15);
}

#[test]
fn colour_numbers_wrap_and_skip_zero() {
    let steps = segments(&system("Angle 4\nAxiom FC258.7F<254F>1F[<3F]F", 0));
    assert_eq!(
        steps.iter().map(|step| step.pen.index).collect::<Vec<_>>(),
        [15.0, 2.0, 1.0, 255.0, 2.0, 255.0]
    );
    assert!(
        Pixels::of(&system("Angle 4\nAxiom C2F", 0), &Options::default())
            .rgb
            .iter()
            .any(|[red, green, blue]| green > red && red == blue)
    );
}

#[test]
fn rules_are_appended_and_numbers_are_bound_before_rewriting() {
    let scene = system("angle=6 ; comment }\nAXIOM y\naxiom @2x2f\nX = F[+\nx F]\n2=G\nf=", 1);
    assert_eq!(path(&scene).word.text(), "@2F[+F]G");
}

#[test]
fn skipping_parts_of_the_word_agrees_with_taking_every_step() {
    for (angle, rule) in [(10, "@.8F[!+X]\\20D!X<3-@I.8X"), (5, "F|X!+[C3X]M/7X"), (6, "C2X|+F!X\\33D")] {
        let grown = system(&format!("Angle {angle}\nAxiom X\nX={rule}"), 5);
        let spelt = system(&format!("Angle {angle}\nAxiom {}", path(&grown).word.text()), 0);
        let flat = |scene| {
            segments(scene)
                .iter()
                .flat_map(|step| [step.to.re, step.to.im, step.pen.index])
                .collect::<Vec<_>>()
        };
        assert_near(&flat(&grown), &flat(&spelt), 1e-10);
        assert_near(&bounds(&grown), &bounds(&spelt), 1e-10);
    }
}

#[test]
fn a_loaded_entry_draws_as_the_native_one_does() {
    let file = "fern { ignored\r\n0 0 0 .16 0 0 .01 .85 .04 -.04\r\n.85 0 1.6 .85\r\n.2 -.26 .23 .22 0 1.6 .07\r\n-.15 .28 .26 .24 0 .44 .07 }\r\n";
    let frame = "image { size: 60x90 }\ndraw fern";
    let scene = format!("ifs fern = load(\"a.ifs\", \"Fern\")\n{frame}");
    let loaded = sound(compile_files(&[("scene.frac", &scene), ("a.ifs", file)], &Settings::default()));
    assert_eq!(Pixels::of(&loaded, &Options::default()), render(&format!("{FERN}{frame}")));
}

#[test]
fn a_spatial_entry_is_projected_and_centred() {
    // The segment from the origin to (0, 0, 4), which the default view takes to (-1, 2 sqrt 3).
    let file = "rod (3D) {\n.5 0 0 0 .5 0 0 0 .5 0 0 0 .5\n.5 0 0 0 .5 0 0 0 .5 0 0 2 .5\n}";
    let height = 3.0_f64.sqrt();
    assert_near(&bounds(&sound(open("a.ifs", file, "rod", None))), &[-0.5, -height, 0.5, height], 1e-3);
}

#[test]
fn a_faulty_entry_is_reported_at_its_line_and_spares_the_others() {
    let file = "Open {\nAngle 4\nAxiom F[\n}\nSpaced {\nAngle 4\nAxiom F F\n}\nNoAngle {\nAxiom F\n}\nPlus {\n+=-\n}\nCut {\nGood {\nAngle 4\nAxiom F\n}";
    assert_eq!(bounds(&sound(open("a.l", file, "good", None))), [0.0, 0.0, 1.0, 0.0]);
    for (entry, place) in
        [("open", (3, 8)), ("spaced", (7, 9)), ("noangle", (9, 1)), ("plus", (13, 1)), ("cut", (15, 1))]
    {
        let compilation = open("a.l", file, entry, None);
        assert_eq!(compilation.sources.position(compilation.diagnostics[0].span), place, "{entry}");
    }
    assert_eq!(
        open("a.l", file, "Spaed", None).diagnostics[0].help.as_deref(),
        Some("did you mean `Spaced`?")
    );
    let short = open("a.ifs", "s {\n.5 0 0 .5 0 0\n.5 0 0 .5 1 0 .5\n}", "s", None);
    assert_eq!(short.sources.position(short.diagnostics[0].span), (2, 1));
}

fn soup(pieces: &'static [&'static str]) -> impl Strategy<Value = String> {
    prop::collection::vec(prop::sample::select(pieces), 0..30).prop_map(|pieces| pieces.concat())
}

/// It is drawn or refused, and never both or neither.
fn survives(name: &str, text: &str) {
    let compilation = open(name, text, "s", None);
    assert_eq!(compilation.scene.is_none(), compilation.diagnostics.iter().any(|found| found.is_error()));
    if let Some(scene) = compilation.scene {
        let (options, cache, control) = Default::default();
        _ = fracc::render::Renderer::new(&scene, &options, &cache, &control)
            .and_then(|renderer| renderer.picture());
    }
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_l_file_is_drawn_or_refused(body in soup(&[
        "F", "F", "D", "G", "X", "+", "|", "!", "[F]", "@", "@I", "Q", "9999999999", ".", "\\", "C", "<", "\nX=", "\nF=", "é", ";", "]", "{", " ",
    ])) {
        survives("a.l", &format!("s {{\nAngle 7\nAxiom {body}\n}}"));
    }

    #[test]
    fn any_ifs_file_is_drawn_or_refused(
        maps in prop::collection::vec(prop::array::uniform7(prop::sample::select(&["0", "0", ".5", "-.5", ".3", "1", "1e-300", "1e300"][..])), 1..4),
        tail in prop_oneof![4 => Just(String::new()), 1 => soup(&["1", " ", "\n", "}", "{", "(3D)", "−", "é", "nan", ";"])],
    ) {
        survives("a.ifs", &format!("s {{\n{} {tail}\n}}", maps.as_flattened().join(" ")));
    }
}
