//! The problems of a batch, read a chunk at a time.

use crate::failure::Outcome;
use latwave_io::{ArrayReader, Batches};

enum Supply {
    One(Vec<f64>),
    Many(Box<Batches>),
    Both(Box<[Items; 2]>, Vec<f64>),
}

pub struct Items {
    pub count: usize,
    pub complex: bool,
    started: bool,
    supply: Supply,
}

impl Items {
    pub fn one(values: Vec<f64>, complex: bool) -> Self {
        Self { count: 1, complex, started: false, supply: Supply::One(values) }
    }

    /// The slices of an array along `axis`, or with no axis the whole array as one item.
    pub fn new(array: ArrayReader, axis: Option<usize>) -> Outcome<Self> {
        let complex = array.is_complex();
        let Some(axis) = axis else { return Ok(Self::one(array.read_all()?.values, complex)) };
        let count = array.shape()[axis];
        Ok(Self {
            count,
            complex,
            started: false,
            supply: Supply::Many(Box::new(array.batches(axis)?)),
        })
    }

    /// Each chunk of these items, followed by as many of the `others`, which are as many in all.
    pub fn followed_by(self, others: Self) -> Self {
        let Self { count, complex, started, .. } = self;
        Self { count, complex, started, supply: Supply::Both(Box::new([self, others]), Vec::new()) }
    }

    pub fn has_started(&self) -> bool {
        self.started
    }

    /// Replaces `values` with up to `most` items, and returns their number.
    pub fn read(&mut self, most: usize, values: &mut Vec<f64>) -> Outcome<usize> {
        let started = std::mem::replace(&mut self.started, true);
        match &mut self.supply {
            Supply::Many(batches) => Ok(batches.read(most, values)?),
            Supply::Both(both, buffer) => {
                let count = both[0].read(most, values)?;
                both[1].read(most, buffer)?;
                values.extend_from_slice(buffer);
                Ok(count)
            }
            Supply::One(only) => {
                *values = std::mem::take(only);
                Ok(usize::from(!started))
            }
        }
    }
}
