//! The result of a command that has just one: named values and matrices, with no batch axis. As JSON,
//! .npz or .mat, its matrices can be read back as input.

use super::json::{end_line, write_field, write_float, write_joined, write_key, write_value};
use super::table::{Aligner, heading, readable, write_line};
use super::{Destination, FORMAT_VERSION, Format, Value};
use crate::failure::{Outcome, note};
use latwave_io::{OutputArray, OutputValues};
use latwave_jobs::{Entry, Report};

fn table(report: &Report) -> Vec<u8> {
    let (mut entries, mut grid) = (Vec::new(), Vec::new());
    for (name, entry) in &report.entries {
        let labels = [heading(name)].into_iter().chain(std::iter::repeat(String::new()));
        labels
            .zip(entry.rows())
            .for_each(|(label, row)| write_line(&mut entries, [label, readable(row)].into_iter()));
    }
    if !report.columns.is_empty() {
        grid.push(b'\n');
        write_line(&mut grid, report.columns.iter().map(|(name, _)| heading(name)));
    }
    for row in 0..report.rows_shown {
        let cells = report.columns.iter().map(|(_, column)| column[row]);
        write_line(
            &mut grid,
            cells.map(
                |cell| {
                    if cell.is_nan() { String::new() } else { readable(Value::Number(cell)) }
                },
            ),
        );
    }
    [entries, grid].iter().flat_map(|cells| Aligner::default().align(cells)).collect()
}

fn json(report: &Report) -> Vec<u8> {
    let mut out = vec![b'{'];
    for (name, entry) in &report.entries {
        match entry.whole() {
            (None, value) => write_field(&mut out, (name, value)),
            (Some(_), _) => {
                write_key(&mut out, name);
                write_json_matrix(&mut out, entry);
            }
        }
        out.push(b',');
    }
    for (name, column) in &report.columns {
        write_field(&mut out, (name, Value::Numbers(column, false)));
        out.push(b',');
    }
    end_line(&mut out);
    out
}

/// CSV holds one table: the columns, or else the first matrix.
fn csv(report: &Report) -> Vec<u8> {
    let text = |number: f64| {
        let mut digits = Vec::new();
        if !number.is_nan() {
            write_float(&mut digits, number);
        }
        String::from_utf8_lossy(&digits).into_owned()
    };
    let cell = |z: &[f64]| match *z {
        [re, im] => {
            format!(
                "{}{}{}j",
                text(re),
                if im.is_sign_negative() { '-' } else { '+' },
                text(im.abs())
            )
        }
        _ => text(z[0]),
    };
    let mut matrices = report.entries.iter().filter_map(|(name, entry)| match entry {
        Entry::Numbers(rows, all, complex) => {
            Some((name, rows, all.chunks(1 + usize::from(*complex)).map(cell).collect()))
        }
        Entry::Exact(rows, all) => Some((name, rows, all.clone())),
        _ => None,
    });
    let mut lines: Vec<Vec<String>> = Vec::new();
    if let Some((_, first)) = report.columns.first() {
        lines.push(report.columns.iter().map(|(name, _)| name.to_string()).collect());
        lines.extend(
            (0..first.len())
                .map(|row| report.columns.iter().map(|(_, column)| text(column[row])).collect()),
        );
    } else if let Some((name, rows, cells)) = matrices.next() {
        note(format_args!("CSV holds only the {name}; .json, .npz and .mat hold the rest too"));
        lines.extend(cells.chunks(cells.len() / rows).map(<[String]>::to_vec));
    }
    lines.iter().flat_map(|cells| (cells.join(",") + "\n").into_bytes()).collect()
}

pub fn write_report(report: &Report, mut destination: Destination) -> Outcome {
    let text = match destination.format {
        Format::Table => table(report),
        Format::Csv => csv(report),
        Format::Json => json(report),
        Format::Npz | Format::Mat => Vec::new(),
    };
    destination.write(&text)?;
    let entries = report.entries.iter().map(|(name, entry)| (*name, entry.whole()));
    let columns =
        report.columns.iter().map(|(name, all)| (*name, (None, Value::Numbers(all, false))));
    let version = ("format_version", (None, Value::Count(FORMAT_VERSION)));
    let owned: Vec<_> = entries.chain(columns).chain([version]).map(ArrayParts::new).collect();
    destination.commit(&owned.iter().map(ArrayParts::array).collect::<Vec<_>>())
}

/// A complex matrix is {"re": …, "im": …}, as input is.
fn write_json_matrix(out: &mut Vec<u8>, matrix: &Entry) {
    if let Entry::Numbers(rows, numbers, true) = matrix {
        return write_joined(
            out,
            b"{}",
            ["re", "im"].into_iter().enumerate(),
            |out, (part, name)| {
                write_key(out, name);
                let parts: Vec<f64> = numbers.iter().skip(part).step_by(2).copied().collect();
                write_json_matrix(out, &Entry::Numbers(*rows, parts, false));
            },
        );
    }
    write_joined(out, b"[]", matrix.rows().into_iter(), write_value);
}

/// An entry with the storage that an array of it borrows.
struct ArrayParts<'a> {
    name: &'a str,
    value: Value<'a>,
    shape: Vec<usize>,
    integer: [i64; 1],
    texts: Vec<&'a str>,
}

impl<'a> ArrayParts<'a> {
    fn new((name, (rows, value)): (&'a str, (Option<usize>, Value<'a>))) -> Self {
        let along = |length: usize| rows.into_iter().chain([length / rows.unwrap_or(1)]);
        let (shape, integer) = match value {
            Value::Numbers(numbers, complex) => {
                (along(numbers.len() / (1 + usize::from(complex))).collect(), 0)
            }
            Value::Integers(integers, ring) => (
                along(integers.len() / ring.width())
                    .chain(ring.is_complex().then_some(2))
                    .collect(),
                0,
            ),
            Value::Exact(numbers, _) => (along(numbers.len()).collect(), 0),
            Value::Count(count) => (Vec::new(), count as i64),
            Value::Flag(flag) => (Vec::new(), flag.into()),
            _ => (Vec::new(), 0),
        };
        let texts = if let Value::Exact(numbers, _) = value { numbers } else { &[] };
        Self {
            name,
            value,
            shape,
            integer: [integer],
            texts: texts.iter().map(String::as_str).collect(),
        }
    }

    fn array(&self) -> OutputArray<'_> {
        let values = match &self.value {
            Value::Number(number) => OutputValues::Real(std::slice::from_ref(number)),
            Value::Text(text) => OutputValues::Text(std::slice::from_ref(text)),
            Value::Numbers(numbers, true) => OutputValues::Complex(numbers),
            Value::Numbers(numbers, false) => OutputValues::Real(numbers),
            Value::Integers(integers, _) => OutputValues::Integer(integers),
            Value::Exact(..) => OutputValues::Text(&self.texts),
            _ => OutputValues::Integer(&self.integer),
        };
        OutputArray { name: self.name, shape: &self.shape, values }
    }
}
