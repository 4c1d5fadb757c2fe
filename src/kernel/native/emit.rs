//! A program to machine code.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::assembler::{Address, Assembler, COLUMNS, CONSTANTS, Form, Place};
use super::registers::{Id, Registers, State};
use super::{Isa, schedule};
use crate::kernel::Program;
use crate::kernel::columns::STRIDE;
use crate::kernel::op::{Kind, Value};

/// Registers that carried values leave to the rest of the loop.
const WORKING_REGISTERS: usize = 4;

pub(super) struct Emitted {
    pub bytes: Vec<u8>,
    /// Each fills a vector.
    pub constants: Vec<u64>,
    /// Vectors of room for spills.
    pub slots: usize,
}

struct Emitter<'a> {
    program: &'a Program,
    isa: Isa,
    chains: usize,
    code: Assembler,
    registers: Registers,
    all_ones: Address,
    /// For each index of a gather, where it is noted whether the lanes share it.
    notes: FxHashMap<Id, Address>,
    time: u32,
}

pub(super) fn program(program: &Program, isa: Isa, chains: usize) -> Option<Emitted> {
    let bytes = isa.lanes() * 8;
    let mut constants = IndexSet::from([u64::MAX]);
    let mut values = Vec::new();
    for op in &program.ops {
        values.extend((0..chains).map(|chain| {
            let memory = match op.kind {
                Kind::Constant(bits) => {
                    Some(Address(CONSTANTS, (constants.insert_full(bits).0 * bytes) as i32))
                }
                Kind::Input(column) => {
                    Some(Address(COLUMNS, (column as usize * STRIDE * 8 + chain * bytes) as i32))
                }
                _ => None,
            };
            State { memory, keeps_memory: memory.is_some(), ..State::default() }
        }));
    }
    let (code, registers) = (Assembler::new(isa), Registers::new(isa, values));
    let (all_ones, notes) = (Address(CONSTANTS, 0), FxHashMap::default());
    let mut emitter = Emitter { program, isa, chains, code, registers, all_ones, notes, time: 0 };
    emitter.reserve_notes();
    emitter.all();
    let (constants, slots) = (constants.into_iter().collect(), emitter.registers.slots);
    Some(Emitted { bytes: emitter.code.finish()?, constants, slots })
}

