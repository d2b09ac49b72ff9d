//! JSON: nested lists of numbers, `{"re": …, "im": …}` pairs of them, and objects of either.
//!
//! A general JSON library will not do here. It rounds long integers before they can be checked,
//! and it rejects a whole file for the `NaN` that Python wrote in a variable nobody asks for.

use std::collections::HashSet;

use crate::array;
use crate::contents::{Contents, field_name};
use crate::error::{Error, Result, refuse};
use crate::exact::ExactNumbers;
use crate::limits;
use crate::memory;
use crate::number::{self, Flaw};
use crate::options::ReadOptions;
use crate::scanner::{MIXED_DEPTHS, Scanner};
use crate::shown::{quote, to_str};
use crate::stored::Stored;
use crate::symbolic;

pub(crate) fn read(text: &[u8], options: &ReadOptions) -> Result<Contents> {
    let (gaps, exact) = (options.gaps, options.numbers.as_ref());
    let mut parser = Parser { scanner: Scanner::new(text), members: 0, gaps, exact };
    let root = parser.value(0)?;
    parser.scanner.skip_whitespace();
    if parser.scanner.peek().is_some() {
        return Err(parser.scanner.expected("the end of the file after one JSON value"));
    }
    match root.into_array() {
        Ok(stored) => Ok(Contents::single(stored)),
        Err(Value::Object(members)) => {
            let mut contents = Contents::default();
            add_members(&mut contents, "", members)?;
            Ok(contents)
        }
        Err(_) => refuse!(
            "the JSON holds no array of numbers; write [[1, 2], [3, 4]], {{\"re\": […], \"im\": \
             […]}}, or an object of such arrays"
        ),
    }
}

fn add_members(contents: &mut Contents, parent: &str, members: Vec<(String, Value)>) -> Result<()> {
    for (key, value) in members {
        let name = field_name(parent, &key);
        match value.into_array() {
            Ok(stored) => contents.add_loaded(name, stored)?,
            Err(Value::Object(members)) => {
                // Listed as skipped, so that asking for a misspelt complex pair is an error.
                contents.skip(name.clone())?;
                add_members(contents, &name, members)?;
            }
            Err(_) => contents.skip(name)?,
        }
    }
    Ok(())
}

enum Value {
    Numbers(Box<Numbers>),
    Object(Vec<(String, Value)>),
    Other,
}

impl Value {
    /// The array that the value stands for, sound or not, or else the value itself.
    fn into_array(self) -> std::result::Result<Result<Stored>, Self> {
        match self {
            Self::Numbers(real) => Ok(real
                .finish()
                .and_then(|(shape, values)| Stored::in_memory(shape, false, false, values))),
            Self::Object(members) => match <[_; 2]>::try_from(members) {
                Ok([(a, re), (b, im)] | [(b, im), (a, re)]) if a == "re" && b == "im" => {
                    Ok(complex(re, im))
                }
                Ok(members) => Err(Self::Object(members.into())),
                Err(members) => Err(Self::Object(members)),
            },
            Self::Other => Err(self),
        }
    }
}

fn complex(re: Value, im: Value) -> Result<Stored> {
    let (Value::Numbers(re), Value::Numbers(im)) = (re, im) else {
        refuse!("\"re\" and \"im\" must both be arrays of numbers, without quotes");
    };
    let (shape, re) = re.finish().map_err(|error| error.at("re"))?;
    let (im_shape, im) = im.finish().map_err(|error| error.at("im"))?;
    if shape != im_shape {
        let (re, im) = (array::describe_shape(&shape), array::describe_shape(&im_shape));
        refuse!("\"re\" has shape ({re}) but \"im\" has ({im}); they must be the same");
    }
    let mut values = Vec::new();
    memory::resize(&mut values, 2 * re.len())?;
    for (entry, (re, im)) in values.chunks_exact_mut(2).zip(re.into_iter().zip(im)) {
        entry.copy_from_slice(&[re, im]);
    }
    Stored::in_memory(shape, true, false, values)
}

/// A nest of lists as it is being read.
#[derive(Default)]
struct Numbers {
    values: Vec<f64>,
    /// The length of the first list that ended at each depth.
    lengths: Vec<Option<usize>>,
    /// The depth of the first entry that was not a list.
    axes: Option<usize>,
    /// The index of the entry under the cursor.
    index: Vec<usize>,
    has_numbers: bool,
    has_others: bool,
    /// The first fault. It is kept for whoever asks for this array.
    fault: Option<Error>,
}

