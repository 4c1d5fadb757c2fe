//! Calls of functions, maps and palettes.

use super::builtins::{Builtin, Group};
use super::compiler::{Checked, Compiler, Failed, Target};
use super::context::Context;
use super::formula::Meaning;
use super::value::{Number, Value};
use crate::diagnostic::{Code, Diagnostic, counted};
use crate::ir::Var;
use crate::source::Span;
use crate::syntax::tree::{Formula, Keyword, Name};

impl Compiler<'_> {
    pub(super) fn call(
        &mut self,
        name: &Name,
        arguments: &[Formula],
        span: Span,
        context: Context,
    ) -> Checked<Value> {
        let value = match self.meaning(&name.key, context) {
            Meaning::Builtin(builtin) if builtin.group != Group::Palette => {
                self.call_builtin(builtin, name, arguments, span, context)
            }
            Meaning::Declared(index) if self.definitions[index].is_function() => {
                self.call_function(index, name, arguments, span, context)
            }
            Meaning::Declared(index) if self.definitions[index].declaration.keyword == Keyword::Map => {
                self.call_map(index, name, arguments, span, context)
            }
            _ => self.call_palette(name, arguments, span, context),
        }?;
        if let Value::Number(number) = value {
            self.count_constant(number.expr, span)?;
        }
        Ok(value)
    }

    fn check_count(
        &mut self,
        name: &Name,
        given: usize,
        (least, most): (usize, usize),
        usage: impl FnOnce(&Self) -> String,
        span: Span,
    ) -> Checked<()> {
        if (least..=most).contains(&given) {
            return Ok(());
        }
        let takes = match most {
            usize::MAX => format!("at least {}", counted(least, "argument")),
            _ if most == least => counted(least, "argument"),
            _ => format!("{least} or {most} arguments"),
        };
        let message = format!("`{}` takes {takes}, but is given {given}", self.quote(name.span));
        self.fail(Diagnostic::error(Code::Arguments, span, message).help(format!("write `{}`", usage(self))))
    }

    fn call_builtin(
        &mut self,
        builtin: &'static Builtin,
        name: &Name,
        arguments: &[Formula],
        span: Span,
        context: Context,
    ) -> Checked<Value> {
        self.references.insert(name.span, Target::Builtin(builtin));
        if let Err(failed) =
            self.check_count(name, arguments.len(), builtin.arity(), |_| builtin.usage(), span)
        {
            self.check_names(arguments, context);
            return Err(failed);
        }
        // These two work out some arguments in a place of their own.
        match builtin.group {
            Group::Statistic => return self.statistic(name, &arguments[0], context),
            Group::Shape => return self.shape_function(builtin.name, arguments, span, context),
            _ => {}
        }
        let values = self.evaluate_all(arguments, context)?;
        match builtin.group {
            Group::Complex => self.complex_function(builtin.name, &values[0], span, context),
            Group::Real => self.real_function(builtin.name, &values, span),
            Group::Method => self.method(builtin.name, &values, span, context),
            Group::Color => self.color_function(builtin.name, &values),
            _ => self.load(&values),
        }
    }

    /// The body is worked out anew in the caller's place, so it sees that place's variables and branch.
    fn call_function(
        &mut self,
        index: usize,
        name: &Name,
        arguments: &[Formula],
        span: Span,
        context: Context,
    ) -> Checked<Value> {
        let declaration = self.mention(index, name);
        let parameters = &declaration.parameters;
        let values = self.evaluate_all(arguments, context);
        let usage = |compiler: &Self| compiler.definitions[index].usage(&compiler.sources);
        self.check_count(name, arguments.len(), (parameters.len(), parameters.len()), usage, span)?;
        let locals: Vec<_> =
            parameters.iter().cloned().zip(values?.into_iter().map(|argument| argument.value)).collect();
        let body = declaration.value.as_ref().filter(|_| !declaration.faulty).ok_or(Failed)?;
        self.definitions[index].called = true;
        self.within(index, name.span, |compiler| {
            Ok(compiler.evaluate(body, Context { locals: &locals, ..context })?.value)
        })
    }

    fn call_map(
        &mut self,
        index: usize,
        name: &Name,
        arguments: &[Formula],
        span: Span,
        context: Context,
    ) -> Checked<Value> {
        let (map, values) = (self.named_map(index, name, context), self.evaluate_all(arguments, context));
        self.check_count(
            name,
            arguments.len(),
            (1, 1),
            |compiler| format!("{}(z)", compiler.quote(name.span)),
            span,
        )?;
        let (map, argument) = (map?, self.as_number(&values?[0])?);
        let expr = self.graph.substitute(map.expr, &[(Var::Z, argument.expr)]);
        self.check_variables(expr, span, context.place)?;
        Ok(if expr == map.expr { map } else { Number::new(expr, map.complex) }.into())
    }

    fn call_palette(
        &mut self,
        name: &Name,
        arguments: &[Formula],
        span: Span,
        context: Context,
    ) -> Checked<Value> {
        let palette = match self.name(name, context) {
            Ok(Value::Palette(palette)) => palette,
            Ok(other) => return self.mismatch(&other.at(name.span), "a function"),
            Err(failed) => {
                self.check_names(arguments, context);
                return Err(failed);
            }
        };
        let values = self.evaluate_all(arguments, context);
        self.check_count(
            name,
            arguments.len(),
            (1, 1),
            |compiler| format!("{}(position)", compiler.quote(name.span)),
            span,
        )?;
        let position = self.as_real(&values?[0])?.expr;
        Ok(Value::Color(palette.at(&mut self.graph, position)))
    }
}
