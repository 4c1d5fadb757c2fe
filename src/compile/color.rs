//! The built-in functions of colours, and the colour spaces behind them.

use super::compiler::{Checked, Compiler, all};
use super::functions::{clamp, modulo, radians};
use super::value::{Spanned, Value};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Binary, Branch, Color, Exact, Expr, Graph, Unary};

type Matrix = [[f64; 3]; 3];

// Björn Ottosson's matrices for Oklab.
const OKLAB_TO_CONES: Matrix = [
    [1.0, 0.3963377774, 0.2158037573],
    [1.0, -0.1055613458, -0.0638541728],
    [1.0, -0.0894841775, -1.2914855480],
];
const CONES_TO_LINEAR: Matrix = [
    [4.0767416621, -3.3077115913, 0.2309699292],
    [-1.2684380046, 2.6097574011, -0.3413193965],
    [-0.0041960863, -0.7034186147, 1.7076147010],
];
const LINEAR_TO_CONES: Matrix = [
    [0.4122214708, 0.5363325363, 0.0514459929],
    [0.2119034982, 0.6806995451, 0.1073969566],
    [0.0883024619, 0.2817188376, 0.6299787005],
];
const CONES_TO_OKLAB: Matrix = [
    [0.2104542553, 0.7936177850, -0.0040720468],
    [1.9779984951, -2.4285922050, 0.4505937099],
    [0.0259040371, 0.7827717662, -0.8086757660],
];

/// Below this much light, sRGB's curve is a straight line.
const TOE: f64 = 0.0031308;

impl Compiler<'_> {
    pub(super) fn color_function(&mut self, name: &str, arguments: &[Spanned]) -> Checked<Value> {
        let opaque = self.graph.integer(1);
        Ok(Value::Color(match name {
            "mix" => {
                let (a, b, t) =
                    (self.as_color(&arguments[0]), self.as_color(&arguments[1]), self.as_real(&arguments[2]));
                mix(&mut self.graph, a?, b?, t?.expr)
            }
            "shade" => {
                let (color, factor) = (self.as_color(&arguments[0]), self.as_real(&arguments[1]));
                shade(&mut self.graph, color?, factor?.expr)
            }
            "hsl" => {
                let (h, s, l) = (
                    self.as_degrees(&arguments[0]),
                    self.as_share(&arguments[1]),
                    self.as_share(&arguments[2]),
                );
                let [red, green, blue] = hsl(&mut self.graph, h?, s?, l?);
                Color([red, green, blue, opaque])
            }
            "oklch" => {
                let (l, c, h) = (
                    self.as_share(&arguments[0]),
                    self.as_share(&arguments[1]),
                    self.as_degrees(&arguments[2]),
                );
                let [red, green, blue] = oklch(&mut self.graph, l?, c?, h?);
                Color([red, green, blue, opaque])
            }
            _ => {
                let channels = all(arguments[..3].iter().map(|channel| self.as_real(channel)));
                let alpha = arguments.get(3).map_or(Ok(opaque), |alpha| self.as_share(alpha));
                let channels = channels?;
                Color([channels[0].expr, channels[1].expr, channels[2].expr, alpha?])
            }
        }))
    }

    /// A real from 0 to 1, which other programs take as a percentage or a byte.
    fn as_share(&mut self, found: &Spanned) -> Checked<Expr> {
        let expr = self.as_real(found)?.expr;
        if self.graph.exact(expr).is_some() && self.graph.value(expr).re >= 2.0 {
            let message = format!("this runs from 0 to 1, but `{}` is far above 1", self.quote(found.span));
            self.report(Diagnostic::warning(Code::Value, found.span, message).help("write 0.5 for 50%"));
        }
        Ok(expr)
    }
}

pub(super) fn shade(graph: &mut Graph, Color([red, green, blue, alpha]): Color, factor: Expr) -> Color {
    let [red, green, blue] = [red, green, blue].map(|channel| graph.multiply(channel, factor));
    Color([red, green, blue, alpha])
}

fn unit_clamp(graph: &mut Graph, x: Expr) -> Expr {
    let (zero, one) = (graph.integer(0), graph.integer(1));
    clamp(graph, x, zero, one)
}

fn between(graph: &mut Graph, a: Expr, b: Expr, t: Expr) -> Expr {
    if a == b {
        return a;
    }
    let difference = graph.subtract(b, a);
    let part = graph.multiply(difference, t);
    graph.add(a, part)
}

