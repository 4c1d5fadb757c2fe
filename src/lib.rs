//! A compiler and renderer for `.frac` scenes.
//!
//! ```
//! use fracc::compile::{Settings, compile};
//! use fracc::render::{Cache, Control, Options, Renderer};
//! use fracc::source::Memory;
//!
//! let files = Memory::default().with("set.frac", "image { size: 40x30 }\ndraw mandelbrot of z^2 + c");
//! let scene = compile("set.frac".as_ref(), &files, &Settings::default()).scene.expect("it has no mistake");
//! let renderer = Renderer::new(&scene, &Options::default(), &Cache::default(), &Control::default())?;
//! let (picture, stats) = renderer.picture()?;
//! assert_eq!((picture.pixels.len(), stats.samples), (40 * 30 * 3, 40 * 30));
//! # Ok::<(), fracc::render::Error>(())
//! ```

#[doc(hidden)]
pub mod cli;
pub mod compile;
pub mod diagnostic;
pub mod format;
#[doc(hidden)]
pub mod geometry;
#[doc(hidden)]
pub mod import;
#[doc(hidden)]
pub mod ir;
#[doc(hidden)]
pub mod kernel;
#[doc(hidden)]
pub mod language_server;
pub mod limits;
mod locking;
#[doc(hidden)]
pub mod output;
pub mod render;
pub mod source;
#[doc(hidden)]
pub mod syntax;
