//! Encodes the few instructions that lane operations need, for either instruction set.

mod tables;

use iced_x86::{Code, Encoder, IcedError, Instruction, MemoryOperand, Register};

use super::Isa;
use crate::kernel::op::{Kind, Relation};

/// Registers are numbered across both kinds: vectors first, and AVX-512's masks from here.
pub(super) const FIRST_MASK: u8 = 32;

// The entry's arguments, in the order of the System V convention, and two more for the loop.
pub(super) const COLUMNS: Register = Register::RDI;
const GROUPS: Register = Register::RSI;
const ROUNDS: Register = Register::RDX;
pub(super) const SPILLS: Register = Register::RCX;
pub(super) const CONSTANTS: Register = Register::R8;
const ROUNDS_LEFT: Register = Register::R10;
const ANY_ALIVE: Register = Register::R9D;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Address(pub Register, pub i32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Register(u8),
    Memory(Address),
}

/// Which operands of `a b + c` share the destination and may be in memory.
#[derive(Clone, Copy)]
pub(super) enum Form {
    /// `destination * memory + register`.
    F132,
    /// `register * destination + memory`.
    F213,
    /// `register * memory + destination`.
    F231,
}

pub(super) struct Assembler {
    isa: Isa,
    encoder: Encoder,
    length: usize,
    /// Where each jump ends, and its target.
    jumps: Vec<(usize, usize)>,
    /// Gathers to be put after the end, out of the way of the usual path.
    detours: Vec<tables::Detour>,
    failed: bool,
}

fn memory(address: Address) -> MemoryOperand {
    MemoryOperand::with_base_displ(address.0, address.1.into())
}

impl Assembler {
    pub fn new(isa: Isa) -> Self {
        Self {
            isa,
            encoder: Encoder::new(64),
            length: 0,
            jumps: Vec::new(),
            detours: Vec::new(),
            failed: false,
        }
    }

    pub fn finish(mut self) -> Option<Vec<u8>> {
        self.put_detours();
        let mut bytes = self.encoder.take_buffer();
        for &(end, target) in &self.jumps {
            bytes[end - 4..end].copy_from_slice(&(target as i32 - end as i32).to_le_bytes());
        }
        (!self.failed).then_some(bytes)
    }

    fn put(&mut self, instruction: Result<Instruction, IcedError>) {
        match instruction.and_then(|instruction| self.encoder.encode(&instruction, 0)) {
            Ok(length) => self.length += length,
            Err(_) => self.failed = true,
        }
    }

    fn pick(&self, avx2: Code, avx512: Code) -> Code {
        if self.isa == Isa::Avx512 { avx512 } else { avx2 }
    }

    fn register(&self, number: u8) -> Register {
        match self.isa {
            _ if number >= FIRST_MASK => Register::K0 + u32::from(number - FIRST_MASK),
            Isa::Avx512 => Register::ZMM0 + u32::from(number),
            Isa::Avx2 => Register::YMM0 + u32::from(number),
        }
    }

    fn two(&self, code: Code, to: u8, from: Place) -> Result<Instruction, IcedError> {
        match from {
            Place::Register(from) => Instruction::with2(code, self.register(to), self.register(from)),
            Place::Memory(from) => Instruction::with2(code, self.register(to), memory(from)),
        }
    }

    fn three(&self, code: Code, to: u8, a: u8, b: Place) -> Result<Instruction, IcedError> {
        match b {
            Place::Register(b) => {
                Instruction::with3(code, self.register(to), self.register(a), self.register(b))
            }
            Place::Memory(b) => Instruction::with3(code, self.register(to), self.register(a), memory(b)),
        }
    }

    pub fn load(&mut self, to: u8, from: Place) {
        let vector = self.pick(Code::VEX_Vmovupd_ymm_ymmm256, Code::EVEX_Vmovupd_zmm_k1z_zmmm512);
        if from != Place::Register(to) {
            self.put(self.two(if to >= FIRST_MASK { Code::VEX_Kmovw_kr_km16 } else { vector }, to, from));
        }
    }

