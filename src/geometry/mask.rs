//! Attractors and curves as sets of cells, for traps.

use std::hash::{DefaultHasher, Hash, Hasher};

use rayon::prelude::*;

use super::grid::add_widened;
use super::ifs::Exact;
use super::ifs::chaos::Game;
use super::lsystem::{Canvas, Detail, Path, Segment, Word};
use super::{Bounds, Grid, length, lsystem};
use crate::ir::ifs::{Affine, Ifs, Maps};
use crate::ir::lsystem::Module;
use crate::ir::{Complex, Expr, Graph, Node, Part, Unary};
use crate::kernel::Backend;

/// Cells in a thickness. Growing by three cells then reaches from 0.75 to 1.49 thicknesses, wherever in
/// their cells the two points lie.
const GROWTH: usize = 3;
/// Cells between the points that stand for an attractor. The growth more than closes the gaps.
const SPACING: f64 = 1.5;
/// The side of the squares in which an attractor is worked out.
const TILE: usize = 512;
/// Points that stand for an attractor which can be found only by the chaos game.
const DEFAULT_POINTS: u64 = 2_000_000;

/// An attractor or a curve, moved as by an [`ir::Placement`](crate::ir::Placement).
#[derive(Clone, Copy, Debug)]
pub struct Figure<'a> {
    pub part: &'a Part,
    pub scale: Complex,
    pub shift: Complex,
    pub mirrored: bool,
    pub seed: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    pub bounds: Bounds,
    /// The greatest distance from the origin.
    pub reach: f64,
}

/// Row 0 is at the bottom, and bit `k` of a row's word `w` is column `64 w + k`. The outermost rows and
/// columns are empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Mask {
    /// The lower left corner.
    pub origin: Complex,
    pub cell: f64,
    /// A multiple of 64.
    pub columns: usize,
    pub rows: usize,
    pub bits: Vec<u64>,
}

/// After moving. `None` if the figure is empty.
pub fn extent(graph: &Graph, figure: &Figure) -> Option<Extent> {
    Source::of(graph, figure)?.extent(&figure.placement())
}

impl Figure<'_> {
    fn placement(&self) -> Affine {
        let (Complex { re, im }, flip) = (self.scale, if self.mirrored { -1.0 } else { 1.0 });
        Affine::new([re, -im * flip, im, re * flip, self.shift.re, self.shift.im])
    }

    /// Equal for figures with the same points, even in different graphs. It leaves out the thickness.
    pub fn key(&self, graph: &Graph) -> Vec<u64> {
        let mut key = vec![self.seed];
        key.extend(self.placement().coefficients().map(f64::to_bits));
        let arguments =
            |word: &[Module]| word.iter().flat_map(|module| module.arguments.clone()).collect::<Vec<_>>();
        // The text has every number in full, but only handles for the formulas.
        let (text, formulas) = match self.part {
            Part::Attractor { ifs, points, .. } => {
                let formulas = if let Maps::Formulas(maps) = &ifs.maps { maps.clone() } else { Vec::new() };
                (format!("{:?} {:?} {points:?}", ifs.maps, ifs.weights), formulas)
            }
            Part::Curve { system, generations, .. } => {
                let rules = system.rules.iter();
                let formulas =
                    rules.flat_map(|rule| arguments(&rule.successor).into_iter().chain(rule.condition));
                (format!("{system:?} {generations}"), formulas.chain(arguments(&system.axiom)).collect())
            }
            _ => Default::default(),
        };
        let mut hasher = DefaultHasher::new();
        text.hash(&mut hasher);
        hash_formulas(graph, &formulas, &mut hasher);
        key.push(hasher.finish());
        key
    }
}

fn hash_formulas(graph: &Graph, formulas: &[Expr], hasher: &mut DefaultHasher) {
    for expr in graph.reachable(formulas) {
        (expr, graph.node(expr)).hash(hasher);
        if let Node::Unary(Unary::Ramp(ramp), _) = graph.node(expr) {
            format!("{:?}", graph.ramp(*ramp)).hash(hasher);
        }
    }
}