impl Numbers {
    fn fail(&mut self, at: &Scanner, message: impl FnOnce(&[usize]) -> String) {
        if self.fault.is_none() {
            self.fault = Some(at.error(message(&self.index)));
        }
    }

    fn entry(&mut self, at: &Scanner, text: &[u8], value: std::result::Result<f64, Flaw>) {
        let depth = self.index.len();
        if *self.axes.get_or_insert(depth) != depth || self.lengths.len() > depth {
            self.fail(at, |_| MIXED_DEPTHS.into());
        }
        match value {
            Ok(_) if self.fault.is_some() => {}
            Ok(value) => self.fault = memory::push(&mut self.values, value).err(),
            Err(flaw) => {
                self.fail(at, |index| {
                    format!("{}: {}", array::describe_index(index), flaw.describe(text))
                });
            }
        }
    }

    fn end_list(&mut self, at: &Scanner, length: usize) {
        let depth = self.index.len();
        if self.lengths.len() <= depth {
            self.lengths.resize(depth + 1, None);
        }
        let first = *self.lengths[depth].get_or_insert(length);
        if first != length {
            self.fail(at, |index| {
                let row: Vec<_> = index.iter().map(|i| (i + 1).to_string()).collect();
                format!(
                    "row {} has length {length} but the first row has length {first}; every row \
                     needs the same length",
                    row.join(", ")
                )
            });
        }
    }

    fn finish(self) -> Result<(Vec<usize>, Vec<f64>)> {
        match self.fault {
            Some(fault) => Err(fault),
            None => Ok((self.lengths.into_iter().flatten().collect(), self.values)),
        }
    }
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    /// Members of objects that are held in memory.
    members: usize,
    gaps: bool,
    exact: Option<&'a ExactNumbers>,
}

