//! Where a table's numbers start, below any title and header and beside any index column.

use super::dialect::Dialect;
use super::labels::{count_heading_lines, doubt, find_header, find_index};
use super::sample::{Line, is_integer, sample};
use crate::error::{Result, refuse};
use crate::input::Input;
use crate::options::ReadOptions;
use crate::shown::quote;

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
