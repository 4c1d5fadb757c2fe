use std::path::Path;

use fracc::compile::{Compilation, Settings, compile};
use fracc::ir::{Complex, Scene};
use fracc::render::{self, Cache, Control, Frame, Options, Orbit, Picture, Renderer, Stats};
use fracc::source::{Disk, Memory};

/// `show(x, low, high)` spells a number in a colour's 24 bits.
const SHOW: &str = "let spell(v) = rgb(floor(v / 65536), mod(floor(v / 256), 256), mod(v, 256))
let show(x, low, high) = spell(floor(clamp(2^24 * (x - low) / (high - low), 0, 2^24 - 1)))";

#[track_caller]
fn sound(compilation: &Compilation) -> Scene {
    compilation.scene.clone().unwrap_or_else(|| panic!("{:?}", compilation.diagnostics))
}

pub fn compile_with(text: &str, files: Memory, settings: &Settings) -> Compilation {
    let files = files.with("show.frac", SHOW).with("scene.frac", format!("use \"show.frac\"\n{text}"));
    compile(Path::new("scene.frac"), &files, settings)
}

#[track_caller]
pub fn scene_with(text: &str, files: Memory) -> Scene {
    sound(&compile_with(text, files, &Settings::default()))
}

#[track_caller]
pub fn scene(text: &str) -> Scene {
    scene_with(text, Memory::default())
}

/// One of the project's scenes, at another size.
#[track_caller]
pub fn published(name: &str, size: (u32, u32)) -> Scene {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("scenes").join(name).with_extension("frac");
    sound(&compile(
        &path,
        &Disk::default(),
        &Settings { size: Some(size), samples: Some(1), ..Settings::default() },
    ))
}

#[track_caller]
pub fn draw(scene: &Scene, options: &Options) -> (Picture, Stats) {
    Renderer::new(scene, options, &Cache::default(), &Control::default()).unwrap().picture().unwrap()
}

/// Of an opaque picture of 8 bits.
#[track_caller]
pub fn colors(scene: &Scene) -> Vec<[u8; 3]> {
    draw(scene, &Options::default()).0.pixels.as_chunks().0.to_vec()
}

/// What `show` was given.
pub fn shown([red, green, blue]: [u8; 3], low: f64, high: f64) -> f64 {
    low + f64::from(u32::from_be_bytes([0, red, green, blue])) / f64::from(1 << 24) * (high - low)
}

/// Each pixel's point and colour.
#[track_caller]
pub fn points(scene: &Scene) -> Vec<(Complex, [u8; 3])> {
    let frame = Frame::of(scene, None);
    let point = |index: u32| {
        frame.to_plane(f64::from(index % frame.width) + 0.5, f64::from(index / frame.width) + 0.5)
    };
    (0..).map(point).zip(colors(scene)).collect()
}

#[track_caller]
pub fn orbits(text: &str, at: &str) -> Vec<Orbit> {
    let compilation =
        compile_with(text, Memory::default(), &Settings { point: Some(at.into()), ..Settings::default() });
    render::trace(&sound(&compilation), compilation.point.unwrap()).unwrap()
}

pub fn size(z: Complex) -> f64 {
    libm::hypot(z.re, z.im)
}

/// The share of places at which two lists differ.
pub fn differing<T: PartialEq>(a: &[T], b: &[T]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).filter(|(a, b)| a != b).count() as f64 / a.len() as f64
}
