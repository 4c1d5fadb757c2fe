//! What a name that means nothing was likely meant to be.

use super::builtins::{BUILTINS, Builtin, Group, Variable, color_names};
use super::compiler::{Compiler, Failed, Target};
use super::context::{Context, Place};
use super::formula::Meaning;
use crate::diagnostic::{Code, Diagnostic, listed, nearest};
use crate::source::Span;
use crate::syntax::names::canonical;
use crate::syntax::tree::{Formula, Keyword, Name};

/// Other languages' names for ours.
const RENAMED: &[(&str, &[&str])] = &[
    ("i", &["j", "J"]),
    ("re", &["real"]),
    ("im", &["imag"]),
    ("abs", &["cabs", "fabs", "modulus", "magnitude", "length"]),
    ("arg", &["angle", "phase"]),
    ("conj", &["conjugate"]),
    ("cos", &["cosine"]),
    ("asin", &["arcsin"]),
    ("acos", &["arccos"]),
    ("atan", &["arctan"]),
    ("sign", &["sgn"]),
    ("fract", &["frac"]),
    ("floor", &["int", "trunc"]),
    ("mix", &["lerp"]),
    ("rad", &["radians"]),
    ("deg", &["degrees"]),
    ("disk", &["circle", "disc"]),
    ("box", &["rect", "rectangle", "square"]),
    ("true", &["yes", "on"]),
    ("false", &["no", "off"]),
];

/// Other languages' names for what is a formula here.
const SPELLED_OUT: &[(&str, &[&str])] = &[
    ("write `z^2` for a square, or `sqrt(z)` for a root", &["sqr"]),
    ("write `a^b` for a power", &["pow", "power"]),
    ("write `log(x) / log(2)`, and so for any base", &["log2", "log10", "lg"]),
    ("write `arg(x + i y)`", &["atan2", "arctan2"]),
    ("a range is written with two dots, as in `-2..1`", &["to"]),
    ("a number with an exponent is written `1e-6`, or `1 * 10^-6`", &["x10"]),
    ("a colour's name is one word, as in `darkblue`", &["dark", "light", "pale", "deep"]),
    ("write `a + b i`", &["complex"]),
    ("write it with `sin`, `cos` and `tan`, as in `1 / tan(z)`", &["cot", "cotan", "sec", "csc"]),
    ("the colour functions are `rgb`, `rgba`, `hsl`, `oklch`, `mix` and `shade`", &["hsv", "hsb"]),
    ("write a large number, such as `1e100`", &["inf", "infinity", "infty"]),
];

