//! Matrices in square brackets: fplll's `[[1 2][3 4]] [5 6]`, and the `[1 2; 3 4]` or
//! `A = [1, 2; 3, 4];` of MATLAB and PARI.

use crate::array;
use crate::contents::Contents;
use crate::error::Result;
use crate::format::Format;
use crate::number::NumberParser;
use crate::scanner::Scanner;
use crate::stored::Stored;
use crate::text::words;

pub(crate) fn read(text: &[u8], gaps: bool) -> Result<(Format, Contents)> {
    let mut scanner = Scanner::new(text);
    scanner.skip_comments();
    let (format, contents) = if starts_with_assignment(scanner.rest()) {
        (Format::Text, assignments(&mut scanner, gaps)?)
    } else if is_nested(&scanner) {
        (Format::Brackets, fplll(&mut scanner)?)
    } else {
        let matrix = literal(&mut scanner, gaps)?;
        end_statement(&mut scanner);
        if matrix.rows == 1 && !matrix.has_punctuation {
            (Format::Brackets, Contents::single(matrix.into_vector()))
        } else {
            // Without punctuation the lines could also be one long vector, wrapped.
            let note = (!matrix.has_punctuation).then(|| "read each line as a row".into());
            let mut contents = Contents::single(matrix.into_matrix());
            contents.notes.extend(note);
            (Format::Text, contents)
        }
    };
    scanner.skip_comments();
    match scanner.peek() {
        Some(_) => Err(scanner.expected("the end of the file after the closing bracket")),
        None => Ok((format, contents)),
    }
}

/// Whether the text opens with `NAME = [`.
pub(crate) fn starts_with_assignment(text: &[u8]) -> bool {
    let mut scanner = Scanner::new(text);
    assigned_name(&mut scanner).is_some() && scanner.peek() == Some(b'[')
}

fn is_nested(scanner: &Scanner) -> bool {
    let mut ahead = scanner.clone();
    ahead.eat(b'[');
    ahead.skip_comments();
    ahead.peek() == Some(b'[')
}

fn assigned_name(scanner: &mut Scanner) -> Option<String> {
    let name = scanner.take_until(|byte| !byte.is_ascii_alphanumeric() && byte != b'_');
    scanner.skip_whitespace();
    let is_assignment = name.first().is_some_and(u8::is_ascii_alphabetic) && scanner.eat(b'=');
    scanner.skip_whitespace();
    is_assignment.then(|| String::from_utf8_lossy(name).into_owned())
}

fn end_statement(scanner: &mut Scanner) {
    scanner.skip_comments();
    scanner.eat(b';');
    scanner.skip_comments();
}

fn assignments(scanner: &mut Scanner, gaps: bool) -> Result<Contents> {
    let mut contents = Contents::default();
    while scanner.peek().is_some() {
        let start = scanner.clone();
        let name = assigned_name(scanner).ok_or_else(|| start.expected("NAME = [numbers]"))?;
        contents.add_loaded(name, literal(scanner, gaps)?.into_matrix())?;
        end_statement(scanner);
    }
    Ok(contents)
}

fn fplll(scanner: &mut Scanner) -> Result<Contents> {
    let mut contents = Contents::default();
    let mut basis = Matrix::default();
    scanner.eat(b'[');
    scanner.skip_comments();
    while !scanner.eat(b']') {
        basis.bracketed_row(scanner)?;
    }
    contents.add_loaded("basis".into(), basis.into_matrix())?;
    scanner.skip_comments();
    if scanner.peek() == Some(b'[') {
        let mut target = Matrix::default();
        target.bracketed_row(scanner)?;
        contents.add_loaded("target".into(), target.into_vector())?;
    }
    Ok(contents)
}

