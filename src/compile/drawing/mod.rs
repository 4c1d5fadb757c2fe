//! `ifs` and `lsystem` declarations, and the layers that draw them.

use super::block::Entries;
use super::compiler::{Checked, Compiler};
use super::keys::BlockKind;
use super::load::Loaded;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Content, Part};
use crate::source::Span;
use crate::syntax::tree::Declaration;

/// The value of an `ifs` or an `lsystem`.
#[derive(Debug)]
pub struct Drawing {}

impl Drawing {
    /// "an IFS" or "an L-system".
    pub fn noun(&self) -> &'static str {
        "an IFS"
    }

    /// The keys that its `draw` takes.
    pub fn layer_kind(&self) -> BlockKind {
        BlockKind::Attractor
    }
}

fn unsupported<T>(compiler: &mut Compiler, span: Span) -> Checked<T> {
    compiler.fail(Diagnostic::error(Code::Missing, span, "drawings are not compiled yet"))
}

pub fn declare(compiler: &mut Compiler, declaration: &Declaration) -> Checked<Drawing> {
    unsupported(compiler, declaration.span)
}

/// `opacity`, `blend` and `seed` are read by the caller.
pub fn layer(
    compiler: &mut Compiler,
    _drawing: &Drawing,
    _entries: &Entries,
    span: Span,
) -> Checked<Content> {
    unsupported(compiler, span)
}

/// The drawing as part of a trap, before the trap's own block is applied.
pub fn trap_part(compiler: &mut Compiler, _drawing: &Drawing, span: Span) -> Checked<Part> {
    unsupported(compiler, span)
}

/// Checks any part of a trap that a layer uses, with its final `points` and `generations`.
pub fn check_part(_compiler: &mut Compiler, _part: &Part, _span: Span) -> Checked<()> {
    Ok(())
}

/// A Fractint `.l` or `.ifs` file given in place of a scene.
pub fn main_file(compiler: &mut Compiler, _loaded: &Loaded) -> Checked<Content> {
    unsupported(compiler, Span::default())
}
