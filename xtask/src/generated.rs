//! Committed files that the code generates.

use std::fs;

use anyhow::{Result, ensure};
use evo_enumerate::ConnectedGraphs;

/// Writes each generated file, or with `check` fails if one is stale.
pub fn update(check: bool) -> Result<()> {
    let name = "datasets/connected6.g6";
    let (path, fresh) = (
        crate::root().join(name),
        ConnectedGraphs::new(6)?.map(|graph| format!("{graph}\n")).collect::<String>(),
    );
    if !check {
        fs::write(&path, &fresh)?;
    }
    let stored = fs::read_to_string(&path).unwrap_or_default();
    ensure!(stored.lines().eq(fresh.lines()), "{name} is stale; run `cargo xtask generate`");
    Ok(())
}
