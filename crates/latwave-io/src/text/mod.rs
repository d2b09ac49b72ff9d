//! Tables of numbers with one row a line: CSV and its relatives, as people save them.
//!
//! The first lines decide the layout. One pass then checks the whole file and finds its shape, and
//! a second yields the rows, so memory does not grow with the file.

mod advice;
mod dialect;
mod labels;
mod layout;
pub(crate) mod lines;
mod row;
mod sample;
pub(crate) mod words;

use std::sync::Arc;

use advice::Flag;
use layout::Layout;
use lines::Lines;
use row::Row;

use crate::array;
use crate::contents::Contents;
use crate::error::{Error, Result, refuse};
use crate::input::Input;
use crate::memory;
use crate::number::ROUNDED_FRACTIONS;
use crate::options::ReadOptions;
use crate::stored::{InMemory, Pass, Slicing, Stored, Values};

pub(crate) fn read(input: &Input, options: &ReadOptions) -> Result<Contents> {
    let mut remedies = Vec::new();
    check(input, options, &mut remedies).map_err(|error| {
        let is_read = |options: &ReadOptions| check(input, options, &mut Vec::new()).is_ok();
        advice::advise(error, &remedies, options, is_read)
    })
}

/// The first pass. If a cell is at fault, `remedies` gets the flags that may help.
fn check(input: &Input, options: &ReadOptions, remedies: &mut Vec<Flag>) -> Result<Contents> {
    let (layout, mut notes, warning) = Layout::detect(input, options)?;
    let mut table = Table {
        input: input.clone(),
        layout,
        columns: 0,
        options: options.clone(),
        has_marks: false,
    };
    let mut rows = table.rows()?;
    let (mut count_rows, mut complex, mut cells) = (0, false, 0);
    // The most columns that every row so far has cells for.
    let mut room = usize::MAX;
    while let Some(line) =
        rows.advance().inspect_err(|_| remedies.append(&mut rows.row.remedies))?
    {
        let length = rows.row.re.len();
        count_rows += 1;
        complex |= !rows.row.im.is_empty();
        (room, cells) = (room.min(length + rows.row.spare), cells + length);
        if length.max(table.columns) <= room {
            table.columns = length.max(table.columns);
        } else {
            refuse!(
                "line {line}: row {count_rows} has {} but row 1 has {}; every row needs the same \
                 length",
                count(length, "number"),
                table.columns
            );
        }
    }
    table.has_marks = rows.row.numbers.has_marks;
    notes.extend(rows.row.numbers.has_rounded().then(|| ROUNDED_FRACTIONS.into()));
    let absent = rows.row.empty_cells + count_rows * table.columns - cells;
    notes.extend((absent > 0).then(|| format!("read {} as absent", count(absent, "empty cell"))));
    if rows.comments > 0 {
        notes.push(format!("skipped {}", count(rows.comments, "comment")));
    }
    if rows.inner_blanks > 0 {
        notes.push(format!("skipped {} between rows", count(rows.inner_blanks, "blank line")));
    }
    let shape = vec![count_rows, table.columns];
    array::count_numbers(&shape, complex)?;
    let mut contents = Contents::single(Ok(Stored { shape, complex, values: Arc::new(table) }));
    contents.notes = notes;
    contents.warnings.extend(warning);
    Ok(contents)
}

fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A table that has been checked.
struct Table {
    input: Input,
    layout: Layout,
    columns: usize,
    options: ReadOptions,
    has_marks: bool,
}

impl Values for Table {
    fn has_marks(&self) -> bool {
        self.has_marks
    }

    fn pass(self: Arc<Self>, slicing: Slicing) -> Result<Pass> {
        let (mut rows, complex, allowed) = (self.rows()?, slicing.complex, slicing.allowed);
        if slicing.axis > 0 {
            let mut values = Vec::new();
            memory::resize(&mut values, array::count_numbers(&slicing.shape, complex)?)?;
            rows.read(complex, &mut values)?;
            return Arc::new(InMemory { values, fortran_order: false }).pass(slicing);
        }
        Ok(Box::new(move |items, out| {
            rows.read(complex, out)?;
            array::check_entries(out, allowed, |position| {
                let entry = position / array::parts(complex);
                vec![items.start + entry / self.columns, entry % self.columns]
            })
        }))
    }
}

impl Table {
    fn rows(&self) -> Result<Rows> {
        Ok(Rows {
            lines: Lines::new(&self.input)?,
            row: Row::new(self.layout, &self.options),
            first_line: self.layout.first_line,
            columns: self.columns,
            comments: 0,
            inner_blanks: 0,
        })
    }
}

/// One pass over a table.
struct Rows {
    lines: Lines,
    row: Row,
    first_line: usize,
    columns: usize,
    comments: usize,
    inner_blanks: usize,
}

impl Rows {
    /// Parses the next row into `self.row` and returns its line's number.
    fn advance(&mut self) -> Result<Option<usize>> {
        let mut blanks = 0;
        while let Some((number, line)) = self.lines.next()? {
            let is_data = number >= self.first_line;
            if !(is_data && self.row.parse_plain(line)) {
                let content = lines::strip_comment(line);
                let has_comment = content.len() < line.len();
                self.comments += usize::from(has_comment);
                if !is_data || lines::is_blank(content) {
                    blanks += usize::from(is_data && !has_comment);
                    continue;
                }
                self.row.parse(number, content)?;
            }
            self.inner_blanks += blanks;
            return Ok(Some(number));
        }
        Ok(None)
    }

    /// Fills `out` with the next rows.
    fn read(&mut self, complex: bool, out: &mut [f64]) -> Result<()> {
        for slot in out.chunks_exact_mut(self.columns * array::parts(complex)) {
            let found = self.advance()?.is_some();
            let Row { re, im, spare, .. } = &mut self.row;
            if (re.len()..=re.len() + *spare).contains(&self.columns) {
                re.resize(self.columns, f64::NAN);
            }
            if !found || re.len() != self.columns || !(complex || im.is_empty()) {
                return Err(Error::system("the file changed while it was being read"));
            }
            if complex {
                for (column, entry) in slot.chunks_exact_mut(2).enumerate() {
                    entry.copy_from_slice(&[re[column], im.get(column).copied().unwrap_or(0.0)]);
                }
            } else {
                slot.copy_from_slice(re);
            }
        }
        Ok(())
    }
}
