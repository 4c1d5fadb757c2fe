//! The whole scene: its settings, its clock and its layers.

use std::path::Path;
use std::rc::Rc;

use super::block::Entries;
use super::compiler::{Checked, Compiler, Failed, all};
use super::context::Context;
use super::drawing;
use super::keys::BlockKind;
use super::value::Value;
use crate::diagnostic::{Code, Diagnostic, counted};
use crate::ir::{Animation, Blend, Content, Exact, Expr, Graph, Grid, Image, Layer, Scene, SetKind, View};
use crate::limits;
use crate::source::Span;
use crate::syntax::tree::{Declaration, Formula, Keyword};

/// A [`Scene`] without its graph.
pub(super) struct Picture {
    image: Image,
    view: View,
    animation: Option<Animation>,
    layers: Vec<Layer>,
}

impl Picture {
    pub fn with(self, graph: Graph) -> Scene {
        Scene { graph, image: self.image, view: self.view, animation: self.animation, layers: self.layers }
    }
}

/// The `animation`, which is worked out before anything that uses `time`.
#[derive(Debug, Default)]
pub(super) enum Clock {
    #[default]
    Still,
    Working,
    Running(Checked<Animation>),
}

impl Compiler<'_> {
    pub(super) fn picture(&mut self, path: &Path) -> Checked<Picture> {
        let main = self.read_main(path)?;
        self.identities.insert(self.files.identity(path), main);
        let ending = path.extension().unwrap_or_default();
        if ending.eq_ignore_ascii_case("l") || ending.eq_ignore_ascii_case("ifs") {
            let loaded = self.loaded(main, self.settings.entry.clone());
            let (content, image, view) =
                (drawing::main_file(self, &loaded), self.image(None), self.chosen_view(None));
            let layer = self.layer_of(content, &Entries::default(), Span::default())?;
            return Ok(Picture { image: image?, view: view?, animation: None, layers: vec![layer] });
        }
        let declarations = self.declare(main);
        let [animation, image, view] = [Keyword::Animation, Keyword::Image, Keyword::View]
            .map(|keyword| self.only(&declarations, keyword));
        let animation = animation.map(|declaration| self.animation(declaration)).transpose();
        let image = self.image(image.and_then(|declaration| declaration.block.as_ref()));
        let view = self.chosen_view(view);
        self.extent = view.ok().and_then(|view| view.window.width.or(view.window.height));
        let draws = declarations.iter().filter(|declaration| declaration.keyword.word() == "draw");
        if let Some(extra) = draws.clone().nth(limits::LAYERS) {
            return self.fail(Diagnostic::error(
                Code::Limit,
                extra.span,
                format!("the scene is past the limit of {} layers", limits::LAYERS),
            ));
        }
        let layers = all(draws.map(|declaration| self.draw(declaration)));
        self.check_definitions();
        let picture = Picture { image: image?, view: view?, animation: animation?, layers: layers? };
        if picture.view.grid == Grid::Nodes && picture.image.width.min(picture.image.height) < 2 {
            let message = "`grid: nodes` needs a picture at least 2 pixels wide and high";
            return self.fail(Diagnostic::error(
                Code::Conflict,
                picture.view.span.unwrap_or_default(),
                message,
            ));
        }
        // A file that draws nothing declares its names for other files.
        if !picture.layers.is_empty() {
            self.warn_of_unused();
        }
        Ok(picture)
    }

    fn only<'d>(&mut self, declarations: &'d [Rc<Declaration>], keyword: Keyword) -> Option<&'d Declaration> {
        let mut found = declarations.iter().filter(|declaration| declaration.keyword == keyword);
        let first = found.next()?;
        let word = |declaration: &Declaration| {
            let length = self
                .sources
                .text(declaration.span)
                .chars()
                .take(keyword.word().len())
                .map(char::len_utf8)
                .sum::<usize>();
            Span { end: declaration.span.start + length as u32, ..declaration.span }
        };
        if let Some(second) = found.next() {
            let error = Diagnostic::error(
                Code::Duplicate,
                word(second),
                format!("a scene has only one `{}`", keyword.word()),
            );
            self.report(
                error.related(word(first), "the first is here").help("put their entries in one block"),
            );
        }
        Some(first)
    }

    fn animation(&mut self, declaration: &Declaration) -> Checked<Animation> {
        self.clock = Clock::Working;
        let entries = self.entries(declaration.block.as_ref(), BlockKind::Animation);
        let fps = entries.read("fps", |rate| self.float_in(rate, "`fps`", 0.01..=1000.0));
        let frames = match entries.get("frames") {
            Some(count) => self.whole(count, "`frames`", 1..=limits::FRAMES.into()),
            None if entries.faulty || declaration.faulty => Err(Failed),
            None => {
                let error =
                    Diagnostic::error(Code::Missing, declaration.span, "an `animation` needs `frames`");
                self.fail(error.help(format!("for example `{}`", Keyword::Animation.example())))
            }
        };
        let animation =
            frames.and_then(|frames| Ok(Animation { frames: frames as u32, fps: fps?.unwrap_or(30.0) }));
        self.clock = Clock::Running(animation);
        match animation {
            Ok(Animation { frames, .. }) if self.settings.frame >= frames => {
                let message = format!(
                    "there is no frame {} in an animation of {}",
                    self.settings.frame,
                    counted(frames as usize, "frame")
                );
                self.fail(
                    Diagnostic::error(Code::Value, declaration.span, message)
                        .help("frames are counted from 0"),
                )
            }
            _ => animation,
        }
    }

    pub(super) fn time(&mut self, span: Span) -> Checked<Expr> {
        match self.clock {
            Clock::Still => Ok(self.graph.integer(0)),
            Clock::Running(animation) => {
                Ok(self.graph.number(Exact::ratio(self.settings.frame.into(), animation?.frames.into())))
            }
            Clock::Working => {
                let error = Diagnostic::error(Code::Cycle, span, "the `animation` cannot depend on `time`");
                self.fail(error.help("`time` is the frame's number divided by `frames`"))
            }
        }
    }

    fn draw(&mut self, declaration: &Declaration) -> Checked<Layer> {
        let formula = declaration.value.as_ref().filter(|_| !declaration.faulty).ok_or(Failed)?;
        let (block, span) = (declaration.block.as_ref(), declaration.span.to(formula.span));
        let (kind, keys) = match declaration.keyword {
            Keyword::DrawMandelbrot => (SetKind::Mandelbrot, BlockKind::Mandelbrot),
            Keyword::DrawJulia => (SetKind::Julia, BlockKind::Julia),
            _ => {
                let drawing = self.drawn(formula)?;
                let entries = self.entries(block, drawing.layer_kind());
                let content = drawing::layer(self, &drawing, &entries, span);
                return self.layer_of(content, &entries, span);
            }
        };
        let entries = self.entries(block, keys);
        let orbits = self.orbits(kind, formula, &entries);
        self.layer_of(orbits.map(|orbits| Content::Orbits(Box::new(orbits))), &entries, span)
    }

    fn drawn(&mut self, formula: &Formula) -> Checked<Rc<drawing::Drawing>> {
        let (text, span) = (self.sources.text(formula.span).to_owned(), formula.span);
        let mut names = Vec::new();
        formula.walk(&mut |part| names.extend(part.name().filter(|name| !self.is_known(&name.key))));
        let set = names.first().filter(|name| name.span.start == span.start);
        if let Some((name, set)) =
            set.and_then(|name| Some((name, crate::diagnostic::nearest(&name.key, ["mandelbrot", "julia"])?)))
        {
            if name.key == set {
                let error =
                    Diagnostic::error(Code::Syntax, name.span, format!("`{set}` needs `of` and a map"));
                let fix = format!("{set} of{}", if name.span == span { " z^2 + c" } else { "" });
                return self
                    .fail(error.help(format!("for example `draw {set} of z^2 + c`")).fix(name.span, fix));
            }
            let error = Diagnostic::error(
                Code::UnknownName,
                name.span,
                format!("there is no kind of layer called `{}`", self.quote(name.span)),
            );
            return self.fail(error.help(format!("write `draw {set} of` and a map")).fix(name.span, set));
        } else if self.is_map(formula) || names.iter().any(|name| name.key == "z") {
            let error = Diagnostic::error(Code::Type, span, "a map is drawn as a Mandelbrot or a Julia set");
            let help = format!("write `draw mandelbrot of {0}` or `draw julia of {0}`", self.quote(span));
            return self.fail(
                error
                    .help(help)
                    .fix(span, format!("mandelbrot of {text}"))
                    .fix(span, format!("julia of {text}")),
            );
        }
        match self.evaluate(formula, Context::CONSTANT)?.value {
            Value::Drawing(drawing) => Ok(drawing),
            other => {
                let message = format!(
                    "`draw` takes an `ifs` or an `lsystem`, but `{}` is {}",
                    self.quote(span),
                    other.noun()
                );
                self.fail(Diagnostic::error(Code::Type, span, message).help(match other {
                    Value::Shape(_) => "a shape shows as a trap: `draw julia of z { iterations: 1, in SHAPE: black, bounded: transparent }`",
                    _ => "a map is drawn with `draw mandelbrot of …` or `draw julia of …`",
                }))
            }
        }
    }

    fn layer_of(&mut self, content: Checked<Content>, entries: &Entries, span: Span) -> Checked<Layer> {
        let opacity = entries.read("opacity", |share| self.float_in(share, "`opacity`", 0.0..=1.0));
        let blend = entries.read("blend", |word| self.word(word, &Blend::NAMED));
        let seed = entries.read("seed", |seed| self.whole(seed, "`seed`", 0..=i64::MAX as u64));
        Ok(Layer {
            content: content?,
            opacity: opacity?.unwrap_or(1.0),
            blend: blend?.unwrap_or_default(),
            seed: seed?.unwrap_or(0),
            span,
        })
    }

    pub(super) fn point(&mut self, text: &str) -> Checked<Expr> {
        let file = self.sources.add("--at".into(), text);
        let formula = self.lone_formula(text, file)?;
        let found = self.constant(&formula)?;
        self.as_constant(&found)
    }
}
