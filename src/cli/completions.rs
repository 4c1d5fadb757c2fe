//! `fracc completions`: a shell's completion script.

use clap::CommandFactory;

use super::failure::{Outcome, print};

#[derive(clap::Args)]
pub struct Arguments {
    shell: clap_complete::Shell,
}

pub fn run(Arguments { shell }: Arguments) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut super::Call::command(), "fracc", &mut script);
    print(script)
}
