//! The brackets of one array, and the numbers between them.

use super::literal::Literal;
use crate::error::Result;
use crate::limits;
use crate::number::NumberParser;
use crate::options::ReadOptions;
use crate::scanner::{MIXED_DEPTHS, Scanner};
use crate::text::words;

/// What a blank means in `1 +2j`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spacing {
    /// It may be MATLAB's two numbers or NumPy's one.
    Unknown,
    /// It pads one number, as in NumPy. Nor does a line end close a row.
    Padded,
    /// It parts two, as on the screens of Sage and PARI.
    Parting,
    /// Only commas part numbers, as in Mathematica, where `2 I` is a product.
    Ignored,
}

pub(super) struct Lists {
    array: Literal,
    /// The length of the first list that ended at each depth.
    lengths: Vec<Option<usize>>,
    /// The depth of the first list of numbers.
    innermost: Option<usize>,
    rows: usize,
    spacing: Spacing,
    numbers: NumberParser,
}

fn opens_list(scanner: &Scanner) -> bool {
    matches!(scanner.peek(), Some(b'[' | b'{'))
}

/// Whether a list that fills its line has another below it.
fn is_stacked(scanner: &Scanner) -> bool {
    let mut ahead = scanner.clone();
    let row = ahead.take_until(|byte| b"];".contains(&byte));
    let is_closed = ahead.eat(b']') && !row.is_empty();
    ahead.skip_comments();
    is_closed && ahead.line() > scanner.line() && ahead.peek() == Some(b'[')
}

impl Lists {
    pub fn new(options: &ReadOptions, spacing: Spacing) -> Self {
        let array = Literal { is_bare: true, ..Literal::default() };
        let numbers =
            NumberParser::default().with_gaps(options.gaps).exact_as(options).with_lone_unit();
        Self { array, lengths: Vec::new(), innermost: None, rows: 0, spacing, numbers }
    }

    /// Reads the array at the cursor, in whichever form it has.
    pub fn array(mut self, scanner: &mut Scanner) -> Result<Literal> {
        if !opens_list(scanner) {
            return Err(scanner.expected("["));
        }
        let mut inside = scanner.clone();
        inside.take(1);
        inside.skip_comments();
        if scanner.peek() == Some(b'{') {
            (self.spacing, self.array.is_bare) = (Spacing::Ignored, false);
            self.list(scanner, 0)?;
        } else if opens_list(&inside) {
            self.spacing = Spacing::Padded;
            self.list(scanner, 0)?;
        } else {
            if is_stacked(scanner) {
                self.stacked_rows(scanner)?
            } else {
                self.rows(scanner)?
            }
            self.lengths.resize(2, Some(0));
            self.lengths[0] = Some(self.rows);
            return Ok(self.finish(false));
        }
        Ok(self.finish(true))
    }

    /// Reads one list of numbers.
    pub fn vector(mut self, scanner: &mut Scanner) -> Result<Literal> {
        self.innermost = Some(0);
        self.list(scanner, 0)?;
        Ok(self.finish(true))
    }

    fn finish(self, has_axes: bool) -> Literal {
        let shape = self.lengths.into_iter().flatten().collect();
        Literal { shape, has_axes, has_fractions: self.numbers.has_fractions, ..self.array }
    }

    /// A list of numbers or of lists, over any number of lines.
    fn list(&mut self, scanner: &mut Scanner, depth: usize) -> Result<()> {
        let start = scanner.clone();
        if depth == limits::NESTING {
            return Err(start.too_deep());
        }
        let close = if scanner.take(1) == b"{" { b'}' } else { b']' };
        scanner.skip_comments();
        let holds_lists = opens_list(scanner);
        let innermost =
            if holds_lists { self.innermost } else { Some(*self.innermost.get_or_insert(depth)) };
        if innermost.is_some_and(|innermost| holds_lists == (depth == innermost)) {
            return Err(start.error(MIXED_DEPTHS));
        }
        let mut length = 0;
        while !scanner.eat(close) {
            let unread = scanner.rest().len();
            if !holds_lists {
                length += self.entries(scanner, true)?;
            } else if opens_list(scanner) {
                self.list(scanner, depth + 1)?;
                length += 1;
                scanner.skip_comments();
                self.array.is_bare &= !(scanner.eat(b',') || scanner.eat(b';'));
            }
            scanner.skip_comments();
            if scanner.rest().starts_with(b"...") {
                return Err(scanner.error(ELLIPSIS));
            }
            if scanner.rest().len() == unread {
                let item = if holds_lists { "a row in brackets" } else { "a number" };
                return Err(scanner.expected(&format!("{item} or {}", char::from(close))));
            }
        }
        self.end_list(&start, depth, length, !holds_lists)
    }

