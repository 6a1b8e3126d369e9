//! Timing in this process, and timing and peak memory of another.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};
use wait4::Wait4;

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub bytes: f64,
}

/// The shortest time of a few tries, and the last result.
pub fn best_of<T>(tries: usize, mut work: impl FnMut() -> Result<T>) -> Result<(f64, T)> {
    let began = Instant::now();
    let result = work()?;
    let seconds = began.elapsed().as_secs_f64();
    if tries <= 1 {
        Ok((seconds, result))
    } else {
        best_of(tries - 1, work).map(|(other, result)| (seconds.min(other), result))
    }
}

pub fn command(tries: usize, command: &mut Command) -> Result<Cost> {
    let (seconds, usage) =
        best_of(tries, || Ok(command.stdout(Stdio::null()).spawn()?.wait4()?))?;
    ensure!(usage.status.success(), "{command:?} failed");
    Ok(Cost { seconds, bytes: usage.rusage.maxrss as f64 })
}

/// The whole `evo` command, from start to exit. `GRAPH` among the words stands for the path.
pub fn evo(tries: usize, words: &str, graph: impl AsRef<Path>) -> Result<Cost> {
    let words = words
        .split(' ')
        .map(|word| if word == "GRAPH" { graph.as_ref().as_os_str() } else { word.as_ref() });
    command(tries, Command::new(std::env::current_exe()?).args(["evo", "--quiet"]).args(words))
}

pub fn peer(template: &str, graph: &Path, runs: u64) -> Result<Cost> {
    command(
        1,
        Command::new("sh")
            .args([
                "-c",
                &template.replace("{graph}", "\"$0\"").replace("{runs}", &runs.to_string()),
            ])
            .arg(graph),
    )
}
