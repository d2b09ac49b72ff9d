//! The whole command on a .npy file: reading, solving and totalling or writing.

use super::unwrap::Scene;
use crate::measure::{duration, header, ratio};
use crate::problem::normals;
use crate::{Arguments, Outcome};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const TRANSMITTERS: usize = 20;
const CHANNELS_IN_PART: usize = 100_000;
const ARCS: usize = 1_000_000;
const EPOCHS: usize = 100;

/// A .npy file of `rows` × `columns` doubles, which `part` draws from a seed.
fn write_rows(
    [rows, columns]: [usize; 2],
    part: impl Fn(u64) -> Vec<f64>,
) -> Outcome<tempfile::NamedTempFile> {
    let named = tempfile::Builder::new().suffix(".npy").tempfile()?;
    let mut file = BufWriter::new(named.as_file());
    file.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
    let header =
        format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
    writeln!(file, "{header:117}")?;
    for value in (0..).flat_map(part).take(rows * columns) {
        file.write_all(&value.to_le_bytes())?;
    }
    file.into_inner().map_err(|error| error.into_error())?.sync_all()?;
    Ok(named)
}

/// The most memory that a running process has held, in kB, where Linux's /proc tells it.
fn peak_memory(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.split("VmHWM:").nth(1)?.split_whitespace().next()?.parse().ok()
}

/// The cells of a row: the least times of some `turns` on one thread and on two, their ratio, and the memory.
fn cells(
    job: &str,
    file: &Path,
    flags: &[&str],
    turns: usize,
    arguments: &Arguments,
) -> Outcome<String> {
    let program = std::env::current_exe()?.with_file_name("latwave");
    let command = |threads: usize| {
        let mut command = Command::new(&program);
        command.arg(job).arg(file).args(flags).args(["--simd", arguments.simd.name()]);
        command
            .args(["--threads", &threads.to_string()])
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        command
    };
    let mut least = [f64::INFINITY; 2];
    for threads in [1, 2].repeat(turns) {
        let start = Instant::now();
        if !command(threads).status()?.success() {
            return Err(format!("latwave {job} failed").into());
        }
        least[threads - 1] = least[threads - 1].min(start.elapsed().as_secs_f64());
    }
    let (mut child, mut memory) = (command(2).spawn()?, None);
    while child.try_wait()?.is_none() {
        memory = memory.max(peak_memory(child.id()));
        std::thread::sleep(Duration::from_millis(1));
    }
    let memory =
        memory.map_or("unknown".into(), |kilobytes| format!("{:.1} MB", kilobytes as f64 / 1e3));
    let [one, two] = least.map(duration);
    Ok(format!("{one} | {two} | {} | {memory}", ratio(least[0] / least[1])))
}

pub fn streaming(arguments: &Arguments) -> Outcome {
    header(&["channels", "one thread", "two threads", "ratio", "peak memory"]);
    for count in [1_000_000, 10_000_000] {
        let part = |seed| normals(seed, CHANNELS_IN_PART * TRANSMITTERS);
        let file = write_rows([count, TRANSMITTERS], part)?;
        let flags = ["--power", "20", "--summary"];
        println!("| {count} | {} |", cells("cof", file.path(), &flags, 5, arguments)?);
    }
    Ok(())
}

pub fn arcs(arguments: &Arguments) -> Outcome {
    header(&["output", "one thread", "two threads", "ratio", "peak memory"]);
    let scene = Scene::radar(EPOCHS);
    let file = write_rows([ARCS, EPOCHS], |seed| scene.phases(seed, 10_000, 0.6))?;
    let design = write_rows([EPOCHS, 2], |_| scene.design.clone())?;
    let design = format!("--design={}", design.path().display());
    for (name, output) in [("a summary", "--summary"), ("every field, as CSV", "--format=csv")] {
        let flags = [&design, "--lower=-100,-0.1", "--upper=100,0.1", "--offset", output];
        println!("| {name} | {} |", cells("unwrap", file.path(), &flags, 2, arguments)?);
    }
    Ok(())
}
