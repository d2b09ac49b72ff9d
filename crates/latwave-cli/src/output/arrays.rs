//! Results as one array for each field, with the problems along the first axis, for .npz and .mat.

use super::{FORMAT_VERSION, Field, Record, Value};
use latwave_io::{OutputArray, OutputValues};

#[derive(Clone, Copy, Default)]
enum Kind {
    #[default]
    Integer,
    Real,
    Complex,
    Text,
}

#[derive(Default)]
struct Column {
    name: String,
    kind: Kind,
    shape: Vec<usize>,
    integers: Vec<i64>,
    numbers: Vec<f64>,
    texts: Vec<&'static str>,
}

#[derive(Default)]
pub(super) struct Arrays {
    columns: Vec<Column>,
}

impl Arrays {
    fn column(&mut self, prefix: &str, name: &str, kind: Kind, shape: &[usize]) -> &mut Column {
        let known =
            self.columns.iter().position(|column| column.name.strip_prefix(prefix) == Some(name));
        let index = known.unwrap_or(self.columns.len());
        if known.is_none() {
            let (name, shape) = (format!("{prefix}{name}"), [&[0], shape].concat());
            self.columns.push(Column { name, kind, shape, ..Column::default() });
        }
        &mut self.columns[index]
    }

    /// Adds a row to the field's array. With `rows` = 0, only makes sure that the array exists.
    fn add(&mut self, prefix: &str, (name, value): Field<'_>, rows: usize) {
        let (kind, shape): (_, &[usize]) = match value {
            Value::Count(_) | Value::Flag(_) => (Kind::Integer, &[]),
            Value::Number(_) => (Kind::Real, &[]),
            Value::Text(_) => (Kind::Text, &[]),
            Value::Integers(pairs, ring) if ring.is_complex() => {
                (Kind::Integer, &[pairs.len() / 2, 2])
            }
            Value::Integers(integers, _) => (Kind::Integer, &[integers.len()]),
            Value::Numbers(parts, true) => (Kind::Complex, &[parts.len() / 2]),
            Value::Numbers(numbers, false) => (Kind::Real, &[numbers.len()]),
            Value::Named(entries) => {
                return entries.iter().for_each(|&(entry, x)| {
                    self.add(&format!("{name}_"), (entry, Value::Number(x)), rows)
                });
            }
        };
        let column = self.column(prefix, name, kind, shape);
        column.shape[0] += rows;
        match value {
            _ if rows == 0 => {}
            Value::Count(count) => column.integers.push(count as i64),
            Value::Flag(flag) => column.integers.push(flag.into()),
            Value::Number(number) => column.numbers.push(number),
            Value::Text(text) => column.texts.push(text),
            Value::Integers(integers, _) => column.integers.extend_from_slice(integers),
            Value::Numbers(numbers, _) => column.numbers.extend_from_slice(numbers),
            Value::Named(_) => {}
        }
    }

    /// Lists differ in length, so they are stacked, and `candidates_of` holds each row's problem.
    pub fn push(&mut self, number: usize, record: &Record<'_>) {
        record.fields.iter().for_each(|&field| self.add("", field, 1));
        let Some((_, each)) = record.list else { return };
        let all = [(&record.fields[..each], 0)]
            .into_iter()
            .chain(record.candidates().map(|fields| (fields, 1)));
        for (fields, rows) in all {
            self.push_row("candidates_", number, fields, rows);
        }
    }

    pub fn push_row(&mut self, prefix: &str, number: usize, fields: &[Field<'_>], rows: usize) {
        self.add(prefix, ("of", Value::Count(number as u64)), rows);
        fields.iter().for_each(|&field| self.add(prefix, field, rows));
    }

    pub fn append(&mut self, later: Self) {
        for mut part in later.columns {
            let column = self.column("", &part.name, part.kind, &part.shape[1..]);
            column.shape[0] += part.shape[0];
            column.integers.append(&mut part.integers);
            column.numbers.append(&mut part.numbers);
            column.texts.append(&mut part.texts);
        }
    }

    pub fn for_writing(&self) -> Vec<OutputArray<'_>> {
        let version = OutputArray {
            name: "format_version",
            shape: &[],
            values: OutputValues::Integer(&[FORMAT_VERSION as i64]),
        };
        let arrays = self.columns.iter().map(|column| OutputArray {
            name: &column.name,
            shape: &column.shape,
            values: match column.kind {
                Kind::Integer => OutputValues::Integer(&column.integers),
                Kind::Real => OutputValues::Real(&column.numbers),
                Kind::Complex => OutputValues::Complex(&column.numbers),
                Kind::Text => OutputValues::Text(&column.texts),
            },
        });
        arrays.chain([version]).collect()
    }
}
