//! Telling labels from data: titles and a header above the rows, and the rows' names in an index column.

use std::collections::HashSet;

use super::sample::{Line, is_integer};
use crate::error::{Result, refuse};
use crate::options::ReadOptions;
use crate::shown::quote;

/// Headings that make the first column an index whatever it holds.
const INDEX_HEADINGS: [&str; 11] =
    ["", "#", "index", "idx", "id", "row", "no", "nr", "name", "label", "unnamed: 0"];

/// Headings that make it one if it counts the rows.
const COUNTER_HEADINGS: [&str; 12] =
    ["i", "k", "n", "t", "time", "trial", "sample", "channel", "frame", "packet", "run", "number"];

impl Line<'_> {
    /// Whether the line has a cell for each column of `row`, counting empty ones at the row's end,
    /// or, as R writes it, for all but the first.
    fn can_head(&self, row: &Line, delimiter: u8) -> bool {
        let is_quoted = |line: &Line| line.text.starts_with(b"\"");
        let trailing = row.text.iter().rev().take_while(|&&byte| byte == delimiter && byte != b' ');
        (row.cells.len()..=row.cells.len() + trailing.count()).contains(&self.cells.len())
            || (self.cells.len() + 1 == row.cells.len() && is_quoted(self) && is_quoted(row))
    }

    /// Whether the line has one cell fewer than `row`, and is neither set apart nor padded, as titles are.
    fn is_one_short_of(&self, row: &Line) -> bool {
        self.is_one_short_above(row, row)
    }

    /// The same where `next` is the line below it.
    fn is_one_short_above(&self, next: &Line, row: &Line) -> bool {
        let is_adjoining = self.number + 1 == next.number;
        ((is_adjoining && self.padding() == 0) || self.has_numbered_headings())
            && self.cells.len() + 1 == row.cells.len()
    }

    /// Whether it is a header with no cell for the rows' names, whose last column is empty. It is then as wide
    /// as the rows seem, but lacks the separator that ends them.
    pub fn heads_empty_column(&self, rows: &[Line]) -> bool {
        let is_short = |row: &Line| row.cells.len() == self.cells.len() && row.padding() == 1;
        self.padding() == 0
            && self.has_numbered_headings()
            && rows.len() > 1
            && rows.iter().all(is_short)
            && have_plain_names(rows)
    }

    /// Whether it is a header with no cell for the rows' names, as R and pandas write it without
    /// quotes. A title may be as wide by chance, so the names or the headings must bear it out.
    fn heads_named_rows(&self, rows: &[Line]) -> bool {
        self.is_one_short_of(&rows[0]) && self.is_borne_out_by(rows)
    }

    /// Whether the first column of these rows, or the line's own form, shows that column to be names.
    fn is_borne_out_by(&self, rows: &[Line]) -> bool {
        let are_plain = have_plain_names(rows);
        let are_keys = names(rows, 0).all(is_integer)
            && names(rows, 0).collect::<HashSet<_>>().len() == rows.len();
        match self.is_numeric() {
            true => are_plain,
            false if self.has_numbered_headings() => are_plain || are_keys,
            false => are_plain && rows.len() > 1 && self.is_words(),
        }
    }

    /// Whether the heading of this column makes it an index, given whether it counts the rows.
    fn heads_index(&self, column: usize, counts_rows: bool) -> bool {
        let heading = self.cells.get(column).copied().unwrap_or_default();
        let heading = String::from_utf8_lossy(heading).to_lowercase();
        let heading = heading.trim_end_matches('.');
        INDEX_HEADINGS.contains(&heading) || (counts_rows && COUNTER_HEADINGS.contains(&heading))
    }

    /// Whether the cells are one word with a count, as in `V1 V2 V3`.
    fn has_numbered_headings(&self) -> bool {
        let Some([stem @ .., start @ (b'0' | b'1')]) = self.cells.first() else { return false };
        let counts = self.cells.iter().map(|cell| cell.strip_prefix(stem).unwrap_or_default());
        counts_from(usize::from(start - b'0'), counts)
    }

    /// Whether the cells from `start` on are 0, 1, 2, …, as pandas names columns by default.
    fn numbers_columns(&self, start: usize) -> bool {
        self.cells.len() > start && counts_from(0, self.cells[start..].iter().copied())
    }
}

/// The cells of a column, with `1.0` as `1`. A count can have passed through floating point.
fn names<'a>(rows: &'a [Line], column: usize) -> impl Iterator<Item = &'a [u8]> {
    let cells = rows.iter().map(move |row| row.cells.get(column).copied().unwrap_or_default());
    cells.map(|cell| cell.strip_suffix(b".0").unwrap_or(cell))
}

fn counts_rows(rows: &[Line], column: usize) -> bool {
    counts_from(0, names(rows, column)) || counts_from(1, names(rows, column))
}

/// Whether the first column is of words, or counts the rows.
fn have_plain_names(rows: &[Line]) -> bool {
    rows.iter().all(|row| row.starts_with_word && row.margin() == 0) || counts_rows(rows, 0)
}

