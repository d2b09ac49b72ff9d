//! The best point of a box so far, and the bound that it sets.

use super::ranked::Ranking;
use crate::numeric::{TIE_MARGIN, TRUSTED_ERROR};
use crate::search::budget::Budget;

/// What becomes of the points that are found.
pub(super) enum Judge<'a> {
    /// Only the best is kept. This is its objective on the input as given.
    Best(&'a dyn Fn(&[f64]) -> f64),
    /// Lists and ties are kept too.
    Ranked(Ranking<'a>),
}

pub(super) struct Nearest<'a> {
    pub judge: Judge<'a>,
    /// How far a distance on the QR factor can be from the true one.
    pub error: f64,
    pub best: f64,
    /// The point that attains it, and room for one that is offered.
    pub x: &'a mut Vec<f64>,
    pub leaf: &'a mut Vec<f64>,
}

impl Nearest<'_> {
    /// No point with a greater objective is of use.
    pub fn wanted(&self) -> f64 {
        match &self.judge {
            Judge::Best(_) => self.best,
            Judge::Ranked(ranking) => ranking.bound(),
        }
    }

    /// No point with a greater squared distance on the QR factor is of use.
    #[inline(always)]
    pub fn bound(&self) -> f64 {
        let distance = match &self.judge {
            Judge::Best(_) if self.best != 0.0 => (1.0 - TIE_MARGIN) * self.best.sqrt(),
            Judge::Ranked(ranking) if ranking.bound() >= 0.0 => ranking.bound().sqrt(),
            _ => return -1.0,
        };
        (distance + self.error).powi(2)
    }

    /// Takes a point as pairs of a column and its value, with its squared distance on the QR factor if
    /// that is known.
    #[inline(always)]
    pub fn offer(
        &mut self,
        x: impl ExactSizeIterator<Item = (usize, f64)>,
        model: Option<f64>,
        budget: &mut Budget<'_>,
    ) {
        self.leaf.resize(x.len(), 0.0);
        x.for_each(|(column, x)| self.leaf[column] = x);
        let value = match &mut self.judge {
            Judge::Best(objective) => {
                let trusted = model.filter(|model| self.error < TRUSTED_ERROR * model.sqrt());
                trusted.unwrap_or_else(|| objective(self.leaf))
            }
            Judge::Ranked(ranking) => ranking.offer(self.leaf, budget),
        };
        if value < self.best {
            self.best = value;
            self.x.clone_from(self.leaf);
        }
    }
}
