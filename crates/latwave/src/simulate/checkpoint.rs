//! A tally's stored form: a line for each setting, the range of trials, a line for each point, and a checksum.
//!
//! A point's line has a cell for each curve, between semicolons. In format 1 a cell is its sums. Format 2
//! lets `/limited trials/histogram` follow them, and lets a point have trials beyond the range. A tally that
//! needs neither is written in format 1, which every release reads.

use super::histogram::Histogram;
use super::tally::{Cell, Tally, refuse};
use crate::Error;
use crate::numeric::scramble;

const MAGIC: &str = "latwave checkpoint, format ";

fn checksum(text: &str) -> String {
    format!("checksum {:016x}\n", text.bytes().fold(0, |sum, byte| scramble(sum ^ u64::from(byte))))
}

impl Cell {
    fn has_only_sums(&self) -> bool {
        self.limited == 0 && self.rates.is_empty()
    }

    fn to_text(&self) -> String {
        let sums = self.sums.iter().map(u128::to_string).collect::<Vec<_>>().join(" ");
        match self.has_only_sums() {
            true => sums,
            false => format!("{sums}/{}/{}", self.limited, self.rates.to_text()),
        }
    }

    fn from_text(text: &str) -> Option<Self> {
        let (sums, more) = text.split_once('/').unwrap_or((text, "0/"));
        let (limited, rates) = more.split_once('/')?;
        Some(Self {
            sums: sums.split(' ').map(|sum| sum.parse().ok()).collect::<Option<_>>()?,
            limited: limited.parse().ok()?,
            rates: Histogram::from_text(rates)?,
        })
    }
}

impl Tally {
    /// Versioned text that [`Tally::from_checkpoint`] reads in this and every later release.
    pub fn to_checkpoint(&self) -> String {
        let plain = self.cells.iter().flatten().all(Cell::has_only_sums);
        let version = if plain && self.furthest() == self.trials.end { 1 } else { 2 };
        let points: String = self
            .cells
            .iter()
            .map(|point| point.iter().map(Cell::to_text).collect::<Vec<_>>().join(";") + "\n")
            .collect();
        let text = format!(
            "{MAGIC}{version}\n{}trials {} {}\n{points}",
            self.settings, self.trials.start, self.trials.end
        );
        format!("{text}{}", checksum(&text))
    }

    /// Reads what [`Tally::to_checkpoint`] wrote, with any line ends.
    pub fn from_checkpoint(text: &str) -> Result<Self, Error> {
        let text = text.replace("\r\n", "\n");
        let Some((version, rest)) = text.strip_prefix(MAGIC).and_then(|rest| rest.split_once('\n'))
        else {
            return refuse("it is not a latwave checkpoint");
        };
        if !["1", "2"].contains(&version) {
            return refuse(format!(
                "it has format {}, which needs a later latwave",
                version.escape_debug()
            ));
        }
        let parse = || {
            let (body, _) = text
                .rsplit_once("checksum ")
                .filter(|(body, _)| text[body.len()..] == checksum(body))?;
            let (settings, counts) = rest
                .get(..(rest.len() + body.len()).checked_sub(text.len())?)?
                .split_once("\ntrials ")?;
            let (range, points) = counts.split_once('\n')?;
            let (start, end) = range.split_once(' ')?;
            let cells = points
                .lines()
                .map(|point| point.split(';').map(Cell::from_text).collect())
                .collect::<Option<_>>()?;
            let trials = Some(start.parse().ok()?..end.parse().ok()?)
                .filter(|trials| trials.start <= trials.end)?;
            Some(Self { settings: format!("{settings}\n"), trials, cells })
        };
        parse().map_or_else(|| refuse("it is damaged or cut short"), Ok)
    }
}
