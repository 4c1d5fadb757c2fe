//! Declared names, each worked out when it is first needed.

use std::rc::Rc;

use super::builtins::{Builtin, Group};
use super::compiler::{Checked, Compiler, Failed, Target};
use super::context::Context;
use super::value::{Number, Value};
use super::{Parameter, drawing};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::Branch;
use crate::limits;
use crate::source::{FileId, Sources, Span};
use crate::syntax::tree::{Declaration, Formula, Keyword, Name};

#[derive(Debug)]
pub struct Definition {
    pub name: Name,
    pub declaration: Rc<Declaration>,
    /// The formula of a `--set`.
    pub replacement: Option<Checked<Rc<Formula>>>,
    /// `None` until it is worked out, and always for a function.
    pub value: Option<Checked<Value>>,
    pub used: bool,
    /// It is a function whose body has been checked.
    pub called: bool,
}

impl Definition {
    pub fn new(name: Name, declaration: Rc<Declaration>) -> Self {
        Self { name, declaration, replacement: None, value: None, used: false, called: false }
    }

    pub fn is_function(&self) -> bool {
        !self.declaration.parameters.is_empty()
    }

    pub fn is_shape(&self) -> bool {
        matches!(self.declaration.keyword, Keyword::Trap | Keyword::Ifs | Keyword::LSystem)
    }

    /// `bump(w)`.
    pub fn usage(&self, sources: &Sources) -> String {
        let parameters: Vec<_> =
            self.declaration.parameters.iter().map(|name| sources.text(name.span)).collect();
        format!("{}({})", sources.text(self.name.span), parameters.join(", "))
    }

    fn formula(&self) -> Option<&Formula> {
        match &self.replacement {
            Some(Ok(formula)) => Some(formula),
            _ => self.declaration.value.as_ref(),
        }
    }
}

