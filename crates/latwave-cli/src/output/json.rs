//! JSON Lines. Numbers are written with the fewest digits that read back exactly.

use super::{FORMAT_VERSION, Field, List, Record, Value};
use latwave_jobs::Parts;

pub(super) fn write_integer(out: &mut Vec<u8>, integer: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(integer).as_bytes());
}

pub(super) fn write_float(out: &mut Vec<u8>, number: f64) {
    out.extend_from_slice(zmij::Buffer::new().format(number).as_bytes());
}

fn write_number(out: &mut Vec<u8>, number: f64) {
    if number.is_finite() { write_float(out, number) } else { out.extend_from_slice(b"null") }
}

pub(super) fn write_joined<T>(
    out: &mut Vec<u8>,
    [open, close]: &[u8; 2],
    items: impl Iterator<Item = T>,
    mut write: impl FnMut(&mut Vec<u8>, T),
) {
    out.push(*open);
    for (index, item) in items.enumerate() {
        if index > 0 {
            out.push(b',');
        }
        write(out, item);
    }
    out.push(*close);
}

fn write_vector<T: Copy>(out: &mut Vec<u8>, values: &[T], pairs: bool, write: fn(&mut Vec<u8>, T)) {
    if pairs {
        write_joined(out, b"[]", values.chunks(2), |out, pair| {
            write_vector(out, pair, false, write)
        });
    } else {
        write_joined(out, b"[]", values.iter().copied(), write);
    }
}

fn write_string(out: &mut Vec<u8>, text: &str) {
    out.push(b'"');
    out.extend_from_slice(text.as_bytes());
    out.push(b'"');
}

/// JSON has integers of any size, but no fractions.
fn write_exact(out: &mut Vec<u8>, number: &str) {
    if number.contains('/') {
        write_string(out, number)
    } else {
        out.extend_from_slice(number.as_bytes())
    }
}

fn write_exact_vector(out: &mut Vec<u8>, numbers: &[String], pairs: bool) {
    write_vector(out, &numbers.iter().map(String::as_str).collect::<Vec<_>>(), pairs, write_exact);
}

pub(super) fn write_key(out: &mut Vec<u8>, name: &str) {
    write_string(out, name);
    out.push(b':');
}

pub(super) fn write_field(out: &mut Vec<u8>, (name, value): Field<'_>) {
    write_key(out, name);
    write_value(out, value);
}

pub(super) fn write_value(out: &mut Vec<u8>, value: Value<'_>) {
    match value {
        Value::Count(count) => write_integer(out, count),
        Value::Flag(flag) => out.extend_from_slice(flag.to_string().as_bytes()),
        Value::Flags(flags) => write_joined(out, b"[]", flags.iter(), |out, &flag| {
            out.extend_from_slice(if flag { b"true" } else { b"false" })
        }),
        Value::Number(number) => write_number(out, number),
        Value::Text(text) => write_string(out, text),
        Value::Integers(integers, ring) => {
            write_vector(out, integers, ring.is_complex(), write_integer)
        }
        Value::IntegerMatrix(integers, columns, ring) => {
            write_joined(out, b"[]", integers.chunks(columns * ring.width()), |out, row| {
                write_vector(out, row, ring.is_complex(), write_integer)
            })
        }
        Value::Numbers(numbers, complex) => write_vector(out, numbers, complex, write_number),
        Value::Matrix(numbers, size) => {
            write_joined(out, b"[]", numbers.chunks(size), |out, row| {
                write_vector(out, row, false, write_number)
            })
        }
        Value::Exact(numbers, Parts::Scalar) => write_exact(out, &numbers[0]),
        Value::Exact(numbers, parts) => write_exact_vector(out, numbers, parts.are_pairs()),
        Value::Named(entries) => write_joined(
            out,
            b"{}",
            entries.iter().map(|&(name, x)| (name, Value::Number(x))),
            write_field,
        ),
    }
}

fn write_list(out: &mut Vec<u8>, list: &List<'_>) {
    write_joined(out, b"[]", list.rows(), |out, fields| {
        write_joined(out, b"{}", fields.iter().copied(), write_field)
    });
}

pub(super) fn write(out: &mut Vec<u8>, record: &Record<'_>) {
    out.push(b'{');
    for &field in record.fields {
        write_field(out, field);
        out.push(b',');
    }
    for list in record.lists {
        write_key(out, list.name);
        write_list(out, list);
        out.push(b',');
    }
    end_line(out);
}

/// Adds the last field of every line, and closes its object.
pub(super) fn end_line(out: &mut Vec<u8>) {
    write_field(out, ("format_version", Value::Count(FORMAT_VERSION)));
    out.extend_from_slice(b"}\n");
}
