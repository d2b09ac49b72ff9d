//! What each operation of the searches costs, in nanoseconds, and how the planner shares them out.
//!
//! Searches count their work in these units, and the planner forecasts in them. Only the ratios
//! matter, and a wrong one costs time, never the optimum.
//!
//! Each array holds the coefficients of the terms that its comment lists, with n real dimensions and
//! real rank k. `scripts/fit-costs` measures the operations and rewrites the arrays.

/// Rounding at a point and evaluating the vector: n, nk.
const ROUNDING: [f64; 2] = [0.0, 1.9];
/// One jump of `march`: 1, n.
const JUMP: [f64; 2] = [31.0, 0.43];
/// One rounding boundary of `sweep`: 1.
const BOUNDARY: [f64; 1] = [25.0];
/// One box of `cover`, with F at its center: 1, k, n(k + 5).
const BOX: [f64; 3] = [13.0, 4.6, 0.029];
/// Sorting one wave of the Fourier floor by its frequency: 1.
const SORTING: [f64; 1] = [4.0];
/// Spreading one wave over the 8ᵏ grid points about its frequency: 1, 8ᵏ.
const WAVE: [f64; 2] = [10.0, 0.25];
/// One point of that grid, from clearing it to reading the floor off its FFT: 1.
const GRID_POINT: [f64; 1] = [2.8];
/// Ordering the coordinates of a low-rank form: n, nk².
const ORDERING: [f64; 2] = [140.0, 4.6];
/// One node of a tree on the implicit factor: 1, k.
const IMPLICIT_NODE: [f64; 2] = [8.0, 0.59];
/// One node of a tree in Gram–Schmidt form, walked depth first: 1.
const NODE: [f64; 1] = [8.6];
/// The same, walked in vector lanes: 1.
const NODE_IN_LANES: [f64; 1] = [2.5];
/// One node of a tree inside bounds: 1.
const BOUNDED_NODE: [f64; 1] = [19.0];
/// One row operation of LLL: 1, n.
const ROW_OPERATION: [f64; 2] = [2.7, 1.5];
/// A whole LLL of a lattice with the log-spread s = ln(Π dᵢ / det G): 1, n³, sn, sn².
const LLL: [f64; 4] = [2600.0, 0.13, 0.0, 2.2];
/// Looking for structure by elimination: 1, n².
const ELIMINATION: [f64; 2] = [44000.0, 19.0];
/// Looking for structure by factor analysis: 1, n³.
const FACTOR_ANALYSIS: [f64; 2] = [560000.0, 8.4];

#[inline(always)]
fn total<const N: usize>(coefficients: [f64; N], terms: [f64; N]) -> f64 {
    coefficients.iter().zip(terms).map(|(coefficient, term)| coefficient * term).sum()
}

/// Rounding to Eisenstein integers compares two candidates, and is not vectorised.
pub fn rounding(n: usize, k: usize, hexagonal: bool) -> f64 {
    5.0 * DEPTH_FIRST_NODE
        + total(ROUNDING, [n as f64 * if hexagonal { 4.0 } else { 1.0 }, (n * k) as f64])
}

/// Beyond the second-level cache, a pass over the coordinates waits for memory.
pub fn jump(n: usize) -> f64 {
    total(JUMP, [1.0, n as f64 * if n > 50_000 { 3.0 } else { 1.0 }])
}

pub const SWEPT_BOUNDARY: f64 = BOUNDARY[0];

pub fn cover_box(n: usize, k: usize) -> f64 {
    total(BOX, [1.0, k as f64, (n * (k + 5)) as f64])
}

/// A box that is kept without evaluating F. At a high rank they are so many that they wait for memory.
pub fn untested_box(k: usize) -> f64 {
    (4 + k * k) as f64
}

pub const SORTED_WAVE: f64 = SORTING[0];

pub fn wave(k: usize) -> f64 {
    total(WAVE, [1.0, 8f64.powi(k as i32)])
}

pub const FFT_POINT: f64 = GRID_POINT[0];

/// Planning FFTs of these lengths, and the factors that correct them.
pub fn fft_set_up(lengths: impl Iterator<Item = usize>) -> f64 {
    3e4 + 45.0 * lengths.sum::<usize>() as f64
}

/// Finding the hyperplanes of an arrangement.
pub fn arrangement(n: usize, k: usize) -> f64 {
    4.0 * ordering(n, k)
}

/// Some ten sweeps of Jacobi rotations over the pairs of columns, and a few roundings.
pub fn whitening(n: usize, k: usize) -> f64 {
    ordering(n, k) + 4.0 * rounding(n, k, false)
}

pub fn ordering(n: usize, k: usize) -> f64 {
    total(ORDERING, [n as f64, (n * k * k) as f64])
}

pub fn implicit_node(k: usize) -> f64 {
    total(IMPLICIT_NODE, [1.0, k as f64])
}

pub const DEPTH_FIRST_NODE: f64 = NODE[0];
pub const LANE_NODE: f64 = NODE_IN_LANES[0];
pub const NODE_IN_BOUNDS: f64 = BOUNDED_NODE[0];

