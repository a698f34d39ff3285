//! `proviso run`

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use proviso_supervisor::{JsonLines, Settings, Supervisor};

use super::answer::{Answer, Failure};
use super::files::{is_controller, read_controller, read_mission};
use super::synth::synthesize;

#[derive(clap::Args)]
pub struct Arguments {
    /// A controller, or a mission, which is synthesised first
    #[arg(value_name = "CONTROLLER|MISSION")]
    input: PathBuf,
    /// How many lines will come in a second of their own time
    #[arg(long, value_name = "HZ", default_value_t = 50.0, value_parser = rate, allow_negative_numbers = true)]
    rate: f64,
    /// Begin with the start's mode and flags, and do not wait to hear them
    #[arg(long)]
    assume_start_context: bool,
}

fn rate(text: &str) -> Result<f64, &'static str> {
    let rate = text.parse().ok().filter(|it| (1e-6..=1e6).contains(it));
    rate.ok_or("give a number of steps a second, from 1e-6 to 1e6")
}

pub fn run(arguments: Arguments, answer: &mut Answer) -> Result<(), Failure> {
    let controller = match is_controller(&arguments.input) {
        true => Some(read_controller(&arguments.input)?),
        false => synthesize(&read_mission(&arguments.input, answer)?, answer)?.controller,
    };
    let Some(controller) = controller else {
        return Ok(());
    };
    (controller.warning().into_iter()).for_each(|warning| answer.warn(warning));
    let mut settings = Settings::default();
    settings.period = 1.0 / arguments.rate;
    settings.assume_start_context = arguments.assume_start_context;
    let supervisor = Supervisor::new(Arc::new(controller), settings).map_err(Failure::bad_input)?;
    answer.leave_stdout();
    match JsonLines::new(supervisor).serve(io::stdin().lock(), io::stdout().lock()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::bad_input(
            format!("cannot read or write a line: {error}"),
        )),
        _ => Ok(()),
    }
}
