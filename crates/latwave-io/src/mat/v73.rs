//! Version 7.3: HDF5, with each variable's MATLAB class in an attribute and its axes reversed.

use std::collections::HashMap;

use hdf5_pure::{AttrValue, Dataset, Datatype, DatatypeByteOrder, File, Group, Source};

use super::hdf5_source::Hdf5Source;
use crate::array;
use crate::contents::{Contents, field_name};
use crate::element::{Element, Kind};
use crate::error::{Error, Result};
use crate::input::Input;
use crate::limits;
use crate::memory;
use crate::sparse::Expansion;
use crate::stored::Stored;

const NUMERIC_CLASSES: [&str; 11] = [
    "double", "single", "logical", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32",
    "uint64",
];

type Attributes = HashMap<String, AttrValue>;

pub(super) fn read(input: &Input) -> Result<Contents> {
    let bytes = Hdf5Source::new(input);
    let file = File::from_source(bytes.clone()).map_err(Error::damaged)?;
    let mut contents = Contents::default();
    list(&file.root(), "", 0, &bytes, &mut contents)?;
    Ok(contents)
}

fn class(attributes: &Attributes) -> &str {
    attributes.get("MATLAB_class").and_then(AttrValue::as_str).unwrap_or_default()
}

fn list(
    group: &Group,
    parent: &str,
    depth: usize,
    bytes: &Hdf5Source,
    contents: &mut Contents,
) -> Result<()> {
    if depth > limits::NESTING {
        return Err(Error::structs_too_deep());
    }
    for (field, dataset) in group.iter_datasets().map_err(Error::damaged)? {
        let (name, bytes) = (field_name(parent, &field), bytes.clone());
        match dataset.attrs() {
            Err(error) => contents.add_loaded(name, Err(Error::damaged(error)))?,
            Ok(attributes) if !NUMERIC_CLASSES.contains(&class(&attributes)) => {
                contents.skip(name)?
            }
            // The values of an empty array are its shape.
            Ok(attributes) if attributes.contains_key("MATLAB_empty") => {
                contents.add_loaded(name, Err(Error::empty_array("")))?;
            }
            Ok(_) => contents.add(name, move || {
                let Numbers { shape, complex, values } = numbers(&dataset, &bytes)?;
                Stored::in_memory(shape, complex, true, values)
            })?,
        }
    }
    for (field, group) in group.iter_groups().map_err(Error::damaged)? {
        // "#refs#" and "#subsystem#" hold the insides of cells and objects.
        if field.starts_with('#') {
            continue;
        }
        let name = field_name(parent, &field);
        let attributes = group.attrs().map_err(Error::damaged)?;
        if let Some(rows) = attributes.get("MATLAB_sparse").and_then(AttrValue::as_u64) {
            let bytes = bytes.clone();
            contents.add(name, move || sparse(&group, length(rows), &bytes))?;
            continue;
        }
        if class(&attributes) == "struct" {
            list(&group, &name, depth + 1, bytes, contents)?;
        }
        contents.skip(name)?;
    }
    Ok(())
}

fn length(stored: u64) -> usize {
    stored.try_into().unwrap_or(usize::MAX)
}

#[derive(Default)]
struct Numbers {
    shape: Vec<usize>,
    complex: bool,
    /// In Fortran order.
    values: Vec<f64>,
}

fn numbers(dataset: &Dataset, bytes: &Hdf5Source) -> Result<Numbers> {
    bytes.renew_allowance();
    let shape: Vec<_> =
        dataset.shape().map_err(Error::damaged)?.into_iter().rev().map(length).collect();
    let (element, complex) = entry_type(&dataset.datatype().map_err(Error::damaged)?)
        .ok_or_else(|| Error::damaged("a numeric variable holds something other than numbers"))?;
    let count = array::count_numbers(&shape, complex)?;

    check_storage(dataset, &shape, element.size(), complex, bytes.len())?;

    let mut values = Vec::new();
    memory::resize(&mut values, count)?;
    let raw = dataset.read_raw().map_err(Error::damaged)?;
    if raw.len() != count * element.size() {
        return Err(Error::wrong_size());
    }
    element.decode(&raw, &mut values);
    Ok(Numbers { shape, complex, values })
}

