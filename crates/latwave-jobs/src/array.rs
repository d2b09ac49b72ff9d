//! An array as a caller hands it in, and which of its axes are the batch's.

use crate::stream::{Stream, View};
use crate::wording::{describe_shape, field_name, joined};
use crate::{Error, Request, Stored};
use latwave::Rational;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

/// The habits of the place that an array comes from. The default is NumPy's and C's.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect {
    /// There are no arrays of one axis, so a vector is a single row or a single column.
    pub lacks_vectors: bool,
    /// Matrices are stacked along the last axes, as in MATLAB.
    pub batch_last: bool,
    /// The rows of a basis are its vectors, as in fplll.
    pub vectors_in_rows: bool,
    /// The values in memory have the first index running fastest.
    pub column_major: bool,
}

impl Dialect {
    /// MATLAB's and Octave's own memory.
    pub const MATLAB: Self =
        Self { lacks_vectors: true, batch_last: true, vectors_in_rows: false, column_major: true };
}

/// Where the batch axes lie. Several follow each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BatchAxis {
    /// From this axis on, counted from 0.
    From(usize),
    /// After the problem's own.
    Last,
}

impl std::str::FromStr for BatchAxis {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "first" => Ok(Self::From(0)),
            "last" | "-1" => Ok(Self::Last),
            _ => text.parse().map(Self::From).or(Err("it must be first, last, or a number from 0")),
        }
    }
}

/// The part that each axis of an array plays. One that plays none has length 1.
#[derive(Clone, Debug)]
pub struct Arrangement {
    /// The batch's axes.
    pub batch: Range<usize>,
    /// The axes of one problem, with the declared ones at the end. One that is lacking has length 1.
    pub own: [Option<usize>; 3],
}

pub(crate) enum Values {
    One([f64; 1]),
    Memory(Arc<dyn AsRef<[f64]> + Send + Sync>),
    Unread(Mutex<Box<dyn Stored>>),
    Streamed(Box<Mutex<Stream>>),
}

/// Real or complex doubles, in memory or yet to be read.
pub struct Array {
    /// The length of each axis, as given.
    pub shape: Vec<usize>,
    /// Whether an entry is two doubles.
    pub complex: bool,
    /// How its axes are meant.
    pub dialect: Dialect,
    pub(crate) values: Values,
    /// The numbers that its marks stand for.
    pub(crate) exact: Vec<Rational>,
    pub(crate) arrangement: Arrangement,
    lengths: [usize; 3],
    /// How many consecutive problems each item serves.
    pub(crate) uses: usize,
    /// Whether the items come again and again along the batch, so that a chunk must gather them.
    pub(crate) recurs: bool,
}

impl Array {
    fn with(shape: Vec<usize>, complex: bool, values: Values) -> Self {
        let (dialect, arrangement) =
            (Dialect::default(), Arrangement { batch: 0..0, own: [None; 3] });
        Self {
            shape,
            complex,
            dialect,
            values,
            exact: Vec::new(),
            arrangement,
            lengths: [1; 3],
            uses: 1,
            recurs: false,
        }
    }

    /// An array in memory. It is not copied unless its axes must be reordered.
    pub fn new(
        shape: Vec<usize>,
        complex: bool,
        values: impl AsRef<[f64]> + Send + Sync + 'static,
    ) -> Self {
        Self::shared(shape, complex, Arc::new(values))
    }

    /// The same for values that others hold too.
    pub fn shared(
        shape: Vec<usize>,
        complex: bool,
        values: Arc<dyn AsRef<[f64]> + Send + Sync>,
    ) -> Self {
        Self::with(shape, complex, Values::Memory(values))
    }

    /// An array that is read as its problems come up, if they come up in its order, and else at once.
    pub fn stored(shape: Vec<usize>, complex: bool, stored: Box<dyn Stored>) -> Self {
        Self::with(shape, complex, Values::Unread(Mutex::new(stored)))
    }

