//! Other crates' matrices, each behind the feature of its name. An entry keeps its row and its column,
//! whatever the order in memory.

#[cfg(feature = "ndarray")]
mod from_ndarray {
    use crate::view::{Foreign, Source, View};
    use crate::{Channels, Complex64, Entry, Error, Matrix};
    use ndarray::{ArrayBase, Data, Dimension, Ix2, Ix3};
    use std::panic::RefUnwindSafe;

    impl<T: Entry, S: Data<Elem = T>, D: Dimension> Foreign for ArrayBase<S, D>
    where
        Self: Sync + RefUnwindSafe,
    {
        fn entry(&self, mut position: usize) -> Complex64 {
            let mut index = self.raw_dim();
            for axis in (0..self.ndim()).rev() {
                (index[axis], position) = (position % index[axis], position / index[axis]);
            }
            self[index].into()
        }
    }

    fn view<T: Entry, S: Data<Elem = T>, D: Dimension>(array: &ArrayBase<S, D>) -> View<'_>
    where
        ArrayBase<S, D>: Foreign,
    {
        let mut shape = [1; 3];
        shape[3 - array.ndim()..].copy_from_slice(array.shape());
        let doubles =
            array.as_slice().map(|entries| Source::Doubles(bytemuck::cast_slice(entries)));
        View::packed(doubles.unwrap_or(Source::Foreign(array)), shape, T::COMPLEX)
    }

    impl<'a, T: Entry, S: Data<Elem = T>> From<&'a ArrayBase<S, Ix2>> for Matrix<'a>
    where
        ArrayBase<S, Ix2>: Sync + RefUnwindSafe,
    {
        fn from(array: &'a ArrayBase<S, Ix2>) -> Self {
            Self::of(view(array))
        }
    }

    /// The axes are channels × antennas × transmitters.
    impl<'a, T: Entry, S: Data<Elem = T>> TryFrom<&'a ArrayBase<S, Ix3>> for Channels<'a>
    where
        ArrayBase<S, Ix3>: Sync + RefUnwindSafe,
    {
        type Error = Error;

        fn try_from(array: &'a ArrayBase<S, Ix3>) -> Result<Self, Error> {
            Self::of(view(array))
        }
    }
}

#[cfg(feature = "nalgebra")]
mod from_nalgebra {
    use crate::view::{Foreign, Source, View};
    use crate::{Complex64, Entry, Matrix};
    use nalgebra::{Dim, RawStorage};
    use std::panic::RefUnwindSafe;

    impl<T: Entry, R: Dim, C: Dim, S: RawStorage<T, R, C>> Foreign for nalgebra::Matrix<T, R, C, S>
    where
        Self: Sync + RefUnwindSafe,
    {
        fn entry(&self, position: usize) -> Complex64 {
            self[(position / self.ncols(), position % self.ncols())].into()
        }
    }

    impl<'a, T: Entry, R: Dim, C: Dim, S> From<&'a nalgebra::Matrix<T, R, C, S>> for Matrix<'a>
    where
        S: RawStorage<T, R, C>,
        nalgebra::Matrix<T, R, C, S>: Sync + RefUnwindSafe,
    {
        fn from(matrix: &'a nalgebra::Matrix<T, R, C, S>) -> Self {
            let shape = [1, matrix.nrows(), matrix.ncols()];
            Self::of(View::packed(Source::Foreign(matrix), shape, T::COMPLEX))
        }
    }
}

#[cfg(feature = "faer")]
mod from_faer {
    use crate::view::{Foreign, Source, View};
    use crate::{Complex64, Entry, Matrix};
    use faer::{Mat, MatRef};

    macro_rules! convert {
        ($($type:ty),+) => {$(
            impl<T: Entry> Foreign for $type {
                fn entry(&self, position: usize) -> Complex64 {
                    self[(position / self.ncols(), position % self.ncols())].into()
                }
            }

            impl<'a, T: Entry> From<&'a $type> for Matrix<'a> {
                fn from(matrix: &'a $type) -> Self {
                    let shape = [1, matrix.nrows(), matrix.ncols()];
                    Self::of(View::packed(Source::Foreign(matrix), shape, T::COMPLEX))
                }
            }
        )+};
    }
    convert!(Mat<T>, MatRef<'_, T>);
}
