//! Matrices as other programs print them.

use latwave_io::Format;

use crate::support::*;

#[test]
fn every_print_of_a_matrix_reads_the_same() {
    for text in [
        "[ 25   6  -4]\n[ -9 1/2  -2]",
        "%1 = \n[25 6 -4]\n\n[-9 5.000 E-1 -2]\n\n",
        "%7 = [25, 6, -4; -9, 1/2, -2]\n",
        "Mat([25, 6, -4; -9, 5.0 E-1, -2])",
        "[25, -9; 6, .5; -4, -2]~",
        "B = [25 -9; 6 .5; -4 -2]';",
        ">> B = [25 -9\n 6 .5\n -4 -2].'",
        "[[25, 6, -4], [-9, 1/2, -2]]",
        "[[25 6 -4]; [-9 .5 -2]]",
        "cell = [\n  [25, 6, -4],  # first\n  [-9, 0.5,\n -2,],\n]\n",
        "Out[3]: \narray([[25. ,  6. , -4. ],\n       [-9. ,  0.5, -2. ]], dtype=float32)",
        "import numpy as np\nB = np.array([[25, -9], [6, .5], [-4, -2]], float).T",
        "[[np.int32(25), 6, -4], [-9, np.float64(0.5), -2]]",
        "sage: B = matrix(QQ, [[25, 6, -4], [-9, 1/2, -2]])",
        "Matrix(QQ, 2, 3, [25, 6, -4, -9,\n 1/2, -2])",
        "Out[1]= {{25, 6, -4}, {-9, 5.`*^-1, -2}}",
        "{{2.5*10^1, 6, -4},\n {-9, 1/2, -2}} // MatrixForm",
        "     [,1] [,2] [,3]\n[1,]   25  6.0   -4\n[2,]   -9  0.5   -2\n",
        "25,6,-4\n-9,2/4,-2\n",
        "```\n25,6,-4\n-9,0.5,-2\n```\n",
        "My basis:\r\n```json\r\n[[25, 6, -4], [-9, 0.5, -2]]\r\n```\r\nThanks!",
        "```\r25,6,-4\r-9,0.5,-2\r```\r",
        "I-1,I-2,j/2\n25,6,-4\n-9,0.5,-2\n",
        "H = diag([1 2])\n25 6 -4\n-9 0.5 -2\n",
        "[I] [Q] [V]\n25 6 -4\n-9 0.5 -2\n",
    ] {
        assert_reads(text, &real(&[2, 3], &[25.0, 6.0, -4.0, -9.0, 0.5, -2.0]));
        // Only fplll's own brackets put the vectors in the rows.
        assert_ne!(open(text).format(), Format::Brackets, "{text}");
    }
}

#[test]
fn so_does_every_print_of_a_complex_one() {
    for text in [
        "[I, 2 - 3/4*I; 1, -I]",
        "[I 2 - 3/4*I]\n\n[1 -I]",
        "[         I -3/4*I + 2]\n[1 -I]",
        "{{I, 2 - (3 I)/4}, {1, -1. I}}",
        "array([[0.+1.j  , 2. -0.75j],\n       [1.+0.j  , 0. -1.j  ]])",
        "[[0. +1.j 2.-0.75j]\n [1. +0.j 0.-1.j]]",
        "[-i 1; 2+0.75i, i]'",
        "[i 1; 2-0.75i, -i].'",
    ] {
        assert_reads(text, &complex(&[2, 2], &[0.0, 1.0, 2.0, -0.75, 1.0, 0.0, 0.0, -1.0]));
    }
}

#[test]
fn lists_keep_their_axes() {
    let document = open("B = np.array([[1], [2]], dtype=np.int32)\ny = np.array([1, 2,\n 3])");
    assert_eq!(get(&document, "B").unwrap(), real(&[2, 1], &[1.0, 2.0]));
    assert_eq!(get(&document, "y").unwrap(), real(&[3], &[1.0, 2.0, 3.0]));
    assert_reads("[[[1 2]]\n\n [[3 4]]]", &real(&[2, 1, 2], &[1.0, 2.0, 3.0, 4.0]));
}

#[test]
fn a_fraction_is_the_nearest_double_and_rounding_is_noted() {
    for text in ["[1/3, -2/7]", "1/3 -2/7"] {
        assert_reads(text, &real(&[1, 2], &[1.0 / 3.0, -2.0 / 7.0]));
        assert!(open(text).notes()[0].contains("nearest doubles"));
    }
    assert!(open("[1/4, 6/3]").notes().is_empty());
    assert_refused("[1, 1/9007199254740993]", &["precision"]);
}

#[test]
fn what_would_need_evaluating_or_guessing_is_refused() {
    assert_refused("A = inv([1 2; 3 4])", &["line 1, column 5", "evaluated"]);
    assert_refused("np.array([[1.5, 2]], dtype=int)", &["dtype"]);
    assert_refused("matrix(GF(7), [[1, 2]])", &["numbers in brackets"]);
    assert_refused("matrix(ZZ, 2, [1, 2, 3])", &["sizes"]);
    assert_refused("array([[1, ..., 9],\n [2, ..., 8]])", &["left out"]);
    assert_refused("[[1 2]\n ...\n [3 4]]", &["left out"]);
    assert_refused("{{1, 2}, {3, 4 5}}", &["\"4 5\" is not a number"]);
    assert_refused("{{1, Sqrt[2]}}", &["not a number"]);
    assert_refused("{{1, 2}, 3}", &["a row in brackets"]);
    assert_refused("{{1}, {{2}}}", &["mixed"]);
    assert_refused("[[1,05], [2,5]]", &["decimal comma"]);
    assert_refused("[1 2]\n[3]", &["row 2 has length 1"]);
    assert_refused("{{{1}}}'", &["transposed"]);
    assert_refused("```\n1 2\n```\n```\n3 4\n```", &["line 4", "second fenced block"]);
    assert_refused("```\n1 2\n3 x\n```", &["line 3, column 2"]);
}

#[test]
fn a_flag_is_advised_only_if_it_helps() {
    for (text, flags) in [
        ("1,2,x\n3,4,y\n", &[][..]),
        ("(1 2 3)\n(4 5 6)\n", &[]),
        ("1 2;3 4\n5 6;7 8\n", &[]),
        ("1,x\n3,4\n", &["--header yes if"]),
        ("a,1,2\nb,3,4\n", &["--index-column yes if"]),
        ("1:2\n3:4\n", &["--delimiter ':'"]),
    ] {
        let message = read_with(text, |_| ()).unwrap_err().to_string();
        assert_eq!(message.matches("--").count(), flags.len(), "{message}");
        assert!(flags.iter().all(|flag| message.contains(flag)), "{message}");
    }
}
