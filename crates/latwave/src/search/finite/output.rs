//! LLRs and logits, from the minima and the sums.

use super::minima::{Bit, Minima};
use super::sums::Sums;
use super::tree::Context;
use super::{Prior, Soft};
use crate::numeric::refill;
use std::f64::consts::LN_2;

#[derive(Clone, Debug, Default)]
pub(crate) struct SoftOutput {
    /// For each bit: ln P(1)/P(0), and whether that is proved. One that is not has the true one's sign
    /// and no more than its size, or is 0.
    pub llrs: Vec<f64>,
    pub proved: Vec<bool>,
    /// ln P for each label of each unknown in turn. After a limit they are all alike.
    pub logits: Vec<f64>,
}

/// What the LLR that is wanted has beyond the extrinsic one, towards the bit's own value.
pub(super) fn prior_lead(context: Context<'_>, soft: Soft, place: usize, bit: &Bit) -> f64 {
    match context.problem.prior {
        Prior::Bits(priors) if !soft.extrinsic => priors[place] * (2.0 * bit.own as f64 - 1.0),
        _ => 0.0,
    }
}

impl SoftOutput {
    pub(super) fn clear(&mut self) {
        self.llrs.clear();
        self.proved.clear();
        self.logits.clear();
    }

    /// What is known without any search.
    pub(super) fn set_unproved(&mut self, context: Context<'_>, soft: Soft) {
        let unknowns = context.problem.unknowns;
        refill(&mut self.llrs, if soft.llrs { unknowns.bits() } else { 0 }, 0.0);
        refill(&mut self.proved, self.llrs.len(), false);
        self.logits.clear();
        for unknown in unknowns.list.iter().filter(|_| soft.logits) {
            self.logits.extend(unknown.points.clone().map(|_| -LN_2 * unknown.bits as f64));
        }
    }

    pub(super) fn set_llrs(
        &mut self,
        context: Context<'_>,
        soft: Soft,
        minima: &Minima,
        sums: &Sums,
    ) {
        let Context { problem, costs, .. } = context;
        let (unknowns, noise) = (problem.unknowns, problem.noise);
        // A sum has at most this many nats more than its greatest term.
        let most_gain = if soft.sums { LN_2 * (self.llrs.len() - 1) as f64 } else { 0.0 };
        for (index, unknown) in unknowns.list.iter().enumerate() {
            for (place, _) in unknown.bits_of(0) {
                let bit = &minima.bits[place];
                let (own, other) = (bit.own, 1 - bit.own);
                let lead = prior_lead(context, soft, place, bit);
                let nats = |value: f64| (value - bit.least[own]) / noise + lead;
                // The LLR towards the bit's own value lies between these.
                let (mut low, mut high) =
                    (nats(bit.floor) - most_gain, nats(bit.least[other]) + most_gain);
                if index < sums.finished {
                    let mut totals = [0.0; 2];
                    for point in unknown.points.clone() {
                        let (label, (reference, sum)) =
                            (unknowns.labels[point], sums.points[point]);
                        let value = unknown
                            .bits_of(label)
                            .find(|bit| bit.0 == place)
                            .map_or(0, |bit| bit.1);
                        let cost = costs.without_bit((unknown, point, label), place);
                        let share = (bit.capped(value) - cost - reference) / noise;
                        totals[value] += sum * share.min(0.0).exp();
                    }
                    // A value's best leaf is 1 in these units, unless it is above the ceiling.
                    let least = f64::from(bit.least[other] <= bit.ceiling);
                    low = nats(bit.capped(other))
                        + (totals[own].max(1.0) / totals[other].max(least)).ln();
                    high = low;
                } else if !soft.sums && !soft.extrinsic {
                    // The best choice has the greatest posterior, whatever rounding makes of a tie.
                    (low, high) = (low.max(0.0), high.max(0.0));
                }
                let [low, high] = [low.min(high), high].map(|llr| llr.clamp(-soft.clip, soft.clip));
                let size = 0f64.clamp(low, high);
                self.llrs[place] = if own == 1 { size + 0.0 } else { 0.0 - size };
                self.proved[place] = low == high;
            }
        }
    }

    /// Every point's least must be settled, and its sum if sums are wanted.
    pub(super) fn set_logits(
        &mut self,
        context: Context<'_>,
        soft: Soft,
        minima: &Minima,
        sums: &Sums,
    ) {
        let (unknowns, noise) = (context.problem.unknowns, context.problem.noise);
        let mut rest = &mut self.logits[..];
        for unknown in &unknowns.list {
            let logits = rest.split_off_mut(..unknown.points.len()).unwrap_or_default();
            let value = |point: usize| minima.points[point] + context.costs.points[point];
            let least = unknown.points.clone().map(value).fold(f64::INFINITY, f64::min);
            for point in unknown.points.clone() {
                let gain = if soft.sums { sums.points[point].1.max(1.0).ln() } else { 0.0 };
                logits[unknowns.labels[point]] =
                    ((least - value(point)) / noise).max(f64::MIN) + gain;
            }
            let total = logits.iter().map(|logit| logit.exp()).sum::<f64>().ln();
            logits.iter_mut().for_each(|logit| *logit -= total);
        }
    }
}
