//! LLL on a dense lattice from start to end, for callers that do not share their time among searches.

use super::{Basis, Transform};
use crate::lattice::Dense;
use crate::numeric::Field;
use crate::ring::over_field;
use crate::simd::Token;
use crate::{Error, Monitor};

impl Basis {
    /// If the `monitor` cancels the reduction, the basis is valid but not reduced.
    pub fn reduced<F: Field>(
        dense: &Dense,
        delta: f64,
        monitor: Option<&Monitor>,
    ) -> Result<Self, Error> {
        let go_on = |_| if monitor.is_some_and(Monitor::is_cancelled) { Err(()) } else { Ok(()) };
        let reduce = |basis: &mut Self| basis.lll_with::<F, ()>(delta, 0, dense.size, go_on);
        let mut basis = Self::default();
        basis.set_dense::<F>(dense);
        if reduce(&mut basis).is_ok() {
            let _ = basis.restore_accuracy::<F, ()>(dense, Token::best(), reduce);
        }
        if basis.is_exact() { Ok(basis) } else { Err(Error::ILL_CONDITIONED) }
    }
}

impl Transform {
    /// The transform of [`Basis::reduced`].
    pub fn of_lll(dense: &Dense, delta: f64, monitor: Option<&Monitor>) -> Result<Self, Error> {
        let basis = over_field!(dense.ring, F => Basis::reduced::<F>(dense, delta, monitor))?;
        Ok(Self::from(&basis))
    }
}
