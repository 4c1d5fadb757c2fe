//! The `fracc` command: one module for each subcommand, and the only place that prints.

mod check;
mod completions;
mod extract;
pub mod failure;
mod fmt;
mod info;
pub mod input;
mod lsp;
pub mod report;

use std::process::ExitCode;

use clap::Parser;

use failure::exit;

/// Compiles .frac scenes and renders them: complex maps, orbit traps, L-systems and IFS
#[derive(Parser)]
#[command(name = "fracc", version)]
struct Call {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Report the mistakes in scenes without rendering them
    Check(check::Arguments),
    /// Show what the compiler found in a scene, or list the entries of a Fractint file
    Info(info::Arguments),
    /// Lay scenes out in the standard style
    Fmt(fmt::Arguments),
    /// Print the scene that a PNG carries
    Extract(extract::Arguments),
    /// Serve an editor over the Language Server Protocol
    Lsp(lsp::Arguments),
    /// Print a shell's completion script
    Completions(completions::Arguments),
}

pub fn main() -> ExitCode {
    match Call::parse().command {
        Command::Check(arguments) => check::run(arguments),
        Command::Info(arguments) => info::run(arguments),
        Command::Fmt(arguments) => fmt::run(arguments),
        Command::Extract(arguments) => exit(extract::run(arguments)),
        Command::Lsp(arguments) => lsp::run(arguments),
        Command::Completions(arguments) => exit(completions::run(arguments)),
    }
}
