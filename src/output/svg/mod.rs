//! A scene as SVG: L-systems as paths, and other layers as embedded pictures.

mod paths;

use std::io::{self, BufWriter, Write};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;

use crate::geometry::{Bounds, length};
use crate::ir::lsystem::Curve;
use crate::ir::{Blend, Color, Complex, Content, Depth, Grid, Image, Layer, Scene, Var};
use crate::render::drawing::{self, Plot, Stroke, Surface};
use crate::render::{Cache, Control, Error, Frame, Options, Region, Renderer, Stats};
use paths::{Paths, bytes, paint};

pub fn write(
    scene: &Scene,
    options: &Options,
    control: &Control,
    out: &mut dyn Write,
) -> Result<Stats, Error> {
    let frame = Frame::of(scene, options.fit);
    let region = options.crop.unwrap_or(Region { x: 0, y: 0, width: frame.width, height: frame.height });
    let mut document = Document {
        scene,
        options,
        control,
        frame,
        region,
        out: BufWriter::new(out),
        stats: Stats::default(),
    };
    // This checks the crop.
    Renderer::new(&document.part(&[], scene.image), options, &Cache::default(), control)?;
    document.begin().map_err(Error::Io)?;

    // Layers below the first curve make one picture with the background, and so blend exactly as in a PNG.
    let pictures =
        scene.layers.iter().take_while(|layer| !matches!(layer.content, Content::Curve(_))).count();
    let (below, above) = scene.layers.split_at(pictures);
    if below.is_empty() {
        document.background().map_err(Error::Io)?;
    } else {
        let warnings = document.picture(&document.part(below, scene.image), "")?;
        document.stats.warnings.extend(warnings.into_iter().filter(|_| above.is_empty()));
    }
    for layer in above {
        if let Content::Curve(curve) = &layer.content {
            document.curve(layer, curve)?;
        } else {
            document.alone(layer)?;
        }
    }
    if control.is_cancelled() {
        return Err(Error::Cancelled);
    }
    writeln!(document.out, "</svg>").and_then(|()| document.out.flush()).map_err(Error::Io)?;
    Ok(document.stats)
}

struct Document<'a> {
    scene: &'a Scene,
    options: &'a Options,
    control: &'a Control,
    frame: Frame,
    region: Region,
    out: BufWriter<&'a mut dyn Write>,
    stats: Stats,
}

