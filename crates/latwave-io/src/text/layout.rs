//! Where a table's numbers start, below any title and header and beside any index column.

use std::collections::HashSet;

use super::dialect::Dialect;
use super::lines::{self, Lines};
use crate::error::{Result, refuse};
use crate::input::Input;
use crate::number::{Flaw, NumberParser};
use crate::options::ReadOptions;
use crate::shown::{quote, to_str};

/// The layout is decided from this many lines, or from as many as hold `SAMPLE_BYTES`.
const SAMPLE_LINES: usize = 200;
const SAMPLE_BYTES: usize = 1 << 20;

/// Headings that make the first column an index whatever it holds.
const INDEX_HEADINGS: [&str; 11] =
    ["", "#", "index", "idx", "id", "row", "no", "nr", "name", "label", "unnamed: 0"];

/// Headings that make it one if it counts the rows.
const COUNTER_HEADINGS: [&str; 12] =
    ["i", "k", "n", "t", "time", "trial", "sample", "channel", "frame", "packet", "run", "number"];

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub dialect: Dialect,
    /// The number of the first line of data.
    pub first_line: usize,
    /// Empty columns on the left.
    pub margin: usize,
    pub has_header: bool,
    pub has_index: bool,
}

/// A line that is neither blank nor a comment.
struct Line<'a> {
    number: usize,
    text: &'a [u8],
    cells: Vec<&'a [u8]>,
    /// Cells that are numbers, usable or not.
    numbers: usize,
    /// Cells that look like numbers with a typing mistake, or mark a missing value.
    near_numbers: usize,
    words: usize,
    starts_with_word: bool,
}

impl Layout {
    /// Also returns notes on all that was decided, and a warning if a heading may have been misjudged.
    pub fn detect(
        input: &Input,
        options: &ReadOptions,
    ) -> Result<(Self, Vec<String>, Option<String>)> {
        let mut sample = sample(input)?;
        let declared = match sample.first().map(|(_, text)| &text[..]) {
            // Excel's way to name the delimiter.
            Some(&[b's', b'e', b'p', b'=', delimiter]) => Some(delimiter),
            _ => None,
        };
        sample.drain(..usize::from(declared.is_some()));
        if sample.is_empty() {
            refuse!(
                "the file is empty but for comments and blank lines; it needs a row of numbers"
            );
        }
        let texts: Vec<_> = sample.iter().map(|(_, text)| &text[..]).collect();
        let dialect = Dialect::detect(&texts, declared, options)?;
        let lines: Vec<_> = sample.iter().map(|(n, text)| Line::new(*n, text, dialect)).collect();

        let (above, rows) = lines.split_at(count_heading_lines(&lines, options.header)?);
        let Some(first) = rows.first() else {
            refuse!(
                "the table is empty: no row of numbers follows {} on line {}",
                quote(lines[0].text),
                lines[0].number
            );
        };
        let margin = rows.iter().map(Line::margin).min().unwrap_or(0);
        let header = find_header(above, rows, dialect.delimiter);
        let mut notes = heading_notes(above, header);
        if margin > 0 {
            notes.push(format!("skipped {} on the left", super::count(margin, "empty column")));
        }
        if let Some(heading) = header.and_then(|header| {
            header.cells.get(first.cells.len() - usize::from(header.heads_empty_column(rows)))
        }) {
            notes.push(format!("the columns from {} on are empty", quote(heading)));
        }
        let has_index = find_index(header, rows, margin, options, &mut notes);
        if dialect.decimal_comma {
            notes.push("read commas as decimal marks".into());
        } else if dialect.delimiter == b',' && !dialect.is_given && options.decimal_comma.is_none()
        {
            check_two_columns(above.last(), rows, &mut notes)?;
        }
        let has_header = header.is_some();
        let warning = if has_header { None } else { doubt(above.last(), rows, options) };
        Ok((
            Self { dialect, first_line: first.number, margin, has_header, has_index },
            notes,
            warning,
        ))
    }
}

fn sample(input: &Input) -> Result<Vec<(usize, Vec<u8>)>> {
    let mut lines = Lines::new(input)?;
    let (mut sample, mut bytes) = (Vec::new(), 0);
    while sample.len() < SAMPLE_LINES && (bytes < SAMPLE_BYTES || sample.len() < 3) {
        let Some((number, line)) = lines.next()? else { break };
        let line = lines::strip_comment(line);
        if !lines::is_blank(line) {
            bytes += line.len();
            sample.push((number, line.to_vec()));
        }
    }
    Ok(sample)
}

impl<'a> Line<'a> {
    fn new(number: usize, text: &'a [u8], dialect: Dialect) -> Self {
        let cells = dialect.cells(text);
        let mut parser = NumberParser::new(dialect.decimal_comma);
        let (mut numbers, mut near_numbers, mut words, mut starts_with_word) = (0, 0, 0, false);
        for cell in cells.iter().filter(|cell| !cell.is_empty()) {
            if parser.parse(cell) != Err(Flaw::Malformed) {
                numbers += 1;
            } else if is_near_number(cell) {
                near_numbers += 1;
            } else {
                starts_with_word |= numbers + near_numbers == 0;
                words += 1;
            }
        }
        Self { number, text, cells, numbers, near_numbers, words, starts_with_word }
    }

