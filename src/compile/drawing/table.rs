//! The table of an `ifs`, in each of its forms.

use std::sync::Arc;

use super::Drawing;
use super::attractor::{normalized, weight};
use crate::compile::compiler::{Checked, Compiler, Failed, all};
use crate::compile::context::{Context, Place};
use crate::compile::keys::american;
use crate::diagnostic::{Code, Diagnostic, counted, listed};
use crate::geometry::angle::direction;
use crate::ir::ifs::{Affine, Ifs, Maps};
use crate::limits::IFS_ROWS;
use crate::source::Span;
use crate::syntax::tree::{Block, Formula, Row};

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Matrix,
    Polar,
    Toward,
    Formula,
}

const FORMS: [(Form, &[&str]); 4] = [
    (Form::Matrix, &["a", "b", "c", "d", "e", "f"]),
    (Form::Polar, &["r", "s", "theta", "phi", "e", "f"]),
    (Form::Toward, &["x", "y", "ratio"]),
    (Form::Formula, &["map"]),
];
const OPTIONAL: [&str; 2] = ["p", "color"];
const HEADERS: &str = "the first row names the columns: `a b c d e f`, `r s θ φ e f`, `x y ratio` or `map`, and if you like `p` and `color`";

/// Without weights, a map gets at least this share of the total area, so that a flat one is still chosen.
const LEAST_SHARE: f64 = 0.01;

struct Header<'a> {
    form: Form,
    /// The form's columns, in its own order.
    needed: &'static [&'static str],
    columns: Vec<&'a str>,
}

impl Header<'_> {
    fn cell<'r>(&self, row: &'r Row, column: &str) -> Option<&'r Formula> {
        row.cells.get(self.columns.iter().position(|other| *other == column)?)
    }
}

pub fn read(compiler: &mut Compiler, block: &Block, name: Span) -> Checked<Drawing> {
    // A header that could not be read would make the first map look like one.
    let is_headless = |first: &Row| first.cells.iter().any(|cell| cell.name().is_none());
    let (header, rows) = match block.rows.split_first() {
        Some((first, _)) if block.faulty && is_headless(first) => return Err(Failed),
        Some((first, rows)) => (header(compiler, first)?, rows),
        None => (Header { form: Form::Matrix, needed: &[], columns: Vec::new() }, &[][..]),
    };
    if let Some(extra) = rows.get(IFS_ROWS) {
        return compiler.fail(Diagnostic::error(
            Code::Limit,
            extra.span,
            format!("an IFS may have at most {IFS_ROWS} maps"),
        ));
    } else if rows.is_empty() && !block.faulty {
        let error = Diagnostic::error(Code::Table, name, "this table has no maps");
        return compiler.fail(error.help(format!("{HEADERS}; each row after it is a map")));
    }
    let lengths = all(rows.iter().map(|row| check_length(compiler, row, &header, block.rows[0].span)));
    let whole = || rows.iter().filter(|row| row.cells.len() == header.columns.len());
    let column = |name| whole().map(|row| header.cell(row, name)).collect::<Option<Vec<_>>>();
    let maps = match column("map") {
        Some(cells) => {
            let map = |cell| Ok(compiler.number(cell, Context::of(Place::IfsMap))?.expr);
            all(cells.into_iter().map(map)).map(Maps::Formulas)
        }
        None => all(whole().map(|row| affine(compiler, row, &header))).map(Maps::Plane),
    };
    let weights = column("p").map(|cells| {
        all(cells.into_iter().map(|cell| compiler.constant(cell).and_then(|found| weight(compiler, &found))))
    });
    let colors = column("color").map(|cells| {
        all(cells
            .into_iter()
            .map(|cell| compiler.constant(cell).and_then(|found| compiler.as_constant_color(&found))))
    });
    let (maps, weights, colors) = (lengths.and(maps)?, weights.transpose()?, colors.transpose()?);
    if block.faulty {
        return Err(Failed);
    }
    let at = header.cell(&block.rows[0], "p").map_or(name, |cell| cell.span);
    let weights = normalized(compiler, weights.unwrap_or_else(|| by_area(&maps, rows.len())), at)?;
    Ok(Drawing::Ifs {
        ifs: Arc::new(Ifs { maps, weights, colors }),
        rows: rows.iter().map(|row| row.span).collect(),
    })
}

