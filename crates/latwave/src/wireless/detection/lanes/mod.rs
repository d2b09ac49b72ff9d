//! Points and max-log LLRs for a few streams of PAM or QAM, with a received vector in each SIMD lane.
//!
//! It is all in doubles, on a backward stable factor. A lane whose rounding could matter, or whose search
//! turns out long, is left *undecided* for the general search. No lane's result depends on the others.

mod bits;
mod number;
mod qr;
mod tree;

use super::layout::Layout;
use crate::numeric::{Eight, TRUSTED_ERROR, copy_into, refill, rounding_unit};
use crate::simd::{Token, vectorize};
use bits::{Axis, Row, round_below_each, search_below_each};
use fearless_simd::{f64x8, prelude::*};
use number::{Complex, Stored, squared_length, subtract_multiple};
use qr::{Factor, Grid};
use tree::{Best, More, Node, Streams, Zero};

pub(super) const LANES: usize = 8;

/// With more, the lanes' trees have too little in common.
const MOST_STREAMS: usize = 4;

/// The nodes after which a lane is given up, without LLRs and with them.
const MOST_NODES: [f64; 2] = [4e3, 2e4];

/// A pivot below this share of the matrix's squared size makes centers too large to round.
const LEAST_PIVOT: f64 = 1e-20;

#[derive(Clone, Debug, Default)]
pub(super) struct Lanes {
    antennas: usize,
    grids: Vec<Grid>,
    /// H as given, row after row, and y.
    channels: Vec<Stored>,
    received: Vec<Stored>,
    /// Whether the factor for the points, and those for the LLRs, are of these channels.
    is_factored: [bool; 2],
    /// A = H times the spacings, column after column, and what the grids' corner k = 0 adds to y.
    columns: Vec<Stored>,
    corner: Vec<Stored>,
    /// Σ |k|‖aⱼ‖ at the far corner, or NaN for a channel that is unsuitable.
    reach: Eight,
    factor: Factor,
    /// The square system with the same distances: √w, its matrix and its target, and its factor with each
    /// stream on top.
    roots: Vec<Eight>,
    square: Vec<Stored>,
    square_target: Vec<Stored>,
    tops: [Factor; MOST_STREAMS],
    rest: Vec<Stored>,
    rows: Vec<Row>,
    /// The results: the best leaf's code and distance, and each bit's two minima by stream and axis.
    codes: Eight,
    pub objectives: Eight,
    least: Vec<[Eight; 2]>,
    /// For each bit by its place, the size of its LLR.
    pub sizes: Vec<Eight>,
}

/// What turns differences of distances into LLRs.
#[derive(Clone, Copy)]
pub(super) struct Llrs<'a> {
    pub noises: &'a Eight,
    pub clip: f64,
}

impl Lanes {
    pub fn accepts(layout: &Layout, antennas: usize) -> bool {
        layout.streams.len() <= MOST_STREAMS.min(antennas)
            && layout.streams.iter().all(|stream| stream.grid.is_some())
    }

    pub fn set_layout(&mut self, layout: &Layout, antennas: usize) {
        (self.antennas, self.is_factored) = (antennas, [false; 2]);
        refill(&mut self.channels, antennas * layout.streams.len(), Stored::default());
        refill(&mut self.received, antennas, Stored::default());
        self.grids.clear();
        self.grids.extend(layout.streams.iter().enumerate().map(|(index, stream)| {
            let splat = |value: usize| Eight([value as f64; 8]);
            let digit = |bits: usize| Eight([(1u64 << (stream.first_bit + bits)) as f64; 8]);
            Grid {
                last: [0, 1].map(|axis| splat((1 << stream.axis_bits(axis)) - 1)),
                digits: [digit(0), digit(stream.axis_bits(0))],
                stream: [splat(index)],
            }
        }));
    }

