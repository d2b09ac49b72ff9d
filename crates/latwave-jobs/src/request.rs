//! The arrays and options that a caller gives a job, each checked against its declaration.

use crate::jobs::Prepared;
use crate::{Array, BatchAxis, Error, Fallback, Job, Kind, Parameter, Range};
use std::str::FromStr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// A value as a front end has it. Whatever means the same as the declared type is accepted.
pub enum Given<'a> {
    /// True or false.
    Flag(bool),
    /// A whole number, which a double might round.
    Whole(u64),
    /// Any real number.
    Number(f64),
    /// A word, or other text.
    Text(&'a str),
    /// An array, a list or a number.
    Array(Array),
}

pub(crate) enum Setting {
    Flag(bool),
    Whole(u64),
    Number(f64),
    Word(&'static str),
    Text(String),
    Numbers(Vec<f64>),
    Array(Array),
    Lattice(Arc<Prepared>),
}

/// A job, and what has been given to it.
pub struct Request {
    /// The job.
    pub job: &'static Job,
    /// Where the batch axes of the arrays lie, if not where their dialect has them.
    pub batch_axis: Option<BatchAxis>,
    /// Whether messages spell options as the command's flags.
    pub spells_flags: bool,
    pub(crate) settings: Vec<(&'static Parameter, Setting)>,
    notes: Mutex<Vec<Note>>,
}

/// What a job tells of how it took its input.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    /// One line.
    pub text: String,
    /// Whether the problem that is solved differs from the one that was given.
    pub is_warning: bool,
}

impl Given<'_> {
    fn refusal(&self, name: &'static str, wanted: &str) -> Error {
        let found = match self {
            Self::Flag(flag) => flag.to_string(),
            Self::Whole(whole) => whole.to_string(),
            Self::Number(number) => format!("{number:?}"),
            Self::Text(text) => format!("the text '{text}'"),
            Self::Array(array) => array.describe(),
        };
        Error::setting(name, format!("it is {found}, but must be {wanted}"))
    }

    fn number(&self) -> Option<f64> {
        match self {
            Self::Whole(whole) => Some(*whole as f64),
            Self::Number(number) => Some(*number),
            Self::Array(array) => array.as_number(),
            _ => None,
        }
    }

    /// A number that is refused is shown as its type is written, however it came.
    fn in_range(&self, parameter: &Parameter, range: Range) -> Result<f64, Error> {
        let Some(number) = self.number() else {
            return Err(self.refusal(parameter.name, range.said));
        };
        if (range.holds)(number) {
            return Ok(number);
        }
        let whole = matches!(parameter.kind, Kind::Whole(_)) && number.abs() < 1e15;
        let found = if whole { number.to_string() } else { format!("{number:?}") };
        Err(Error::setting(parameter.name, format!("it is {found}, but must be {}", range.said)))
    }

    fn checked(self, parameter: &Parameter) -> Result<Setting, Error> {
        let name = parameter.name;
        Ok(match (parameter.kind, self) {
            (Kind::Flag, Self::Flag(flag)) => Setting::Flag(flag),
            (Kind::Flag, given) => {
                let holds = |x| x == 0.0 || x == 1.0;
                let range = Range { said: "0 or 1, for false or true", holds };
                Setting::Flag(given.in_range(parameter, range)? == 1.0)
            }
            (Kind::Whole(range), given @ Self::Whole(whole)) => {
                given.in_range(parameter, range).map(|_| Setting::Whole(whole))?
            }
            (Kind::Whole(range), given) => {
                // From 2⁵³ on, a double may have rounded the number that was meant.
                let holds = |x: f64| x.fract() == 0.0 && (0.0..9e15).contains(&x);
                given.in_range(parameter, Range { holds, ..range })?;
                Setting::Whole(given.in_range(parameter, range)? as u64)
            }
            (Kind::Number(range), given) => Setting::Number(given.in_range(parameter, range)?),
            (Kind::Seconds, given) => {
                let range = Range { said: "0 or more seconds", holds: |x| x >= 0.0 };
                Setting::Number(given.in_range(parameter, range)?)
            }
            (Kind::Word { parse, .. }, Self::Text(text)) => {
                Setting::Word(parse(text).map_err(|error| Error::setting(name, error))?)
            }
            (Kind::Text | Kind::RingElement, Self::Text(text)) => Setting::Text(text.into()),
            (Kind::RingElement, Self::Array(array))
                if array.complex && array.values().len() == 2 =>
            {
                Setting::Numbers(array.values().to_vec())
            }
            (Kind::RingElement, given) => {
                let number = given.number().ok_or_else(|| given.refusal(name, "one number"))?;
                Setting::Numbers(vec![number, 0.0])
            }
            (Kind::Word { .. } | Kind::Text, given) => return Err(given.refusal(name, "text")),
            (Kind::Numbers, given) => {
                let list = if let Self::Array(array) = &given { array.as_list() } else { None };
                let list = list.map(<[f64]>::to_vec).or_else(|| given.number().map(|x| vec![x]));
                Setting::Numbers(list.ok_or_else(|| given.refusal(name, "a real vector"))?)
            }
            (Kind::Array(axes), Self::Array(array)) if axes.real && array.complex => {
                return Err(Self::Array(array).refusal(name, "real"));
            }
            (Kind::Array(_), Self::Array(array)) => Setting::Array(array),
            (Kind::Array(_), given) => {
                let number = given.number().ok_or_else(|| given.refusal(name, "numeric"))?;
                Setting::Array(Array::number(number))
            }
        })
    }
}

