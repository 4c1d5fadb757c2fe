//! The state of one compilation, and how it reports mistakes.

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Settings;
use super::builtins::{Builtin, Variable};
use super::definition::Definition;
use super::keys::Key;
use super::orbits::LayerState;
use super::palette::Palette;
use super::scene::Clock;
use crate::diagnostic::{Code, Diagnostic, grouped};
use crate::ir::{Expr, Graph, Texture};
use crate::limits;
use crate::source::{FileId, Files, Sources, Span};
use crate::syntax::names::canonical;
use crate::syntax::tree::Declaration;

/// A mistake that has been reported. Whatever depends on it fails in silence, so there is no follow-on noise.
#[derive(Clone, Copy, Debug)]
pub struct Failed;

pub type Checked<T> = Result<T, Failed>;

/// Like collecting into a `Result`, but goes on after a failure so that every mistake is reported.
pub fn all<T>(results: impl IntoIterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    let results: Vec<_> = results.into_iter().collect();
    results.into_iter().collect()
}

/// What a name in the text stands for.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    /// The declaration whose name is at this span.
    Declared(Span),
    /// The parameter, of a function or a rule, whose name is at this span.
    Local(Span),
    Builtin(&'static Builtin),
    Variable(&'static Variable),
    Key(&'static Key),
    Color([u8; 4]),
    /// The file that a `use` names.
    File(FileId),
}

pub struct Compiler<'a> {
    pub graph: Graph,
    pub files: &'a dyn Files,
    pub settings: &'a Settings,
    pub sources: Sources,
    /// An editor is waiting, so checks that take as long as drawing does are left out.
    pub hurried: bool,
    pub(super) definitions: IndexMap<String, Definition>,
    /// All of them, from every file.
    pub(super) declarations: Vec<Rc<Declaration>>,
    /// The declarations being worked out, outermost first.
    pub(super) working: Vec<usize>,
    /// Each text's index in [`Sources::inputs`].
    pub(super) homes: FxHashMap<FileId, usize>,
    pub(super) identities: FxHashMap<PathBuf, usize>,
    /// Each decoded input's text, and whether some of its bytes were unreadable.
    pub(super) texts: FxHashMap<usize, (FileId, bool)>,
    pub(super) textures: FxHashMap<usize, Checked<Arc<Texture>>>,
    /// A file could not be read, so any name might have been declared.
    pub(super) incomplete: bool,
    pub(super) unknown_names: FxHashSet<String>,
    pub(super) references: FxHashMap<Span, Target>,
    /// The calls that gave the operations with no derivative.
    pub(super) origins: FxHashMap<Expr, Span>,
    pub(super) builtin_palettes: FxHashMap<&'static str, Rc<Palette>>,
    pub(super) clock: Clock,
    /// The view's width or else its height, if it gives one.
    pub(super) extent: Option<Expr>,
    pub(super) layer: LayerState,
    diagnostics: Vec<Diagnostic>,
    inexact: FxHashSet<Expr>,
    work: usize,
    /// A limit on the whole scene was passed, and nothing more is worked out.
    exhausted: bool,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(files: &'a dyn Files, settings: &'a Settings) -> Self {
        Self {
            graph: Graph::default(),
            files,
            settings,
            sources: Sources::default(),
            hurried: false,
            definitions: IndexMap::new(),
            declarations: Vec::new(),
            working: Vec::new(),
            homes: FxHashMap::default(),
            identities: FxHashMap::default(),
            texts: FxHashMap::default(),
            textures: FxHashMap::default(),
            incomplete: false,
            unknown_names: FxHashSet::default(),
            references: FxHashMap::default(),
            origins: FxHashMap::default(),
            builtin_palettes: FxHashMap::default(),
            clock: Clock::default(),
            extent: None,
            layer: LayerState::default(),
            diagnostics: Vec::new(),
            inexact: FxHashSet::default(),
            work: 0,
            exhausted: false,
        }
    }

    /// The text at `span`, on one line and short enough to quote in a message.
    pub fn quote(&self, span: Span) -> String {
        let text = self.sources.text(span);
        let end = text.char_indices().nth(60).map_or(text.len(), |(at, _)| at);
        let words: Vec<_> = text[..end].split_whitespace().collect();
        words.join(" ") + if end < text.len() { "…" } else { "" }
    }

    /// Records an error or a warning. A function's body is worked out at each call, so repeats are dropped.
    pub fn report(&mut self, diagnostic: Diagnostic) -> Failed {
        let diagnostic = self.blame_override(diagnostic);
        let same = |other: &Diagnostic| (other.span, other.code) == (diagnostic.span, diagnostic.code);
        let of_its_kind =
            self.diagnostics.iter().filter(|other| other.severity == diagnostic.severity).count();
        if of_its_kind >= limits::DIAGNOSTICS {
            self.exhausted |= diagnostic.is_error();
        } else if !self.diagnostics.iter().any(|other| same(other) && other.severity == diagnostic.severity) {
            self.diagnostics.push(diagnostic);
        }
        Failed
    }

    pub fn fail<T>(&mut self, diagnostic: Diagnostic) -> Checked<T> {
        Err(self.report(diagnostic))
    }

    /// A wrong value of a `param` that was replaced is the fault of the `--set`.
    fn blame_override(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let about_value =
            matches!(diagnostic.code, Code::Value | Code::Type | Code::NotReal | Code::Angle | Code::Limit);
        if about_value
            && !self.settings.overrides.is_empty()
            && let Some(definition) = self.definitions.get(&canonical(&self.quote(diagnostic.span)))
            && let Some(Ok(formula)) = &definition.replacement
        {
            let used = std::mem::replace(&mut diagnostic.span, formula.span);
            diagnostic.related.push((used, "used here".into()));
        }
        diagnostic
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub(super) fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut diagnostics = std::mem::take(&mut self.diagnostics);
        diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        diagnostics
    }

    /// Counts work, and refuses a scene that needs too much of it.
    pub(super) fn spend(&mut self, amount: usize, span: Span) -> Checked<()> {
        self.work += amount;
        if self.exhausted {
            Err(Failed)
        } else if self.work > 4 * limits::OPERATIONS || self.graph.size() > limits::OPERATIONS {
            let limit = grouped(limits::OPERATIONS as u64);
            self.give_up(
                span,
                format!("with its functions expanded, the scene is past the limit of {limit} operations"),
            )
        } else {
            Ok(())
        }
    }

    /// Constants that are not fractions are slow to work out to many digits.
    pub(super) fn count_constant(&mut self, expr: Expr, span: Span) -> Checked<()> {
        if self.graph.is_constant(expr) && self.graph.exact(expr).is_none() {
            self.inexact.insert(expr);
        }
        if self.inexact.len() > limits::INEXACT_CONSTANTS {
            let limit = grouped(limits::INEXACT_CONSTANTS as u64);
            return self.give_up(
                span,
                format!("the scene is past the limit of {limit} constants that are not fractions"),
            );
        }
        Ok(())
    }

    pub(super) fn give_up<T>(&mut self, span: Span, message: String) -> Checked<T> {
        if !std::mem::replace(&mut self.exhausted, true) {
            self.report(Diagnostic::error(Code::Limit, span, message).help("simplify the scene's formulas"));
        }
        Err(Failed)
    }

    /// Refuses formulas that are too long to run at every pixel.
    pub fn check_size(&mut self, roots: &[Expr], span: Span) -> Checked<()> {
        if self.graph.size() <= limits::FORMULA_OPERATIONS {
            return Ok(());
        }
        let size = self.graph.varying(roots).len();
        self.spend(size / 8, span)?;
        if size <= limits::FORMULA_OPERATIONS {
            return Ok(());
        }
        let (size, limit) = (grouped(size as u64), grouped(limits::FORMULA_OPERATIONS as u64));
        let message = format!(
            "with its functions expanded this formula has {size} operations, past the limit of {limit}"
        );
        self.fail(Diagnostic::error(Code::Limit, span, message).help("simplify the formula"))
    }
}
