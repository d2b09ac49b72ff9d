//! What a format's module finds in a file.

use std::collections::HashSet;

use crate::error::{Result, refuse};
use crate::limits;
use crate::shown::quote;
use crate::stored::Stored;

/// Opens an array on demand, so that a bad one stops only those who ask for it.
pub(crate) type Loader = Box<dyn Fn() -> Result<Stored> + Send + Sync>;

#[derive(Default)]
pub(crate) struct Contents {
    /// The one array of a file that gives it no name.
    pub unnamed: Option<Loader>,
    pub arrays: Vec<(String, Loader)>,
    /// The variables that are not numeric.
    pub skipped: Vec<String>,
    pub notes: Vec<String>,
    /// Notes on a reading that may well be wrong.
    pub warnings: Vec<String>,
    names: HashSet<String>,
}

impl Contents {
    pub fn single(loaded: Result<Stored>) -> Self {
        Self { unnamed: Some(Box::new(move || loaded.clone())), ..Self::default() }
    }

    pub fn add(
        &mut self,
        name: String,
        load: impl Fn() -> Result<Stored> + Send + Sync + 'static,
    ) -> Result<()> {
        self.claim(&name)?;
        self.arrays.push((name, Box::new(load)));
        Ok(())
    }

    /// Adds an array that has been read already, or has failed to be.
    pub fn add_loaded(&mut self, name: String, loaded: Result<Stored>) -> Result<()> {
        self.add(name, move || loaded.clone())
    }

    pub fn skip(&mut self, name: String) -> Result<()> {
        self.claim(&name)?;
        self.skipped.push(name);
        Ok(())
    }

    fn claim(&mut self, name: &str) -> Result<()> {
        let shown = || quote(name.as_bytes());
        if name.len() > limits::NAME_BYTES {
            refuse!("the name {} is over the limit of {} bytes", shown(), limits::NAME_BYTES);
        }
        if self.names.len() == limits::VARIABLES {
            refuse!("the file is over the limit of {} variables; save fewer", limits::VARIABLES);
        }
        if !self.names.insert(name.to_owned()) {
            refuse!("the name {} appears twice; remove or rename the duplicate", shown());
        }
        Ok(())
    }
}

/// The name of a field of a struct or an object. The file's top level has the empty name.
pub(crate) fn field_name(parent: &str, field: &str) -> String {
    if parent.is_empty() { field.into() } else { format!("{parent}.{field}") }
}
