//! Blending, averaging and packing colours, on lanes.

use super::Layout;
use crate::ir::{Blend, Depth};
use crate::kernel::elementary::{exp, log};
use crate::kernel::{Builder, Real};

/// Rounding errors must not turn an exact half down.
const HALF: f64 = 0.5 + 1e-9;

/// sRGB from 0 to 255 and alpha from 0 to 1, not premultiplied.
#[derive(Clone, Copy)]
pub(super) struct Paint<'a> {
    pub color: [Real<'a>; 3],
    pub alpha: Real<'a>,
}

impl<'a> Paint<'a> {
    pub fn new([red, green, blue, alpha]: [Real<'a>; 4]) -> Self {
        Self { color: [red, green, blue], alpha }
    }

    pub fn constant(builder: &'a Builder, channels: [f64; 4]) -> Self {
        Self::new(channels.map(|channel| builder.constant(channel))).clamped()
    }

    pub fn channels(self) -> [Real<'a>; 4] {
        [self.color[0], self.color[1], self.color[2], self.alpha]
    }

    pub fn clamped(self) -> Self {
        Self { color: self.color.map(|channel| channel.clamp(0.0, 255.0)), alpha: self.alpha.clamp(0.0, 1.0) }
    }

    /// This painted on a backdrop, by the rules of CSS.
    pub fn over(self, backdrop: Self, blend: Blend) -> Self {
        let between = |from: [Real<'a>; 3], to: [Real<'a>; 3], share: Real<'a>| match share.known() {
            Some(0.0) => from,
            Some(1.0) => to,
            _ => std::array::from_fn(|channel| share.mul_add(to[channel] - from[channel], from[channel])),
        };
        let source = match blend {
            Blend::Normal => self.color,
            _ => {
                let unit = |color: [Real<'a>; 3]| color.map(|channel| channel / 255.0);
                let blended = blended(blend, unit(backdrop.color), unit(self.color));
                between(self.color, blended.map(|channel| channel.clamp(0.0, 1.0) * 255.0), backdrop.alpha)
            }
        };
        if backdrop.alpha.known() == Some(1.0) || self.alpha.known() == Some(1.0) {
            return Self {
                color: between(backdrop.color, source, self.alpha),
                alpha: self.alpha.builder().constant(1.0),
            };
        }
        let alpha = backdrop.alpha.mul_add(1.0 - self.alpha, self.alpha);
        Self { color: between(backdrop.color, source, (self.alpha / alpha).clamp(0.0, 1.0)), alpha }
    }

    /// Premultiplied linear light, in which samples can be added.
    pub fn to_light(self) -> [Real<'a>; 4] {
        let light = |channel: Real<'a>| {
            let curved = exp(log(channel.mul_add(1.0 / (255.0 * 1.055), 0.055 / 1.055)) * 2.4);
            channel.less_or_equal(0.04045 * 255.0).select(channel * (1.0 / (255.0 * 12.92)), curved)
                * self.alpha
        };
        Self { color: self.color.map(light), ..self }.channels()
    }

    /// From the sum of so many samples' [`Paint::to_light`].
    pub fn from_light([red, green, blue, alpha]: [Real<'a>; 4], samples: f64) -> Self {
        let channel = |sum: Real<'a>| {
            let light = (sum / alpha).clamp(0.0, 1.0);
            let curved = exp(log(light) * (1.0 / 2.4)).mul_add(255.0 * 1.055, -255.0 * 0.055);
            light.less_or_equal(0.04045 / 12.92).select(light * (255.0 * 12.92), curved)
        };
        Self { color: [red, green, blue].map(channel), alpha: alpha / samples }.clamped()
    }

    /// The pixel's bytes, the first in the lowest bits.
    pub fn packed(self, layout: Layout) -> Real<'a> {
        let top = if layout.depth == Depth::Sixteen { 65535.0 } else { 255.0 };
        let channel = |(index, value): (usize, Real<'a>)| {
            let level = value.mul_add(if index == 3 { top } else { top / 255.0 }, HALF).floor().whole_bits();
            match layout.depth {
                Depth::Eight => level.shift_left(8 * index as u8),
                Depth::Sixteen => {
                    level.shift_right(8).or(level.and(0xFF).shift_left(8)).shift_left(16 * index as u8)
                }
            }
        };
        self.channels()
            .into_iter()
            .take(layout.channels())
            .enumerate()
            .map(channel)
            .reduce(Real::or)
            .unwrap_or(self.alpha)
    }
}

type Rgb<'a> = [Real<'a>; 3];

fn blended<'a>(blend: Blend, under: Rgb<'a>, over: Rgb<'a>) -> Rgb<'a> {
    let screen = |a: Real<'a>, b: Real<'a>| a + b - a * b;
    let hard_light =
        |a: Real<'a>, b: Real<'a>| b.less_or_equal(0.5).select(a * b * 2.0, screen(a, b * 2.0 - 1.0));
    let each = |mix: &dyn Fn(Real<'a>, Real<'a>) -> Real<'a>| {
        std::array::from_fn(|channel| mix(under[channel], over[channel]))
    };
    match blend {
        Blend::Normal => over,
        Blend::Multiply => each(&|a, b| a * b),
        Blend::Screen => each(&screen),
        Blend::Overlay => each(&|a, b| hard_light(b, a)),
        Blend::Darken => each(&|a, b| a.min(b)),
        Blend::Lighten => each(&|a, b| a.max(b)),
        // In both, 0 / 0 is clamped to 0, as CSS asks.
        Blend::ColorDodge => each(&|a, b| (a / (1.0 - b)).clamp(0.0, 1.0)),
        Blend::ColorBurn => each(&|a, b| 1.0 - ((1.0 - a) / b).clamp(0.0, 1.0)),
        Blend::HardLight => each(&hard_light),
        Blend::SoftLight => each(&|a, b| {
            let lifted = a.less_or_equal(0.25).select(((a * 16.0 - 12.0) * a + 4.0) * a, a.sqrt());
            a + (b * 2.0 - 1.0) * b.less_or_equal(0.5).select(a * (1.0 - a), lifted - a)
        }),
        Blend::Difference => each(&|a, b| (a - b).abs()),
        Blend::Exclusion => each(&|a, b| a + b - a * b * 2.0),
        Blend::Hue => with_luminosity(with_saturation(over, saturation(under)), luminosity(under)),
        Blend::Saturation => with_luminosity(with_saturation(under, saturation(over)), luminosity(under)),
        Blend::Color => with_luminosity(over, luminosity(under)),
        Blend::Luminosity => with_luminosity(under, luminosity(over)),
    }
}

fn luminosity([red, green, blue]: Rgb) -> Real {
    red * 0.3 + green * 0.59 + blue * 0.11
}

fn extremes([red, green, blue]: Rgb) -> (Real, Real) {
    (red.min(green).min(blue), red.max(green).max(blue))
}

fn saturation(color: Rgb) -> Real {
    let (least, most) = extremes(color);
    most - least
}

fn with_saturation<'a>(color: Rgb<'a>, wanted: Real<'a>) -> Rgb<'a> {
    color.map(|channel| ((channel - extremes(color).0) / saturation(color)).clamp(0.0, 1.0) * wanted)
}

fn with_luminosity<'a>(color: Rgb<'a>, wanted: Real<'a>) -> Rgb<'a> {
    let offsets = color.map(|channel| channel - luminosity(color));
    let (least, most) = extremes(offsets);
    let room = (wanted / least.abs()).min(1.0).min(((1.0 - wanted) / most.abs()).min(1.0));
    offsets.map(|offset| offset.mul_add(room, wanted))
}
