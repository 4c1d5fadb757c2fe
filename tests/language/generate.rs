//! Random scenes and random text.

use proptest::prelude::*;
use proptest::sample::select;

fn formula(leaves: &'static [&str]) -> impl Strategy<Value = String> {
    const FUNCTIONS: &[&str] = &[
        "sin", "cos", "tan", "exp", "log", "sqrt", "conj", "abs", "re", "im", "arg", "tanh", "asin", "atan",
        "-",
    ];
    select(leaves).prop_map(str::to_owned).prop_recursive(4, 16, 2, |inner| {
        prop_oneof![
            3 => (inner.clone(), select(&[" + ", "-", " * ", " /\n", "·"][..]), inner.clone()).prop_map(|(a, sign, b)| format!("({a}{sign}{b})")),
            2 => (select(FUNCTIONS), inner.clone()).prop_map(|(name, a)| format!("({name}({a}))")),
            2 => (inner.clone(), select(&["²", "^3", "^-2", "^2.5", "^(1 + i)"][..])).prop_map(|(a, power)| format!("({a}{power})")),
            1 => (inner.clone(), inner).prop_map(|(a, b)| format!("(if re({a}) < 0.3 then {b} else max(im({a}), -1))")),
        ]
    })
}

/// A sound scene of 24 × 16 pixels, untidily laid out.
pub fn scene() -> impl Strategy<Value = String> {
    const GAPS: &[&str] = &["", " ", "  ", "\t", " /* ⋯ */ "];
    const BREAKS: &[&str] = &["\n", ",", ",\n\n\n", " // note\n", "\n  /* two\n lines */\n", "\r\n"];
    const SHAPES: &[&str] = &[
        "disk(k, 0.2)",
        "i cross(0, 0.02) + 1",
        "difference(box(0, 1 + i), ring(0, 0.2, 0.6))",
        "where(im(z^2) > 3)",
    ];
    const ESCAPED: &[&str] = &[
        "hsl(deg(arg(normal)), 1, 0.5)",
        "p(log(distance))",
        "p(orbit_mean(sin(3 arg(z))))",
        "oklch(0.7, 0.1, 40 smooth)",
        "p(equalized)",
    ];
    const ANGLES: &[&str] = &["0..2π", "-π..π", "-π/2..3π/2"];
    let formulas =
        (formula(&["z", "z", "c", "k", "0.5", "i", "previous", "pixel"]), formula(&["z", "n", "c", "2"]));
    let choices = (
        select(&["julia", "mandelbrot"][..]),
        select(SHAPES),
        select(ESCAPED),
        select(ANGLES),
        select(&["srgb", "oklab", "none"][..]),
    );
    let layout = prop::collection::vec((select(GAPS), select(BREAKS)), 7);
    (formulas, choices, layout).prop_map(|((map, tone), (set, shape, escaped, angles, blend), layout)| {
        let first = if set == "julia" { "c~:~k" } else { "start~:~[c,~k]" };
        let template = format!(
            "~param ~k~=~0.3 - 0.4i;image~{{~size~:~24x16~}};palette p~=~[red, #0f08, navy]~{{blend:{blend};outside: mirror}};\
             draw {set} ~of z^2 + {map}~{{;{first};iterations:~30;tolerance: 1e-3;principal_angle:{angles};\
             escaped~:~{escaped};in {shape}:~p(n / 9);bounded:~p(re({tone}))~}}~"
        );
        let mut layout = layout.iter().cycle();
        let fill = |character| match (character, layout.next().unwrap()) {
            ('~', (gap, _)) => gap.to_string(),
            (';', (_, line_end)) => line_end.to_string(),
            _ => character.to_string(),
        };
        template.chars().map(fill).collect()
    })
}

/// Words of the language and stray characters in any order, alone or spliced into a sound scene.
pub fn text() -> impl Strategy<Value = String> {
    const WORDS: &str = "param let use map palette trap ifs lsystem image view animation draw mandelbrot julia of in if then else and not \
        z c i e n k p time critical newton sin mix union viridis red size start axiom angle x F -> → = : , .. . ( ) [ ] { } | ^ ** + - − / < \
        0 1 2.5 1e400 800x600 #f00 # \" ' \\ // /* */ ° ² ⁿ ⁻ ½ ₀ α 中 \u{200B} \u{301} _ % ;";
    let word = prop_oneof![
        10 => select(WORDS.split(' ').collect::<Vec<_>>()).prop_map(str::to_owned),
        6 => select(&[" ", " ", "\n"][..]).prop_map(str::to_owned),
        1 => any::<char>().prop_map(String::from),
    ];
    let soup = |most| prop::collection::vec(word.clone(), 0..most).prop_map(|words| words.concat());
    let spliced =
        (scene(), any::<prop::sample::Index>(), 0..6usize, soup(4)).prop_map(|(mut text, at, cut, soup)| {
            let start = text.floor_char_boundary(at.index(text.len()));
            text.replace_range(start..text.floor_char_boundary(start + cut), &soup);
            text
        });
    prop_oneof![soup(30), spliced]
}
