//! Maps: their branch, and the steps of Newton's and Halley's methods.

use std::f64::consts::TAU;

use super::block::Entries;
use super::compiler::{Checked, Compiler, Failed, all};
use super::context::{Context, Place};
use super::keys::BlockKind;
use super::value::{Method, Number, Spanned, Value};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Branch, Expr, Node, Unary, Var};
use crate::source::Span;
use crate::syntax::tree::{Declaration, Formula};

impl Compiler<'_> {
    pub(super) fn declare_map(&mut self, declaration: &Declaration, inherited: Branch) -> Checked<Number> {
        let entries = self.entries(declaration.block.as_ref(), BlockKind::Map);
        self.map(declaration.value.as_ref().ok_or(Failed)?, &entries, inherited)
    }

    /// A map under the `principal_angle` among `entries`.
    pub(super) fn map(&mut self, formula: &Formula, entries: &Entries, inherited: Branch) -> Checked<Number> {
        let own = entries.read("principal_angle", |range| self.principal_angle(range));
        let branch = own.ok().flatten().unwrap_or(inherited);
        let context = Context { branch, ..Context::of(Place::Map) };
        // A map's name alone is that map, even if it is `step`.
        let named = formula.name().filter(|_| self.is_map(formula) && self.working.is_empty());
        let map = match named.and_then(|name| Some((name, self.definitions.get_index_of(&name.key)?))) {
            Some((name, index)) => self.named_map(index, name, context)?,
            None => self.number(formula, context)?,
        };
        if let (Some(entry), Some(other)) = (entries.entry("principal_angle"), map.branch)
            && own.is_ok()
            && other != branch
        {
            let message = format!("`{}` has a `principal_angle` of its own", self.quote(formula.span));
            return self.fail(
                Diagnostic::error(Code::Conflict, entry.key.span, message).help("remove one of the two"),
            );
        }
        Ok(Number { branch: own?.or(map.branch), ..map })
    }

    fn principal_angle(&mut self, formula: &Formula) -> Checked<Branch> {
        let found = self.constant(formula)?;
        let ends = self.as_range(&found)?;
        ends.iter().try_for_each(|end| self.refuse_degrees(end))?;
        let values = all(ends.iter().map(|end| self.as_float(end)))?;
        let length = values[1] - values[0];
        if (length - TAU).abs() > 1e-9 {
            let message = format!(
                "a `principal_angle` must be 2π long, but this one is {} long",
                (length * 1e6).round() / 1e6
            );
            let error = Diagnostic::error(
                if length == 360.0 { Code::Angle } else { Code::Value },
                formula.span,
                message,
            );
            return self.fail(error.help("it is in radians, from low to high, as in `0..2π` or `-π..π`"));
        }
        Ok(Branch::From(self.as_real(&ends[0])?.expr))
    }

    pub(super) fn method(
        &mut self,
        name: &str,
        arguments: &[Spanned],
        span: Span,
        context: Context,
    ) -> Checked<Value> {
        let numbers = all(arguments.iter().map(|argument| self.as_number(argument)))?;
        let (function, written) = (numbers[0].expr, arguments[0].span);
        self.check_size(&[function], written)?;
        if !self.graph.uses(function, Var::Z) {
            let error = Diagnostic::error(
                Code::Derivative,
                written,
                format!("`{}` does not depend on `z`", self.quote(written)),
            );
            return self.fail(
                error.help(format!("`{name}` seeks a zero of a formula in `z`, as in `{name}(z^3 - 1)`")),
            );
        }
        let slope = self.derivative(function, name, written)?;
        let step = if name == "halley" {
            let bend = self.derivative(slope, name, written)?;
            let graph = &mut self.graph;
            let (above, square, product) = (
                graph.multiply(function, slope),
                graph.unary(Unary::Power(2), slope),
                graph.multiply(function, bend),
            );
            let half = graph.scale(0.5, product);
            let below = graph.subtract(square, half);
            graph.divide(above, below)
        } else {
            let step = self.graph.divide(function, slope);
            numbers.get(1).map_or(step, |relaxation| self.graph.multiply(relaxation.expr, step))
        };
        let (z, one) = (self.graph.var(Var::Z), self.graph.integer(1));
        let expr = self.graph.subtract(z, step);
        self.check_variables(expr, span, context.place)?;
        let plain_newton = name == "newton" && numbers.get(1).is_none_or(|relaxation| relaxation.expr == one);
        Ok(Number {
            method: Some(Method { solves: function, plain_newton }),
            branch: numbers[0].branch,
            ..Number::new(expr, true)
        }
        .into())
    }

    fn derivative(&mut self, function: Expr, method: &str, written: Span) -> Checked<Expr> {
        self.graph.derivative(function, Var::Z).map_err(|fault| {
            let inside = |span: &Span| span.file == written.file && written.start <= span.start && span.end <= written.end;
            let span = self.origins.get(&fault.0).copied().filter(inside).unwrap_or(written);
            let message = format!("`{}` has no complex derivative, which `{method}` needs", self.quote(span));
            let help = "`abs`, `norm`, `arg`, `conj`, `re` and `im` of `z` have none; write the step out as a plain map, with a `tolerance`";
            self.report(Diagnostic::error(Code::Derivative, span, message).help(help))
        })
    }

    /// Whether the map is one of those that start at 0 rather than at their critical points.
    pub(super) fn starts_at_zero(&self, map: Expr) -> bool {
        use Unary::{Abs, Arg, Conj, Im, Norm, Re};
        self.graph.varying(&[map]).into_iter().any(|part| {
            let folds = matches!(
                self.graph.node(part),
                Node::Unary(Abs | Norm | Arg(_) | Conj | Re | Im, _)
                    | Node::If(..)
                    | Node::Var(Var::Previous)
            );
            folds && !self.graph.is_constant(part)
        })
    }
}
