//! The `watchdog` node.

fn main() -> std::process::ExitCode {
    proviso_nodes::watchdog()
}
