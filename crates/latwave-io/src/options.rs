//! What the user can say about a file.

use crate::exact::ExactNumbers;

/// Overrides that settle ambiguous text tables. `None` lets the file decide.
///
/// Error messages name the flag given beside each field.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether a header stands above the numbers: `--header yes|no`.
    pub header: Option<bool>,
    /// Whether the first column labels the rows: `--index-column yes|no`.
    pub index_column: Option<bool>,
    /// The ASCII character between cells, where a space means any run of blanks: `--delimiter C`.
    pub delimiter: Option<char>,
    /// Whether one and a half is written `1,5`: `--decimal point|comma`.
    pub decimal_comma: Option<bool>,
    /// Whether entries may be absent: NaN, infinite, or JSON's `null` or an empty cell, which are read as NaN.
    /// [`ArrayReader::with_gaps`](crate::ArrayReader::with_gaps) takes that back for one array.
    pub gaps: bool,
    /// Whether large integers and fractions in text stay exact, as
    /// [`ArrayReader::exact_numbers`](crate::ArrayReader::exact_numbers) describes. Otherwise an integer that
    /// no double holds is refused, and a fraction is rounded.
    pub exact: bool,
    /// Where those numbers go while a file is open.
    pub(crate) numbers: Option<ExactNumbers>,
}

impl ReadOptions {
    /// The same options for one more file, whose exact numbers are its own.
    pub(crate) fn with_new_table(&self) -> Self {
        Self { numbers: self.exact.then(ExactNumbers::default), ..self.clone() }
    }
}
