//! Reading the files that a scene names.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::compiler::{Checked, Compiler, all};
use super::value::{Spanned, Value};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::source::{FileId, Input, Link, ReadError, Span, decode};

/// What `load("file", "entry")` read.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub path: PathBuf,
    pub bytes: Arc<[u8]>,
    pub entry: Option<String>,
    /// Its decoded text among the sources.
    pub file: FileId,
}

impl Compiler<'_> {
    /// Reads the scene's own file, which becomes [`FileId::MAIN`] even if it cannot be read.
    pub(super) fn read_main(&mut self, path: &Path) -> Checked<usize> {
        match self.files.read(path, limits::TEXT_BYTES) {
            Ok(bytes) => {
                self.sources.inputs.push(Input { path: path.to_owned(), bytes });
                Ok(0)
            }
            Err(cause) => {
                self.sources.add(path.display().to_string(), "");
                Err(self.unreadable(path, &cause, Span::default()))
            }
        }
    }

    /// Reads the file that the text at `span` names, and gives its index among the inputs.
    pub(super) fn read(&mut self, written: &str, span: Span, limit: u64) -> Checked<usize> {
        let from = self.homes.get(&span.file).copied().unwrap_or(0);
        let path = self
            .files
            .resolve(self.sources.inputs.get(from).map_or(Path::new(""), |input| &input.path), written);
        self.spend(self.sources.inputs.len(), span)?;
        let identity = self.files.identity(&path);
        let to = match self.identities.get(&identity) {
            Some(&known) if self.sources.inputs[known].bytes.len() as u64 > limit => {
                return Err(self.unreadable(&path, &ReadError::TooLarge(limit), span));
            }
            Some(&known) => known,
            None if self.sources.inputs.len() >= limits::FILES => {
                return self.give_up(span, format!("the scene is past the limit of {} files", limits::FILES));
            }
            None => {
                let bytes =
                    self.files.read(&path, limit).map_err(|cause| self.unreadable(&path, &cause, span))?;
                self.identities.insert(identity, self.sources.inputs.len());
                self.sources.inputs.push(Input { path, bytes });
                self.sources.inputs.len() - 1
            }
        };
        if self.sources.inputs.iter().map(|input| input.bytes.len() as u64).sum::<u64>() > limits::TOTAL_BYTES
        {
            return self.give_up(
                span,
                format!("the scene's files are past the limit of {} MiB in all", limits::TOTAL_BYTES >> 20),
            );
        }
        if !self.sources.links.iter().any(|link| link.from == from && link.written == written) {
            self.sources.links.push(Link { from, written: written.to_owned(), to });
        }
        Ok(to)
    }

    fn unreadable(&mut self, path: &Path, cause: &ReadError, span: Span) -> super::compiler::Failed {
        self.sources.missing.push(path.to_owned());
        let code = if matches!(cause, ReadError::TooLarge(_)) { Code::Limit } else { Code::File };
        let mut error = Diagnostic::error(code, span, format!("cannot read `{}`: {cause}", path.display()));
        if matches!(cause, ReadError::Missing) && span != Span::default() {
            error = error.help("a path is relative to the file that names it, and includes the ending");
        }
        self.report(error)
    }

    /// Adds an input's text to the sources, once, and tells whether some bytes were unreadable.
    pub(super) fn text_of(&mut self, input: usize) -> (FileId, bool) {
        if let Some(&known) = self.texts.get(&input) {
            return known;
        }
        let Input { path, bytes } = &self.sources.inputs[input];
        let (name, decoded) = (path.display().to_string(), decode(bytes));
        let file = self.sources.add(name, &decoded.text);
        self.homes.insert(file, input);
        self.texts.insert(input, (file, decoded.lossy));
        (file, decoded.lossy)
    }

    pub(super) fn loaded(&mut self, input: usize, entry: Option<String>) -> Loaded {
        let (file, _) = self.text_of(input);
        let Input { path, bytes } = self.sources.inputs[input].clone();
        Loaded { path, bytes, entry, file }
    }

    pub(super) fn load(&mut self, arguments: &[Spanned]) -> Checked<Value> {
        let texts = all(arguments.iter().map(|argument| self.as_text(argument)))?;
        let input = self.read(&texts[0], arguments[0].span, limits::TEXT_BYTES)?;
        self.spend(self.sources.inputs[input].bytes.len() / 128, arguments[0].span)?;
        Ok(Value::File(Rc::new(self.loaded(input, texts.get(1).map(ToString::to_string)))))
    }
}