impl Document<'_> {
    fn begin(&mut self) -> io::Result<()> {
        let Region { x, y, width, height } = self.region;
        writeln!(self.out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        write!(
            self.out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink""#
        )?;
        writeln!(self.out, r#" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}">"#)
    }

    fn place(&self) -> String {
        let Region { x, y, width, height } = self.region;
        format!(r#" x="{x}" y="{y}" width="{width}" height="{height}""#)
    }

    fn background(&mut self) -> io::Result<()> {
        match bytes(self.scene.image.background) {
            [.., 0] => Ok(()),
            color => writeln!(self.out, "<rect{}{}/>", self.place(), paint("fill", color)),
        }
    }

    /// A scene of only these layers, with the window that the whole scene has.
    fn part(&self, layers: &[Layer], image: Image) -> Scene {
        let mut part = Scene {
            layers: layers.to_vec(),
            image: Image { depth: Depth::Eight, ..image },
            ..self.scene.clone()
        };
        let (Frame { center, across, .. }, window) = (self.frame, &mut part.view.window);
        if layers.len() < self.scene.layers.len() {
            window
                .center
                .get_or_insert_with(|| part.graph.number(crate::ir::Exact::float(center.re, center.im)));
            if window.width.or(window.height).is_none() {
                let columns = self.frame.width - u32::from(part.view.grid == Grid::Nodes);
                window.width = Some(part.graph.float(length(across) * f64::from(columns)));
            }
        }
        part
    }

    /// Returns the renderer's warnings, which hold only if this is the whole picture.
    fn picture(
        &mut self,
        part: &Scene,
        attributes: &str,
    ) -> Result<Vec<crate::diagnostic::Diagnostic>, Error> {
        let cache = Cache::default();
        let renderer = Renderer::new(part, self.options, &cache, self.control)?;
        let layout = renderer.layout();
        write!(self.out, r#"<image{}{attributes} xlink:href="data:image/png;base64,"#, self.place())
            .map_err(Error::Io)?;
        let stats = embed(renderer, layout.alpha, self.region, &mut self.out)?;
        writeln!(self.out, r#""/>"#).map_err(Error::Io)?;
        let Stats { samples, steps, escaped, converged, bounded, trapped, .. } = &mut self.stats;
        let more = [stats.samples, stats.steps, stats.escaped, stats.converged, stats.bounded, stats.trapped];
        for (total, more) in [samples, steps, escaped, converged, bounded, trapped].into_iter().zip(more) {
            *total += more;
        }
        Ok(stats.warnings)
    }

    /// One layer as a picture.
    fn alone(&mut self, layer: &Layer) -> Result<(), Error> {
        let alone = [Layer { opacity: 1.0, blend: Blend::Normal, ..layer.clone() }];
        let [red, green, blue, _] = self.scene.image.background;
        let clear = Image { background: [red, green, blue, 0.0], ..self.scene.image };
        let mut part = self.part(&alone, clear);
        // The ink must suit the real background, not the clear one.
        if let Content::Attractor(attractor) = &mut part.layers[0].content
            && attractor.ifs.colors.is_none()
        {
            let ink = drawing::plain_ink(&self.scene.image).map(|channel| part.graph.float(channel));
            attractor.color.get_or_insert(Color(ink));
        }
        self.picture(&part, &compositing(layer.opacity, layer.blend)).map(drop)
    }

    /// Whether its opacity changes along a line. As paths, its overlapping pieces would add up to an opaque one.
    fn fades(&self, curve: &Curve, plot: &Plot) -> bool {
        struct Alphas(Bounds, u8, u8);
        impl Surface for Alphas {
            fn shows(&self, area: Bounds) -> bool {
                self.1 >= self.2 && area.meets(self.0)
            }
            fn stroke(&mut self, stroke: &Stroke) {
                let [.., alpha] = bytes(stroke.color);
                (self.1, self.2) = (self.1.min(alpha), self.2.max(alpha));
            }
            fn fill(&mut self, _: &[Complex], _: [f64; 4]) {}
        }
        let uses = |variable| curve.stroke.is_some_and(|color| self.scene.graph.uses(color.0[3], variable));
        let mut alphas = Alphas(Bounds::sized(self.frame.width.into(), self.frame.height.into()), u8::MAX, 0);
        // An opaque palette has a formula for its alpha too, so only the values tell.
        if uses(Var::T) || uses(Var::Z) {
            plot.draw(&mut alphas, self.control);
        }
        alphas.1 < alphas.2
    }

    fn curve(&mut self, layer: &Layer, curve: &Curve) -> Result<(), Error> {
        drawing::check(layer, &self.frame).map_err(Error::Refused)?;
        let plot = Plot::new(self.scene, layer, curve, &self.frame, self.options.backend, self.control)
            .map_err(Error::Refused)?;
        if self.fades(curve, &plot) {
            return self.alone(layer);
        }
        // A translucent colour is the group's, so that its lines are no darker where they cross.
        let (tint, opacity) = match plot.tint {
            Some([red, green, blue, alpha]) => (paint("stroke", bytes([red, green, blue, 1.0])), alpha),
            None => (String::new(), 1.0),
        };
        let attributes = compositing(layer.opacity * opacity, layer.blend);
        let lines = r#"fill="none" stroke-linecap="round" stroke-linejoin="round""#;
        writeln!(self.out, "<g {lines}{tint}{attributes}>").map_err(Error::Io)?;
        let Region { x, y, width, height } = self.region;
        let area =
            Bounds::around([(x, y), (x + width, y + height)].map(|(x, y)| Complex::new(x.into(), y.into())));
        let mut paths = Paths::new(&mut self.out, area, plot.tint.is_some());
        plot.draw(&mut paths, self.control);
        paths.finish().and_then(|()| writeln!(self.out, "</g>")).map_err(Error::Io)
    }
}

fn compositing(opacity: f64, blend: Blend) -> String {
    let mut attributes = if opacity < 1.0 { format!(r#" opacity="{opacity:.3}""#) } else { String::new() };
    if let Some((name, _)) = Blend::NAMED.iter().find(|named| named.1 == blend && blend != Blend::Normal) {
        attributes += &format!(r#" style="mix-blend-mode:{name}""#);
    }
    attributes
}

/// Renders a PNG, and writes it in Base64. Only the compressed picture is kept in memory.
fn embed(renderer: Renderer, alpha: bool, region: Region, out: &mut dyn Write) -> Result<Stats, Error> {
    let (mut file, failed) = (Vec::new(), |error: png::EncodingError| Error::Io(error.into()));
    let mut encoder = png::Encoder::new(&mut file, region.width, region.height);
    encoder.set_color(if alpha { png::ColorType::Rgba } else { png::ColorType::Rgb });
    let mut writer = encoder.write_header().map_err(failed)?;
    let mut rows = writer.stream_writer().map_err(failed)?;
    let stats = renderer.run(|strip| strip.pixels, |pixels| rows.write_all(&pixels))?;
    rows.finish().map_err(failed)?;
    writer.finish().map_err(failed)?;
    let mut text = EncoderWriter::new(out, &STANDARD);
    text.write_all(&file).and_then(|()| text.finish().map(drop)).map_err(Error::Io)?;
    Ok(stats)
}
