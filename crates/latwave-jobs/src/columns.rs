//! Results as one array for each field, with the problems along the first axis.

use crate::{Field, Parts, Record, Recorder, Value};
use latwave::{Equation, Limit, Method, Rational, Ring, Status};
use std::borrow::Cow;

/// The entries of an array, in C order.
#[derive(Clone, Debug, PartialEq)]
pub enum Data {
    /// Over a complex ring, the last axis holds `p, q`.
    Integers(Vec<i64>),
    /// Doubles.
    Reals(Vec<f64>),
    /// Two doubles for each entry.
    Complex(Vec<f64>),
    /// 1 for true and 0 for false.
    Flags(Vec<i64>),
    /// Statuses and methods.
    Words(Words),
    /// Numbers as in [`Value::Exact`]. Of complex ones, the last axis holds the two parts.
    Exact(Vec<String>),
}

/// Few distinct words, many times over.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Words {
    /// For each entry, its place in the vocabulary.
    pub codes: Vec<u8>,
    /// The words in the order in which they first occur.
    pub vocabulary: Vec<Cow<'static, str>>,
}

impl Words {
    fn code(&mut self, word: Cow<'static, str>) -> u8 {
        let vocabulary = &mut self.vocabulary;
        let known = vocabulary.iter().position(|known| *known == word);
        known.unwrap_or_else(|| {
            vocabulary.push(word);
            vocabulary.len() - 1
        }) as u8
    }

    fn repeat(&mut self, word: &'static str, count: usize) {
        let code = self.code(word.into());
        self.codes.resize(self.codes.len() + count, code);
    }

    /// Adds the name of each of some variants, which mostly repeat.
    pub(crate) fn extend<T: Copy + PartialEq>(
        &mut self,
        variants: impl Iterator<Item = T>,
        name: fn(T) -> &'static str,
    ) {
        let mut last = None;
        for variant in variants {
            let code = match last {
                Some((known, code)) if known == variant => code,
                _ => last.insert((variant, self.code(name(variant).into()))).1,
            };
            self.codes.push(code);
        }
    }

    fn append(&mut self, later: Self) {
        let codes: Vec<u8> = later.vocabulary.into_iter().map(|word| self.code(word)).collect();
        self.codes.extend(later.codes.iter().map(|&code| codes[usize::from(code)]));
    }

    /// Each entry's word.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        self.codes.iter().map(|&code| &*self.vocabulary[usize::from(code)])
    }
}

/// The array of one field.
#[derive(Clone, Debug)]
pub struct Column {
    name: Cow<'static, str>,
    rows: usize,
    /// The lengths of the axes after the first.
    inner: [Option<usize>; 3],
    data: Data,
}

impl Column {
    fn empty(name: Cow<'static, str>, like: Value<'_>) -> Self {
        let (data, inner) = match like {
            Value::Count(_) => (Data::Integers(Vec::new()), [None; 3]),
            Value::Flag(_) => (Data::Flags(Vec::new()), [None; 3]),
            Value::Number(_) | Value::Named(_) => (Data::Reals(Vec::new()), [None; 3]),
            Value::Text(_) => (Data::Words(Words::default()), [None; 3]),
            Value::Integers(integers, ring) => (
                Data::Integers(Vec::new()),
                [Some(integers.len() / ring.width()), ring.is_complex().then_some(2), None],
            ),
            Value::IntegerMatrix(integers, columns, ring) => {
                let rows = integers.len() / (columns * ring.width());
                (
                    Data::Integers(Vec::new()),
                    [Some(rows), Some(columns), ring.is_complex().then_some(2)],
                )
            }
            Value::Numbers(parts, true) => {
                (Data::Complex(Vec::new()), [Some(parts.len() / 2), None, None])
            }
            Value::Numbers(numbers, false) => {
                (Data::Reals(Vec::new()), [Some(numbers.len()), None, None])
            }
            Value::Matrix(numbers, columns) => (
                Data::Reals(Vec::new()),
                [Some(numbers.len() / columns.max(1)), Some(columns), None],
            ),
            Value::Flags(flags) => (Data::Flags(Vec::new()), [Some(flags.len()), None, None]),
            Value::Exact(_, Parts::Scalar) => (Data::Exact(Vec::new()), [None; 3]),
            Value::Exact(numbers, parts) => {
                let pairs = parts.are_pairs().then_some(2);
                (Data::Exact(Vec::new()), [Some(numbers.len() / pairs.unwrap_or(1)), pairs, None])
            }
        };
        Self { name, rows: 0, inner, data }
    }