impl Request {
    /// Nothing has been given yet.
    pub fn new(job: &'static Job) -> Self {
        let (settings, notes) = (Vec::with_capacity(5), Mutex::default());
        Self { job, batch_axis: None, spells_flags: false, settings, notes }
    }

    /// Only the threads of the request's own call take this lock, so a fork cannot strand a waiter.
    fn locked_notes(&self) -> MutexGuard<'_, Vec<Note>> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Leaves a note for the caller, unless it has been left already.
    pub(crate) fn note(&self, text: String, is_warning: bool) {
        let (note, mut notes) = (Note { text, is_warning }, self.locked_notes());
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// The notes so far, in order.
    pub fn notes(&self) -> Vec<Note> {
        self.locked_notes().clone()
    }

    /// Checks a value's type and range, and keeps it in place of any earlier one.
    pub fn set(&mut self, parameter: &'static Parameter, given: Given<'_>) -> Result<(), Error> {
        let setting = given.checked(parameter)?;
        if self.has(parameter) {
            self.settings.retain(|(known, _)| *known != parameter);
        }
        // A flag that says what holds anyway is as good as not given.
        if !matches!(setting, Setting::Flag(flag) if parameter.fallback == Fallback::Flag(flag)) {
            self.settings.push((parameter, setting));
        }
        Ok(())
    }

    pub(crate) fn setting(&self, parameter: &Parameter) -> Option<&Setting> {
        self.settings.iter().find(|(known, _)| *known == parameter).map(|(_, setting)| setting)
    }

    /// Whether the caller gave it.
    pub fn has(&self, parameter: &Parameter) -> bool {
        self.setting(parameter).is_some()
    }

    /// The first of these that the caller gave.
    pub fn chosen(&self, rivals: &[&'static Parameter]) -> Option<&'static Parameter> {
        rivals.iter().copied().find(|rival| self.has(rival))
    }

    /// An option's name as the caller writes it.
    pub fn spell(&self, name: &str) -> String {
        if self.spells_flags { format!("--{}", name.replace('_', "-")) } else { name.into() }
    }

    /// A flag, or nothing if it was not given and has no default.
    pub fn choice(&self, parameter: &Parameter) -> Option<bool> {
        match (self.setting(parameter), parameter.fallback) {
            (Some(&Setting::Flag(flag)), _) | (None, Fallback::Flag(flag)) => Some(flag),
            _ => None,
        }
    }

    /// Whether a flag is true.
    pub fn flag(&self, parameter: &Parameter) -> bool {
        self.choice(parameter) == Some(true)
    }

    /// A whole number, or its default.
    pub fn whole(&self, parameter: &Parameter) -> Option<u64> {
        match self.setting(parameter) {
            Some(&Setting::Whole(whole)) => Some(whole),
            _ => self.number(parameter).map(|number| number as u64),
        }
    }

    /// The same as a size. One that is too large for that is as good as the largest.
    pub fn size(&self, parameter: &Parameter) -> Option<usize> {
        self.whole(parameter).map(|whole| whole.try_into().unwrap_or(usize::MAX))
    }

    /// A real number, or its default.
    pub fn number(&self, parameter: &Parameter) -> Option<f64> {
        match (self.setting(parameter), parameter.fallback) {
            (Some(&Setting::Number(number)), _) | (None, Fallback::Number(number)) => Some(number),
            _ => None,
        }
    }

    /// A time, or its default. One too long to represent is as good as endless.
    pub fn seconds(&self, parameter: &Parameter) -> Option<Duration> {
        let seconds = self.number(parameter)?;
        Some(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
    }

    /// A word or other text, or its default.
    pub fn text(&self, parameter: &Parameter) -> Option<&str> {
        match (self.setting(parameter), parameter.fallback) {
            (Some(&Setting::Word(word)), _) | (None, Fallback::Word(word)) => Some(word),
            (Some(Setting::Text(text)), _) => Some(text),
            _ => None,
        }
    }

    /// The same as the enum that it was declared by.
    pub fn word<T: FromStr>(&self, parameter: &Parameter) -> Option<T> {
        self.text(parameter)?.parse().ok()
    }

    /// A list of numbers.
    pub fn numbers(&self, parameter: &Parameter) -> Option<&[f64]> {
        if let Setting::Numbers(list) = self.setting(parameter)? { Some(list) } else { None }
    }

    /// An array.
    pub fn array(&self, parameter: &Parameter) -> Option<&Array> {
        if let Setting::Array(array) = self.setting(parameter)? { Some(array) } else { None }
    }

    /// The arrays that were given. Once settled, they are in the order of their declaration.
    pub fn arrays(&self) -> impl Iterator<Item = (&'static Parameter, &Array)> + Clone {
        self.settings.iter().filter_map(|(parameter, setting)| match setting {
            Setting::Array(array) => Some((*parameter, array)),
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_note_is_lost_between_threads() {
        let request = &Request::new(crate::jobs::ALL[0]);
        let held = request.locked_notes();
        std::thread::scope(|scope| {
            for thread in 0..4 {
                scope.spawn(move || request.note((thread / 2).to_string(), true));
            }
            // Long enough for them to meet the lock. The result does not depend on that.
            std::thread::sleep(Duration::from_millis(20));
            drop(held);
        });
        let mut texts: Vec<_> = request.notes().into_iter().map(|note| note.text).collect();
        texts.sort();
        assert_eq!(texts, ["0", "1"]);
    }
}
