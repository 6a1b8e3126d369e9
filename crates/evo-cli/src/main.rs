//! The `evo` command.

fn main() -> std::process::ExitCode {
    evo_cli::run(std::env::args_os())
}