    /// A field is exact only in the results that need it. One of those makes the whole array so.
    #[cold]
    fn make_exact(&mut self) {
        let written =
            |x: &f64| Rational::from_f64(*x).map_or_else(|| x.to_string(), |x| x.to_string());
        self.data = Data::Exact(match &self.data {
            Data::Integers(all) => all.iter().map(i64::to_string).collect(),
            Data::Reals(all) => all.iter().map(written).collect(),
            Data::Complex(all) => {
                self.inner[1] = Some(2);
                all.iter().map(written).collect()
            }
            _ => return,
        });
    }

    fn push(&mut self, value: Value<'_>) {
        if matches!(self.data, Data::Exact(_)) != matches!(value, Value::Exact(..)) {
            let mut row = Self::empty(self.name.clone(), value);
            row.push(value);
            return self.append(row);
        }
        self.rows += 1;
        match (&mut self.data, value) {
            (Data::Integers(all), Value::Count(count)) => all.push(count as i64),
            (
                Data::Integers(all),
                Value::Integers(integers, _) | Value::IntegerMatrix(integers, ..),
            ) => all.extend_from_slice(integers),
            (Data::Flags(all), Value::Flag(flag)) => all.push(flag.into()),
            (Data::Flags(all), Value::Flags(flags)) => {
                all.extend(flags.iter().map(|&flag| i64::from(flag)))
            }
            (Data::Reals(all), Value::Number(number)) => all.push(number),
            (
                Data::Reals(all) | Data::Complex(all),
                Value::Numbers(numbers, _) | Value::Matrix(numbers, _),
            ) => all.extend_from_slice(numbers),
            (Data::Words(all), Value::Text(word)) => all.repeat(word, 1),
            (Data::Exact(all), Value::Exact(numbers, _)) => all.extend_from_slice(numbers),
            _ => unreachable!("the field {} has changed its kind", self.name),
        }
    }

    fn append(&mut self, mut later: Self) {
        if matches!(self.data, Data::Exact(_)) || matches!(later.data, Data::Exact(_)) {
            self.make_exact();
            later.make_exact();
        }
        self.rows += later.rows;
        match (&mut self.data, later.data) {
            (Data::Integers(all), Data::Integers(more)) | (Data::Flags(all), Data::Flags(more)) => {
                all.extend(more)
            }
            (Data::Reals(all), Data::Reals(more)) | (Data::Complex(all), Data::Complex(more)) => {
                all.extend(more)
            }
            (Data::Words(all), Data::Words(more)) => all.append(more),
            (Data::Exact(all), Data::Exact(more)) => all.extend(more),
            _ => unreachable!("the field {} has changed its kind", self.name),
        }
    }

    /// Makes room for this many rows in all, as growing would copy the array again and again.
    fn reserve(&mut self, rows: usize) {
        let more = rows.saturating_sub(self.rows);
        let entries = more * self.inner.iter().flatten().product::<usize>();
        match &mut self.data {
            Data::Integers(all) | Data::Flags(all) => all.reserve_exact(entries),
            Data::Reals(all) => all.reserve_exact(entries),
            Data::Complex(all) => all.reserve_exact(2 * entries),
            Data::Words(all) => all.codes.reserve_exact(entries),
            Data::Exact(all) => all.reserve_exact(entries),
        }
    }

    /// The field's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The length of each axis. The first runs over the problems, or over the rows of their lists.
    pub fn shape(&self) -> Vec<usize> {
        [self.rows].into_iter().chain(self.inner.into_iter().flatten()).collect()
    }

    /// Whether it holds one value.
    pub fn is_scalar(&self) -> bool {
        self.rows == 1 && self.inner[0].is_none()
    }

    /// The entries.
    pub fn into_data(self) -> Data {
        self.data
    }
}

/// The results of a batch, named and shaped as in the command's `.npz` files.
///
/// Lists differ in length, so they are stacked in `candidates_a` and its like, and `candidates_of` holds
/// each row's problem, counted from 1. The same goes for every other list.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    columns: Vec<Column>,
    /// Fields come in the same order again and again, so the search for one starts after the last.
    cursor: usize,
    next_index: usize,
    /// How many problems there will be, if that is known.
    expected: usize,
    /// If set, the rates over this ring have yet to be worked out from the objectives. A logarithm costs a
    /// third as much as solving a small channel does, so it is left until somebody looks.
    rates_owed: Option<Ring>,
}

impl Columns {
    /// No results yet, for `expected` problems from the index `first` on.
    pub fn starting_at(first: usize, expected: usize) -> Self {
        Self { next_index: first, expected, ..Self::default() }
    }