/// The library allocates the array and each chunk at the size that the file claims, and reads a
/// missing chunk as zeros, so the claims are checked first.
fn check_storage(
    dataset: &Dataset,
    shape: &[usize],
    number_bytes: usize,
    complex: bool,
    file_bytes: u64,
) -> Result<()> {
    let check_claim = |shape: &[usize], ratio: u64| {
        let count = array::count_numbers(shape, complex)?;
        if (count as u64).saturating_mul(number_bytes as u64) / ratio > file_bytes {
            return Err(Error::damaged(format!("an array claims {count} numbers")));
        }
        memory::check_loadable(count)
    };
    let Some(chunk) = dataset.chunk_shape().map_err(Error::damaged)? else {
        return check_claim(shape, 1);
    };
    let chunk: Vec<_> = chunk.into_iter().rev().map(length).collect();
    check_claim(shape, limits::DEFLATE_RATIO)?;
    check_claim(&chunk, limits::DEFLATE_RATIO)?;
    let chunks = dataset.chunks().map_err(Error::damaged)?;
    let needed: usize =
        shape.iter().zip(&chunk).map(|(whole, &part)| whole.div_ceil(part)).product();
    let stored = chunks.iter().map(|chunk| chunk.storage_size).fold(0, u64::saturating_add);
    if chunks.len() < needed || stored > file_bytes {
        return Err(Error::damaged("parts of an array are missing"));
    }
    Ok(())
}

/// How each real number is stored, and whether two of them make an entry.
fn entry_type(datatype: &Datatype) -> Option<(Element, bool)> {
    let Datatype::Compound { size, members } = datatype else {
        return Some((element(datatype)?, false));
    };
    let [re, im] = &members[..] else { return None };
    let part = element(&re.datatype)?;
    let is_packed_pair = (&*re.name, &*im.name) == ("real", "imag")
        && element(&im.datatype) == Some(part)
        && (re.byte_offset, im.byte_offset) == (0, part.size() as u64)
        && *size as usize == 2 * part.size();
    is_packed_pair.then_some((part, true))
}

fn element(datatype: &Datatype) -> Option<Element> {
    let (kind, order) = match datatype {
        Datatype::FixedPoint { size, byte_order, layout } => {
            (Kind::integer(layout.signed, *size as usize)?, byte_order)
        }
        Datatype::FloatingPoint { size, byte_order, .. } => {
            (Kind::float(*size as usize)?, byte_order)
        }
        _ => return None,
    };
    match order {
        DatatypeByteOrder::LittleEndian => Some(Element { kind, big_endian: false }),
        DatatypeByteOrder::BigEndian => Some(Element { kind, big_endian: true }),
        _ => None,
    }
}

/// A sparse matrix is a group of compressed columns. One of all zeros has only `jc`.
fn sparse(group: &Group, rows: usize, bytes: &Hdf5Source) -> Result<Stored> {
    bytes.renew_allowance();
    let member = |name| numbers(&group.dataset(name).map_err(Error::damaged)?, bytes);
    let starts = member("jc")?.values;
    let (indices, data) = match starts.last() {
        Some(0.0) => Default::default(),
        _ => (member("ir")?.values, member("data")?),
    };
    let mut matrix = Expansion::new(rows, starts.len() - 1, data.complex)?;
    matrix.add_columns(&starts, &indices, |i| match data.complex {
        true => data.values.as_chunks().0.get(i).copied(),
        false => data.values.get(i).map(|&re| [re, 0.0]),
    })?;
    matrix.finish()
}
