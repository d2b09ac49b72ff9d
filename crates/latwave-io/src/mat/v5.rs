//! Versions 5 to 7: tagged elements, where each variable may be compressed with zlib.

use std::io::{self, BufReader, Read};

use flate2::read::ZlibDecoder;

use crate::array;
use crate::contents::{Contents, field_name};
use crate::element::{Element, Kind};
use crate::error::{Error, Result};
use crate::input::Input;
use crate::limits;
use crate::memory;
use crate::sparse::{Expansion, index};
use crate::stored::Stored;

/// The types of elements.
pub(crate) mod tag {
    pub const INT8: u32 = 1;
    pub const INT32: u32 = 5;
    pub const UINT32: u32 = 6;
    pub const DOUBLE: u32 = 9;
    pub const INT64: u32 = 12;
    pub const MATRIX: u32 = 14;
    pub const COMPRESSED: u32 = 15;
    pub const UTF8: u32 = 16;
}

/// The classes of arrays, in the low byte of their flags.
pub(crate) mod class {
    pub const CELL: u32 = 1;
    pub const STRUCT: u32 = 2;
    pub const CHAR: u32 = 4;
    pub const SPARSE: u32 = 5;
    pub const DOUBLE: u32 = 6;
    pub const INT64: u32 = 14;
    pub const UINT64: u32 = 15;
    pub const OPAQUE: u32 = 17;
}

pub(crate) const COMPLEX_FLAG: u32 = 0x800;
const LOGICAL_FLAG: u32 = 0x200;

pub(super) fn read(input: &Input, big_endian: bool) -> Result<Contents> {
    let mut contents = Contents::default();
    let mut position = 128;
    while position < input.len() {
        let mut tag = [[0; 4]; 2];
        input.at(position).read_exact(tag.as_flattened_mut())?;
        let [kind, size] = tag.map(|word| super::word(word, big_endian));
        let size = 8 + u64::from(size);
        if size > input.len() - position {
            return Err(Error::damaged("a variable claims more bytes than follow"));
        }
        let is_compressed = kind == tag::COMPRESSED;
        let variable = Variable { start: input.at(position), size, is_compressed, big_endian };
        position += size;

        let mut stream = variable.open();
        let header = stream.header()?;
        // MATLAB keeps the workspaces of objects and function handles in a nameless variable.
        if !header.name.is_empty() {
            variable.list(&mut stream, header.name.clone(), header, 0, &mut contents)?;
        }
    }
    Ok(contents)
}

/// A top-level element of the file.
#[derive(Clone)]
struct Variable {
    start: Input,
    size: u64,
    is_compressed: bool,
    big_endian: bool,
}

impl Variable {
    fn open(&self) -> Stream {
        let (bytes, end): (Box<dyn Read>, _) = if self.is_compressed {
            let deflated = self.start.at(self.start.position() + 8).take(self.size - 8);
            (Box::new(ZlibDecoder::new(deflated)), self.size * limits::DEFLATE_RATIO)
        } else {
            (Box::new(BufReader::new(self.start.clone().take(self.size))), self.size)
        };
        Stream { bytes, position: 0, end, big_endian: self.big_endian }
    }

    /// Adds the array whose header has just been read, or the fields of a struct.
    fn list(
        &self,
        stream: &mut Stream,
        name: String,
        header: Header,
        depth: usize,
        contents: &mut Contents,
    ) -> Result<()> {
        match header.flags & 0xff {
            class::SPARSE..=class::UINT64 => {
                let (variable, position) = (self.clone(), stream.position);
                contents.add(name, move || variable.load(position, &header))
            }
            class::STRUCT if header.shape.iter().all(|&length| length == 1) => {
                match self.list_fields(stream, &name, header.end, depth + 1, contents) {
                    Ok(()) => contents.skip(name),
                    Err(error) if depth == 0 => contents.add_loaded(name, Err(error)),
                    failure => failure,
                }
            }
            _ => contents.skip(name),
        }
    }

