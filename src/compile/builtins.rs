//! Every built-in name, once: checking, suggestions, the editor and the reference all read these tables.

use crate::ir::Var;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Constant,
    Complex,
    Real,
    Method,
    Color,
    Statistic,
    Shape,
    File,
    Palette,
}

#[derive(Debug)]
pub struct Builtin {
    pub group: Group,
    pub name: &'static str,
    /// `name: type` for each, between commas. `?` marks one that may be left out, and `…` any number more.
    pub parameters: &'static str,
    pub gives: &'static str,
    pub help: &'static str,
}

macro_rules! builtins {
    ($($group:ident { $($name:literal $parameters:literal $gives:literal $help:literal,)* })*) => {
        &[$($(Builtin { group: Group::$group, name: $name, parameters: $parameters, gives: $gives, help: $help },)*)*]
    };
}

pub const BUILTINS: &[Builtin] = builtins! {
    Constant {
        "i" "" "number" "The imaginary unit.",
        "pi" "" "real" "Half a turn in radians; also written `π`.",
        "tau" "" "real" "A whole turn in radians, 2π.",
        "e" "" "real" "The base of the natural logarithm.",
        "time" "" "real" "The frame's number divided by the number of frames; 0 in a still.",
        "true" "" "condition" "The condition that always holds.",
        "false" "" "condition" "The condition that never holds.",
    }
    Complex {
        "re" "z: number" "real" "The real part.",
        "im" "z: number" "real" "The imaginary part.",
        "abs" "z: number" "real" "The distance from 0.",
        "norm" "z: number" "real" "The square of `abs(z)`.",
        "arg" "z: number" "real" "The angle in radians, within the principal range.",
        "conj" "z: number" "number" "The mirror image in the real axis, of a number or a shape.",
        "sqrt" "z: number" "number" "The square root, by the principal range.",
        "exp" "z: number" "number" "`e` to the power `z`.",
        "log" "z: number" "number" "The natural logarithm, by the principal range.",
        "ln" "z: number" "number" "Another name for `log`.",
        "sin" "z: number" "number" "The sine of radians.",
        "cos" "z: number" "number" "The cosine of radians.",
        "tan" "z: number" "number" "The tangent of radians.",
        "sinh" "z: number" "number" "The hyperbolic sine.",
        "cosh" "z: number" "number" "The hyperbolic cosine.",
        "tanh" "z: number" "number" "The hyperbolic tangent.",
        "asin" "z: number" "number" "The inverse sine, in radians.",
        "acos" "z: number" "number" "The inverse cosine, in radians.",
        "atan" "z: number" "number" "The inverse tangent, in radians.",
    }
    Real {
        "floor" "x: real" "real" "The nearest whole number at or below.",
        "ceil" "x: real" "real" "The nearest whole number at or above.",
        "round" "x: real" "real" "The nearest whole number; a half goes away from 0.",
        "fract" "x: real" "real" "`x - floor(x)`.",
        "sign" "x: real" "real" "-1, 0 or 1.",
        "min" "a: real, b: real, …" "real" "The least.",
        "max" "a: real, b: real, …" "real" "The greatest.",
        "mod" "a: real, b: real" "real" "The remainder of `a / b`, with the sign of `b`.",
        "clamp" "x: real, low: real, high: real" "real" "`x`, kept between `low` and `high`.",
        "deg" "radians: real" "real" "Radians to degrees.",
        "rad" "degrees: real" "real" "Degrees to radians.",
    }
    Method {
        "newton" "F: number, a?: number" "number" "A step of Newton's method on `F`: `z - a F/F'`, with `a` = 1 by default.",
        "halley" "F: number" "number" "A step of Halley's method on `F`.",
    }
    Color {
        "rgb" "r: real, g: real, b: real" "colour" "A colour from sRGB channels, 0 to 255.",
        "rgba" "r: real, g: real, b: real, a: real" "colour" "Like `rgb`, with an opacity from 0 to 1.",
        "hsl" "h: degrees, s: real, l: real" "colour" "A colour from hue, and saturation and lightness from 0 to 1.",
        "oklch" "l: real, c: real, h: degrees" "colour" "A colour from perceived lightness (0 to 1), chroma (0 to about 0.37) and hue.",
        "mix" "a: colour, b: colour, t: real" "colour" "`a` at `t` = 0 and below, `b` at 1 and above, and their sRGB blend between.",
        "shade" "color: colour, factor: real" "colour" "The colour with its red, green and blue multiplied by `factor`.",
    }
    Statistic {
        "orbit_min" "x: real" "real" "The least `x` over steps 1 to `n`.",
        "orbit_max" "x: real" "real" "The greatest `x` over steps 1 to `n`.",
        "orbit_sum" "x: real" "real" "The sum of `x` over steps 1 to `n`.",
        "orbit_mean" "x: real" "real" "The mean of `x` over steps 1 to `n`.",
    }
    Shape {
        "disk" "center: number, radius: real" "shape" "The points within `radius` of `center`.",
        "ring" "center: number, inner: real, outer: real" "shape" "The points between two distances from `center`.",
        "box" "corner: number, opposite: number" "shape" "An upright rectangle.",
        "cross" "center: number, half_width: real" "shape" "Two endless bars, level and upright, through `center`.",
        "where" "test: condition" "shape" "The points `z` that pass the test.",
        "picture" "file: text" "shape" "A picture's opaque pixels, its longer side running from -1 to 1.",
        "mandelbrot_set" "map: number, iterations: real" "shape" "The Mandelbrot set of a map.",
        "julia_set" "map: number, c: number, iterations: real" "shape" "The filled Julia set of a map.",
        "union" "a: shape, …" "shape" "The points in any of the shapes.",
        "intersection" "a: shape, …" "shape" "The points in all of the shapes.",
        "difference" "a: shape, b: shape, …" "shape" "The points of the first shape that are in none of the others.",
    }
    File {
        "load" "file: text, entry?: text" "file" "Another program's file, as the value of a `palette`, `ifs` or `lsystem`.",
    }
    Palette {
        "viridis" "position: real" "colour" "Purple through green to yellow, evenly brighter.",
        "magma" "position: real" "colour" "Black through purple and coral to cream.",
        "inferno" "position: real" "colour" "Black through crimson and orange to pale yellow.",
        "plasma" "position: real" "colour" "Blue through magenta to yellow.",
        "cividis" "position: real" "colour" "Blue to yellow, safe for colour-blind readers.",
        "turbo" "position: real" "colour" "A smooth rainbow from blue to red.",
        "glacier" "position: real" "colour" "Cyclic: navy, ice, white, gold and back. The default for escaped orbits.",
        "ember" "position: real" "colour" "Cyclic: charcoal, crimson, amber, cream and back.",
        "lagoon" "position: real" "colour" "Cyclic: deep water, teal, sand, coral and back.",
        "twilight" "position: real" "colour" "Cyclic: pale grey, blue, dark violet, brick and back.",
        "rainbow" "position: real" "colour" "Cyclic: every hue, at nearly even brightness.",
    }
};

