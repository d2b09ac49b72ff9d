use crate::support::*;

#[test]
fn every_way_of_saving_a_table_reads_the_same() {
    let expected = real(&[2, 3], &[1.5, -2.0, 0.001, 4.0, 5.25, -6.0]);
    let clean = "1.5,-2,1e-3\n4,5.25,-6\n";
    for text in [
        clean,
        "\u{feff}1.5,-2,1e-3\r\n4,5.25,-6\r\n\x1a",
        "1.5,-2,1e-3\r4,5.25,-6",
        "1.5\t-2\t1D-3\t\n4\t5.25\t-6\t\n",
        "  1.5   -2  .001 \n +4.   5.25  -6\n",
        "1.5, -2, 1e-3,\n\n,,\n4, 5.25, -6,\n",
        "1,5;-2;0,001\n4;5,25;-6\n",
        "1,5\t-2\t0,001\n4\t5,25\t-6\n",
        "\"1,5\",-2,\"0,001\"\n4,\"5,25\",-6\n",
        "sep=;\n1.5;-2;1e-3\n4;5.25;-6\n",
        "1.5 -2 1e-3;\n4 5.25 -6;\n",
        "1.5,\u{2212}2,1e\u{2212}3\n4,\u{a0}5.25,\u{2013}6\n",
        "# made, by; hand\n1.5,-2,1e-3 # first\n% second\n4,5.25,-6\n",
        "Run 7; June 2024\n\nh1,h2,h3\n1.5,-2,1e-3\n4,5.25,-6\n",
        "[dB],[dB],[dB]\n1.5,-2,1e-3\n4,5.25,-6\n",
        ",0,1,2\n0,1.5,-2,1e-3\n1,4,5.25,-6\n",
        "#,a,b,c\n1,1.5,-2,1e-3\n2,4,5.25,-6\n",
        "trial,a,b,c\n1,1.5,-2,1e-3\n2,4,5.25,-6\n",
        "name,a,b,c\nfirst,1.5,-2,1e-3\nsecond,4,5.25,-6\n",
        "\"V1\" \"V2\" \"V3\"\n\"1\" 1.5 -2 0.001\n\"2\" 4 5.25 -6\n",
        ",a,b,c\n,1.5,-2,1e-3\n,4,5.25,-6\n",
        "| a | b | c |\n|---|---|---|\n| 1.5 | -2 | 1e-3 |\n| 4 | 5.25 | -6 |\n",
    ] {
        assert_reads(text, &expected);
    }
    assert_reads(b"Verst\xe4rkung,b,c\n1.5,\x962,1e-3\n4,\xa05.25,-6\n", &expected);
    for text in [clean.to_owned(), format!("\u{feff}{clean}")] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_reads(text.encode_utf16().flat_map(order).collect::<Vec<_>>(), &expected);
        }
    }
}

#[test]
fn complex_numbers_have_many_spellings() {
    let expected = complex(&[2, 2], &[5.0, 0.0, 6.0, 0.0, 1.0, 2.0, 0.0, -0.1]);
    for text in [
        "5,6\n1+2i,-1e-1i",
        "5 6\n1 + 2j  0 - 0.1j",
        "5 6\n (1+2j)  (0+-1e-1j)",
        "5;6\n1 + 2*I;0-0,1im",
        "5, 6\n1. +2.j, -.1J",
    ] {
        assert_reads(text, &expected);
    }
    assert_refused("1 +2j\n", &["line 1, column 1", "one complex number or two", "--delimiter"]);
    let two = read_with("1 +2j\n", |options| options.delimiter = Some(' ')).unwrap();
    assert_eq!(two, complex(&[1, 2], &[1.0, 0.0, 0.0, 2.0]));
    assert_refused("1 2\n1 - 2\n", &["line 2", "not a number"]);
}

#[test]
fn a_first_row_with_a_mistake_is_not_a_header() {
    for first in ["1.o,2,3", "x,2,3", "1,2,abc", "O.5,2,3", "NA,NA,NA", "#N/A,2,3", "1,,3", "a,b,3"]
    {
        assert_refused(format!("{first}\n4,5,6\n"), &["line 1, column"]);
    }
    assert_refused("nan,nan\n1,2\n", &["line 1, column 1", "finite"]);
    assert_refused("gain\nabout 1.5\n2\n", &["line 2"]);
    assert_refused("gain\n١\n2\n", &["line 2"]);
    assert_refused("gain\n1\n\"\"\n2\n", &["line 3"]);
    assert_reads("gain\n１．５\n2\n", &real(&[2, 1], &[1.5, 2.0]));
    assert_refused("1.o\n2\n", &["line 1", "--header yes"]);
    assert_refused("1,2\n#DIV/0!,4\n", &["line 2, column 1", "spreadsheet"]);
    assert_refused("1,2,3\n,5,6\n", &["line 2, column 1", "empty"]);
}

