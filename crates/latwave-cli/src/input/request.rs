//! What the flags say, as a job's request.

use super::finder::Finder;
use super::typed::typed_array;
use super::{Numbers, Sources};
use crate::failure::Outcome;
use crate::flags::{BATCH_AXIS, FILE, negation, own_flags, value, values};
use clap::ArgMatches;
use latwave_io::Source;
use latwave_jobs::{Array, Given, Job, Kind, Request};

/// The request, with its arrays found but not yet read, and the files that they are in.
pub fn request(job: &'static Job, matches: &ArgMatches) -> Outcome<(Request, Sources)> {
    let mut request = Request::new(job);
    (request.spells_flags, request.batch_axis) = (true, value(matches, BATCH_AXIS).copied());
    let plotted = job.plot.iter().flat_map(|plot| plot.options).copied();
    let mut in_files = Vec::new();
    for parameter in job.parameters().chain(plotted) {
        let (id, text) = (parameter.name, values::<String>(matches, parameter.name));
        let text = text.into_iter().map(String::as_str).collect::<Vec<_>>().join(",");
        let given = match parameter.kind {
            Kind::Flag if value(matches, id) == Some(&true) => Given::Flag(true),
            Kind::Flag if value(matches, &negation(parameter)) == Some(&true) => Given::Flag(false),
            Kind::Flag => continue,
            _ if !matches.try_contains_id(id).unwrap_or(false) => continue,
            Kind::Whole(_) | Kind::Number(_) | Kind::Seconds => match value(matches, id) {
                Some(&(_, Some(whole))) => Given::Whole(whole),
                Some(&(number, None)) => Given::Number(number),
                None => continue,
            },
            Kind::Word { .. } | Kind::Text | Kind::RingElement => Given::Text(&text),
            Kind::Numbers => {
                let lists = values::<Numbers>(matches, id);
                let all: Vec<f64> = lists.iter().flat_map(|list| &list.0).copied().collect();
                Given::Array(Array::new(vec![all.len()], false, all))
            }
            Kind::Array(axes) => {
                let sources = values::<Source>(matches, id);
                let Some(array) = typed_array(parameter, axes, &sources)? else {
                    in_files.extend(sources.first().map(|&source| (parameter, source)));
                    continue;
                };
                Given::Array(array)
            }
        };
        request.set(parameter, given)?;
    }
    let sources = Finder::fill(&mut request, value(matches, FILE), &in_files, &own_flags(matches))?;
    Ok((request, sources))
}
