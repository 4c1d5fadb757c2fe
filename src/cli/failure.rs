//! How a command ends badly, and the printing that every command shares.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use crate::output::shard::Refusal;

#[derive(Debug)]
pub enum Failure {
    /// A wrong call: status 2.
    Usage(String),
    /// The work could not be done: status 1.
    Failed(String),
    /// The same, when the reason is printed already.
    Reported,
    /// Whoever read standard output has stopped, which is no fault of ours.
    ClosedPipe,
}

pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    pub fn reading(path: &Path, reason: impl Display) -> Self {
        Self::Failed(format!("cannot read {}: {reason}", path.display()))
    }

    pub fn writing(path: &Path, error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ if error.get_ref().is_some_and(|cause| cause.is::<Refusal>()) => {
                Self::Failed(error.to_string())
            }
            _ if path == "-" => Self::Failed(format!("cannot write to standard output: {error}")),
            _ => Self::Failed(format!("cannot write {}: {error}", path.display())),
        }
    }

    pub fn into_text(self) -> String {
        match self {
            Self::Usage(reason) | Self::Failed(reason) => reason,
            Self::Reported | Self::ClosedPipe => "it failed; standard error says why".to_owned(),
        }
    }

    /// Prints the reason, and gives the exit status.
    pub fn report(self) -> u8 {
        if let Self::Usage(message) | Self::Failed(message) = &self {
            say(format_args!("error: {message}"));
        }
        match self {
            Self::Usage(_) => 2,
            Self::Failed(_) | Self::Reported => 1,
            Self::ClosedPipe => 0,
        }
    }
}

pub fn exit(outcome: Outcome) -> ExitCode {
    ExitCode::from(outcome.map_or_else(Failure::report, |()| 0))
}

/// Writes to standard output. Unlike `print!`, it survives a closed pipe and a full disk.
pub fn print(bytes: impl AsRef<[u8]>) -> Outcome {
    let mut out = io::stdout().lock();
    out.write_all(bytes.as_ref())
        .and_then(|()| out.flush())
        .map_err(|error| Failure::writing("-".as_ref(), error))
}

/// Writes a line to standard error.
pub fn say(line: impl Display) {
    _ = io::stderr().write_all((printable(line) + "\n").as_bytes());
}

/// Text whose control characters cannot steer a terminal.
pub fn printable(text: impl Display) -> String {
    text.to_string().replace(|next: char| next.is_control() && !matches!(next, '\n' | '\t'), "\u{FFFD}")
}
