//! Sets of n independent short vectors: an LLL basis, the successive minima, or a
//! Korkine–Zolotarev basis.
//!
//! The successive minima are a lightest basis of the matroid of lattice vectors, so one walk finds
//! them all. It starts from the LLL basis, and each vector that it meets replaces the longest of
//! those that it depends on, if it is shorter. A vector that depends on vectors no longer than itself
//! is never needed, which prunes the tree in two ways: by the longest vector held, and inside each
//! subtree by the longer of its best leaf and the basis vectors that span it.
//!
//! Nothing in that depends on the field over which vectors are independent. So the same walk finds the
//! lightest vectors that have full rank modulo a prime, as every basis of the lattice has.

use super::block::Shortest;
use super::lll;
use crate::numeric::{
    Field, Frame, Independence, Ldl, MAX_INTEGER, copy_into, dot_conjugate, refill,
};
use crate::reduce::Basis;
use crate::ring::over_field;
use crate::search::budget::{Budget, Stop};
use crate::search::problem::Model;
use crate::search::run::Objective;
use crate::search::tree::{Free, GramSchmidtTree, Traversal, Visitor, Walk, coefficient};
use crate::simd::Token;
use crate::{Error, Limit, Options, Prime};

/// A basis whose model errs by more than this is factored afresh.
const WANTED_ERROR: f64 = 1e-10;
/// A vector must be shorter by this factor to count, so ties cost no time. With the model's error
/// that stays within the promised 1e-9.
const SHORTER: f64 = 1.0 - 3e-10;

