//! A compiler and renderer for `.frac` scenes.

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
#[doc(hidden)]
pub mod output;
pub mod render;
pub mod source;
#[doc(hidden)]
pub mod syntax;
