use crate::support::*;

fn file(rest: &str) -> String {
    format!("%%MatrixMarket matrix {rest}")
}

#[test]
fn each_form_and_symmetry_is_expanded() {
    for (text, values) in [
        ("array real general\n% note\n2 2\n1\n2\n3\n4\n", [1.0, 3.0, 2.0, 4.0]),
        ("array integer symmetric\n2 2\n1\n2\n3\n", [1.0, 2.0, 2.0, 3.0]),
        ("array real skew-symmetric\n2 2\n5\n", [0.0, -5.0, 5.0, 0.0]),
        ("coordinate real general\n2 2 3\n1 2 1.5\n2 2 1\n2 2 2\n", [0.0, 1.5, 0.0, 3.0]),
        ("coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", [1.0, 1.0, 1.0, 0.0]),
    ] {
        assert_reads(file(text), &real(&[2, 2], &values));
    }
    assert_reads(
        file("coordinate complex hermitian\n2 2 1\n2 1 3 4\n"),
        &complex(&[2, 2], &[0.0, 0.0, 3.0, -4.0, 3.0, 4.0, 0.0, 0.0]),
    );
}

#[test]
fn faults_are_named() {
    for (text, phrase) in [
        ("array real general\n2 1\n1\n", "fewer entries"),
        ("array real general\n1 1\n1\n2\n", "more entries"),
        ("array real general\n1 1\nnan\n", "line 3, column 1"),
        ("array real general\n0 0\n", "empty"),
        ("array real general\n8000 8000\n1\n", "claims"),
        ("array real symmetric\n1 2\n1\n", "square"),
        ("array pattern general\n1 1\n", "banner"),
        ("coordinate real general\n2 2 1\n0 1 5\n", "outside"),
        ("coordinate real general\n100000 100000 1\n1 1 5\n", "limit"),
        ("coordinate real symmetric\n2 2 2\n1 2 5\n2 1 5\n", "both triangles"),
        ("coordinate integer general\n1 1 2\n1 1 9007199254740992\n1 1 1\n", "precision"),
    ] {
        assert_refused(file(text), &[phrase]);
    }
}
