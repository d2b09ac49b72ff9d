//! The detector's settings, and the choice between the lanes and the general searches.

use super::super::settings::check_whole_receiver;
use super::alphabet::Alphabet;
use super::batch::{Batch, Room};
use super::lanes::Lanes;
use super::lattice_decoder::LatticeDecoding;
use super::layout::Layout;
use super::one_by_one::{OneByOne, Task};
use super::received::PriorOf;
use super::{Constellation, Detections, Received, in_groups};
use crate::error::require_size;
use crate::names::named_variants;
use crate::search::Soft;
use crate::simd::Token;
use crate::{Channels, Error, Matrix, Options};

/// How the probability of a bit's value, or of a point, is found from those of all that could be sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Demapping {
    /// The greatest of them stands for their sum.
    #[default]
    MaxLog,
    /// They are summed, for the true a posteriori probability. Each LLR and logit is proved to be within 1e-3.
    App,
}

named_variants!(Demapping, "demapping", { MaxLog => "maxlog", App => "app" });

/// A MIMO detector: its settings, and storage that it reuses from batch to batch.
///
/// By default it finds the constellation points x with the least ‖y − Hx‖², for any H. It works on
/// the calling thread. To use several, give each a clone and a part of the batch.
///
/// ```
/// use latwave::{Channels, Constellation, Detector, Matrix};
///
/// let (h, y) = ([1.0, 0.4, 0.3, 1.0], [0.7, -0.6]);
/// let mut detector = Detector::new(Constellation::Pam2);
/// let detections = detector.solve(Channels::real(2, 2, &h)?, Matrix::real(1, 2, &y)?)?;
/// assert_eq!(detections.get(0).unwrap().bits(), [0, 1]);
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Detector {
    /// One for all transmitters, or one for each.
    alphabets: Vec<Alphabet>,
    noise_variance: f64,
    soft: Soft,
    unbounded: bool,
    rank: Option<usize>,
    error_bounds: bool,
    options: Options,
    work: Box<Work>,
}

#[derive(Clone, Debug, Default)]
struct Work {
    /// The antennas and transmitters that the layout is for, and whether it has whole points.
    shape: Option<(usize, usize, bool)>,
    layout: Layout,
    room: Room,
    lanes: Lanes,
    one_by_one: OneByOne,
}

impl Detector {
    /// A maximum-likelihood detector.
    pub fn new(constellation: Constellation) -> Self {
        Self::of(vec![Alphabet::Named(constellation)])
    }

    /// The same with a constellation for each transmitter.
    pub fn for_streams(constellations: &[Constellation]) -> Result<Self, Error> {
        if constellations.is_empty() {
            return Err(Error::Empty { array: "the list of constellations" });
        }
        Ok(Self::of(constellations.iter().copied().map(Alphabet::Named).collect()))
    }

    /// The same with 2ᵇ distinct points of the caller's own, used as given. The label of each is its
    /// index, row after row.
    pub fn with_points(points: Matrix<'_>) -> Result<Self, Error> {
        Ok(Self::of(vec![Alphabet::given(points)?]))
    }

    fn of(alphabets: Vec<Alphabet>) -> Self {
        Self {
            alphabets,
            noise_variance: 1.0,
            soft: Soft {
                llrs: false,
                logits: false,
                sums: false,
                extrinsic: false,
                clip: f64::MAX,
            },
            unbounded: false,
            rank: None,
            error_bounds: false,
            options: Options::default(),
            work: Box::default(),
        }
    }

    /// The noise's power at each antenna, 1 by default. It scales LLRs and sets the error bounds.
    /// The noise is real if the points, H and y all are, and otherwise circular complex.
    pub fn noise_variance(self, variance: f64) -> Result<Self, Error> {
        if !(variance.is_finite() && variance > 0.0) {
            return Err(Error::out_of_range("the noise variance", variance, "positive and finite"));
        }
        Ok(Self { noise_variance: variance, ..self })
    }

    /// Also finds each bit's exact LLR. That excludes a rank and unbounded decoding.
    pub fn llr(self, llrs: bool) -> Self {
        Self { soft: Soft { llrs, ..self.soft }, ..self }
    }

    /// Also finds the probability of each point of each transmitter, which costs far more than LLRs do.
    pub fn logits(self, logits: bool) -> Self {
        Self { soft: Soft { logits, ..self.soft }, ..self }
    }

    /// How LLRs and logits are found.
    pub fn demapping(self, demapping: Demapping) -> Self {
        Self { soft: Soft { sums: demapping == Demapping::App, ..self.soft }, ..self }
    }

    /// Limits each LLR to ±`clip`. That bounds the searches, which saves time on large channels.
    pub fn clip(self, clip: f64) -> Result<Self, Error> {
        if clip.is_nan() || clip <= 0.0 {
            return Err(Error::out_of_range("the clip", clip, "positive"));
        }
        Ok(Self { soft: Soft { clip: clip.min(f64::MAX), ..self.soft }, ..self })
    }

    /// Takes each bit's prior off its LLR, before any clipping.
    pub fn extrinsic(self, extrinsic: bool) -> Self {
        Self { soft: Soft { extrinsic, ..self.soft }, ..self }
    }

    /// Lattice decoding: the constellation's grid goes on without edges. H must have independent columns.
    pub fn unbounded(self, unbounded: bool) -> Self {
        Self { unbounded, ..self }
    }

