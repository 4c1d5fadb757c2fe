//! Diagnostics as text for people, as one line each for editors, and as JSON.

use std::io::{IsTerminal, Write};
use std::ops::Range;

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteSpanContents, SourceSpan};
use serde_json::{Value, json};

use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::{Sources, Span};

/// Characters shown on each side of a mistake in a very long line.
const CONTEXT: usize = 90;

/// Writes to standard error, in colour if that is a terminal and `NO_COLOR` is not set.
pub fn print(diagnostics: &[Diagnostic], sources: &Sources) {
    let set = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    let capable = std::io::stderr().is_terminal() && set("TERM").is_none_or(|name| name != "dumb");
    let colored =
        set("NO_COLOR").is_none() && (capable || set("CLICOLOR_FORCE").is_some_and(|value| value != "0"));
    _ = std::io::stderr().write_all(render(diagnostics, sources, colored).as_bytes());
}

/// What [`print`] writes, without colour.
pub fn plain(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    render(diagnostics, sources, false)
}

/// `file:line:column: severity[code]: message (help)` for each.
pub fn short(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    let line = |diagnostic: &Diagnostic| {
        let Diagnostic { severity, code, message, span, .. } = diagnostic;
        let (file, (line, column)) = (&sources.get(span.file).name, sources.position(*span));
        let help = diagnostic.help.as_ref().map(|help| format!(" ({help})")).unwrap_or_default();
        harmless(&format!("{file}:{line}:{column}: {}[{}]: {message}{help}", severity.name(), code.name()))
            + "\n"
    };
    diagnostics.iter().map(line).collect()
}

pub fn json(diagnostics: &[Diagnostic], sources: &Sources) -> Value {
    let describe = |diagnostic: &Diagnostic| {
        let span = diagnostic.span;
        let ((line, column), (end_line, end_column)) =
            (sources.position(span), sources.position(Span { start: span.end, ..span }));
        json!({
            "severity": diagnostic.severity.name(),
            "code": diagnostic.code.name(),
            "message": diagnostic.message,
            "help": diagnostic.help,
            "file": sources.get(span.file).name,
            "line": line,
            "column": column,
            "end_line": end_line,
            "end_column": end_column,
        })
    };
    diagnostics.iter().map(describe).collect()
}

fn render(diagnostics: &[Diagnostic], sources: &Sources, colored: bool) -> String {
    let paint = |style: &str, text: &str| {
        if colored { format!("\x1b[{style}m{text}\x1b[0m") } else { text.to_owned() }
    };
    let mut out = String::new();
    for diagnostic in diagnostics {
        let title = format!("{}[{}]", diagnostic.severity.name(), diagnostic.code.name());
        let title = paint(if diagnostic.is_error() { "1;31" } else { "1;33" }, &title);
        out += &format!("{title}: {}\n", paint("1", &clipped(&diagnostic.message)));
        out += &Excerpt::of(sources, diagnostic.span, None).drawn(colored);
        for (span, label) in &diagnostic.related {
            out += &Excerpt::of(sources, *span, Some(label)).drawn(colored);
        }
        if let Some(help) = &diagnostic.help {
            out += &format!("  {}: {}\n", paint("1;36", "help"), clipped(help));
        }
        out.push('\n');
    }
    if diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count() >= limits::DIAGNOSTICS {
        out += &format!("stopped at the limit of {} errors\n", limits::DIAGNOSTICS);
    }
    out
}

/// One line that can neither steer a terminal nor reorder what it shows.
fn harmless(text: &str) -> String {
    let shown = |character: char| match character {
        '\t' | '\n' => ' ',
        '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(shown).collect()
}

fn clipped(text: &str) -> String {
    text.char_indices()
        .nth(8 * CONTEXT)
        .map_or_else(|| harmless(text), |(end, _)| harmless(&text[..end]) + "…")
}

/// The line on which a span starts.
#[derive(Debug, thiserror::Error)]
#[error("")]
struct Excerpt {
    file: String,
    /// Counted from 1.
    position: (usize, usize),
    text: String,
    marked: Range<usize>,
    label: Option<String>,
}

impl Excerpt {
    fn of(sources: &Sources, span: Span, label: Option<&str>) -> Self {
        let source = sources.get(span.file);
        let (before, rest) = source.text.split_at(source.text.floor_char_boundary(span.start as usize));
        let (before, rest) =
            (before.rsplit('\n').next().unwrap_or_default(), rest.lines().next().unwrap_or_default());
        let (inside, after) = rest.split_at(rest.floor_char_boundary(span.range().len()));
        let head = |text: &str| {
            text.char_indices()
                .nth(CONTEXT)
                .map_or_else(|| harmless(text), |(end, _)| harmless(&text[..end]) + "…")
        };
        let before = match before.char_indices().nth_back(CONTEXT) {
            Some((start, _)) => format!("…{}", harmless(&before[start..])),
            None => harmless(before),
        };
        let (inside, after) = (head(inside), head(after));
        Self {
            file: harmless(&source.name),
            position: sources.position(span),
            marked: before.len()..before.len() + inside.len(),
            text: before + &inside + &after,
            label: label.map(harmless),
        }
    }

    fn drawn(&self, colored: bool) -> String {
        if self.text.is_empty() {
            return String::new();
        }
        let theme = if colored { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        let handler = GraphicalReportHandler::new_themed(theme).with_links(false).with_context_lines(0);
        let mut out = String::new();
        _ = handler.render_report(&mut out, self);
        // The title and the help are written as rustc writes them, so only the frame is kept.
        out.split_inclusive('\n').skip_while(|line| !line.contains('╭')).collect()
    }
}

impl miette::Diagnostic for Excerpt {
    fn source_code(&self) -> Option<&dyn miette::SourceCode> {
        Some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(
            [LabeledSpan::new_primary_with_span(self.label.clone(), self.marked.clone())].into_iter(),
        ))
    }
}

impl miette::SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn miette::SpanContents<'a> + 'a>, miette::MietteError> {
        let ((line, column), whole) = (self.position, (0..self.text.len()).into());
        Ok(Box::new(MietteSpanContents::new_named(
            self.file.clone(),
            self.text.as_bytes(),
            whole,
            line - 1,
            column - 1,
            1,
        )))
    }
}
