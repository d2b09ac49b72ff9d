//! Keeping a simulation's tally in a file.

use crate::failure::{Failure, Outcome};
use latwave::simulate::{Simulation, Tally};
use latwave_io::AtomicFile;
use std::io::{Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_secs(1);

/// No more is read of a file that does not begin as a checkpoint does, so that naming some huge file by
/// mistake does no harm.
const BEGINNING: &[u8] = b"latwave checkpoint";

/// Where a run's tally is kept, if anywhere.
pub struct Checkpoint<'a> {
    path: Option<&'a Path>,
    saved: Instant,
}

fn read(path: &Path) -> Outcome<Tally> {
    let mut bytes = Vec::new();
    let opened = std::fs::File::open(path).and_then(|mut file| {
        (&mut file).take(BEGINNING.len() as u64).read_to_end(&mut bytes)?;
        if bytes == BEGINNING { file.read_to_end(&mut bytes) } else { Ok(0) }
    });
    opened.map_err(|error| Failure::bad_input(path.display(), error))?;
    Tally::from_checkpoint(&String::from_utf8_lossy(&bytes))
        .map_err(|error| Failure::bad_input(path.display(), error))
}

impl<'a> Checkpoint<'a> {
    /// Nothing is read or written yet.
    pub fn new(path: Option<&'a Path>) -> Self {
        Self { path, saved: Instant::now() }
    }

    /// What is already known of these trials: from the checkpoint if it exists, and else from the files to merge.
    pub fn resume(
        &self,
        simulation: &Simulation,
        trials: Range<u64>,
        merged: &[PathBuf],
        note: impl Fn(String),
    ) -> Outcome<Tally> {
        let paths = self
            .path
            .filter(|path| path.exists())
            .map_or_else(|| merged.iter().map(PathBuf::as_path).collect(), |own| vec![own]);
        let mut parts =
            paths.into_iter().map(|path| Ok((read(path)?, path))).collect::<Outcome<Vec<_>>>()?;
        parts.sort_by_key(|(part, _)| part.trials().start);
        let mut tally = simulation.start_at(trials.start);
        for (part, path) in parts {
            simulation
                .resume(&mut tally, &part)
                .map_err(|error| Failure::bad_input(path.display(), error))?;
            let done = tally.furthest() - trials.start;
            if tally.furthest() > trials.end {
                return Err(Failure::bad_input(
                    path.display(),
                    format!("{done} trials are already done, so --trials must be at least that"),
                ));
            }
            note(format!("{}: going on after {done} trials", path.display()));
        }
        if tally.trials().end < tally.furthest() {
            note("the SNRs that were added catch up with the others first".into());
        }
        Ok(tally)
    }

    /// Replaces the file whole.
    pub fn save(&mut self, tally: &Tally) -> Outcome {
        let Some(path) = self.path else { return Ok(()) };
        let written = AtomicFile::create(path).and_then(|mut file| {
            file.write_all(tally.to_checkpoint().as_bytes()).and_then(|()| file.commit())
        });
        self.saved = Instant::now();
        written.map_err(|error| Failure::writing(path.display(), &error))
    }

    /// The same, about once a second.
    pub fn save_if_due(&mut self, tally: &Tally) -> Outcome {
        if self.saved.elapsed() < INTERVAL { Ok(()) } else { self.save(tally) }
    }
}
