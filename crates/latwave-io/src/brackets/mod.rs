//! Arrays in brackets, as programs print them and people type them: fplll's `[[1 2][3 4]] [5 6]`, the
//! `A = [1, 2; 3, 4]'` of MATLAB and PARI, NumPy's `array([[1, 2], [3, 4]])`, Mathematica's braces, and
//! Sage's row on each line.

mod lists;
mod literal;

use lists::{Lists, Spacing};
pub(crate) use literal::Literal;

use crate::contents::Contents;
use crate::error::Result;
use crate::format::Format;
use crate::limits;
use crate::number::ROUNDED_FRACTIONS;
use crate::options::ReadOptions;
use crate::scanner::Scanner;

/// Functions that only make an array of their argument, with any module before them left off.
const CONSTRUCTORS: [&str; 10] = [
    "array",
    "asarray",
    "matrix",
    "Matrix",
    "mat",
    "Mat",
    "vector",
    "tensor",
    "from_matrix",
    "MatrixForm",
];

pub(crate) fn read(text: &[u8], options: &ReadOptions) -> Result<(Format, Contents)> {
    let mut scanner = Scanner::new(text);
    skip_preamble(&mut scanner);
    let (mut named, mut contents) = (Vec::new(), Contents::default());
    let format = if assigned_name(&mut scanner.clone()).is_some() {
        while scanner.peek().is_some() && named.len() <= limits::VARIABLES {
            let start = scanner.clone();
            let name =
                assigned_name(&mut scanner).ok_or_else(|| start.expected("NAME = [numbers]"))?;
            named.push((Some(name), expression(&mut scanner, options)?));
            end_statement(&mut scanner);
        }
        if named.iter().any(|(_, array)| array.has_axes) { Format::Lists } else { Format::Text }
    } else {
        let array = expression(&mut scanner, options)?;
        let is_fplll = array.is_bare && array.shape.len() == 2 && array.has_axes;
        let is_vector = array.is_bare && !array.has_axes && array.shape[0] == 1;
        let format = match array.has_axes {
            _ if is_fplll || is_vector => Format::Brackets,
            true => Format::Lists,
            false => Format::Text,
        };
        if array.is_bare && format == Format::Text {
            // Without punctuation the lines could also be one long vector, wrapped.
            contents.notes.push("read each line as a row".into());
        }
        named.push((is_fplll.then(|| "basis".into()), array));
        scanner.skip_comments();
        if is_fplll && scanner.peek() == Some(b'[') {
            named.push((
                Some("target".into()),
                Lists::new(options, Spacing::Unknown).vector(&mut scanner)?,
            ));
        }
        end_statement(&mut scanner);
        if scanner.peek().is_some() {
            return Err(scanner.expected("the end of the file after the closing bracket"));
        }
        format
    };
    if !options.exact && named.iter().any(|(_, array)| array.has_fractions) {
        contents.notes.push(ROUNDED_FRACTIONS.into());
    }
    for (name, array) in named {
        let stored = array.into_stored(format.has_vectors());
        match name {
            Some(name) => contents.add_loaded(name, stored)?,
            None => contents.unnamed = Contents::single(stored).unnamed,
        }
    }
    Ok((format, contents))
}

/// Whether the text opens with `NAME = [`.
pub(crate) fn starts_with_assignment(text: &[u8]) -> bool {
    let mut scanner = Scanner::new(text);
    assigned_name(&mut scanner).is_some() && scanner.peek() == Some(b'[')
}

/// Whether the text opens with a bracket behind any prompt, name and function. A table's title may too.
pub(crate) fn may_open(text: &[u8]) -> bool {
    let mut scanner = Scanner::new(text);
    skip_preamble(&mut scanner);
    assigned_name(&mut scanner);
    let function = identifier(&mut scanner);
    matches!(scanner.peek(), Some(b'[' | b'{'))
        || (!function.is_empty() && scanner.eat(b'(') && scanner.rest().contains(&b'['))
}

/// Skips comments, Python's imports, and the prompts of Python, Sage, MATLAB, Mathematica and PARI.
fn skip_preamble(scanner: &mut Scanner) {
    const PROMPTS: [&[u8]; 4] = [b">>>", b">>", b"sage:", b"? "];
    loop {
        scanner.skip_whitespace();
        let rest = scanner.rest();
        let numbered = |before: &[u8], after: &[u8]| {
            let digits = rest.strip_prefix(before)?.iter().take_while(|byte| byte.is_ascii_digit());
            let length = before.len() + digits.count();
            (length > before.len() && rest[length..].starts_with(after))
                .then_some(length + after.len())
        };
        let prompt =
            (PROMPTS.iter().find(|prompt| rest.starts_with(prompt)).map(|prompt| prompt.len()))
                .or_else(|| numbered(b"In [", b"]:").or(numbered(b"In[", b"]:=")))
                .or_else(|| numbered(b"Out[", b"]:").or(numbered(b"Out[", b"]=")))
                // PARI's `%1 =` is MATLAB's comment, unless nothing else is left.
                .or_else(|| numbered(b"%", b" =").filter(|_| is_last_line(rest)));
        if let Some(length) = prompt {
            scanner.take(length);
        } else if scanner.is_at_comment()
            || rest.starts_with(b"import ")
            || rest.starts_with(b"from ")
        {
            scanner.rest_of_line();
        } else {
            return;
        }
    }
}

