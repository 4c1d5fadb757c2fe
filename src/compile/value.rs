//! What a formula can stand for.

use std::rc::Rc;

use super::drawing::Drawing;
use super::load::Loaded;
use super::palette::Palette;
use crate::ir::{Branch, Color, Expr, Shape};
use crate::source::Span;

#[derive(Clone, Debug)]
pub enum Value {
    Number(Number),
    Truth(Expr),
    Color(Color),
    List(Rc<[Spanned]>),
    Range(Rc<[Spanned; 2]>),
    Size(Rc<[Spanned; 2]>),
    Text(Rc<str>),
    Shape(Rc<Shape>),
    Palette(Rc<Palette>),
    /// An `ifs` or an `lsystem`.
    Drawing(Rc<Drawing>),
    /// What `load(…)` read.
    File(Rc<Loaded>),
}

/// A value and where it was written.
#[derive(Clone, Debug)]
pub struct Spanned {
    pub value: Value,
    pub span: Span,
}

/// A number, with what its spelling says about it.
#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub expr: Expr,
    /// It depends on a complex value, so it cannot stand where a real one is needed.
    pub complex: bool,
    pub unit: Unit,
    /// It is, as a whole, one step of a root-finding method.
    pub method: Option<Method>,
    /// It is, as a whole, a map that has its own `principal_angle`.
    pub branch: Option<Branch>,
}

/// Enough of a unit to tell degrees from radians.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Unit {
    pub degrees: bool,
    /// The power of `π` or `arg(…)` in a product: 1 in `π/3`, and 0 in `180 arg(z)/π`.
    pub radians: i8,
}

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub solves: Expr,
    /// Newton's method with no relaxation, whose critical points are the zeros of `F''`.
    pub plain_newton: bool,
}

impl Unit {
    pub const NONE: Unit = Unit { degrees: false, radians: 0 };
    pub const DEGREES: Unit = Unit { degrees: true, radians: 0 };
    pub const RADIANS: Unit = Unit { degrees: false, radians: 1 };

    pub fn plus(self, other: Unit) -> Unit {
        let radians = if self.radians == other.radians { self.radians } else { 0 };
        Unit { degrees: self.degrees || other.degrees, radians }
    }

    /// `30° π/180` has been converted by hand, and is no longer in degrees.
    pub fn times(self, other: Unit) -> Unit {
        let radians = self.radians.saturating_add(other.radians);
        Unit { degrees: (self.degrees || other.degrees) && radians != 1, radians }
    }

    pub fn over(self, other: Unit) -> Unit {
        Unit { degrees: self.degrees && !other.degrees, radians: self.radians.saturating_sub(other.radians) }
    }
}

impl Number {
    pub fn new(expr: Expr, complex: bool) -> Self {
        Self { expr, complex, unit: Unit::NONE, method: None, branch: None }
    }

    pub fn real(expr: Expr) -> Self {
        Self::new(expr, false)
    }

    pub fn with(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        Value::Number(number)
    }
}

impl Value {
    pub fn at(self, span: Span) -> Spanned {
        Spanned { value: self, span }
    }

    /// Its kind, as a message names it.
    pub fn noun(&self) -> &'static str {
        match self {
            Value::Number(_) => "a number",
            Value::Truth(_) => "a condition",
            Value::Color(_) => "a colour",
            Value::List(_) => "a list",
            Value::Range(_) => "a range",
            Value::Size(_) => "a size",
            Value::Text(_) => "text in quotes",
            Value::Shape(_) => "a shape",
            Value::Palette(_) => "a palette",
            Value::Drawing(drawing) => drawing.noun(),
            Value::File(_) => "a loaded file",
        }
    }

    pub fn is_shape(&self) -> bool {
        matches!(self, Value::Shape(_) | Value::Drawing(_))
    }
}