    /// Decodes in the lattice that keeps only the `rank` least eigenvalues of HᴴH (the paper's
    /// Algorithm 6), then moves points beyond the constellation to its edge unless it is unbounded.
    /// Rank 0 is zero forcing. H must have independent columns.
    pub fn rank(self, rank: usize) -> Self {
        Self { rank: Some(rank), ..self }
    }

    /// Also finds the [`ErrorBounds`](super::ErrorBounds), at the cost of a shortest vector for each
    /// channel. H must have independent columns.
    pub fn error_bounds(self, error_bounds: bool) -> Self {
        Self { error_bounds, ..self }
    }

    /// The time limit, monitor and SIMD level of each received vector's search. Of the lists, only
    /// [`top`](Options::top) is taken.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Detects each row of `received`. The channels serve equally many rows each, in order.
    pub fn solve(
        &mut self,
        channels: Channels<'_>,
        received: Matrix<'_>,
    ) -> Result<Detections, Error> {
        let mut detections = Detections::default();
        self.solve_into(channels, received, &mut detections).map(|()| detections)
    }

    /// As [`solve`](Self::solve), into storage that is reused. Once the storage has grown to fit,
    /// only lists, exact unbounded decoding and very long searches allocate. After an error, `detections`
    /// is empty.
    pub fn solve_into(
        &mut self,
        channels: Channels<'_>,
        received: Matrix<'_>,
        detections: &mut Detections,
    ) -> Result<(), Error> {
        self.solve_received(channels, Received::new(received), detections)
    }

    /// As [`solve_into`](Self::solve_into), for vectors that have their own noise or priors.
    pub fn solve_received(
        &mut self,
        channels: Channels<'_>,
        received: Received<'_>,
        detections: &mut Detections,
    ) -> Result<(), Error> {
        detections.clear();
        self.detect(channels, received, detections).inspect_err(|_| detections.clear())
    }

    fn detect(
        &mut self,
        channels: Channels<'_>,
        received: Received<'_>,
        out: &mut Detections,
    ) -> Result<(), Error> {
        let prior = received.priors.map(|(_, of)| of);
        let (token, lattice) = self.check(channels, prior)?;
        let Work { shape, layout, room, lanes, one_by_one } = &mut *self.work;
        let whole_points = self.soft.logits || prior == Some(PriorOf::Symbols);
        let wanted = (channels.antennas, channels.transmitters, whole_points);
        if shape.replace(wanted) != Some(wanted) {
            *layout = Layout::new(
                self.alphabets.iter().cycle().take(channels.transmitters),
                whole_points,
            );
            one_by_one.forget_channel();
            if Lanes::accepts(layout, channels.antennas) {
                lanes.set_layout(layout, channels.antennas);
            }
        }
        if one_by_one.was_limited() {
            one_by_one.forget_channel();
        }
        let batch = &mut Batch::new((channels, received), (layout, &self.noise_variance), room)?;
        let task = Task { layout, soft: self.soft, lattice, options: &self.options, token };
        let is_plain = !(self.soft.llrs && self.soft.sums || whole_points || lattice.is_needed());
        if is_plain
            && prior.is_none()
            && self.options.top.is_none()
            && Lanes::accepts(layout, channels.antennas)
        {
            return in_groups::detect((lanes, one_by_one), task, batch, out);
        }
        (0..batch.count).try_for_each(|vector| one_by_one.detect(task, (batch, vector), out))
    }

    fn check(
        &self,
        channels: Channels<'_>,
        prior: Option<PriorOf>,
    ) -> Result<(Token, LatticeDecoding), Error> {
        let (transmitters, incompatible) =
            (channels.transmitters, |first, second| Err(Error::Incompatible { first, second }));
        let token = check_whole_receiver(&Options { top: None, ..self.options.clone() }, channels)?;
        self.options.validate(2 * transmitters)?;
        if self.alphabets.len() > 1 {
            let count = ("the number of constellations", self.alphabets.len());
            require_size(count, ("the number of transmitters", transmitters))?;
        }
        if self.soft.extrinsic && prior == Some(PriorOf::Symbols) {
            return incompatible("extrinsic output", "priors of symbols");
        }
        let grid = self.alphabets[0]
            .grid()
            .filter(|&grid| self.alphabets.iter().all(|own| own.grid() == Some(grid)));
        let rank = self.rank.map(|rank| rank.saturating_mul(grid.map_or(1, Constellation::axes)));
        let lattice =
            LatticeDecoding { unbounded: self.unbounded, rank, error_bounds: self.error_bounds };
        let beyond_a_lattice = [
            (self.soft.llrs || self.soft.logits, "an exact LLR or logit"),
            (self.options.top.is_some(), "a list"),
        ];
        if let Some((_, first)) =
            beyond_a_lattice.into_iter().find(|wish| wish.0 && lattice.decodes())
        {
            return incompatible(first, "a rank or unbounded decoding");
        }
        let needs_lattice = "a rank, unbounded decoding or error bounds";
        if lattice.is_needed() && prior.is_some() {
            return incompatible("a prior", needs_lattice);
        }
        if lattice.is_needed() && grid.is_none() {
            return incompatible("PSK, own points or a mix of constellations", needs_lattice);
        }
        if let Some(rank) = self.rank.filter(|&rank| rank > transmitters) {
            let valid = format!("at most {transmitters}, the number of transmitters");
            return Err(Error::out_of_range("the rank", rank as f64, valid));
        }
        Ok((token, lattice))
    }
}