impl Emitter<'_> {
    /// The chains share their constants.
    fn id(&self, value: Value, chain: usize) -> Id {
        let is_shared = matches!(self.program.ops[value as usize].kind, Kind::Constant(_));
        value as usize * self.chains + if is_shared { 0 } else { chain }
    }

    fn ids(&self, values: impl IntoIterator<Item = Value>) -> Vec<Id> {
        values
            .into_iter()
            .flat_map(|value| (0..self.chains).map(move |chain| self.id(value, chain)))
            .collect()
    }

    fn operands(&self, (value, chain): (Value, usize)) -> Vec<Id> {
        self.program.ops[value as usize].operands().iter().map(|&operand| self.id(operand, chain)).collect()
    }

    fn is_mask(&self, id: Id) -> bool {
        self.program.ops[id / self.chains].kind.gives_mask()
    }

    fn reserve_notes(&mut self) {
        for op in &self.program.ops {
            if let Kind::Gather(table) = op.kind
                && !self.code.permutes(self.program.tables[table as usize].entries())
            {
                for id in self.ids([op.slots[0]]) {
                    self.notes.entry(id).or_insert_with(|| self.registers.new_slot());
                }
            }
        }
    }

    /// Starts the clock anew, with what is needed at each tick.
    fn foresee(&mut self, needs: Vec<Vec<Id>>) {
        self.time = 0;
        self.registers.values.iter_mut().for_each(|value| value.uses.clear());
        for (time, ids) in needs.iter().enumerate().rev() {
            ids.iter().for_each(|&id| self.registers.values[id].uses.push(time as u32));
        }
    }

    fn needs(&self, order: &[(Value, usize)]) -> Vec<Vec<Id>> {
        order.iter().map(|&step| self.operands(step)).collect()
    }

    fn all(&mut self) {
        let program = self.program;
        let order = |section| schedule::interleave(program, section, self.chains);
        let [prologue, head, tail, epilogue] =
            [&program.prologue, &program.head, &program.tail, &program.epilogue].map(order);
        let stored = self.ids(program.stores.iter().map(|store| store.1));
        let epilogue_needs = [self.needs(&epilogue), stored.iter().map(|&id| vec![id]).collect()].concat();
        if let Some(alive) = program.alive {
            let (alive, nexts) =
                (self.ids([alive]), self.ids(program.carries.iter().map(|carry| carry.next)));
            let firsts = self.ids(program.carries.iter().map(|carry| carry.first));
            let at_exit =
                epilogue_needs.concat().into_iter().filter(|id| id / self.chains < program.head.end);
            let at_exit: Vec<_> = at_exit.chain(alive.iter().copied()).collect();
            let loop_needs =
                [self.needs(&head), vec![at_exit.clone()], self.needs(&tail), vec![nexts.clone()]].concat();

            self.foresee(
                [self.needs(&prologue), vec![[loop_needs.concat(), firsts.clone()].concat()]].concat(),
            );
            prologue.iter().for_each(|&step| self.instruction(step));
            self.registers.vacate_all(&mut self.code);
            self.registers.values.iter_mut().for_each(|value| value.keeps_memory = value.memory.is_some());
            self.foresee(loop_needs);
            let homes = self.enter_loop(&firsts, &nexts);

            let top = self.code.begin_loop();
            head.iter().for_each(|&step| self.instruction(step));
            for (chain, &id) in alive.iter().enumerate() {
                let mask = self.registers.in_register(&mut self.code, id, true);
                self.code.note_alive(mask, chain == 0);
                self.registers.unpin();
            }
            let exits = self.code.leave_loop();
            let after_loop = self.registers.clone();
            self.registers.used(&at_exit, self.time);
            self.time += 1;
            tail.iter().for_each(|&step| self.instruction(step));
            self.go_home(&nexts, &homes);
            self.code.repeat_loop(top);
            exits.into_iter().for_each(|exit| self.code.land(exit));
            let slots = std::mem::replace(&mut self.registers, after_loop).slots;
            self.registers.slots = slots;
        }
        self.foresee(epilogue_needs);
        (0..self.registers.values.len()).for_each(|id| self.forget_if_unused(id));
        epilogue.iter().for_each(|&step| self.instruction(step));
        for (index, &id) in stored.iter().enumerate() {
            let (column, chain) = (program.stores[index / self.chains].0, index % self.chains);
            let register = self.registers.in_register(&mut self.code, id, false);
            self.code
                .store(Address(COLUMNS, ((column * STRIDE + chain * self.isa.lanes()) * 8) as i32), register);
            self.finish_instruction(&[id]);
        }
        self.code.next_group(self.chains * self.isa.lanes() * 8);
    }

    fn forget_if_unused(&mut self, id: Id) {
        if self.registers.values[id].uses.is_empty() {
            self.registers.forget(id);
        }
    }

    /// Gives each carried value a home, where every round finds it, and puts its first value there.
    fn enter_loop(&mut self, firsts: &[Id], nexts: &[Id]) -> Vec<Place> {
        let carried = self.ids(self.program.carries.iter().map(|carry| carry.value));
        let in_registers = self.isa.registers() - WORKING_REGISTERS;
        let mut homes = Vec::new();
        for (index, &id) in carried.iter().enumerate() {
            let register = index.min(in_registers) as u8;
            self.code.load(register, self.registers.place(firsts[index]));
            homes.push(if index < in_registers {
                self.registers.assign(id, register);
                self.registers.values[nexts[index]].wish = Some(register);
                Place::Register(register)
            } else {
                let slot = self.registers.new_slot();
                self.code.store(slot, register);
                (self.registers.values[id].memory, self.registers.values[id].keeps_memory) =
                    (Some(slot), true);
                Place::Memory(slot)
            });
        }
        carried.into_iter().for_each(|id| self.forget_if_unused(id));
        homes
    }

    fn go_home(&mut self, nexts: &[Id], homes: &[Place]) {
        // Homes in memory come last in the list, and first here, which frees their registers.
        for (&id, &home) in nexts.iter().zip(homes).rev() {
            match home {
                Place::Memory(slot) => {
                    let register = self.registers.in_register(&mut self.code, id, false);
                    self.code.store(slot, register);
                    self.registers.forget(id);
                }
                Place::Register(register) if self.registers.values[id].register != Some(register) => {
                    self.registers.clear(&mut self.code, register);
                    self.code.load(register, self.registers.place(id));
                    self.registers.assign(id, register);
                }
                Place::Register(_) => {}
            }
            self.registers.unpin();
        }
    }

    fn finish_instruction(&mut self, operands: &[Id]) {
        self.registers.used(operands, self.time);
        self.registers.unpin();
        self.time += 1;
    }

    fn in_register(&mut self, id: Id) -> u8 {
        let is_mask = self.is_mask(id);
        self.registers.in_register(&mut self.code, id, is_mask)
    }

    /// A register or memory, where the instruction can take either.
    fn anywhere(&mut self, id: Id) -> Place {
        let needs_register = self.is_mask(id) && self.isa == Isa::Avx512;
        if needs_register { Place::Register(self.in_register(id)) } else { self.registers.place(id) }
    }

    fn is_loaded(&self, id: Id) -> bool {
        self.registers.values[id].register.is_some()
    }

    fn instruction(&mut self, step: (Value, usize)) {
        let (kind, result) = (self.program.ops[step.0 as usize].kind, self.id(step.0, step.1));
        let mut operands = self.operands(step);
        operands.iter().for_each(|&id| _ = self.registers.place(id));
        if kind.commutes() && !self.is_loaded(operands[0]) {
            operands.swap(0, 1);
        }
        let target = |this: &mut Self| {
            this.registers.for_result(&mut this.code, result, kind.gives_mask(), &operands, this.time)
        };
        let to;
        match (kind, &operands[..]) {
            (Kind::Fused { negate_product, negate_addend }, &[a, b, c]) => {
                to = self.fused([negate_product, negate_addend], result, [a, b, c]);
            }
            (Kind::Gather(table), &[index]) => {
                let (entries, registers) =
                    (self.program.tables[table as usize].entries(), self.with_spares(index));
                to = registers[0];
                match self.code.permutes(entries) {
                    true => self.code.permute(to, registers[1], entries),
                    false => self.code.gather(self.notes[&index], registers, entries),
                }
            }
            (Kind::Not, &[a]) if self.isa == Isa::Avx2 => {
                let a = self.in_register(a);
                to = target(self);
                self.code.binary(Kind::Xor, to, a, Place::Memory(self.all_ones));
            }
            (_, &[a]) => {
                let a = self.in_register(a);
                to = target(self);
                self.code.unary(kind, to, a);
            }
            (_, &[a, b]) => {
                let (a, b) = (self.in_register(a), self.anywhere(b));
                to = target(self);
                self.code.binary(kind, to, a, b);
            }
            (_, &[mask, then, otherwise]) => {
                let (mask, otherwise, then) =
                    (self.in_register(mask), self.in_register(otherwise), self.anywhere(then));
                to = target(self);
                self.code.select(to, mask, then, otherwise);
            }
            _ => {
                to = target(self);
                self.code.truth(to, kind == Kind::Truth(true));
            }
        }
        self.finish_instruction(&operands);
        self.registers.assign(result, to);
        if let Some(&note) = self.notes.get(&result) {
            let registers = self.with_spares(result);
            self.code.note_shared_index(note, registers);
            self.registers.unpin();
        }
    }

    /// An empty vector register, that of `index`, and an empty mask.
    fn with_spares(&mut self, index: Id) -> [u8; 3] {
        let index = self.in_register(index);
        [
            self.registers.take(&mut self.code, false, None),
            index,
            self.registers.take(&mut self.code, true, None),
        ]
    }

    /// The instruction overwrites one of its operands: one that dies if there is any, or else a copy.
    fn fused(&mut self, negate: [bool; 2], result: Id, operands @ [a, b, c]: [Id; 3]) -> u8 {
        let reusable = [2, 0, 1].into_iter().find(|&index| {
            self.is_loaded(operands[index]) && self.registers.dies(operands[index], self.time)
        });
        let overwritten =
            reusable.or([2, 0, 1].into_iter().find(|&index| !self.is_loaded(operands[index]))).unwrap_or(2);
        let factor = if overwritten == 0 { b } else { a };
        let (form, first, second) = match overwritten {
            2 => (Form::F231, a, b),
            _ if self.is_loaded(factor) => (Form::F213, factor, c),
            _ => (Form::F132, c, factor),
        };
        let (first, second) = (self.in_register(first), self.anywhere(second));
        let to = match self.registers.place(operands[overwritten]) {
            Place::Register(register) if reusable.is_some() => register,
            source => {
                let copy = self.registers.take(&mut self.code, false, self.registers.values[result].wish);
                self.code.load(copy, source);
                copy
            }
        };
        self.code.fused(negate, form, to, first, second);
        to
    }
}
