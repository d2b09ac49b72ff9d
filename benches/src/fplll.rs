//! The peer fplll, through `fplll_peer.py`.

use crate::Outcome;
use crate::problem::Problem;
use std::io::Write;
use std::process::{Command, Stdio};

/// The seconds that fplll takes, and the objective of its vector.
pub fn solve(python: &str, problem: &Problem) -> Outcome<(f64, f64)> {
    let mut peer = Command::new(python)
        .args(["-c", include_str!("../fplll_peer.py")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let request =
        serde_json::json!({"size": problem.size, "V": problem.v, "center": problem.center});
    peer.stdin.take().ok_or("no pipe to the peer")?.write_all(request.to_string().as_bytes())?;
    let output = peer.wait_with_output()?;
    if !output.status.success() {
        return Err(
            format!("{python} failed; it needs the packages in benches/requirements.txt").into()
        );
    }
    Ok(serde_json::from_slice(&output.stdout)?)
}
