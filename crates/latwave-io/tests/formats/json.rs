use latwave_io::Format;

use crate::support::*;

#[test]
fn bare_arrays_keep_their_shape() {
    assert_reads("[0.1,\n 2.2250738585072011e-308]", &real(&[2], &[0.1, 2.225073858507201e-308]));
    assert_reads("[[[1, 2]], [[3, 4]]]", &real(&[2, 1, 2], &[1.0, 2.0, 3.0, 4.0]));
    assert_reads(r#"{"im": [3, 4], "re": [1, 2]}"#, &complex(&[2], &[1.0, 3.0, 2.0, 4.0]));
    assert_eq!(open("[[1, 2], [3, 4]]").format(), Format::Json);
}

#[test]
fn a_bad_variable_stops_only_its_own_reader() {
    let document = open(
        r#"{"H": {"re": [[1]], "im": [[2]]}, "bad": [[1, 2], [3, NaN]], "note": "a \"b\" \\",
            "setup": {"snr": 20, "tags": ["x", {"y": 1}]}, "none": null}"#,
    );
    assert_eq!(document.names(), ["H", "bad", "setup.snr"]);
    assert_eq!(document.skipped(), ["note", "setup", "setup.tags", "none"]);
    assert_eq!(get(&document, "H").unwrap(), complex(&[1, 1], &[1.0, 2.0]));
    assert_eq!(get(&document, "setup.snr").unwrap(), real(&[], &[20.0]));
    assert_error(get(&document, "bad"), &["array bad", "row 2, column 2", "NaN"]);
    assert_error(document.get("note"), &["not a numeric array"]);
    assert!(document.get("absent").unwrap().is_none());
    assert_eq!(document.select(&["h", "note", "H"]).unwrap().shape(), [1, 1]);
    assert_error(document.select(&["y"]), &["no array named y", "H, bad, setup.snr"]);
}

#[test]
fn faults_are_named() {
    for entry in ["NaN", "-Infinity", "null", "1e999"] {
        assert_refused(format!("[1, {entry}]"), &["entry 2", "finite"]);
    }
    assert_refused("[1, 36893488147419103233]", &["precision"]);
    assert_refused("[[1, 2], [3]]", &["row 2 has length 1", "length 2"]);
    for text in ["[[1, 2], 3]", "[1, [2]]", "[[], 1]", "[1, []]", "[[[]], [1]]"] {
        assert_refused(text, &["mixed"]);
    }
    for text in ["[]", "[[], []]", "{}", r#"{"H": []}"#] {
        assert_refused(text, &["empty"]);
    }
    assert_refused(r#"{"a": [1], "\u0061": [2]}"#, &["twice"]);
    assert_refused(r#"{"re": [1, 2], "im": [1]}"#, &["shape"]);
    assert_refused(r#"[[1, "2"]]"#, &["row 1, column 2", "quotes"]);
    assert_refused("[[1, 2]]\n[[3, 4]]", &["line 2", "end of the file"]);
    assert_refused(format!("{}1, 2", "[".repeat(100_000)), &[]);
    assert_refused(r#"{"a":"#.repeat(100_000), &["limit"]);
}
