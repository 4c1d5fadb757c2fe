//! Mandelbrot and Julia layers: where orbits start and when they end.

use std::rc::Rc;

use super::block::Entries;
use super::compiler::{Checked, Compiler, Failed, all};
use super::context::{Context, Place};
use super::critical::{Reason, critical_points, no_critical_points};
use super::value::{Number, Spanned, Value};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Branch, Complex, Convergence, Escape, Expr, Orbits, SetKind, Shape, Statistic, Var};
use crate::limits;
use crate::source::Span;
use crate::syntax::tree::Formula;

/// What the variables of the layer being compiled stand on. `None` is for what was faulty.
#[derive(Debug, Default)]
pub(super) struct LayerState {
    pub map: Option<Number>,
    pub c: Option<Expr>,
    pub critical: Option<Result<Vec<Expr>, Reason>>,
    /// Found when a colour first needs them.
    pub roots: Option<Result<Vec<Complex>, String>>,
    /// The trap whose colour is being compiled.
    pub trap: Option<Rc<Shape>>,
    pub statistics: Vec<Statistic>,
}

impl Compiler<'_> {
    pub(super) fn orbits(&mut self, kind: SetKind, formula: &Formula, entries: &Entries) -> Checked<Orbits> {
        let map = self.map(formula, entries, Branch::Usual);
        let pixel = self.graph.var(Var::Pixel);
        let c =
            if kind == SetKind::Julia { self.julia_constant(entries, formula.span) } else { Ok(Some(pixel)) };
        let critical = map.ok().map(|map| critical_points(&mut self.graph, map));
        self.spend(1, formula.span)?;
        self.layer = LayerState { map: map.ok(), c: c.ok().flatten(), critical, ..LayerState::default() };
        let branch = map.ok().and_then(|map| map.branch).unwrap_or_default();
        let starts = match (kind, entries.get("start")) {
            (SetKind::Julia, _) => Ok(vec![pixel]),
            (_, Some(start)) => self.starts(start, Context { branch, ..Context::of(Place::Start) }),
            (_, None) if entries.faulty => Err(Failed),
            (_, None) => map.and_then(|map| {
                self.default_starts(
                    map,
                    self.layer.critical.clone(),
                    formula.span,
                    "give the layer a `start`, as in `{ start: 0 }` or `{ start: c }`",
                )
            }),
        };
        let iterations =
            entries.read("iterations", |count| self.whole(count, "`iterations`", 1..=limits::ITERATIONS));
        let escape = entries
            .read("escape", |test| self.escape(test, Context { branch, ..Context::of(Place::Escape) }));
        let tolerance = entries.read("tolerance", |size| {
            self.float_in(size, "`tolerance`", 0.0..=f64::INFINITY)?;
            self.real(size, Context::CONSTANT)
        });
        let colors = self.outcomes(entries);
        let (map, (traps, [escaped, converged, bounded])) = (map?, colors?);
        let solves = map.method.map(|method| method.solves);
        let layer = std::mem::take(&mut self.layer);
        let orbits = Orbits {
            kind,
            map: map.expr,
            solves,
            c: c?.unwrap_or_else(|| self.graph.integer(0)),
            starts: starts?,
            critical: layer.critical.and_then(Result::ok).unwrap_or_default(),
            iterations: iterations?.unwrap_or(1000),
            escape: escape?.unwrap_or_else(|| {
                if solves.is_some() { Escape::Never } else { Escape::Radius(self.graph.integer(256)) }
            }),
            convergence: match (tolerance?, solves) {
                (Some(size), Some(_)) => Convergence::Residual(size),
                (Some(size), None) => Convergence::Step(size),
                (None, Some(_)) => Convergence::RelativeStep,
                (None, None) => Convergence::Never,
            },
            traps,
            escaped,
            converged,
            bounded,
            statistics: layer.statistics,
            roots: layer.roots.and_then(Result::ok).unwrap_or_default(),
        };
        if c?.is_none() && self.needs_c(&orbits) {
            let error =
                Diagnostic::error(Code::Missing, formula.span, "this Julia layer needs a value for `c`");
            let help = "give the layer one, as in `{ c: -0.8 + 0.156i }`, or declare `param c = …`";
            return if entries.faulty || self.incomplete { Err(Failed) } else { self.fail(error.help(help)) };
        }
        Ok(orbits)
    }

    fn julia_constant(&mut self, entries: &Entries, span: Span) -> Checked<Option<Expr>> {
        let found = match (entries.get("c"), self.definitions.get_index_of("c")) {
            (Some(formula), _) => self.constant(formula)?,
            (None, Some(index)) if !self.definitions[index].is_function() => {
                self.definitions[index].used = true;
                self.value_of(index, span)?.at(self.definitions[index].name.span)
            }
            (None, _) => return Ok(None),
        };
        self.as_constant(&found).map(Some)
    }

    fn needs_c(&self, orbits: &Orbits) -> bool {
        let colors = [&orbits.escaped, &orbits.converged, &orbits.bounded]
            .into_iter()
            .chain(orbits.traps.iter().map(|trap| &trap.color));
        let mut formulas: Vec<_> = colors.flat_map(|color| color.0).chain([orbits.map]).collect();
        formulas.extend(orbits.statistics.iter().map(|statistic| statistic.of));
        if let Escape::Radius(test) | Escape::Condition(test) = orbits.escape {
            formulas.push(test);
        }
        self.graph.variables(&formulas).contains(&Var::C)
    }

    pub(super) fn default_starts(
        &mut self,
        map: Number,
        critical: Option<Result<Vec<Expr>, Reason>>,
        span: Span,
        help: &str,
    ) -> Checked<Vec<Expr>> {
        if self.starts_at_zero(map.expr) {
            return Ok(vec![self.graph.integer(0)]);
        } else if !self.graph.uses(map.expr, Var::Z) {
            let error = Diagnostic::error(
                Code::Critical,
                span,
                format!("the map `{}` does not use `z`", self.quote(span)),
            );
            return self.fail(error.help(
                "a map gives the next `z` from this one, as `z^2 + c` does; any other needs a `start`",
            ));
        }
        let critical = critical.unwrap_or_else(|| critical_points(&mut self.graph, map));
        critical.map_err(|reason| {
            let without_c = self.graph.variables(&[map.expr]) == [Var::Z];
            let hint = if without_c { "; a map with no `c` is usually drawn with `draw julia`" } else { "" };
            self.report(no_critical_points(&reason, span).help(format!("{help}{hint}")))
        })
    }

    fn starts(&mut self, formula: &Formula, context: Context) -> Checked<Vec<Expr>> {
        let items = |found: &Spanned| match &found.value {
            Value::List(items) => items.iter().take(limits::STARTS + 1).cloned().collect(),
            _ => vec![found.clone()],
        };
        // Two levels, for `[critical, 1]`.
        let starts: Vec<_> = items(&self.evaluate(formula, context)?).iter().flat_map(items).collect();
        if starts.is_empty() {
            return self.fail(Diagnostic::error(Code::Missing, formula.span, "this list has no start in it"));
        } else if starts.len() > limits::STARTS {
            return self.fail(Diagnostic::error(
                Code::Limit,
                formula.span,
                format!("this is past the limit of {} starts", limits::STARTS),
            ));
        }
        let starts = all(starts.iter().map(|start| match self.as_number(start)?.expr {
            expr if self.graph.exact(expr).is_none() && self.graph.is_constant(expr) => {
                self.finite(expr, start.span).map(|_| expr)
            }
            expr => Ok(expr),
        }))?;
        self.check_size(&starts, formula.span).map(|()| starts)
    }

    fn escape(&mut self, formula: &Formula, context: Context) -> Checked<Escape> {
        if formula.name().is_some_and(|name| name.key == "none" && !self.is_known("none")) {
            return Ok(Escape::Never);
        }
        let found = self.evaluate(formula, context)?;
        if let Value::Truth(condition) = found.value {
            return self.check_size(&[condition], found.span).map(|()| Escape::Condition(condition));
        } else if let Value::Color(_) = found.value {
            let error = Diagnostic::error(
                Code::Type,
                found.span,
                "`escape` takes a radius or a condition, not a colour",
            );
            return self.fail(error.help("the colour's key is `escaped`"));
        }
        let radius = self.as_real(&found)?.expr;
        if self.graph.is_constant(radius) {
            return self.as_positive(&found, "the escape radius").map(Escape::Radius);
        } else if self.graph.variables(&[radius]).iter().any(|var| !matches!(var, Var::C | Var::Pixel)) {
            let error =
                Diagnostic::error(Code::Type, found.span, "an escape radius may use only `c` and `pixel`");
            return self.fail(error.help(format!(
                "for a test of `z`, write a condition, such as `{} > 2`",
                self.quote(found.span)
            )));
        }
        self.check_size(&[radius], found.span).map(|()| Escape::Radius(radius))
    }
}
