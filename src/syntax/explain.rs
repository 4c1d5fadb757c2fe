//! Says in plain words what is wrong with a piece of text that the grammar could not read.

use std::ops::Range;

use pest::Parser;

use super::normalize::COMMENT_MARK;
use super::tree::Keyword;
use super::{Grammar, Normalized, Rule, habits};
use crate::diagnostic::{Code, Diagnostic, listed, nearest};
use crate::source::Span;

/// A piece of normalised text that could not be read.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    normalized: &'a Normalized,
    offset: usize,
    pub text: &'a str,
}

impl<'a> Piece<'a> {
    pub fn span(&self, range: Range<usize>) -> Span {
        self.normalized.span(self.offset + range.start..self.offset + range.end)
    }

    pub fn error(&self, code: Code, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, self.span(range), message)
    }

    fn part(&self, range: Range<usize>) -> Piece<'a> {
        Piece { offset: self.offset + range.start, text: &self.text[range], ..*self }
    }

    fn skip_blanks(&self, from: usize) -> usize {
        self.text.len() - self.text[from..].trim_start().len()
    }

    /// The word or the single character at `at`.
    pub fn token(&self, at: usize) -> Range<usize> {
        let rest = &self.text[at..];
        let word = rest
            .find(|character: char| !character.is_alphanumeric() && character != '_')
            .unwrap_or(rest.len());
        at..at + word.max(rest.chars().next().map_or(0, char::len_utf8))
    }

    /// The length of what `rule` reads at `at`.
    fn reads(&self, rule: Rule, at: usize) -> Option<usize> {
        Grammar::parse(rule, &self.text[at..]).ok().map(|pairs| pairs.as_str().len())
    }
}

pub(super) fn explain(normalized: &Normalized, rule: Rule, range: Range<usize>) -> Vec<Diagnostic> {
    let piece = Piece { normalized, offset: range.start, text: normalized.text[range].trim_end() };
    match rule {
        Rule::lone_declaration => declarations(piece),
        Rule::lone_entry => vec![entry(piece)],
        Rule::lone_row => vec![row(piece)],
        Rule::lone_production => vec![production(piece)],
        _ => vec![formula(piece, "the value")],
    }
}

/// A faulty declaration takes the lines after it along. Those that stand alone are mistakes of their own.
fn declarations(piece: Piece) -> Vec<Diagnostic> {
    let mut starts = vec![0];
    let mut depth = 0i32;
    for (at, character) in piece.text.char_indices() {
        depth += i32::from("([{".contains(character)) - i32::from(")]}".contains(character));
        let next = &piece.text[at + character.len_utf8()..];
        let begins =
            next.starts_with(|first: char| first.is_alphabetic() || first == '#') && starts.len() < 20;
        let line = next.lines().next().unwrap_or_default();
        if character == '\n' && depth == 0 && begins && !line.starts_with("then") && !line.starts_with("else")
        {
            starts.push(at + 1);
        }
    }
    starts.push(piece.text.len());
    let parts = starts
        .windows(2)
        .map(|pair| piece.part(pair[0]..pair[0] + piece.text[pair[0]..pair[1]].trim_end().len()));
    let mut found: Vec<_> =
        parts.filter(|part| part.reads(Rule::lone_declaration, 0).is_none()).map(declaration).collect();
    // Entries under a declaration whose `{` is missing are all one mistake.
    found.dedup_by(|later, _| later.message.contains("outside"));
    found
}

