//! Bytes to the protocol's lines and UTF-16 columns, and paths to its URIs.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{Position, Range};

use crate::source::Span;

pub(super) struct Lines {
    pub text: Arc<str>,
    /// Offsets whose positions are known: the start of each line, and marks along a long one.
    marks: Vec<(usize, Position)>,
}

impl Lines {
    pub fn new(text: Arc<str>) -> Self {
        let mut position = Position::default();
        let mut marks = vec![(0, position)];
        for (count, (at, character)) in text.char_indices().enumerate() {
            position = after(position, character);
            if character == '\n' || count % 256 == 255 {
                marks.push((at + character.len_utf8(), position));
            }
        }
        Self { text, marks }
    }

    pub fn position(&self, offset: usize) -> Position {
        let (start, position) = self.marks[self.marks.partition_point(|mark| mark.0 <= offset) - 1];
        self.text[start..self.text.floor_char_boundary(offset)].chars().fold(position, after)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start as usize), self.position(span.end as usize))
    }

    /// A position past the end of its line stands for that end.
    pub fn offset(&self, wanted: Position) -> usize {
        let (start, mut position) = self.marks[self.marks.partition_point(|mark| mark.1 <= wanted) - 1];
        let reached = self.text[start..].char_indices().find(|&(_, character)| {
            position = after(position, character);
            position > wanted
        });
        reached.map_or(self.text.len(), |(at, _)| start + at)
    }
}

fn after(position: Position, character: char) -> Position {
    match character {
        '\n' => Position::new(position.line + 1, 0),
        _ => Position::new(position.line, position.character + character.len_utf16() as u32),
    }
}

/// The path of a `file:` URI.
pub(super) fn path_of(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file:")?;
    let mut pieces = rest
        .strip_prefix("//localhost")
        .or(rest.strip_prefix("//").filter(|path| path.starts_with('/')))
        .unwrap_or(rest)
        .split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece[2..].bytes())),
            None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    let path = String::from_utf8_lossy(&bytes);
    let has_drive = cfg!(windows) && path.get(2..3) == Some(":");
    Some(PathBuf::from(if has_drive { &path[1..] } else { &path }))
}

pub(super) fn uri_of(path: &Path) -> String {
    let text = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let escaped = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!(
        "file:///{}",
        text.trim_start_matches("//?").trim_start_matches('/').bytes().map(escaped).collect::<String>()
    )
}
