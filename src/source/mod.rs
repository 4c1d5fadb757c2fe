//! Where a scene's text comes from, and places in it.

mod decode;
mod files;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

pub use decode::{Decoded, decode, encode_like};
pub use files::{Disk, Files, Memory, ReadError};

/// A text in [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub(crate) u32);

impl FileId {
    /// The scene's own file.
    pub const MAIN: FileId = FileId(0);
}

/// A range of bytes in a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.start), ..self }
    }
}

/// A decoded text, with `\n` for every line end.
#[derive(Clone, Debug)]
pub struct Source {
    /// The path as the user would write it, or the flag that the text came from.
    pub name: String,
    pub text: Arc<str>,
}

/// A file that was read, byte for byte.
#[derive(Clone, Debug)]
pub struct Input {
    pub path: PathBuf,
    pub bytes: Arc<[u8]>,
}

/// One file naming another.
#[derive(Clone, Debug)]
pub struct Link {
    /// The naming file, as an index into [`Sources::inputs`].
    pub from: usize,
    /// The path as it stands between the quotes.
    pub written: String,
    /// The named file, as an index into [`Sources::inputs`].
    pub to: usize,
}

/// Everything that a compilation read.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    texts: Vec<Source>,
    /// The scene's own file first.
    pub inputs: Vec<Input>,
    pub links: Vec<Link>,
    /// Files that were named but could not be read.
    pub missing: Vec<PathBuf>,
}

impl Sources {
    pub(crate) fn add(&mut self, name: String, text: &str) -> FileId {
        self.texts.push(Source { name, text: text.into() });
        FileId(self.texts.len() as u32 - 1)
    }

    pub fn get(&self, file: FileId) -> &Source {
        &self.texts[file.0 as usize]
    }

    pub fn text(&self, span: Span) -> &str {
        self.get(span.file).text.get(span.range()).unwrap_or_default()
    }

    /// The line and column where a span starts, counted from 1 in characters.
    pub fn position(&self, span: Span) -> (usize, usize) {
        let before = self.text(Span { start: 0, end: span.start, ..span });
        let line = before.rsplit('\n').next().unwrap_or_default();
        (before.matches('\n').count() + 1, line.chars().count() + 1)
    }
}