/// The header is the last line above the rows. Only one that explains their names may have other text below it,
/// such as a title or units.
pub(super) fn find_header<'a, 'text>(
    above: &'a [Line<'text>],
    rows: &[Line],
    delimiter: u8,
) -> Option<&'a Line<'text>> {
    let last = above
        .last()
        .filter(|line| line.can_head(&rows[0], delimiter) || line.heads_named_rows(rows));
    let explains_names = |pair: &&[Line]| {
        let (line, next) = (&pair[0], &pair[1]);
        let is_whole = line.can_head(&rows[0], delimiter) && line.heads_index(0, true);
        let is_short = line.is_one_short_above(next, &rows[0]) && line.is_borne_out_by(rows);
        (is_whole && rows.len() > 1 && have_plain_names(rows)) || (is_short && last.is_none())
    };
    let is_explained = last
        .is_some_and(|line| line.cells.len() < rows[0].cells.len() || line.heads_index(0, true));
    above
        .windows(2)
        .rev()
        .find(explains_names)
        .filter(|_| !is_explained)
        .map(|pair| &pair[0])
        .or(last)
}

fn counts_from<'a>(start: usize, cells: impl Iterator<Item = &'a [u8]>) -> bool {
    cells.zip(start..).all(|(cell, count)| cell == count.to_string().as_bytes())
}

/// The number of lines above the data. A line that could be a row with a mistake in it counts as
/// data, so that the mistake is reported and the row is not lost.
pub(super) fn count_heading_lines(lines: &[Line], header: Option<bool>) -> Result<usize> {
    if header == Some(false) {
        return Ok(0);
    }
    let first_numeric = lines.iter().position(Line::is_numeric);
    let width = lines[first_numeric.unwrap_or(lines.len() - 1)].cells.len();
    let last_words = lines[..first_numeric.unwrap_or(0)].iter().rposition(Line::is_words);
    let is_heading = |(i, line): &(usize, &Line)| {
        let numbers = line.numbers + line.near_numbers;
        let is_prose = line.starts_with_word
            && line.cells.len() != width
            && (line.words > numbers || (line.words == numbers && line.cells.len() < width));
        let is_above_header = last_words.is_some_and(|header| *i < header)
            && (line.starts_with_word || line.cells.len() != width);
        line.is_words() || is_prose || is_above_header
    };
    let count = lines.iter().enumerate().take_while(is_heading).count();
    let (Some(next), below) = (lines.get(count), lines.get(count + 1)) else { return Ok(count) };
    if header == Some(true) && next.numbers == 0 {
        return Ok(count + 1);
    }
    if count > 0 && lines[count - 1].cells.len() == width {
        return Ok(count);
    }
    let heads_index = next.margin() == 1 && next.numbers_columns(1);
    if heads_index && below.is_some_and(|row| row.margin() == 0) {
        return Ok(count + 1);
    }
    if below.is_some() && next.numbers_columns(0) && next.heads_named_rows(&lines[count + 1..]) {
        return Ok(count + 1);
    }
    if header == Some(true) {
        let is_header = count == 0 || !next.is_numeric() || (width > 1 && next.numbers_columns(0));
        return Ok(count + usize::from(is_header));
    }
    let has_no_integers = |row: &Line| !row.cells.iter().any(|cell| is_integer(cell));
    if width > 1 && next.numbers_columns(0) && below.is_some_and(has_no_integers) {
        refuse!(
            "line {}: {} may be data, or column numbers as pandas writes them; pass --header yes, \
             or {}--header no",
            next.number,
            quote(next.text),
            if count > 0 { "remove the text above it and pass " } else { "" }
        );
    }
    Ok(count)
}

/// Warns of a table with no header whose first row or column may yet be labels.
pub(super) fn doubt(title: Option<&Line>, rows: &[Line], options: &ReadOptions) -> Option<String> {
    let (first, width) = (&rows[0], rows[0].cells.len());
    // Below a title, `--header yes` skips only pandas' numbers, and only two or more.
    let counts_columns = match title {
        Some(_) => width > 1 && first.numbers_columns(0),
        None => {
            first.numbers_columns(0) || (width > 2 && counts_from(1, first.cells.iter().copied()))
        }
    };
    if counts_columns && rows.len() > 1 && options.header.is_none() {
        return Some(format!(
            "read line {} as data although it counts the columns, as pandas' header does; \
             --header yes skips it{}",
            first.number,
            if title.is_none() { ", and --header no keeps it" } else { "" }
        ));
    }
    let title =
        title.filter(|title| title.is_one_short_of(first) && options.index_column.is_none())?;
    Some(format!(
        "read the first column as data although line {} is one cell short, as a header above row \
         names is; --index-column yes skips the column",
        title.number
    ))
}

/// Whether the first column is an index.
pub(super) fn find_index(
    header: Option<&Line>,
    rows: &[Line],
    margin: usize,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> bool {
    let width = rows[0].cells.len();
    let counts_rows = counts_rows(rows, margin);
    let is_headed_as_index = header.is_some_and(|header| {
        header.cells.len() < width
            || header.heads_empty_column(rows)
            || header.heads_index(margin, counts_rows && rows.len() > 1)
    });
    let has_other_columns = width > margin + 1;
    let has_index = options.index_column.unwrap_or(is_headed_as_index && has_other_columns);
    if has_index {
        notes.push("first column is an index".into());
    } else if options.index_column.is_none() && counts_rows && has_other_columns && rows.len() > 2 {
        notes.push(
            "read the first column as data although it counts the rows; --index-column yes skips it"
                .into(),
        );
    }
    has_index
}
