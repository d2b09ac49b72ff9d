//! Ever stronger reductions of one basis: LLL, then BKZ with ever larger blocks.
//!
//! A stage is kept for the next target on the lattice. But no plan may depend on what happens to be
//! kept, or results would depend on how a batch is dealt out to threads. So each problem *grants* a
//! stage work, turn by turn, and may use it only once it has granted all that the stage took.

use super::block::Blocks;
use crate::numeric::Field;
use crate::reduce::{Basis, LazyLll};
use crate::ring::over_field;
use crate::search::budget::{Budget, Stop};
use crate::search::costs::{self, STAGES};
use crate::search::problem::{Model, Problem};
use crate::search::tree::GramSchmidtTree;
use crate::simd::{Token, vectorize};
use std::ops::Range;

#[inline(always)]
fn spend_on_rows(budget: &mut Budget<'_>, rows: usize, length: usize) -> Result<(), Stop> {
    budget.spend_on(rows, rows as f64 * costs::row_operation(length))
}

fn require_exact(basis: &Basis) -> Result<(), Stop> {
    if basis.is_exact() { Ok(()) } else { Err(Stop::Precision) }
}

/// [`Basis::lll`], with its work counted.
pub(in crate::search) fn lll<F: Field>(
    basis: &mut Basis,
    Range { start, end }: Range<usize>,
    (budget, token): (&mut Budget<'_>, Token),
) -> Result<(), Stop> {
    let length = basis.size() * F::WIDTH;
    let spend = |rows| spend_on_rows(budget, rows, length);
    // Rows shorter than a vector only lose by the wider loops' set-up.
    if basis.size() < 8 {
        basis.lll::<F, Stop>(start, end, spend)?;
    } else {
        vectorize!(token, _ => basis.lll::<F, Stop>(start, end, spend))?;
    }
    require_exact(basis)
}

#[derive(Clone, Copy, Debug, Default)]
enum Progress {
    #[default]
    NotBegun,
    Lazy(LazyLll),
    /// The vectors before this one are reduced.
    Lll(usize),
    Blocks,
    /// Only the refresh is left, and it has been paid for.
    Refresh,
    Ended(Result<(), Stop>),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Stage {
    pub basis: Basis,
    pub tree: GramSchmidtTree,
    /// What making it has taken so far.
    pub work: f64,
    progress: Progress,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Stages {
    pub all: Vec<Stage>,
    /// The coordinates that are reduced.
    pub sites: Vec<usize>,
    /// Whether the transforms come with their inverses, which only a center needs.
    closest: bool,
    /// Boxed, since most problems need no block reduction, and a workspace should be cheap to make.
    blocks: Option<Box<Blocks>>,
}

impl Stages {
    pub fn forget(&mut self) {
        self.all
            .iter_mut()
            .for_each(|stage| (stage.progress, stage.work) = (Progress::NotBegun, 0.0));
    }

    /// Chooses the coordinates to reduce. Enumeration starts with the first of them.
    pub fn choose(&mut self, problem: &Problem<'_>, sites: impl Iterator<Item = usize> + Clone) {
        let closest = !problem.is_shortest();
        if closest != self.closest || !sites.clone().eq(self.sites.iter().copied()) {
            self.sites.clear();
            self.sites.extend(sites);
            self.closest = closest;
            self.forget();
        }
    }

    /// Works on a stage, whose predecessor must be made, until it has had `granted` in all. If a limit
    /// ends that, the stage still has a valid basis and tree.
    pub fn advance(
        &mut self,
        (index, granted): (usize, f64),
        model: Model<'_>,
        (budget, token): (&mut Budget<'_>, Token),
    ) -> Result<(), Stop> {
        self.all.resize_with(self.all.len().max(index + 1), Stage::default);
        let Stage { work, progress, .. } = self.all[index];
        if work <= granted && !matches!(progress, Progress::Ended(_)) {
            let mut own = budget.for_shared_work(work, granted);
            let result = over_field!(model.ring(), F => {
                let result = self.reduce::<F>(index, model, (&mut own, token));
                let Stage { basis, tree, .. } = &mut self.all[index];
                if result != Err(Stop::Budget) {
                    tree.prepare::<F>(basis, 0..basis.size());
                }
                result
            });
            budget.add_count(own.count());
            let stage = &mut self.all[index];
            match result {
                Err(Stop::Budget) => stage.work = own.spent(),
                Err(Stop::Limit(_)) => {
                    (stage.progress, stage.work) = (Progress::NotBegun, 0.0);
                    return result;
                }
                Ok(()) | Err(Stop::Precision) => {
                    (stage.progress, stage.work) = (Progress::Ended(result), own.spent())
                }
            }
        }
        match self.all[index] {
            Stage { progress: Progress::Ended(result), work, .. } if work <= granted => result,
            _ => Err(Stop::Budget),
        }
    }

    fn reduce<F: Field>(
        &mut self,
        index: usize,
        model: Model<'_>,
        (budget, token): (&mut Budget<'_>, Token),
    ) -> Result<(), Stop> {
        let (earlier, rest) = self.all.split_at_mut(index);
        let (Stage { basis, progress, .. }, n) = (&mut rest[0], self.sites.len());
        if let Progress::NotBegun = progress {
            *progress = match (earlier.last(), model) {
                (Some(previous), _) => {
                    basis.copy_from(&previous.basis);
                    self.blocks.get_or_insert_default().start(basis);
                    Progress::Blocks
                }
                (None, Model::LowRank(form)) => {
                    basis.set_marginal::<F>(form, &self.sites, self.closest);
                    budget.charge(0.5 * costs::lll(n * F::WIDTH, 0.0));
                    Progress::Lll(0)
                }
                (None, Model::Dense(dense)) => {
                    basis.set_dense::<F>(dense);
                    match dense.factored_wide {
                        true => Progress::Lll(0),
                        false => Progress::Lazy(LazyLll::new::<F>(basis)),
                    }
                }
            };
        }
        if let (Progress::Lazy(lazy), Model::Dense(dense)) = (&mut *progress, model) {
            let spend = |rows| spend_on_rows(budget, rows, n * F::WIDTH);
            vectorize!(token, _ => lazy.run::<F, Stop>(basis, spend))?;
            // The lazy transform can outgrow doubles where the full one does not.
            if !basis.is_exact() {
                basis.set_dense::<F>(dense);
                *progress = Progress::Lll(0);
            }
        }
        match progress {
            Progress::Lll(next) => lll::<F>(basis, *next..n, (budget, token))
                .inspect_err(|_| *next = basis.reduced_before)?,
            Progress::Blocks => self.blocks.get_or_insert_default().run::<F>(
                basis,
                STAGES[index].0,
                (budget, token),
            )?,
            Progress::NotBegun | Progress::Lazy(_) | Progress::Refresh | Progress::Ended(_) => {}
        }
        match model {
            Model::Dense(dense) if index > 0 || basis.needs_refresh(dense) => {
                // It cannot pause, so it waits for a turn that is long enough.
                if !matches!(std::mem::replace(progress, Progress::Refresh), Progress::Refresh)
                    && basis.is_rough()
                {
                    budget.spend(costs::refresh(n * F::WIDTH))?;
                }
                budget.without_pause(|budget| {
                    basis.restore_accuracy::<F, _>(dense, token, |basis| {
                        lll::<F>(basis, 0..n, (budget, token))
                    })
                })
            }
            _ => Ok(()),
        }
    }
}
