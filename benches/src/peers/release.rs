//! Detection in an earlier release, through `release_peer.rs`.

use super::converse;
use crate::Outcome;
use crate::tables::detection::Draws;
use std::process::Command;

/// The seconds that it takes, and each vector's objective and LLRs in turn.
pub fn detect(program: &str, draws: &Draws, llr: bool) -> Outcome<(f64, Vec<f64>)> {
    let Draws { constellation, antennas, streams, noise, h, y, .. } = draws;
    let mut request = format!("{constellation} {llr} {antennas} {streams} {noise:e}\n");
    request.extend(h.iter().chain(y).map(|number| format!("{number:e} ")));
    let output = converse(&mut Command::new(program), &request)?;
    let mut numbers = output.lines().map(str::parse);
    Ok((numbers.next().ok_or("the release gave no time")??, numbers.collect::<Result<_, _>>()?))
}
