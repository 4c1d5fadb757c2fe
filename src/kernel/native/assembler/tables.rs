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
    note: Address,
    /// The address in [`TABLE`].
    table: i64,
    /// The registers for the result, the index and a spare mask, and the distance from that address.
    gathers: Vec<([u8; 3], i32)>,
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
        // Look-ups in a row, as of a number's parts, share one test of the note and one address.
        let shared = self.detours.last().filter(|last| (last.back, last.note) == (self.here(), note));
        let distance = |last: &Detour| i32::try_from((table.as_ptr() as i64).wrapping_sub(last.table)).ok();
        let distance = shared.and_then(distance).unwrap_or_else(|| {
            self.begin_detour(note, table);
            0
        });
        self.put(Instruction::with2(
            self.pick(VEX_Vbroadcastsd_ymm_m64, EVEX_Vbroadcastsd_zmm_k1z_xmmm64),
            self.register(to),
            entry(Register::RAX, distance),
        ));
        let (back, last) = (self.here(), self.detours.len() - 1);
        self.detours[last].back = back;
        self.detours[last].gathers.push((registers, distance));
    }

    fn begin_detour(&mut self, note: Address, table: &[u64]) {
        let table = table.as_ptr() as i64;
        self.put(Instruction::with2(Mov_r64_imm64, TABLE, table));
        self.put(Instruction::with2(Mov_r64_rm64, Register::RAX, memory(note)));
        self.put(Instruction::with2(Test_rm64_r64, Register::RAX, Register::RAX));
        let jump = self.jump(Js_rel32_64);
        self.detours.push(Detour { jump, back: self.here(), note, table, gathers: Vec::new() });
    }

    pub(super) fn put_detours(&mut self) {
        for Detour { jump, back, gathers, .. } in std::mem::take(&mut self.detours) {
            self.land(jump);
            gathers.into_iter().for_each(|(registers, distance)| self.gather_each(registers, distance));
            self.jump_back(Jmp_rel32_64, back);
        }
    }

    fn gather_each(&mut self, [to, index, mask]: [u8; 3], distance: i32) {
        // A gather would wait for what its destination held.
        self.binary(Kind::Xor, to, to, Place::Register(to));
        self.truth(mask, true);
        let (to, entries, mask) =
            (self.register(to), entry(self.register(index), distance), self.register(mask));
        match self.isa {
            Isa::Avx512 => {
                self.put_masked(Instruction::with2(EVEX_Vgatherqpd_zmm_k1_vm64z, to, entries), mask)
            }
            Isa::Avx2 => self.put(Instruction::with3(VEX_Vgatherqpd_ymm_vm64y_ymm, to, entries, mask)),
        }
    }
}

/// Of the table that lies `distance` bytes on from the one in [`TABLE`].
fn entry(index: Register, distance: i32) -> MemoryOperand {
    MemoryOperand::with_base_index_scale_displ_size(
        TABLE,
        index,
        8,
        distance.into(),
        u32::from(distance != 0),
    )
}
