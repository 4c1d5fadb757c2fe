//! The colours of an orbit's outcomes, and the variables that only they have.

use super::block::Entries;
use super::color::shade;
use super::compiler::{Checked, Compiler, Failed, all};
use super::context::{Context, Place};
use super::roots::roots;
use super::value::{Number, Value};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Binary, Branch, Color, Complex, Expr, Fold, Part, Statistic, Trap, Unary, Var};
use crate::limits;
use crate::source::Span;
use crate::syntax::tree::{Entry, Formula, Name};

impl Compiler<'_> {
    /// The traps, and the colours of escaped, converged and bounded orbits.
    pub(super) fn outcomes(&mut self, entries: &Entries) -> Checked<(Vec<Trap>, [Color; 3])> {
        let [escaped, converged, bounded] =
            [("escaped", Place::Escaped), ("converged", Place::Converged), ("bounded", Place::Bounded)]
                .map(|(key, place)| entries.read(key, |color| self.color(color, Context::of(place))));
        if let Some(extra) = entries.others.get(limits::TRAP_PARTS) {
            let message = format!("this layer is past the limit of {} traps", limits::TRAP_PARTS);
            return self.fail(Diagnostic::error(Code::Limit, extra.key.span, message));
        }
        let traps = all(entries
            .others
            .iter()
            .enumerate()
            .map(|(index, entry)| self.trapped(entry, &entries.others[..index])));
        let plain = self.layer.map.ok_or(Failed)?.method.is_none();
        let converges = !plain || entries.get("tolerance").is_some();
        if let Some(entry) = entries.entry("converged").filter(|_| !converges && !entries.faulty) {
            let message = "no orbit takes this colour, since a plain map is not tested for convergence";
            self.report(
                Diagnostic::warning(Code::Unused, entry.key.span, message)
                    .help("add a `tolerance`, such as `tolerance: 1e-6`"),
            );
        }
        let black = Color([0, 0, 0, 1].map(|channel| self.graph.integer(channel)));
        let escaped = escaped?.unwrap_or_else(|| {
            if plain || entries.get("escape").is_some() { self.by_smooth("glacier", 0.11) } else { black }
        });
        let converged =
            converged?.unwrap_or_else(|| if converges { self.default_converged() } else { black });
        Ok((traps?, [escaped, converged, bounded?.unwrap_or(black)]))
    }

    fn trapped(&mut self, entry: &Entry, earlier: &[&Entry]) -> Checked<Trap> {
        let span = entry.span.to(entry.key.span);
        let name = |entry: &Entry| entry.key.name().map(|name| name.key.clone());
        if let Some(first) = earlier.iter().find(|other| name(entry).is_some() && name(other) == name(entry))
        {
            let error =
                Diagnostic::error(Code::Duplicate, span, format!("`{}` is given twice", self.quote(span)));
            return self
                .fail(error.related(first.key.span, "first given here").help("remove one of the two"));
        }
        let shape = self.constant(&entry.key).and_then(|found| self.as_shape(&found));
        let shape = shape.and_then(|shape| self.check_trap(&shape, entry.key.span).map(|()| shape));
        self.layer.trap = shape.clone().ok();
        let color = self.color(&entry.value, Context::of(Place::Trapped))?;
        Ok(Trap { shape: (*shape?).clone(), color, span })
    }

    /// The square root keeps the bands of a deep view about as wide as those of the whole set.
    fn by_smooth(&mut self, palette: &'static str, rate: f64) -> Color {
        let (smooth, zero) = (self.graph.var(Var::Smooth), self.graph.integer(0));
        let smooth = self.graph.binary(Binary::Max, smooth, zero);
        let root = self.graph.unary(Unary::Sqrt(Branch::Usual), smooth);
        let scaled = self.graph.scale(rate, root);
        let position = self.graph.offset(scaled, -1.5 * rate);
        // In a deep view all orbits may take nearly the same steps, so their rank adds contrast. It fades in
        // between widths of 1e-7 and 1e-10, and above that is not in the formula, since ranking takes time.
        let digits = self.extent.map_or(0.0, |extent| -libm::log10(self.graph.value(extent).re));
        let rank = self.graph.var(Var::Equalized);
        let contrast = self.graph.scale(0.6 * ((digits - 7.0) / 3.0).clamp(0.0, 1.0), rank);
        let position = self.graph.add(position, contrast);
        self.builtin_palette(palette).at(&mut self.graph, position)
    }

    /// A hue for each root, darker where it took longer to reach.
    fn default_converged(&mut self) -> Color {
        let Ok(count) = self.layer_roots().map(<[Complex]>::len) else {
            return self.by_smooth("lagoon", 0.25);
        };
        let (root, smooth) = (self.graph.var(Var::Root), self.graph.var(Var::Smooth));
        let share = self.graph.scale(1.0 / count as f64, root);
        let position = self.graph.offset(share, 0.875 / 6.0);
        let hue = self.builtin_palette("rainbow").at(&mut self.graph, position);
        let (patience, lag) = (self.graph.float(16.0), self.graph.offset(smooth, 12.0));
        let light = self.graph.divide(patience, lag);
        shade(&mut self.graph, hue, light)
    }

    fn layer_roots(&mut self) -> Result<&[Complex], String> {
        let solves =
            self.layer.map.and_then(|map| map.method).ok_or("is not `newton(…)` or `halley(…)`")?.solves;
        let found = self.layer.roots.get_or_insert_with(|| {
            let polynomial = self.layer.c.map_or(solves, |c| self.graph.substitute(solves, &[(Var::C, c)]));
            roots(&mut self.graph, polynomial)
        });
        found.as_deref().map_err(String::clone)
    }

    pub(super) fn check_roots(&mut self, span: Span) -> Checked<()> {
        self.layer.map.ok_or(Failed)?;
        let Err(reason) = self.layer_roots() else { return Ok(()) };
        let message =
            format!("`root` needs a polynomial with constant coefficients, but the formula {reason}");
        self.fail(
            Diagnostic::error(Code::Unavailable, span, message)
                .help("colour by where the orbit ended, as in `hsl(deg(arg(z)), 0.7, 0.5)`"),
        )
    }

    pub(super) fn check_reach(&mut self, span: Span) -> Checked<()> {
        if self.layer.trap.as_ref().ok_or(Failed)?.is_bounded() {
            return Ok(());
        }
        let error =
            Diagnostic::error(Code::Unavailable, span, "this trap is unbounded, so it has no `reach`");
        self.fail(error.help("`cross` and `where` have no end; take the `intersection` with a `disk`, or colour by `n`, `z`, `previous`, `c` or `pixel`"))
    }

    pub(super) fn texture(&mut self, span: Span) -> Checked<Value> {
        if self
            .layer
            .trap
            .as_ref()
            .ok_or(Failed)?
            .parts()
            .iter()
            .any(|(part, _)| matches!(part, Part::Picture(_)))
        {
            return Ok(Value::Color(Color(
                [0, 1, 2, 3].map(|channel| self.graph.var(Var::Texture(channel))),
            )));
        }
        let error =
            Diagnostic::error(Code::Unavailable, span, "this trap has no picture, so it has no `texture`");
        self.fail(error.help("`texture` is the colour of a `picture(\"…\")`; here there are `n`, `z`, `previous`, `c`, `pixel` and `reach`"))
    }

    pub(super) fn statistic(&mut self, name: &Name, argument: &Formula, context: Context) -> Checked<Value> {
        if !context.place.is_outcome() {
            let message = format!("`{}` has no value in {}", name.key, context.place.noun());
            return self.fail(
                Diagnostic::error(Code::Unavailable, name.span, message)
                    .help("it has one in the colours of a Mandelbrot or Julia layer"),
            );
        }
        let of = self.real(argument, Context { place: Place::Statistic, ..context })?;
        self.check_variables(of, argument.span, Place::Statistic)?;
        let fold = match name.key.as_str() {
            "orbit_min" => Fold::Min,
            "orbit_max" => Fold::Max,
            _ => Fold::Sum,
        };
        let gathered = self.gathered(Statistic { fold, of }, name.span)?;
        let n = self.graph.var(Var::N);
        Ok(Number::real(if name.key == "orbit_mean" { self.graph.divide(gathered, n) } else { gathered })
            .into())
    }

    fn gathered(&mut self, statistic: Statistic, span: Span) -> Checked<Expr> {
        let statistics = &mut self.layer.statistics;
        let index = statistics.iter().position(|other| *other == statistic).unwrap_or(statistics.len());
        if index >= limits::STATISTICS {
            let message = format!("this layer is past the limit of {} orbit statistics", limits::STATISTICS);
            return self.fail(Diagnostic::error(Code::Limit, span, message));
        } else if index == statistics.len() {
            statistics.push(statistic);
        }
        Ok(self.graph.var(Var::Statistic(index as u16)))
    }
}
