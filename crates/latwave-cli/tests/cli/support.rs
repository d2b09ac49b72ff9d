//! Running the command in a folder of its own.

use latwave_io::{Array, Document, OutputArray, OutputValues, ReadOptions, Source};
use serde_json::Value;
use std::path::PathBuf;
use std::process::{Command, Output};

pub struct Folder(tempfile::TempDir);

pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Run {
    pub fn records(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub fn latwave(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_latwave"));
    command.args(arguments.split_whitespace());
    command
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, content)| folder.write(name, content));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Writes real arrays, each with its name and shape, as .mat or else as .npz.
    pub fn write_arrays(&self, file: &str, named: &[(&str, &[usize], &[f64])]) {
        let arrays: Vec<_> = (named.iter())
            .map(|&(name, shape, values)| OutputArray {
                name,
                shape,
                values: OutputValues::Real(values),
            })
            .collect();
        let write =
            if file.ends_with(".mat") { latwave_io::write_mat } else { latwave_io::write_npz };
        write(std::fs::File::create(self.path(file)).unwrap(), &arrays).unwrap();
    }

    pub fn read_array(&self, file: &str, name: &str) -> Array {
        let source = Source::parse(self.path(file).as_os_str());
        let document = Document::open(&source, &ReadOptions::default()).unwrap();
        document.get(name).unwrap().unwrap().read_all().unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = latwave(arguments);
        command.current_dir(&self.0);
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    #[track_caller]
    pub fn succeed(&self, arguments: &str) -> Run {
        let run = self.run(arguments);
        assert_eq!(run.status, Some(0), "{arguments}: {}", run.err);
        run
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Vec<Value> {
        self.succeed(&format!("{arguments} --format json")).records()
    }

    /// Checks for exit status 2, with all of `words` on standard error.
    #[track_caller]
    pub fn refuse(&self, arguments: &str, words: &[&str]) {
        let run = self.run(arguments);
        assert_eq!(run.status, Some(2), "{arguments}: {}", run.err);
        words.iter().for_each(|word| {
            assert!(run.err.contains(word), "{arguments}: '{}' lacks '{word}'", run.err)
        });
    }
}

/// One field of each record, as a list.
pub fn field(records: &[Value], name: &str) -> Value {
    records.iter().map(|record| record[name].clone()).collect()
}

/// Numbers between −2 and 2 with no pattern that a lattice search could profit from.
pub fn scattered(count: usize) -> Vec<f64> {
    (1..=count).map(|i| ((i as f64).sin() * 43_758.545).fract() * 2.0).collect()
}

pub fn csv(values: &[f64], columns: usize) -> String {
    values
        .chunks(columns)
        .map(|row| row.iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n")
        .collect()
}

pub fn npy(shape: &[usize], values: &[f64]) -> Vec<u8> {
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let header = format!(
        "{:117}\n",
        format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}), }}")
    );
    let numbers = values.iter().flat_map(|value| value.to_le_bytes());
    b"\x93NUMPY\x01\x00\x76\x00".iter().copied().chain(header.bytes()).chain(numbers).collect()
}
