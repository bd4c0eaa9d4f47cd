//! The `hpack-kit` command.

fn main() -> std::process::ExitCode {
    hpack_kit_cli::run()
}
