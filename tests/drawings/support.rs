use std::path::Path;

use fracc::compile::{Compilation, Settings, compile};
use fracc::geometry::lsystem::{self, Canvas, Segment};
use fracc::ir::{Content, Scene};
use fracc::render::{Cache, Control, Options, Renderer, drawing};
use fracc::source::Memory;

pub const FERN: &str = "ifs fern {
  | a | b | c | d | e | f | p |
  | 0 | 0 | 0 | 0.16 | 0 | 0 | 0.01 |
  | 0.85 | 0.04 | -0.04 | 0.85 | 0 | 1.6 | 0.85 |
  | 0.2 | -0.26 | 0.23 | 0.22 | 0 | 1.6 | 0.07 |
  | -0.15 | 0.28 | 0.26 | 0.24 | 0 | 0.44 | 0.07 |
}
";

pub const TRIANGLE: &str = "ifs triangle {\n|x|y|ratio|\n|0|0|1/2|\n|1|0|1/2|\n|0|1|1/2|\n}\n";

/// The first file is the one that is compiled.
pub fn compile_files(files: &[(&str, &str)], settings: &Settings) -> Compilation {
    let memory = files.iter().fold(Memory::default(), |memory, (name, text)| memory.with(name, text));
    compile(Path::new(files[0].0), &memory, settings)
}

pub fn compile_text(text: &str) -> Compilation {
    compile_files(&[("scene.frac", text)], &Settings::default())
}

#[track_caller]
pub fn sound(compilation: Compilation) -> Scene {
    compilation.scene.unwrap_or_else(|| panic!("{:#?}", compilation.diagnostics))
}

#[track_caller]
pub fn scene(text: &str) -> Scene {
    sound(compile_text(text))
}

/// Of the first layer.
pub fn path(scene: &Scene) -> lsystem::Path {
    let Content::Curve(curve) = &scene.layers[0].content else { panic!("not a curve") };
    drawing::path(scene, &scene.layers[0], curve).unwrap()
}

pub fn segments(scene: &Scene) -> Vec<Segment> {
    struct List(Vec<Segment>);
    impl Canvas for List {
        fn line(&mut self, segment: &Segment) {
            self.0.push(*segment);
        }
    }
    let mut list = List(Vec::new());
    path(scene).draw(&mut list);
    list.0
}

pub fn bounds(scene: &Scene) -> [f64; 4] {
    let bounds = drawing::bounds(scene, &scene.layers[0]).unwrap();
    [bounds.xmin, bounds.ymin, bounds.xmax, bounds.ymax]
}

#[track_caller]
pub fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near =
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "found {found:?}, expected {expected:?}");
}

/// An opaque picture.
#[derive(Debug, PartialEq)]
pub struct Pixels {
    pub width: usize,
    pub rgb: Vec<[u8; 3]>,
}

impl Pixels {
    pub fn of(scene: &Scene, options: &Options) -> Self {
        let (cache, control) = (Cache::default(), Control::default());
        let (picture, _) = Renderer::new(scene, options, &cache, &control).unwrap().picture().unwrap();
        assert!(!picture.layout.alpha);
        Self { width: picture.layout.width as usize, rgb: picture.pixels.as_chunks().0.to_vec() }
    }

    pub fn at(&self, x: usize, y: usize) -> [u8; 3] {
        self.rgb[y * self.width + x]
    }

    /// The share of the pixels that are not white.
    pub fn inked(&self) -> f64 {
        self.rgb.iter().filter(|pixel| **pixel != [255; 3]).count() as f64 / self.rgb.len() as f64
    }
}

#[track_caller]
pub fn render(text: &str) -> Pixels {
    Pixels::of(&scene(text), &Options::default())
}