impl Builtin {
    pub fn named(name: &str) -> Option<&'static Builtin> {
        BUILTINS.iter().find(|builtin| builtin.name == name)
    }

    pub fn parameters(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.parameters.split(", ").filter(|parameter| !parameter.is_empty())
    }

    /// The fewest and the most arguments.
    pub fn arity(&self) -> (usize, usize) {
        let least = self.parameters().filter(|parameter| !parameter.contains(['?', '…'])).count();
        (least, if self.parameters.ends_with('…') { usize::MAX } else { self.parameters().count() })
    }

    /// `clamp(x, low, high)`.
    pub fn usage(&self) -> String {
        let names: Vec<_> =
            self.parameters().filter_map(|parameter| parameter.split([':', '?']).next()).collect();
        format!("{}({})", self.name, names.join(", "))
    }

    /// `clamp(x: real, low: real, high: real) -> real`.
    pub fn signature(&self) -> String {
        match self.group {
            Group::Constant => format!("{}: {}", self.name, self.gives),
            _ => format!("{}({}) -> {}", self.name, self.parameters, self.gives),
        }
    }
}

#[derive(Debug)]
pub struct Variable {
    pub name: &'static str,
    /// `None` for the two that are not numbers.
    pub var: Option<Var>,
    pub gives: &'static str,
    /// Completes "it has a value in …".
    pub home: &'static str,
    pub help: &'static str,
}