#[test]
fn a_column_that_only_happens_to_count_is_data() {
    let expected = real(&[3, 2], &[1.0, 0.5, 2.0, 0.25, 3.0, 7.0]);
    let rows = "1,0.5\n2,0.25\n3,7\n";
    assert_reads(rows, &expected);
    assert_reads(format!("h1,h2\n{rows}"), &expected);
    assert!(open(rows).notes()[0].contains("--index-column yes"));
    assert_eq!(read_with(rows, |o| o.index_column = Some(true)).unwrap().shape, [3, 1]);
    assert_eq!(
        read_with(format!("id,h\n{rows}"), |o| o.index_column = Some(false)).unwrap(),
        expected
    );
}

#[test]
fn what_is_not_read_is_noted() {
    let notes = open("Survey\nid,a,b\n7,1,2\n\n# later\n9,3,4\n").notes();
    assert_eq!(
        notes,
        [
            "skipped the title \"Survey\" on line 1",
            "skipped the header on line 2",
            "first column is an index",
            "skipped 1 comment",
            "skipped 1 blank line between rows",
        ]
    );
    assert_eq!(open("a,b,c\n0.5,2,\n").notes()[1], "the columns from \"c\" on are empty");
    assert!(open("0.5,2\n3,4\n\n").notes().is_empty());
}

#[test]
fn ambiguous_files_name_the_flag_that_settles_them() {
    let pandas = "0,1\n0.5,2.0\n";
    assert_refused(pandas, &["--header"]);
    assert_eq!(read_with(pandas, |o| o.header = Some(true)).unwrap().shape, [1, 2]);
    assert_eq!(read_with(pandas, |o| o.header = Some(false)).unwrap().shape, [2, 2]);

    assert_reads("1,5\n2,25\n", &real(&[2, 2], &[1.0, 5.0, 2.0, 25.0]));
    assert!(open("1,5\n").notes()[0].contains("--decimal comma"));
    for text in [
        "1,05\n",
        "1,5;\n",
        "\"1,234\",5\n",
        "-0,5\n",
        "gain\n1,5\n",
        "0,8123\n1,2345\n",
        "1,234\t5\n",
        "1,5 2,5\n",
    ] {
        assert_refused(text, &["--decimal comma"]);
        assert!(read_with(text, |o| o.decimal_comma = Some(true)).is_ok(), "{text}");
    }
    assert_eq!(read_with("1,05\n", |o| o.decimal_comma = Some(true)).unwrap().values, [1.05]);
    assert_eq!(read_with("1,05\n", |o| o.decimal_comma = Some(false)).unwrap().values, [1.0, 5.0]);
    assert_refused("1;1.200\n", &["thousands", "--decimal point"]);
    assert_eq!(
        read_with("1;1.200\n", |o| o.decimal_comma = Some(false)).unwrap().values,
        [1.0, 1.2]
    );
    assert_refused("1,5;1.234\n", &["column 2", "one decimal mark"]);
}

#[test]
fn bad_tables_are_refused_with_their_place() {
    assert_refused("1,2,3\n\n4,5\n", &["line 3", "row 2 has 2 numbers", "has 3"]);
    for text in ["", " \n\n", "# nothing\n", "a,b\n", "\u{feff}"] {
        assert_refused(text, &["empty"]);
    }
    for cell in ["NaN", "-inf", "Infinity", "1e999", "1+nanj"] {
        assert_refused(format!("1,2\n3,{cell}\n"), &["line 2, column 2", "finite"]);
    }
    for cell in ["9007199254740993", "-9007199254740993.0", &"7".repeat(400)] {
        assert_refused(format!("1,2\n3,{cell}\n"), &["line 2, column 2", "precision"]);
    }
    for cell in ["5 %", "(5)", "1/0", "1/2/3", "01/02", "1.5/2", "I", "0x10", "1e", "1..2"] {
        assert_refused(format!("1,2\n3,{cell}\n"), &["line 2, column 2", "not a number"]);
    }
    assert_reads("1180591620717411303424 1e23", &real(&[1, 2], &[2f64.powi(70), 1e23]));
}