    /// The names of the arrays that have not been taken.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(Column::name)
    }

    /// Whether a limit ended any problem's search.
    pub fn has_limit(&self) -> bool {
        let is_limit = |column: &Column| match &column.data {
            Data::Words(words) => words.vocabulary.contains(&Status::Limit.name().into()),
            _ => false,
        };
        self.columns.iter().any(is_limit)
    }

    /// An array's entries. The rates of compute-and-forward are there only once taken.
    pub fn get(&self, name: &str) -> Option<&Data> {
        self.columns.iter().find(|column| column.name == name).map(|column| &column.data)
    }

    /// The same for an array of real numbers. One that is not there is empty.
    pub fn reals(&self, name: &str) -> &[f64] {
        if let Some(Data::Reals(numbers)) = self.get(name) { numbers } else { &[] }
    }

    /// Adds an array of names, of which there are at most 256.
    pub(crate) fn add_names(&mut self, name: &'static str, names: impl Iterator<Item = String>) {
        let mut words = Words::default();
        words.codes = names.map(|name| words.code(name.into())).collect();
        let (rows, data) = (words.codes.len(), Data::Words(words));
        self.columns.push(Column { name: name.into(), rows, inner: [None; 3], data });
    }

    /// Makes each row of an array a matrix of this shape, which has as many entries.
    pub(crate) fn fold_rows(&mut self, name: &str, shape: [usize; 2]) {
        let named = self.columns.iter_mut().filter(|column| column.name == name);
        named.for_each(|column| column.inner = [Some(shape[0]), Some(shape[1]), None]);
    }

    /// Removes an array.
    pub fn take(&mut self, name: &str) -> Option<Column> {
        if matches!(name, "objective" | "rate") {
            self.settle_rates();
        }
        let index = self.columns.iter().position(|column| column.name == name)?;
        Some(self.columns.remove(index))
    }

    /// All arrays, in the order of the fields.
    pub fn into_columns(mut self) -> Vec<Column> {
        self.settle_rates();
        self.columns
    }

    fn settle_rates(&mut self) {
        let Some(ring) = self.rates_owed.take() else { return };
        let dimensions = ring.width() as f64;
        let rate = |&f: &f64| if f < 1.0 { 0.5 * dimensions * (1.0 / f).log2() } else { 0.0 };
        let place = |name| self.columns.iter().position(|column| column.name == name);
        if let (Some(from), Some(to)) = (place("objective"), place("rate"))
            && let Data::Reals(objectives) = &self.columns[from].data
        {
            self.columns[to].data = Data::Reals(objectives.iter().map(rate).collect());
        }
    }

    /// Adds a row to the array of a field, or of a field of the list `owner`. Without `filled`, only
    /// makes sure that the array exists.
    pub(crate) fn add(&mut self, owner: &str, (name, value): Field<'_>, filled: bool) {
        if let Value::Named(entries) = value {
            return entries
                .iter()
                .for_each(|&(entry, x)| self.add(name, (entry, Value::Number(x)), filled));
        }
        // Comparing or copying an empty string is slow: glibc's masked load of its dangling pointer faults.
        let is_it = |known: &str| match owner.is_empty() {
            true => known == name,
            false => {
                known.strip_suffix(name).and_then(|rest| rest.strip_suffix('_')) == Some(owner)
            }
        };
        let count = self.columns.len();
        let known = (self.cursor.min(count)..count)
            .chain(0..count)
            .find(|&index| is_it(&self.columns[index].name));
        if known.is_none() {
            let name = if owner.is_empty() { name.to_owned() } else { [owner, name].join("_") };
            let mut column = Column::empty(name.into(), value);
            column.reserve(self.expected);
            self.columns.push(column);
        }
        let index = known.unwrap_or(count);
        self.cursor = index + 1;
        if filled {
            self.columns[index].push(value);
        }
    }

    /// The entries of a field's array, to which the caller must add this many rows.
    pub(crate) fn add_rows(&mut self, like: Field<'_>, rows: usize) -> &mut Data {
        self.add_list_rows("", like, [rows, 1])
    }

    /// The same for a field of a list that has `each` rows for every problem. Without a list's name, the field
    /// is the problem's own.
    pub(crate) fn add_list_rows(
        &mut self,
        list: &str,
        like: Field<'_>,
        [problems, each]: [usize; 2],
    ) -> &mut Data {
        self.add(list, like, false);
        let column = &mut self.columns[self.cursor - 1];
        column.reserve(self.expected * each);
        column.rows += problems * each;
        &mut column.data
    }

    /// Counts problems whose rows have been added.
    pub(crate) fn count_many(&mut self, problems: usize) {
        self.next_index += problems;
    }

    fn add_row(&mut self, list: &str, fields: &[Field<'_>], filled: bool) {
        self.add(list, ("of", Value::Count(self.next_index as u64)), filled);
        fields.iter().for_each(|&field| self.add(list, field, filled));
    }

    /// Adds the results of the problems that come next.
    pub fn append(&mut self, later: Self) {
        (self.next_index, self.rates_owed) = (later.next_index, later.rates_owed);
        for mut part in later.columns {
            match self.columns.iter_mut().find(|column| column.name == part.name) {
                Some(column) => column.append(part),
                None => {
                    part.reserve(self.expected);
                    self.columns.push(part);
                }
            }
        }
    }

    /// Takes compute-and-forward's equations, without lists or scaling, a field at a time. Record by
    /// record would take several times as long as solving them did.
    pub(crate) fn extend_with_plain<'a, I>(&mut self, equations: impl Fn() -> I, ring: Ring)
    where
        I: ExactSizeIterator<Item = Equation<'a>>,
    {
        let Some(first) = equations().next() else { return };
        if self.columns.is_empty() {
            let fields = [
                ("a", Value::Integers(first.a(), ring)),
                ("objective", Value::Number(0.0)),
                ("rate", Value::Number(0.0)),
                ("equalizer", Value::Numbers(first.equalizer(), ring.is_complex())),
                ("status", Value::Text("")),
                ("method", Value::Text("")),
            ];
            self.columns
                .extend(fields.iter().map(|&(name, like)| Column::empty(name.into(), like)));
            let filled = self.columns.iter_mut().filter(|column| column.name != "rate");
            filled.for_each(|column| column.reserve(self.expected));
            self.rates_owed = Some(ring);
        }
        self.next_index += equations().len();
        let method = first.method();
        let alike = equations().all(|e| e.limit().is_none() && e.method() == method);
        for column in &mut self.columns {
            let each = equations();
            column.rows += each.len();
            match (&*column.name, &mut column.data) {
                ("a", Data::Integers(all)) => {
                    extend_rows(all, first.a().len(), each.map(|e| e.a()))
                }
                ("objective", Data::Reals(all)) => all.extend(each.map(|e| e.objective())),
                ("equalizer", Data::Reals(all) | Data::Complex(all)) => {
                    extend_rows(all, first.equalizer().len(), each.map(|e| e.equalizer()))
                }
                ("status", Data::Words(all)) if alike => {
                    all.repeat(first.status().name(), each.len())
                }
                ("method", Data::Words(all)) if alike => all.repeat(method.name(), each.len()),
                ("status", Data::Words(all)) => all.extend(each.map(|e| e.status()), Status::name),
                ("method", Data::Words(all)) => all.extend(each.map(|e| e.method()), Method::name),
                _ => {}
            }
        }
    }
}