fn declaration(piece: Piece) -> Diagnostic {
    let first = piece.token(0);
    let word = &piece.text[first.clone()];
    let Some(keyword) = Keyword::from_word(word) else { return no_keyword(piece, first) };
    let example = format!("for example `{}`", keyword.example());
    let mut at = piece.skip_blanks(first.end);
    let expected = |at: usize, what: &str| {
        let found = if at < piece.text.len() { piece.token(at) } else { first.clone() };
        piece.error(Code::Syntax, found, format!("`{word}` needs {what} here")).help(&example)
    };
    match keyword {
        Keyword::Use if piece.text[at..].starts_with('"') => {
            return leftover(piece, at + piece.reads(Rule::text, at).unwrap_or(0));
        }
        Keyword::Use if at < piece.text.len() => {
            let path = piece.text[at..].trim_matches(['\'', ';', '<', '>']);
            let error =
                piece.error(Code::Syntax, at..piece.text.len(), "a file's name goes in double quotes");
            return error.write(format!("\"{path}\""));
        }
        Keyword::Use => return expected(at, "a file's name in double quotes"),
        Keyword::Image | Keyword::View | Keyword::Animation => {
            return match piece.reads(Rule::block, at) {
                Some(length) => leftover(piece, at + length),
                None => expected(at, "a block in braces"),
            };
        }
        Keyword::Draw => {
            if let Some(length) = piece.reads(Rule::set_kind, at) {
                let next = piece.skip_blanks(at + length);
                if &piece.text[piece.token(next)] != "of" {
                    let kind = &piece.text[at..at + length];
                    let error =
                        piece.error(Code::Syntax, at..at + length, format!("`{kind}` needs `of` and a map"));
                    return error.help(format!("for example `draw {kind} of z^2 + c`"));
                }
                at = next + 2;
            }
        }
        _ => {
            let Some(length) = piece.reads(Rule::name, at) else { return expected(at, "a name") };
            at = piece.skip_blanks(at + length);
            if let Some(length) = piece.reads(Rule::parameters, at) {
                if keyword != Keyword::Let {
                    let error =
                        piece.error(Code::Syntax, at..at + length, format!("a `{word}` takes no parameters"));
                    let help = format!(
                        "leave them out, as in `{}`; a function is declared with `let`",
                        keyword.example()
                    );
                    return error.help(help).fix(piece.span(at..at + length), "");
                }
                at = piece.skip_blanks(at + length);
            }
            let body = match keyword {
                Keyword::Ifs => piece.reads(Rule::table, at),
                Keyword::LSystem => piece.reads(Rule::productions, at),
                Keyword::Palette => piece.reads(Rule::block, at),
                _ => None,
            };
            if let Some(length) = body {
                return leftover(piece, at + length);
            }
            let takes_block = matches!(keyword, Keyword::Ifs | Keyword::LSystem | Keyword::Palette);
            if piece.text[at..].starts_with(':') {
                let end = at + if piece.text[at..].starts_with(":=") { 2 } else { 1 };
                return piece
                    .error(Code::Syntax, at..end, "a declaration gives its value with `=`")
                    .write("=");
            } else if !piece.text[at..].starts_with('=') {
                return expected(
                    at,
                    if takes_block { "a block in braces, or `=` and a value," } else { "`=` and a value" },
                );
            } else if takes_block && piece.text[piece.skip_blanks(at + 1)..].starts_with('{') {
                let error = piece.error(Code::Syntax, at..at + 1, "no `=` stands before a block");
                return error.help("remove the `=`").fix(piece.span(at..at + 1), "");
            }
            at += 1;
        }
    }
    if piece.text[at..].trim().is_empty() {
        return piece
            .error(Code::Syntax, 0..at.min(piece.text.len()), format!("this `{word}` is unfinished"))
            .help(example);
    }
    value_and_block(piece.part(piece.skip_blanks(at)..piece.text.len()), keyword)
}

fn value_and_block(piece: Piece, keyword: Keyword) -> Diagnostic {
    let read = piece.reads(Rule::formula, 0).unwrap_or(0);
    let next = piece.skip_blanks(read);
    match piece.reads(Rule::block, next).filter(|_| read > 0) {
        Some(_) if matches!(keyword, Keyword::Param | Keyword::Let) => {
            piece.error(Code::Syntax, next..next + 1, format!("a `{}` takes no block", keyword.word()))
        }
        Some(length) => leftover(piece, next + length),
        None if piece.text[next..].starts_with(':')
            || piece.text[read..next].contains('\n') && piece.text.ends_with('}') =>
        {
            piece
                .error(Code::Syntax, piece.token(next), "a `{` is missing before this layer's entries")
                .help("entries stand in braces, as in `draw mandelbrot of z^2 + c { iterations: 500 }`")
        }
        None => formula(piece, "the formula"),
    }
}

