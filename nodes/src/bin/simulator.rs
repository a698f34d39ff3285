//! The `simulator` node.

fn main() -> std::process::ExitCode {
    proviso_nodes::simulator()
}
