//! The `undom` command.

fn main() -> std::process::ExitCode {
    undom::run_command(std::env::args_os()).into()
}
