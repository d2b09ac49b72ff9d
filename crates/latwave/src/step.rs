//! Where a search spent its time.

use std::time::Instant;

/// One step of a search, with all its turns added up. [`Options::stats`](crate::Options::stats) asks
/// for them.
///
/// They are for diagnosis: later releases may have other steps, and count otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// What was done, such as `LLL`, `enumeration` or `cover`.
    pub name: &'static str,
    /// The real dimensions that it worked in. A reduction can take fewer than the lattice has.
    pub dimension: usize,
    /// How many [`unit`](Self::unit)s it went through. Preparation that was kept from an earlier
    /// problem is not counted again.
    pub count: u64,
    /// What is counted, such as `nodes` or `boxes`.
    pub unit: &'static str,
    /// The measured time.
    pub seconds: f64,
}

impl Step {
    pub(crate) fn new((name, unit): (&'static str, &'static str), dimension: usize) -> Self {
        Self { name, dimension, count: 0, unit, seconds: 0.0 }
    }

    /// A step that began at `start`, has just ended, and did one `unit`.
    pub(crate) fn once(label: (&'static str, &'static str), size: usize, start: Instant) -> Self {
        Self { count: 1, seconds: start.elapsed().as_secs_f64(), ..Self::new(label, size) }
    }

    /// Adds this to the entry of the same name and dimension, or as a new one. Returns its place.
    pub(crate) fn add_to(self, steps: &mut Vec<Self>) -> usize {
        let same = |known: &Self| (known.name, known.dimension) == (self.name, self.dimension);
        let Some(place) = steps.iter().position(same) else {
            steps.push(self);
            return steps.len() - 1;
        };
        steps[place].count += self.count;
        steps[place].seconds += self.seconds;
        place
    }
}
