//! Result arrays, laid out for C.

use latwave_jobs::{Column, Columns, Data};
use std::ffi::{CString, c_char};
use std::ptr::null;

/// What the entries of a result are.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// A double each.
    Real = 0,
    /// Two doubles each.
    Complex = 1,
    /// An integer each.
    Integer = 2,
    /// The integer 0 or 1.
    Flag = 3,
    /// A string each.
    Text = 4,
}

/// The header's `latwave_array`. New members go at the end.
#[repr(C)]
#[derive(Debug)]
#[expect(missing_docs, reason = "the header documents the members")]
pub struct ResultArray {
    pub name: *const c_char,
    pub r#type: Type,
    pub axes: usize,
    pub shape: *const usize,
    pub size: usize,
    pub numbers: *const f64,
    pub integers: *const i64,
    pub texts: *const *const c_char,
}

/// What a [`ResultArray`] points into. It is never changed, so its heap blocks stay in place.
struct Storage {
    name: CString,
    shape: Vec<usize>,
    data: Data,
    vocabulary: Vec<CString>,
    texts: Vec<*const c_char>,
}

impl Storage {
    fn new(column: Column) -> Self {
        let terminated = |word: &str| CString::new(word).unwrap_or_default();
        let (name, shape, data) = (terminated(column.name()), column.shape(), column.into_data());
        let mut storage = Self { name, shape, data, vocabulary: Vec::new(), texts: Vec::new() };
        if let Data::Words(words) = &storage.data {
            storage.vocabulary = words.vocabulary.iter().map(|word| terminated(word)).collect();
            let text = |&code| storage.vocabulary[usize::from(code)].as_ptr();
            storage.texts = words.codes.iter().map(text).collect();
        }
        if let Data::Exact(numbers) = &storage.data {
            storage.vocabulary = numbers.iter().map(|number| terminated(number)).collect();
            storage.texts = storage.vocabulary.iter().map(|number| number.as_ptr()).collect();
        }
        storage
    }

    fn view(&self) -> ResultArray {
        let (r#type, numbers, integers, texts) = match &self.data {
            Data::Reals(all) => (Type::Real, all.as_ptr(), null(), null()),
            Data::Complex(all) => (Type::Complex, all.as_ptr(), null(), null()),
            Data::Integers(all) => (Type::Integer, null(), all.as_ptr(), null()),
            Data::Flags(all) => (Type::Flag, null(), all.as_ptr(), null()),
            Data::Words(_) | Data::Exact(_) => (Type::Text, null(), null(), self.texts.as_ptr()),
        };
        ResultArray {
            name: self.name.as_ptr(),
            r#type,
            axes: self.shape.len(),
            shape: self.shape.as_ptr(),
            size: self.shape.iter().product(),
            numbers,
            integers,
            texts,
        }
    }
}

pub(crate) struct Results {
    storage: Vec<Storage>,
    views: Vec<ResultArray>,
}

impl Results {
    pub fn new(columns: Columns) -> Self {
        let storage: Vec<_> = columns.into_columns().into_iter().map(Storage::new).collect();
        Self { views: storage.iter().map(Storage::view).collect(), storage }
    }

    pub fn at(&self, index: usize) -> Option<&ResultArray> {
        self.views.get(index)
    }

    pub fn named(&self, name: &str) -> Option<&ResultArray> {
        self.at(self.storage.iter().position(|array| array.name.as_bytes() == name.as_bytes())?)
    }
}