/// An objective that is the squared length of a linear image of the coefficients.
pub(crate) trait Embedding: Objective {
    /// Appends the image of `a`, accurate relative to its own length.
    fn push_image(&mut self, a: &[i64], images: &mut Vec<f64>) -> Result<(), Error>;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wanted {
    Lll,
    /// The shortest so many of the vectors are successive minima.
    Minima(usize),
    KorkineZolotarev,
}

/// The Gram–Schmidt form of vectors, from their images.
#[derive(Clone, Debug, Default)]
pub(crate) struct Orthogonaliser {
    images: Vec<f64>,
    column: Vec<f64>,
}

impl Orthogonaliser {
    pub fn factor<F: Field>(
        &mut self,
        vectors: &[i64],
        n: usize,
        embedding: &mut impl Embedding,
        gso: &mut Ldl,
    ) -> Result<(), Error> {
        self.images.clear();
        for a in vectors.chunks(n * F::WIDTH) {
            embedding.push_image(a, &mut self.images)?;
        }
        refill(&mut self.column, n * F::WIDTH, 0.0);
        let (images, column) = (F::view(&self.images), F::view_mut(&mut self.column));
        let length = images.len() / n;
        // The rotations need positive pivots to start from. These are far below each vector's own.
        let negligible =
            |image: &[F]| (1e-50 * dot_conjugate(image, image).re()).max(f64::MIN_POSITIVE);
        gso.set_diagonal::<F>(images.chunks(length).map(negligible));
        for i in 0..length {
            column.iter_mut().enumerate().for_each(|(l, entry)| *entry = images[l * length + i]);
            gso.add_outer_product(1.0, column);
        }
        Ok(())
    }
}

/// The independent vectors held so far, in the coefficients of the reduced basis.
#[derive(Clone, Debug, Default)]
struct IndependentSet {
    vectors: Vec<i64>,
    lengths: Vec<f64>,
    frame: Independence<i64>,
    /// For each level, a length within which vectors span what it and the later levels can add.
    spans: Vec<f64>,
    /// For each level, the bound inside the subtree that the earlier levels fix.
    bounds: Vec<f64>,
    leaf: Vec<i64>,
    sorted: Vec<f64>,
}

impl IndependentSet {
    /// Lowers the spans and bounds, while the walk is at a leaf whose levels before `lead` are zero.
    /// It has not yet left the span of the first basis vectors, so the first held vectors, which may
    /// be shorter, span that too.
    #[inline(always)]
    fn tighten<F: Field>(&mut self, lead: usize) {
        let mut longest = 0f64;
        let spans = self.spans.chunks_mut(F::WIDTH).enumerate().rev();
        for ((vector, spans), length) in spans.zip(&self.lengths) {
            longest = longest.max(*length);
            if vector <= lead / F::WIDTH {
                spans.fill(SHORTER * longest);
            }
        }
        let (outer, inner) = self.bounds.split_at_mut(lead);
        outer.iter_mut().zip(&self.spans).for_each(|(bound, span)| *bound = span.min(*bound));
        inner.iter_mut().for_each(|bound| *bound = self.spans[lead].min(*bound));
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Minima {
    /// The result: n vectors end to end, each turned to the first sector.
    pub vectors: Vec<i64>,
    /// If set, the minima are the lightest vectors that are independent modulo it.
    pub prime: Option<Prime>,
    work: Work,
}

#[derive(Clone, Debug, Default)]
struct Work {
    basis: Basis,
    tree: GramSchmidtTree,
    walk: Walk,
    traversal: Traversal,
    set: IndependentSet,
    orthogonaliser: Orthogonaliser,
    sites: Vec<usize>,
    scratch: Vec<f64>,
}

impl Minima {
    /// After a limit the vectors are still independent.
    pub fn search<E: Embedding>(
        &mut self,
        model: Model<'_>,
        wanted: Wanted,
        embedding: &mut E,
        (options, token): (&Options, Token),
    ) -> Result<Option<Limit>, Error> {
        let (Self { vectors, prime, work }, n, budget) =
            (self, model.size(), &mut Budget::new(options));
        over_field!(model.ring(), F => {
            let result = work.reduce::<F>(model, embedding, vectors, (budget, token)).and_then(|()| match wanted {
                Wanted::KorkineZolotarev => work.reduce_fully::<F>((budget, token)),
                _ => Ok(()),
            });
            let result = match (result, wanted) {
                (Ok(()), Wanted::Minima(count)) => {
                    let result = work.find_minima::<F>(count, *prime, budget);
                    work.write_set::<F>(vectors).and(result)
                }
                _ => {
                    work.write_basis(vectors);
                    result
                }
            };
            for a in vectors.chunks_mut(n * F::WIDTH) {
                model.ring().turn_to_first_sector(a);
            }
            match result {
                Ok(()) => Ok(None),
                Err(Stop::Limit(limit)) if work.basis.is_exact() => Ok(Some(limit)),
                Err(_) => Err(Error::ILL_CONDITIONED),
            }
        })
    }
}

impl Work {
    fn write_basis(&self, vectors: &mut Vec<i64>) {
        vectors.clear();
        vectors.extend(self.basis.transform.iter().map(|&x| x as i64));
    }

    fn write_set<F: Field>(&mut self, vectors: &mut Vec<i64>) -> Result<(), Stop> {
        let n = self.basis.size();
        vectors.clear();
        for z in self.set.vectors.chunks(n * F::WIDTH) {
            refill(&mut self.scratch, z.len(), 0.0);
            let terms = (0..n).map(|l| (F::pair(z, l), l)).filter(|term| term.0 != F::ZERO);
            let size: f64 =
                terms.map(|(z, l)| self.basis.add_row(F::view_mut(&mut self.scratch), z, l)).sum();
            if size > MAX_INTEGER {
                return Err(Stop::Precision);
            }
            vectors.extend(self.scratch.iter().map(|&x| x as i64));
        }
        Ok(())
    }

    fn reduce<F: Field>(
        &mut self,
        model: Model<'_>,
        embedding: &mut impl Embedding,
        vectors: &mut Vec<i64>,
        (budget, token): (&mut Budget<'_>, Token),
    ) -> Result<(), Stop> {
        let n = model.size();
        match model {
            Model::LowRank(form) => {
                self.sites.clear();
                self.sites.extend(0..n);
                self.basis.set_marginal::<F>(form, &self.sites, false);
            }
            Model::Dense(dense) => self.basis.set_dense::<F>(dense),
        }
        lll::<F>(&mut self.basis, 0..n, (budget, token))?;
        // A fresh factor is as accurate as its basis is orthogonal. The first finishes the reduction
        // that the rough model began, and the second is that of a reduced basis.
        for _ in 0..if self.basis.error > WANTED_ERROR { 2 } else { 0 } {
            self.write_basis(vectors);
            let factored =
                self.orthogonaliser.factor::<F>(vectors, n, embedding, &mut self.basis.gso);
            factored.map_err(|_| Stop::Precision)?;
            lll::<F>(&mut self.basis, 0..n, (budget, token))?;
        }
        Ok(())
    }

    /// Makes each vector the shortest of the lattice projected away from those before it.
    fn reduce_fully<F: Field>(
        &mut self,
        (budget, token): (&mut Budget<'_>, Token),
    ) -> Result<(), Stop> {
        let Self { basis, tree, traversal, scratch: z, .. } = self;
        let n = basis.size();
        for start in 0..n - 1 {
            tree.prepare::<F>(basis, start..n);
            z.clear();
            let bound = SHORTER * basis.gso.pivots[start];
            let mut shortest = Shortest { bound, factor: SHORTER, z, budget };
            traversal.start();
            traversal.run_depth_first(tree, Free(Some(basis.ring)), &mut shortest)?;
            if !z.is_empty() {
                z.reverse();
                basis.insert(start, F::view_mut(z));
                lll::<F>(basis, start..n, (budget, token))?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn find_minima<F: Field>(
        &mut self,
        count: usize,
        prime: Option<Prime>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stop> {
        let Self { basis, tree, walk, set, .. } = self;
        let (n, levels) = (basis.size(), basis.size() * F::WIDTH);
        refill(&mut set.vectors, n * levels, 0);
        set.vectors.iter_mut().step_by(levels + F::WIDTH).for_each(|entry| *entry = 1);
        set.lengths.clear();
        set.lengths.extend(basis.gso.diagonal::<F>());
        set.frame.reset(basis.ring, prime, n);
        refill(&mut set.spans, levels, 0.0);
        refill(&mut set.bounds, levels + 1, f64::INFINITY);
        set.tighten::<F>(levels - 1);
        tree.prepare::<F>(basis, 0..n);
        let mut exchanges =
            Exchanges::<F> { set, count, bound: 0.0, budget, field: std::marker::PhantomData };
        exchanges.update_bound();
        walk.start(&[]);
        walk.run(tree, &Free(Some(basis.ring)), &mut exchanges)
    }
}

struct Exchanges<'a, 'clock, F> {
    set: &'a mut IndependentSet,
    count: usize,
    bound: f64,
    budget: &'a mut Budget<'clock>,
    field: std::marker::PhantomData<F>,
}

impl<F> Exchanges<'_, '_, F> {
    fn update_bound(&mut self) {
        copy_into(&mut self.set.sorted, &self.set.lengths);
        self.bound =
            SHORTER * *self.set.sorted.select_nth_unstable_by(self.count - 1, f64::total_cmp).1;
    }
}

impl<F: Field> Visitor for Exchanges<'_, '_, F> {
    fn bound(&self) -> f64 {
        self.bound
    }

    #[inline(always)]
    fn enters(&mut self, depth: usize, partial: f64) -> bool {
        let bound = self.set.bounds[depth];
        self.set.bounds[depth + 1] = bound;
        partial <= bound
    }

    #[inline(always)]
    fn leaf(&mut self, z: &[f64], value: f64) -> Result<(), Stop> {
        let set = &mut *self.set;
        for (bound, span) in set.bounds.iter_mut().zip(&set.spans) {
            *bound = bound.min(span.max(SHORTER * value));
        }
        // Zero is no use, and the basis vectors were set from the start.
        let size: f64 = z.iter().map(|z| z.abs()).sum();
        if size <= 1.0 {
            return Ok(());
        }
        if size >= Frame::LARGEST as f64 {
            return Err(Stop::Precision);
        }
        let n = set.lengths.len();
        refill(&mut set.leaf, z.len(), 0);
        for (l, element) in set.leaf.chunks_exact_mut(F::WIDTH).enumerate() {
            let pair = coefficient::<F>(z, l);
            element.copy_from_slice(&[pair.re() as i64, pair.im() as i64][..F::WIDTH]);
        }
        set.frame.express(&set.leaf);
        let circuit = (0..n).filter(|&slot| set.frame.needs(slot));
        let longest = circuit.max_by(|&i, &j| set.lengths[i].total_cmp(&set.lengths[j]));
        if let Some(slot) = longest.filter(|&slot| value < (1.0 - 1e-13) * set.lengths[slot]) {
            if !set.frame.try_exchange(slot) {
                return Err(Stop::Precision);
            }
            set.lengths[slot] = value;
            set.vectors[slot * z.len()..][..z.len()].copy_from_slice(&set.leaf);
            set.tighten::<F>(z.iter().take_while(|&&z| z == 0.0).count());
            self.update_bound();
        }
        self.budget.spend((z.len() * n) as f64)
    }

    fn report(&mut self, nodes: usize, work: f64) -> Result<(), Stop> {
        self.budget.spend_on(nodes, work)
    }
}
