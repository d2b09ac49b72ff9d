//! The successive minima of a lattice in each lane.
//!
//! They are the lightest basis of the matroid of lattice vectors, and a vector that depends on shorter ones
//! is in no such basis. The walk lists all but those that it can tell to be so without any algebra. The
//! greedy choice from that list then decides dependence in integers, a lane at a time.

use super::super::{LANES, Singles, transpose};
use super::group::Group;
use super::tree::{Tree, Visitor};
use super::{FEW_LEVELS, vectorize_ring};
use crate::Prime;
use crate::numeric::{Frame, Independence, refill};
use crate::simd::Token;
use fearless_simd::{f32x16, prelude::*};

/// A lane that lists more vectors than this for each entry of its basis is left undecided.
const MOST_LISTED: usize = 8;

/// A listed vector. The order is that of the lanes, and within a lane that of the lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Listed(u64);

impl Listed {
    /// The bits of a positive single rise with it.
    #[inline(always)]
    fn new(lane: usize, length: f32, place: usize) -> Self {
        Self((lane as u64) << 56 | u64::from(length.to_bits()) << 24 | place as u64)
    }

    fn lane(self) -> usize {
        (self.0 >> 56) as usize
    }

    fn length(self) -> f32 {
        f32::from_bits((self.0 >> 24) as u32)
    }

    /// Where its coefficients start.
    fn place(self) -> usize {
        self.0 as usize & 0xff_ffff
    }
}

#[derive(Clone, Debug, Default)]
struct List {
    vectors: Vec<Listed>,
    coefficients: Vec<f32>,
    /// How many more each lane may list.
    room: [usize; LANES],
}

#[derive(Clone, Debug, Default)]
pub(super) struct Minima {
    tree: Option<Box<Tree>>,
    list: List,
    frame: Independence<i64>,
    /// The length of the chosen vector in each slot of the frame, or 0 while it holds none.
    slots: Vec<f32>,
    vector: Vec<i64>,
}

impl Minima {
    /// Writes the coefficients of the n minima, one after another, and their lengths. The last length is NaN
    /// in a lane that is undecided.
    pub fn search(
        &mut self,
        group: &Group,
        (prime, token): (Option<Prime>, Token),
        (coefficients, lengths): (&mut [Singles], &mut [Singles]),
    ) {
        let (n, list) = (lengths.len(), &mut self.list);
        list.vectors.clear();
        list.coefficients.clear();
        list.room = [MOST_LISTED * n * n; LANES];
        lengths[n - 1].0 = [f32::NAN; LANES];
        let tree = self.tree.get_or_insert_default();
        if !vectorize_ring!(token, group.ring, simd, W => {
            tree.walk::<_, W>(simd, group.ring, &group.basis, &mut Lister::<_, W>::new(simd, group, list))
        }) {
            return;
        }
        let mut vectors = std::mem::take(&mut list.vectors);
        vectors.sort_unstable();
        for of_lane in vectors.chunk_by(|x, y| x.lane() == y.lane()) {
            let lane = of_lane[0].lane();
            self.frame.reset(group.ring, prime, n);
            if self.list.room[lane] == 0 || !self.choose(of_lane, group, (coefficients, lengths)) {
                lengths[n - 1].0[lane] = f32::NAN;
            }
        }
        self.list.vectors = vectors;
    }

    /// Takes each vector that does not depend on those taken before. That is the only lightest basis if every
    /// other vector is clearly longer than all that it depends on. Returns whether that is so.
    fn choose(
        &mut self,
        vectors: &[Listed],
        group: &Group,
        (coefficients, lengths): (&mut [Singles], &mut [Singles]),
    ) -> bool {
        let (n, levels, mut taken) = (lengths.len(), coefficients.len() / lengths.len(), 0);
        refill(&mut self.slots, n, 0.0);
        for listed in vectors {
            let (lane, length) = (listed.lane(), listed.length());
            let widening = group.widening.0[lane];
            if taken == n && length > widening * lengths[n - 1].0[lane] {
                break;
            }
            let z = &self.list.coefficients[listed.place()..][..levels];
            let size: f32 = z.iter().map(|z| z.abs()).sum();
            // A free slot still holds its basis vector, which so needs no exchange.
            let home = z.iter().step_by(group.ring.width()).position(|&z| size == 1.0 && z == 1.0);
            let free = match home.filter(|&slot| self.slots[slot] == 0.0) {
                Some(slot) => slot,
                None if size >= Frame::LARGEST as f32 => return false,
                None => {
                    self.vector.clear();
                    self.vector.extend(z.iter().map(|&z| transpose::integer(z.into())));
                    self.frame.express(&self.vector);
                    let needed = |slot: &usize| self.frame.needs(*slot);
                    let is_clear =
                        (0..n).filter(needed).all(|slot| length > widening * self.slots[slot]);
                    // The longest basis vector is the least likely to be taken later.
                    let free = (0..n).filter(needed).filter(|&slot| self.slots[slot] == 0.0);
                    match free.max_by_key(|&slot| group.basis.squares[slot].0[lane].to_bits()) {
                        Some(slot) if self.frame.try_exchange(slot) => slot,
                        None if is_clear => continue,
                        _ => return false,
                    }
                }
            };
            (self.slots[free], lengths[taken].0[lane]) = (length, length);
            coefficients[taken * levels..].iter_mut().zip(z).for_each(|(all, &z)| all.0[lane] = z);
            taken += 1;
        }
        taken == n
    }
}