/// A short row is copied faster if its length is known to the compiler.
pub(crate) fn extend_rows<'a, T: Copy + 'a>(
    all: &mut Vec<T>,
    length: usize,
    rows: impl Iterator<Item = &'a [T]>,
) {
    fn fixed<'a, T: Copy + 'a, const N: usize>(
        all: &mut Vec<T>,
        rows: impl Iterator<Item = &'a [T]>,
    ) {
        all.extend(rows.flat_map(|row| std::array::from_fn::<T, N, _>(|i| row[..N][i])));
    }
    match length {
        1 => fixed::<T, 1>(all, rows),
        2 => fixed::<T, 2>(all, rows),
        3 => fixed::<T, 3>(all, rows),
        4 => fixed::<T, 4>(all, rows),
        6 => fixed::<T, 6>(all, rows),
        8 => fixed::<T, 8>(all, rows),
        _ => rows.for_each(|row| all.extend_from_slice(row)),
    }
}

impl Recorder for Columns {
    fn next_index(&self) -> usize {
        self.next_index
    }

    fn wants_records(&self) -> bool {
        true
    }

    fn count(&mut self, _: f64, _: Status, _: Option<Limit>) -> bool {
        self.next_index += 1;
        true
    }

    fn push(&mut self, record: &Record<'_>) {
        record.fields.iter().for_each(|&field| self.add("", field, true));
        for list in record.lists {
            if list.cells.is_empty() {
                self.add_row(list.name, list.like, false);
            }
            list.rows().for_each(|fields| self.add_row(list.name, fields, true));
        }
    }

    fn columns(&mut self) -> Option<&mut Columns> {
        Some(self)
    }
}