/// Each colour counts by its opacity, so that `transparent` lends no black.
fn mix(graph: &mut Graph, Color(a): Color, Color(b): Color, t: Expr) -> Color {
    let t = unit_clamp(graph, t);
    let alpha = between(graph, a[3], b[3], t);
    let share = if a[3] == b[3] {
        t
    } else {
        let (weight, zero) = (graph.multiply(b[3], t), graph.integer(0));
        let (seen, share) = (graph.binary(Binary::Less, zero, alpha), graph.divide(weight, alpha));
        graph.choose(seen, share, t)
    };
    let [red, green, blue] = [0, 1, 2].map(|channel| between(graph, a[channel], b[channel], share));
    Color([red, green, blue, alpha])
}

fn hsl(graph: &mut Graph, hue: Expr, saturation: Expr, lightness: Expr) -> [Expr; 3] {
    let [minus_one, one, nine, twelve, thirty] = [-1, 1, 9, 12, 30].map(|whole| graph.integer(whole));
    let (saturation, lightness) = (unit_clamp(graph, saturation), unit_clamp(graph, lightness));
    let darkness = graph.subtract(one, lightness);
    let room = graph.binary(Binary::Min, lightness, darkness);
    let (swing, hour) = (graph.multiply(saturation, room), graph.divide(hue, thirty));
    [0.0, 8.0, 4.0].map(|lead| {
        let shifted = graph.offset(hour, lead);
        let hour = modulo(graph, shifted, twelve);
        let (rising, falling) = (graph.offset(hour, -3.0), graph.subtract(nine, hour));
        let tent = graph.binary(Binary::Min, rising, falling);
        let wave = clamp(graph, tent, minus_one, one);
        let drop = graph.multiply(swing, wave);
        let level = graph.subtract(lightness, drop);
        graph.scale(255.0, level)
    })
}

fn oklch(graph: &mut Graph, lightness: Expr, chroma: Expr, hue: Expr) -> [Expr; 3] {
    let angle = radians(graph, hue);
    let [a, b] = [Unary::Cos, Unary::Sin].map(|wave| {
        let part = graph.unary(wave, angle);
        graph.multiply(chroma, part)
    });
    let apply = |graph: &mut Graph, matrix: Matrix, vector: [Expr; 3]| {
        matrix.map(|row| {
            let [x, y, z] = [0, 1, 2].map(|column| graph.scale(row[column], vector[column]));
            let sum = graph.add(x, y);
            graph.add(sum, z)
        })
    };
    let cones =
        apply(graph, OKLAB_TO_CONES, [lightness, a, b]).map(|root| graph.unary(Unary::Power(3), root));
    apply(graph, CONES_TO_LINEAR, cones).map(|light| {
        let (toe, exponent) = (graph.float(TOE), graph.number(Exact::ratio(5, 12)));
        let raised = graph.binary(Binary::Max, light, toe);
        let power = graph.binary(Binary::Power(Branch::Usual), raised, exponent);
        let scaled = graph.scale(255.0 * 1.055, power);
        let (curve, line) = (graph.offset(scaled, -255.0 * 0.055), graph.scale(255.0 * 12.92, light));
        let dim = graph.binary(Binary::Less, light, toe);
        graph.choose(dim, line, curve)
    })
}

fn apply(matrix: Matrix, [x, y, z]: [f64; 3]) -> [f64; 3] {
    matrix.map(|row| row[0] * x + row[1] * y + row[2] * z)
}

/// From 0..255 to light from 0 to 1.
pub(super) fn to_linear(srgb: [f64; 3]) -> [f64; 3] {
    srgb.map(|channel| channel / 255.0).map(|level| {
        if level <= 12.92 * TOE { level / 12.92 } else { libm::pow((level + 0.055) / 1.055, 2.4) }
    })
}

pub(super) fn from_linear(linear: [f64; 3]) -> [f64; 3] {
    let level =
        |light: f64| if light <= TOE { 12.92 * light } else { 1.055 * libm::pow(light, 1.0 / 2.4) - 0.055 };
    linear.map(|light| 255.0 * level(light.clamp(0.0, 1.0)))
}

pub(super) fn to_oklab(srgb: [f64; 3]) -> [f64; 3] {
    apply(CONES_TO_OKLAB, apply(LINEAR_TO_CONES, to_linear(srgb)).map(libm::cbrt))
}

pub(super) fn from_oklab(oklab: [f64; 3]) -> [f64; 3] {
    from_linear(apply(CONES_TO_LINEAR, apply(OKLAB_TO_CONES, oklab).map(|root| root * root * root)))
}
