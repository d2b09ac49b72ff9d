//! Version 4: each matrix is five 32-bit words, a name, real parts, and perhaps imaginary parts.

use std::io::Read;

use crate::array;
use crate::contents::Contents;
use crate::element::{Element, Kind};
use crate::error::{Error, Result};
use crate::input::Input;
use crate::limits;
use crate::memory;
use crate::sparse::{Expansion, index};
use crate::stored::Stored;

const HEADER_BYTES: usize = 20;

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Dense,
    Text,
    Sparse,
}

#[derive(Clone, Copy)]
struct Header {
    element: Element,
    class: Class,
    rows: usize,
    columns: usize,
    complex: bool,
    name_bytes: usize,
}

/// The format has no signature, so a sound first header has to serve as one.
pub(super) fn starts_file(head: &[u8]) -> bool {
    head.first_chunk().and_then(Header::parse).is_some()
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let mut contents = Contents::default();
    let mut position = 0;
    while position < input.len() {
        let (mut bytes, mut words) = (input.at(position), [0; HEADER_BYTES]);
        bytes.read_exact(&mut words)?;
        let header = Header::parse(&words)
            .ok_or_else(|| Error::damaged(format!("no matrix starts at byte {position}")))?;
        let mut name = vec![0; header.name_bytes];
        bytes.read_exact(&mut name)?;
        let name = super::name(&name);

        let entry_bytes = header.element.size() * array::parts(header.complex);
        let end = u128::from(position)
            + (HEADER_BYTES + header.name_bytes) as u128
            + header.rows as u128 * header.columns as u128 * entry_bytes as u128;
        if end > input.len().into() {
            return Err(Error::damaged(format!("{name} claims more bytes than follow")));
        }
        position = end as u64;
        match header.class {
            Class::Text => contents.skip(name)?,
            _ => contents.add(name, move || header.load(bytes.clone()))?,
        }
    }
    Ok(contents)
}

impl Header {
    fn parse(bytes: &[u8; HEADER_BYTES]) -> Option<Self> {
        [false, true].into_iter().find_map(|big_endian| {
            let word = |i: usize| super::word(bytes.as_chunks().0[i], big_endian) as usize;
            // In decimal the first word reads: byte order, 0, number type, class.
            let (machine, kind, class) = (word(0) / 1000, word(0) / 10 % 100, word(0) % 10);
            let kinds = [Kind::F64, Kind::F32, Kind::I32, Kind::I16, Kind::U16, Kind::U8];
            let class = *[Class::Dense, Class::Text, Class::Sparse].get(class)?;
            let is_sound = machine == usize::from(big_endian)
                && word(3) <= 1
                && (1..=limits::NAME_BYTES).contains(&word(4));
            is_sound.then_some(Self {
                element: Element { kind: *kinds.get(kind)?, big_endian },
                class,
                rows: word(1),
                columns: word(2),
                complex: word(3) == 1 && class != Class::Sparse,
                name_bytes: word(4),
            })
        })
    }

    fn load(self, mut bytes: Input) -> Result<Stored> {
        let shape = vec![self.rows, self.columns];
        let parts = array::parts(self.complex);
        let mut values = Vec::new();
        memory::resize(&mut values, array::count_numbers(&shape, self.complex)?)?;
        for part in 0..parts {
            super::read_part(&mut bytes, self.element, &mut values[part..], parts)?;
        }
        match self.class {
            Class::Sparse => expand(&values, self.rows),
            _ => Stored::in_memory(shape, self.complex, true, values),
        }
    }
}

/// A sparse matrix is a table of row, column, real part and perhaps imaginary part, counted from
/// one. Its last row gives the size.
fn expand(table: &[f64], length: usize) -> Result<Stored> {
    let columns: Vec<_> = table.chunks(length).take(5).collect();
    let (rows, columns, re, im) = match columns[..] {
        [rows, columns, re] => (rows, columns, re, None),
        [rows, columns, re, im] => (rows, columns, re, Some(im)),
        _ => return Err(Error::damaged("a sparse matrix is not a table of three or four columns")),
    };
    let last = length - 1;
    let mut matrix = Expansion::new(index(rows[last])?, index(columns[last])?, im.is_some())?;
    for i in 0..last {
        let entry = [re[i], im.map_or(0.0, |im| im[i])];
        matrix.add(index(rows[i] - 1.0)?, index(columns[i] - 1.0)?, entry)?;
    }
    matrix.finish()
}
