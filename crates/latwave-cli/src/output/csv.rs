//! CSV, with a column for each number. No cell ever needs quotes.

use super::json::{write_float, write_integer};
use super::rows::{list_in_rows, other_lists, rows};
use super::table::readable;
use super::{FORMAT_VERSION, Field, List, Record, Value};
use latwave_jobs::Parts;

/// The names of a field's columns.
fn headings((name, value): Field<'_>) -> Vec<String> {
    let numbered = |length: usize, parts: &[&str]| {
        let entries = 1..=length / parts.len();
        entries
            .flat_map(|entry| parts.iter().map(move |part| format!("{name}_{entry}{part}")))
            .collect()
    };
    match value {
        Value::Integers(integers, ring) if ring.is_complex() => {
            numbered(integers.len(), &["_p", "_q"])
        }
        Value::Integers(integers, _) => numbered(integers.len(), &[""]),
        Value::IntegerMatrix(integers, columns, ring) => {
            let rows = integers.chunks(columns * ring.width()).zip(1..);
            rows.flat_map(|(row, i)| headings((&format!("{name}_{i}"), Value::Integers(row, ring))))
                .collect()
        }
        Value::Numbers(numbers, true) => numbered(numbers.len(), &["_re", "_im"]),
        Value::Numbers(numbers, false) => numbered(numbers.len(), &[""]),
        Value::Flags(flags) => numbered(flags.len(), &[""]),
        Value::Matrix(numbers, size) => (0..numbers.len())
            .map(|at| format!("{name}_{}_{}", at / size + 1, at % size + 1))
            .collect(),
        Value::Exact(numbers, Parts::Real) => numbered(numbers.len(), &[""]),
        Value::Exact(numbers, Parts::Complex) => numbered(numbers.len(), &["_re", "_im"]),
        Value::Exact(numbers, Parts::Gaussian) => numbered(numbers.len(), &["_p", "_q"]),
        Value::Named(entries) => {
            entries.iter().map(|(entry, _)| format!("{name}_{entry}")).collect()
        }
        _ => vec![name.into()],
    }
}

fn write_cells<T>(
    out: &mut Vec<u8>,
    cells: impl IntoIterator<Item = T>,
    write: impl Fn(&mut Vec<u8>, T),
) {
    for cell in cells {
        write(out, cell);
        out.push(b',');
    }
}

fn write_text(out: &mut Vec<u8>, text: impl AsRef<str>) {
    out.extend_from_slice(text.as_ref().as_bytes());
}

fn write_value(out: &mut Vec<u8>, value: Value<'_>) {
    match value {
        Value::Count(count) => write_cells(out, [count], write_integer),
        Value::Flag(flag) => write_cells(out, [flag.to_string()], write_text),
        Value::Flags(flags) => write_cells(out, flags.iter().map(bool::to_string), write_text),
        Value::Number(number) => write_cells(out, [number], write_float),
        Value::Text(text) => write_cells(out, [text], write_text),
        Value::Integers(integers, _) | Value::IntegerMatrix(integers, ..) => {
            write_cells(out, integers.iter().copied(), write_integer)
        }
        Value::Numbers(numbers, _) | Value::Matrix(numbers, _) => {
            write_cells(out, numbers.iter().copied(), write_float)
        }
        Value::Exact(numbers, _) => write_cells(out, numbers, write_text),
        Value::Named(entries) => write_cells(out, entries.iter().map(|entry| entry.1), write_float),
    }
}

fn cell_count(value: Value<'_>) -> usize {
    match value {
        Value::Count(_) | Value::Flag(_) | Value::Number(_) | Value::Text(_) => 1,
        Value::Flags(flags) => flags.len(),
        Value::Integers(integers, _) | Value::IntegerMatrix(integers, ..) => integers.len(),
        Value::Numbers(numbers, _) | Value::Matrix(numbers, _) => numbers.len(),
        Value::Exact(numbers, _) => numbers.len(),
        Value::Named(entries) => entries.len(),
    }
}

/// A list with semicolons between its rows, and spaces between their fields.
fn in_one_cell(list: &List<'_>) -> String {
    let field = |&(name, value): &Field<'_>| format!("{name}={}", readable(value).replace(',', ""));
    let row = |fields: &[Field<'_>]| fields.iter().map(field).collect::<Vec<_>>().join(" ");
    list.rows().map(row).collect::<Vec<_>>().join("; ")
}

/// `number` is what a problem is called, and which one this is. The first comes with the header.
pub(super) fn write(out: &mut Vec<u8>, number: Option<(&str, usize)>, record: &Record<'_>) {
    if number.is_none_or(|(_, number)| number == 1) {
        write_cells(
            out,
            number.map(|(item, _)| item).into_iter().chain(list_in_rows(record).map(|_| "place")),
            write_text,
        );
        write_cells(out, record.fields.iter().copied().flat_map(headings), write_text);
        write_cells(out, other_lists(record).map(|list| list.name), write_text);
        write_text(out, "format_version\n");
    }
    for row in rows(record) {
        write_cells(out, number.map(|(_, number)| number), write_integer);
        write_cells(out, list_in_rows(record).map(|_| row.place), |out, place| {
            place.into_iter().for_each(|place| write_integer(out, place))
        });
        for (index, &field) in record.fields.iter().enumerate() {
            match row.value(index) {
                Some(value) => write_value(out, value),
                None => write_cells(out, 0..cell_count(field.1), |_, _| ()),
            }
        }
        write_cells(out, other_lists(record).map(in_one_cell), write_text);
        write_integer(out, FORMAT_VERSION);
        out.push(b'\n');
    }
}