enum Source {
    Exact(Box<Exact>),
    /// The points of a game, within a rectangle that leaves out those thrown far away.
    Points {
        game: Game,
        points: u64,
        outline: Vec<Complex>,
    },
    Curve(Box<Path>),
}

impl Source {
    fn of(graph: &Graph, figure: &Figure) -> Option<Source> {
        let played = |ifs: &Ifs, points, exact: Option<Exact>| {
            let game = |seed| Game::new(graph, ifs, seed, Backend::best());
            let outline = exact.map_or_else(|| game(0).sample(), |exact| exact.corners().to_vec());
            Source::Points { game: game(figure.seed), points, outline }
        };
        match figure.part {
            Part::Attractor { ifs, points, .. } => Some(match (Exact::of(ifs), points) {
                (Some(exact), None) => Source::Exact(Box::new(exact)),
                (exact, points) => played(ifs, points.unwrap_or(DEFAULT_POINTS), exact),
            }),
            Part::Curve { system, generations, .. } => {
                let word = Word::new(graph, system, *generations, figure.seed).ok()?;
                Some(Source::Curve(Box::new(Path::new(word, 0.0))))
            }
            _ => None,
        }
    }

    fn extent(&self, placement: &Affine) -> Option<Extent> {
        let of_points = |points: &[Complex]| {
            let moved = || points.iter().map(|&point| placement.apply(point));
            (Bounds::around(moved()), moved().map(length).fold(0.0, f64::max))
        };
        let (bounds, reach) = match self {
            Source::Exact(exact) => of_points(exact.corners()),
            Source::Points { outline, .. } => of_points(outline),
            Source::Curve(path) => path.extent(placement),
        };
        Some(Extent { bounds: bounds.finite()?, reach })
    }
}

