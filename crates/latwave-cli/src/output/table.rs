//! The table that people read: six digits, and columns that line up.

use super::rows::{list_in_rows, other_lists, rows};
use super::{Field, Record, Value};
use latwave::Ring;
use latwave_jobs::Parts;

/// Longer cells overflow their column, so that one long vector does not push the header apart.
const WIDEST_COLUMN: usize = 72;

/// A line that begins so stands below its problem's, outside the columns.
const ASIDE: &str = "  ";

pub fn significant(number: f64) -> String {
    let trimmed = |digits: &str| match digits.contains('.') {
        true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => digits.to_owned(),
    };
    if number.fract() == 0.0 && number.abs() < 1e15 {
        return (number as i64).to_string();
    }
    if (1e-4..1e15).contains(&number.abs()) {
        return trimmed(&format!(
            "{number:.*}",
            (5.0 - number.abs().log10().floor()).max(1.0) as usize
        ));
    }
    let scientific = format!("{number:.5e}");
    scientific
        .split_once('e')
        .map_or(scientific.clone(), |(digits, exponent)| format!("{}e{exponent}", trimmed(digits)))
}

fn bracketed(entries: impl Iterator<Item = String>) -> String {
    format!("[{}]", entries.collect::<Vec<_>>().join(", "))
}

fn two_parts(first: &str, second: &str, symbol: char) -> String {
    let multiple = match second {
        "0" => return first.into(),
        "1" => "",
        "-1" => "-",
        _ => second,
    };
    match first {
        "0" => format!("{multiple}{symbol}"),
        _ => format!("{first}{}{multiple}{symbol}", if second.starts_with('-') { "" } else { "+" }),
    }
}

/// A vector of numbers that have been written already.
pub fn readable_texts(numbers: &[String], complex: bool) -> String {
    match complex {
        true => bracketed(numbers.chunks(2).map(|z| two_parts(&z[0], &z[1], 'i'))),
        false => bracketed(numbers.iter().cloned()),
    }
}

fn readable_numbers(numbers: &[f64], complex: bool) -> String {
    readable_texts(&numbers.iter().copied().map(significant).collect::<Vec<_>>(), complex)
}

pub(super) fn readable(value: Value<'_>) -> String {
    match value {
        Value::Count(count) => count.to_string(),
        Value::Flag(flag) => if flag { "yes" } else { "no" }.into(),
        Value::Flags(flags) => bracketed(flags.iter().map(|&flag| readable(Value::Flag(flag)))),
        Value::Number(number) => significant(number),
        Value::Text(text) => text.into(),
        Value::Integers(integers, ring) if ring.is_complex() => {
            let symbol = if ring == Ring::Eisenstein { 'ω' } else { 'i' };
            bracketed(
                integers
                    .chunks(2)
                    .map(|pair| two_parts(&pair[0].to_string(), &pair[1].to_string(), symbol)),
            )
        }
        Value::Integers(integers, _) => bracketed(integers.iter().map(i64::to_string)),
        Value::IntegerMatrix(integers, columns, ring) => bracketed(
            integers.chunks(columns * ring.width()).map(|row| readable(Value::Integers(row, ring))),
        ),
        Value::Numbers(numbers, complex) => readable_numbers(numbers, complex),
        Value::Matrix(numbers, size) => {
            bracketed(numbers.chunks(size).map(|row| readable_numbers(row, false)))
        }
        Value::Exact(numbers, Parts::Scalar) => numbers.concat(),
        Value::Exact(numbers, parts) => readable_texts(numbers, parts.are_pairs()),
        Value::Named(entries) => entries
            .iter()
            .map(|(name, number)| format!("{name} {}", significant(*number)))
            .collect::<Vec<_>>()
            .join(", "),
    }
}

pub(super) fn heading(name: &str) -> String {
    let is_rate = name.ends_with("rate") && !name.ends_with("success_rate");
    let unit = if is_rate || matches!(name, "rates" | "capacity") { " (bits)" } else { "" };
    format!("{}{unit}", name.replace('_', " "))
}

pub(super) fn write_line(out: &mut Vec<u8>, cells: impl Iterator<Item = String>) {
    out.extend_from_slice(cells.collect::<Vec<_>>().join("\t").as_bytes());
    out.push(b'\n');
}

/// Writes tab-separated cells, which [`Aligner`] lines up. The first problem comes with the header.
pub(super) fn write_cells(
    out: &mut Vec<u8>,
    (item, number): (&str, usize),
    shown: &[&str],
    record: &Record<'_>,
) {
    // The rows of a list always show their first field, which tells them apart.
    let first =
        list_in_rows(record).map(|_| record.fields[0].0).filter(|name| !shown.contains(name));
    let index_of = |name: &str| record.fields.iter().position(|field| field.0 == name);
    let indices = || shown.iter().copied().chain(first).filter_map(index_of);
    if number == 1 {
        let leading = [item].into_iter().chain(list_in_rows(record).map(|_| "place"));
        write_line(out, leading.chain(indices().map(|index| record.fields[index].0)).map(heading));
    }
    for row in rows(record) {
        let place = list_in_rows(record)
            .map(|_| row.place.map_or("outside".into(), |place| place.to_string()));
        let values = indices().map(|index| row.value(index).map_or(String::new(), readable));
        write_line(out, [number.to_string()].into_iter().chain(place).chain(values));
    }
    for list in other_lists(record) {
        let field = |&(name, value): &Field<'_>| format!("{} {}", heading(name), readable(value));
        for (fields, place) in list.rows().zip(1..) {
            let (row, fields) = (list.name.trim_end_matches('s'), fields.iter().map(field));
            let line = format!("{ASIDE}{row} {place}: {}", fields.collect::<Vec<_>>().join(", "));
            write_line(out, [line].into_iter());
        }
    }
}

/// A line for each field.
pub(super) fn write_downwards(out: &mut Vec<u8>, record: &Record<'_>) {
    for &(name, value) in record.fields {
        write_line(out, [heading(name), readable(value)].into_iter());
    }
}

/// A whole table at once.
pub fn aligned(lines: &[Vec<String>]) -> Vec<u8> {
    let mut cells = Vec::new();
    lines.iter().for_each(|line| write_line(&mut cells, line.iter().cloned()));
    Aligner::default().align(&cells)
}

/// Pads cells to the widest seen so far. A table streams, so a column may widen further down.
#[derive(Default)]
pub(super) struct Aligner {
    widths: Vec<usize>,
}

impl Aligner {
    pub fn align(&mut self, cells: &[u8]) -> Vec<u8> {
        let text = String::from_utf8_lossy(cells);
        let in_columns = text.lines().filter(|line| !line.starts_with(ASIDE));
        for (column, cell) in in_columns.flat_map(|line| line.split('\t').enumerate()) {
            self.widths.resize(self.widths.len().max(column + 1), 0);
            self.widths[column] = self.widths[column].max(cell.chars().count().min(WIDEST_COLUMN));
        }
        let mut aligned = String::with_capacity(2 * text.len());
        for line in text.lines() {
            for (cell, width) in line.split('\t').zip(&self.widths) {
                aligned.push_str(cell);
                aligned.extend(std::iter::repeat_n(
                    ' ',
                    width.saturating_sub(cell.chars().count()) + 2,
                ));
            }
            aligned.truncate(aligned.trim_end_matches(' ').len());
            aligned.push('\n');
        }
        aligned.into_bytes()
    }
}
