//! Octave's text format, from `fixtures/octave.m`.

use crate::support::*;

#[test]
fn every_numeric_type_is_read_and_the_others_are_passed_over() {
    let text = std::fs::read_to_string(fixture("octave.txt")).unwrap();
    for document in [open(&text), open(text.replace('\n', "\r\n"))] {
        for (name, expected) in [
            ("plain", real(&[2, 3], &[1.0, 2.0, 3.0, 4.0, 5.0, 6.5])),
            ("pair", complex(&[1, 2], &[1.0, 2.0, 3.0, 0.0])),
            ("one", real(&[1, 1], &[5.0])),
            ("lone", real(&[1, 1], &[0.1f32.into()])),
            ("flag", real(&[1, 1], &[1.0])),
            ("cube", real(&[2, 2, 2], &[1.0, 5.0, 3.0, 7.0, 2.0, 6.0, 4.0, 8.0])),
            ("short", real(&[2, 2], &[1.0, 2.0, 3.0, 4.0])),
            ("span", real(&[1, 4], &[0.0, 0.1, 0.2, 0.3])),
            ("diagonal", complex(&[2, 2], &[0.0, 2.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0])),
            ("thin", real(&[2, 2], &[0.0, 2.0, 3.0, 0.0])),
            ("order", real(&[3, 3], &[0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0])),
            ("turned", real(&[3, 3], &[0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0])),
            ("setup.gain", real(&[1, 2], &[1.0, 2.0])),
            ("setup.inner.count", real(&[1, 1], &[3.0])),
        ] {
            assert_eq!(get(&document, name).unwrap(), expected, "{name}");
        }
        assert!(get(&document, "empty").unwrap_err().is_empty_array());
        assert_error(get(&document, "gaps"), &["row 1, column 2 is NaN"]);
        assert_eq!(
            document.skipped(),
            ["label", "list", "named", "scaled", "setup.inner", "setup.title", "setup", "several"]
        );
    }
}

#[test]
fn the_numbers_must_fill_the_shape() {
    let header = "# Created by Octave\n# name: B\n# type: matrix\n# rows: 1\n# columns: 2\n";
    assert_refused(format!("{header} 1\n"), &["line 7", "expected a number"]);
    assert_refused(format!("{header} 1 2 3\n"), &["line 6", "# name:"]);
}