#[test]
fn doubles_survive_printing_and_stream_in_order() {
    let mut random = fastrand::Rng::with_seed(1);
    let values = std::iter::repeat_with(|| f64::from_bits(random.u64(..)));
    let values: Vec<_> = values.filter(|value| value.is_finite()).take(30_000).collect();
    let text: String =
        values.chunks(2).map(|row| format!("{:e},{:e}\r\n", row[0], row[1])).collect();
    let mut batches = open(&text).select(&[]).unwrap().batches(0).unwrap();
    let mut batch = vec![9.0; 5];
    for expected in values.chunks(2 * 4096).chain([&[][..]]) {
        assert_eq!(batches.read(4096, &mut batch).unwrap(), expected.len() / 2);
        assert_eq!(batch, expected);
    }

    let mut columns = open("1 2\n3 4\n").select(&[]).unwrap().batches(1).unwrap();
    assert_eq!(columns.read(9, &mut batch).unwrap(), 2);
    assert_eq!(batch, [1.0, 3.0, 2.0, 4.0]);
}

#[test]
fn a_first_line_that_counts_the_columns_is_warned_of() {
    for text in ["0,1,2\n25,6,-4\n", "0\n1.02\n1.98\n", "1 2 3\n4 5 6\n"] {
        let document = open(text);
        assert!(document.warnings()[0].contains("--header yes"), "{text}");
        assert!(document.notes().contains(&document.warnings()[0]));
        let rows = document.select(&[]).unwrap().shape()[0];
        for header in [true, false] {
            let settled = open_with(text, |o| o.header = Some(header)).unwrap();
            assert!(settled.warnings().is_empty(), "{text}");
            assert_eq!(settled.select(&[]).unwrap().shape()[0], rows - usize::from(header));
        }
    }
    let titled = "Gains\n0;1;2\n4;5.5;6\n";
    assert!(open(titled).warnings()[0].ends_with("--header yes skips it"));
    assert_eq!(read_with(titled, |o| o.header = Some(true)).unwrap().shape, [1, 3]);
    for text in ["0,1,2\n", "a,b\n0,1\n2,3\n", "0,2\n1,3\n", "1\n2\n"] {
        assert!(open(text).warnings().is_empty(), "{text}");
    }
}

#[test]
fn row_names_under_a_short_header_are_not_data() {
    for text in [
        "V1 V2\n1 25 6\n2 -9 0.5\n",
        "V1 V2\n7 25 6\n3 -9 0.5\n",
        "V1,V2\n# exported\n1,25,6\n2,-9,0.5\n",
        "V1,V2,\n1,25,6,\n2,-9,0.5,\n",
        "near,far\n0,25,6\n1,-9,0.5\n",
        "near\tfar\nAnn\t25\t6\nBob\t-9\t0.5\n",
        "0,1\n0,25,6\n1,-9,0.5\n",
        "    0    1\n0  25  6.0\n1  -9  0.5\n",
        "0 1\nx 25 6\ny -9 0.5\n",
    ] {
        assert_reads(text, &real(&[2, 2], &[25.0, 6.0, -9.0, 0.5]));
        assert_eq!(open(text).notes()[1], "first column is an index");
    }
    assert_reads("Title,\n1,2.5\n2,6\n", &real(&[2, 2], &[1.0, 2.5, 2.0, 6.0]));
    assert_reads("V1 V2\n1 25 6\n", &real(&[1, 2], &[25.0, 6.0]));
    assert_refused("0,1\n5,6,7\n8,9,1\n", &["same length"]);

    let titled = "Measured gains\n7 25 6\n3 -9 0.5\n";
    assert_reads(titled, &real(&[2, 3], &[7.0, 25.0, 6.0, 3.0, -9.0, 0.5]));
    assert!(open(titled).warnings()[0].contains("--index-column yes"));
    assert_eq!(read_with(titled, |o| o.index_column = Some(true)).unwrap().shape, [2, 2]);
}

#[test]
fn row_names_are_known_below_other_text_as_floats_and_beside_an_empty_column() {
    let texts = [
        "V1 V2\nGains of the second run\n1 25 6\n2 -9 4\n",
        "a,b\nGains\n0,25,6\n1,-9,4\n",
        ",a,b\nname,,\n0,25,6\n1,-9,4\n",
        "id,a,b\ncount,dB,dB\n1,25,6\n2,-9,4\n",
        "V1 V2\n1.0 25 6\n2.0 -9 4\n",
        "trial,a,b\n0.0,25,6\n1.0,-9,4\n",
        "V1,V2,V3\n1,25,6,\n2,-9,4,\n",
    ];
    texts.iter().for_each(|text| assert_reads(text, &real(&[2, 2], &[25.0, 6.0, -9.0, 4.0])));
    for text in ["Two words\na b c\n1 25 6\n2 -9 4\n", "V1,V2,V3,\n1,25,6,\n2,-9,4,\n"] {
        assert_reads(text, &real(&[2, 3], &[1.0, 25.0, 6.0, 2.0, -9.0, 4.0]));
    }
}
