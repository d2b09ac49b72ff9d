//! Other people's solvers, each in a process of its own that does its own timing.

pub mod itpp;
pub mod pari;
pub mod release;

use crate::{Arguments, Outcome};
use serde_json::Value;
use std::io::Write;
use std::process::{Command, Stdio};
use tempfile::NamedTempFile;

/// A solver that takes longer than this many seconds for one problem is stopped.
pub const TIME_LIMIT: u64 = 10;

/// The least seconds for one problem, and the coefficients found.
pub type Answer = (f64, Vec<i64>);

/// What a program prints for this input.
fn converse(command: &mut Command, request: &str) -> Outcome<String> {
    let name = command.get_program().display().to_string();
    let failed = |cause: String| format!("{name}: {cause}; scripts/bench installs the peers");
    let peer = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    let mut peer = peer.map_err(|error| failed(error.to_string()))?;
    peer.stdin.take().ok_or("no pipe to the peer")?.write_all(request.as_bytes())?;
    let output = peer.wait_with_output()?;
    if !output.status.success() {
        return Err(failed(output.status.to_string()).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// A file of bare doubles, for a peer that would take long to parse so many.
pub fn file_of(values: &[f64]) -> Outcome<NamedTempFile> {
    let mut file = NamedTempFile::new()?;
    file.write_all(bytemuck::cast_slice(values))?;
    Ok(file)
}

/// Runs one of the scripts in `benches/peers`, with JSON in and out.
pub fn python<T: serde::de::DeserializeOwned>(
    arguments: &Arguments,
    script: &str,
    request: &Value,
) -> Outcome<T> {
    let mut command = Command::new(&arguments.python);
    command.arg("-B").arg(format!("{}/peers/{script}.py", env!("CARGO_MANIFEST_DIR")));
    // NumPy's idle threads would compete with the solver that is being timed.
    command.env("OPENBLAS_NUM_THREADS", "1");
    Ok(serde_json::from_str(&converse(&mut command, &request.to_string())?)?)
}
