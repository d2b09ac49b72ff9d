//! A request that has been checked, and whose arrays have been broadcast to one batch.

use crate::array::Values;
use crate::request::Setting;
use crate::wording::{counted, describe_batch, joined, listed};
use crate::{Array, Error, Fallback, Parameter, Request, Rule, Run};

/// A batch of problems, in C order of its axes. It dereferences to its request.
pub struct Problems {
    request: Request,
    batch: Vec<usize>,
}

impl std::ops::Deref for Problems {
    type Target = Request;

    fn deref(&self) -> &Request {
        &self.request
    }
}

impl Problems {
    /// The batch's axes. One problem has none.
    pub fn batch(&self) -> &[usize] {
        &self.batch
    }

    /// The number of problems.
    pub fn count(&self) -> usize {
        self.batch.iter().product()
    }

    /// The size of the largest array, if it held an item for each run of problems that share one.
    pub fn most_doubles(&self) -> usize {
        let doubles = |array: &Array| (self.count() / array.uses).saturating_mul(array.stride());
        self.arrays().map(|(_, array)| doubles(array)).max().unwrap_or(0)
    }

    /// An array that is required, that has a default, or that the job's rules have made sure of.
    ///
    /// # Panics
    /// If it is none of these, and was not given.
    pub fn required(&self, parameter: &Parameter) -> &Array {
        self.array(parameter).expect("settling has made sure of the array")
    }
}

/// One number that the command's flag could give stands for any length, and the job repeats it.
fn named_lengths(
    parameter: &Parameter,
    array: &Array,
) -> impl Iterator<Item = (&'static str, usize)> {
    let axes = parameter.axes().filter(|axes| !(axes.inline && array.stride() == 1));
    let names = axes.map_or(&[][..], |axes| axes.names);
    names.iter().copied().rev().zip(array.lengths().into_iter().rev())
}

impl Request {
    /// Checks that the arrays and options go together, and broadcasts the arrays' batch axes as NumPy does.
    pub fn settle(mut self) -> Result<Problems, Error> {
        let job = self.job;
        self.arrange()?;
        job.rules.iter().try_for_each(|rule| self.obey(rule))?;
        for rule in job.rules {
            if let Rule::Check(check) = rule {
                check(&self)?;
            }
        }
        self.compare_lengths()?;
        let batch = self.broadcast()?;
        for group in job.parameters {
            group.iter().try_for_each(|parameter| self.require(parameter))?;
        }
        if matches!(job.run, Run::Single(_)) && batch.iter().any(|&length| length > 1) {
            let (item, shape) = (job.item, describe_batch(&batch));
            let cause = format!("the arrays hold a batch of {item}s of shape {shape}");
            return Err(Error::input(format!("{cause}, but must hold one")));
        }
        for (_, setting) in &mut self.settings {
            let Setting::Array(array) = setting else { continue };
            let mut own = array.batch().rev().chain(std::iter::repeat(1));
            let alike = batch.iter().rev().take_while(|_| own.next() == Some(1));
            let uses = alike.product::<usize>();
            let recurs = array.count() * uses != batch.iter().product();
            drop(own);
            (array.uses, array.recurs) = (uses, recurs);
            array.line_up(matches!(job.run, Run::Batch { .. }) && array.count() > 1 && !recurs)?;
        }
        Ok(Problems { request: self, batch })
    }

    #[inline]
    fn require(&self, parameter: &Parameter) -> Result<(), Error> {
        match matches!(parameter.fallback, Fallback::Required) && !self.has(parameter) {
            true => Err(Error::Usage(self.needs(&[parameter]))),
            false => Ok(()),
        }
    }

    fn spell_all(&self, parameters: &[&Parameter]) -> Vec<String> {
        parameters.iter().map(|parameter| self.spell(parameter.name)).collect()
    }

    fn needs(&self, one_of: &[&Parameter]) -> String {
        format!("{} needs {}", self.job.name, joined(&self.spell_all(one_of), " or "))
    }

