//! `latwave show`.

use crate::failure::{Failure, Outcome, print};
use crate::input::{TextFlags, source_parser};
use crate::output::{readable_texts, significant};
use latwave_io::{ArrayReader, Source};
use latwave_jobs::wording::{describe_shape, field_name};
use latwave_jobs::{Array, Job};

const ROWS_SHOWN: usize = 6;
const ENTRIES_SHOWN: usize = 8;

#[derive(clap::Args)]
pub struct Arguments {
    /// FILE, FILE:NAME for one of its arrays, or - for standard input
    #[arg(value_parser = source_parser())]
    file: Source,
    #[command(flatten)]
    text: TextFlags,
}

impl Arguments {
    pub fn run(&self) -> Outcome {
        let document = self.text.open(&self.file, true, true)?;
        print(format!("format: {}\n", document.format()))?;
        let (names, skipped) = (document.names(), document.skipped());
        if self.file.name().is_some() || (names.is_empty() && skipped.is_empty()) {
            return show(self.file.name().unwrap_or("array"), document.select(&[])?);
        }
        // One bad variable must not hide the others.
        let mut first_failure = None;
        for name in &names {
            match document
                .select(&[name])
                .map_err(Failure::from)
                .and_then(|array| show(name, array))
            {
                Err(Failure::BadInput(cause)) => {
                    print(format!("{}: cannot be read\n", name.escape_debug()))?;
                    first_failure.get_or_insert(Failure::BadInput(cause));
                }
                other => other?,
            }
        }
        if !skipped.is_empty() {
            print(format!(
                "passed over, as not numeric arrays: {}\n",
                skipped.join(", ").escape_debug()
            ))?;
        }
        first_failure.map_or(Ok(()), Err)
    }
}

/// Prints the start of the first slices, and reads the rest to check it.
fn show(name: &str, array: ArrayReader) -> Outcome {
    let array = array.with_gaps(Job::any_allows_gaps_in(name));
    let (shape, complex) = (array.shape().to_vec(), array.is_complex());
    let exact = Array::new(Vec::new(), complex, []).with_exact(&array.exact_numbers())?;
    let preview = |values: &[f64]| {
        let shown = values.len().min(ENTRIES_SHOWN * (1 + usize::from(complex)));
        let written = |&value: &f64| {
            exact.marked(value).map_or_else(|| significant(value), |x| x.to_string())
        };
        format!(
            "  {}{}",
            readable_texts(&values[..shown].iter().map(written).collect::<Vec<_>>(), complex),
            if shown < values.len() { " …" } else { "" }
        )
    };
    let mut lines = vec![format!(
        "{}: {}, {}",
        name.escape_debug(),
        field_name(complex),
        describe_shape(&shape)
    )];
    if shape.len() < 2 {
        lines.push(preview(&array.read_all()?.values));
    } else {
        let (mut batches, mut values) = (array.batches(0)?, Vec::new());
        while lines.len() <= ROWS_SHOWN && batches.read(1, &mut values)? > 0 {
            lines.push(preview(&values));
        }
        let chunk_length = (65_536 / shape[1..].iter().product::<usize>()).max(1);
        while batches.read(chunk_length, &mut values)? > 0 {}
        lines.extend(
            (shape[0] > ROWS_SHOWN).then(|| format!("  … and {} more", shape[0] - ROWS_SHOWN)),
        );
    }
    print(lines.join("\n") + "\n")
}
