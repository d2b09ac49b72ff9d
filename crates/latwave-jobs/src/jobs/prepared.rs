//! A lattice that stays ready from one job to the next.

use super::lattice_source::LatticeSource;
use super::lattices::{self, BASIS};
use crate::request::Setting;
use crate::{Error, Problems, Request};
use latwave::{ExactLattice, Lattice, Ring, Solver};
use std::sync::{Arc, Mutex};

/// A lattice that keeps a solver, and so its reduced basis, from one job to the next.
///
/// Nobody waits for its locks: after a fork their holder may be gone.
pub struct Prepared {
    /// Its arrays.
    problems: Arc<Problems>,
    ring: Ring,
    /// Generators have no such form, and neither have large integers.
    rounded: Result<Lattice, Error>,
    /// Once it has been needed.
    exact: Mutex<Option<ExactLattice>>,
    /// With the number of targets that it expects, since that decides how far it reduces.
    spare: Mutex<Option<(usize, Solver)>>,
}

impl Prepared {
    /// The lattice of a job that has one, such as `analyze`. Nothing is reduced until a job needs it.
    pub fn new(problems: Arc<Problems>) -> Result<Self, Error> {
        let (source, ring) = (LatticeSource::only(&problems), lattices::ring(&problems)?);
        let (rounded, mut exact) = (source.rounded(), None);
        // More vectors than entries are no slip of rounding, and a search within bounds takes them.
        let is_wide =
            problems.array(&BASIS).is_some_and(|basis| basis.lengths()[2] > basis.lengths()[1]);
        match &rounded {
            _ if source.is_exact(false) => exact = Some(source.exact(None, is_wide)?),
            Err(_) if is_wide => _ = source.least_squares()?,
            Err(_) => _ = source.lattice()?,
            Ok(_) => {}
        }
        Ok(Self { problems, ring, rounded, exact: Mutex::new(exact), spare: Mutex::new(None) })
    }

    /// The number of coefficients.
    pub fn dimension(&self) -> usize {
        lattices::dimension(&self.problems)
    }

    /// The ring of the coefficients.
    pub fn ring(&self) -> Ring {
        self.ring
    }

    /// Gives it to a job in place of the arrays that it was made from.
    pub fn add_to(self: Arc<Self>, request: &mut Request) {
        request.settings.push((lattices::form(&self.problems), Setting::Lattice(self)));
    }

    pub(crate) fn problems(&self) -> &Problems {
        &self.problems
    }

    pub(crate) fn rounded(&self) -> Result<Lattice, Error> {
        self.rounded.clone()
    }

    pub(crate) fn exact(
        &self,
        make: impl FnOnce() -> Result<ExactLattice, Error>,
    ) -> Result<ExactLattice, Error> {
        let known = self.exact.try_lock().ok().and_then(|exact| exact.clone());
        let lattice = known.map_or_else(make, Ok)?;
        if let Ok(mut exact) = self.exact.try_lock() {
            *exact = Some(lattice.clone());
        }
        Ok(lattice)
    }

    pub(crate) fn take_solver(&self, targets: usize) -> Option<Solver> {
        let spare = self.spare.try_lock().ok()?.take_if(|spare| spare.0 == targets);
        spare.map(|spare| spare.1)
    }

    pub(crate) fn keep_solver(&self, targets: usize, solver: Solver) {
        if let Ok(mut spare) = self.spare.try_lock() {
            *spare = Some((targets, solver));
        }
    }
}