    pub(crate) fn obey(&self, rule: &Rule) -> Result<(), Error> {
        match *rule {
            Rule::OneOf(rivals) => {
                let mut given = rivals.iter().copied().filter(|rival| self.has(rival));
                let cause = match (given.next(), given.next()) {
                    (Some(_), None) => return Ok(()),
                    (Some(first), Some(second)) => {
                        format!(
                            "give {}, not both",
                            listed(&self.spell_all(&[first, second]), "or")
                        )
                    }
                    (None, _) => self.needs(rivals),
                };
                Err(Error::Choice { names: rivals.iter().map(|rival| rival.name).collect(), cause })
            }
            Rule::Excludes(first, others) if self.has(first) => match self.chosen(others) {
                Some(other) => {
                    let names = self.spell_all(&[first, other]);
                    let cause = joined(&names, " cannot be combined with ");
                    Err(match [first, other].into_iter().find(|given| given.axes().is_some()) {
                        Some(array) => Error::input(cause).about(array.name),
                        None => Error::Conflict(cause),
                    })
                }
                None => Ok(()),
            },
            Rule::Needs(first, others) if self.has(first) && self.chosen(others).is_none() => {
                let others = listed(&self.spell_all(others), "or");
                Err(Error::setting(first.name, format!("it applies only with {others}")))
            }
            Rule::Beside(first, owner) if self.has(first) && !self.has(owner) => {
                let rival = self.job.choice_of(owner).and_then(|rivals| self.chosen(rivals));
                let instead = rival.map_or(String::new(), |r| format!(", not with {}", r.name));
                Err(Error::setting(first.name, format!("it belongs with {}{instead}", owner.name)))
            }
            _ => Ok(()),
        }
    }

    /// Adds the arrays' defaults, and arranges the arrays in the order of their declaration.
    fn arrange(&mut self) -> Result<(), Error> {
        let mut arranged = 0;
        for parameter in self.job.parameters() {
            let Some(axes) = parameter.axes() else { continue };
            if let (Fallback::Number(number), false) = (parameter.fallback, self.has(parameter)) {
                self.settings.push((parameter, Setting::Array(Array::number(number))));
            }
            let Some(array) = self.array(parameter) else {
                self.require(parameter)?;
                continue;
            };
            let doubles = array.shape.iter().product::<usize>() * (1 + usize::from(array.complex));
            if doubles == 0 {
                return Err(Error::setting(
                    parameter.name,
                    "it is empty; give it at least one number",
                ));
            }
            if matches!(array.values, Values::Memory(_)) && array.values().len() != doubles {
                return Err(Error::setting(parameter.name, "its values do not fill its shape"));
            }
            let arrangement = (axes.arrange)(array, axes.names.len(), self);
            let arrangement = arrangement.map_err(|error| error.about(parameter.name))?;
            let place = self.settings.iter().position(|(known, _)| *known == parameter);
            if let Some(place) = place.filter(|&place| place != arranged) {
                self.settings.swap(arranged, place);
            }
            if let Setting::Array(array) = &mut self.settings[arranged].1 {
                array.arrange(arrangement);
            }
            arranged += 1;
        }
        Ok(())
    }

    /// Axes of one name must be equally long.
    fn compare_lengths(&self) -> Result<(), Error> {
        for (place, (parameter, array)) in self.arrays().enumerate().skip(1) {
            for (owner, earlier) in self.arrays().take(place) {
                for (name, length) in named_lengths(parameter, array) {
                    let differs = |other: &(&str, usize)| other.1 != length && other.0 == name;
                    if let Some((_, wanted)) = named_lengths(owner, earlier).find(differs) {
                        let (found, wanted) =
                            (array.describe(), counted(wanted, name.trim_end_matches('s')));
                        let cause = format!("it is {found}, but {} has {wanted}", owner.name);
                        return Err(Error::setting(parameter.name, cause));
                    }
                }
            }
        }
        Ok(())
    }

    fn broadcast(&self) -> Result<Vec<usize>, Error> {
        let axes = self.arrays().map(|(_, array)| array.batch().len()).max().unwrap_or(0);
        let mut batch = vec![1; axes];
        for (parameter, array) in self.arrays() {
            for (common, own) in batch.iter_mut().rev().zip(array.batch().rev()) {
                if own != 1 && *common != 1 && *common != own {
                    return Err(self.mismatch(parameter, array));
                }
                *common = own.max(*common);
            }
        }
        match batch.iter().try_fold(1usize, |count, &length| count.checked_mul(length)) {
            Some(count) if count <= isize::MAX as usize / 8 => Ok(batch),
            _ => Err(Error::input(format!("a batch of {} is too large", describe_batch(&batch)))),
        }
    }

    fn mismatch(&self, parameter: &Parameter, array: &Array) -> Error {
        let batched = self.arrays().filter(|(_, array)| array.batch().len() > 0);
        let each = |describe: fn(&Array) -> String| {
            let parts =
                batched.clone().map(|(p, array)| format!("{} is {}", p.name, describe(array)));
            listed(&parts.collect::<Vec<_>>(), "and")
        };
        let batches = each(|array| describe_batch(&array.batch().collect::<Vec<_>>()));
        let found = match parameter.axes().is_some_and(|axes| axes.names.is_empty()) {
            true => format!("there are {} values", array.count()),
            false => format!("mismatched shapes: {}", each(Array::describe_shape)),
        };
        let remedy = format!("give one, or one for each {}", self.job.item);
        let cause = format!("{found}, so the batch of {batches}, which do not broadcast; {remedy}");
        Error::setting(parameter.name, cause)
    }
}
