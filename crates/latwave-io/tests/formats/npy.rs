use crate::support::*;

fn doubles(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

#[test]
fn every_numeric_type_is_read() {
    let document = open_path(&fixture("types.npz")).unwrap();
    assert_eq!(document.names().len(), 15);
    for name in document.names() {
        let expected = match &*name {
            "?" => real(&[3], &[0.0, 1.0, 1.0]),
            "<c8" | ">c16" => complex(&[3], &[0.0, 0.0, 1.0, 0.0, 100.0, 0.0]),
            _ => real(&[3], &[0.0, 1.0, 100.0]),
        };
        assert_eq!(get(&document, &name).unwrap(), expected, "{name}");
    }
    let halves = npy("<f2", false, &[2], &[0x01, 0x00, 0xff, 0xfb]);
    assert_reads(halves, &real(&[2], &[1.0 / 16_777_216.0, -65504.0]));
    assert_reads(npy("<f8", false, &[], &doubles(&[2.5])), &real(&[], &[2.5]));
    let counting: Vec<_> = (0..24).map(f64::from).collect();
    assert_reads(std::fs::read(fixture("fortran.npy")).unwrap(), &real(&[2, 3, 4], &counting));
}

#[test]
fn batches_follow_any_axis_in_either_order() {
    let shape = [5, 3, 700];
    // Lists the entries with the given axes from slowest to fastest.
    let list = |order: [usize; 3], parts: usize| {
        let mut values = Vec::new();
        for position in 0..shape.iter().product() {
            let (mut index, mut rest) = ([0; 3], position);
            for axis in order.into_iter().rev() {
                (index[axis], rest) = (rest % shape[axis], rest / shape[axis]);
            }
            let value = (index[0] * 10_000 + index[1] * 1000 + index[2]) as f64;
            values.extend(&[value, -value][..parts]);
        }
        values
    };
    for (descr, parts) in [("<f8", 1), ("<c16", 2)] {
        for (fortran_order, stored) in [(false, [0, 1, 2]), (true, [2, 1, 0])] {
            let document = open(npy(descr, fortran_order, &shape, &doubles(&list(stored, parts))));
            for order in [[0, 1, 2], [1, 0, 2], [2, 0, 1]] {
                let mut batches = document.select(&[]).unwrap().batches(order[0]).unwrap();
                let (mut all, mut batch) = (Vec::<f64>::new(), Vec::new());
                while batches.read(2, &mut batch).unwrap() > 0 {
                    all.extend(&batch);
                }
                assert!(all == list(order, parts), "{descr} {fortran_order} {order:?}");
            }
            assert_error(document.select(&[]).unwrap().batches(3), &["no axis 3"]);
        }
    }
}

#[test]
fn a_bad_value_is_placed_in_the_whole_array() {
    let data = doubles(&[0.0, 1.0, 2.0, 3.0, f64::INFINITY, 5.0]);
    for (fortran_order, place) in [(false, "row 3, column 1"), (true, "row 2, column 2")] {
        let document = open(npy("<f8", fortran_order, &[3, 2], &data));
        let mut batches = document.select(&[]).unwrap().batches(0).unwrap();
        let mut batch = Vec::new();
        assert_eq!(batches.read(1, &mut batch).unwrap(), 1);
        for _ in 0..2 {
            assert_error(batches.read(5, &mut batch), &[place, "infinite"]);
        }
    }
}

#[test]
fn bad_headers_are_refused() {
    assert_refused(npy("<f8", false, &[1 << 30], &[0; 8]), &["claims"]);
    assert_refused(npy("<f8", false, &[usize::MAX, 9], &[0; 8]), &["claims"]);
    assert_refused(npy("<f8", false, &[1], &[0; 16]), &["8 bytes follow"]);
    assert_refused(npy("<f8", false, &[0, 3], &[]), &["empty"]);
    assert_refused(npy("<f8", false, &[1; 33], &[0; 8]), &["limit"]);
    assert_refused(npy("|O", false, &[1], &[0; 8]), &["not numeric"]);
    assert_refused(npy("<f16", false, &[1], &[0; 16]), &["precision"]);
    assert_refused(npy("<u8", false, &[1], &[0xff; 8]), &["entry 1", "precision"]);
}
