//! The `evo` command. Cargo builds for a package's tests only that package's own binaries.

fn main() -> std::process::ExitCode {
    evo_cli::run(std::env::args_os())
}