    /// `[1 2]` above `[3 4]`.
    fn stacked_rows(&mut self, scanner: &mut Scanner) -> Result<()> {
        // Rows that NumPy printed one by one look the same, but for their imaginary unit.
        let is_numpy = scanner.rest().contains(&b'j');
        self.spacing = if is_numpy { Spacing::Padded } else { Spacing::Parting };
        self.innermost = Some(1);
        let mut line = 0;
        while scanner.peek() == Some(b'[') && scanner.line() > line {
            self.list(scanner, 1)?;
            line = scanner.line();
            scanner.skip_comments();
        }
        (self.array.is_bare, self.array.has_semicolons) = (false, true);
        Ok(())
    }

    /// `[1 2; 3 4]`, where a line end also ends a row unless `...` stands before it.
    fn rows(&mut self, scanner: &mut Scanner) -> Result<()> {
        scanner.take(1);
        let mut length = 0;
        loop {
            length += self.entries(scanner, false)?;
            let (end, line) = (scanner.clone(), scanner.line());
            if scanner.rest().starts_with(b"...") {
                let ignored = scanner.rest_of_line()[3..].trim_ascii();
                if matches!(ignored, [b'0'..=b'9' | b'+' | b'-' | b'.' | b',', ..]) {
                    return Err(end.error(ELLIPSIS));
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
            self.array.has_semicolons |= has_semicolon;
            self.array.is_bare &= !has_semicolon;
            if length > 0 && (is_last || has_semicolon || self.spacing == Spacing::Unknown) {
                self.end_list(&end, 1, std::mem::take(&mut length), true)?;
            }
            if is_last {
                return Ok(());
            }
        }
    }

    /// Reads numbers up to a bracket, a semicolon, a comment, `...` or the end of the line, and counts them.
    fn entries(&mut self, scanner: &mut Scanner, is_nested: bool) -> Result<usize> {
        let first = self.array.entries();
        loop {
            let start = scanner.clone();
            let run = scanner.clone().take_until(|byte| b"[]{};,%#\\".contains(&byte));
            let run = &run[..memchr::memmem::find(run, b"...").unwrap_or(run.len())];
            let error = |offset: usize, message: String| {
                let mut at = start.clone();
                at.take(offset);
                at.error(message)
            };
            let before = self.array.entries();
            let mut places = words::split(run, self.spacing == Spacing::Parting).peekable();
            while let Some(place) = places.next() {
                let mut place = match place {
                    Err(pair) if self.spacing == Spacing::Unknown => {
                        return Err(error(pair.start, words::ambiguity(&run[pair])));
                    }
                    Ok(place) | Err(place) => place,
                };
                // PARI sets an exponent apart, as in `1.5 E-10`.
                while let Some(Ok(next) | Err(next)) = places.next_if(|(Ok(next) | Err(next))| {
                    self.spacing == Spacing::Ignored || run[next.start] == b'E'
                }) {
                    place.end = next.end;
                }
                let text = &run[place.clone()];
                let follows_comma = before > first && place.start == 0;
                if is_nested && follows_comma && matches!(text, [b'0', b'0'..=b'9', ..]) {
                    return Err(error(
                        0,
                        "a leading zero betrays a decimal comma; use points".into(),
                    ));
                }
                let number = self
                    .numbers
                    .parse(text)
                    .map_err(|flaw| error(place.start, flaw.describe(text)))?;
                self.array.push(number)?;
            }
            scanner.take(run.len());
            if scanner.peek() != Some(b',') {
                return Ok(self.array.entries() - first);
            }
            if self.array.entries() == before {
                return Err(scanner.expected("a number"));
            }
            scanner.take(1);
            self.array.is_bare = false;
        }
    }

    fn end_list(&mut self, at: &Scanner, depth: usize, length: usize, is_row: bool) -> Result<()> {
        self.rows += usize::from(is_row);
        self.lengths.resize(self.lengths.len().max(depth + 1), None);
        match *self.lengths[depth].get_or_insert(length) {
            first if first == length => Ok(()),
            first if is_row => Err(at.error(format!(
                "row {} has length {length} but row 1 has length {first}; every row needs the same length",
                self.rows
            ))),
            first => Err(at.error(format!("this list has length {length} but the first has length {first}"))),
        }
    }
}

const ELLIPSIS: &str = "\"...\" stands for numbers left out; save the whole array";
