//! Octave's own text format, which its `save` writes by default. Each variable has lines of the form
//! `# key: value`, and then its numbers.

use crate::array;
use crate::brackets::Literal;
use crate::contents::{Contents, field_name};
use crate::error::Result;
use crate::limits;
use crate::number::{Flaw, Number, NumberParser};
use crate::options::ReadOptions;
use crate::scanner::Scanner;
use crate::shown::{quote, to_str};
use crate::sparse::{Expansion, index};
use crate::stored::Stored;

pub(crate) const BANNER: &[u8] = b"# Created by Octave";

pub(crate) fn read(text: &[u8], options: &ReadOptions) -> Result<Contents> {
    let mut parser = Parser { scanner: Scanner::new(text), contents: Contents::default(), options };
    parser.scanner.skip_whitespace();
    while parser.scanner.peek().is_some() {
        // `save -append` repeats the banner.
        if parser.scanner.rest().starts_with(BANNER) {
            parser.scanner.rest_of_line();
        } else {
            parser.variable(Some(""), 0)?;
        }
        parser.scanner.skip_whitespace();
    }
    Ok(parser.contents)
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    contents: Contents,
    options: &'a ReadOptions,
}

impl Parser<'_> {
    /// The value of the next line, if it has this key.
    fn optional(&mut self, key: &str) -> Option<String> {
        let mut ahead = self.scanner.clone();
        ahead.skip_whitespace();
        let line = ahead.rest_of_line();
        let value = line.strip_prefix(b"# ")?.strip_prefix(key.as_bytes())?.strip_prefix(b":")?;
        self.scanner = ahead;
        Some(to_str(value.trim_ascii()).into_owned())
    }

    fn required(&mut self, key: &str) -> Result<String> {
        self.scanner.skip_whitespace();
        self.optional(key).ok_or_else(|| self.scanner.expected(&format!("\"# {key}:\"")))
    }

    fn count(&mut self, key: &str) -> Result<usize> {
        self.required(key)?
            .parse()
            .map_err(|_| self.scanner.error(format!("{key} must be a count")))
    }

    /// The array's shape, and whether its entries are listed column by column.
    fn shape(&mut self) -> Result<(Vec<usize>, bool)> {
        if self.optional("ndims").is_none() {
            return Ok((vec![self.count("rows")?, self.count("columns")?], false));
        }
        self.scanner.skip_whitespace();
        let lengths = to_str(self.scanner.rest_of_line());
        let shape: Option<Vec<_>> =
            lengths.split_whitespace().map(|word| word.parse().ok()).collect();
        let shape = shape.filter(|shape| (2..=limits::NESTING).contains(&shape.len()));
        Ok((
            shape.ok_or_else(|| self.scanner.error("these are not the lengths of an array"))?,
            true,
        ))
    }

    /// Reads a variable, and adds it as a field of `parent`. One inside a cell has no parent, and is dropped.
    fn variable(&mut self, parent: Option<&str>, depth: usize) -> Result<()> {
        if depth > limits::NESTING {
            return Err(self.scanner.too_deep());
        }
        let field = self.required("name")?;
        let name = parent.map(|parent| field_name(parent, &field));
        let kind = self.required("type")?;
        let kind = kind.strip_prefix("global ").unwrap_or(&kind);
        let (members, owner) = match kind {
            "string" | "sq_string" | "null_string" | "null_sq_string" => {
                (self.skip_text().map(|()| 0)?, None)
            }
            "cell" => (product(&self.shape()?.0), None),
            "scalar struct" | "struct" => {
                self.shape()?;
                (self.count("length")?, name.as_deref().filter(|_| kind == "scalar struct"))
            }
            "function handle" => {
                while ["octaveroot", "path", "subtype"]
                    .iter()
                    .any(|key| self.optional(key).is_some())
                {}
                self.skip_numbers();
                (self.optional("length").and_then(|count| count.parse().ok()).unwrap_or(0), None)
            }
            _ => {
                let stored = self.numeric(kind)?;
                return name.map_or(Ok(()), |name| self.contents.add_loaded(name, stored));
            }
        };
        (0..members).try_for_each(|_| self.variable(owner, depth + 1))?;
        name.map_or(Ok(()), |name| self.contents.skip(name))
    }

    /// Text is passed over by its length, since it may look like anything.
    fn skip_text(&mut self) -> Result<()> {
        let Some(rows) = self.optional("elements") else {
            let length = product(&self.shape()?.0);
            self.scanner.skip_characters(length.saturating_add(1));
            return Ok(());
        };
        for _ in 0..rows.parse().unwrap_or(0usize) {
            let length = self.count("length")?;
            self.scanner.skip_characters(length.saturating_add(1));
        }
        Ok(())
    }

    fn skip_numbers(&mut self) {
        self.scanner.skip_whitespace();
        while self.scanner.peek().is_some_and(|byte| byte != b'#') {
            self.scanner.rest_of_line();
            self.scanner.skip_whitespace();
        }
    }

    /// The outer error makes the rest of the file unreadable. The inner one is for whoever asks for this array.
    fn numeric(&mut self, kind: &str) -> Result<Result<Stored>> {
        let is = |part| kind.split([' ', '_']).any(|word| word == part);
        let stored = if is("sparse") {
            let (count, (shape, _)) = (self.count("nnz")?, self.shape()?);
            self.numbers(count.saturating_mul(3)).and_then(|triples| sparse(&shape, &triples))
        } else if is("diagonal") {
            let (shape, _) = self.shape()?;
            self.numbers(shape[0].min(shape[1])).and_then(|diagonal| {
                expanded(
                    &shape,
                    diagonal.complex,
                    entries(&diagonal).enumerate().map(|(i, z)| Ok((i, i, z))),
                )
            })
        } else if is("permutation") {
            let (size, by_columns) = (self.count("size")?, self.required("orient")? == "c");
            self.numbers(size).and_then(|order| {
                let ones = entries(&order).enumerate().map(|(i, [j, _])| {
                    let j = index(j - 1.0)?;
                    Ok(if by_columns { (j, i, [1.0, 0.0]) } else { (i, j, [1.0, 0.0]) })
                });
                expanded(&[size, size], false, ones)
            })
        } else if is("range") {
            self.scanner.skip_whitespace();
            self.scanner.rest_of_line();
            self.numbers(3).and_then(|ends| range(ends.values[0], ends.values[1], ends.values[2]))
        } else if is("matrix") || is("scalar") || is("bool") {
            let (shape, by_columns) =
                if is("matrix") { self.shape()? } else { (vec![1, 1], false) };
            self.entries(product(&shape), kind.contains("int")).and_then(|mut read| {
                // The digits of a single tell it from other singles, but are not its value.
                if is("float") {
                    read.values.iter_mut().for_each(|value| *value = f64::from(*value as f32));
                }
                Stored::in_memory(shape, read.complex, by_columns, read.values)
            })
        } else {
            let kind = quote(kind.as_bytes());
            return Err(self
                .scanner
                .error(format!("the type {kind} is not read; save only numeric variables")));
        };
        if stored.is_err() {
            self.skip_numbers();
        }
        Ok(stored)
    }

    fn numbers(&mut self, count: usize) -> Result<Literal> {
        self.entries(count, false)
    }

    /// Entries that are not finite are let through, to be judged when the array is read.
    fn entries(&mut self, count: usize, are_integers: bool) -> Result<Literal> {
        let (mut read, mut parser) = (Literal::default(), NumberParser::default().with_gaps(true));
        if are_integers {
            parser = parser.exact_as(self.options);
        }
        for _ in 0..count {
            self.scanner.skip_whitespace();
            let start = self.scanner.clone();
            if matches!(start.peek(), None | Some(b'#')) {
                return Err(start.expected("a number"));
            }
            let word = self.scanner.take_until(|byte| byte.is_ascii_whitespace());
            let mut real =
                |text: &[u8]| match parser.parse(if text == b"NA" { b"NaN" } else { text }) {
                    Ok(Number { re, im: None }) => Ok(re),
                    other => {
                        Err(start.error(other.err().unwrap_or(Flaw::Malformed).describe(text)))
                    }
                };
            let pair = word.strip_prefix(b"(").and_then(|rest| rest.strip_suffix(b")"));
            let pair = pair.and_then(|pair| Some(pair.split_at(memchr::memchr(b',', pair)?)));
            read.push(match pair {
                Some((re, im)) => Number { re: real(re)?, im: Some(real(&im[1..])?) },
                None => Number { re: real(word)?, im: None },
            })?;
        }
        Ok(read)
    }
}

