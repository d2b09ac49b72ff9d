//! One result, independent of any format.

use latwave::Ring;

/// How a command's results are presented.
#[derive(Clone, Copy)]
pub struct Layout {
    /// What one problem is called.
    pub item: &'static str,
    /// The field that `--summary` totals.
    pub summarised: &'static str,
    /// The fields that the table shows, in order.
    pub table: &'static [&'static str],
}

#[derive(Clone, Copy)]
pub enum Value<'a> {
    Count(u64),
    Flag(bool),
    Number(f64),
    /// One of the program's own words, which no format needs to escape.
    Text(&'static str),
    Integers(&'a [i64], Ring),
    /// The flag tells whether they are complex.
    Numbers(&'a [f64], bool),
    Named(&'a [(&'static str, f64)]),
}

pub type Field<'a> = (&'a str, Value<'a>);

pub struct Record<'a> {
    pub fields: &'a [Field<'a>],
    /// If a list was asked for: its candidates' fields end to end, and how many each has. They are
    /// named as the record's first fields are.
    pub list: Option<(&'a [Field<'a>], usize)>,
}

/// One line of a table or of CSV.
pub struct Row<'a> {
    record: &'a Record<'a>,
    /// The candidate's place in the list, from 1.
    pub place: Option<usize>,
    own: &'a [Field<'a>],
}

impl<'a> Record<'a> {
    pub fn candidates(&self) -> impl Iterator<Item = &'a [Field<'a>]> + use<'a> {
        self.list.into_iter().flat_map(|(fields, each)| fields.chunks(each))
    }

    /// A row for each candidate. Without any, the best vector has a row with no place.
    pub fn rows(&'a self) -> impl Iterator<Item = Row<'a>> {
        let listed = self.candidates().zip(1..).map(|(own, place)| Row {
            record: self,
            place: Some(place),
            own,
        });
        let alone = self.candidates().next().is_none().then_some(Row {
            record: self,
            place: None,
            own: &[],
        });
        listed.chain(alone)
    }
}

impl<'a> Row<'a> {
    /// The value of the record's field `index`. Vectors that describe only the best have none below it.
    pub fn value(&self, index: usize) -> Option<Value<'a>> {
        match self.own.get(index).unwrap_or(&self.record.fields[index]).1 {
            Value::Numbers(..) if self.place > Some(1) && index >= self.own.len() => None,
            value => Some(value),
        }
    }
}
