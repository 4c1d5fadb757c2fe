//! Seeded property tests.

use fracc::cli::report;
use fracc::format::format;
use fracc::kernel::Backend;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::generate;
use crate::support::*;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2007), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_text_compiles_or_gets_a_diagnostic(text in generate::text()) {
        let compilation = compile_text(&text);
        prop_assert_eq!(compilation.scene.is_none(), compilation.diagnostics.iter().any(|diagnostic| diagnostic.is_error()));
        for diagnostic in &compilation.diagnostics {
            let source = &compilation.sources.get(diagnostic.span.file).text;
            prop_assert!(source.get(diagnostic.span.range()).is_some());
            prop_assert!(diagnostic.fixes.iter().all(|fix| source.get(fix.span.range()).is_some()));
        }
        let shown = report::plain(&compilation.diagnostics, &compilation.sources);
        prop_assert!(!shown.contains("bad_") && !shown.contains("lone_") && !shown.contains("EOI"), "{}", shown);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn formatting_is_idempotent_and_keeps_the_meaning_and_the_comments(text in generate::scene()) {
        let text = text.replace("\r\n", "\n");
        let formatted = format(&text).unwrap();
        prop_assert_ne!(&formatted, &text);
        prop_assert_eq!(&format(&formatted).unwrap(), &formatted);
        prop_assert_eq!(meaning(&scene(&formatted)), meaning(&scene(&text)));
        for comment in ["// note", "/* ⋯ */", "/* two\n lines */"] {
            prop_assert_eq!(formatted.matches(comment).count(), text.matches(comment).count());
        }
    }
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn any_scene_renders_the_same_on_every_back_end(text in generate::scene()) {
        let scene = scene(&text);
        let plain = pixels(&scene, Backend::Scalar);
        for backend in Backend::available() {
            prop_assert!(pixels(&scene, backend) == plain, "{}", backend.name());
        }
    }
}
