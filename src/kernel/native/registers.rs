//! Register allocation for straight code: the value that is needed last is the one that gives way.

use std::ops::Range;

use super::Isa;
use super::assembler::{Address, Assembler, FIRST_MASK, Place, SPILLS};

/// A value of one chain.
pub(super) type Id = usize;

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub register: Option<u8>,
    pub memory: Option<Address>,
    /// Its memory is not given back when it dies, since the next round reads it again.
    pub keeps_memory: bool,
    /// When it is still needed, the soonest last.
    pub uses: Vec<u32>,
    /// The register that would save a move.
    pub wish: Option<u8>,
}

#[derive(Clone)]
pub(super) struct Registers {
    isa: Isa,
    pub values: Vec<State>,
    holders: [Option<Id>; FIRST_MASK as usize + 8],
    /// Registers that the instruction being made needs, as bits.
    pinned: u64,
    free_slots: Vec<Address>,
    pub slots: usize,
}

impl Registers {
    pub fn new(isa: Isa, values: Vec<State>) -> Self {
        Self { isa, values, holders: [None; _], pinned: 0, free_slots: Vec::new(), slots: 0 }
    }

    fn bank(&self, for_mask: bool) -> Range<u8> {
        // The mask register 0 cannot mask an instruction.
        if for_mask && self.isa == Isa::Avx512 {
            FIRST_MASK + 1..FIRST_MASK + 8
        } else {
            0..self.isa.registers() as u8
        }
    }

    pub fn new_slot(&mut self) -> Address {
        self.free_slots.pop().unwrap_or_else(|| {
            self.slots += 1;
            Address(SPILLS, ((self.slots - 1) * self.isa.lanes() * 8) as i32)
        })
    }

    /// Where a value is, best in a register, which then stays as it is until the instruction is done.
    pub fn place(&mut self, id: Id) -> Place {
        match (self.values[id].register, self.values[id].memory) {
            (Some(register), _) => {
                self.pinned |= 1 << register;
                Place::Register(register)
            }
            (None, memory) => Place::Memory(memory.expect("a value is computed before it is used")),
        }
    }

    pub fn in_register(&mut self, code: &mut Assembler, id: Id, is_mask: bool) -> u8 {
        match self.place(id) {
            Place::Register(register) => register,
            memory => {
                let register = self.take(code, is_mask, None);
                code.load(register, memory);
                self.assign(id, register);
                register
            }
        }
    }

    /// An empty register, pinned.
    pub fn take(&mut self, code: &mut Assembler, for_mask: bool, wish: Option<u8>) -> u8 {
        let is_free =
            |&register: &u8| self.pinned >> register & 1 == 0 && self.holders[register as usize].is_none();
        if let Some(register) = wish.into_iter().chain(self.bank(for_mask).rev()).find(is_free) {
            self.pinned |= 1 << register;
            return register;
        }
        let worth_freeing = |&register: &u8| match self.holders[register as usize].map(|id| &self.values[id])
        {
            None => u64::MAX,
            // A value that is in memory too costs no store, and can often be an operand from there.
            Some(value) => {
                value.uses.last().map_or(u32::MAX, |&next| next) as u64
                    + 64 * u64::from(value.memory.is_some())
            }
        };
        let candidates = self.bank(for_mask).filter(|register| self.pinned >> register & 1 == 0);
        let register =
            candidates.max_by_key(worth_freeing).expect("an instruction needs at most four registers");
        self.vacate(code, register);
        self.pinned |= 1 << register;
        register
    }

    /// Empties a register, saving what it held.
    pub fn vacate(&mut self, code: &mut Assembler, register: u8) {
        let Some(id) = self.holders[register as usize].take() else { return };
        self.values[id].register = None;
        if self.values[id].memory.is_none() {
            let slot = self.new_slot();
            code.store(slot, register);
            self.values[id].memory = Some(slot);
        }
    }

    pub fn vacate_all(&mut self, code: &mut Assembler) {
        (0..self.holders.len() as u8).for_each(|register| self.vacate(code, register));
    }

    /// Empties a register, moving what it held to an empty one if there is any.
    pub fn clear(&mut self, code: &mut Assembler, register: u8) {
        let Some(id) = self.holders[register as usize] else { return };
        match self.bank(false).rev().find(|&other| self.holders[other as usize].is_none()) {
            Some(empty) => {
                code.load(empty, Place::Register(register));
                self.assign(id, empty);
            }
            None => self.vacate(code, register),
        }
    }

    /// Notes that `id` is now in `register` and in no other.
    pub fn assign(&mut self, id: Id, register: u8) {
        if let Some(old) = self.values[id].register.replace(register) {
            self.holders[old as usize] = None;
        }
        if let Some(evicted) = self.holders[register as usize].replace(id) {
            self.values[evicted].register = None;
        }
    }

    /// Whether the instruction at `time` is its last use.
    pub fn dies(&self, id: Id, time: u32) -> bool {
        self.values[id].uses.first().is_none_or(|&last| last <= time)
    }

    /// Marks operands as used, and frees the registers of those that die for the result.
    pub fn used(&mut self, ids: &[Id], time: u32) {
        for &id in ids {
            let value = &mut self.values[id];
            while value.uses.pop_if(|next| *next <= time).is_some() {}
            if value.uses.is_empty() {
                self.forget(id);
            }
        }
    }

    pub fn forget(&mut self, id: Id) {
        let value = &mut self.values[id];
        if let Some(register) = value.register.take() {
            self.holders[register as usize] = None;
            self.pinned &= !(1 << register);
        }
        if !value.keeps_memory {
            self.free_slots.extend(value.memory.take());
        }
    }

    /// The register for a result, which may be that of an operand that dies.
    pub fn for_result(
        &mut self,
        code: &mut Assembler,
        result: Id,
        is_mask: bool,
        operands: &[Id],
        time: u32,
    ) -> u8 {
        for &id in operands {
            if let Some(register) = self.values[id].register.filter(|_| self.dies(id, time)) {
                self.values[id].register = None;
                self.holders[register as usize] = None;
                self.pinned &= !(1 << register);
            }
        }
        self.take(code, is_mask, self.values[result].wish)
    }

    pub fn unpin(&mut self) {
        self.pinned = 0;
    }
}
