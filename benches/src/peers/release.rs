//! An earlier release, through `release_peer.rs`.

use super::converse;
use crate::Outcome;
use crate::tables::detection::Draws;
use std::process::Command;

/// The seconds that it takes, and each vector's objective and LLRs in turn.
pub fn detect(program: &str, draws: &Draws, llr: bool) -> Outcome<(f64, Vec<f64>)> {
    let Draws { constellation, antennas, streams, noise, h, y, .. } = draws;
    ask(program, format!("detect {antennas} {streams} {noise:e} {constellation} {llr}"), &[h, y])
}

/// The seconds that it takes for complex n × n channels, and their objectives.
pub fn cof(program: &str, n: usize, power: f64, h: &[f64]) -> Outcome<(f64, Vec<f64>)> {
    ask(program, format!("cof {n} {n} {power:e}"), &[h])
}

fn ask(program: &str, settings: String, arrays: &[&[f64]]) -> Outcome<(f64, Vec<f64>)> {
    let mut request = settings + "\n";
    request.extend(arrays.iter().copied().flatten().map(|number| format!("{number:e} ")));
    let output = converse(&mut Command::new(program), &request)?;
    let mut numbers = output.lines().map(str::parse);
    Ok((numbers.next().ok_or("the release gave no time")??, numbers.collect::<Result<_, _>>()?))
}
