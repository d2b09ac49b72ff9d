//! A job's declaration as the command's flags.

use crate::input::{Numbers, TextFlags, source_parser, takes_numbers};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser, ValueParser};
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Args, Command, FromArgMatches};
use latwave_jobs::{BatchAxis, Fallback, Job, Kind, Parameter, Place, Rule};
use std::ffi::OsStr;

pub const FILE: &str = "file";
pub const BATCH_AXIS: &str = "batch_axis";

/// Flags that are the command's own, and so are declared by a struct.
pub fn own_flags<T: FromArgMatches>(matches: &ArgMatches) -> T {
    T::from_arg_matches(matches).expect("the command was built with these flags")
}

/// Where the command finds it, if it is an array.
pub fn place(parameter: &Parameter) -> Option<Place> {
    parameter.axes().map(|axes| axes.place)
}

/// Whether the file may hold it, so that the flags alone cannot tell that it is missing.
fn may_be_in_file(parameter: &Parameter) -> bool {
    matches!(place(parameter), Some(Place::Main | Place::Named))
}

/// A whole number may be written as 1e6, and the declaration judges the rest.
fn number(text: &str) -> Result<(f64, Option<u64>), &'static str> {
    Ok((text.parse().or(Err("it must be a number"))?, text.parse().ok()))
}

/// One of the words that the help lists, in any spelling that the library knows.
#[derive(Clone)]
struct Word {
    listed: PossibleValuesParser,
    parse: fn(&str) -> Result<&'static str, latwave::Error>,
}

impl TypedValueParser for Word {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        flag: Option<&Arg>,
        text: &OsStr,
    ) -> Result<String, clap::Error> {
        let known = text.to_str().and_then(|text| (self.parse)(text).ok());
        self.listed.parse_ref(command, flag, known.map_or(text, OsStr::new))
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        self.listed.possible_values()
    }
}

/// The flag that makes a parameter false.
pub fn negation(parameter: &Parameter) -> String {
    format!("no-{}", parameter.long())
}

/// A flag that is not false by default can be negated.
pub fn arguments(parameter: &'static Parameter) -> Vec<Arg> {
    let named = |id: String, long: String| Arg::new(id).long(long).help_heading(parameter.heading);
    let mut help = parameter.help.to_owned();
    let parser: ValueParser = match parameter.kind {
        Kind::Flag => {
            let set = named(parameter.name.into(), parameter.long()).help(&help);
            let clear = named(negation(parameter), negation(parameter));
            let flags = match parameter.fallback {
                Fallback::Flag(false) => vec![set],
                Fallback::Flag(true) => vec![clear.help(format!("Leave out: {help}"))],
                _ => {
                    let help = format!("The opposite of --{}", parameter.long());
                    vec![set, clear.help(help).conflicts_with(parameter.name)]
                }
            };
            return flags.into_iter().map(|flag| flag.action(ArgAction::SetTrue)).collect();
        }
        Kind::Whole(_) | Kind::Number(_) | Kind::Seconds => number.into(),
        Kind::Word { choices, parse } => {
            Word { listed: PossibleValuesParser::new(choices()), parse }.into()
        }
        Kind::Text | Kind::RingElement => ValueParser::string(),
        Kind::Numbers => clap::value_parser!(Numbers).into(),
        Kind::Array(axes) => {
            help += match (axes.inline, takes_numbers(axes)) {
                (true, _) => ". A number, a list, or a file",
                (false, true) => ". A file, or numbers between commas",
                (false, false) => "",
            };
            source_parser().into()
        }
    };
    match parameter.fallback {
        Fallback::Number(number) => help += &format!(" [default: {number}]"),
        Fallback::Word(word) => help += &format!(" [default: {word}]"),
        _ => {}
    }
    let numeric = match parameter.kind {
        Kind::Array(axes) => takes_numbers(axes),
        kind => !matches!(kind, Kind::Word { .. } | Kind::Text),
    };
    let argument = named(parameter.name.into(), parameter.long())
        .help(help)
        .aliases(parameter.aliases)
        .value_name(parameter.placeholder)
        .value_parser(parser)
        .allow_hyphen_values(numeric)
        .required(parameter.fallback == Fallback::Required && !may_be_in_file(parameter));
    let is_list = parameter.axes().is_some_and(|axes| axes.inline && !axes.names.is_empty());
    let repeats = is_list || matches!(parameter.kind, Kind::Numbers | Kind::Text);
    vec![if repeats { argument.action(ArgAction::Append) } else { argument }]
}

/// The file, if the job has arrays to find in one.
fn file(job: &Job) -> Option<Arg> {
    let main = job.parameters().find(|parameter| place(parameter) == Some(Place::Main));
    let named = job.parameters().filter(|parameter| place(parameter) == Some(Place::Named));
    let named: Vec<_> = named.map(|parameter| parameter.name).collect();
    let others = format!("arrays named {} in a .json, .npz or .mat file", named.join(", "));
    let help = match main {
        Some(main) if named.is_empty() => main.help.to_owned(),
        Some(main) => format!("{}; and any {others}", main.help),
        None if named.is_empty() => return None,
        None if !named.contains(&"basis") => format!("Any {others}"),
        None => format!("Any {others}, or a basis in fplll's brackets"),
    };
    let help =
        help + ". Wherever a FILE is given, FILE:NAME picks an array, and - is standard input";
    let file = Arg::new(FILE).value_name("FILE").value_parser(source_parser()).help(help);
    Some(file.required(main.is_some_and(|main| job.choice_of(main).is_none())))
}

/// Adds the flags of these parameters of a job, and those that say how its files are read.
pub fn add(
    command: Command,
    job: &Job,
    parameters: impl Iterator<Item = &'static Parameter>,
) -> Command {
    let flagged: Vec<_> =
        parameters.filter(|parameter| place(parameter) != Some(Place::Main)).collect();
    let batch_axis = Arg::new(BATCH_AXIS)
        .long("batch-axis")
        .value_name("AXIS")
        .value_parser(clap::value_parser!(BatchAxis))
        .allow_hyphen_values(true)
        .help(
            "Where the axes lie along which problems follow each other: first, last, or from a \
             number on, counted from 0 [default: first, but mostly last in a .mat file]",
        );
    let choices = job.rules.iter().filter_map(|rule| match rule {
        Rule::OneOf(rivals) => {
            let group = ArgGroup::new(format!("{} or its rivals", rivals[0].name));
            let required = !rivals.iter().any(|rival| may_be_in_file(rival));
            let offered = rivals.iter().filter(|rival| flagged.contains(rival));
            Some(group.args(offered.map(|rival| rival.name)).required(required))
        }
        _ => None,
    });
    let command =
        command.args(file(job)).args(flagged.iter().copied().flat_map(arguments)).arg(batch_axis);
    TextFlags::augment_args(command.groups(choices)).next_help_heading(None)
}

/// The value of a flag that this subcommand may not have.
pub fn value<'a, T: Clone + Send + Sync + 'static>(
    matches: &'a ArgMatches,
    id: &str,
) -> Option<&'a T> {
    matches.try_get_one(id).ok().flatten()
}

/// The same for a flag that may be repeated.
pub fn values<'a, T: Clone + Send + Sync + 'static>(
    matches: &'a ArgMatches,
    id: &str,
) -> Vec<&'a T> {
    matches.try_get_many(id).ok().flatten().into_iter().flatten().collect()
}