    fn list_fields(
        &self,
        stream: &mut Stream,
        name: &str,
        end: u64,
        depth: usize,
        contents: &mut Contents,
    ) -> Result<()> {
        if depth > limits::NESTING {
            return Err(Error::structs_too_deep());
        }
        let width = index(stream.numbers(1)?.first().copied().unwrap_or(0.0))?;
        let names = stream.text(64 * limits::VARIABLES)?;
        for field in names.chunks(width.max(1)) {
            let header = stream.header()?;
            let next = header.end;
            self.list(stream, field_name(name, &super::name(field)), header, depth, contents)?;
            stream.skip_to(next)?;
            stream.end = end;
        }
        Ok(())
    }

    fn load(&self, position: u64, header: &Header) -> Result<Stored> {
        let mut stream = self.open();
        stream.skip_to(position)?;
        stream.end = header.end;
        let stored = match header.flags & 0xff {
            class::SPARSE => stream.sparse(header),
            _ => stream.dense(header),
        }?;
        if self.is_compressed {
            // The checksum is at the end, and no variable's size exceeds 32 bits.
            io::copy(&mut stream.bytes.take(1 << 32), &mut io::sink())?;
        }
        Ok(stored)
    }
}

struct Header {
    flags: u32,
    shape: Vec<usize>,
    name: String,
    /// Where the array's element ends in its stream.
    end: u64,
}

struct Tag {
    kind: u32,
    size: usize,
    /// Where the next element starts.
    next: u64,
}