impl Mask {
    /// The union of the figures, grown by `thickness`. Once cancelled, it may be incomplete.
    pub fn of(
        graph: &Graph,
        figures: &[Figure],
        thickness: f64,
        cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Mask {
        // Copies of one figure, as in a rosette, share the work of preparing it.
        let (mut sources, mut placed) = (Vec::<(Vec<u64>, Source)>::new(), Vec::new());
        for figure in figures {
            let key = Figure { scale: 1.0.into(), shift: 0.0.into(), mirrored: false, ..*figure }.key(graph);
            let known = sources.iter().position(|(other, _)| *other == key).or_else(|| {
                sources.push((key, Source::of(graph, figure)?));
                Some(sources.len() - 1)
            });
            placed.extend(known.map(|source| (source, figure.placement())));
        }
        let extents = placed.iter().filter_map(|(source, placement)| sources[*source].1.extent(placement));
        let bounds =
            extents.map(|extent| extent.bounds).reduce(Bounds::union).unwrap_or(Bounds::sized(0.0, 0.0));

        let (cell, margin) = (thickness / GROWTH as f64, GROWTH + 2);
        let cells = |side: f64| (side / cell) as usize + 1 + 2 * margin;
        let (columns, rows) = (cells(bounds.width()).next_multiple_of(64), cells(bounds.height()));
        let origin = Complex::new(bounds.xmin, bounds.ymin) - Complex::new(cell, cell) * margin as f64;
        let to_cells = Affine::scaling(1.0 / cell, -origin / cell);

        let (mut grid, mut exact) = (Grid::new(columns, rows), Vec::new());
        let inside = grid.bounds().grown(-(GROWTH as f64 + 1.5));
        for (source, placement) in &placed {
            let placement = to_cells.after(placement);
            match &sources[*source].1 {
                Source::Exact(attractor) => exact.push((&**attractor, placement)),
                Source::Points { game, points, .. } => {
                    for round in (0..Game::rounds(*points)).take_while(|_| !cancelled()) {
                        game.play(round, *points, |point, _| {
                            let point = placement.apply(point);
                            if inside.holds(point) {
                                grid.mark_point(point);
                            }
                        });
                    }
                }
                Source::Curve(path) => path.draw(&mut Tracer::new(&mut grid, placement, cancelled)),
            }
        }
        let mut mask = Mask { origin, cell, columns, rows, bits: grid.into_words() };
        mask.cover(&exact, cancelled);
        mask.grow();
        mask
    }

    pub fn holds(&self, point: Complex) -> bool {
        let Complex { re, im } = (point - self.origin) / self.cell;
        let (x, y) = (re as usize, im as usize);
        x < self.columns && y < self.rows && self.bits[(y * self.columns + x) / 64] >> (x % 64) & 1 == 1
    }

    fn cover(&mut self, attractors: &[(&Exact, Affine)], cancelled: &(dyn Fn() -> bool + Sync)) {
        let stride = self.columns / 64;
        self.bits.par_chunks_mut(stride * TILE).enumerate().for_each(|(band, words)| {
            let mut tile = Grid::new(TILE, TILE);
            for left in (0..self.columns).step_by(TILE).take_while(|_| !cancelled()) {
                let to_tile = Affine::scaling(1.0, -Complex::new(left as f64, (band * TILE) as f64));
                let mut is_touched = false;
                for (exact, placement) in attractors {
                    let piece = to_tile.after(placement);
                    if exact.enclosure(&piece).meets(tile.bounds()) {
                        exact.cover(&piece, SPACING, &mut tile);
                        is_touched = true;
                    }
                }
                if is_touched {
                    for (y, row) in words.chunks_mut(stride).enumerate() {
                        row[left / 64..].iter_mut().zip(tile.row(y)).for_each(|(word, new)| *word |= new);
                    }
                    tile.clear();
                }
            }
        });
    }

    /// Grows each cell to an octagon seven cells across, in place.
    fn grow(&mut self) {
        let stride = self.columns / 64;
        let mut window = vec![vec![0; stride]; 2 * GROWTH + 1];
        let (mut grown, mut wider) = (vec![0; stride], vec![0; stride]);
        let add = |row: &mut [u64], a: &[u64], b: &[u64]| {
            row.iter_mut().zip(a.iter().zip(b)).for_each(|(word, (a, b))| *word |= a | b);
        };
        for y in GROWTH..self.rows + GROWTH {
            window.rotate_left(1);
            match self.bits.get(y * stride..(y + 1) * stride) {
                Some(row) => window[2 * GROWTH].copy_from_slice(row),
                None => window[2 * GROWTH].fill(0),
            }
            // Rows one away are widened three times, those two away twice, and those three away once.
            grown.copy_from_slice(&window[GROWTH]);
            for away in 1..=GROWTH {
                add(&mut grown, &window[GROWTH - away], &window[GROWTH + away]);
                wider.fill(0);
                add_widened(&mut wider, &grown);
                std::mem::swap(&mut grown, &mut wider);
            }
            self.bits[(y - GROWTH) * stride..][..stride].copy_from_slice(&grown);
        }
    }
}

/// Marks the cells that a curve passes through.
pub(super) struct Tracer<'a> {
    grid: &'a mut Grid,
    placement: Affine,
    scale: f64,
    cancelled: &'a dyn Fn() -> bool,
}

impl<'a> Tracer<'a> {
    pub(super) fn new(grid: &'a mut Grid, placement: Affine, cancelled: &'a dyn Fn() -> bool) -> Self {
        Self { grid, placement, scale: placement.stretch(), cancelled }
    }
}

impl Canvas for Tracer<'_> {
    fn detail(&mut self, part: lsystem::Part) -> Detail {
        if part.radius * self.scale < 0.25 { Detail::Chord } else { Detail::Full }
    }

    fn line(&mut self, segment: &Segment) {
        self.grid.mark_line(self.placement.apply(segment.from), self.placement.apply(segment.to));
    }

    fn polygon(&mut self, corners: &[Complex], style: &Segment) {
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            self.line(&Segment { from, to, ..*style });
        }
    }

    fn has_stopped(&self) -> bool {
        (self.cancelled)()
    }
}
