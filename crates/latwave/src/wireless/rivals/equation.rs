//! The usual ways of choosing one equation without a search.

use super::super::channel::Channel;
use super::energy;
use crate::lattice::LowRank;
use crate::numeric::Field;
use crate::reduce::Basis;
use crate::search::Objective;
use crate::simd::Token;
use crate::{Error, Matrix, Ring};

/// The objectives of the usual choices of one equation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortcuts {
    pub single_user: f64,
    pub rounding: f64,
    pub lll_first: f64,
    pub lll_shortest: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct EquationRivals {
    channel: Channel,
    form: LowRank,
    basis: Basis,
    sites: Vec<usize>,
    a: Vec<i64>,
}

impl EquationRivals {
    pub fn configure(&mut self, ring: Ring, power: f64, transmitters: usize) {
        self.channel.configure(
            ring,
            power,
            &vec![1.0; transmitters],
            Token::best(),
            &mut self.form,
        );
        // A basis starts with the last site, and LLL is to start with the first transmitter.
        self.sites = (0..transmitters).rev().collect();
    }

    /// `h` is in the ring's field. Without a `delta`, LLL is not run.
    pub fn solve<F: Field>(
        &mut self,
        h: Matrix<'_>,
        delta: Option<f64>,
    ) -> Result<Shortcuts, Error> {
        self.channel.load(h, &mut self.form)?;
        self.basis.set_marginal::<F>(&self.form, &self.sites, false);
        let shortest = |basis: &Basis| basis.gso.diagonal::<F>().fold(f64::INFINITY, f64::min);
        let single_user = shortest(&self.basis);
        if let Some(delta) = delta {
            let Ok(()) =
                self.basis.lll_with::<F, std::convert::Infallible>(delta, 0, h.columns, |_| Ok(()));
        }
        let mut room = Vec::new();
        let strongest = F::view(h.view.packed_in(&mut room))
            .chunks(h.columns)
            .max_by(|x, y| energy(x).total_cmp(&energy(y)));
        let pairs = strongest.into_iter().flatten().map(|&gain| self.form.ring.nearest(gain));
        self.a.clear();
        self.a.extend(
            pairs.flat_map(|pair| [pair.re() as i64, pair.im() as i64].into_iter().take(F::WIDTH)),
        );
        let rounding = if self.a.iter().all(|&a| a == 0) {
            f64::INFINITY
        } else {
            self.channel.value(&self.a).hi
        };
        Ok(Shortcuts {
            single_user,
            rounding,
            lll_first: self.basis.gso.pivots[0],
            lll_shortest: shortest(&self.basis),
        })
    }
}
