//! Any bytes as each kind of file that a scene or the command loads.
#![no_main]

use fracc::cli::report;
use fracc::compile::{Settings, compile};
use fracc::import::bundle::Bundle;
use fracc::source::Memory;

fn load(main: &str, files: &Memory, entry: Option<&str>) {
    let compilation =
        compile(main.as_ref(), files, &Settings { entry: entry.map(str::to_owned), ..Settings::default() });
    assert_eq!(compilation.scene.is_none(), compilation.diagnostics.iter().any(|found| found.is_error()));
    report::plain(&compilation.diagnostics, &compilation.sources);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for ending in ["map", "ugr", "ggr"] {
        let scene = format!("palette p = load(\"f.{ending}\")\nimage {{ background: p(0.3) }}");
        load("s.frac", &Memory::default().with("s.frac", scene).with(format!("f.{ending}"), bytes), None);
    }
    for name in ["f.l", "f.ifs"] {
        load(name, &Memory::default().with(name, bytes), Some("a"));
    }
    _ = fracc::import::picture::read(bytes);
    if let Ok(Some(bundle)) = Bundle::read(&mut std::io::Cursor::new(bytes)) {
        load(&bundle.main().name, &bundle.memory(), None);
    }
});
