//! Other projects' files, from the folder that `LATWAVE_REFERENCE` names.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use latwave_io::{Array, Format};
use serde_json::{Map, Value};

use crate::support::*;

fn folder(name: &str) -> Option<PathBuf> {
    let root = std::env::var_os("LATWAVE_REFERENCE");
    if root.is_none() {
        // Written directly, because the test harness hides what eprintln! prints.
        let notice = format!("skipped {name}: LATWAVE_REFERENCE is not set\n");
        std::io::stderr().write_all(notice.as_bytes()).unwrap();
    }
    // Tests run in the crate's folder, but a relative path is meant from the workspace's.
    Some(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(root?).join("data").join(name))
}

fn expectations(folder: &Path) -> Map<String, Value> {
    let expected: Map<_, _> =
        serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let is_sample = |path: &Path| path.extension().is_some_and(|e| e == "mat" || e == "mtx");
    let samples = fs::read_dir(folder).unwrap().filter(|e| is_sample(&e.as_ref().unwrap().path()));
    assert_eq!(samples.count(), expected.len());
    expected
}

/// The expected values are listed in Fortran order.
fn assert_matches(array: &Array, expected: &Value, label: &str) {
    assert_eq!(Value::from(array.shape.clone()), expected["shape"], "{label}");
    assert_eq!(array.complex, expected.get("imag").is_some(), "{label}");
    let parts = &["real", "imag"][..1 + usize::from(array.complex)];
    for (mut rest, entry) in array.values.chunks(parts.len()).enumerate() {
        let mut position = 0;
        for length in array.shape.iter().rev() {
            (position, rest) = (position * length + rest % length, rest / length);
        }
        for (value, part) in entry.iter().zip(parts) {
            assert_eq!(Some(*value), expected[part][position].as_f64(), "{label}");
        }
    }
}

#[test]
fn workspaces_match_scipy() {
    for folder in ["mat_scipy", "mat_matjl"].into_iter().filter_map(folder) {
        for (file, expected) in expectations(&folder) {
            let document = open_path(&folder.join(&file)).unwrap();
            for (name, variable) in expected["variables"].as_object().unwrap() {
                let label = format!("{file}:{name}");
                match variable["real"].as_array().map(Vec::len) {
                    None => assert!(document.skipped().contains(name), "{label}"),
                    Some(0) => assert_error(get(&document, name), &["is empty"]),
                    Some(_) => assert_matches(&get(&document, name).unwrap(), variable, &label),
                }
            }
        }
    }
}

#[test]
fn matrix_market_matches_scipy() {
    let Some(folder) = folder("mtx") else { return };
    for (file, expected) in expectations(&folder) {
        let array = open_path(&folder.join(&file)).unwrap().select(&[]).unwrap().read_all();
        assert_matches(&array.unwrap(), &expected, &file);
    }
}

#[test]
fn fplll_files_yield_every_integer_in_order() {
    let Some(folder) = folder("fplll") else { return };
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().is_none()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        let words = text.split(['[', ']']).flat_map(str::split_whitespace);
        let values: Vec<f64> = words.map(|word| word.parse().unwrap()).collect();
        let shape = match text.matches('[').count() - 1 {
            0 => vec![values.len()],
            rows => vec![rows, values.len() / rows],
        };
        let document = open_path(&path).unwrap();
        assert_eq!(document.format(), Format::Brackets, "{path:?}");
        assert_eq!(document.select(&[]).unwrap().read_all().unwrap(), real(&shape, &values));
    }
}