    /// H and y have `width` doubles in each entry. Channels that are as before keep their factors.
    #[inline(always)]
    pub fn load(&mut self, lane: usize, (h, y): (&[f64], &[f64]), width: usize) {
        let mut changes = 0;
        let mut put = |slot: &mut Eight, value: f64| {
            changes |=
                std::mem::replace(&mut slot.0[lane % LANES], value).to_bits() ^ value.to_bits();
        };
        let channels = self.channels.as_flattened_mut();
        match width {
            2 => channels.iter_mut().zip(h).for_each(|(slot, &value)| put(slot, value)),
            _ => {
                let parts = h.iter().flat_map(|&value| [value, 0.0]);
                channels.iter_mut().zip(parts).for_each(|(slot, value)| put(slot, value));
            }
        }
        if changes != 0 {
            self.is_factored = [false; 2];
        }
        for (slot, entry) in self.received.iter_mut().zip(y.chunks_exact(width)) {
            slot[0].0[lane % LANES] = entry[0];
            slot[1].0[lane % LANES] = entry.get(1).copied().unwrap_or(0.0);
        }
    }

    /// Solves the first `count` lanes, and returns a mask of those that are decided.
    pub fn solve(
        &mut self,
        layout: &Layout,
        count: usize,
        llrs: Option<Llrs<'_>>,
        token: Token,
    ) -> u8 {
        vectorize!(token, simd => self.prepare(simd, layout, llrs.is_some()));
        type One = More<Zero>;
        match self.grids.len() {
            1 => vectorize!(token, simd => self.search::<_, One>(simd, layout, count, llrs)),
            2 => vectorize!(token, simd => self.search::<_, More<One>>(simd, layout, count, llrs)),
            3 => {
                vectorize!(token, simd => self.search::<_, More<More<One>>>(simd, layout, count, llrs))
            }
            _ => {
                vectorize!(token, simd => self.search::<_, More<More<More<One>>>>(simd, layout, count, llrs))
            }
        }
    }

    /// The integers of a lane's best leaf, in the binary digits of each stream's bits.
    #[inline(always)]
    pub fn code(&self, lane: usize) -> u64 {
        self.codes.0[lane] as i64 as u64
    }

