//! However a matrix lies in memory, each entry keeps its row and its column.

use crate::generate::Random;
use latwave::{Channels, Complex64, ComputeAndForward, Constellation, Detector, Entry, Error};
use latwave::{IntegerForcing, Lattice, Matrix, ReductionOptions, Ring, as_complex, as_doubles};
use ndarray::{Array2, Array3, ShapeBuilder, s};

/// Results that depend on every entry and on its place. They are compared to the last bit.
fn fingerprint(matrix: Matrix<'_>) -> String {
    let lattice = Lattice::basis(matrix, Ring::Gaussian).unwrap();
    let reduced = lattice.reduce(&ReductionOptions::default()).unwrap().matrix;
    let (one, rows) = (Channels::one(matrix).unwrap(), Channels::in_rows(matrix).unwrap());
    let equations = ComputeAndForward::new(50.0).unwrap().solve(rows).unwrap();
    let matrices = IntegerForcing::new(50.0).unwrap().solve(one).unwrap();
    let found = Detector::new(Constellation::Qam16).solve(one, matrix.transposed()).unwrap();
    format!("{reduced:?} {equations:?} {matrices:?} {found:?}")
}

fn every_layout_is_alike<T: Entry + nalgebra::Scalar>(
    entries: &[T],
    packed: Matrix<'_>,
    filler: T,
) {
    let (at, expected) = (|i: usize, j: usize| entries[3 * i + j], fingerprint(packed));
    let by_columns: Vec<T> = (0..15).map(|place| at(place % 5, place / 5)).collect();
    let spread = |i: usize, j: usize| if i % 2 == 1 && j > 0 { at(i / 2, j - 1) } else { filler };
    let block = |i: usize, j: usize| if i > 0 && j > 0 { at(i - 1, j - 1) } else { filler };
    let padded: Vec<T> = (0..40).map(|place| spread(place / 4, place % 4)).collect();

    let in_c = Array2::from_shape_fn((5, 3), |(i, j)| at(i, j));
    let in_fortran = Array2::from_shape_fn((5, 3).f(), |(i, j)| at(i, j));
    let upside_down = Array2::from_shape_fn((5, 3), |(i, j)| at(4 - i, j));
    let large = Array2::from_shape_fn((10, 4), |(i, j)| spread(i, j));
    let (reversed, stepped) = (upside_down.slice(s![..;-1, ..]), large.slice(s![1..;2, 1..]));
    let (fixed, dynamic) =
        (nalgebra::SMatrix::<T, 5, 3>::from_fn(at), nalgebra::DMatrix::from_fn(6, 4, block));
    let (owned, larger) = (faer::Mat::from_fn(5, 3, at), faer::Mat::from_fn(6, 4, block));
    let (inner, corner) = (dynamic.view((1, 1), (5, 3)), larger.as_ref().submatrix(1, 1, 5, 3));
    let layouts = [
        Matrix::row_major(5, 3, entries).unwrap(),
        Matrix::column_major(5, 3, &by_columns).unwrap(),
        Matrix::strided([5, 3], [8, 1], &padded[5..]).unwrap(),
        (&in_c).into(),
        (&in_fortran).into(),
        (&reversed).into(),
        (&stepped).into(),
        (&fixed).into(),
        (&inner).into(),
        (&owned).into(),
        (&corner).into(),
    ];
    for (layout, matrix) in layouts.into_iter().enumerate() {
        assert!(fingerprint(matrix) == expected, "layout {layout}");
    }
    assert!(fingerprint(Matrix::row_major(5, 3, &by_columns).unwrap()) != expected);
}

#[test]
fn matrices_are_never_transposed() {
    let values = Random::new(1).normals(30);
    every_layout_is_alike(&values[..15], Matrix::real(5, 3, &values[..15]).unwrap(), f64::NAN);
    let numbers = as_complex(&values).unwrap();
    assert!(numbers[1] == Complex64::new(values[2], values[3]) && as_doubles(numbers) == values);
    every_layout_is_alike(numbers, Matrix::complex(5, 3, &values).unwrap(), f64::NAN.into());
}

#[test]
fn a_batch_may_lie_in_any_order() {
    let values = Random::new(2).normals(40 * 6);
    let at = |(k, i, j): (usize, usize, usize)| values[6 * k + 3 * i + j];
    let pages: Vec<f64> = (0..240).map(|place| at((place / 6, place % 2, place / 2 % 3))).collect();
    let in_fortran = Array3::from_shape_fn((40, 2, 3).f(), at);
    let mut receiver = ComputeAndForward::new(50.0).unwrap();
    let expected = receiver.solve(Channels::real(2, 3, &values).unwrap());
    for channels in [
        Channels::column_major(2, 3, &pages),
        Channels::strided([40, 2, 3], [1, 40, 80], in_fortran.as_slice_memory_order().unwrap()),
        Channels::try_from(&in_fortran),
    ] {
        let channels = channels.unwrap();
        assert!(
            receiver.solve(channels) == expected
                && receiver.solve_on_threads(channels, 2) == expected
        );
    }
}

#[test]
fn views_that_reach_too_far_are_refused_and_errors_name_the_row() {
    let values = [1.0, f64::NAN, 0.0, 1.0];
    for (shape, strides) in
        [([2, 2], [3, 1]), ([3, 2], [usize::MAX, 1]), ([1 << 20, 1 << 20], [0, 0])]
    {
        assert!(Matrix::strided(shape, strides, &values).is_err(), "{shape:?}");
    }
    assert!(
        Matrix::column_major(3, 1, &values).is_err()
            && Channels::column_major(3, 1, &values).is_err()
    );
    let error =
        Lattice::basis(Matrix::column_major(2, 2, &values).unwrap(), Ring::Integers).unwrap_err();
    assert!(matches!(error, Error::NotFinite { row: 1, column: 0, .. }), "{error}");
    let empty = Matrix::strided::<f64>([0, 2], [9, 9], &[]).unwrap();
    assert!(matches!(Lattice::basis(empty, Ring::Integers), Err(Error::Empty { .. })));
}