/// `[1 2; 3 4]`, where a line end also ends a row unless `...` stands before it.
fn literal(scanner: &mut Scanner, gaps: bool) -> Result<Matrix> {
    if !scanner.eat(b'[') {
        return Err(scanner.expected("["));
    }
    let mut matrix =
        Matrix { numbers: NumberParser::default().with_gaps(gaps), ..Matrix::default() };
    loop {
        matrix.entries(scanner)?;
        let (end, line) = (scanner.clone(), scanner.line());
        if scanner.rest().starts_with(b"...") {
            let ignored = scanner.take_until(|_| false)[3..].trim_ascii();
            if matches!(ignored, [b'0'..=b'9' | b'+' | b'-' | b'.' | b',', ..]) {
                return Err(end.error("\"...\" stands for numbers left out; save the whole array"));
            }
            scanner.skip_whitespace();
            continue;
        }
        scanner.skip_comments();
        let is_last = scanner.eat(b']');
        let has_semicolon = !is_last && scanner.eat(b';');
        if !is_last && !has_semicolon && scanner.line() == line {
            return Err(scanner.expected("a number, a semicolon or ]"));
        }
        matrix.has_punctuation |= has_semicolon;
        if matrix.row_length > 0 {
            matrix.end_row(&end)?;
        }
        if is_last {
            return Ok(matrix);
        }
    }
}

#[derive(Default)]
struct Matrix {
    /// Interleaved with imaginary parts from the first complex entry on.
    values: Vec<f64>,
    complex: bool,
    rows: usize,
    columns: usize,
    /// Entries so far in the unfinished row.
    row_length: usize,
    has_punctuation: bool,
    numbers: NumberParser,
}

impl Matrix {
    fn bracketed_row(&mut self, scanner: &mut Scanner) -> Result<()> {
        let start = scanner.clone();
        if !scanner.eat(b'[') {
            return Err(scanner.expected("[ to open a row, or ] to close the basis"));
        }
        while !scanner.eat(b']') {
            let unread = scanner.rest().len();
            self.entries(scanner)?;
            scanner.skip_comments();
            if scanner.rest().len() == unread {
                return Err(scanner.expected("a number or ]"));
            }
        }
        scanner.skip_comments();
        self.end_row(&start)
    }

    /// Reads numbers up to a bracket, a semicolon, a comment, `...` or the end of the line.
    fn entries(&mut self, scanner: &mut Scanner) -> Result<()> {
        loop {
            let start = scanner.clone();
            let mut ahead = scanner.clone();
            let run = ahead.take_until(|byte| b"[];,%#\\".contains(&byte));
            let run = &run[..memchr::memmem::find(run, b"...").unwrap_or(run.len())];
            let before = self.row_length;
            for word in words::split(run, false) {
                let error = |offset: usize, message: String| {
                    let mut at = start.clone();
                    at.take(offset);
                    at.error(message)
                };
                let word = word.map_err(|pair| error(pair.start, words::ambiguity(&run[pair])))?;
                let text = &run[word.clone()];
                let number = self
                    .numbers
                    .parse(text)
                    .map_err(|flaw| error(word.start, flaw.describe(text)))?;
                self.push(number.re, number.im)?;
            }
            scanner.take(run.len());
            if scanner.peek() != Some(b',') {
                return Ok(());
            }
            if self.row_length == before {
                return Err(scanner.expected("a number"));
            }
            scanner.take(1);
            self.has_punctuation = true;
        }
    }

    fn push(&mut self, re: f64, im: Option<f64>) -> Result<()> {
        if im.is_some() && !self.complex {
            self.complex = true;
            for earlier in std::mem::take(&mut self.values) {
                array::push(&mut self.values, earlier)?;
                array::push(&mut self.values, 0.0)?;
            }
        }
        self.row_length += 1;
        array::push(&mut self.values, re)?;
        if self.complex { array::push(&mut self.values, im.unwrap_or(0.0)) } else { Ok(()) }
    }

    fn end_row(&mut self, at: &Scanner) -> Result<()> {
        let length = std::mem::take(&mut self.row_length);
        self.rows += 1;
        if self.rows == 1 {
            self.columns = length;
        } else if length != self.columns {
            return Err(at.error(format!(
                "row {} has length {length} but row 1 has length {}; every row needs the same \
                 length",
                self.rows, self.columns
            )));
        }
        Ok(())
    }

    fn into_matrix(self) -> Result<Stored> {
        Stored::in_memory(vec![self.rows, self.columns], self.complex, false, self.values)
    }

    fn into_vector(self) -> Result<Stored> {
        Stored::in_memory(vec![self.columns], self.complex, false, self.values)
    }
}
