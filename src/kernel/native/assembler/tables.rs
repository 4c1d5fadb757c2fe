//! Looking up tables. Neighbouring lanes often want the same entry, and one load is many times faster than a gather.

use iced_x86::Code::*;
use iced_x86::{Instruction, MemoryOperand, Register};

use super::{Address, Assembler, Place, memory};
use crate::kernel::builder::SMALL_TABLE;
use crate::kernel::native::Isa;
use crate::kernel::op::Kind;

const TABLE: Register = Register::R11;

/// The way of lanes that want different entries.
pub(super) struct Detour {
    jump: usize,
    back: usize,
    /// For the result, the index and a spare mask.
    registers: [u8; 3],
}

impl Assembler {
    /// Whether the whole table can be held in two registers.
    pub fn permutes(&self, table: &[u64]) -> bool {
        self.isa == Isa::Avx512 && table.len() == SMALL_TABLE
    }

    /// `to` and `index` are different registers.
    pub fn permute(&mut self, to: u8, index: u8, table: &[u64]) {
        self.put(Instruction::with2(Mov_r64_imm64, TABLE, table.as_ptr() as u64));
        self.load(to, Place::Memory(Address(TABLE, 0)));
        self.put(self.three(
            EVEX_Vpermt2pd_zmm_k1z_zmm_zmmm512b64,
            to,
            index,
            Place::Memory(Address(TABLE, 64)),
        ));
    }

    /// Stores the index that all lanes share, or -1 if they differ. The other two registers are spare.
    pub fn note_shared_index(&mut self, note: Address, [spare, index, mask]: [u8; 3]) {
        let low = Register::XMM0 + u32::from(index);
        let spread = self.pick(VEX_Vpbroadcastq_ymm_xmmm64, EVEX_Vpbroadcastq_zmm_k1z_xmmm64);
        self.put(Instruction::with2(spread, self.register(spare), low));
        self.binary(Kind::SameBits, mask, spare, Place::Register(index));
        self.mask_to_eax(mask);
        // Any mask but a full one borrows, which leaves all ones.
        self.put(Instruction::with2(Cmp_EAX_imm32, Register::EAX, (1 << self.isa.lanes()) - 1));
        self.put(Instruction::with2(Sbb_r64_rm64, Register::RAX, Register::RAX));
        self.put(Instruction::with2(self.pick(VEX_Vmovq_rm64_xmm, EVEX_Vmovq_rm64_xmm), TABLE, low));
        self.put(Instruction::with2(Or_r64_rm64, Register::RAX, TABLE));
        self.put(Instruction::with2(Mov_rm64_r64, memory(note), Register::RAX));
    }

    /// `note` is that of [`Assembler::note_shared_index`]. The three registers are different.
    pub fn gather(&mut self, note: Address, registers @ [to, ..]: [u8; 3], table: &[u64]) {
        self.put(Instruction::with2(Mov_r64_imm64, TABLE, table.as_ptr() as u64));
        self.put(Instruction::with2(Mov_r64_rm64, Register::RAX, memory(note)));
        self.put(Instruction::with2(Test_rm64_r64, Register::RAX, Register::RAX));
        let jump = self.jump(Js_rel32_64);
        self.put(Instruction::with2(
            self.pick(VEX_Vbroadcastsd_ymm_m64, EVEX_Vbroadcastsd_zmm_k1z_xmmm64),
            self.register(to),
            MemoryOperand::with_base_index_scale(TABLE, Register::RAX, 8),
        ));
        self.detours.push(Detour { jump, back: self.here(), registers });
    }

    pub(super) fn put_detours(&mut self) {
        for Detour { jump, back, registers: [to, index, mask] } in std::mem::take(&mut self.detours) {
            self.land(jump);
            // A gather would wait for what its destination held.
            self.binary(Kind::Xor, to, to, Place::Register(to));
            self.truth(mask, true);
            let entries = MemoryOperand::with_base_index_scale(TABLE, self.register(index), 8);
            let (to, mask) = (self.register(to), self.register(mask));
            match self.isa {
                Isa::Avx512 => {
                    self.put_masked(Instruction::with2(EVEX_Vgatherqpd_zmm_k1_vm64z, to, entries), mask)
                }
                Isa::Avx2 => self.put(Instruction::with3(VEX_Vgatherqpd_ymm_vm64y_ymm, to, entries, mask)),
            }
            self.jump_back(Jmp_rel32_64, back);
        }
    }
}
