//! Frames to a file of any raster format.

use std::io;

use super::png::{self, Note};
use super::rows::{Rows, reserve};
use super::video::Video;
use super::{Destination, Format, gif, whole};
use crate::ir::Animation;
use crate::render::{Error, Layout, Picture};

/// What is known of a file before its pixels.
#[derive(Clone, Debug)]
pub struct Header {
    pub format: Format,
    pub layout: Layout,
    pub animation: Option<Animation>,
    /// Only a PNG keeps them.
    pub notes: Vec<Note>,
}

pub struct Encoder<'a> {
    layout: Layout,
    kind: Kind<'a>,
}

enum Kind<'a> {
    Png(png::Writer<&'a mut Destination>),
    Gif(gif::Writer<&'a mut Destination>),
    Video(Video),
    Whole(Format, &'a mut Destination),
}

impl<'a> Encoder<'a> {
    pub fn new(out: &'a mut Destination, header: &Header) -> Result<Self, Error> {
        let &Header { format, layout, animation, ref notes } = header;
        let kind = match (format, animation) {
            (Format::Png, _) => png::Writer::new(out, layout, animation, notes).map(Kind::Png),
            (Format::Gif, _) => gif::Writer::new(out, layout, animation).map(Kind::Gif),
            (Format::Mp4 | Format::WebM, Some(animation)) => {
                Video::new(out, format, layout, animation.fps).map(Kind::Video)
            }
            _ => Ok(Kind::Whole(format, out)),
        };
        Ok(Self { layout, kind: kind? })
    }

    /// Takes the one frame of a still, or the next of an animation.
    pub fn add(&mut self, rows: &mut dyn Rows) -> Result<(), Error> {
        let layout = self.layout;
        // These encoders work on a copy and keep their result in memory, and would abort for the lack of it.
        let working_bytes = match self.kind {
            Kind::Whole(Format::WebP, _) => 4 + layout.channels(),
            Kind::Gif(_) => 3,
            _ => 0,
        };
        let picture = |rows: &mut dyn Rows| {
            let _held = std::hint::black_box(reserve(layout, working_bytes)?);
            rows.pixels().map(|pixels| Picture { layout, pixels })
        };
        match &mut self.kind {
            Kind::Png(writer) => return writer.add(rows),
            Kind::Gif(writer) => writer.add(picture(rows)?),
            Kind::Video(video) => video.add(picture(rows)?),
            Kind::Whole(format, out) => whole::write(out, *format, picture(rows)?),
        }
        .map_err(Error::Io)
    }

    pub fn finish(self) -> Result<(), Error> {
        let finished: io::Result<()> = match self.kind {
            Kind::Png(writer) => writer.finish().map(drop),
            Kind::Gif(writer) => writer.finish(),
            Kind::Video(video) => video.finish(),
            Kind::Whole(..) => Ok(()),
        };
        finished.map_err(Error::Io)
    }
}