impl Parser<'_> {
    fn value(&mut self, depth: usize) -> Result<Value> {
        self.scanner.skip_whitespace();
        if self.scanner.peek() == Some(b'{') {
            return self.object(depth).map(Value::Object);
        }
        let mut numbers = Numbers::default();
        self.entry(&mut numbers, depth)?;
        let is_numeric = numbers.has_numbers || !numbers.has_others;
        Ok(if is_numeric { Value::Numbers(Box::new(numbers)) } else { Value::Other })
    }

    fn entry(&mut self, numbers: &mut Numbers, depth: usize) -> Result<()> {
        self.scanner.skip_whitespace();
        let start = self.scanner.clone();
        match self.scanner.peek() {
            Some(b'[') => return self.list(numbers, depth),
            Some(b'"') => {
                let text = self.string()?;
                // Outside a list, such a text may as well be a date.
                if let Some(value) =
                    self.fraction(text.as_bytes()).filter(|_| !numbers.index.is_empty())
                {
                    numbers.has_numbers = true;
                    numbers.entry(&start, text.as_bytes(), value);
                    return Ok(());
                }
            }
            Some(b'{') => {
                let held = self.members;
                self.object(depth)?;
                self.members = held;
            }
            _ => match self.scanner.take_until(|byte| b",]} \t\x1a".contains(&byte)) {
                b"true" | b"false" => {}
                b"null" if numbers.index.is_empty() && !self.gaps => {}
                word => {
                    let value = match word {
                        b"null" => Err(Flaw::NotFinite),
                        _ => match number::parse_real(word, self.exact) {
                            Err(Flaw::Malformed) => {
                                self.fraction(word).unwrap_or(Err(Flaw::Malformed))
                            }
                            value => value,
                        },
                    };
                    let value =
                        value.or_else(|flaw| number::gap(word).filter(|_| self.gaps).ok_or(flaw));
                    // A leading zero is no JSON, and betrays a decimal comma, as in [1,05].
                    let digits = word.strip_prefix(b"-").unwrap_or(word);
                    if value == Err(Flaw::Malformed) || matches!(digits, [b'0', b'0'..=b'9', ..]) {
                        return Err(start.expected("a JSON value"));
                    }
                    numbers.has_numbers = true;
                    numbers.entry(&start, word, value);
                    return Ok(());
                }
            },
        }
        numbers.has_others = true;
        let text = self.scanner.since(&start);
        let text = text.strip_prefix(b"\"").and_then(|t| t.strip_suffix(b"\"")).unwrap_or(text);
        numbers.fail(&start, |index| {
            let place = array::describe_index(index);
            format!("{place}: {} is not a JSON number; write numbers without quotes", quote(text))
        });
        Ok(())
    }

    /// The value of a text such as `-1/3`, where numbers stay exact.
    fn fraction(&self, text: &[u8]) -> Option<std::result::Result<f64, Flaw>> {
        let (sign, unsigned) = text.strip_prefix(b"-").map_or((1.0, text), |rest| (-1.0, rest));
        let slash = memchr::memchr(b'/', unsigned)?;
        let value =
            symbolic::fraction([&unsigned[..slash], &unsigned[slash + 1..]], Some(self.exact?));
        (value != Err(Flaw::Malformed)).then(|| value.map(|(size, _)| size.copysign(sign)))
    }

    fn list(&mut self, numbers: &mut Numbers, depth: usize) -> Result<()> {
        let start = self.scanner.clone();
        let mut length = 0;
        let mut more = self.open(b']', depth)?;
        while more {
            numbers.index.push(length);
            self.entry(numbers, depth + 1)?;
            numbers.index.pop();
            length += 1;
            more = self.separator(b']')?;
        }
        if numbers.axes.is_some_and(|axes| axes <= numbers.index.len()) {
            numbers.fail(&start, |_| MIXED_DEPTHS.into());
        }
        numbers.end_list(&start, length);
        Ok(())
    }

    fn object(&mut self, depth: usize) -> Result<Vec<(String, Value)>> {
        let mut members = Vec::new();
        let mut keys = HashSet::new();
        let mut more = self.open(b'}', depth)?;
        while more {
            self.scanner.skip_whitespace();
            let start = self.scanner.clone();
            let key = self.string()?;
            if !keys.insert(key.clone()) {
                let key = quote(key.as_bytes());
                return Err(
                    start.error(format!("the key {key} appears twice; remove the duplicate"))
                );
            }
            self.members += 1;
            if self.members > limits::VARIABLES {
                return Err(start.error(format!("over the limit of {} keys", limits::VARIABLES)));
            }
            self.scanner.skip_whitespace();
            if !self.scanner.eat(b':') {
                return Err(self.scanner.expected("a colon"));
            }
            members.push((key, self.value(depth + 1)?));
            more = self.separator(b'}')?;
        }
        Ok(members)
    }

    /// Enters a list or an object, and tells whether anything is in it.
    fn open(&mut self, close: u8, depth: usize) -> Result<bool> {
        if depth == limits::NESTING {
            return Err(self.scanner.too_deep());
        }
        self.scanner.take(1);
        self.scanner.skip_whitespace();
        Ok(!self.scanner.eat(close))
    }

    /// Passes a comma or the closing bracket, and tells whether more follows.
    fn separator(&mut self, close: u8) -> Result<bool> {
        self.scanner.skip_whitespace();
        if self.scanner.eat(close) {
            return Ok(false);
        }
        if !self.scanner.eat(b',') {
            return Err(self.scanner.expected(&format!("a comma or {}", char::from(close))));
        }
        self.scanner.skip_whitespace();
        if self.scanner.peek() == Some(close) {
            return Err(self.scanner.error("JSON allows no comma after the last item; remove it"));
        }
        Ok(true)
    }

    fn string(&mut self) -> Result<String> {
        let start = self.scanner.clone();
        if !self.scanner.eat(b'"') {
            return Err(start.expected("a key in double quotes"));
        }
        loop {
            self.scanner.take_until(|byte| byte == b'"' || byte == b'\\');
            if self.scanner.eat(b'"') {
                break;
            }
            if !self.scanner.eat(b'\\') {
                return Err(self.scanner.expected("a closing quote"));
            }
            let _ = self.scanner.eat(b'"') || self.scanner.eat(b'\\');
        }
        let literal = to_str(self.scanner.since(&start));
        // A bad escape, as in a Windows path typed by hand, cannot change a number.
        Ok(serde_json::from_str(&literal).unwrap_or_else(|_| literal.trim_matches('"').into()))
    }
}
