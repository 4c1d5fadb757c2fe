//! Collects lane operations, sharing equal ones and folding constants.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::op::{Kind, Op, Value};
use super::{Mask, Real};

/// Tables of up to this many entries fit in two registers, so they are stored at this length.
pub(super) const SMALL_TABLE: usize = 16;

/// Numbers or bit patterns that lanes look up. Its clones share the entries.
#[derive(Clone, Debug)]
pub struct Table {
    entries: Arc<Vec<u64>>,
    first: usize,
    length: usize,
}

impl Table {
    pub fn of_bits(mut entries: Vec<u64>) -> Self {
        let length = entries.len().max(1);
        entries.resize(length.max(SMALL_TABLE), 0);
        Self { entries: Arc::new(entries), first: 0, length }
    }

    pub fn of(numbers: impl IntoIterator<Item = f64>) -> Self {
        Self::of_bits(numbers.into_iter().map(f64::to_bits).collect())
    }

    /// A table that is `spare` entries shorter, and begins `ahead` entries on. Those with the same `spare` are
    /// equally long, so lanes work out one index for all of them.
    pub fn shifted(&self, ahead: usize, spare: usize) -> Self {
        let spare = spare.min(self.length - 1);
        Self {
            entries: self.entries.clone(),
            first: self.first + ahead.min(spare),
            length: self.length - spare,
        }
    }

    /// At least `length` of them.
    pub(super) fn entries(&self) -> &[u64] {
        &self.entries[self.first..]
    }

    pub(super) fn length(&self) -> usize {
        self.length
    }
}

#[derive(Default)]
pub struct Builder(pub(super) RefCell<Built>);

#[derive(Default)]
pub(super) struct Built {
    pub ops: Vec<Op>,
    pub tables: Vec<Table>,
    numbers: FxHashMap<Op, Value>,
    carried: u32,
}

impl Builder {
    pub fn constant(&self, value: f64) -> Real<'_> {
        self.bits(value.to_bits())
    }

    pub fn bits(&self, bits: u64) -> Real<'_> {
        Real { builder: self, value: self.push(Kind::Constant(bits), &[]) }
    }

    pub fn truth(&self, holds: bool) -> Mask<'_> {
        Mask { builder: self, value: self.push(Kind::Truth(holds), &[]) }
    }

    pub fn input(&self, column: usize) -> Real<'_> {
        Real { builder: self, value: self.push(Kind::Input(column as u32), &[]) }
    }

    /// A new value that goes round the loop. [`Loop::carried`](super::Loop::carried) must list it.
    pub fn carried(&self) -> Real<'_> {
        let number = self.0.borrow().carried;
        self.0.borrow_mut().carried += 1;
        Real { builder: self, value: self.push(Kind::Carried(number), &[]) }
    }

    pub(super) fn table(&self, table: &Table) -> u32 {
        let tables = &mut self.0.borrow_mut().tables;
        let known = tables.iter().position(|known| std::ptr::eq(known.entries(), table.entries()));
        known.unwrap_or_else(|| {
            tables.push(table.clone());
            tables.len() - 1
        }) as u32
    }

    pub(super) fn op(&self, value: Value) -> Op {
        self.0.borrow().ops[value as usize]
    }

    pub(super) fn known_bits(&self, value: Value) -> Option<u64> {
        let kind = self.op(value).kind;
        matches!(kind, Kind::Constant(_) | Kind::Truth(_)).then(|| kind.apply(0, 0, 0))
    }

    pub(super) fn push(&self, kind: Kind, operands: &[Value]) -> Value {
        let op = Op::new(kind, operands).ordered();
        if let Some(simpler) = self.simplify(op) {
            return simpler;
        }
        let built = &mut *self.0.borrow_mut();
        *built.numbers.entry(op).or_insert_with(|| {
            built.ops.push(op);
            built.ops.len() as Value - 1
        })
    }

    fn simplify(&self, op: Op) -> Option<Value> {
        if matches!(op.kind, Kind::Opaque) || op.operands().is_empty() {
            return None;
        }
        let [a, b, c] = op.slots;
        let known = op.slots.map(|operand| self.known_bits(operand));
        if known[..op.kind.arity()].iter().all(Option::is_some) {
            let [x, y, z] = known.map(Option::unwrap_or_default);
            let bits = match op.kind {
                Kind::Gather(table) => self.0.borrow().tables[table as usize].entries()[x as usize],
                kind => kind.apply(x, y, z),
            };
            return Some(self.push(
                if op.kind.gives_mask() { Kind::Truth(bits != 0) } else { Kind::Constant(bits) },
                &[],
            ));
        }
        const ONE: Option<u64> = Some(1f64.to_bits());
        let first = self.op(a);
        Some(match (op.kind, known[0], known[1]) {
            (Kind::Multiply, ONE, _) | (Kind::Add, Some(0), _) => b,
            (Kind::Multiply | Kind::Divide, _, ONE) | (Kind::Add | Kind::Subtract, _, Some(0)) => a,
            (Kind::Both | Kind::Either, Some(bits), _) => {
                [b, a][usize::from((bits == 0) == (op.kind == Kind::Both))]
            }
            (Kind::Both | Kind::Either, _, Some(bits)) => {
                [a, b][usize::from((bits == 0) == (op.kind == Kind::Both))]
            }
            (Kind::Both | Kind::Either, ..) if a == b => a,
            (Kind::Select, Some(bits), _) => [b, c][usize::from(bits == 0)],
            (Kind::Select, ..) if b == c => b,
            (Kind::Select, ..) if first.kind == Kind::Not => self.push(Kind::Select, &[first.slots[0], c, b]),
            (Kind::Not, ..) => match first.kind {
                Kind::Not => first.slots[0],
                Kind::Compare { relation, negated } => {
                    self.push(Kind::Compare { relation, negated: !negated }, first.operands())
                }
                _ => return None,
            },
            _ => return None,
        })
    }
}
