//! `proviso completions`

use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;
use super::answer::{Answer, Failure};

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell
    shell: Shell,
}

pub fn run(arguments: Arguments, answer: &mut Answer) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "proviso", &mut script);
    let script = String::from_utf8_lossy(&script);
    answer.line(&script);
    answer.key("script", script);
    Ok(())
}
