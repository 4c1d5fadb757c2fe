//! Finished lane code: a prologue, at most one loop, and an epilogue that stores columns.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::op::{Kind, Op, Value};
use super::{Builder, Mask, Real, Table};

/// A loop that stops when its count runs out, or when no lane near by is `alive`.
///
/// Which lanes are near by depends on the back end, so going round again must not change what a lane
/// that is no longer alive stores. Stores see the values of the last test.
pub struct Loop<'a> {
    /// Each carried value, what it starts as, and what it becomes.
    pub carried: Vec<[Real<'a>; 3]>,
    pub alive: Mask<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Carry {
    pub value: Value,
    pub first: Value,
    /// Computed in the loop, and by no other carry.
    pub next: Value,
}

#[derive(Clone, Debug)]
pub struct Program {
    pub(super) ops: Vec<Op>,
    /// What does not change in the loop.
    pub(super) prologue: Range<usize>,
    /// The loop up to its test.
    pub(super) head: Range<usize>,
    /// The rest of the loop.
    pub(super) tail: Range<usize>,
    pub(super) epilogue: Range<usize>,
    pub(super) carries: Vec<Carry>,
    pub(super) alive: Option<Value>,
    /// No value here is the input of a column that is stored.
    pub(super) stores: Vec<(usize, Value)>,
    pub(super) tables: Vec<Table>,
    /// How many columns it touches.
    pub(super) columns: usize,
}

impl Program {
    pub fn straight(builder: &Builder, stores: &[(usize, Real)]) -> Self {
        Self::new(builder, None, stores)
    }

    pub fn new(builder: &Builder, repeat: Option<Loop>, stores: &[(usize, Real)]) -> Self {
        let built = builder.0.borrow();
        let mut draft = Draft::new(&built.ops);
        let alive = repeat.as_ref().map(|repeat| draft.seen[repeat.alive.value as usize]);
        let mut carries: Vec<Carry> = Vec::new();
        for carried in repeat.iter().flat_map(|repeat| &repeat.carried) {
            let [value, first, mut next] = carried.map(|real| draft.seen[real.value as usize]);
            let is_carried = matches!(draft.ops[next as usize].kind, Kind::Carried(_));
            if is_carried || !draft.varying[next as usize] || carries.iter().any(|carry| carry.next == next) {
                next = draft.copy(next, true);
            }
            carries.push(Carry { value, first, next });
        }
        let is_stored = |column| stores.iter().any(|store| store.0 == column as usize);
        let mut kept = Vec::new();
        for &(column, real) in stores {
            let value = draft.seen[real.value as usize];
            match draft.ops[value as usize].kind {
                Kind::Input(source) if source as usize == column => {}
                Kind::Input(source) if is_stored(source) => kept.push((column, draft.copy(value, false))),
                _ => kept.push((column, value)),
            }
        }
        draft.arrange(carries, alive, kept, built.tables.clone())
    }

    /// The columns that it reads.
    pub fn inputs(&self) -> Vec<usize> {
        inputs(&self.ops).collect()
    }

    /// Operations in one round of the loop.
    pub fn loop_size(&self) -> usize {
        self.head.len() + self.tail.len() - self.carries.len()
    }
}

fn inputs(ops: &[Op]) -> impl Iterator<Item = usize> {
    ops.iter().filter_map(|op| if let Kind::Input(column) = op.kind { Some(column as usize) } else { None })
}

struct Draft {
    ops: Vec<Op>,
    /// What each of the builder's values is, once nothing is opaque.
    seen: Vec<Value>,
    varying: Vec<bool>,
}

impl Draft {
    fn new(built: &[Op]) -> Self {
        let mut draft = Self { ops: Vec::new(), seen: Vec::new(), varying: Vec::new() };
        // Operations that only an opaque value told apart are one again.
        let mut firsts = built.iter().any(|op| op.kind == Kind::Opaque).then(FxHashMap::default);
        for (value, op) in (0..).zip(built) {
            let slots = op.slots.map(|operand| draft.seen.get(operand as usize).copied().unwrap_or(0));
            let op = Op { kind: op.kind, slots };
            let moves = op.operands().iter().any(|&operand| draft.varying[operand as usize]);
            draft.varying.push(moves || matches!(op.kind, Kind::Carried(_)));
            let first = firsts.as_mut().map_or(value, |firsts| *firsts.entry(op.ordered()).or_insert(value));
            draft.seen.push(if op.kind == Kind::Opaque { slots[0] } else { first });
            draft.ops.push(op);
        }
        draft
    }

    fn copy(&mut self, value: Value, varying: bool) -> Value {
        self.ops.push(Op::new(Kind::Copy, &[value]));
        self.varying.push(varying);
        self.ops.len() as Value - 1
    }

    fn needed_by(&self, roots: impl IntoIterator<Item = Value>) -> Vec<bool> {
        let mut needed = vec![false; self.ops.len()];
        roots.into_iter().for_each(|root| needed[root as usize] = true);
        for value in (0..self.ops.len()).rev() {
            if needed[value] {
                self.ops[value].operands().iter().for_each(|&operand| needed[operand as usize] = true);
            }
        }
        needed
    }

    fn arrange(
        self,
        carries: Vec<Carry>,
        alive: Option<Value>,
        stores: Vec<(usize, Value)>,
        tables: Vec<Table>,
    ) -> Program {
        let by_test = self.needed_by(alive.into_iter().chain(carries.iter().map(|carry| carry.value)));
        let by_next = self.needed_by(carries.iter().flat_map(|carry| [carry.first, carry.next]));
        let by_store = self.needed_by(stores.iter().map(|store| store.1));
        let section = |value: usize| match (by_test[value], by_next[value], by_store[value]) {
            (false, false, stored) => stored.then_some(3),
            _ if !self.varying[value] => Some(0),
            (true, ..) | (_, true, true) => Some(1),
            _ => Some(2),
        };
        let (mut ops, mut place) = (Vec::new(), vec![0; self.ops.len()]);
        let [prologue, head, tail, epilogue] = [0, 1, 2, 3].map(|wanted| {
            let start = ops.len();
            for value in (0..self.ops.len()).filter(|&value| section(value) == Some(wanted)) {
                let mut op = self.ops[value];
                op.slots = std::array::from_fn(|slot| {
                    op.operands().get(slot).map_or(0, |&from| place[from as usize])
                });
                place[value] = ops.len() as Value;
                ops.push(op);
            }
            start..ops.len()
        });
        let moved = |value: Value| place[value as usize];
        let columns = inputs(&ops).chain(stores.iter().map(|store| store.0)).max().map_or(0, |last| last + 1);
        let carries = carries
            .iter()
            .map(|carry| Carry {
                value: moved(carry.value),
                first: moved(carry.first),
                next: moved(carry.next),
            })
            .collect();
        let stores = stores.iter().map(|&(column, value)| (column, moved(value))).collect();
        Program {
            ops,
            prologue,
            head,
            tail,
            epilogue,
            carries,
            alive: alive.map(moved),
            stores,
            tables,
            columns,
        }
    }
}