fn product(shape: &[usize]) -> usize {
    shape.iter().fold(1, |count, &length| count.saturating_mul(length))
}

fn entries(read: &Literal) -> impl Iterator<Item = [f64; 2]> {
    read.values.chunks(array::parts(read.complex)).map(|z| [z[0], z.get(1).copied().unwrap_or(0.0)])
}

/// A matrix of zeros but for some entries, each with its row and column.
fn expanded(
    shape: &[usize],
    complex: bool,
    mut entries: impl Iterator<Item = Result<(usize, usize, [f64; 2])>>,
) -> Result<Stored> {
    let mut matrix = Expansion::new(shape[0], shape[1], complex)?;
    entries.try_for_each(|entry| entry.and_then(|(row, column, z)| matrix.add(row, column, z)))?;
    matrix.finish()
}

fn sparse(shape: &[usize], triples: &Literal) -> Result<Stored> {
    let numbers: Vec<_> = entries(triples).collect();
    let placed = numbers
        .chunks_exact(3)
        .map(|at| Ok((index(at[0][0] - 1.0)?, index(at[1][0] - 1.0)?, at[2])));
    expanded(shape, triples.complex, placed)
}

/// `base:step:limit`, which reaches a limit that only rounding keeps it from.
fn range(base: f64, limit: f64, step: f64) -> Result<Stored> {
    let steps = (limit - base) / step;
    let slack = 3.0 * f64::EPSILON * (base.abs().max(limit.abs()) / step).abs();
    let count = index(((steps + slack).floor() + 1.0).max(0.0))?;
    let entry = |i: usize| {
        let value = base + i as f64 * step;
        Ok((0, i, [if step > 0.0 { value.min(limit) } else { value.max(limit) }, 0.0]))
    };
    expanded(&[1, count], false, (0..count).map(entry))
}