impl Compiler<'_> {
    /// Notes a use of a declared name.
    pub(super) fn mention(&mut self, index: usize, name: &Name) -> Rc<Declaration> {
        let definition = &mut self.definitions[index];
        definition.used = true;
        self.references.insert(name.span, Target::Declared(definition.name.span));
        definition.declaration.clone()
    }

    pub(super) fn is_map(&self, formula: &Formula) -> bool {
        let definition = formula.name().and_then(|name| self.definitions.get(&name.key));
        definition.is_some_and(|definition| definition.declaration.keyword == Keyword::Map)
    }

    /// A constant is callable if it is another name for a palette, as in `param colors = viridis`.
    pub(super) fn is_declared_callable(&self, index: usize) -> bool {
        let mut definition = &self.definitions[index];
        if definition.is_function()
            || definition.declaration.faulty
            || definition.declaration.keyword == Keyword::Map
        {
            return true;
        }
        for _ in 0..limits::NESTING {
            let name = match (&definition.value, definition.formula().and_then(Formula::name)) {
                _ if definition.declaration.keyword == Keyword::Palette => return true,
                (Some(Ok(value)), _) => return matches!(value, Value::Palette(_)),
                (_, Some(name)) => name,
                _ => return false,
            };
            match self.definitions.get(&name.key) {
                Some(next) => definition = next,
                None => {
                    return Builtin::named(&name.key).is_some_and(|builtin| builtin.group == Group::Palette);
                }
            }
        }
        false
    }

    pub(super) fn declared(&mut self, index: usize, name: &Name, context: Context) -> Checked<Value> {
        let declaration = self.mention(index, name);
        if self.definitions[index].is_function() {
            let written = self.quote(name.span);
            let error = Diagnostic::error(
                Code::Type,
                name.span,
                format!("`{written}` is a function, and needs its arguments"),
            );
            let at_z = declaration.parameters.len() == 1 && context.place.variables().contains(&"z");
            return self.fail(error.write(if at_z {
                format!("{written}(z)")
            } else {
                self.definitions[index].usage(&self.sources)
            }));
        }
        if declaration.keyword == Keyword::Map {
            let map = self.named_map(index, name, context)?;
            return self.check_variables(map.expr, name.span, context.place).map(|()| map.into());
        }
        self.value_of(index, name.span)
    }

    /// A map with no `principal_angle` of its own takes that of the place where it is used.
    pub(super) fn named_map(&mut self, index: usize, name: &Name, context: Context) -> Checked<Number> {
        let declaration = self.mention(index, name);
        let Value::Number(map) = self.value_of(index, name.span)? else { return Err(Failed) };
        if context.branch == Branch::Usual || map.branch.is_some() {
            return Ok(map);
        }
        self.within(index, name.span, |compiler| compiler.declare_map(&declaration, context.branch))
    }

    pub(super) fn value_of(&mut self, index: usize, used_at: Span) -> Checked<Value> {
        if let Some(value) = &self.definitions[index].value {
            return value.clone();
        }
        self.within(index, used_at, |compiler| {
            let value = compiler.work_out(index);
            compiler.definitions[index].value = Some(value.clone());
            value
        })
    }

    fn work_out(&mut self, index: usize) -> Checked<Value> {
        let Definition { declaration, replacement, .. } = &self.definitions[index];
        let (declaration, replacement) = (declaration.clone(), replacement.clone());
        if declaration.faulty {
            return Err(Failed);
        }
        match declaration.keyword {
            Keyword::Map => self.declare_map(&declaration, Branch::Usual).map(Value::from),
            Keyword::Palette => self.declare_palette(&declaration),
            Keyword::Trap => self.declare_trap(&declaration),
            Keyword::Ifs | Keyword::LSystem => {
                Ok(Value::Drawing(Rc::new(drawing::declare(self, &declaration)?)))
            }
            _ => {
                let default = self.constant(declaration.value.as_ref().ok_or(Failed)?);
                let Some(replacement) = replacement else { return Ok(default?.value) };
                let given = self.constant(&*replacement?)?;
                match default?.value {
                    Value::Number(_) if matches!(given.value, Value::List(_)) => Ok(given.value),
                    default @ (Value::Number(_) | Value::Color(_))
                        if default.noun() != given.value.noun() =>
                    {
                        self.mismatch(&given, default.noun())
                    }
                    _ => Ok(given.value),
                }
            }
        }
    }

    /// Works inside a declaration, unless that is being worked out already.
    pub(super) fn within<T>(
        &mut self,
        index: usize,
        used_at: Span,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        if let Some(start) = self.working.iter().position(|&other| other == index) {
            let cycle = self.working[start..].iter().chain([&index]);
            let names: Vec<_> = cycle.map(|&step| self.quote(self.definitions[step].name.span)).collect();
            let error = Diagnostic::error(
                Code::Cycle,
                used_at,
                format!("`{}` is defined in terms of itself", names[0]),
            );
            return self.fail(error.help(match names.len() {
                2 if self.definitions[index].is_function() => "a function cannot call itself".to_owned(),
                2 => "a declaration cannot use its own name; give the new value a new name".to_owned(),
                _ => format!("each of these needs the next: {}", names.join(" → ")),
            }));
        }
        if self.working.len() >= limits::DEFINITION_DEPTH {
            return self.give_up(
                used_at,
                format!(
                    "declarations depend on one another past the limit of {} deep",
                    limits::DEFINITION_DEPTH
                ),
            );
        }
        self.working.push(index);
        let result = work(self);
        self.working.pop();
        result
    }

    /// Works out what no layer needed, so that its mistakes are reported too.
    pub(super) fn check_definitions(&mut self) {
        for index in 0..self.definitions.len() {
            if !self.definitions[index].is_function() {
                _ = self.value_of(index, self.definitions[index].name.span);
            }
        }
        for index in 0..self.definitions.len() {
            self.check_uncalled(index, self.definitions[index].name.span);
        }
    }

    /// Without arguments, a function can be checked only for its names and for cycles.
    fn check_uncalled(&mut self, index: usize, used_at: Span) {
        let definition = &self.definitions[index];
        if definition.called || !definition.is_function() {
            return;
        }
        let (declaration, anything) = (definition.declaration.clone(), Value::Truth(self.graph.truth(true)));
        let locals: Vec<_> =
            declaration.parameters.iter().map(|name| (name.clone(), anything.clone())).collect();
        _ = self.within(index, used_at, |compiler| {
            let context = Context { locals: &locals, ..Context::CONSTANT };
            for (callee, span) in compiler.check_names(declaration.value.as_slice(), context) {
                stacker::maybe_grow(128 << 10, 2 << 20, || compiler.check_uncalled(callee, span));
            }
            Ok(())
        });
        self.definitions[index].called = true;
    }

    /// After an error some uses have not been seen, so nothing is said then.
    pub(super) fn warn_of_unused(&mut self) {
        if self.has_errors() {
            return;
        }
        let unused = self
            .definitions
            .values()
            .filter(|definition| !definition.used && definition.name.span.file == FileId::MAIN);
        let unused: Vec<_> =
            unused.map(|definition| (definition.name.clone(), definition.declaration.keyword)).collect();
        for (name, keyword) in unused.into_iter().take(limits::DIAGNOSTICS) {
            let written = self.quote(name.span);
            let help = match keyword {
                Keyword::Trap => format!("a layer uses a trap with `in {written}: COLOUR`"),
                Keyword::Palette => {
                    format!("a colour uses a palette by calling it, as in `escaped: {written}(smooth / 100)`")
                }
                Keyword::Ifs | Keyword::LSystem => format!("`draw {written}` draws it"),
                _ if name.key == "c" => {
                    "in a Mandelbrot layer `c` is the pixel; `draw julia` takes a declared `c`".to_owned()
                }
                _ => "remove it, or use it".to_owned(),
            };
            self.report(
                Diagnostic::warning(Code::Unused, name.span, format!("`{written}` is never used")).help(help),
            );
        }
    }

    pub(super) fn parameters(&mut self) -> Vec<Parameter> {
        let parameters =
            self.definitions.values().filter(|definition| definition.declaration.keyword == Keyword::Param);
        let describe = |definition: &Definition| {
            let (value, color) = match &definition.value {
                Some(Ok(Value::Number(number))) => (Some(self.graph.value(number.expr)), None),
                Some(Ok(Value::Color(color))) => {
                    (None, Some(color.0.map(|channel| self.graph.value(channel).re)))
                }
                _ => (None, None),
            };
            Parameter {
                name: self.sources.text(definition.name.span).to_owned(),
                text: definition.formula().map_or("", |formula| self.sources.text(formula.span)).to_owned(),
                value: value.filter(|value| value.re.is_finite() && value.im.is_finite()),
                color,
                span: definition.name.span,
            }
        };
        parameters.map(describe).collect()
    }
}
