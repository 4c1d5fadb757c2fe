//! What was written, with its spans, before any name is looked up.

use crate::source::Span;

#[derive(Clone, Debug, Default)]
pub struct File {
    pub declarations: Vec<Declaration>,
    pub comments: Vec<Span>,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub keyword: Keyword,
    pub span: Span,
    pub name: Option<Name>,
    /// Of a `let` that is a function.
    pub parameters: Vec<Name>,
    /// What follows `=`, `use`, `draw` or `of`.
    pub value: Option<Formula>,
    pub block: Option<Block>,
    /// It could not be read past its name, and that has been reported.
    pub faulty: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Param,
    Let,
    Use,
    Map,
    Palette,
    Trap,
    Ifs,
    LSystem,
    Image,
    View,
    Animation,
    Draw,
    DrawMandelbrot,
    DrawJulia,
}

impl Keyword {
    /// The words that begin a declaration.
    pub const ALL: [Keyword; 12] = {
        use Keyword::*;
        [Param, Let, Use, Map, Palette, Trap, Ifs, LSystem, Image, View, Animation, Draw]
    };

    pub fn word(self) -> &'static str {
        match self {
            Keyword::Param => "param",
            Keyword::Let => "let",
            Keyword::Use => "use",
            Keyword::Map => "map",
            Keyword::Palette => "palette",
            Keyword::Trap => "trap",
            Keyword::Ifs => "ifs",
            Keyword::LSystem => "lsystem",
            Keyword::Image => "image",
            Keyword::View => "view",
            Keyword::Animation => "animation",
            Keyword::Draw | Keyword::DrawMandelbrot | Keyword::DrawJulia => "draw",
        }
    }

    pub fn from_word(word: &str) -> Option<Keyword> {
        Self::ALL.into_iter().find(|keyword| keyword.word() == word)
    }

    /// A right declaration of this kind, for help texts.
    pub fn example(self) -> &'static str {
        match self {
            Keyword::Param => "param a = 4",
            Keyword::Let => "let r = 0.7885",
            Keyword::Use => "use \"ferns.frac\"",
            Keyword::Map => "map f = z^2 + c",
            Keyword::Palette => "palette fire = [black, red, yellow]",
            Keyword::Trap => "trap spot = disk(0, 0.5)",
            Keyword::Ifs => "ifs fern { | a | b | c | d | e | f | … }",
            Keyword::LSystem => "lsystem koch { axiom: F, angle: 60, F -> F+F--F+F }",
            Keyword::Image => "image { size: 800x600 }",
            Keyword::View => "view { center: -0.75, width: 3 }",
            Keyword::Animation => "animation { frames: 120, fps: 30 }",
            Keyword::Draw | Keyword::DrawMandelbrot | Keyword::DrawJulia => "draw mandelbrot of z^2 + c",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Name {
    /// The spelling that all spellings share: `α₀` is `alpha0`.
    pub key: String,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub span: Span,
    pub entries: Vec<Entry>,
    /// An IFS table, header first.
    pub rows: Vec<Row>,
    /// The `|---|` rows of a table.
    pub rulers: Vec<Span>,
    /// An L-system's `axiom`, `ignore` and `draws`.
    pub words: Vec<(Name, Word)>,
    pub rules: Vec<Rule>,
    /// Part of it could not be read, and that has been reported.
    pub faulty: bool,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub span: Span,
    /// The key follows `in`.
    pub in_trap: bool,
    pub key: Formula,
    pub value: Formula,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub span: Span,
    pub cells: Vec<Formula>,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub span: Span,
    pub left: Vec<Module>,
    pub predecessor: Module,
    pub right: Vec<Module>,
    pub condition: Option<Formula>,
    pub successor: Word,
    pub weight: Option<Formula>,
}

#[derive(Clone, Debug)]
pub struct Word {
    pub span: Span,
    pub modules: Vec<Module>,
}

#[derive(Clone, Debug)]
pub struct Module {
    pub span: Span,
    /// `F` or `F_l`.
    pub symbol: String,
    pub arguments: Vec<Formula>,
}

#[derive(Clone, Debug)]
pub struct Formula {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// Its digits, without underscores.
    Number(String),
    Name(Name),
    Color([u8; 4]),
    Text(String),
    /// `800x600`.
    Size(Box<[Formula; 2]>),
    /// A bracketed formula, or the arguments of a call.
    Parentheses(Vec<Formula>),
    List(Vec<Formula>),
    /// Two or more pieces side by side: products, calls and powers, not yet told apart.
    Factors(Vec<Piece>),
    /// Operators of one rank, applied from the left.
    Chain(Box<Formula>, Vec<(Operator, Formula)>),
    Negative(Box<Formula>),
    Not(Box<Formula>),
    If(Box<[Formula; 3]>),
}

#[derive(Clone, Debug)]
pub enum Piece {
    Atom(Formula),
    /// `^`, and whether a minus sign follows it.
    Caret {
        negative: bool,
    },
    /// `²` or `⁻¹`, as a formula.
    Superscript(Formula),
    Degrees(Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    Range,
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Formula {
    pub fn name(&self) -> Option<&Name> {
        match &self.kind {
            Kind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// The formulas directly inside this one, in the order written.
    pub fn children(&self) -> Vec<&Formula> {
        match &self.kind {
            Kind::Number(_) | Kind::Name(_) | Kind::Color(_) | Kind::Text(_) => Vec::new(),
            Kind::Size(sides) => sides.iter().collect(),
            Kind::Parentheses(items) | Kind::List(items) => items.iter().collect(),
            Kind::Factors(pieces) => pieces
                .iter()
                .filter_map(|piece| match piece {
                    Piece::Atom(atom) | Piece::Superscript(atom) => Some(atom),
                    Piece::Caret { .. } | Piece::Degrees(_) => None,
                })
                .collect(),
            Kind::Chain(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|(_, next)| next)).collect()
            }
            Kind::Negative(inner) | Kind::Not(inner) => vec![inner],
            Kind::If(parts) => parts.iter().collect(),
        }
    }

    /// Visits this formula and every one inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Formula)) {
        visit(self);
        for child in self.children() {
            child.walk(visit);
        }
    }
}

impl Declaration {
    /// Every outermost formula that has a value: all but the keys that are plain names.
    pub fn formulas(&self) -> Vec<&Formula> {
        let mut all: Vec<_> = self.value.iter().collect();
        let Some(block) = &self.block else { return all };
        for entry in &block.entries {
            all.extend((entry.in_trap || entry.key.name().is_none()).then_some(&entry.key));
            all.push(&entry.value);
        }
        all.extend(block.rows.iter().skip(1).flat_map(|row| &row.cells));
        all.extend(
            block.words.iter().flat_map(|(_, word)| &word.modules).flat_map(|module| &module.arguments),
        );
        for rule in &block.rules {
            all.extend(rule.condition.iter().chain(&rule.weight));
            all.extend(rule.successor.modules.iter().flat_map(|module| &module.arguments));
        }
        all
    }
}
