//! `fracc info`.

use std::process::ExitCode;

use super::failure::{Failure, exit};

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: Arguments) -> ExitCode {
    exit(Err(Failure::Usage("`info` is not written yet".to_owned())))
}
