//! The back ends that generate x86-64 code.

mod assembler;
mod emit;
mod registers;
mod schedule;

use std::sync::OnceLock;

use memmap2::{Mmap, MmapMut};

use super::columns::{Aligned, STRIDE, WIDEST};
use super::{Columns, LANES, Program, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Isa {
    Avx2,
    Avx512,
}

impl Isa {
    pub fn is_available(self) -> bool {
        static MAY_GENERATE: OnceLock<bool> = OnceLock::new();
        let has = match self {
            Isa::Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            Isa::Avx512 => is_x86_feature_detected!("avx512f"),
        };
        has && *MAY_GENERATE.get_or_init(|| executable(&[0]).is_some())
    }

    fn lanes(self) -> usize {
        if self == Isa::Avx512 { 8 } else { 4 }
    }

    fn registers(self) -> usize {
        if self == Isa::Avx512 { 32 } else { 16 }
    }
}

/// The memory is writable first and executable after, never both.
fn executable(bytes: &[u8]) -> Option<Mmap> {
    let mut memory = MmapMut::map_anon(bytes.len()).ok()?;
    memory.copy_from_slice(bytes);
    memory.make_exec().ok()
}

/// Arguments: the columns, the groups of lanes to run, the rounds, room for spills, the constants.
type Entry = unsafe extern "sysv64" fn(*mut f64, usize, u64, *mut f64, *const f64);

pub(super) struct Code {
    memory: Mmap,
    constants: Aligned,
    /// The code holds their addresses.
    _tables: Vec<Table>,
    columns: usize,
    /// Lanes in a group.
    width: usize,
    /// Doubles of room for spills.
    spills: usize,
}

impl Code {
    pub fn new(program: &Program, isa: Isa) -> Option<Self> {
        let chains = isa.is_available().then(|| schedule::chains(program, isa))?;
        let emitted = emit::program(program, isa, chains)?;
        let mut constants = Aligned::default();
        let vectors = constants.reserve(emitted.constants.len() * isa.lanes()).chunks_exact_mut(isa.lanes());
        vectors.zip(&emitted.constants).for_each(|(vector, &bits)| vector.fill(f64::from_bits(bits)));
        Some(Self {
            memory: executable(&emitted.bytes)?,
            constants,
            _tables: program.tables.clone(),
            columns: program.columns,
            width: chains * isa.lanes(),
            spills: emitted.slots * isa.lanes(),
        })
    }

    #[allow(unsafe_code)]
    pub fn run(&self, columns: &mut Columns, lanes: usize, rounds: u64) {
        let groups = lanes.div_ceil(self.width);
        columns.pad(self.columns, lanes, groups * self.width);
        let (cells, scratch) = columns.split();
        let spills = scratch.reserve(self.spills);
        assert!((1..=LANES).contains(&lanes) && self.width <= WIDEST && cells.len() >= self.columns * STRIDE);
        // SAFETY: `memory` holds a whole function of this type, for an instruction set that the processor has.
        let entry: Entry = unsafe { std::mem::transmute(self.memory.as_ptr()) };
        // SAFETY: the code touches `groups * width` lanes of `self.columns` columns, which the assertion keeps
        // inside `cells`, and the spills and constants that were counted as it was made. It reads tables,
        // which `self` keeps alive, only at indices that `Real::look_up` has clamped.
        unsafe {
            entry(cells.as_mut_ptr(), groups, rounds, spills.as_mut_ptr(), self.constants.all().as_ptr())
        }
    }
}