/// The leaves of a subtree whose free levels are those of b₀ to bⱼ differ by combinations of those vectors.
/// So a leaf there is not needed if it is longer than another, and than vectors that generate the same
/// lattice as b₀ to bⱼ do. All lengths here are widened by the margin.
struct Lister<'a, S: Simd, const W: usize> {
    list: &'a mut List,
    widening: f32x16<S>,
    /// For each j, the shortest vector met that is bⱼ plus earlier basis vectors, and so can take its place.
    generators: [Singles; FEW_LEVELS],
    /// For each level, the bound within the subtree that the later levels fix.
    bounds: [Singles; FEW_LEVELS],
    /// The last level that is not zero. It is the same in all lanes, as the walk leaves zero in one way only.
    lead: usize,
}

impl<'a, S: Simd, const W: usize> Lister<'a, S, W> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(simd: S, group: &Group, list: &'a mut List) -> Self {
        let (widening, squares) = (group.widening.load(simd), &group.basis.squares);
        let [mut generators, mut bounds] = [[Singles::default(); FEW_LEVELS]; 2];
        let (sound, mut longest) = (widening.simd_gt(0.0), f32x16::splat(simd, 0.0));
        for (generator, square) in generators.iter_mut().zip(squares) {
            generator.0 = sound.select(square.load(simd) * widening, widening).to_array();
            longest = longest.max(generator.load(simd));
        }
        bounds[squares.len() * W - 1].0 = sound.select(longest, widening).to_array();
        Self { list, widening, generators, bounds, lead: 0 }
    }
}

impl<S: Simd, const W: usize> Visitor<S> for Lister<'_, S, W> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bound(&self, at: usize) -> f32x16<S> {
        self.bounds[at].load(self.widening.simd)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn entered(&mut self, at: usize) {
        self.bounds[at] = self.bounds[at + 1];
    }

    #[inline(always)]
    fn returned(&mut self, at: usize) {
        self.lead = self.lead.max(at);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn leaf(&mut self, z: &[Singles], value: f32x16<S>) {
        let (simd, lead, widened) = (value.simd, self.lead, value * self.widening.abs());
        if lead.is_multiple_of(W) {
            let generator = self.generators[lead / W].load(simd);
            let rival =
                z[lead].load(simd).simd_eq(1.0).select(widened, f32x16::splat(simd, f32::INFINITY));
            self.generators[lead / W].0 = generator.min(rival).to_array();
        }
        let mut longest = f32x16::splat(simd, 0.0);
        for (at, bound) in self.bounds[..z.len()].iter_mut().enumerate() {
            longest = longest.max(self.generators[at / W].load(simd));
            // From the leading level on, zero is one of the subtree's leaves.
            let needed = if at < lead { longest.max(widened) } else { longest };
            bound.0 = bound.load(simd).min(needed).to_array();
        }
        // What is not needed in a subtree is not needed in those inside it.
        let outer = self.bounds[lead].load(simd);
        for bound in &mut self.bounds[..lead] {
            bound.0 = bound.load(simd).min(outer).to_array();
        }

        let mut lanes = (value.simd_gt(0.0) & value.simd_lt(f32::INFINITY)).to_bitmask();
        let (list, lengths) = (&mut *self.list, value.to_array());
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize % LANES;
            lanes &= lanes - 1;
            list.vectors.push(Listed::new(lane, lengths[lane], list.coefficients.len()));
            list.coefficients.extend(z.iter().map(|z| z.0[lane]));
            list.room[lane] -= 1;
            if list.room[lane] == 0 {
                self.bounds.iter_mut().for_each(|bound| bound.0[lane] = -1.0);
            }
        }
    }
}
