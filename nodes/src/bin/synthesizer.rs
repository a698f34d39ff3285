//! The `synthesizer` node.

fn main() -> std::process::ExitCode {
    proviso_nodes::synthesizer()
}
