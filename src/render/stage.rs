//! One layer's part in painting a tile.

use super::composite::Paint;
use super::orbits::{Colors, Engine, Workspace};
use super::tile::{CANVAS, OWN, Tile};
use super::view::Viewport;
use super::{Cache, Control, Drawing, Layout, Options, Region, Sheet, Stats, drawing};
use crate::diagnostic::Diagnostic;
use crate::ir::{Content, Layer, Scene};
use crate::kernel::{Builder, Columns, Kernel, Program, Real};

/// What all the layers of a picture are prepared with.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub scene: &'a Scene,
    pub viewport: Viewport,
    pub options: &'a Options,
    pub cache: &'a Cache,
    pub control: &'a Control,
}

/// What a stage leaves in the canvas columns.
#[derive(Clone, Copy)]
pub(super) enum Ending {
    Canvas,
    /// For samples to be added up.
    Light,
    Packed(Layout),
}

impl Ending {
    pub fn stores<'a>(self, paint: Paint<'a>) -> Vec<(usize, Real<'a>)> {
        match self {
            Ending::Canvas => (CANVAS..).zip(paint.channels()).collect(),
            Ending::Light => (CANVAS..).zip(paint.to_light()).collect(),
            Ending::Packed(layout) => vec![(CANVAS, paint.packed(layout))],
        }
    }
}

pub(super) struct Stage {
    pub source: Source,
    paint: Kernel,
}

pub(super) enum Source {
    Orbits(Box<Engine>),
    Drawing(Box<dyn Drawing>),
}

impl Stage {
    pub fn new(setting: Setting, layer: &Layer, is_first: bool, ending: Ending) -> Result<Self, Diagnostic> {
        let Setting { scene, options, control, .. } = setting;
        let program = |builder: &Builder, paint: Paint| {
            let mut backdrop = Paint::constant(paint.alpha.builder(), scene.image.background);
            if !is_first {
                let canvas = std::array::from_fn(|channel| paint.alpha.builder().input(CANVAS + channel));
                let alpha = if backdrop.alpha.known() == Some(1.0) { backdrop.alpha } else { canvas[3] };
                backdrop = Paint { alpha, ..Paint::new(canvas) };
            }
            let faded = Paint { alpha: paint.alpha * layer.opacity, ..paint };
            Kernel::new(
                Program::straight(builder, &ending.stores(faded.over(backdrop, layer.blend))),
                options.backend,
            )
        };
        if let Content::Orbits(orbits) = &layer.content {
            let engine = Engine::new(setting, layer, orbits)?;
            let (colors, builder) = (Colors::new(&engine, orbits, control), Builder::default());
            let paint = program(&builder, colors.paint(&builder, &engine));
            return Ok(Self { source: Source::Orbits(Box::new(engine)), paint });
        }
        let drawing = drawing::prepare(scene, layer, &setting.viewport.frame(), options.backend, control)?;
        let builder = Builder::default();
        let paint = program(
            &builder,
            Paint::new(std::array::from_fn(|channel| builder.input(OWN + channel))).clamped(),
        );
        Ok(Self { source: Source::Drawing(drawing), paint })
    }

    /// How many columns it needs.
    pub fn columns(&self) -> usize {
        match &self.source {
            Source::Orbits(engine) => engine.columns(),
            Source::Drawing(_) => OWN + 4,
        }
    }

    /// `sheet` is this layer's part of the `strip`, if it is a drawing.
    pub fn paint(
        &self,
        tile: &Tile,
        strip: Region,
        sheet: &Sheet,
        workspace: &mut Workspace,
        stats: &mut Stats,
        control: &Control,
    ) {
        match &self.source {
            Source::Orbits(engine) => engine.run(workspace, tile.lanes(), stats, control),
            Source::Drawing(_) => spread(sheet, tile, strip, &mut workspace.home),
        }
        self.paint.run(&mut workspace.home, tile.lanes(), 0);
    }

    /// What each coverage of one colour becomes, in the first stage of a picture that has no other.
    pub fn shades(&self, color: [f64; 4], columns: &mut Columns) -> [[u8; 8]; 256] {
        (0..3).for_each(|channel| columns[OWN + channel][..256].fill(color[channel]));
        (0..256).for_each(|coverage| columns[OWN + 3][coverage] = covered(color, coverage as u8));
        self.paint.run(columns, 256, 0);
        std::array::from_fn(|coverage| columns[CANVAS][coverage].to_le_bytes())
    }
}

fn covered(color: [f64; 4], coverage: u8) -> f64 {
    color[3].clamp(0.0, 1.0) * (f64::from(coverage) / 255.0)
}

/// Gives every sample its pixel's colour.
fn spread(sheet: &Sheet, tile: &Tile, strip: Region, columns: &mut Columns) {
    let start =
        |left: u32, row: u32| (row - strip.y) as usize * strip.width as usize + (left - strip.x) as usize;
    let area = tile.region.area();
    for channel in 0..4 {
        let column = &mut columns[OWN + channel];
        match sheet {
            Sheet::Empty => column[..area].fill(0.0),
            Sheet::Tinted { color, .. } if channel < 3 => column[..area].fill(color[channel]),
            Sheet::Tinted { color, coverage } => tile.runs(|lane, left, row, length| {
                let run = column[lane..][..length].iter_mut().zip(&coverage[start(left, row)..]);
                run.for_each(|(cell, &coverage)| *cell = covered(*color, coverage));
            }),
            Sheet::Colored(pixels) => tile.runs(|lane, left, row, length| {
                let scale = if channel == 3 { 1.0 / 65535.0 } else { 1.0 / 257.0 };
                let run = column[lane..][..length].iter_mut().zip(&pixels[start(left, row)..]);
                run.for_each(|(cell, pixel)| *cell = f64::from(pixel[channel]) * scale);
            }),
        }
        (area..tile.lanes()).step_by(area).for_each(|plane| column.copy_within(..area, plane));
    }
}
