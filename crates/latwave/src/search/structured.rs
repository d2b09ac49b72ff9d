//! The searches for the local minima of a low-rank form, and what they share.

use super::arrangement::Arrangement;
use super::budget::{Label, Stop};
use super::cover::{self, Cover, MAX_RANK};
use super::descent::Descent;
use super::march::March;
use super::problem::Problem;
use super::run::Run;
use super::sweep::Sweep;
use super::whitened::Whitened;
use crate::Method;
use crate::lattice::LowRank;
use crate::simd::vectorize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Structured {
    March,
    Sweep,
    Cover,
    Vertices,
    Cells,
}

impl Structured {
    pub fn method(self) -> Method {
        match self {
            Self::March => Method::March,
            Self::Sweep => Method::Sweep,
            Self::Cover => Method::Cover,
            Self::Vertices => Method::Vertices,
            Self::Cells => Method::Cells,
        }
    }

    /// The greatest real rank that it takes.
    pub fn max_rank(self) -> usize {
        match self {
            Self::March | Self::Sweep => 1,
            Self::Cover | Self::Vertices | Self::Cells => MAX_RANK,
        }
    }

    fn label(self) -> Label {
        let unit = match self {
            Self::March => "jumps",
            Self::Sweep => "boundaries",
            Self::Cover => return cover::LABEL,
            Self::Vertices | Self::Cells => "cells",
        };
        (self.method().name(), unit)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct StructuredSearches {
    pub whitened: Whitened,
    /// Whether that is of the present lattice. It then serves every target.
    pub is_whitened: bool,
    /// Whether the present problem's seed is complete.
    is_seeded: bool,
    descent: Descent,
    march: March,
    sweep: Sweep,
    cover: Cover,
}

impl StructuredSearches {
    /// Must come first, for each problem.
    pub fn whiten(
        &mut self,
        form: &LowRank,
        problem: &Problem<'_>,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        run.budget.begin(("whitening", "columns"), problem.levels());
        if !self.is_whitened {
            vectorize!(run.token, _ => self.whitened.prepare(form))?;
            self.descent.prepare(&self.whitened);
            self.is_whitened = true;
            run.budget.add_count(self.whitened.rank() as u64);
        }
        self.whitened.set_center(problem.center);
        self.is_seeded = false;
        Ok(())
    }

    /// Switches the collector to the whitened form, and gives it a first vector from there.
    pub fn seed(
        &mut self,
        form: &LowRank,
        problem: &Problem<'_>,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        run.collector.use_model(form.rounding_error(), form.gap);
        if !self.is_seeded {
            run.budget.begin(("descent", "vectors"), problem.levels());
            self.descent.evaluations = 0;
            let result = self.descent.seed(&self.whitened, problem.is_shortest(), run);
            run.budget.add_count(self.descent.evaluations);
            // A shortest vector's seed is the search of zero's neighbours, which must be completed. A
            // closest vector's is only there for its bound.
            self.is_seeded = result.is_ok() || (!problem.is_shortest() && run.bound().is_finite());
            result?;
        }
        Ok(())
    }

    /// Runs a search that suits the form, from where it was paused if it has `started`. `vertices` and
    /// `cells` always start over: their box shrinks with the bound.
    pub fn search(
        &mut self,
        (search, started): (Structured, &mut bool),
        form: &LowRank,
        problem: &Problem<'_>,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        self.seed(form, problem, run)?;
        let Self { whitened, descent, march, sweep, cover, .. } = self;
        let shortest = problem.is_shortest();
        run.budget.begin(search.label(), problem.levels());
        // At rank 0 the coordinates do not interact, and the seed is the one local minimum.
        if whitened.rank() > 0 {
            if !std::mem::replace(started, true) {
                match search {
                    Structured::March => march.start(shortest),
                    Structured::Sweep => sweep.start(),
                    Structured::Cover => cover.start(whitened, shortest, run.bound()),
                    Structured::Vertices | Structured::Cells => {}
                }
            }
            match search {
                Structured::March => march.run(whitened, descent, run),
                Structured::Sweep => sweep.run(whitened, shortest, descent, run),
                Structured::Cover => cover.run(whitened, descent, run),
                Structured::Vertices => {
                    Arrangement::new(whitened, run).search_vertices(descent, run)
                }
                Structured::Cells => Arrangement::new(whitened, run).search_cells(descent, run),
            }?;
        }
        descent.expand(whitened, run)
    }
}