fn header<'a>(compiler: &mut Compiler, row: &'a Row) -> Checked<Header<'a>> {
    let names = row.cells.iter().map(|cell| Some(american(&cell.name()?.key)));
    let Some(columns) = names.collect::<Option<Vec<_>>>() else {
        return compiler
            .fail(Diagnostic::error(Code::Table, row.span, "this table has no header").help(HEADERS));
    };
    let shared = |needed: &[&str]| needed.iter().filter(|name| columns.contains(name)).count();
    let (form, needed) = FORMS.into_iter().rev().max_by_key(|(_, needed)| shared(needed)).ok_or(Failed)?;
    let known = || needed.iter().chain(&OPTIONAL).copied();
    all(row.cells.iter().zip(&columns).enumerate().map(|(position, (cell, column))| {
        let written = compiler.quote(cell.span);
        if let Some(first) = columns[..position.min(64)].iter().position(|other| other == column) {
            let error = Diagnostic::error(
                Code::Duplicate,
                cell.span,
                format!("the column `{written}` is given twice"),
            );
            compiler.fail(error.related(row.cells[first].span, "first given here"))
        } else if !known().any(|name| name == *column) {
            let error = Diagnostic::error(
                Code::Table,
                cell.span,
                format!("this form of table has no column `{written}`"),
            );
            let is_weight = column.starts_with("prob") || column.starts_with("weight") || *column == "w";
            compiler.fail(if is_weight { error.write("p") } else { error.suggest(column, known(), HEADERS) })
        } else {
            Ok(())
        }
    }))?;
    let missing: Vec<_> = needed.iter().filter(|name| !columns.contains(name)).collect();
    if !missing.is_empty() {
        let message = format!("the header lacks {}", listed(missing, "and"));
        return compiler.fail(Diagnostic::error(Code::Table, row.span, message).help(HEADERS));
    }
    Ok(Header { form, needed, columns })
}

fn check_length(compiler: &mut Compiler, row: &Row, header: &Header, header_span: Span) -> Checked<()> {
    let (found, wanted) = (row.cells.len(), header.columns.len());
    if found == wanted {
        return Ok(());
    }
    let message = format!("this row has {}, but the header has {wanted}", counted(found, "cell"));
    let error = Diagnostic::error(Code::Table, row.span, message).related(header_span, "the header");
    compiler.fail(error.help("give each column one cell, with `|` between them"))
}

fn affine(compiler: &mut Compiler, row: &Row, header: &Header) -> Checked<Affine> {
    let values = all(header.needed.iter().map(|&column| {
        let cell = header.cell(row, column).ok_or(Failed)?;
        match column {
            "theta" | "phi" => compiler.degrees(cell).map(|angle| compiler.graph.value(angle).re),
            _ => compiler.float(cell),
        }
    }))?;
    Ok(Affine::new(match (header.form, &values[..]) {
        (Form::Polar, &[r, s, theta, phi, e, f]) => {
            let (first, second) = (direction(theta) * r, direction(phi) * s);
            [first.re, -second.im, first.im, second.re, e, f]
        }
        (Form::Toward, &[x, y, ratio]) => [ratio, 0.0, 0.0, ratio, (1.0 - ratio) * x, (1.0 - ratio) * y],
        _ => values.try_into().map_err(|_| Failed)?,
    }))
}

fn by_area(maps: &Maps, count: usize) -> Vec<f64> {
    let Maps::Plane(maps) = maps else { return vec![1.0; count] };
    let areas = || maps.iter().map(|map| map.determinant().abs());
    match areas().sum::<f64>() {
        total if total > 0.0 && total.is_finite() => {
            let least = total * LEAST_SHARE.min(0.1 / count as f64);
            areas().map(|area| area.max(least)).collect()
        }
        _ => vec![1.0; count],
    }
}
