//! Strokes and fills as `<path>` elements.

use std::fmt::Write as _;
use std::io::{self, Write};

use crate::geometry::Bounds;
use crate::ir::Complex;
use crate::render::drawing::{Stroke, Surface};

/// Positions are whole hundredths of a pixel, so that relative steps add up exactly.
type Point = (i64, i64);

/// Bytes of path data after which a new element is begun, since XML readers limit an attribute's length.
const LONGEST: usize = 200_000;
/// Readers keep coordinates in fixed point, so polygons are cut off this far outside the picture.
const OVERHANG: f64 = 10_000.0;

/// What one element's strokes share.
#[derive(Clone, Copy, PartialEq)]
struct Style {
    color: [u8; 4],
    width: i64,
}

pub struct Paths<'a> {
    out: &'a mut dyn Write,
    area: Bounds,
    /// The enclosing group has the colour and its opacity.
    is_tinted: bool,
    /// The opacity of the open group of strokes. There is none for opaque ones.
    alpha: u8,
    style: Option<Style>,
    data: String,
    /// Where the data so far ends, and its last command.
    written: Point,
    command: char,
    /// The end of a straight run that is not written yet.
    pending: Option<Point>,
    result: io::Result<()>,
}

impl<'a> Paths<'a> {
    pub fn new(out: &'a mut dyn Write, area: Bounds, is_tinted: bool) -> Self {
        let (data, result) = (String::new(), Ok(()));
        Self {
            out,
            area,
            is_tinted,
            alpha: u8::MAX,
            style: None,
            data,
            written: (0, 0),
            command: ' ',
            pending: None,
            result,
        }
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.end_strokes();
        self.group(u8::MAX);
        self.result
    }

    /// Translucent strokes are opaque inside a translucent group, so that they are no darker where they meet.
    fn group(&mut self, alpha: u8) {
        let before = std::mem::replace(&mut self.alpha, alpha);
        if before != alpha && before < u8::MAX && self.result.is_ok() {
            self.result = writeln!(self.out, "</g>");
        }
        if before != alpha && alpha < u8::MAX && self.result.is_ok() {
            self.result = writeln!(self.out, "<g opacity=\"{:.3}\">", f64::from(alpha) / 255.0);
        }
    }

    fn step(&mut self, command: char, to: Point) {
        let (x, y) = (to.0 - self.written.0, to.1 - self.written.1);
        let (command, numbers) = match (command, x, y) {
            ('l', _, 0) => ('h', &[x][..]),
            ('l', 0, _) => ('v', &[y][..]),
            _ => (command, &[x, y][..]),
        };
        if command != self.command || command == 'm' {
            self.data.push(command);
        }
        for &number in numbers {
            if number >= 0 && !self.data.ends_with(char::is_alphabetic) {
                self.data.push(' ');
            }
            push_hundredths(&mut self.data, number);
        }
        (self.written, self.command) = (to, command);
    }

    fn end_run(&mut self) {
        if let Some(end) = self.pending.take() {
            self.step('l', end);
        }
    }

    fn end_strokes(&mut self) {
        self.end_run();
        if let Some(Style { color: [red, green, blue, alpha], width }) = self.style.take() {
            let mut attributes = String::new();
            if !self.is_tinted {
                self.group(alpha);
                attributes = paint("stroke", [red, green, blue, u8::MAX]);
            }
            if width != 100 {
                attributes += " stroke-width=\"";
                push_hundredths(&mut attributes, width);
                attributes.push('"');
            }
            self.element(&attributes);
        }
    }

    fn element(&mut self, attributes: &str) {
        if self.result.is_ok() {
            self.result = writeln!(self.out, "<path{attributes} d=\"{}\"/>", self.data);
        }
        self.data.clear();
        (self.written, self.command) = ((0, 0), ' ');
    }
}

