//! Shapes: making, combining and moving them.

use std::rc::Rc;
use std::sync::Arc;

use super::compiler::{Checked, Compiler, Failed, all};
use super::context::{Context, Place};
use super::drawing;
use super::keys::BlockKind;
use super::value::{Spanned, Value};
use crate::diagnostic::{Code, Diagnostic, grouped};
use crate::ir::{Expr, Graph, Part, Placement, Shape, Unary, Var};
use crate::source::Span;
use crate::syntax::tree::{Declaration, Formula, Operator};
use crate::{import, limits};

impl Compiler<'_> {
    pub(super) fn as_shape(&mut self, found: &Spanned) -> Checked<Rc<Shape>> {
        match &found.value {
            Value::Shape(shape) => Ok(shape.clone()),
            Value::Drawing(drawing) => {
                let part = drawing::trap_part(self, drawing, found.span)?;
                Ok(Rc::new(Shape::Placed(part, Placement::unmoved(&mut self.graph))))
            }
            _ => self.mismatch(found, "a shape"),
        }
    }

    /// The block's settings hold for every attractor and curve in the shape, in place of any they had.
    pub(super) fn declare_trap(&mut self, declaration: &Declaration) -> Checked<Value> {
        let entries = self.entries(declaration.block.as_ref(), BlockKind::Trap);
        let thickness = entries.read("thickness", |size| self.positive(size, "`thickness`"));
        let points =
            entries.read("points", |count| self.whole(count, "a trap's `points`", 1..=limits::TRAP_POINTS));
        let generations = entries
            .read("generations", |count| self.whole(count, "`generations`", 0..=limits::GENERATIONS.into()));
        let found = self.constant(declaration.value.as_ref().ok_or(Failed)?)?;
        let mut shape = Rc::unwrap_or_clone(self.as_shape(&found)?);
        let (thickness, count, order) =
            (thickness?.map(|size| self.graph.value(size).re), points?, generations?);
        let (mut attractors, mut curves) = (false, false);
        for (part, _) in shape.parts_mut() {
            match part {
                Part::Attractor { points, thickness: own, .. } => {
                    (*points, *own, attractors) = (count.or(*points), thickness.or(*own), true)
                }
                Part::Curve { generations, thickness: own, .. } => {
                    (*generations, *own, curves) =
                        (order.map_or(*generations, |order| order as u32), thickness.or(*own), true);
                }
                _ => {}
            }
        }
        for (key, applies, needs) in [
            ("thickness", attractors || curves, "an `ifs` or an `lsystem`"),
            ("points", attractors, "an `ifs`"),
            ("generations", curves, "an `lsystem`"),
        ] {
            if let Some(entry) = entries.entry(key).filter(|_| !applies) {
                let warning = Diagnostic::warning(
                    Code::Unused,
                    entry.key.span,
                    format!("`{key}` does nothing to this trap"),
                );
                self.report(warning.help(format!("it is for a trap made of {needs}")));
            }
        }
        if entries.faulty { Err(Failed) } else { Ok(Value::Shape(Rc::new(shape))) }
    }

    /// Checks a shape as a layer uses it, when no more settings can come.
    pub(super) fn check_trap(&mut self, shape: &Shape, span: Span) -> Checked<()> {
        self.spend(16 * shape.parts().len(), span)?;
        shape.parts().into_iter().try_for_each(|(part, _)| drawing::check_part(self, part, span))
    }

    pub(super) fn shape_function(
        &mut self,
        name: &str,
        arguments: &[Formula],
        span: Span,
        context: Context,
    ) -> Checked<Value> {
        let part = match name {
            "where" => {
                let test = self.truth(&arguments[0], Context { place: Place::Where, ..context })?;
                self.check_variables(test, arguments[0].span, Place::Where).map(|()| Part::Where(test))?
            }
            "mandelbrot_set" | "julia_set" => self.escape_set(arguments, context)?,
            _ => {
                let values = self.evaluate_all(arguments, context)?;
                match name {
                    "union" => return self.combine(Shape::Union, &values, span),
                    "intersection" => return self.combine(Shape::Intersection, &values, span),
                    "difference" => return self.combine(Shape::Difference, &values, span),
                    "picture" => self.picture_part(&values[0])?,
                    _ => self.plain_part(name, &values)?,
                }
            }
        };
        Ok(Value::Shape(Rc::new(Shape::Placed(part, Placement::unmoved(&mut self.graph)))))
    }

    fn plain_part(&mut self, name: &str, values: &[Spanned]) -> Checked<Part> {
        let center = self.as_constant(&values[0]);
        Ok(match name {
            "box" => {
                let corners = [center?, self.as_constant(&values[1])?];
                let diagonal = self.graph.subtract(corners[1], corners[0]);
                if [Unary::Re, Unary::Im].into_iter().any(|side| {
                    let side = self.graph.unary(side, diagonal);
                    self.is_zero(side)
                }) {
                    let error = Diagnostic::error(
                        Code::Value,
                        values[0].span.to(values[1].span),
                        "this box has no area",
                    );
                    return self
                        .fail(error.help(
                            "give two opposite corners as complex numbers, as in `box(-1 - i, 1 + i)`",
                        ));
                }
                Part::Box { corners }
            }
            "cross" => {
                Part::Cross { half_width: self.as_positive(&values[1], "the half width")?, center: center? }
            }
            "disk" => Part::Ring {
                outer: self.as_positive(&values[1], "the radius")?,
                inner: self.graph.integer(0),
                center: center?,
            },
            _ => {
                let (least, outer) =
                    (self.as_float(&values[1]), self.as_positive(&values[2], "the outer radius"));
                let (least, inner, outer) = (least?, self.as_real(&values[1])?.expr, outer?);
                let breadth = self.graph.subtract(outer, inner);
                if least < 0.0 || !self.is_positive(breadth) {
                    let error = Diagnostic::error(
                        Code::Value,
                        values[1].span,
                        "the inner radius must be at least 0 and below the outer one",
                    );
                    return self.fail(error.help("write `ring(center, inner, outer)`"));
                }
                Part::Ring { center: center?, inner, outer }
            }
        })
    }

    fn is_zero(&mut self, constant: Expr) -> bool {
        let size = self.graph.unary(Unary::Norm, constant);
        !self.is_positive(size)
    }

    fn picture_part(&mut self, name: &Spanned) -> Checked<Part> {
        let written = self.as_text(name)?;
        let input = self.read(&written, name.span, limits::PICTURE_BYTES)?;
        if let Some(texture) = self.textures.get(&input) {
            return texture.clone().map(Part::Picture);
        }
        let held: u64 = self.textures.values().flatten().map(|texture| texture.pixels.len() as u64).sum();
        let texture = match import::picture::read(&self.sources.inputs[input].bytes) {
            Ok(texture) if held + texture.pixels.len() as u64 > limits::LOADED_PIXELS => self.give_up(
                name.span,
                format!(
                    "the scene's pictures are past the limit of {} pixels in all",
                    grouped(limits::LOADED_PIXELS)
                ),
            ),
            Ok(texture) => Ok(Arc::new(texture)),
            Err(cause) => self.fail(Diagnostic::error(
                Code::Import,
                name.span,
                format!("cannot read the picture `{written}`: {cause}"),
            )),
        };
        self.textures.insert(input, texture.clone());
        texture.map(Part::Picture)
    }

    fn escape_set(&mut self, arguments: &[Formula], context: Context) -> Checked<Part> {
        let map = self.number(&arguments[0], Context { place: Place::Map, ..context });
        let values = self.evaluate_all(&arguments[1..], context)?;
        let iterations =
            self.as_whole(&values[values.len() - 1], "a trap's iterations", 1..=limits::TRAP_ITERATIONS);
        let (map, pixel) = (map?, self.graph.var(Var::Pixel));
        self.check_variables(map.expr, arguments[0].span, Place::Map)?;
        let (c, starts) = match &values[..] {
            [c, _] => (self.as_constant(c)?, vec![pixel]),
            _ => (
                pixel,
                self.default_starts(
                    map,
                    None,
                    arguments[0].span,
                    "`mandelbrot_set` starts from them, so choose a simpler map",
                )?,
            ),
        };
        Ok(Part::EscapeSet { map: map.expr, c, starts, iterations: iterations? })
    }

    fn combine(
        &mut self,
        combination: fn(Vec<Shape>) -> Shape,
        values: &[Spanned],
        span: Span,
    ) -> Checked<Value> {
        let shapes = all(values.iter().map(|value| self.as_shape(value)))?;
        let parts: usize = shapes.iter().map(|shape| shape.parts().len()).sum();
        if parts > limits::TRAP_PARTS {
            return self.fail(Diagnostic::error(
                Code::Limit,
                span,
                format!("this trap is past the limit of {} shapes", limits::TRAP_PARTS),
            ));
        }
        self.spend(parts, span)?;
        Ok(Value::Shape(match &shapes[..] {
            [only] => only.clone(),
            _ => Rc::new(combination(shapes.into_iter().map(Rc::unwrap_or_clone).collect())),
        }))
    }

    pub(super) fn move_shape(
        &mut self,
        operator: Operator,
        left: &Spanned,
        right: &Spanned,
    ) -> Checked<Value> {
        let shape_first = left.value.is_shape();
        let (shape, number) = if shape_first { (left, right) } else { (right, left) };
        if number.value.is_shape() {
            let function = match operator {
                Operator::Add => "union",
                Operator::Subtract => "difference",
                _ => "intersection",
            };
            let error = Diagnostic::error(
                Code::Type,
                left.span.to(right.span),
                "arithmetic moves one shape, and cannot combine two",
            );
            return self.fail(error.write(format!(
                "{function}({}, {})",
                self.sources.text(left.span),
                self.sources.text(right.span)
            )));
        }
        let amount = self.as_constant(number)?;
        let [minus_one, zero, one] = [-1, 0, 1].map(|whole| self.graph.integer(whole));
        let (factor, shift) = match (operator, shape_first) {
            (Operator::Add, _) => (one, amount),
            (Operator::Subtract, true) => (one, self.graph.unary(Unary::Negate, amount)),
            (Operator::Subtract, false) => (minus_one, amount),
            (Operator::Divide, false) => return self.mismatch(shape, "a number"),
            _ if self.is_zero(amount) => {
                return self.fail(Diagnostic::error(
                    Code::Value,
                    number.span,
                    "a shape cannot be scaled by 0",
                ));
            }
            (Operator::Divide, true) => (self.graph.divide(one, amount), zero),
            _ => (amount, zero),
        };
        self.place_shape(shape, |graph, placement| {
            let scaled = graph.multiply(factor, placement.shift);
            Placement {
                scale: graph.multiply(factor, placement.scale),
                shift: graph.add(scaled, shift),
                ..placement
            }
        })
    }

    pub(super) fn mirror_shape(&mut self, shape: &Spanned) -> Checked<Value> {
        self.place_shape(shape, |graph, Placement { scale, shift, mirrored }| Placement {
            scale: graph.unary(Unary::Conj, scale),
            shift: graph.unary(Unary::Conj, shift),
            mirrored: !mirrored,
        })
    }

    fn place_shape(
        &mut self,
        found: &Spanned,
        place: impl Fn(&mut Graph, Placement) -> Placement,
    ) -> Checked<Value> {
        let mut shape = Rc::unwrap_or_clone(self.as_shape(found)?);
        for (_, placement) in shape.parts_mut() {
            self.spend(1, found.span)?;
            *placement = place(&mut self.graph, *placement);
        }
        Ok(Value::Shape(Rc::new(shape)))
    }
}
