//! The header of a `.npy` file: a Python dictionary with `descr`, `fortran_order` and `shape`.
//!
//! It is specified in the documentation of `numpy.lib.format`.

use std::io::Read;

use crate::array;
use crate::element::{Element, Kind};
use crate::error::{Error, Result, refuse};
use crate::scanner::Scanner;
use crate::shown::quote;

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

/// The most that version 1 allows. Only record arrays, which are not read, need more.
const LONGEST: u32 = u16::MAX as u32;

pub(crate) struct Header {
    /// NumPy's name for the entry type, such as `<f8`; `None` for records.
    descr: Option<Vec<u8>>,
    pub fortran_order: bool,
    pub shape: Vec<usize>,
    /// Where the values start.
    pub length: u64,
}

impl Header {
    pub fn read(mut bytes: impl Read) -> Result<Self> {
        let mut start = [0; 8];
        bytes.read_exact(&mut start)?;
        let size_bytes = match start.strip_prefix(MAGIC) {
            Some([1, _]) => 2,
            Some([2 | 3, _]) => 4,
            _ => return Err(Error::damaged("not a .npy header of version 1, 2 or 3")),
        };
        let mut size = [0; 4];
        bytes.read_exact(&mut size[..size_bytes])?;
        let size = u32::from_le_bytes(size);
        let mut text = vec![0; size.min(LONGEST) as usize];
        bytes.read_exact(&mut text)?;
        let length = (start.len() + size_bytes) as u64 + u64::from(size);
        parse(&text, length).ok_or_else(|| Error::damaged("its .npy header cannot be parsed"))
    }

    pub fn is_numeric(&self) -> bool {
        matches!(self.descr.as_deref(), Some([_, b'b' | b'i' | b'u' | b'f' | b'c', ..]))
    }

    /// Refuses a file that does not hold exactly the values described.
    pub fn check_file_size(&self, size: u64) -> Result<()> {
        let (element, complex) = self.element()?;
        let claimed = array::count_numbers(&self.shape, complex)? as u128 * element.size() as u128;
        let held = u128::from(size.saturating_sub(self.length));
        if claimed > held {
            return Err(Error::damaged(format!(
                "its header claims {claimed} bytes but {held} follow"
            )));
        }
        if claimed < held {
            refuse!(
                "{} bytes follow the array that the header describes; use .npz for several arrays",
                held - claimed
            );
        }
        Ok(())
    }

    /// How each real number is stored, and whether two of them make an entry.
    pub fn element(&self) -> Result<(Element, bool)> {
        let Some(descr) = &self.descr else {
            refuse!("it is a record array; save the numeric field as an array of its own");
        };
        let Some(element) = parse_descr(descr) else {
            let cause = match descr[..] {
                // The file does not say which of several layouts a long double has.
                [_, b'f' | b'c', ..] => "has more than double precision",
                _ => "is not numeric",
            };
            refuse!("NumPy's type {} {cause}; convert it with astype(float)", quote(descr));
        };
        Ok(element)
    }
}

fn parse_descr(descr: &[u8]) -> Option<(Element, bool)> {
    let [order, class, size @ ..] = descr else { return None };
    let size: usize = str::from_utf8(size).ok()?.parse().ok()?;
    let big_endian = match order {
        b'>' => true,
        b'<' | b'|' => false,
        b'=' => cfg!(target_endian = "big"),
        _ => return None,
    };
    let kind = match class {
        b'b' if size == 1 => Kind::U8,
        b'i' | b'u' => Kind::integer(*class == b'i', size)?,
        b'f' => Kind::float(size)?,
        b'c' if size.is_multiple_of(2) => Kind::float(size / 2)?,
        _ => return None,
    };
    Some((Element { kind, big_endian }, *class == b'c'))
}

fn parse(text: &[u8], length: u64) -> Option<Header> {
    let scanner = &mut Scanner::new(text);
    let (mut descr, mut fortran_order, mut shape) = (None, None, None);
    eat(scanner, b'{').then_some(())?;
    while !eat(scanner, b'}') {
        let key = string(scanner)?;
        eat(scanner, b':').then_some(())?;
        match key {
            b"descr" if eat(scanner, b'[') => {
                return Some(Header { descr: None, fortran_order: false, shape: vec![], length });
            }
            b"descr" => descr = Some(string(scanner)?.to_vec()),
            b"fortran_order" => match word(scanner) {
                b"True" => fortran_order = Some(true),
                b"False" => fortran_order = Some(false),
                _ => return None,
            },
            b"shape" => shape = Some(tuple(scanner)?),
            _ => return None,
        }
        eat(scanner, b',');
    }
    Some(Header { descr: Some(descr?), fortran_order: fortran_order?, shape: shape?, length })
}

fn eat(scanner: &mut Scanner, byte: u8) -> bool {
    scanner.skip_whitespace();
    scanner.eat(byte)
}

fn word<'a>(scanner: &mut Scanner<'a>) -> &'a [u8] {
    scanner.skip_whitespace();
    scanner.take_until(|byte| !byte.is_ascii_alphanumeric())
}

fn string<'a>(scanner: &mut Scanner<'a>) -> Option<&'a [u8]> {
    let mark = [b'\'', b'"'].into_iter().find(|&mark| eat(scanner, mark))?;
    let text = scanner.take_until(|byte| byte == mark);
    scanner.eat(mark).then_some(text)
}

fn tuple(scanner: &mut Scanner) -> Option<Vec<usize>> {
    let mut lengths = Vec::new();
    eat(scanner, b'(').then_some(())?;
    while !eat(scanner, b')') {
        // Python 2 wrote long integers as "3L".
        lengths.push(str::from_utf8(word(scanner)).ok()?.trim_end_matches('L').parse().ok()?);
        eat(scanner, b',');
    }
    Some(lengths)
}
