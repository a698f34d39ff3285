//! The command line. Each subcommand is a module with `Arguments` and `run`; none prints by itself.

mod answer;
mod calibrate;
mod check;
mod completions;
mod export;
mod files;
mod fleet;
mod game;
mod init;
mod ltl;
mod negotiate;
mod progress;
mod run;
mod schema;
mod sim;
mod synth;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use answer::{Answer, Failure};

const EXIT_STATUS: &str = "Exit status: 0 success; 1 no controller, a rule broken or a check failed; \
2 bad input; 3 a limit was hit, or undecided.";

/// Certified robot controllers from maps and temporal-logic rules.
#[derive(Parser)]
#[command(name = "proviso", version, after_help = EXIT_STATUS)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object on standard output
    #[arg(long, global = true, display_order = 100)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Write a first mission for a map, and a picture of it with coordinates
    Init(init::Arguments),
    /// Read and validate a mission, without synthesis
    Check(check::Arguments),
    /// Synthesise a controller
    Synth(synth::Arguments),
    /// Run the closed loop with the declared errors and delay, and judge it
    Sim(sim::Arguments),
    /// Run a controller on JSON lines: a state in, a command out
    Run(run::Arguments),
    /// Re-check a controller's certificates and strategy, independently of the solvers
    Verify(verify::Arguments),
    /// Measure a robot's errors in a rosbag2 recording, and print an `uncertainty` block
    Calibrate(calibrate::Arguments),
    /// Write a mission in the format of another tool
    Export(export::Arguments),
    /// Translate an LTL formula to a parity automaton, or decide whether it is realizable
    Ltl(ltl::Arguments),
    /// Solve a parity game
    Game(game::Arguments),
    /// Negotiate contracts and local controllers for two systems
    Negotiate(negotiate::Arguments),
    /// Print the JSON Schema of a mission, scenario, negotiation or fleet file, for editors
    Schema(schema::Arguments),
    /// Print a shell's completion script
    Completions(completions::Arguments),
}

impl Command {
    fn run(self, answer: &mut Answer) -> Result<(), Failure> {
        match self {
            Self::Init(arguments) => init::run(arguments, answer),
            Self::Check(arguments) => check::run(arguments, answer),
            Self::Synth(arguments) => synth::run(arguments, answer),
            Self::Sim(arguments) => sim::run(arguments, answer),
            Self::Run(arguments) => run::run(arguments, answer),
            Self::Verify(arguments) => verify::run(arguments, answer),
            Self::Calibrate(arguments) => calibrate::run(arguments, answer),
            Self::Export(arguments) => export::run(arguments, answer),
            Self::Ltl(arguments) => ltl::run(arguments, answer),
            Self::Game(arguments) => game::run(arguments, answer),
            Self::Negotiate(arguments) => negotiate::run(arguments, answer),
            Self::Schema(arguments) => schema::run(arguments, answer),
            Self::Completions(arguments) => completions::run(arguments, answer),
        }
    }
}

/// Runs the process's arguments.
pub fn main() -> ExitCode {
    let mut answer = Answer::default();
    let wants_json = std::env::args_os().any(|argument| argument == "--json");
    let failure = match Cli::try_parse() {
        Ok(cli) => cli.command.run(&mut answer).err(),
        Err(error) if wants_json && error.use_stderr() => Some(Failure::bad_input(error.render())),
        Err(error) => error.exit(),
    };
    answer.finish(failure, wants_json)
}