    pub fn store(&mut self, to: Address, from: u8) {
        let vector = self.pick(Code::VEX_Vmovupd_ymmm256_ymm, Code::EVEX_Vmovupd_zmmm512_k1z_zmm);
        let code = if from >= FIRST_MASK { Code::VEX_Kmovw_m16_kr } else { vector };
        self.put(Instruction::with2(code, memory(to), self.register(from)));
    }

    pub fn truth(&mut self, to: u8, holds: bool) {
        let code = match holds {
            true => self.pick(Code::VEX_Vpcmpeqq_ymm_ymm_ymmm256, Code::VEX_Kxnorw_kr_kr_kr),
            false => self.pick(Code::VEX_Vpxor_ymm_ymm_ymmm256, Code::VEX_Kxorw_kr_kr_kr),
        };
        self.put(self.three(code, to, to, Place::Register(to)));
    }

    /// `Not` is only for AVX-512's masks.
    pub fn unary(&mut self, kind: Kind, to: u8, a: u8) {
        use Code::*;
        // The 8 keeps rounding from raising the inexact flag.
        let (avx2, avx512, immediate) = match kind {
            Kind::Floor => {
                (VEX_Vroundpd_ymm_ymmm256_imm8, EVEX_Vrndscalepd_zmm_k1z_zmmm512b64_imm8_sae, 8 | 1)
            }
            Kind::Round => (VEX_Vroundpd_ymm_ymmm256_imm8, EVEX_Vrndscalepd_zmm_k1z_zmmm512b64_imm8_sae, 8),
            Kind::ShiftLeft(count) => (VEX_Vpsllq_ymm_ymm_imm8, EVEX_Vpsllq_zmm_k1z_zmmm512b64_imm8, count),
            Kind::ShiftRight(count) => (VEX_Vpsrlq_ymm_ymm_imm8, EVEX_Vpsrlq_zmm_k1z_zmmm512b64_imm8, count),
            Kind::Sqrt => {
                let code = self.pick(VEX_Vsqrtpd_ymm_ymmm256, EVEX_Vsqrtpd_zmm_k1z_zmmm512b64_er);
                return self.put(self.two(code, to, Place::Register(a)));
            }
            Kind::Not => return self.put(self.two(VEX_Knotw_kr_kr, to, Place::Register(a))),
            _ => return self.load(to, Place::Register(a)),
        };
        self.put(Instruction::with3(
            self.pick(avx2, avx512),
            self.register(to),
            self.register(a),
            u32::from(immediate),
        ));
    }

    pub fn binary(&mut self, kind: Kind, to: u8, a: u8, b: Place) {
        use Code::*;
        let (avx2, avx512) = match kind {
            Kind::Add => (VEX_Vaddpd_ymm_ymm_ymmm256, EVEX_Vaddpd_zmm_k1z_zmm_zmmm512b64_er),
            Kind::Subtract => (VEX_Vsubpd_ymm_ymm_ymmm256, EVEX_Vsubpd_zmm_k1z_zmm_zmmm512b64_er),
            Kind::Multiply => (VEX_Vmulpd_ymm_ymm_ymmm256, EVEX_Vmulpd_zmm_k1z_zmm_zmmm512b64_er),
            Kind::Divide => (VEX_Vdivpd_ymm_ymm_ymmm256, EVEX_Vdivpd_zmm_k1z_zmm_zmmm512b64_er),
            Kind::Min => (VEX_Vminpd_ymm_ymm_ymmm256, EVEX_Vminpd_zmm_k1z_zmm_zmmm512b64_sae),
            Kind::Max => (VEX_Vmaxpd_ymm_ymm_ymmm256, EVEX_Vmaxpd_zmm_k1z_zmm_zmmm512b64_sae),
            Kind::And => (VEX_Vpand_ymm_ymm_ymmm256, EVEX_Vpandq_zmm_k1z_zmm_zmmm512b64),
            Kind::Or => (VEX_Vpor_ymm_ymm_ymmm256, EVEX_Vporq_zmm_k1z_zmm_zmmm512b64),
            Kind::Xor => (VEX_Vpxor_ymm_ymm_ymmm256, EVEX_Vpxorq_zmm_k1z_zmm_zmmm512b64),
            Kind::AddBits => (VEX_Vpaddq_ymm_ymm_ymmm256, EVEX_Vpaddq_zmm_k1z_zmm_zmmm512b64),
            Kind::SubtractBits => (VEX_Vpsubq_ymm_ymm_ymmm256, EVEX_Vpsubq_zmm_k1z_zmm_zmmm512b64),
            Kind::ShiftRightBy => (VEX_Vpsrlvq_ymm_ymm_ymmm256, EVEX_Vpsrlvq_zmm_k1z_zmm_zmmm512b64),
            Kind::SameBits => (VEX_Vpcmpeqq_ymm_ymm_ymmm256, EVEX_Vpcmpeqq_kr_k1_zmm_zmmm512b64),
            Kind::Both => (VEX_Vpand_ymm_ymm_ymmm256, VEX_Kandw_kr_kr_kr),
            Kind::Either => (VEX_Vpor_ymm_ymm_ymmm256, VEX_Korw_kr_kr_kr),
            Kind::Compare { relation, negated } => return self.compare(relation, negated, to, a, b),
            _ => (INVALID, INVALID),
        };
        self.put(self.three(self.pick(avx2, avx512), to, a, b));
    }

