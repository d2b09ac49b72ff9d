//! Whose turn it is: a pure function from what is known of the steps to the next one.
//!
//! The *favourite* is the step with the least estimate of the work that it still needs. The
//! *horizon* is the work done so far plus that estimate. Every other step is owed its share of the
//! horizon, in turns that double. Steps that are owed go in the order of work over share, with the
//! favourite among them; when none is, the favourite goes on until the total has doubled.
//!
//! The horizon is never below the work done. So a step that would finish in time t on its own has
//! had t by the time that the total is a small multiple of t over its share, whatever the estimates
//! are. And when the favourite's estimate is right, the others add at most the sum of their shares.

use super::costs::{SHORTEST_TURN, share};

/// What is known of a step that could run now.
#[derive(Clone, Copy, Debug)]
pub(super) struct Prospect<S> {
    pub step: S,
    /// The work from now to a proved result by way of this step. It is infinite for a step that only
    /// helps others, which is therefore never the favourite.
    pub estimate: f64,
    /// The work of its turns so far.
    pub spent: f64,
    /// The work that it does before it can first pause.
    pub least_turn: f64,
    pub share: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Turn<S> {
    pub step: S,
    pub allowance: f64,
    /// The favourite, whose turn it need not be.
    pub favourite: Prospect<S>,
}

impl<S> Prospect<S> {
    fn doubled_turn(&self) -> f64 {
        self.spent.max(self.least_turn)
    }

    /// The horizon at which this share covers the next turn.
    fn due(&self, share: f64) -> f64 {
        (self.spent + self.doubled_turn()) / share
    }
}

/// What a search is expected to need still, after `spent` of its `estimate`. Once it has overrun, all
/// that is known is that it is not short, so the expectation grows with the work.
pub(super) fn remaining(estimate: f64, spent: f64) -> f64 {
    (estimate - spent).max(0.5 * spent)
}

/// The next turn, after `total` work. No step is owed a share of the first `grace` of the horizon.
/// There is no turn if no step can lead to a proved result.
pub(super) fn next_turn<S: Copy + PartialEq>(
    prospects: &[Prospect<S>],
    total: f64,
    grace: f64,
) -> Option<Turn<S>> {
    let able = prospects.iter().filter(|prospect| prospect.estimate < f64::INFINITY);
    let &favourite = able.min_by(|x, y| x.estimate.total_cmp(&y.estimate))?;
    let owed = prospects
        .iter()
        .filter(|other| other.step != favourite.step)
        .map(|other| (other.due(other.share), other))
        .filter(|&(due, _)| due <= total + favourite.estimate - grace)
        .min_by(|x, y| x.0.total_cmp(&y.0));
    let (step, allowance) = match owed {
        Some((due, other)) if due <= favourite.due(share::FAVOURITE) => {
            (other.step, other.doubled_turn())
        }
        Some(_) => (favourite.step, favourite.doubled_turn().max(SHORTEST_TURN)),
        None => (favourite.step, favourite.least_turn.max(total).max(SHORTEST_TURN)),
    };
    Some(Turn { step, allowance, favourite })
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    /// A search as the planner sees it and as it is.
    struct Runner {
        estimate: f64,
        true_cost: f64,
        /// Otherwise each turn starts over.
        resumes: bool,
    }

    /// The search that finishes, and the total work by then.
    fn race(runners: &[Runner]) -> (usize, f64) {
        let (mut spent, mut total) = (vec![0.0; runners.len()], 0.0);
        loop {
            let prospect = |(step, runner): (usize, &Runner)| Prospect {
                step,
                estimate: remaining(runner.estimate, spent[step]),
                spent: spent[step],
                least_turn: SHORTEST_TURN,
                share: share::SEARCH,
            };
            let prospects: Vec<_> = runners.iter().enumerate().map(prospect).collect();
            let Turn { step, allowance, .. } = next_turn(&prospects, total, 0.0).unwrap();
            let runner = &runners[step];
            let needed = runner.true_cost - if runner.resumes { spent[step] } else { 0.0 };
            if needed <= allowance {
                return (step, total + needed);
            }
            spent[step] += allowance;
            total += allowance;
        }
    }

    #[test]
    fn no_estimate_can_cost_more_than_a_constant_factor() {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        for _ in 0..2000 {
            let runners: Vec<Runner> = (0..random.random_range(2..9))
                .map(|_| Runner {
                    estimate: 10f64.powf(random.random_range(0.0..40.0)),
                    true_cost: 10f64.powf(random.random_range(5.0..30.0)),
                    resumes: random.random(),
                })
                .collect();
            let best = runners.iter().map(|runner| runner.true_cost).fold(f64::INFINITY, f64::min);
            assert!(race(&runners).1 <= 8.0 * best / share::SEARCH);
        }
    }

    #[test]
    fn a_right_estimate_costs_only_the_others_shares() {
        for cost in [1e3, 1e6, 1e9, 1e15] {
            let runner = |estimate| Runner { estimate, true_cost: estimate, resumes: true };
            let (winner, total) = race(&[3.0, 1.0, 1e9, 1e20].map(|times| runner(times * cost)));
            assert_eq!(winner, 1);
            assert!(total <= cost * (1.0 + 3.1 * share::SEARCH), "{total} for {cost}");
        }
    }

    #[test]
    fn a_search_that_overruns_gives_way_to_the_runner_up() {
        let hopeless = Runner { estimate: 1e6, true_cost: 1e30, resumes: true };
        let (winner, total) =
            race(&[hopeless, Runner { estimate: 1e8, true_cost: 1e8, resumes: true }]);
        assert_eq!(winner, 1);
        assert!(total <= 6e8, "{total}");
    }

    #[test]
    fn a_cheap_preparation_comes_before_a_long_search_but_not_a_short_one() {
        let step = |step, estimate, least_turn| Prospect {
            step,
            estimate,
            spent: 0.0,
            least_turn,
            share: share::PREPARATION,
        };
        let first = |search| {
            let prospects = [step("search", search, SHORTEST_TURN), step("lll", 1e30, 2e4)];
            next_turn(&prospects, 0.0, 0.0).unwrap().step
        };
        assert_eq!([first(1e5), first(1e9)], ["search", "lll"]);
        assert!(next_turn(&[step("probe", f64::INFINITY, 1.0)], 1e9, 0.0).is_none());
    }
}