fn is_last_line(text: &[u8]) -> bool {
    let mut scanner = Scanner::new(text);
    scanner.rest_of_line();
    scanner.skip_whitespace();
    scanner.peek().is_none()
}

/// A name such as `B` or `np.array`, or nothing.
fn identifier<'a>(scanner: &mut Scanner<'a>) -> &'a [u8] {
    let is_name = scanner.peek().is_some_and(|byte| byte.is_ascii_alphabetic());
    scanner.take_until(|byte| !(is_name && (byte.is_ascii_alphanumeric() || b"_.".contains(&byte))))
}

/// Moves over `NAME =` or `NAME :=`, if that is next.
fn assigned_name(scanner: &mut Scanner) -> Option<String> {
    let mut ahead = scanner.clone();
    let name = identifier(&mut ahead);
    ahead.skip_whitespace();
    ahead.eat(b':');
    if name.is_empty() || !ahead.eat(b'=') {
        return None;
    }
    ahead.skip_whitespace();
    *scanner = ahead;
    Some(String::from_utf8_lossy(name).into_owned())
}

fn end_statement(scanner: &mut Scanner) {
    scanner.skip_comments();
    scanner.eat(b';');
    skip_preamble(scanner);
}

/// An array, perhaps inside a constructor, and perhaps transposed.
fn expression(scanner: &mut Scanner, options: &ReadOptions) -> Result<Literal> {
    let start = scanner.clone();
    let function = identifier(scanner);
    let array = if function.is_empty() {
        Lists::new(options, Spacing::Unknown).array(scanner)?
    } else {
        let name = function.rsplit(|&byte| byte == b'.').next().unwrap_or_default();
        if !CONSTRUCTORS.iter().any(|known| known.as_bytes() == name) {
            return Err(start.expected("numbers in brackets, since no expression is evaluated,"));
        }
        call(scanner, options)?
    };
    transposition(scanner, array)
}

/// A constructor's arguments: Sage's ring and sizes, the array, and NumPy's type.
fn call(scanner: &mut Scanner, options: &ReadOptions) -> Result<Literal> {
    const RINGS: [&[u8]; 6] = [b"ZZ", b"QQ", b"RR", b"CC", b"RDF", b"CDF"];
    let close = if scanner.eat(b'[') { b']' } else { b')' };
    if close == b')' && !scanner.eat(b'(') {
        return Err(scanner.expected("("));
    }
    let mut sizes = Vec::new();
    scanner.skip_comments();
    let first = scanner.clone();
    while !matches!(scanner.peek(), Some(b'[' | b'{')) {
        let start = scanner.clone();
        let word = scanner.take_until(|byte| byte == b',').trim_ascii();
        let size = str::from_utf8(word).ok().and_then(|word| word.parse::<usize>().ok());
        if !((size.is_some() && sizes.len() < 2) || RINGS.contains(&word)) || !scanner.eat(b',') {
            return Err(start.expected("numbers in brackets"));
        }
        sizes.extend(size);
        scanner.skip_comments();
    }
    let array = Lists::new(options, Spacing::Padded).array(scanner)?;
    let mut array = transposition(scanner, array)?;
    if !sizes.is_empty() && !array.reshape(&sizes) {
        return Err(first.error("these sizes do not match the entries that follow"));
    }
    scanner.skip_comments();
    if scanner.eat(b',') {
        scanner.skip_comments();
        let start = scanner.clone();
        let keyword = assigned_name(scanner);
        let kind = scanner.take_until(|byte| b",)".contains(&byte));
        let names = |part: &[u8]| memchr::memmem::find(kind, part).is_some();
        let holds_entries = names(b"complex")
            || names(b"object")
            || (!array.complex && (names(b"float") || names(b"double")))
            || (names(b"int") && array.is_integral());
        if !(kind.is_empty() || (holds_entries && keyword.is_none_or(|name| name == "dtype"))) {
            return Err(start.expected("), or a dtype that holds these entries,"));
        }
        scanner.skip_comments();
        scanner.eat(b',');
        scanner.skip_comments();
    }
    if !scanner.eat(close) {
        return Err(scanner.expected(&char::from(close).to_string()));
    }
    array.is_bare = false;
    Ok(array)
}

/// Applies the transpose marks that follow an array. MATLAB's `'` also conjugates.
fn transposition(scanner: &mut Scanner, mut array: Literal) -> Result<Literal> {
    const MARKS: [&[u8]; 5] = [b"'", b".'", b"~", b".T", b".transpose()"];
    let start = scanner.clone();
    let (mut transposes, mut conjugates) = (false, false);
    while let Some(mark) = MARKS.iter().find(|mark| scanner.rest().starts_with(mark)) {
        scanner.take(mark.len());
        transposes ^= true;
        conjugates ^= mark == b"'";
        array.is_bare = false;
    }
    if transposes && array.shape.len() > 2 {
        return Err(start.error("only a matrix or a vector can be transposed"));
    }
    array.is_transposed ^= transposes;
    if conjugates && array.complex {
        array
            .values
            .iter_mut()
            .skip(1)
            .step_by(2)
            .filter(|im| **im != 0.0)
            .for_each(|im| *im = -*im);
    }
    Ok(array)
}
