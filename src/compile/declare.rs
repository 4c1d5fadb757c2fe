//! Gathering the declarations of a scene and the files that it uses, and the values of `--set`.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::compiler::{Checked, Compiler, Failed, Target};
use super::definition::Definition;
use crate::diagnostic::{Code, Diagnostic, listed};
use crate::limits;
use crate::source::{Decoded, FileId, Span};
use crate::syntax::names::canonical;
use crate::syntax::tree::{Declaration, Formula, Keyword, Kind, Name};
use crate::syntax::{self, Normalized};

const RESERVED: [&str; 3] = ["z", "i", "time"];

#[derive(Default)]
struct Gathered {
    declarations: Vec<Rc<Declaration>>,
    /// The files that each file uses, directly or not.
    uses: FxHashMap<FileId, FxHashSet<FileId>>,
    /// The chain of `use` being followed.
    open: Vec<FileId>,
    bytes: u64,
}

impl Compiler<'_> {
    /// Declares every name, and gives the main file's other declarations.
    pub(super) fn declare(&mut self, main: usize) -> Vec<Rc<Declaration>> {
        let mut gathered = Gathered::default();
        self.gather(main, &mut gathered);
        let mut by_name = IndexMap::<&str, Vec<(&Name, &Rc<Declaration>)>>::new();
        for declaration in &gathered.declarations {
            if let Some(name) = &declaration.name {
                by_name.entry(&name.key).or_default().push((name, declaration));
            }
        }
        for rivals in by_name.values() {
            self.define(rivals, &gathered);
        }
        self.apply_overrides();
        self.declarations = gathered.declarations.clone();
        gathered
            .declarations
            .retain(|declaration| declaration.name.is_none() && declaration.span.file == FileId::MAIN);
        gathered.declarations
    }

    pub(super) fn parse(&mut self, file: FileId, lossy: bool) -> Vec<Declaration> {
        let (tree, diagnostics) =
            syntax::parse(&Decoded { text: self.sources.get(file).text.to_string(), lossy }, file);
        self.incomplete |= tree.declarations.is_empty() && !diagnostics.is_empty();
        for diagnostic in diagnostics {
            self.report(diagnostic);
        }
        tree.declarations
    }

    fn gather(&mut self, input: usize, gathered: &mut Gathered) -> FileId {
        let (file, lossy) = self.text_of(input);
        if gathered.uses.contains_key(&file) {
            return file;
        }
        gathered.open.push(file);
        let mut uses = FxHashSet::default();
        for declaration in self.parse(file, lossy) {
            if declaration.keyword != Keyword::Use {
                gathered.declarations.push(Rc::new(declaration));
            } else if let Ok(used) = self.follow(&declaration, gathered) {
                uses.extend(gathered.uses[&used].iter().chain([&used]));
            } else {
                self.incomplete = true;
            }
        }
        gathered.open.pop();
        gathered.uses.insert(file, uses);
        file
    }

    fn follow(&mut self, declaration: &Declaration, gathered: &mut Gathered) -> Checked<FileId> {
        let Some(Formula { kind: Kind::Text(written), span }) = &declaration.value else {
            return Err(Failed);
        };
        if gathered.open.len() >= limits::USE_DEPTH {
            let message = format!("this chain of `use` is past the limit of {} files", limits::USE_DEPTH);
            return self.fail(Diagnostic::error(Code::Limit, *span, message));
        }
        let input = self.read(written, *span, limits::TEXT_BYTES)?;
        let (file, _) = self.text_of(input);
        self.references.insert(*span, Target::File(file));
        if gathered.open.contains(&file) {
            let error = Diagnostic::error(
                Code::Cycle,
                *span,
                format!("`{}` ends up using itself", self.sources.get(file).name),
            );
            return self.fail(error.help("move what the files share into one that uses neither"));
        }
        if !gathered.uses.contains_key(&file) {
            gathered.bytes += self.sources.inputs[input].bytes.len() as u64;
        }
        if gathered.bytes > limits::TEXT_BYTES {
            return self.give_up(
                *span,
                format!("the used files are past the limit of {} MiB in all", limits::TEXT_BYTES >> 20),
            );
        }
        Ok(self.gather(input, gathered))
    }

    /// Of several declarations of one name, only a `param` may replace a `param` of a file that it uses.
    fn define(&mut self, rivals: &[(&Name, &Rc<Declaration>)], gathered: &Gathered) {
        let replaces = |a: &Declaration, b: &Declaration| {
            (a.keyword, b.keyword) == (Keyword::Param, Keyword::Param)
                && gathered.uses[&a.span.file].contains(&b.span.file)
        };
        let (name, winner) =
            rivals.iter().fold(rivals[0], |best, &next| if replaces(next.1, best.1) { next } else { best });
        for &(other, declaration) in rivals {
            self.references.insert(other.span, Target::Declared(name.span));
            if other.span == name.span || replaces(winner, declaration) || declaration.faulty || winner.faulty
            {
                continue;
            }
            let (first, second) = if name.span.file > other.span.file
                || name.span < other.span && name.span.file == other.span.file
            {
                (name.span, other.span)
            } else {
                (other.span, name.span)
            };
            let error = Diagnostic::error(
                Code::Duplicate,
                second,
                format!("`{}` is declared twice", self.quote(second)),
            );
            self.report(error.related(first, "also declared here").help(match first.file == second.file {
                true => "give one of them another name",
                false => "give one of them another name; only a `param` can replace a `param` of a used file",
            }));
        }
        if RESERVED.contains(&name.key.as_str())
            && (winner.faulty || self.check_declarable(name, &RESERVED).is_err())
        {
            return;
        }
        for (position, parameter) in winner.parameters.iter().enumerate().take(limits::PARAMETERS) {
            self.references.insert(parameter.span, Target::Local(parameter.span));
            _ = self.check_declarable(parameter, &["i", "time"]);
            if winner.parameters[..position].iter().any(|earlier| earlier.key == parameter.key) {
                let message = format!("the parameter `{}` is named twice", self.quote(parameter.span));
                self.report(Diagnostic::error(Code::Duplicate, parameter.span, message));
            }
        }
        if let Some(extra) = winner.parameters.get(limits::PARAMETERS) {
            _ = self.give_up::<()>(
                extra.span,
                format!("this function is past the limit of {} parameters", limits::PARAMETERS),
            );
        }
        self.definitions.insert(name.key.clone(), Definition::new(name.clone(), winner.clone()));
    }

    fn check_declarable(&mut self, name: &Name, reserved: &[&str]) -> Checked<()> {
        if !reserved.contains(&name.key.as_str()) {
            return Ok(());
        }
        let error =
            Diagnostic::error(Code::Reserved, name.span, format!("`{}` cannot be declared", name.key));
        self.fail(error.help(match name.key.as_str() {
            "z" => "`z` is the orbit's point; its first value is the layer's `start`",
            "i" => "`i` is the imaginary unit; choose another name",
            _ => "`time` is set by the `animation`; choose another name",
        }))
    }

    /// The name and the formula of each `--set`, as a source of its own.
    pub fn overrides(&mut self) -> Vec<(Name, Checked<Formula>)> {
        let settings = self.settings;
        let parse = |(name, value): &(String, String)| {
            let file = self.sources.add("--set".into(), &format!("{name}={value}"));
            let key = canonical(Normalized::new(name, file).text.trim());
            let padded = format!("{}{value}", " ".repeat(name.len() + 1));
            (Name { key, span: Span::new(file, 0..name.len()) }, self.lone_formula(&padded, file))
        };
        settings.overrides.iter().map(parse).collect()
    }

    pub(super) fn lone_formula(&mut self, text: &str, file: FileId) -> Checked<Formula> {
        syntax::parse_formula(text, file)
            .map_err(|errors| errors.into_iter().fold(Failed, |_, error| self.report(error)))
    }

    fn apply_overrides(&mut self) {
        for (name, formula) in self.overrides() {
            let written = self.quote(name.span);
            let error = Diagnostic::error(
                Code::UnknownName,
                name.span,
                format!("the scene has no `param {written}`"),
            );
            let error = match self.definitions.get_mut(&name.key) {
                Some(definition) if definition.declaration.keyword == Keyword::Param => {
                    definition.replacement = Some(formula.map(Rc::new));
                    continue;
                }
                Some(other) => error
                    .related(other.name.span, format!("this is a `{}`", other.declaration.keyword.word()))
                    .help("`--set` replaces only what is declared with `param`"),
                None if self.incomplete => continue,
                None => {
                    let parameters =
                        self.definitions.values().filter(|other| other.declaration.keyword == Keyword::Param);
                    let names: Vec<_> = parameters
                        .map(|parameter| self.sources.text(parameter.name.span))
                        .take(100)
                        .collect();
                    let help = match names.is_empty() {
                        true => {
                            format!("declare it in the scene, as in `param {written} = 1`, and use it there")
                        }
                        false => format!("it has {}", listed(&names, "and")),
                    };
                    error.suggest(&written, names, help)
                }
            };
            self.report(error);
        }
    }
}