fn no_keyword(piece: Piece, first: Range<usize>) -> Diagnostic {
    let word = &piece.text[first.clone()];
    let line = piece.text.lines().next().unwrap_or_default().trim_end();
    let after = piece.text[first.end..].trim_start();
    let words = Keyword::ALL.map(Keyword::word);
    if let Some(habit) = habits::at_line_start(piece, first.clone()) {
        habit
    } else if matches!(word, "}" | ")" | "]") {
        piece.error(Code::Unclosed, first, format!("this `{word}` closes nothing")).help("remove it")
    } else if matches!(word, "+" | "-" | "*" | "/") {
        piece.error(Code::Syntax, first, format!("a line cannot begin with `{word}`")).help(
            "to continue a formula, end the line before with the operator, or put the formula in brackets",
        )
    } else if after.starts_with(':') {
        piece
            .error(Code::Syntax, first, format!("the entry `{word}` stands outside any block"))
            .help("entries go between the braces of an `image`, `view` or `draw`")
    } else if after.starts_with('=') && word == "z" {
        let map = line.split_once('=').map_or("", |(_, map)| map.trim());
        piece
            .error(Code::Syntax, 0..line.len(), "a map is written without `z =`")
            .write(format!("draw mandelbrot of {map}"))
    } else if after.starts_with('=') && word.starts_with(char::is_alphabetic) {
        piece
            .error(Code::Syntax, first, format!("`{word}` needs `let` or `param` before it"))
            .write(format!("let {word}"))
    } else if let Some(near) = nearest(word, words) {
        piece.error(Code::Syntax, first, format!("`{word}` does not begin a declaration")).write(near)
    } else {
        piece
            .error(Code::Syntax, first, format!("`{word}` does not begin a declaration"))
            .help(format!("a declaration begins with {}", listed(words, "or")))
    }
}

/// Something follows a declaration that was complete.
fn leftover(piece: Piece, from: usize) -> Diagnostic {
    let token = piece.token(piece.skip_blanks(from));
    habits::at(piece, token.start).unwrap_or_else(|| match &piece.text[token.clone()] {
        "}" => piece.error(Code::Unclosed, token, "this `}` closes nothing").help("remove it"),
        "\"" => {
            piece.error(Code::Unclosed, token, "this quote is never closed").help("add `\"` after the name")
        }
        found => piece
            .error(Code::Syntax, token, format!("`{found}` follows the end of the declaration"))
            .help("begin each declaration on a line of its own"),
    })
}

fn entry(piece: Piece) -> Diagnostic {
    let first = piece.token(0);
    if let Some(habit) = habits::at_line_start(piece, first.clone()) {
        return habit;
    }
    let separator = piece.text.find([':', '=']);
    let key = separator.map_or("", |at| piece.text[..at].trim());
    match separator {
        Some(at) if piece.text[at..].starts_with('=') => {
            let error = piece.error(Code::Syntax, at..at + 1, "an entry gives its value with `:`, not `=`");
            error
                .help(format!("write `{key}: {}`", piece.text[at + 1..].trim()))
                .fix(piece.span(key.len()..at + 1), ":")
        }
        Some(at) if piece.text[at + 1..].trim().is_empty() => piece
            .error(Code::Syntax, 0..at + 1, format!("`{key}` has no value"))
            .help("give one after the `:`"),
        Some(at) if piece.reads(Rule::formula, 0).is_some_and(|length| length >= key.len()) => {
            formula(piece.part(piece.skip_blanks(at + 1)..piece.text.len()), "the value")
        }
        Some(at) if at > 0 => formula(piece.part(0..at), "the key"),
        _ if piece.text.starts_with(|first: char| first.is_ascii_digit())
            && piece.text.parse::<f64>().is_ok() =>
        {
            habits::decimal_comma(piece.normalized, piece.offset, piece.offset + piece.text.len())
                .unwrap_or_else(|| {
                    piece
                        .error(Code::Syntax, 0..piece.text.len(), "this value has no key")
                        .help("an entry is `key: value`")
                })
        }
        _ => {
            let (key, value) = (&piece.text[first.clone()], piece.text[first.end..].trim());
            let error = piece.error(Code::Syntax, first, format!("`{key}` needs `:` and a value"));
            if value.is_empty() || !key.starts_with(char::is_alphabetic) {
                error.help("an entry is `key: value`, and entries are separated by commas or new lines")
            } else {
                error.help(format!("write `{key}: {value}`")).fix(piece.span(key.len()..key.len()), ":")
            }
        }
    }
}