    pub(crate) fn number(number: f64) -> Self {
        Self::with(Vec::new(), false, Values::One([number]))
    }

    /// The same array, with its axes meant otherwise.
    pub fn in_dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// The same array, in which a NaN may be the *mark* of one of these integers or fractions: its low 32 bits
    /// are the number's place, counted from 1, and its sign bit negates it. Marks move with their entries, so
    /// batches and transposes need know nothing of them. Only for an array whose axes are declared `exact`.
    pub fn with_exact(self, numbers: &[String]) -> Result<Self, Error> {
        let exact =
            numbers.iter().map(|number| number.parse()).collect::<Result<_, latwave::Error>>()?;
        Ok(Self { exact, ..self })
    }

    /// The number that a value is the mark of, if it is one.
    pub fn marked(&self, value: f64) -> Option<Rational> {
        let place = (value.to_bits() as u32 as usize).checked_sub(1).filter(|_| value.is_nan())?;
        let number = self.exact.get(place)?.clone();
        Some(if value.is_sign_negative() { -number } else { number })
    }

    /// The values, if they are in memory, as they always are in a job with one problem.
    pub fn values(&self) -> &[f64] {
        match &self.values {
            Values::One(only) => only,
            Values::Memory(values) => (**values).as_ref(),
            _ => &[],
        }
    }

    pub(crate) fn as_list(&self) -> Option<&[f64]> {
        let is_vector = self.shape.len() <= 1 || self.is_flat();
        (is_vector && !self.complex).then(|| self.values())
    }

    pub(crate) fn as_number(&self) -> Option<f64> {
        if let ([only], false) = (self.values(), self.complex) { Some(*only) } else { None }
    }

    /// Whether it is a single row or column that stands for a vector.
    pub fn is_flat(&self) -> bool {
        self.dialect.lacks_vectors && matches!(self.shape[..], [1, _] | [_, 1])
    }

    /// The arrangement of a single row or column as one problem's vector.
    pub fn as_one_vector(&self) -> Arrangement {
        Arrangement::vector(usize::from(self.shape.first() == Some(&1)))
    }

    /// Its shape, as the caller would write it.
    pub fn describe_shape(&self) -> String {
        match self.dialect.column_major {
            true => format!("[{}]", joined(&self.shape, " ")),
            false => describe_shape(&self.shape),
        }
    }

    /// "a real vector of length 3", "a complex 2 × 2 array".
    pub fn describe(&self) -> String {
        let (field, entries) = (field_name(self.complex), self.shape.iter().product::<usize>());
        match self.shape.len() {
            _ if entries == 1 && (self.shape.is_empty() || self.is_flat()) => {
                format!("a {field} number")
            }
            1 => format!("a {field} vector of length {entries}"),
            _ => format!("a {field} {} array", describe_shape(&self.shape)),
        }
    }

    /// Gives up to `own` axes to the problem and the others to the batch, which lies at `along` or else
    /// where the dialect has it.
    pub fn split(&self, own: usize, along: Option<BatchAxis>) -> Result<Arrangement, Error> {
        let (axes, usual) = (self.shape.len(), self.dialect.batch_last.then_some(BatchAxis::Last));
        let spare = axes.saturating_sub(own);
        let first = match along.or(usual) {
            Some(BatchAxis::Last) => axes - spare,
            Some(BatchAxis::From(first)) if spare > 0 => first,
            _ => 0,
        };
        if first > axes - spare {
            let cause = format!("the array is {}, and axes count from 0", self.describe_shape());
            return Err(Error::setting("batch_axis", cause));
        }
        let (batch, mut own) = (first..first + spare, [None; 3]);
        let kept = (0..axes).rev().filter(|axis| !batch.contains(axis));
        own.iter_mut().rev().zip(kept).for_each(|(slot, axis)| *slot = Some(axis));
        Ok(Arrangement { batch, own })
    }

