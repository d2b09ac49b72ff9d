//! Finding each array of a job: by its flag, or by its name in the file.

use super::TextFlags;
use crate::failure::{Failure, Outcome, note};
use crate::flags::place;
use latwave_io::{ArrayReader, Document, Format, Source};
use latwave_jobs::wording::listed;
use latwave_jobs::{Array, Dialect, Error, Fallback, Given, Parameter, Place, Request, Rule};
use latwave_jobs::{Slices, Stored};

/// The files that a job reads.
#[derive(Default)]
pub struct Sources {
    /// Each array's name and file, in the order of the job's declaration.
    arrays: Vec<(&'static str, Source)>,
    /// The command's FILE, even if no array was taken from it.
    file: Option<Source>,
}

impl Sources {
    pub fn all(&self) -> Vec<&Source> {
        self.arrays.iter().map(|(_, source)| source).chain(&self.file).collect()
    }

    /// A job's refusal, with the file that is to blame.
    pub fn blame(&self, error: Error) -> Failure {
        let file_of = |name: &str| self.arrays.iter().find(|array| array.0 == name);
        let place = match &error {
            Error::Setting { name, .. } | Error::Input { array: Some(name), .. } => file_of(name),
            Error::Input { array: None, .. } => self.arrays.first(),
            _ => None,
        };
        match place {
            Some((_, source)) => Failure::bad_input(source, error),
            None => error.into(),
        }
    }
}

struct InFile(ArrayReader);

fn unreadable(error: latwave_io::Error) -> Error {
    Error::Reading { message: error.to_string(), bad_input: error.is_bad_input() }
}

impl Stored for InFile {
    fn read_all(self: Box<Self>) -> Result<Vec<f64>, Error> {
        Ok(self.0.read_all().map_err(unreadable)?.values)
    }

    fn slices(self: Box<Self>, axis: usize) -> Result<Slices, Error> {
        let mut batches = self.0.batches(axis).map_err(unreadable)?;
        Ok(Box::new(move |most, out| batches.read(most, out).map(drop).map_err(unreadable)))
    }
}

pub struct Finder<'a> {
    request: &'a mut Request,
    /// The file of named arrays.
    container: Option<(&'a Source, Document)>,
    /// The names in it that have been taken.
    used: Vec<&'static str>,
    sources: Sources,
}

fn spellings(parameter: &Parameter) -> Vec<&'static str> {
    [parameter.name].into_iter().chain(parameter.aliases.iter().copied()).collect()
}

fn is_main(parameter: &Parameter) -> bool {
    place(parameter) == Some(Place::Main)
}

impl<'a> Finder<'a> {
    /// Gives the request the arrays of these flags, and those of the file that no flag overrides.
    pub fn fill(
        request: &'a mut Request,
        file: Option<&'a Source>,
        flagged: &[(&'static Parameter, &'a Source)],
        text: &TextFlags,
    ) -> Outcome<Sources> {
        let arrays = request.job.parameters().filter_map(|p| Some((p, *p.axes()?)));
        let at = |place| arrays.clone().filter(move |array| array.1.place == place).map(|a| a.0);
        let (main, gaps) = (at(Place::Main).next(), arrays.clone().any(|array| array.1.gaps));
        if let Some(file) = file.filter(|file| file.name().is_some() && main.is_none()) {
            let flag = at(Place::Named).next().map(Parameter::long).unwrap_or_default();
            return Err(Failure::bad_input(
                file,
                format!("say what the array is, as in --{flag} {file}"),
            ));
        }
        let exact = arrays.clone().all(|array| array.1.exact);
        let open = |file| text.open(file, gaps, exact).map(|document| (file, document));
        let (container, sources) = (file.map(open).transpose()?, Sources::default());
        let mut finder = Self { request, container, used: Vec::new(), sources };
        for &(parameter, source) in flagged {
            finder.take_flagged(parameter, open(source)?)?;
        }
        at(Place::Named).try_for_each(|parameter| finder.take_named(parameter))?;
        main.into_iter().try_for_each(|parameter| finder.take_main(parameter))?;
        // Where an array may be left out, a slip in its name would otherwise change the problem in silence.
        if at(Place::Named).any(|parameter| parameter.fallback != Fallback::Required) {
            finder.note_unused();
        }
        let mut found = finder.sources.arrays;
        found.sort_by_key(|(name, _)| arrays.clone().position(|array| array.0.name == *name));
        Ok(Sources { arrays: found, file: file.cloned() })
    }

    fn give(
        &mut self,
        parameter: &'static Parameter,
        (source, format): (&Source, Format),
        reader: ArrayReader,
    ) -> Outcome {
        let dialect = Dialect {
            lacks_vectors: !reader.has_vectors(),
            batch_last: matches!(format, Format::Mat | Format::Octave),
            vectors_in_rows: format == Format::Brackets,
            column_major: false,
        };
        let reader = reader.with_gaps(parameter.axes().is_some_and(|axes| axes.gaps));
        let (shape, exact) = (reader.shape().to_vec(), reader.exact_numbers());
        let array = Array::stored(shape, reader.is_complex(), Box::new(InFile(reader)))
            .with_exact(&exact)?;
        self.sources.arrays.push((parameter.name, source.clone()));
        let given = self.request.set(parameter, Given::Array(array.in_dialect(dialect)));
        given.map_err(|error| self.sources.blame(error))
    }

