//! What is known beforehand, as a cost for each point.

use super::FiniteProblem;
use super::unknowns::Unknown;
use crate::numeric::refill;

/// No cost is greater, so that sums of costs are finite.
const GREATEST_COST: f64 = 1e290;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Prior<'a> {
    #[default]
    Uniform,
    /// ln P(1)/P(0) for each bit, by its place.
    Bits(&'a [f64]),
    /// ln P for each label of each unknown in turn, up to a constant for each unknown.
    Labels(&'a [f64]),
}

/// A cost is the noise times −ln P, less its least value. So it is never negative.
#[derive(Clone, Debug, Default)]
pub(super) struct Costs {
    pub points: Vec<f64>,
    /// For each bit, those of a 0 and of a 1. Empty unless the prior is one of bits.
    bits: Vec<[f64; 2]>,
}

impl Costs {
    pub fn set(&mut self, problem: &FiniteProblem<'_>) {
        let unknowns = problem.unknowns;
        let cost = |nats: f64| (problem.noise * nats).clamp(0.0, GREATEST_COST);
        refill(&mut self.points, unknowns.points.len(), 0.0);
        self.bits.clear();
        match problem.prior {
            Prior::Uniform => {}
            Prior::Bits(llrs) => {
                self.bits.extend(llrs.iter().map(|&llr| [cost(llr), cost(-llr)]));
                for unknown in &unknowns.list {
                    for point in unknown.points.clone() {
                        let bits = unknown.bits_of(unknowns.labels[point]);
                        self.points[point] = bits.map(|(place, bit)| self.bits[place][bit]).sum();
                    }
                }
            }
            Prior::Labels(mut logits) => {
                for unknown in &unknowns.list {
                    let own = logits.split_off(..unknown.points.len()).unwrap_or_default();
                    let greatest = own.iter().copied().fold(f64::MIN, f64::max);
                    for point in unknown.points.clone() {
                        self.points[point] = cost(greatest - own[unknowns.labels[point]]);
                    }
                }
            }
        }
    }

    /// A point's cost without that of the bit at `place`. The other bits are added afresh, because a
    /// bit that is all but certain would swamp them in a difference.
    #[inline(always)]
    pub fn without_bit(
        &self,
        (unknown, point, label): (&Unknown, usize, usize),
        place: usize,
    ) -> f64 {
        if self.bits.is_empty() {
            return self.points[point];
        }
        let others = unknown.bits_of(label).filter(|bit| bit.0 != place);
        others.map(|(place, bit)| self.bits[place][bit]).sum()
    }

    pub fn cheapest_point(&self, unknown: &Unknown) -> usize {
        let cheaper = |x: &usize, y: &usize| self.points[*x].total_cmp(&self.points[*y]);
        unknown.points.clone().min_by(cheaper).unwrap_or_default()
    }
}