    fn compare(&mut self, relation: Relation, negated: bool, to: u8, a: u8, b: Place) {
        let code =
            self.pick(Code::VEX_Vcmppd_ymm_ymm_ymmm256_imm8, Code::EVEX_Vcmppd_kr_k1_zmm_zmmm512b64_imm8_sae);
        let predicate = u32::from(negated) << 2
            | match relation {
                Relation::Equal => 0,
                Relation::Less => 1,
                Relation::LessOrEqual => 2,
            };
        let (to, a) = (self.register(to), self.register(a));
        self.put(match b {
            Place::Register(b) => Instruction::with4(code, to, a, self.register(b), predicate),
            Place::Memory(b) => Instruction::with4(code, to, a, memory(b), predicate),
        });
    }

    pub fn fused(&mut self, negate: [bool; 2], form: Form, to: u8, a: u8, b: Place) {
        use Code::*;
        #[rustfmt::skip]
        const CODES: [[(Code, Code); 3]; 4] = [
            [(VEX_Vfmadd132pd_ymm_ymm_ymmm256, EVEX_Vfmadd132pd_zmm_k1z_zmm_zmmm512b64_er),
             (VEX_Vfmadd213pd_ymm_ymm_ymmm256, EVEX_Vfmadd213pd_zmm_k1z_zmm_zmmm512b64_er),
             (VEX_Vfmadd231pd_ymm_ymm_ymmm256, EVEX_Vfmadd231pd_zmm_k1z_zmm_zmmm512b64_er)],
            [(VEX_Vfmsub132pd_ymm_ymm_ymmm256, EVEX_Vfmsub132pd_zmm_k1z_zmm_zmmm512b64_er),
             (VEX_Vfmsub213pd_ymm_ymm_ymmm256, EVEX_Vfmsub213pd_zmm_k1z_zmm_zmmm512b64_er),
             (VEX_Vfmsub231pd_ymm_ymm_ymmm256, EVEX_Vfmsub231pd_zmm_k1z_zmm_zmmm512b64_er)],
            [(VEX_Vfnmadd132pd_ymm_ymm_ymmm256, EVEX_Vfnmadd132pd_zmm_k1z_zmm_zmmm512b64_er),
             (VEX_Vfnmadd213pd_ymm_ymm_ymmm256, EVEX_Vfnmadd213pd_zmm_k1z_zmm_zmmm512b64_er),
             (VEX_Vfnmadd231pd_ymm_ymm_ymmm256, EVEX_Vfnmadd231pd_zmm_k1z_zmm_zmmm512b64_er)],
            [(VEX_Vfnmsub132pd_ymm_ymm_ymmm256, EVEX_Vfnmsub132pd_zmm_k1z_zmm_zmmm512b64_er),
             (VEX_Vfnmsub213pd_ymm_ymm_ymmm256, EVEX_Vfnmsub213pd_zmm_k1z_zmm_zmmm512b64_er),
             (VEX_Vfnmsub231pd_ymm_ymm_ymmm256, EVEX_Vfnmsub231pd_zmm_k1z_zmm_zmmm512b64_er)],
        ];
        let (avx2, avx512) = CODES[2 * usize::from(negate[0]) + usize::from(negate[1])][form as usize];
        self.put(self.three(self.pick(avx2, avx512), to, a, b));
    }

