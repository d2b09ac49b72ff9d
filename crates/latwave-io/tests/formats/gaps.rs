//! Entries that are absent.

use latwave_io::{Document, OutputArray, OutputValues, ReadOptions, Source, write_mat, write_npz};
use std::fs::File;
use std::path::Path;

fn read(path: &Path, for_file: bool, for_array: bool) -> Result<String, String> {
    let mut options = ReadOptions::default();
    options.gaps = for_file;
    Document::open(&Source::parse(path.as_os_str()), &options)
        .and_then(|document| document.select(&[])?.with_gaps(for_array).read_all())
        .map(|array| format!("{:?} {:?}", array.shape, array.values))
        .map_err(|error| error.to_string())
}

#[test]
fn gaps_are_read_only_where_they_are_allowed() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let texts = [
        ("a.csv", "1.5,NaN\n-inf,2\n"),
        ("a.json", "[[1.5, null], [-Infinity, 2]]"),
        ("a.txt", "x = [1.5 NaN; -Inf 2]"),
    ];
    texts.iter().for_each(|(name, text)| std::fs::write(path(name), text).unwrap());
    let values = OutputValues::Real(&[1.5, f64::NAN, f64::NEG_INFINITY, 2.0]);
    let arrays = [OutputArray { name: "x", shape: &[2, 2], values }];
    write_npz(File::create(path("a.npz")).unwrap(), &arrays).unwrap();
    write_mat(File::create(path("a.mat")).unwrap(), &arrays).unwrap();
    for name in ["a.csv", "a.json", "a.txt", "a.npz", "a.mat"] {
        assert_eq!(
            read(&path(name), true, true).unwrap(),
            "[2, 2] [1.5, NaN, -inf, 2.0]",
            "{name}"
        );
        for for_file in [true, false] {
            assert!(read(&path(name), for_file, false).unwrap_err().contains("finite"), "{name}");
        }
    }
    std::fs::write(path("a.csv"), "1,,\n,2,\n1,,3,\n").unwrap();
    let expected = "[3, 3] [1.0, NaN, NaN, NaN, 2.0, NaN, 1.0, NaN, 3.0]";
    assert_eq!(read(&path("a.csv"), true, true).unwrap(), expected);
    std::fs::write(path("a.csv"), "1,\n1,2,3\n").unwrap();
    assert!(read(&path("a.csv"), true, true).unwrap_err().contains("same length"));
    for (lost, cause) in [("[1e999]", "not finite"), ("[9007199254740993]", "cannot hold")] {
        std::fs::write(path("a.json"), lost).unwrap();
        assert!(read(&path("a.json"), true, true).unwrap_err().contains(cause));
    }
}