impl Surface for Paths<'_> {
    fn shows(&self, area: Bounds) -> bool {
        self.result.is_ok() && area.meets(self.area)
    }

    fn stroke(&mut self, stroke: &Stroke) {
        let Some((enter, leave)) = self.area.grown(stroke.width + 1.0).clip(stroke.from, stroke.to) else {
            return;
        };
        let along =
            |part: f64| if part == 1.0 { stroke.to } else { stroke.from + (stroke.to - stroke.from) * part };
        let (mut from, to) = (point(along(enter)), point(along(leave)));
        let style = Style { color: bytes(stroke.color), width: hundredths(stroke.width).max(1) };
        if self.style != Some(style) || self.data.len() > LONGEST {
            self.end_strokes();
            self.style = Some(style);
        }
        // The same point, reached by other arithmetic, may have been rounded the other way.
        match self.pending.filter(|end| end.0.abs_diff(from.0) <= 1 && end.1.abs_diff(from.1) <= 1) {
            Some(end) => from = end,
            None => {
                self.end_run();
                self.step('m', from);
            }
        }
        let (run, more) =
            ((from.0 - self.written.0, from.1 - self.written.1), (to.0 - from.0, to.1 - from.1));
        let [x, y, next_x, next_y] = [run.0, run.1, more.0, more.1].map(i128::from);
        if x * next_y != y * next_x || x * next_x + y * next_y < 0 {
            self.end_run();
        }
        self.pending = Some(to);
    }

    fn fill(&mut self, corners: &[Complex], color: [f64; 4]) {
        self.end_strokes();
        self.group(u8::MAX);
        for (number, corner) in clipped(corners, self.area.grown(OVERHANG)).into_iter().enumerate() {
            self.step(if number == 0 { 'm' } else { 'l' }, point(corner));
        }
        if !self.data.is_empty() {
            self.data.push('z');
            self.element(&(paint("fill", bytes(color)) + " stroke=\"none\""));
        }
    }
}

/// The attributes that give a colour to `fill` or `stroke`.
pub fn paint(property: &str, [red, green, blue, alpha]: [u8; 4]) -> String {
    let mut attributes = format!(" {property}=\"#{red:02x}{green:02x}{blue:02x}\"");
    if alpha < u8::MAX {
        _ = write!(attributes, " {property}-opacity=\"{:.3}\"", f64::from(alpha) / 255.0);
    }
    attributes
}

pub fn bytes([red, green, blue, alpha]: [f64; 4]) -> [u8; 4] {
    [red, green, blue, alpha * 255.0].map(|channel| (channel + 0.5) as u8)
}

fn hundredths(pixels: f64) -> i64 {
    libm::round(pixels.clamp(-1e12, 1e12) * 100.0) as i64
}

fn point(at: Complex) -> Point {
    (hundredths(at.re), hundredths(at.im))
}

/// With no zero that can be left out.
fn push_hundredths(text: &mut String, number: i64) {
    let (sign, whole, part) = (if number < 0 { "-" } else { "" }, number.abs() / 100, number.abs() % 100);
    _ = if whole > 0 || part == 0 { write!(text, "{sign}{whole}") } else { write!(text, "{sign}") };
    _ = match part {
        0 => Ok(()),
        _ if part % 10 == 0 => write!(text, ".{}", part / 10),
        _ => write!(text, ".{part:02}"),
    };
}

/// Sutherland and Hodgman's method, one side at a time.
fn clipped(corners: &[Complex], area: Bounds) -> Vec<Complex> {
    let sides =
        [(1.0, 0.0, area.xmax), (-1.0, 0.0, -area.xmin), (0.0, 1.0, area.ymax), (0.0, -1.0, -area.ymin)];
    sides.into_iter().fold(corners.to_vec(), |corners, (x, y, edge)| {
        let mut kept = Vec::with_capacity(corners.len());
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let [start, end] = [from, to].map(|corner| edge - x * corner.re - y * corner.im);
            kept.extend((start >= 0.0).then_some(from));
            kept.extend(
                ((start >= 0.0) != (end >= 0.0)).then(|| from + (to - from) * (start / (start - end))),
            );
        }
        kept
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joined_strokes_share_a_path_and_straight_runs_are_one_step() {
        let mut text = Vec::new();
        let mut paths = Paths::new(&mut text, Bounds::sized(9.0, 9.0), true);
        let points = [(1.0, 1.0), (2.0, 1.0), (3.5, 1.0), (3.0, 1.05), (4.0, 0.05), (4.0, 5.0)]
            .map(|(x, y)| Complex::new(x, y));
        for pair in points.windows(2).chain([&points[..2]]) {
            paths.stroke(&Stroke { from: pair[0], to: pair[1], width: 1.0, color: [0.0; 4] });
        }
        paths.finish().unwrap();
        assert_eq!(String::from_utf8(text).unwrap(), "<path d=\"m1 1h2.5l-.5 .05 1-1v4.95m-3-4h1\"/>\n");
    }
}
