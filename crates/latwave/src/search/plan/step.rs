//! The steps that the planner chooses among.

use crate::Method;
use crate::search::structured::Structured;

/// The coordinates that are reduced.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Part {
    /// The first in the order of a low-rank form: those over which the Gram–Schmidt lengths will fall.
    Top,
    Whole,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    /// Look for a low-rank form in a dense matrix: quickly, and then thoroughly.
    Eliminate,
    AnalyseFactors,
    /// Whiten the low-rank form, and descend to a first vector.
    Survey,
    /// Order its coordinates for enumeration.
    Order,
    Structured(Structured),
    /// Enumerate on the implicit factor.
    Implicit,
    /// Work on the next stage of reduction, and round on it once it is made.
    Reduce(Part),
    /// Enumerate on the last stage made.
    Walk(Part),
    /// Look for a vector near the center, by pruned enumeration.
    Probe,
}

/// Of steps with equal prospects, the earlier goes first.
pub(super) const STEPS: [Step; 15] = [
    Step::Eliminate,
    Step::AnalyseFactors,
    Step::Survey,
    Step::Order,
    Step::Structured(Structured::March),
    Step::Structured(Structured::Cover),
    Step::Structured(Structured::Sweep),
    Step::Structured(Structured::Vertices),
    Step::Structured(Structured::Cells),
    Step::Implicit,
    Step::Walk(Part::Top),
    Step::Walk(Part::Whole),
    Step::Reduce(Part::Top),
    Step::Reduce(Part::Whole),
    Step::Probe,
];

impl Step {
    #[inline]
    pub fn index(self) -> usize {
        STEPS.iter().take_while(|&&step| step != self).count()
    }

    /// The method that it belongs to.
    pub fn method(self) -> Method {
        match self {
            Self::Structured(search) => search.method(),
            Self::Eliminate
            | Self::AnalyseFactors
            | Self::Survey
            | Self::Order
            | Self::Implicit
            | Self::Reduce(_)
            | Self::Walk(_)
            | Self::Probe => Method::Enumeration,
        }
    }
}
