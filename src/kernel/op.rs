//! The lane operations. [`Kind::apply`] is their specification.
//!
//! Back ends may differ in the bits of a NaN and in nothing else, so no program lets those bits reach a
//! result that is a number.

/// The result of an operation, by its place in the program.
pub type Value = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Constant(u64),
    Truth(bool),
    /// A column's value when the program starts.
    Input(u32),
    /// A value that goes round the loop.
    Carried(u32),
    /// Hides its operand from simplification, and is gone from the finished program.
    Opaque,
    Copy,
    Add,
    Subtract,
    Multiply,
    Divide,
    Sqrt,
    /// `±(a b) ± c`, rounded once.
    Fused {
        negate_product: bool,
        negate_addend: bool,
    },
    /// The first if it is less, else the second.
    Min,
    /// The first if it is greater, else the second.
    Max,
    Floor,
    /// To nearest, and to even from half-way.
    Round,
    And,
    Or,
    Xor,
    AddBits,
    SubtractBits,
    ShiftLeft(u8),
    ShiftRight(u8),
    /// By a count below 64.
    ShiftRightBy,
    Compare {
        relation: Relation,
        negated: bool,
    },
    SameBits,
    Both,
    Either,
    Not,
    Select,
    /// An entry of a table, by a whole index that the builder has put in range.
    Gather(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Less,
    LessOrEqual,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Op {
    pub kind: Kind,
    /// 0 past the operation's arity.
    pub slots: [Value; 3],
}

impl Op {
    pub fn new(kind: Kind, operands: &[Value]) -> Self {
        let mut slots = [0; 3];
        slots[..operands.len()].copy_from_slice(operands);
        Self { kind, slots }
    }

    /// The same for both orders of operands that commute.
    pub fn ordered(mut self) -> Self {
        if self.kind.commutes() && self.slots[0] > self.slots[1] {
            self.slots.swap(0, 1);
        }
        self
    }

    pub fn operands(&self) -> &[Value] {
        &self.slots[..self.kind.arity()]
    }
}

impl Kind {
    pub fn arity(self) -> usize {
        use Kind::*;
        match self {
            Constant(_) | Truth(_) | Input(_) | Carried(_) => 0,
            Opaque | Copy | Sqrt | Floor | Round | ShiftLeft(_) | ShiftRight(_) | Not | Gather(_) => 1,
            Fused { .. } | Select => 3,
            _ => 2,
        }
    }

    pub fn gives_mask(self) -> bool {
        matches!(
            self,
            Kind::Truth(_) | Kind::Compare { .. } | Kind::SameBits | Kind::Both | Kind::Either | Kind::Not
        )
    }

    /// Whether the first two operands may change places.
    pub fn commutes(self) -> bool {
        use Kind::*;
        matches!(self, Add | Multiply | Fused { .. } | And | Or | Xor | AddBits | SameBits | Both | Either)
    }

    /// One lane's result, as bits. A mask is all ones or all zeros.
    ///
    /// Inputs, carried values and tables are the caller's to read.
    #[inline(always)]
    pub fn apply(self, a: u64, b: u64, c: u64) -> u64 {
        let (x, y, z) = (f64::from_bits(a), f64::from_bits(b), f64::from_bits(c));
        let mask = |holds: bool| if holds { u64::MAX } else { 0 };
        match self {
            Kind::Constant(bits) => bits,
            Kind::Truth(holds) => mask(holds),
            Kind::Input(_) | Kind::Carried(_) | Kind::Gather(_) | Kind::Opaque | Kind::Copy => a,
            Kind::Add => (x + y).to_bits(),
            Kind::Subtract => (x - y).to_bits(),
            Kind::Multiply => (x * y).to_bits(),
            Kind::Divide => (x / y).to_bits(),
            Kind::Sqrt => x.sqrt().to_bits(),
            Kind::Fused { negate_product, negate_addend } => {
                (if negate_product { -x } else { x }).mul_add(y, if negate_addend { -z } else { z }).to_bits()
            }
            Kind::Min => [b, a][usize::from(x < y)],
            Kind::Max => [b, a][usize::from(x > y)],
            Kind::Floor => x.floor().to_bits(),
            Kind::Round => x.round_ties_even().to_bits(),
            Kind::And | Kind::Both => a & b,
            Kind::Or | Kind::Either => a | b,
            Kind::Xor => a ^ b,
            Kind::AddBits => a.wrapping_add(b),
            Kind::SubtractBits => a.wrapping_sub(b),
            Kind::ShiftLeft(count) => a << count,
            Kind::ShiftRight(count) => a >> count,
            Kind::ShiftRightBy => a >> (b & 63),
            Kind::Compare { relation: Relation::Less, negated } => mask((x < y) != negated),
            Kind::Compare { relation: Relation::LessOrEqual, negated } => mask((x <= y) != negated),
            Kind::Compare { relation: Relation::Equal, negated } => mask((x == y) != negated),
            Kind::SameBits => mask(a == b),
            Kind::Not => !a,
            Kind::Select => [b, c][usize::from(a == 0)],
        }
    }
}
