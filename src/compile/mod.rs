//! A tree to a checked scene.

mod analysis;
mod approximate;
mod block;
#[doc(hidden)]
pub mod builtins;
mod call;
mod color;
mod compiler;
mod context;
mod critical;
mod declare;
mod definition;
mod drawing;
mod expect;
mod factors;
mod formula;
mod functions;
mod gradients;
#[doc(hidden)]
pub mod keys;
mod load;
mod map;
mod operators;
mod orbits;
mod outcomes;
mod palette;
mod powers;
mod roots;
mod scene;
mod trap;
mod unknown;
mod value;
mod view;

use std::path::Path;

use crate::diagnostic::Diagnostic;
use crate::ir::{Complex, Expr, Scene};
use crate::source::{Files, Sources, Span};
pub(crate) use analysis::{Analysis, Symbol};
use compiler::Compiler;
pub(crate) use compiler::Target;
#[doc(hidden)]
pub use context::Place;

/// What the caller changes about a scene.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The name and the formula of each `--set`.
    pub overrides: Vec<(String, String)>,
    pub size: Option<(u32, u32)>,
    pub samples: Option<u32>,
    /// Counted from 0.
    pub frame: u32,
    /// The entry to draw, when the main file is a Fractint `.l` or `.ifs` file.
    pub entry: Option<String>,
    /// The text of a `view { … }` that replaces the scene's.
    pub view: Option<String>,
    /// A constant formula to work out with the scene's names, for [`Compilation::point`].
    pub point: Option<String>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compilation {
    /// `None` if there is any error.
    pub scene: Option<Scene>,
    /// In the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
    pub parameters: Vec<Parameter>,
    /// The value of [`Settings::point`], in the scene's graph.
    pub point: Option<Expr>,
}

/// A `param` of the scene or of a file that it uses.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// As it is spelt in its declaration.
    pub name: String,
    /// Its formula, after any override.
    pub text: String,
    /// If it is a finite number.
    pub value: Option<Complex>,
    /// If it is a colour: red, green and blue from 0 to 255, and alpha from 0 to 1.
    pub color: Option<[f64; 4]>,
    /// Its name in the declaration.
    pub span: Span,
}

/// Compiles the scene at `path`, reporting every independent mistake.
pub fn compile(path: &Path, files: &dyn Files, settings: &Settings) -> Compilation {
    let mut compiler = Compiler::new(files, settings);
    let picture = compiler.picture(path);
    let point = settings.point.as_ref().and_then(|text| compiler.point(text).ok());
    let parameters = compiler.parameters();
    let diagnostics = compiler.take_diagnostics();
    let sound = !diagnostics.iter().any(Diagnostic::is_error);
    let scene = picture.ok().filter(|_| sound).map(|picture| picture.with(compiler.graph));
    Compilation { scene, diagnostics, sources: compiler.sources, parameters, point }
}
