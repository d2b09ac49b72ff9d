//! The declaration of one array or option.

use crate::{Arrangement, Array, Error, Request};

/// An array or an option of a job. Each is a `static`, and is known by its address, so two jobs may give
/// one name different meanings.
#[derive(Debug)]
pub struct Parameter {
    /// As a keyword argument is spelt.
    pub name: &'static str,
    /// One line for the help, which every front end could show.
    pub help: &'static str,
    /// What stands for the value in the command's help.
    pub placeholder: &'static str,
    /// The section of the command's help.
    pub heading: Option<&'static str>,
    /// The command's flag, if it is not the name with dashes.
    pub flag: Option<&'static str>,
    /// Other spellings that the command takes, of the flag, and of the array's name in a file that is given for it.
    pub aliases: &'static [&'static str],
    /// The type.
    pub kind: Kind,
    /// What holds if it is not given.
    pub fallback: Fallback,
}

/// The type of a parameter.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// True or false.
    Flag,
    /// A whole number that is not negative.
    Whole(Range),
    /// A real number.
    Number(Range),
    /// A time that is not negative.
    Seconds,
    /// One of some words.
    Word {
        /// The words, for the help.
        choices: fn() -> Vec<&'static str>,
        /// The library's spelling of a text, or its refusal.
        parse: fn(&str) -> Result<&'static str, latwave::Error>,
    },
    /// Any text, which the job judges. A list of names has commas between them.
    Text,
    /// An element of a ring, which the job judges: a text such as `2+i`, or a real or complex number. It is
    /// read as that text, or as the list of its two parts.
    RingElement,
    /// A list of real numbers for the whole batch. The command takes `1,0.5` and `0:5:30`.
    Numbers,
    /// An array, which all problems share or which has batch axes before its own.
    Array(Axes),
}

/// The values that a number may have.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    /// What follows "must be" in a refusal.
    pub said: &'static str,
    /// The test.
    pub holds: fn(f64) -> bool,
}

impl Range {
    /// For a number whose range depends on the problem, so that the library judges it.
    pub const ANY: Self = Self { said: "a number", holds: |_| true };
    /// The same for a whole number.
    pub const WHOLE: Self = Self { said: "a whole number from 0 to below 2^64", holds: |_| true };
}

/// What holds if a parameter is not given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fallback {
    /// The job does without, or chooses from its input.
    Absent,
    /// It must be given.
    Required,
    /// A flag's default.
    Flag(bool),
    /// The default of a number, a time or an array.
    Number(f64),
    /// A word's default.
    Word(&'static str),
}

/// What one problem has of an array.
#[derive(Clone, Copy, Debug)]
pub struct Axes {
    /// The names of up to three axes, in the plural. Arrays must agree on the length of a name.
    pub names: &'static [&'static str],
    /// Whether complex entries are refused.
    pub real: bool,
    /// Whether NaN, JSON's `null` and infinity are let through, for the job to read as absent.
    pub gaps: bool,
    /// Whether large integers and fractions reach the job unrounded, as [`Array::with_exact`] describes.
    pub exact: bool,
    /// Whether it is usually typed as numbers. One number then passes for any length, and the job repeats it.
    pub inline: bool,
    /// Where else the command looks for it.
    pub place: Place,
    /// Tells the batch's axes from the problem's. Arrays that are declared earlier are arranged already.
    pub arrange: fn(&Array, usize, &Request) -> Result<Arrangement, Error>,
}

/// Where the command finds an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// In the file: under its name, or as the only array. It has no flag.
    Main,
    /// By its flag, or else under its name in the file.
    Named,
    /// Only by its flag.
    Flag,
}

impl Axes {
    /// A real number for each problem.
    pub const NUMBER: Self = Self { real: true, inline: true, place: Place::Flag, ..Self::of(&[]) };

    /// Real or complex, finite, found by name, and arranged as [`Array::as_usual`] says.
    pub const fn of(names: &'static [&'static str]) -> Self {
        let (place, arrange) = (Place::Named, Array::as_usual);
        Self { names, real: false, gaps: false, exact: false, inline: false, place, arrange }
    }
}

/// The [`Kind`] of one of the library's enums of names.
macro_rules! word_of {
    ($type:ty) => {
        $crate::Kind::Word {
            choices: || <$type>::ALL.iter().map(|choice| choice.name()).collect(),
            parse: |text| text.parse::<$type>().map(<$type>::name),
        }
    };
}
pub(crate) use word_of;

impl Parameter {
    /// An option that may be left out.
    pub const fn new(
        name: &'static str,
        placeholder: &'static str,
        kind: Kind,
        help: &'static str,
    ) -> Self {
        let fallback = Fallback::Absent;
        Self { name, help, placeholder, heading: None, flag: None, aliases: &[], kind, fallback }
    }

    /// A flag that is false unless it is given.
    pub const fn flag(name: &'static str, help: &'static str) -> Self {
        Self::new(name, "", Kind::Flag, help).or(Fallback::Flag(false))
    }

    /// An array that may be left out.
    pub const fn array(name: &'static str, axes: Axes, help: &'static str) -> Self {
        Self::new(name, "FILE", Kind::Array(axes), help)
    }

    /// Sets the default.
    pub const fn or(self, fallback: Fallback) -> Self {
        Self { fallback, ..self }
    }

    /// Makes it an error to leave it out.
    pub const fn required(self) -> Self {
        self.or(Fallback::Required)
    }

    /// Puts it in a section of the command's help.
    pub const fn under(self, heading: &'static str) -> Self {
        Self { heading: Some(heading), ..self }
    }

    /// Gives it other spellings.
    pub const fn also(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    /// The axes, if it is an array.
    pub fn axes(&self) -> Option<&Axes> {
        if let Kind::Array(axes) = &self.kind { Some(axes) } else { None }
    }

    /// The command's flag, without its leading dashes.
    pub fn long(&self) -> String {
        self.flag.unwrap_or(self.name).replace('_', "-")
    }
}

impl PartialEq for Parameter {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}
