//! Finding the array that plays each role in a lattice problem: by its flag, or by its name in a file.

use super::TextFlags;
use crate::failure::{Failure, Outcome, note};
use latwave_io::{ArrayReader, Document, Format, Source};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Gram,
    Covariance,
    Basis,
    Factor,
    Diagonal,
    Center,
    Target,
}

pub(super) const FORMS: [Role; 4] = [Role::Gram, Role::Covariance, Role::Basis, Role::Factor];

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Gram => "gram",
            Self::Covariance => "covariance",
            Self::Basis => "basis",
            Self::Factor => "V",
            Self::Diagonal => "d",
            Self::Center => "center",
            Self::Target => "target",
        }
    }
}

/// An array that has been found, but not yet read.
pub(super) struct Found<'a> {
    pub role: Role,
    pub source: &'a Source,
    pub array: ArrayReader,
    pub in_brackets: bool,
}

/// Looks for each array in its own flag first, and then in the file of named arrays.
pub(super) struct Finder<'a> {
    pub text: &'a TextFlags,
    pub container: Option<(&'a Source, Document)>,
    pub used: Vec<&'static str>,
}

impl<'a> Finder<'a> {
    /// The array for one of `roles`, which exclude each other.
    pub fn find(
        &mut self,
        roles: &[Role],
        flags: &[&'a Option<Source>],
    ) -> Outcome<Option<Found<'a>>> {
        if let Some((&role, source)) =
            roles.iter().zip(flags).find_map(|(role, flag)| Some((role, flag.as_ref()?)))
        {
            let document = self.text.open(source)?;
            let in_brackets = document.format() == Format::Brackets;
            let usual = if FORMS.contains(&role) { "basis" } else { "target" };
            let array = document.select(&[role.name(), usual][..1 + usize::from(in_brackets)])?;
            if role == Role::Basis && in_brackets && self.container.is_none() {
                self.container = Some((source, document));
                self.used.push("basis");
            }
            return Ok(Some(Found { role, source, array, in_brackets }));
        }
        let Some((source, document)) = &self.container else { return Ok(None) };
        let names = document.names();
        let present: Vec<Role> = roles
            .iter()
            .copied()
            .filter(|role| names.iter().any(|name| name == role.name()))
            .collect();
        let role = match present[..] {
            [] => return Ok(None),
            [role] => role,
            [first, second, ..] => {
                let (first, second) = (first.name(), second.name());
                let cause = format!(
                    "it holds both {first} and {second}; choose one, as in --{first} {source}:{first}"
                );
                return Err(Failure::bad_input(source, cause));
            }
        };
        self.used.push(role.name());
        let in_brackets = document.format() == Format::Brackets;
        Ok(document.get(role.name())?.map(|array| Found { role, source, array, in_brackets }))
    }

    /// Refuses an array that has a role's name and is not numeric: leaving it out would change the problem.
    pub fn require_readable(&self, roles: &[Role]) -> Outcome {
        let Some((_, document)) = &self.container else { return Ok(()) };
        for role in
            roles.iter().filter(|role| document.skipped().iter().any(|name| name == role.name()))
        {
            document.get(role.name())?;
        }
        Ok(())
    }

    pub fn missing(&self, wanted: &str, remedy: &str) -> Failure {
        let Some((source, document)) = &self.container else {
            return Failure::BadInput(format!("there is no {wanted}; {remedy}"));
        };
        let names = document.names();
        let holds =
            if names.is_empty() { "one array with no name".into() } else { names.join(", ") };
        Failure::bad_input(
            source,
            format!("there is no {wanted}: the file holds {holds}; {remedy}"),
        )
    }

    pub fn note_unused(&self) {
        let Some((source, document)) = &self.container else { return };
        let mut unused = document.names();
        unused.retain(|name| !self.used.contains(&name.as_str()));
        if !unused.is_empty() {
            note(format_args!("{source}: not used: {}", unused.join(", ")));
        }
    }
}