macro_rules! variables {
    ($($name:literal $var:expr, $gives:literal $home:literal $help:literal,)*) => {
        &[$(Variable { name: $name, var: $var, gives: $gives, home: $home, help: $help },)*]
    };
}

pub const VARIABLES: &[Variable] = variables! {
    "z" Some(Var::Z), "number" "maps, colours and `where`" "The orbit's point; in a drawing, the point being drawn.",
    "c" Some(Var::C), "number" "maps, `start` and an orbit's colours" "The pixel in a Mandelbrot layer, and the layer's constant in a Julia layer.",
    "pixel" Some(Var::Pixel), "number" "maps, `start` and an orbit's colours" "The point of the plane that the pixel shows.",
    "previous" Some(Var::Previous), "number" "maps and an orbit's colours" "The `z` before this one; 0 at the first step.",
    "step" Some(Var::Step), "real" "maps, `escape` and orbit statistics" "The number of the step being taken, from 1.",
    "critical" None, "list" "`start`" "The map's critical points; `critical[0]` is the first.",
    "n" Some(Var::N), "real" "an orbit's colours" "The step at which the orbit ended.",
    "smooth" Some(Var::Smooth), "real" "`escaped` and `converged`" "`n` without bands: above `n - 1`, and at most `n`.",
    "equalized" Some(Var::Equalized), "real" "`escaped` and `converged`" "The rank of `smooth` among the pixels of this outcome, from 0 to 1.",
    "distance" Some(Var::Distance), "real" "`escaped`" "The estimated distance to the set, in pixels.",
    "normal" Some(Var::Normal), "number" "`escaped`" "The direction away from the set, of length 1.",
    "root" Some(Var::Root), "real" "`converged`" "Which root of the polynomial was reached, from 0, by angle and then by size.",
    "reach" Some(Var::Reach), "real" "a trap's colour" "The greatest distance from 0 of any point of the trap.",
    "texture" None, "colour" "the colour of a `picture` trap" "The picture's colour where the orbit landed.",
    "t" Some(Var::T), "real" "an L-system's `stroke`, `fill` and `width`" "How far along the curve, from 0 to 1.",
    "depth" Some(Var::Depth), "real" "an L-system's `stroke`, `fill` and `width`" "How many brackets are open.",
    "index" Some(Var::Index), "real" "an L-system's `stroke`, `fill` and `width`" "The number that `'(k)` set.",
    "row" Some(Var::Row), "real" "an attractor's `color`" "The last map applied, from 1.",
    "density" Some(Var::Density), "real" "an attractor's `color`" "How often the pixel is visited, on a logarithmic scale from 0 to 1.",
};

impl Variable {
    pub fn named(name: &str) -> Option<&'static Variable> {
        VARIABLES.iter().find(|variable| variable.name == name)
    }

    pub fn of(var: Var) -> Option<&'static Variable> {
        VARIABLES.iter().find(|variable| variable.var == Some(var))
    }
}

/// CSS's names, in lower case as every other name is.
pub fn named_color(name: &str) -> Option<[u8; 4]> {
    if name == "transparent" {
        return Some([0; 4]);
    }
    let &[red, green, blue] = csscolorparser::NAMED_COLORS.get(name.into())?;
    name.bytes().all(|byte| byte.is_ascii_lowercase()).then_some([red, green, blue, 255])
}

pub fn color_names() -> impl Iterator<Item = &'static str> {
    csscolorparser::NAMED_COLORS.keys().map(|name| name.as_str()).chain(["transparent"])
}
