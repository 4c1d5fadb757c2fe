//! `fracc lsp`.

use std::io;
use std::process::ExitCode;

use super::failure::{Failure, exit};

#[derive(clap::Args)]
pub struct Arguments {
    /// Talk on standard input and output, which is the only way; some editors pass this
    #[arg(long)]
    stdio: bool,
}

pub fn run(_: Arguments) -> ExitCode {
    exit(match crate::language_server::serve(&mut io::stdin().lock(), &mut io::stdout().lock()) {
        Ok(true) => Ok(()),
        // The protocol asks for status 1 when there was no `shutdown`.
        Ok(false) => Err(Failure::Reported),
        Err(error) => Err(Failure::writing("-".as_ref(), error)),
    })
}
