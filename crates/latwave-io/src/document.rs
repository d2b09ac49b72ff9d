//! An opened file and the choice among its arrays.

use std::fmt;

use crate::contents::{Contents, Loader};
use crate::detect;
use crate::error::Error;
use crate::format::Format;
use crate::input::Input;
use crate::options::ReadOptions;
use crate::reader::ArrayReader;
use crate::shown::printable;
use crate::source::Source;

/// A file of numeric arrays, in any [`Format`].
pub struct Document {
    source: Source,
    format: Format,
    contents: Contents,
    options: ReadOptions,
}

impl Document {
    /// Opens a file, a pipe or standard input, and finds the arrays in it.
    ///
    /// A text table is checked in full here. In other formats a fault in an array's values is
    /// reported when that array is asked for or read.
    pub fn open(source: &Source, options: &ReadOptions) -> Result<Self, Error> {
        let options = options.with_new_table();
        let (format, contents) = Input::open(source.path())
            .and_then(|input| detect::read(&input, source.path(), &options))
            .map_err(|error| error.at(source.label()))?;
        Ok(Self { source: source.clone(), format, contents, options })
    }

    /// The format that the file was read as.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The names of the numeric arrays, with `parent.field` for a field of a struct or an object.
    /// There are none in a file that holds one unnamed array.
    pub fn names(&self) -> Vec<String> {
        self.contents.arrays.iter().map(|(name, _)| name.clone()).collect()
    }

    /// The names of the variables that were passed over because they are not numeric.
    pub fn skipped(&self) -> Vec<String> {
        self.contents.skipped.clone()
    }

    /// What was interpreted and not read as data, such as a header, one line each, for the user.
    pub fn notes(&self) -> Vec<String> {
        self.contents.notes.iter().map(|note| printable(note)).chain(self.warnings()).collect()
    }

    /// Those of the [`notes`](Self::notes) that tell of a reading that may well be wrong.
    pub fn warnings(&self) -> Vec<String> {
        self.contents.warnings.iter().map(|warning| printable(warning)).collect()
    }

    /// The array that the source names after its colon; failing that, the first of `preferred`
    /// that is present; failing that, the only numeric array. The error lists the names.
    pub fn select(&self, preferred: &[&str]) -> Result<ArrayReader, Error> {
        if let Some(name) = self.source.name() {
            let missing = || self.refusal(&format!("there is no array named {name}"));
            return self.get(name)?.ok_or_else(missing);
        }
        // A preferred name that is not numeric is an error, lest another array stand in for it.
        let numeric = preferred.iter().find(|name| self.loader(name).is_some());
        for name in numeric.into_iter().chain(preferred) {
            if let Some(reader) = self.get(name)? {
                return Ok(reader);
            }
        }
        match (&self.contents.unnamed, &self.contents.arrays[..]) {
            (Some(load), _) => self.reader(None, load),
            (None, [(name, load)]) => self.reader(Some(name), load),
            (None, []) => Err(self.refusal("there is nothing to read")),
            _ if preferred.is_empty() => Err(self.refusal("there are several arrays")),
            _ => Err(self.refusal(&format!("there is no array named {}", preferred.join(" or ")))),
        }
    }

    /// The array of this name, if the file has one. A variable of this name that is not numeric is
    /// an error.
    pub fn get(&self, name: &str) -> Result<Option<ArrayReader>, Error> {
        if self.contents.skipped.iter().any(|skipped| skipped == name) {
            return Err(self.refusal(&format!("{name} is not a numeric array")));
        }
        self.loader(name).map(|load| self.reader(Some(name), load)).transpose()
    }

    fn loader(&self, name: &str) -> Option<&Loader> {
        self.contents.arrays.iter().find(|(known, _)| known == name).map(|(_, load)| load)
    }

    fn reader(&self, name: Option<&str>, load: &Loader) -> Result<ArrayReader, Error> {
        let file = self.source.label();
        let place = name.map_or(file.clone(), |name| format!("{file}: array {name}"));
        let stored = load().map_err(|error| error.at(&place))?;
        let ReadOptions { gaps, ref numbers, .. } = self.options;
        Ok(ArrayReader::new(stored, self.format.has_vectors(), place, numbers.as_ref())
            .with_gaps(gaps))
    }

    /// An error that goes on to say what the file does hold.
    fn refusal(&self, cause: &str) -> Error {
        let (names, skipped) = (self.names(), &self.contents.skipped);
        let holdings = match names.first() {
            Some(first) => {
                let file = self.source.path().map_or("-".into(), |_| self.source.label());
                format!("the file holds {}; pick one as in {file}:{first}", list(&names))
            }
            None if self.contents.unnamed.is_some() => {
                "the file holds one unnamed array, so leave the name out".into()
            }
            None if skipped.is_empty() => "the file is empty of variables".into(),
            None => {
                format!("the file holds only variables that are not numeric: {}", list(skipped))
            }
        };
        Error::bad_input(format!("{cause}; {holdings}")).at(self.source.label())
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Document({}, {}, {:?})", self.source, self.format, self.names())
    }
}

fn list(names: &[String]) -> String {
    const SHOWN: usize = 40;
    match names.split_at_checked(SHOWN) {
        Some((shown, rest @ [_, ..])) => format!("{} and {} more", shown.join(", "), rest.len()),
        _ => names.join(", "),
    }
}
