//! A result as the lines of a table or of CSV.

use super::{Field, List, Record, Value};

/// How a command's results are presented.
#[derive(Clone, Copy)]
pub struct Layout {
    /// What one problem is called.
    pub item: &'static str,
    /// The field that `--summary` totals.
    pub summarised: &'static str,
    /// The fields that the table shows, in order.
    pub table: &'static [&'static str],
    /// Whether results are kept as arrays whatever the format, for a plot.
    pub keeps_arrays: bool,
}

/// One line of a table or of CSV.
pub struct Row<'a> {
    record: &'a Record<'a>,
    /// The candidate's place in the list, from 1.
    pub place: Option<usize>,
    /// The candidate's or equation's fields, which take the place of the record's first ones.
    own: &'a [Field<'a>],
}

fn has_own_lines(list: &List<'_>) -> bool {
    [List::CANDIDATES, List::EQUATIONS].contains(&list.name)
}

/// The list that has a line for each of its rows, which gives the record's first fields other values.
pub fn list_in_rows<'a>(record: &Record<'a>) -> Option<&'a List<'a>> {
    record.lists.iter().find(|list| has_own_lines(list))
}

/// The other lists, whose rows have fields of their own.
pub fn other_lists<'a>(record: &Record<'a>) -> impl Iterator<Item = &'a List<'a>> + use<'a> {
    record.lists.iter().filter(|list| !has_own_lines(list))
}

/// A row for each candidate or equation. Without any, the best vector has a row with no place.
pub fn rows<'a>(record: &'a Record<'a>) -> impl Iterator<Item = Row<'a>> {
    let own = || list_in_rows(record).into_iter().flat_map(List::rows);
    let listed = own().zip(1..).map(|(own, place)| Row { record, place: Some(place), own });
    listed.chain(own().next().is_none().then_some(Row { record, place: None, own: &[] }))
}

impl<'a> Row<'a> {
    /// The value of the record's field `index`. Arrays that describe only the best have none below it.
    pub fn value(&self, index: usize) -> Option<Value<'a>> {
        match self.own.get(index).unwrap_or(&self.record.fields[index]).1 {
            Value::Numbers(..)
            | Value::Matrix(..)
            | Value::IntegerMatrix(..)
            | Value::Exact(..)
            | Value::Flags(_)
                if self.place > Some(1) && index >= self.own.len() =>
            {
                None
            }
            value => Some(value),
        }
    }
}