    fn is_numeric(&self) -> bool {
        self.words + self.near_numbers == 0
    }

    fn is_words(&self) -> bool {
        self.words > 0 && self.numbers + self.near_numbers == 0
    }

    fn margin(&self) -> usize {
        self.cells.iter().take_while(|cell| cell.is_empty()).count()
    }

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

    /// The separators at its end.
    fn padding(&self) -> usize {
        self.text.iter().rev().take_while(|byte| b",;\t".contains(byte)).count()
    }

    /// Whether it is a header with no cell for the rows' names, whose last column is empty. It is then as wide
    /// as the rows seem, but lacks the separator that ends them.
    fn heads_empty_column(&self, rows: &[Line]) -> bool {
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
fn find_header<'a, 'text>(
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

fn is_near_number(cell: &[u8]) -> bool {
    const MISSING: [&[u8]; 7] = [b"NA", b"N/A", b"null", b"None", b"missing", b"?", b"-"];
    let text = to_str(cell);
    let digits = text.chars().filter(|c| c.is_numeric()).count();
    let letters = text.chars().filter(|c| c.is_alphabetic()).count();
    let starts_as_number = matches!(cell, [b'0'..=b'9' | b'+' | b'-' | b'.' | b'(', ..]);
    let has_fraction = cell.windows(2).any(|pair| pair[0] == b'.' && pair[1].is_ascii_digit());
    (digits > 0 && (letters == 0 || (starts_as_number && letters <= digits + 1)))
        || (has_fraction && letters == 1)
        || MISSING.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
        || lines::is_spreadsheet_error(cell)
}

fn is_integer(cell: &[u8]) -> bool {
    let digits = cell.strip_prefix(b"-").unwrap_or(cell);
    !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
}

fn counts_from<'a>(start: usize, cells: impl Iterator<Item = &'a [u8]>) -> bool {
    cells.zip(start..).all(|(cell, count)| cell == count.to_string().as_bytes())
}

/// The number of lines above the data. A line that could be a row with a mistake in it counts as
/// data, so that the mistake is reported and the row is not lost.
fn count_heading_lines(lines: &[Line], header: Option<bool>) -> Result<usize> {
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
fn doubt(title: Option<&Line>, rows: &[Line], options: &ReadOptions) -> Option<String> {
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

fn heading_notes(above: &[Line], header: Option<&Line>) -> Vec<String> {
    let is_header = |line: &&Line| header.is_some_and(|header| header.number == line.number);
    let mut notes = match above.iter().filter(|line| !is_header(line)).collect::<Vec<_>>()[..] {
        [] => vec![],
        [title] => {
            vec![format!("skipped the title {} on line {}", quote(title.text), title.number)]
        }
        [first, .., last] => {
            vec![format!("skipped the text on lines {} to {}", first.number, last.number)]
        }
    };
    notes.extend(header.map(|header| format!("skipped the header on line {}", header.number)));
    notes
}

fn find_index(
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

/// Lines such as `1,5` are two integers or one decimal fraction. They are two integers unless the
/// file gives a reason for doubt.
fn check_two_columns(above: Option<&Line>, rows: &[Line], notes: &mut Vec<String>) -> Result<()> {
    let is_fraction = |cell: &[u8]| {
        cell.first().is_some_and(u8::is_ascii_digit)
            && cell.iter().all(|byte| b"0123456789eE+-".contains(byte))
    };
    let may_be_one_number = |row: &Line| match row.cells[..] {
        [whole] => is_integer(whole),
        [whole, fraction] => {
            is_integer(whole) && is_fraction(fraction) && !row.text.trim_ascii().contains(&b' ')
        }
        _ => false,
    };
    let headings = above.map_or(0, |line| line.cells.len());
    let pairs: Vec<_> = rows.iter().filter(|row| row.cells.len() == 2).collect();
    if headings == 2 || pairs.is_empty() || !rows.iter().all(may_be_one_number) {
        return Ok(());
    }
    let odd_integer =
        pairs.iter().find(|row| matches!(row.cells[..], [b"-0", _] | [_, [b'0', _, ..]]));
    let has_long_tails = pairs.iter().all(|row| row.cells[1].len() > row.cells[0].len() + 1);
    let has_semicolon = pairs[0].text.contains(&b';');
    let is_doubtful = headings == 1 || has_semicolon || (has_long_tails && pairs.len() > 1);
    if let Some(row) = odd_integer.or(is_doubtful.then_some(&pairs[0])) {
        refuse!(
            "line {}: {} may be two numbers, or one with a decimal comma; pass --decimal point or \
             --decimal comma",
            row.number,
            quote(row.text)
        );
    }
    let example = quote(pairs[0].text);
    notes.push(format!("read {example} as two numbers; --decimal comma reads it as one"));
    Ok(())
}
