//! Faults in a block's entries, a table's rows and an L-system's rules.

use super::{Piece, Rule, formula, habits};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::normalize::COMMENT_MARK;

pub(super) fn entry(piece: Piece) -> Diagnostic {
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
        Some(at)
            if piece.reads(Rule::size, piece.skip_blanks(at + 1)).is_some()
                && key == "size"
                && piece.text.matches(':').count() == 1 =>
        {
            let start = piece.skip_blanks(at + 1);
            let size = &piece.text[start..start + piece.reads(Rule::size, start).unwrap_or(0)];
            piece
                .error(Code::Syntax, start..piece.text.len(), "a size is just two whole numbers of pixels")
                .write(size)
        }
        Some(at) if piece.reads(Rule::formula, 0).is_some_and(|length| length >= key.len()) => {
            formula(piece.part(piece.skip_blanks(at + 1)..piece.text.len()), "the value")
        }
        Some(at) if at > 0 => formula(piece.part(0..at), "the key"),
        _ if piece.text.starts_with(|first: char| first.is_ascii_digit() || first == '-')
            && piece.text.parse::<f64>().is_ok() =>
        {
            habits::decimal_comma(piece.normalized, piece.offset, piece.offset + piece.text.len())
                .unwrap_or_else(|| {
                    piece
                        .error(Code::Syntax, 0..piece.text.len(), "this value has no key")
                        .help("a comma ends an entry; a size is written `800x600`, and a range `-2..1`")
                })
        }
        _ if piece.text[first.end..].trim_start().starts_with(',') || piece.text.starts_with('#') => {
            let error = piece.error(Code::Syntax, 0..piece.text.len(), "these values have no keys");
            error.help("an entry is `key: value`; a plain list of colours is written `palette fire = [black, red, yellow]`")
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

pub(super) fn row(piece: Piece) -> Diagnostic {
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

pub(super) fn production(piece: Piece) -> Diagnostic {
    let first = piece.token(0);
    if matches!(&piece.text[first.clone()], "rule" | "rules") {
        return piece
            .error(Code::Rule, first, "a rule needs no key")
            .help("write each by itself, as in `F -> F+F--F+F`");
    }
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