    fn take_flagged(
        &mut self,
        parameter: &'static Parameter,
        (source, document): (&'a Source, Document),
    ) -> Outcome {
        let (mut names, format) = (spellings(parameter), document.format());
        // The arrays in fplll's brackets always have these two names, whatever they stand for.
        let is_matrix = parameter.axes().is_some_and(|axes| axes.names.len() > 1);
        names.extend((format == Format::Brackets).then_some(if is_matrix {
            "basis"
        } else {
            "target"
        }));
        self.give(parameter, (source, format), document.select(&names)?)?;
        if format == Format::Brackets && parameter.name == "basis" && self.container.is_none() {
            self.container = Some((source, document));
            self.used.push(parameter.name);
        }
        Ok(())
    }

    /// Looks for the array, or for whichever of its rivals the file holds.
    fn take_named(&mut self, parameter: &'static Parameter) -> Outcome {
        let (job, alone) = (self.request.job, [parameter]);
        let (choice, request) = (job.choice_of(parameter), &self.request);
        let rivals = choice.unwrap_or(&alone);
        // An array such as d means nothing without its V, and then stays in the file.
        let lacks_owner = job.rules.iter().any(|rule| {
            matches!(*rule, Rule::Beside(array, owner) if array == parameter && !self.will_have(owner))
        });
        let main = rivals.iter().find(|rival| is_main(rival));
        if lacks_owner
            || request.chosen(rivals).is_some()
            || main.is_some_and(|main| self.surely_has(main))
        {
            return Ok(());
        }
        if let Some((source, document)) = &self.container {
            let (source, names) = (*source, document.names());
            let mut held =
                rivals.iter().filter(|rival| names.iter().any(|name| name == rival.name));
            let (first, second) = (held.next(), held.next());
            if let Some((first, second)) = first.zip(second) {
                let (first, flag, second) = (first.name, first.long(), second.name);
                let cause = format!("it holds both {first} and {second}");
                let remedy = format!("choose one, as in --{flag} {source}:{first}");
                return Err(Failure::bad_input(source, format!("{cause}; {remedy}")));
            }
            // An array that is not numeric is refused here: leaving it out would change the problem.
            for &rival in first.into_iter().chain(rivals) {
                if let Some(reader) = document.get(rival.name)? {
                    self.used.push(rival.name);
                    return self.give(rival, (source, document.format()), reader);
                }
            }
        }
        // The main array need not have its name, so it may yet be found.
        let is_needed = choice.is_some() && (main.is_none() || self.container.is_none());
        match is_needed || parameter.fallback == Fallback::Required {
            true => Err(self.missing(rivals)),
            false => Ok(()),
        }
    }

    /// Whether the file gives this main array beyond doubt: by its name, as the one that the user picked, or
    /// as an array with no name.
    fn surely_has(&self, main: &Parameter) -> bool {
        self.container.as_ref().is_some_and(|(source, document)| {
            let held = document.names();
            let is_held = |name: &&str| held.iter().any(|held| held == name);
            source.name().is_some() || held.is_empty() || spellings(main).iter().any(is_held)
        })
    }

    /// Whether an array has been given, or is the main one and no rival has taken its place.
    fn will_have(&self, parameter: &Parameter) -> bool {
        let rival =
            self.request.job.choice_of(parameter).and_then(|rivals| self.request.chosen(rivals));
        self.request.has(parameter)
            || (is_main(parameter) && (rival.is_none() || self.surely_has(parameter)))
    }

    fn take_main(&mut self, parameter: &'static Parameter) -> Outcome {
        let container = self.container.as_ref().filter(|_| self.will_have(parameter));
        let Some((source, document)) = container else { return Ok(()) };
        let (source, names) = (*source, spellings(parameter));
        if source.name().is_none() && !self.used.is_empty() && self.unused().is_empty() {
            return Err(Failure::bad_input(
                source,
                format!("there is no array named {}", names[0]),
            ));
        }
        let reader = document.select(&names)?;
        self.used.extend(names);
        self.give(parameter, (source, document.format()), reader)
    }

    fn missing(&self, rivals: &[&Parameter]) -> Failure {
        let names: Vec<_> = rivals.iter().map(|rival| rival.name).collect();
        let flag = |rival: &&Parameter| {
            if is_main(rival) { "FILE".into() } else { format!("--{}", rival.long()) }
        };
        let flags: Vec<_> = rivals.iter().map(flag).collect();
        let (wanted, flags) = (listed(&names, "or"), listed(&flags, "or"));
        let Some((source, document)) = &self.container else {
            return Failure::BadInput(format!("there is no {wanted}; give it with {flags}"));
        };
        let names = document.names();
        let holds =
            if names.is_empty() { "one array with no name".into() } else { names.join(", ") };
        let cause = format!("there is no {wanted}: the file holds {holds}; give it with {flags}");
        Failure::bad_input(source, cause)
    }

    fn unused(&self) -> Vec<String> {
        let mut names =
            self.container.as_ref().map_or(Vec::new(), |(_, document)| document.names());
        names.retain(|name| !self.used.contains(&name.as_str()));
        names
    }

    fn note_unused(&self) {
        let (Some((source, document)), mut unused) = (&self.container, self.unused()) else {
            return;
        };
        // The main array may have been picked by the user, or as the only one.
        let has_main = self.request.arrays().any(|(parameter, _)| is_main(parameter));
        unused.retain(|name| {
            source.name() != Some(name) && !(has_main && document.names().len() == 1)
        });
        if !unused.is_empty() {
            note(format_args!("{source}: not used: {}", unused.join(", ")));
        }
    }
}