    pub fn select(&mut self, to: u8, mask: u8, then: Place, otherwise: u8) {
        let mask = self.register(mask);
        if self.isa == Isa::Avx512 {
            let blend = self.three(Code::EVEX_Vblendmpd_zmm_k1z_zmm_zmmm512b64, to, otherwise, then);
            return self.put_masked(blend, mask);
        }
        let (code, to, otherwise) =
            (Code::VEX_Vblendvpd_ymm_ymm_ymmm256_ymm, self.register(to), self.register(otherwise));
        self.put(match then {
            Place::Register(then) => Instruction::with4(code, to, otherwise, self.register(then), mask),
            Place::Memory(then) => Instruction::with4(code, to, otherwise, memory(then), mask),
        });
    }

    fn put_masked(&mut self, instruction: Result<Instruction, IcedError>, mask: Register) {
        self.put(instruction.map(|mut instruction| {
            instruction.set_op_mask(mask);
            instruction
        }));
    }

    fn mask_to_eax(&mut self, mask: u8) {
        let code = self.pick(Code::VEX_Vmovmskpd_r32_ymm, Code::VEX_Kmovw_r32_kr);
        self.put(Instruction::with2(code, Register::EAX, self.register(mask)));
    }

    pub fn here(&self) -> usize {
        self.length
    }

    fn jump(&mut self, code: Code) -> usize {
        self.put(Instruction::with_branch(code, 0));
        self.jumps.push((self.length, 0));
        self.jumps.len() - 1
    }

    /// Makes an earlier jump come here.
    pub fn land(&mut self, jump: usize) {
        self.jumps[jump].1 = self.length;
    }

    fn jump_back(&mut self, code: Code, target: usize) {
        let jump = self.jump(code);
        self.jumps[jump].1 = target;
    }

    pub fn begin_loop(&mut self) -> usize {
        self.put(Instruction::with2(Code::Mov_r64_rm64, ROUNDS_LEFT, ROUNDS));
        self.here()
    }

    pub fn note_alive(&mut self, mask: u8, is_first: bool) {
        self.mask_to_eax(mask);
        self.put(Instruction::with2(
            if is_first { Code::Mov_r32_rm32 } else { Code::Or_r32_rm32 },
            ANY_ALIVE,
            Register::EAX,
        ));
    }

    /// The jumps out of the loop: no lane was noted alive, or no round is left.
    pub fn leave_loop(&mut self) -> [usize; 2] {
        self.put(Instruction::with2(Code::Test_rm32_imm32, ANY_ALIVE, 0xFF));
        let none_alive = self.jump(Code::Je_rel32_64);
        self.put(Instruction::with2(Code::Sub_rm64_imm8, ROUNDS_LEFT, 1));
        [none_alive, self.jump(Code::Jb_rel32_64)]
    }

    pub fn repeat_loop(&mut self, top: usize) {
        self.jump_back(Code::Jmp_rel32_64, top);
    }

    /// Goes on to the next group of lanes, or returns after the last.
    pub fn next_group(&mut self, bytes: usize) {
        self.put(Instruction::with2(Code::Add_rm64_imm32, COLUMNS, bytes as i32));
        self.put(Instruction::with2(Code::Sub_rm64_imm8, GROUPS, 1));
        self.jump_back(Code::Jne_rel32_64, 0);
        self.put(Ok(Instruction::with(Code::VEX_Vzeroupper)));
        self.put(Ok(Instruction::with(Code::Retnq)));
    }
}