/// The bytes of one variable, decompressed.
struct Stream {
    bytes: Box<dyn Read>,
    position: u64,
    /// The end of the innermost array. No element may claim bytes beyond it.
    end: u64,
    big_endian: bool,
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Stream {
    /// Stops quietly at the end of the stream, since some writers leave out the last padding.
    fn skip_to(&mut self, position: u64) -> Result<()> {
        let count = position.saturating_sub(self.position);
        io::copy(&mut self.take(count), &mut io::sink())?;
        Ok(())
    }

    fn word(&mut self) -> Result<u32> {
        let mut bytes = [0; 4];
        self.read_exact(&mut bytes)?;
        Ok(super::word(bytes, self.big_endian))
    }

    fn tag(&mut self) -> Result<Tag> {
        let first = self.word()?;
        // An element of up to four bytes may pack its size beside its type.
        let (kind, size, padded) = match first >> 16 {
            0 => self.word().map(|size| (first, size, u64::from(size).next_multiple_of(8)))?,
            size => (first & 0xffff, size, 4),
        };
        if u64::from(size) > padded || self.position + u64::from(size) > self.end {
            return Err(Error::damaged("an element claims more bytes than follow"));
        }
        Ok(Tag { kind, size: size as usize, next: self.position + padded })
    }

    /// Enters an array.
    fn header(&mut self) -> Result<Header> {
        let tag = self.tag()?;
        if tag.kind != tag::MATRIX {
            return Err(Error::damaged("a variable is not an array"));
        }
        let end = self.position + tag.size as u64;
        self.end = end;
        if tag.size == 0 {
            return Ok(Header {
                flags: class::DOUBLE,
                shape: vec![0, 0],
                name: String::new(),
                end,
            });
        }
        let flags = self.numbers(2)?.first().map_or(0, |&flags| flags as u32);
        let shape = match flags & 0xff {
            class::OPAQUE => Vec::new(),
            _ => self.numbers(1024)?.into_iter().map(index).collect::<Result<_>>()?,
        };
        Ok(Header { flags, shape, name: super::name(&self.text(limits::NAME_BYTES)?), end })
    }

    fn text(&mut self, most: usize) -> Result<Vec<u8>> {
        let tag = self.tag()?;
        if tag.size > most {
            return Err(Error::damaged(format!("names claim {} bytes", tag.size)));
        }
        let mut text = vec![0; tag.size];
        self.read_exact(&mut text)?;
        self.skip_to(tag.next)?;
        Ok(text)
    }

    /// The next element's tag, the type of its numbers, and their count. The type need not be the
    /// array's class: MATLAB stores doubles in the narrowest type that holds them.
    fn numeric_tag(&mut self) -> Result<(Tag, Element, usize)> {
        let tag = self.tag()?;
        let kind = match tag.kind {
            tag::INT8 => Kind::I8,
            2 => Kind::U8,
            3 => Kind::I16,
            4 => Kind::U16,
            tag::INT32 => Kind::I32,
            tag::UINT32 => Kind::U32,
            7 => Kind::F32,
            tag::DOUBLE => Kind::F64,
            tag::INT64 => Kind::I64,
            13 => Kind::U64,
            other => return Err(Error::damaged(format!("numbers have the unknown type {other}"))),
        };
        let element = Element { kind, big_endian: self.big_endian };
        let count = tag.size / element.size();
        Ok((tag, element, count))
    }

    fn numbers(&mut self, most: usize) -> Result<Vec<f64>> {
        let (tag, element, count) = self.numeric_tag()?;
        if count > most {
            return Err(Error::damaged(format!("an element claims {count} numbers")));
        }
        let mut numbers = Vec::new();
        memory::resize(&mut numbers, count)?;
        super::read_part(&mut *self, element, &mut numbers, 1)?;
        self.skip_to(tag.next)?;
        Ok(numbers)
    }

    fn dense(&mut self, header: &Header) -> Result<Stored> {
        let complex = header.flags & COMPLEX_FLAG != 0;
        let parts = array::parts(complex);
        let numbers = array::count_numbers(&header.shape, complex)?;
        let mut values = Vec::new();
        for part in 0..parts {
            let (tag, element, count) = self.numeric_tag()?;
            if count != numbers / parts {
                return Err(Error::wrong_size());
            }
            memory::resize(&mut values, numbers)?;
            super::read_part(&mut *self, element, &mut values[part..], parts)?;
            self.skip_to(tag.next)?;
        }
        Stored::in_memory(header.shape.clone(), complex, true, values)
    }

    /// The `count` stored values of a logical sparse matrix that has `room` for more. Some may be false.
    fn truths(&mut self, count: usize, room: usize) -> Result<Vec<f64>> {
        let mut truths = Vec::new();
        if count == 0 {
            return Ok(truths);
        }
        let (tag, mut element, held) = self.numeric_tag()?;
        // MATLAB tags values of one byte as doubles.
        if element.kind == Kind::F64 && (held < count || tag.size == room) {
            element.kind = Kind::U8;
        }
        memory::resize(&mut truths, count.min(room).min(tag.size / element.size()))?;
        super::read_part(&mut *self, element, &mut truths, 1)?;
        Ok(truths)
    }

    fn sparse(&mut self, header: &Header) -> Result<Stored> {
        let [rows, columns] = header.shape[..] else {
            return Err(Error::damaged("a sparse array is not a matrix"));
        };
        let complex = header.flags & COMPLEX_FLAG != 0;
        let mut matrix = Expansion::new(rows, columns, complex)?;
        let most = limits::SPARSE_NUMBERS + 1;
        let (rows, starts) = (self.numbers(most)?, self.numbers(most)?);
        if header.flags & LOGICAL_FLAG != 0 {
            let truths = self.truths(index(starts.last().copied().unwrap_or(0.0))?, rows.len())?;
            matrix
                .add_columns(&starts, &rows, |i| Some([f64::from(*truths.get(i)? != 0.0), 0.0]))?;
        } else {
            let re = self.numbers(most)?;
            let im = complex.then(|| self.numbers(most)).transpose()?;
            matrix.add_columns(&starts, &rows, |i| {
                Some([*re.get(i)?, im.as_ref().map_or(Some(0.0), |im| im.get(i).copied())?])
            })?;
        }
        matrix.finish()
    }
}
