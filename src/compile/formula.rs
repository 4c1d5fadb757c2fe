//! A formula to its value.

use std::rc::Rc;

use super::builtins::{Builtin, Group, Variable, named_color};
use super::compiler::{Checked, Compiler, Target, all};
use super::context::{Context, Place};
use super::expect::point;
use super::value::{Number, Spanned, Unit, Value};
use crate::diagnostic::{Code, Diagnostic, grouped};
use crate::ir::{Color, Exact, Expr, Unary, Var};
use crate::limits;
use crate::source::Span;
use crate::syntax::tree::{Formula, Kind, Name};

/// What a name means in its place, in the order in which they hide one another.
pub(super) enum Meaning<'a> {
    Local(&'a (Name, Value)),
    Variable(&'static Variable),
    Declared(usize),
    Builtin(&'static Builtin),
    Color([u8; 4]),
    Unknown,
}

impl Compiler<'_> {
    /// Works out every part, even after one has failed, so that each independent mistake is reported.
    pub fn evaluate(&mut self, formula: &Formula, context: Context) -> Checked<Spanned> {
        self.spend(1, formula.span)?;
        let value = stacker::maybe_grow(128 << 10, 2 << 20, || self.evaluate_kind(formula, context))?;
        Ok(value.at(formula.span))
    }

    pub(super) fn evaluate_all(&mut self, formulas: &[Formula], context: Context) -> Checked<Vec<Spanned>> {
        all(formulas.iter().map(|formula| self.evaluate(formula, context)))
    }

    fn evaluate_kind(&mut self, formula: &Formula, context: Context) -> Checked<Value> {
        let span = formula.span;
        Ok(match &formula.kind {
            Kind::Number(digits) => self.literal(digits, span)?,
            Kind::Name(name) => self.name(name, context)?,
            Kind::Color(channels) => self.literal_color(*channels, span),
            Kind::Text(text) => Value::Text(text.as_str().into()),
            Kind::Size(sides) => {
                let [width, height] = sides.each_ref().map(|side| self.evaluate(side, context));
                Value::Size(Rc::new([width?, height?]))
            }
            Kind::Parentheses(items) => match &items[..] {
                [inner] => self.evaluate(inner, context)?.value,
                _ => return self.fail(self.not_one_formula(items, span)),
            },
            Kind::List(items) => Value::List(self.evaluate_all(items, context)?.into()),
            Kind::Factors(pieces) => self.factors(pieces, span, context)?,
            Kind::Chain(first, rest) => self.chain(first, rest, context)?,
            Kind::Negative(inner) => {
                let inner = self.evaluate(inner, context)?;
                self.negate(&inner)?
            }
            Kind::Not(inner) => {
                let inner = self.evaluate(inner, context)?;
                let truth = self.as_truth(&inner)?;
                Value::Truth(self.graph.unary(Unary::Not, truth))
            }
            Kind::If(parts) => {
                let [condition, a, b] = parts.each_ref().map(|part| self.evaluate(part, context));
                let condition = self.as_truth(&condition?)?;
                self.choose(condition, a?, b?)?
            }
        })
    }

    pub(super) fn literal(&mut self, digits: &str, span: Span) -> Checked<Value> {
        let exponent = digits.split_once(['e', 'E']).and_then(|(_, exponent)| exponent.parse::<i64>().ok());
        self.spend(
            (digits.len() + exponent.unwrap_or(0).unsigned_abs().min(limits::DIGITS as u64) as usize) / 32,
            span,
        )?;
        let Some(number) = Exact::decimal(digits) else {
            let message = format!(
                "this number's digits or exponent are past the limit of {}",
                grouped(limits::DIGITS as u64)
            );
            return self.fail(Diagnostic::error(Code::Limit, span, message));
        };
        Ok(Number::real(self.graph.number(number)).into())
    }

    fn literal_color(&mut self, channels: [u8; 4], span: Span) -> Value {
        self.references.insert(span, Target::Color(channels));
        let [red, green, blue, alpha] = channels.map(i64::from);
        let [red, green, blue] = [red, green, blue].map(|channel| self.graph.integer(channel));
        Value::Color(Color([red, green, blue, self.graph.number(Exact::ratio(alpha, 255))]))
    }

    fn not_one_formula(&self, items: &[Formula], span: Span) -> Diagnostic {
        let error = |message| Diagnostic::error(Code::Notation, span, message);
        match items {
            [] => Diagnostic::error(Code::Syntax, span, "these brackets are empty")
                .help("put a formula between them"),
            [x, y] => {
                let (x, y) = (self.quote(x.span), self.quote(y.span));
                let (point, range) = (point(&x, &y), format!("{x}..{y}"));
                let help = format!(
                    "write `{point}` for a point, or `{range}` for a range; a decimal is written with `.`"
                );
                error("a pair in brackets is not a value").help(help).fix(span, point).fix(span, range)
            }
            _ => error("values between commas need a function's name before them")
                .help("write `rgb(r, g, b)` for a colour, or square brackets for a list"),
        }
    }

    fn choose(&mut self, condition: Expr, a: Spanned, b: Spanned) -> Checked<Value> {
        Ok(match (&a.value, &b.value) {
            (Value::Number(x), Value::Number(y)) => match self.graph.choose(condition, x.expr, y.expr) {
                expr if expr == x.expr && self.graph.is_constant(condition) => a.value,
                expr if expr == y.expr && self.graph.is_constant(condition) => b.value,
                expr => Number::new(expr, x.complex || y.complex).with(x.unit.plus(y.unit)).into(),
            },
            (Value::Truth(x), Value::Truth(y)) => Value::Truth(self.graph.choose(condition, *x, *y)),
            (Value::Color(x), Value::Color(y)) => Value::Color(Color(std::array::from_fn(|channel| {
                self.graph.choose(condition, x.0[channel], y.0[channel])
            }))),
            (x, y) if x.noun() != y.noun() && !(x.is_shape() && y.is_shape()) => {
                let message = format!("`then` gives {}, but `else` gives {}", x.noun(), y.noun());
                let error = Diagnostic::error(Code::Type, b.span, message).related(a.span, x.noun());
                return self.fail(error.help("both must be numbers, or both colours"));
            }
            _ if !self.graph.is_constant(condition) => return self.mismatch(&a, "a number or a colour"),
            _ if self.graph.value(condition).re == 1.0 => a.value,
            _ => b.value,
        })
    }

    pub(super) fn meaning<'b>(&self, key: &str, context: Context<'b>) -> Meaning<'b> {
        if let Some(local) = context.locals.iter().find(|local| local.0.key == key) {
            Meaning::Local(local)
        } else if let Some(variable) =
            context.place.variables().contains(&key).then(|| Variable::named(key)).flatten()
        {
            Meaning::Variable(variable)
        } else if let Some(index) = self.definitions.get_index_of(key) {
            Meaning::Declared(index)
        } else if let Some(builtin) = Builtin::named(key) {
            Meaning::Builtin(builtin)
        } else {
            named_color(key).map_or(Meaning::Unknown, Meaning::Color)
        }
    }

    /// Whether the name means anything where there are no variables.
    pub(super) fn is_known(&self, key: &str) -> bool {
        !matches!(self.meaning(key, Context::CONSTANT), Meaning::Unknown)
    }

    pub(super) fn name(&mut self, name: &Name, context: Context) -> Checked<Value> {
        match self.meaning(&name.key, context) {
            Meaning::Local((declared, value)) => {
                self.references.insert(name.span, Target::Local(declared.span));
                Ok(value.clone())
            }
            Meaning::Variable(variable) => self.variable(variable, name.span, context),
            Meaning::Declared(index) => self.declared(index, name, context),
            Meaning::Builtin(builtin) => self.builtin(builtin, name.span),
            Meaning::Color(channels) => Ok(self.literal_color(channels, name.span)),
            Meaning::Unknown => Err(self.unknown(name, context)),
        }
    }

    fn builtin(&mut self, builtin: &'static Builtin, span: Span) -> Checked<Value> {
        self.references.insert(span, Target::Builtin(builtin));
        Ok(match (builtin.group, builtin.name) {
            (Group::Palette, name) => Value::Palette(self.builtin_palette(name)),
            (_, "i") => Number::new(self.graph.i(), true).into(),
            (_, "pi") => Number::real(self.graph.pi()).with(Unit::RADIANS).into(),
            (_, "tau") => Number::real(self.tau()).with(Unit::RADIANS).into(),
            (_, "e") => Number::real(self.e()).into(),
            (_, "time") => Number::real(self.time(span)?).into(),
            (Group::Constant, name) => Value::Truth(self.graph.truth(name == "true")),
            (_, name) => {
                let error = Diagnostic::error(
                    Code::Type,
                    span,
                    format!("`{name}` is a function, and needs brackets"),
                );
                return self.fail(error.help(format!("write `{}`", builtin.usage())));
            }
        })
    }

    pub(super) fn tau(&mut self) -> Expr {
        let pi = self.graph.pi();
        self.graph.scale(2.0, pi)
    }

    pub(super) fn e(&mut self) -> Expr {
        let one = self.graph.integer(1);
        self.graph.unary(Unary::Exp, one)
    }

    fn variable(&mut self, variable: &'static Variable, span: Span, context: Context) -> Checked<Value> {
        self.references.insert(span, Target::Variable(variable));
        let name = variable.name;
        if let Some(definition) = self.definitions.get_mut(name).filter(|_| name != "c") {
            definition.used = true;
            let message = format!(
                "in {}, `{name}` is the built-in variable, not the declared one",
                context.place.noun()
            );
            let warning = Diagnostic::warning(Code::Shadowed, span, message)
                .related(definition.name.span, "declared here");
            self.report(warning.help("give the declared one another name"));
        }
        let var = match variable.var {
            None if name == "critical" => return self.critical_list(span),
            None => return self.texture(span),
            Some(Var::N) if context.place == Place::Statistic => Var::Step,
            Some(Var::Root) => self.check_roots(span).map(|()| Var::Root)?,
            Some(Var::Reach) => self.check_reach(span).map(|()| Var::Reach)?,
            Some(var) => var,
        };
        Ok(Number::new(self.graph.var(var), var.is_complex()).into())
    }

    /// Checks a value that was worked out elsewhere, such as a map's, against the variables of this place.
    pub(super) fn check_variables(&mut self, expr: Expr, span: Span, place: Place) -> Checked<()> {
        let parts = self.graph.varying(&[expr]).len();
        self.spend(parts / 8, span)?;
        for var in self.graph.variables(&[expr]) {
            let name = match var {
                Var::Statistic(_) if !place.is_outcome() => "an orbit statistic".to_owned(),
                _ => match Variable::of(var).filter(|variable| !place.variables().contains(&variable.name)) {
                    Some(variable) => format!("`{}`", variable.name),
                    None => continue,
                },
            };
            let message =
                format!("`{}` uses {name}, which has no value in {}", self.quote(span), place.noun());
            return self.fail(Diagnostic::error(Code::Unavailable, span, message));
        }
        Ok(())
    }
}