impl Compiler<'_> {
    pub(super) fn unknown(&mut self, name: &Name, context: Context) -> Failed {
        let variable = Variable::named(&name.key);
        // A missing declaration is one mistake, however often the name is used.
        // So is a formula that is written where a constant belongs.
        let mistake = match (variable, self.working.last()) {
            (None, _) => Some(&name.key),
            (_, Some(&index)) if context.place == Place::Constant => Some(&self.definitions[index].name.key),
            _ => None,
        };
        let repeated = mistake.is_some_and(|mistake| !self.unknown_names.insert(mistake.clone()));
        if repeated || self.incomplete || self.spend(self.definitions.len() / 16, name.span).is_err() {
            return Failed;
        }
        let error = match variable {
            Some(variable) => self.out_of_place(name, variable, context.place),
            None => self.undeclared(name, context),
        };
        self.report(error)
    }

    fn out_of_place(&mut self, name: &Name, variable: &Variable, place: Place) -> Diagnostic {
        let key = variable.name;
        let error = Diagnostic::error(
            Code::Unavailable,
            name.span,
            format!("`{key}` has no value in {}", place.noun()),
        );
        let inside = self.working.last().map(|&index| &self.definitions[index]);
        let in_let = inside
            .filter(|definition| definition.declaration.keyword == Keyword::Let && !definition.is_function());
        match (key, place, in_let) {
            ("n", Place::Map | Place::Escape, _) => {
                error.help("declare it, as in `param n = 3`; the number of the step is `step`")
            }
            ("step", ..) if place.is_outcome() => error.write("n"),
            ("t", ..) if !place.is_outcome() => {
                error.help("declare it, as in `param t = 1`; an animation's clock is `time`")
            }
            ("z", Place::Start, _) => error.help("`start` is the first `z`; write it in terms of `c`"),
            (_, Place::Constant, Some(definition)) => {
                let declared = self.quote(definition.name.span);
                error.help(format!("a `let` with no parameters is a constant; write a function, `let {declared}({key}) = …`, or a `map`"))
            }
            ("z", Place::Constant, None) => error.help(
                "it has one in maps and colours; the points that pass a test are the shape `where(TEST)`",
            ),
            (_, Place::Constant, None) => {
                error.help(format!("it has one in {}; or declare it, as in `param {key} = 1`", variable.home))
            }
            _ => error.help(format!(
                "it has one in {}; here there are {}",
                variable.home,
                listed(place.variables(), "and")
            )),
        }
    }

    fn undeclared(&self, name: &Name, context: Context) -> Diagnostic {
        let (key, written) = (name.key.as_str(), self.quote(name.span));
        let error = Diagnostic::error(Code::UnknownName, name.span, format!("`{written}` is not declared"));
        let has_z = context.place.variables().contains(&"z");
        let find = |table: &[(&'static str, &[&str])]| {
            table.iter().find(|row| row.1.contains(&key)).map(|row| row.0)
        };
        let locals = context.locals.iter().map(|local| &local.0);
        let declared = locals.chain(self.definitions.values().map(|definition| &definition.name));
        let known = declared
            .flat_map(|name| [self.sources.text(name.span), name.key.as_str()])
            .chain(context.place.variables().iter().copied())
            .chain(BUILTINS.iter().map(|builtin| -> &str { builtin.name }))
            .chain(color_names().map(|name| -> &str { name }));
        let near = nearest(key, known);
        let did_you_mean = |error: Diagnostic, near: &str| {
            error.help(format!("did you mean `{near}`?")).fix(name.span, near)
        };
        if let Some(ours) = find(RENAMED) {
            error.write(ours)
        } else if let Some(help) = find(SPELLED_OUT) {
            error.help(help)
        } else if let Some(near) = near.filter(|near| near.eq_ignore_ascii_case(key)) {
            error.help(format!("capitals matter: write `{near}`")).fix(name.span, near)
        } else if key == "x" && context.place == Place::Constant {
            error.help(
                "declare it, as in `param x = 1`; for a product, or a size made of names, write `*` or `×`",
            )
        } else if has_z && matches!(key, "x" | "y") {
            error.help("the variable is `z`; its parts are `re(z)` and `im(z)`").fix(name.span, "z")
        } else if has_z && matches!(key, "z_n" | "zn" | "z_k" | "z_") {
            error.help("a map gives the next `z` from `z`, with no subscript").fix(name.span, "z")
        } else if let Some(power) =
            key.strip_prefix('z').filter(|digits| has_z && digits.parse::<u8>().is_ok_and(|power| power > 1))
        {
            error.write(format!("z^{power}"))
        } else if key.strip_prefix(['i', 'j']).is_some_and(|digits| digits.parse::<u64>().is_ok()) {
            error.help("an imaginary number has its `i` last, as in `0.5i`")
        } else if let Some(apart) = self
            .unglued(&written, context)
            .filter(|apart| near.is_none() || written.chars().count() <= 4 && !apart.ends_with("(e)"))
        {
            error.help(format!("names that touch are one name; write `{apart}`")).fix(name.span, apart)
        } else if let Some(near) = near {
            did_you_mean(error, near)
        } else if key.len() == 6 && key.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            error.write(format!("#{key}"))
        } else {
            error.help(format!("declare it, as in `param {written} = 1`"))
        }
    }

    /// `cz` as `c z`, and `sinz` as `sin(z)`.
    fn unglued(&self, written: &str, context: Context) -> Option<String> {
        let (mut parts, mut rest) = (Vec::new(), written);
        while !rest.is_empty() && written.len() < 40 && parts.len() < 4 {
            let known = |end: &usize| {
                rest.get(..*end).is_some_and(|part| {
                    !matches!(self.meaning(&canonical(part), context), Meaning::Unknown | Meaning::Color(_))
                })
            };
            let (part, after) = rest.split_at((1..=rest.len()).rev().find(known)?);
            parts.push(part);
            rest = after;
        }
        let is_function =
            |part: &&str| Builtin::named(part).is_some_and(|builtin| builtin.group != Group::Constant);
        match (parts.iter().position(is_function), rest) {
            (Some(at), "") if at + 1 < parts.len() => {
                Some(format!("{}({})", parts[..=at].join(" "), parts[at + 1..].join(" ")))
            }
            (_, "") => Some(parts.join(" ")),
            _ => None,
        }
    }

    /// Looks up the names of formulas that cannot be worked out, allowing any variable.
    /// Gives the declarations that they mention.
    pub(super) fn check_names(&mut self, formulas: &[Formula], context: Context) -> Vec<(usize, Span)> {
        let (mut names, mut mentioned) = (Vec::new(), Vec::new());
        for formula in formulas {
            formula.walk(&mut |part| names.extend(part.name()));
        }
        for name in names {
            if self.spend(1, name.span).is_err() {
                break;
            }
            match (self.meaning(&name.key, context), Variable::named(&name.key)) {
                (Meaning::Declared(index), _) => {
                    self.mention(index, name);
                    mentioned.push((index, name.span));
                }
                (Meaning::Local(local), _) => {
                    _ = self.references.insert(name.span, Target::Local(local.0.span))
                }
                (Meaning::Builtin(builtin), _) => {
                    _ = self.references.insert(name.span, Target::Builtin(builtin))
                }
                (Meaning::Color(color), _) => _ = self.references.insert(name.span, Target::Color(color)),
                (_, Some(variable)) => _ = self.references.insert(name.span, Target::Variable(variable)),
                (_, None) => _ = self.unknown(name, context),
            }
        }
        mentioned
    }
}
