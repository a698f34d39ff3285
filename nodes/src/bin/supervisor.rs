//! The `supervisor` node.

fn main() -> std::process::ExitCode {
    proviso_nodes::supervisor()
}