    /// Factors what has changed, and sets every target. The objectives start as the offsets.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn prepare<S: Simd>(&mut self, simd: S, layout: &Layout, with_llrs: bool) {
        let n = self.grids.len();
        if !std::mem::replace(&mut self.is_factored[0], true) {
            self.factor_channels(simd, layout);
        }
        copy_into(&mut self.rest, &self.received);
        let one = Complex { re: f64x8::splat(simd, 1.0), ..Complex::zero(simd) };
        subtract_multiple(simd, &mut self.rest, one, &self.corner);
        self.factor.set_target(simd, n, &mut self.rest);
        self.objectives = Eight::of(squared_length(simd, &self.rest));
        if !with_llrs {
            return;
        }
        if !std::mem::replace(&mut self.is_factored[1], true) {
            self.roots.clear();
            for weight in &self.factor.weights[..n] {
                self.roots.push(Eight::of(weight.load(simd).sqrt()));
            }
            self.square.resize(n * n, Stored::default());
            self.factor.write_square(simd, &self.roots, &mut self.square);
            for (stream, top) in self.tops[..n].iter_mut().enumerate() {
                top.set(simd, &self.square, &self.grids, Some(stream));
            }
        }
        self.square_target.clear();
        for (center, root) in self.factor.centers.iter().zip(&self.roots) {
            self.square_target.push(Complex::load(simd, center).scaled(root.load(simd)).stored());
        }
        for top in &mut self.tops[..n] {
            copy_into(&mut self.rest, &self.square_target);
            top.set_target(simd, n, &mut self.rest);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn factor_channels<S: Simd>(&mut self, simd: S, layout: &Layout) {
        let (n, rows) = (self.grids.len(), self.antennas);
        self.columns.resize(n * rows, Stored::default());
        refill(&mut self.corner, rows, Stored::default());
        let mut squared_reach = f64x8::splat(simd, 0.0);
        for (j, (stream, grid)) in layout.streams.iter().zip(&self.grids).enumerate() {
            let (column, spacing) =
                (&mut self.columns[j * rows..][..rows], f64x8::splat(simd, stream.spacing));
            for (i, entry) in column.iter_mut().enumerate() {
                *entry = Complex::load(simd, &self.channels[i * n + j]).scaled(spacing).stored();
            }
            let far = Complex::load(simd, &grid.last);
            subtract_multiple(simd, &mut self.corner, far.scaled(f64x8::splat(simd, 0.5)), column);
            squared_reach += squared_length(simd, column) * (far.re * far.re + far.im * far.im);
        }
        self.factor.set(simd, &self.columns, &self.grids, None);
        let mut is_suitable = squared_reach.simd_gt(1e-200) & squared_reach.simd_lt(1e200);
        for weight in &self.factor.weights[..n] {
            is_suitable &= weight.load(simd).simd_gt(squared_reach * LEAST_PIVOT);
        }
        // By Cauchy–Schwarz.
        let reach = (squared_reach * n as f64).sqrt();
        self.reach = Eight::of(is_suitable.select(reach, f64x8::splat(simd, f64::NAN)));
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn search<S: Simd, T: Streams>(
        &mut self,
        simd: S,
        layout: &Layout,
        count: usize,
        llrs: Option<Llrs<'_>>,
    ) -> u8 {
        let size = self.reach.load(simd) + squared_length(simd, &self.received).sqrt();
        let is_used =
            fearless_simd::mask64x8::from_bitmask(simd, (1 << count) - 1) & size.simd_lt(1e110);
        let most_nodes = f64x8::splat(simd, MOST_NODES[usize::from(llrs.is_some())]);
        let nodes_left = is_used.select(most_nodes, -most_nodes);
        let mut best = Best { bound: Eight::INFINITY.load(simd), code: most_nodes, nodes_left };
        best.stop_spent_lanes(simd);
        T::search(simd, &self.factor, Node::root(simd, &self.factor), &mut best);
        let (least, objectives) = (best.bound, self.objectives.load(simd) + best.bound);
        (self.codes, self.objectives) = (Eight::of(best.code), Eight::of(objectives));
        let error = size * (4.0 * rounding_unit(2 * self.antennas) / TRUSTED_ERROR);
        let is_trusted = (error * error).simd_lt(objectives);
        if let Some(Llrs { noises, clip }) = llrs {
            best.nodes_left = is_trusted.select(best.nodes_left, -most_nodes);
            // A little more, so that rounding cannot leave a clipped LLR just short of the clip.
            let excess = noises.load(simd) * if clip < f64::MAX { clip } else { f64::INFINITY };
            let ceiling = Eight::of((objectives + excess).mul_add(1e-9, least + excess));
            refill(&mut self.least, layout.bits, [ceiling; 2]);
            self.sizes.resize(layout.bits, Eight::default());
            for (stream, top) in layout.streams.iter().zip(&self.tops) {
                let own = &mut self.least[stream.first_bit..][..stream.bits];
                let (real, imaginary) = own.split_at_mut(stream.axis_bits(0));
                let mut axes =
                    [real, imaginary].map(|least| Axis { last: (1 << least.len()) - 1, least });
                round_below_each::<S, T>(simd, top, &mut axes, &mut self.rows);
                if T::COUNT > 2 {
                    search_below_each::<S, T>(simd, top, &mut axes, &mut best);
                }
                for (axis, Axis { least, .. }) in axes.iter().enumerate() {
                    for (bit, [zero, one]) in least.iter().enumerate() {
                        let place = stream.first_bit + bit * stream.axes + axis;
                        let gap = (zero.load(simd) - one.load(simd)).abs();
                        self.sizes[place] = Eight::of((gap / noises.load(simd)).min(clip));
                    }
                }
            }
        }
        (is_trusted & best.nodes_left.simd_ge(0.0)).to_bitmask() as u8
    }
}