fn row(piece: Piece) -> Diagnostic {
    if !piece.text.starts_with('|') {
        return habits::at_line_start(piece, piece.token(0)).unwrap_or_else(|| {
            piece
                .error(Code::Table, piece.token(0), "each row of a table begins with `|`")
                .help("for example `| a | b | c | d | e | f |`")
        });
    }
    let mut start = 1;
    for cell in piece.text[1..].trim_end_matches('|').split('|') {
        let inside = piece.skip_blanks(start).min(start + cell.len());
        let cell_piece = piece.part(inside..inside + cell.trim().len());
        if cell_piece.text.is_empty() {
            return piece
                .error(Code::Table, start - 1..start + cell.len(), "this cell is empty")
                .help("write `0` for zero");
        } else if cell_piece.reads(Rule::lone_formula, 0).is_none() {
            return formula(cell_piece, "the cell");
        }
        start += cell.len() + 1;
    }
    piece
        .error(Code::Table, piece.token(start.min(piece.text.len() - 1)), "this cell is empty")
        .help("write `0` for zero")
}

fn production(piece: Piece) -> Diagnostic {
    let first = piece.token(0);
    let takes_word = piece.reads(Rule::word_entry, 0);
    let Some(arrow) = piece.text.find("->").map(|at| at + 2).or(takes_word.map(|_| first.end)) else {
        let symbol = piece.reads(Rule::module, 0).unwrap_or(0);
        let at = piece.skip_blanks(symbol);
        let wrong = ["::=", "=>", "=", ":"].into_iter().find(|arrow| piece.text[at..].starts_with(arrow));
        return match wrong {
            Some(wrong) => {
                piece.error(Code::Rule, at..at + wrong.len(), "a rule is written with an arrow").write("->")
            }
            None => entry(piece),
        };
    };
    let Some(read) = takes_word.or_else(|| piece.reads(Rule::rewrite, 0)) else {
        if let Some(colon) = piece.text[..arrow].find(':') {
            let condition = piece.part(piece.skip_blanks(colon + 1).min(arrow - 2)..arrow - 2);
            if condition.reads(Rule::lone_formula, 0).is_none() {
                return formula(condition, "the condition");
            }
        }
        return piece
            .error(Code::Rule, 0..arrow, "a rule replaces one symbol")
            .help("write `A -> …`, or `B < A > C -> …` to look at the neighbours");
    };
    let token = piece.token(piece.skip_blanks(read));
    match &piece.text[token.clone()] {
        ":" => formula(piece.part(piece.skip_blanks(token.end)..piece.text.len()), "the weight"),
        "{" => piece
            .error(Code::Unclosed, token, "this `{` is never closed")
            .help("a polygon ends with `}` in the same word"),
        _ if piece.text[..token.start].trim_end_matches(' ').ends_with(COMMENT_MARK) => piece
            .error(Code::Rule, token, "a comment ends the word")
            .help("move the comment to the end of the line"),
        _ => formula(piece.part(token.start..piece.text.len()), "the word"),
    }
}

