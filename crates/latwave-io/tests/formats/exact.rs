//! Large integers and fractions that stay exact.

use crate::support::{assert_error, open_with};
use latwave_io::Error;

const LARGE: &str = "123456789012345678901234567890";

/// The entries as text, with `L` for the large integer in both the file and the result.
fn read(text: &str, name: &str) -> Result<String, Error> {
    let document = open_with(text.replace('L', LARGE), |options| options.exact = true)?;
    assert!(!document.notes().concat().contains("nearest"));
    let reader = document.select(&[name])?;
    let numbers = reader.exact_numbers();
    let written = |value: &f64| match value.is_nan() {
        true => {
            let sign = if value.is_sign_negative() { "-" } else { "" };
            format!("{sign}{}", numbers[value.to_bits() as u32 as usize - 1])
        }
        false => value.to_string(),
    };
    let entries: Vec<String> = reader.read_all()?.values.iter().map(written).collect();
    Ok(entries.join(" ").replace(LARGE, "L"))
}

#[test]
fn every_text_format_keeps_them() {
    let texts = [
        "L,-1/3\n1/2,-L\n",
        "a;b\n+00L,00;\u{2212}1/3\n0,5;-L\n",
        "[[L -1/3][1/2 -L]]",
        "B = [L 1/2; -1/3 -L]'",
        "{{L, -1/3}, {1/2, -L}}",
        "array([[L, -1/3], [0.5, -L]], dtype=object)",
        r#"{"B": [[L, "-1/3"], [1/2, -L.0]], "date": "1/3"}"#,
        "%%MatrixMarket matrix coordinate real general\n2 2 4\n1 1 L\n1 2 -1/3\n2 1 .5\n2 2 -L\n",
    ];
    for text in texts {
        assert_eq!(read(text, "B").unwrap(), "L -1/3 0.5 -L", "{text}");
    }
    assert_eq!(read("[L - Li, 1/3*I + 1/L]'", "").unwrap(), "L L 1/L -1/3");
    assert_eq!(
        read("%%MatrixMarket matrix array integer skew-symmetric\n2 2\nL\n", "").unwrap(),
        "0 -L L 0"
    );
    let octave = "# Created by Octave\n# name: B\n# type: int64 scalar\n9007199254740993\n";
    assert_eq!(read(octave, "B").unwrap(), "9007199254740993");
}

#[test]
fn only_an_array_that_has_them_says_so() {
    let text = format!(r#"{{"a": [1, 0.1, 1e30], "b": [{LARGE}]}}"#);
    let document = open_with(text, |options| options.exact = true).unwrap();
    assert!(document.select(&["a"]).unwrap().exact_numbers().is_empty());
    assert_eq!(document.select(&["b"]).unwrap().exact_numbers(), [LARGE]);
}

#[test]
fn their_limits_are_reported() {
    assert!(read(&format!("1,{}\n2,3\n", "7".repeat(4000)), "").is_ok());
    for cell in ["7".repeat(4001), format!("1/{}", "7".repeat(4001))] {
        assert_error(read(&format!("1,2\n3,{cell}\n"), ""), &["line 2, column 2", "4000 digits"]);
    }
    assert_error(read("[L, NaN]", ""), &["finite"]);
    assert_error(read("[L, 1/0]", ""), &["not a number"]);
    let repeated = "%%MatrixMarket matrix coordinate integer general\n1 1 2\n1 1 L\n1 1 1\n";
    assert_error(read(repeated, ""), &["cannot hold"]);
}
