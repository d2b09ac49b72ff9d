use latwave_io::Format;

use crate::support::*;

#[test]
fn fplll_has_a_basis_by_rows_and_a_target() {
    let document = open("[[1 2 3 ]\n[4 5\n-6]\n]\n[7 8 9.5]\n");
    assert_eq!(document.format(), Format::Brackets);
    assert_eq!(document.names(), ["basis", "target"]);
    assert_eq!(get(&document, "basis").unwrap(), real(&[2, 3], &[1.0, 2.0, 3.0, 4.0, 5.0, -6.0]));
    assert_eq!(get(&document, "target").unwrap(), real(&[3], &[7.0, 8.0, 9.5]));
    assert_reads("[5 6]\n", &real(&[2], &[5.0, 6.0]));
}

#[test]
fn matlab_and_pari_literals_are_text() {
    for text in [
        "[1 -2; 3 4]",
        "[1, -2; 3, 4];",
        "[\n 1, -2 % first; row\n 3, 4\n]",
        "% saved\nA = [1 ... more\n -2;\n 3 4;\n];\n",
    ] {
        assert_reads(text, &real(&[2, 2], &[1.0, -2.0, 3.0, 4.0]));
        assert_eq!(open(text).format(), Format::Text);
    }
    assert_reads("[3, 1 + 2*I]", &complex(&[1, 2], &[3.0, 0.0, 1.0, 2.0]));
    assert_eq!(open("A = [1 2];\ny = [3; 4]").names(), ["A", "y"]);
}

#[test]
fn faults_are_named() {
    assert_refused("[[1 2][3]]", &["row 2 has length 1", "length 2"]);
    assert_refused("[1 2; 3]", &["row 2 has length 1"]);
    assert_refused("[[1 2]\n[3 9007199254740993]]", &["line 2, column 4", "precision"]);
    assert_refused("[[1 2][3 4]", &["end of the file"]);
    assert_refused("[[1 2]] [3 4] [5 6]", &["end of the file"]);
    assert_refused("[1 2; 3 4]^2", &["end of the file"]);
    assert_refused("[1,, 2; 3, 4]", &["expected a number"]);
    assert_refused("[[]]", &["empty"]);
    // NumPy prints long arrays with their middle left out.
    assert_refused("[1 2 ... 8 9]", &[]);
    assert_refused("[1 2 ... 7\n 8 9]", &["..."]);
}