/// The first fault in what should have been one formula.
fn formula(piece: Piece, what: &str) -> Diagnostic {
    let at = fault_position(piece);
    if let Some(habit) = habits::at(piece, at) {
        return habit;
    }
    let before = piece.text[..at].trim_end();
    let token = piece.token(at);
    let found = &piece.text[token.clone()];
    let open = innermost_open(before);
    let unfinished = before.ends_with(['+', '-', '*', '/', '^', '<', '>', '=', '·', '×', '.']);
    let last = before.char_indices().next_back().map_or(0..0, |(start, _)| start..before.len());
    let has = |word: &str| {
        before.split(|character: char| !character.is_alphabetic()).filter(|&other| other == word).count()
    };
    match (found, open) {
        ("" | "{" | ")" | "]" | "," | "}", _) if unfinished => piece
            .error(Code::Syntax, last.clone(), format!("a value is missing after `{}`", &piece.text[last]))
            .help("add the value, or remove the operator"),
        _ if has("if") > has("else") && !unfinished => {
            let missing = if has("if") > has("then") { "then" } else { "else" };
            piece
                .error(
                    Code::Syntax,
                    if found.is_empty() { last } else { token },
                    format!("this `if` has no `{missing}`"),
                )
                .help("write `if CONDITION then A else B`")
        }
        (_, Some(open))
            if matches!(found, "" | "{" | "}" | ")" | "]" | ":") || piece.text[open..at].contains('\n') =>
        {
            let (opener, closer) = if piece.text[open..].starts_with('(') { ('(', ')') } else { ('[', ']') };
            piece
                .error(Code::Unclosed, open..open + 1, format!("this `{opener}` is never closed"))
                .help(format!("add `{closer}`"))
        }
        (")" | "]" | "}", _) => {
            piece.error(Code::Unclosed, token, format!("this `{found}` closes nothing")).help("remove it")
        }
        ("\"", _) => {
            piece.error(Code::Unclosed, token, "this quote is never closed").help("add `\"` after the name")
        }
        (":", _) => {
            let key = before.rfind(' ').map_or(0, |space| space + 1);
            piece
                .error(Code::Syntax, key..at + 1, "a comma is missing before this entry")
                .help("entries are separated by commas or new lines")
        }
        ("", _) => piece
            .error(Code::Syntax, last, format!("{what} is unfinished"))
            .help("add a number, a name or a formula"),
        _ => piece
            .error(Code::Syntax, token, format!("`{}` cannot stand here in {what}", found.escape_debug()))
            .help(if unfinished || before.is_empty() {
                "a number, a name or `(` should come here"
            } else {
                "the operators are `+ - * / ^`"
            }),
    }
}

/// Where the formula stops making sense: the first token that no formula could continue with.
fn fault_position(piece: Piece) -> usize {
    let mut at = piece.skip_blanks(0);
    let (mut wants_value, mut open) = (true, Vec::new());
    while at < piece.text.len() {
        let rest = &piece.text[at..];
        let token = &piece.text[piece.token(at)];
        let reads = |rules: &[Rule]| rules.iter().find_map(|&rule| piece.reads(rule, at));
        let (length, wants) = match (token, open.last(), wants_value) {
            ("(" | "[", ..) => {
                open.push(token);
                (1, true)
            }
            (")", Some(&"("), _) | ("]", Some(&"["), _)
                if !wants_value || piece.text[..at].trim_end().ends_with(['(', '[', ',']) =>
            {
                open.pop();
                (1, false)
            }
            (",", Some(_), false) => (1, true),
            ("if" | "not" | "+" | "-", _, true) | ("then" | "else", _, false) => (token.len(), true),
            _ => match (reads(&[Rule::number, Rule::name, Rule::color, Rule::text]), wants_value) {
                (Some(length), _) => (length, false),
                (None, true) => return at,
                (None, false) => {
                    match (reads(&[Rule::caret, Rule::infix]), reads(&[Rule::superscript, Rule::degrees])) {
                        (Some(length), _) => (length, true),
                        (_, Some(length)) => (length, false),
                        _ => return at,
                    }
                }
            },
        };
        wants_value = wants;
        let next = piece.skip_blanks(at + length);
        let new_line = rest[length..next - at].contains('\n');
        if new_line && !wants_value && (open.is_empty() || piece.reads(Rule::name, next).is_some()) {
            return next;
        }
        at = next;
    }
    at
}

pub(super) fn innermost_open(text: &str) -> Option<usize> {
    let mut open = Vec::new();
    for (at, character) in text.char_indices() {
        match character {
            '(' | '[' => open.push(at),
            ')' | ']' => _ = open.pop(),
            _ => {}
        }
    }
    open.pop()
}