    /// The arrangement of an array whose problems have `own` axes each.
    ///
    /// A single row or column that stands for a vector is one problem's vector, or else a number for each
    /// problem. Any other matrix of vectors has one in each row, also in MATLAB.
    pub fn as_usual(&self, own: usize, request: &Request) -> Result<Arrangement, Error> {
        let (along, longer) = (request.batch_axis, usize::from(self.shape.first() == Some(&1)));
        match own {
            0 if self.is_flat() => Ok(Arrangement { batch: longer..longer + 1, own: [None; 3] }),
            1 if self.is_flat() && along.is_none() => Ok(self.as_one_vector()),
            1 if self.shape.len() == 2 => self.split(1, along.or(Some(BatchAxis::From(0)))),
            0 => self.split(0, None),
            _ => self.split(own, along),
        }
    }

    /// The lengths of one problem's axes, with the declared ones at the end and ones before them.
    pub fn lengths(&self) -> [usize; 3] {
        self.lengths
    }

    pub(crate) fn arrange(&mut self, arrangement: Arrangement) {
        for (length, axis) in self.lengths.iter_mut().zip(arrangement.own) {
            *length = axis.map_or(1, |axis| self.shape[axis]);
        }
        self.arrangement = arrangement;
    }

    /// The doubles that one problem has of it.
    pub fn stride(&self) -> usize {
        self.lengths().iter().product::<usize>() * (1 + usize::from(self.complex))
    }

    /// How many items it holds: 1 if all problems share it.
    pub fn count(&self) -> usize {
        self.batch().product()
    }

    /// The batch's axes from the slowest to the fastest. In MATLAB the first of them runs fastest.
    fn batch_axes(&self) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator + use<> {
        let Range { start, end } = self.arrangement.batch;
        let backwards = self.dialect.batch_last && end == self.shape.len();
        (start..end).map(move |axis| if backwards { start + end - 1 - axis } else { axis })
    }

    pub(crate) fn batch(&self) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        self.batch_axes().map(|axis| self.shape[axis])
    }

    /// Puts the items one after another in memory, or with `streams` gets ready to read them so.
    pub(crate) fn line_up(&mut self, streams: bool) -> Result<(), Error> {
        if self.shape.len() <= 1 && !matches!(self.values, Values::Unread(_)) {
            return Ok(());
        }
        let own = self.arrangement.own.into_iter().flatten();
        let mut order = self.batch_axes().chain(own).filter(|&axis| self.shape[axis] > 1);
        let (shape, complex) = (&self.shape, self.complex);
        match std::mem::replace(&mut self.values, Values::One([0.0])) {
            Values::Unread(stored) => {
                let stored = stored.into_inner().unwrap_or_else(PoisonError::into_inner);
                if streams && let Some(outer) = order.next() {
                    let mut slice = shape.clone();
                    slice[outer] = 1;
                    let view = View::new(&slice, complex, false, order);
                    let stream = Stream::new(stored.slices(outer)?, view, self.stride());
                    self.values = Values::Streamed(Box::new(Mutex::new(stream)));
                    return Ok(());
                }
                self.values = Values::Memory(Arc::new(stored.read_all()?));
            }
            values => self.values = values,
        }
        let own = self.arrangement.own.into_iter().flatten();
        let order = || self.batch_axes().chain(own.clone()).filter(|&axis| shape[axis] > 1);
        let column_major = self.dialect.column_major;
        if !order().is_sorted_by(|earlier, later| (earlier < later) != column_major) {
            let mut lined_up = Vec::with_capacity(self.values().len());
            View::new(shape, complex, column_major, order()).append(self.values(), &mut lined_up);
            self.values = Values::Memory(Arc::new(lined_up));
        }
        Ok(())
    }
}

impl Arrangement {
    /// One vector, along this axis.
    pub fn vector(axis: usize) -> Self {
        Self { batch: 0..0, own: [None, None, Some(axis)] }
    }

    /// With each problem's matrix transposed.
    pub fn transposed(mut self) -> Self {
        self.own.swap(1, 2);
        self
    }
}
