//! What an editor needs to know about a scene, even a faulty one.

use std::path::Path;

use super::compiler::Compiler;
use super::critical::critical_points;
use super::value::{Number, Value};
use super::{Settings, Target};
use crate::diagnostic::{Diagnostic, counted};
use crate::ir::{Complex, Expr, Scene, Var};
use crate::source::{Files, Sources, Span};
use crate::syntax::tree::{Formula, Keyword};

static UNCHANGED: Settings = Settings {
    overrides: Vec::new(),
    size: None,
    samples: None,
    frame: 0,
    entry: None,
    view: None,
    point: None,
};

pub struct Analysis<'a> {
    compiler: Compiler<'a>,
    pub scene: Option<Scene>,
    pub diagnostics: Vec<Diagnostic>,
    /// Every name, key and colour that was understood, in the order of the text.
    pub references: Vec<(Span, Target)>,
}

/// A declared name.
pub struct Symbol<'a> {
    pub key: &'a str,
    pub name: Span,
    pub keyword: Keyword,
    pub is_function: bool,
}

impl<'a> Analysis<'a> {
    pub fn of(path: &Path, files: &'a dyn Files) -> Self {
        let mut compiler = Compiler::new(files, &UNCHANGED);
        compiler.hurried = true;
        let picture = compiler.picture(path);
        let scene = picture
            .ok()
            .filter(|_| !compiler.has_errors())
            .map(|picture| picture.with(compiler.graph.clone()));
        let diagnostics = compiler.take_diagnostics();
        compiler.note_skipped_names();
        let mut references: Vec<_> = compiler.references.drain().collect();
        references.sort_unstable_by_key(|reference| reference.0);
        Self { compiler, scene, diagnostics, references }
    }

    pub fn sources(&self) -> &Sources {
        &self.compiler.sources
    }

    /// The file that a span lies in.
    pub fn path(&self, span: Span) -> Option<&Path> {
        Some(&self.compiler.sources.inputs[*self.compiler.homes.get(&span.file)?].path)
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol<'_>> {
        self.compiler.definitions.values().map(|definition| Symbol {
            key: &definition.name.key,
            name: definition.name.span,
            keyword: definition.declaration.keyword,
            is_function: definition.is_function(),
        })
    }

    /// The first line of the declaration whose name is at `name`, and then what the compiler found, a fact a line.
    pub fn describe(&mut self, name: Span) -> Vec<String> {
        let compiler = &mut self.compiler;
        let Some(definition) = compiler.definitions.values().find(|definition| definition.name.span == name)
        else {
            return Vec::new();
        };
        let (declaration, value) = (definition.declaration.clone(), definition.value.clone());
        let head = declaration.span.to(declaration.value.as_ref().map_or(name, |value| value.span));
        let mut lines =
            vec![compiler.sources.text(head).lines().next().unwrap_or_default().chars().take(200).collect()];
        match value {
            Some(Ok(Value::Number(map))) if declaration.keyword == Keyword::Map => {
                lines.extend(compiler.describe_map(map))
            }
            Some(Ok(Value::Number(number))) => {
                let unit = if number.unit.degrees { "°" } else { "" };
                lines.push(format!("= {}{unit}", compiler.decimal(number.expr)));
            }
            Some(Ok(Value::Truth(truth))) => lines.push(format!("= {}", compiler.graph.display(truth))),
            Some(Ok(Value::Color(color))) => {
                let [red, green, blue, alpha] = color.0.map(|channel| compiler.graph.value(channel).re);
                lines.push(format!(
                    "= rgba({red:.0}, {green:.0}, {blue:.0}, {})",
                    (alpha * 1000.0).round() / 1000.0
                ));
            }
            Some(Ok(Value::Palette(palette))) => {
                let (stops, last) = (&palette.stops, palette.stops.len() - 1);
                lines.push(format!(
                    "// {}, from {} to {}",
                    counted(stops.len(), "stop"),
                    stops[0].0,
                    stops[last].0
                ));
            }
            Some(Ok(Value::Shape(shape))) => {
                let extent = if shape.is_bounded() { "bounded" } else { "unbounded" };
                lines.push(format!("// {}, {extent}", counted(shape.parts().len(), "shape")));
            }
            Some(Ok(Value::Drawing(drawing))) => lines.push(format!("// {}", drawing.summary())),
            _ => {}
        }
        lines
    }
}

impl Compiler<'_> {
    /// Compiling never looks up a rule's parameters, and a mistake can stop it before other names.
    fn note_skipped_names(&mut self) {
        for declaration in std::mem::take(&mut self.declarations) {
            let rules = declaration.block.iter().flat_map(|block| &block.rules);
            let patterns =
                rules.flat_map(|rule| rule.left.iter().chain([&rule.predecessor]).chain(&rule.right));
            for parameter in patterns.flat_map(|module| &module.arguments).filter_map(Formula::name) {
                self.references.insert(parameter.span, Target::Local(parameter.span));
            }
            for formula in declaration.formulas() {
                formula.walk(&mut |part| {
                    let is_local = |key| declaration.parameters.iter().any(|parameter| parameter.key == key);
                    let name = part.name().filter(|name| !is_local(name.key.as_str()));
                    if let Some((name, definition)) =
                        name.and_then(|name| Some((name, self.definitions.get(&name.key)?)))
                    {
                        self.references.entry(name.span).or_insert(Target::Declared(definition.name.span));
                    }
                });
            }
        }
    }

    fn describe_map(&mut self, map: Number) -> Vec<String> {
        let (name, function) = map.method.map_or(("f", map.expr), |method| ("F", method.solves));
        let mut lines = vec![format!("{name}(z) = {}", self.graph.display(function))];
        if let Ok(slope) = self.graph.derivative(function, Var::Z) {
            lines.push(format!("{name}'(z) = {}", self.graph.display(slope)));
        }
        lines.push(match critical_points(&mut self.graph, map) {
            Ok(points) => {
                let points: Vec<_> = points.into_iter().map(|point| self.graph.display(point)).collect();
                format!("critical = [{}]", points.join(", "))
            }
            Err(reason) => format!("// no critical points found: {reason}"),
        });
        lines
    }

    fn decimal(&self, constant: Expr) -> String {
        let part = |x: f64| {
            if x == 0.0 || (1e-5..1e16).contains(&x.abs()) {
                format!("{}", x + 0.0)
            } else {
                format!("{x:e}")
            }
        };
        match self.graph.value(constant) {
            Complex { re, im } if !(re.is_finite() && im.is_finite()) || (re, im) == (0.0, 0.0) => {
                self.graph.display(constant)
            }
            Complex { re, im: 0.0 } => part(re),
            Complex { re: 0.0, im } => format!("{}i", part(im)),
            Complex { re, im } => {
                format!("{} {} {}i", part(re), if im < 0.0 { '-' } else { '+' }, part(im.abs()))
            }
        }
    }
}
