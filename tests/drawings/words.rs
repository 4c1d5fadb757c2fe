//! Rewriting, and where the turtle goes.

use fracc::geometry::length;
use fracc::geometry::lsystem::{Canvas, Segment};
use fracc::ir::Complex;

use crate::support::{assert_near, bounds, path, scene, segments};

fn word(body: &str, generations: u32) -> String {
    path(&scene(&format!("lsystem s {{\n{body}\n}}\ndraw s {{ generations: {generations} }}"))).word.text()
}

#[test]
fn all_symbols_are_rewritten_at_once() {
    assert_eq!(word("axiom: b, b -> a, a -> ab", 5), "abaababa");
    assert_eq!(word("axiom: Fₗ F_r x, F_l -> F_r +, Fᵣ -> Fₗ, x ->", 1), "F_r+F_l");
}

#[test]
fn branches_have_equal_steps() {
    for (generations, count) in [(1, 3), (2, 18), (3, 84)] {
        let rules = "axiom: X, angle: 25, X -> F-[[X]+X]+F[+FX]-X, F -> FF";
        let segments =
            segments(&scene(&format!("lsystem s {{ {rules} }}\ndraw s {{ generations: {generations} }}")));
        assert_near(
            &segments.iter().map(|step| length(step.to - step.from)).collect::<Vec<_>>(),
            &vec![1.0; count],
            1e-14,
        );
    }
}

#[test]
fn a_signal_travels_one_cell_a_generation() {
    assert_eq!(word("axiom: baaaa, b < a -> b, b -> a", 3), "aaaba");
    assert_eq!(word("axiom: aaab, * < a > b -> b, b -> a", 2), "abaa");
}

#[test]
fn a_signal_enters_branches_upwards_and_passes_them_downwards() {
    assert_eq!(word("axiom: b[+a]a[-a]a, ignore: +-, b < a -> b", 1), "b[+b]b[-a]a");
    assert_eq!(word("axiom: a[+a]a[-a]b, ignore: +-, a > b -> b", 1), "a[+a]b[-a]b");
    assert_eq!(word("axiom: a[+a]b, a > b -> b", 1), "b[+a]b");
    assert_eq!(word("axiom: b+a, b < a -> b", 1), "b+a");
}

#[test]
fn a_right_context_may_look_into_a_branch() {
    // The example in section 1.8 of The Algorithmic Beauty of Plants.
    assert_eq!(word("axiom: ABC[DE][SG[HI[JK]L]MNO], BC < S > G[H]M -> x", 1), "ABC[DE][xG[HI[JK]L]MNO]");
    assert_eq!(word("axiom: SG[I]M, S > G[H]M -> x", 1), "SG[I]M");
}

#[test]
fn a_rule_with_a_context_goes_first() {
    assert_eq!(word("axiom: aba, a -> x, b < a -> y", 1), "xby");
}

#[test]
fn parameters_and_conditions() {
    // The example in section 1.10.1 of the same book.
    let system = "axiom: B(2)A(4, 4)
        A(x, y) : y <= 3 -> A(2x, x + y)
        A(x, y) : y > 3 -> B(x)A(x/y, 0)
        B(x) : x < 1 -> C
        B(x) : x >= 1 -> B(x - 1)";
    assert_eq!(word(system, 1), "B(1)B(4)A(1,0)");
    assert_eq!(word(system, 4), "CB(1)A(8,7)");
    assert_eq!(
        word("axiom: A(1,2)B(3)C(4), A(p, q) < B(r) > C(s) : r > p -> B(1000p + 100q + 10r + s)", 1),
        "A(1,2)B(1234)C(4)"
    );
}

#[test]
fn a_condition_ends_the_growth_of_many_generations() {
    let scene = scene(
        "lsystem s { axiom: A(8), A(s) : s >= 1 -> F(s)[+A(s/2)][-A(s/2)] }\ndraw s { generations: 1000 }",
    );
    assert_eq!(path(&scene).word.size().segments, 15.0);
}

#[test]
fn weights_are_normalised_and_the_seed_picks() {
    let text = |seed: u32| {
        let system = "lsystem s { axiom: A, A -> AAAAx, x -> F : 1, x -> G : 3 }";
        path(&scene(&format!("{system}\ndraw s {{ generations: 8, seed: {seed} }}"))).word.text()
    };
    let [few, many] = ['F', 'G'].map(|symbol| text(1).matches(symbol).count() as f64);
    assert_near(&[few / (few + many)], &[0.25], 0.02);
    assert_eq!(text(1), text(1));
    assert_ne!(text(1), text(2));
}

#[test]
fn jitter_spans_its_range() {
    let steps = segments(&scene("lsystem s { axiom: F, F -> FF }\ndraw s { generations: 10, jitter: 0.2 }"));
    let lengths = || steps.iter().map(|step| length(step.to - step.from));
    assert_near(&[lengths().fold(9.0, f64::min), lengths().fold(0.0, f64::max)], &[0.8, 1.2], 0.005);
}

#[test]
fn the_turtle_obeys_each_symbol() {
    let of = |body: &str| bounds(&scene(&format!("lsystem s {{ {body} }}\ndraw s")));
    assert_eq!(of("axiom: fG+F_x|F(3)"), [1.0, -2.0, 2.0, 1.0]);
    assert_eq!(of("axiom: FA-B, draws: AB, heading: 90"), [0.0, 0.0, 1.0, 1.0]);
    assert_near(&of("axiom: +(30)F(2)[-(120)F(5)]"), &[0.0, -4.0, 3.0_f64.sqrt(), 1.0], 1e-15);
    assert_eq!(of("axiom: {f.f.+f.f}"), [1.0, 0.0, 2.0, 1.0]);
}

#[test]
fn a_closed_curve_of_millions_of_steps_closes() {
    // The weights make the turtle take every step, rather than add up whole parts.
    for weight in ["", ": 1\nF -> F+F--F+F : 1"] {
        let system = format!("lsystem s {{ axiom: F--F--F, angle: 60, heading: 7, F -> F+F--F+F {weight} }}");
        struct End(Complex, u64);
        impl Canvas for End {
            fn line(&mut self, segment: &Segment) {
                *self = End(segment.to, self.1 + 1);
            }
        }
        let mut end = End(Default::default(), 0);
        path(&scene(&format!("{system}\ndraw s {{ generations: 10 }}"))).draw(&mut end);
        assert_eq!(end.1, 3 << 20);
        assert!(length(end.0) < 1e-9, "{:?}", end.0);
    }
}

#[test]
fn the_size_of_a_huge_word_is_known_without_reading_it() {
    let scene = scene("lsystem s { axiom: F, angle: 60, F -> F+F--F+F }\ndraw s { generations: 14 }");
    let (size, side) = (path(&scene).word.size(), 4_782_969.0);
    assert_eq!((size.segments, size.symbols), (268_435_456.0, 626_349_396.0));
    assert_near(&bounds(&scene), &[0.0, 0.0, side, side / 12.0_f64.sqrt()], 1e-6);
}