/// Making this many vectors of children in lanes, with the centers of so many later levels each.
pub fn expansion(vectors: usize, later_levels: usize) -> f64 {
    0.5 * LANE_NODE * (20 + vectors * (12 + later_levels)) as f64
}

/// Taking a leaf of a reduced basis back to the given coefficients.
pub fn leaf(n: usize) -> f64 {
    n as f64 * (8.0 + 0.2 * n as f64)
}

#[inline(always)]
pub fn row_operation(n: usize) -> f64 {
    total(ROW_OPERATION, [1.0, n as f64])
}

pub fn lll(n: usize, log_spread: f64) -> f64 {
    let n = n as f64;
    total(LLL, [1.0, n.powi(3), log_spread * n, log_spread * n * n])
}

/// Recomputing a Gram–Schmidt form from the input, in double-doubles.
pub fn refresh(n: usize) -> f64 {
    3.0 * (n as f64).powi(3)
}

/// Gram–Schmidt on n columns of this length.
pub fn qr(rows: usize, n: usize) -> f64 {
    (n * n) as f64 * (4.0 + 0.2 * rows as f64)
}

/// Choosing an order and factoring in it, for a search over finite sets.
pub fn ordered_cholesky(n: usize) -> f64 {
    n as f64 * (30.0 + 0.06 * (n * n) as f64)
}

/// A walk in blocks: its nodes with rows of so many vectors each, and its vectors of children.
pub fn blocked_walk(nodes: usize, vectors: usize, row: usize) -> f64 {
    (nodes * (4 + row) + 4 * vectors) as f64
}

/// Evaluating a leaf of that walk, on a matrix of so many entries.
pub fn blocked_leaf(entries: usize) -> f64 {
    100.0 + 0.15 * entries as f64
}

pub fn elimination(n: usize) -> f64 {
    total(ELIMINATION, [1.0, (n * n) as f64])
}

pub fn factor_analysis(n: usize) -> f64 {
    total(FACTOR_ANALYSIS, [1.0, (n as f64).powi(3)])
}

// What follows describes the algorithms rather than the machine, so the script leaves it alone.

/// What a first walk in blocks may take for each level, before anything is done to shorten it.
pub const FIRST_WALK_PER_LEVEL: f64 = 400.0;

/// A search for one rival of the best points that has taken this long lets the search in a box try too.
pub const LONG_RIVAL_SEARCH: f64 = 2e6;

/// The log-spread that the LLL of a dense matrix is forecast with. The true one would mislead, since
/// the lazy LLL of a covariance gets through a large spread quickly.
pub const DENSE_LOG_SPREAD: f64 = 6.0;

/// Ever stronger reductions: the block size in real dimensions, and the usual fall in the logarithm
/// of the squared Gram–Schmidt length from one vector to the next. The first is LLL.
pub const STAGES: [(usize, f64); 6] =
    [(2, 0.066), (12, 0.055), (20, 0.050), (26, 0.047), (32, 0.045), (38, 0.043)];

/// Later tours of BKZ gain less than a larger block does.
pub const TOURS: usize = 3;

/// The usual nodes within the bound in the tree of one block.
pub fn block_nodes(block: usize) -> f64 {
    let block = block as f64;
    (0.0115 * block * block + 0.12 * block + 0.5).exp2()
}

/// The boxes that `cover` tests, over those of the last size that fit in half of its region.
pub const TESTS_FOR_EACH_BOX: f64 = 1.1;

/// In a tree of fewer nodes, the lanes stay too empty to pay.
pub const FEWEST_NODES_FOR_LANES: f64 = 600.0;

/// A forecast of the tree that LLL will leave is multiplied by this. It can be far off, and LLL
/// replaces it by a real tree at little cost, so it pays to hope.
pub const HOPE: f64 = 0.1;

/// Beside a reduced top, the estimates of the whole lattice are multiplied by this. The two trees are
/// often alike, and the work of strengthening one should not be done again on the other.
pub const HANDICAP_OF_WHOLE: f64 = 1.5;

/// No turn is shorter, so that an easy problem ends within its first.
pub const SHORTEST_TURN: f64 = 5e4;

/// No step is owed a share of this first part of the work. It is over before anybody has waited.
pub const GRACE: f64 = 1e6;

/// The least shares of the work. A step that would finish in time t on its own does so by a small
/// multiple of t over its share, whatever the estimates say.
pub mod share {
    /// Each search that is expected to lose.
    pub const SEARCH: f64 = 1.0 / 256.0;
    /// The pruned search for a vector near the center, whose success no estimate can foresee.
    pub const PROBE: f64 = 1.0 / 32.0;
    /// What is done once and sharpens the estimates: whitening, ordering, and the first LLL.
    pub const PREPARATION: f64 = 1.0 / 16.0;
    /// Further reduction.
    pub const REDUCTION: f64 = 1.0 / 96.0;
    /// The favourite's, for as long as other steps are owed theirs. After that it gets all the rest.
    pub const FAVOURITE: f64 = 1.0 / 32.0;
    /// Inside bounds: the search from a regularised start, and that of the reduced lattice.
    pub const BOUNDED_PROBE: f64 = 1.0 / 10.0;
    pub const BOUNDED_LATTICE: f64 = 1.0 / 48.0;
}
