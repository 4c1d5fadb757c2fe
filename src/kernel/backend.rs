//! The choice of how to run lane code.

#[cfg(target_arch = "x86_64")]
use super::native::{Code, Isa};
use super::portable::Tape;
use super::{Columns, LANES, Program, scalar};

/// All give the same pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Generated machine code, eight lanes to a register.
    Avx512,
    /// Generated machine code, four lanes to a register.
    Avx2,
    /// An interpreter on whatever vectors the processor has.
    Portable,
    /// The plain reference: one lane at a time.
    Scalar,
}

impl Backend {
    /// The fastest first.
    pub const ALL: [Backend; 4] = [Backend::Avx512, Backend::Avx2, Backend::Portable, Backend::Scalar];

    pub fn name(self) -> &'static str {
        match self {
            Backend::Avx512 => "avx512",
            Backend::Avx2 => "avx2",
            Backend::Portable => "portable",
            Backend::Scalar => "scalar",
        }
    }

    pub fn is_available(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        if let Some(isa) = self.isa() {
            return isa.is_available();
        }
        matches!(self, Backend::Portable | Backend::Scalar)
    }

    pub fn available() -> Vec<Backend> {
        Self::ALL.into_iter().filter(|backend| backend.is_available()).collect()
    }

    pub fn best() -> Backend {
        Self::ALL.into_iter().find(|backend| backend.is_available()).unwrap_or(Backend::Portable)
    }

    #[cfg(target_arch = "x86_64")]
    fn isa(self) -> Option<Isa> {
        match self {
            Backend::Avx512 => Some(Isa::Avx512),
            Backend::Avx2 => Some(Isa::Avx2),
            Backend::Portable | Backend::Scalar => None,
        }
    }
}

impl Default for Backend {
    fn default() -> Self {
        Self::best()
    }
}

/// A program made ready for one back end.
pub struct Kernel {
    pub(super) program: Program,
    engine: Engine,
}

enum Engine {
    Scalar,
    Portable(Tape),
    #[cfg(target_arch = "x86_64")]
    Native(Code),
}

impl Kernel {
    /// Falls back on the portable back end where the processor lacks this one or the system refuses
    /// executable memory.
    pub fn new(program: Program, backend: Backend) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(code) = backend.isa().and_then(|isa| Code::new(&program, isa)) {
            return Self { program, engine: Engine::Native(code) };
        }
        let engine =
            if backend == Backend::Scalar { Engine::Scalar } else { Engine::Portable(Tape::new(&program)) };
        Self { program, engine }
    }

    #[cfg(test)]
    pub(super) fn is_interpreted(&self) -> bool {
        matches!(self.engine, Engine::Scalar | Engine::Portable(_))
    }

    /// Runs it on the first `lanes` rows. The loop goes round at most `rounds` times, so its test is made
    /// at most `rounds + 1` times. Rows past `lanes` are overwritten.
    pub fn run(&self, columns: &mut Columns, lanes: usize, rounds: u64) {
        assert!(lanes <= LANES && self.program.columns <= columns.count());
        if lanes == 0 {
            return;
        }
        match &self.engine {
            Engine::Scalar => scalar::run(&self.program, columns, lanes, rounds),
            Engine::Portable(tape) => tape.run(&self.program, columns, lanes, rounds),
            #[cfg(target_arch = "x86_64")]
            Engine::Native(code) => code.run(columns, lanes, rounds),
        }
    }
}
