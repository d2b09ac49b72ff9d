//! The best point of a box so far, and the bound that it sets.

/// A point must be nearer by this factor to count, so ties cost no time.
const NEARER: f64 = 1.0 - 3e-10;
/// A distance whose error may exceed this share of it is evaluated on the input as given.
const TRUSTED_ERROR: f64 = 1e-10;

pub(super) struct Nearest<'a> {
    pub objective: &'a dyn Fn(&[f64]) -> f64,
    /// How far a distance on the QR factor can be from the true one.
    pub error: f64,
    pub best: f64,
    /// The point that attains it. Empty while `best` is only a bound that was given.
    pub x: &'a mut Vec<f64>,
    pub leaf: &'a mut Vec<f64>,
}

impl Nearest<'_> {
    /// No point with a greater squared distance on the QR factor is of use.
    #[inline(always)]
    pub fn bound(&self) -> f64 {
        if self.best == 0.0 { -1.0 } else { (NEARER * self.best.sqrt() + self.error).powi(2) }
    }

    /// Takes a point as pairs of a column and its value, with its squared distance on the QR factor if
    /// that is known.
    #[inline(always)]
    pub fn offer(&mut self, x: impl ExactSizeIterator<Item = (usize, f64)>, model: Option<f64>) {
        self.leaf.resize(x.len(), 0.0);
        x.for_each(|(column, x)| self.leaf[column] = x);
        let trusted = model.filter(|model| self.error < TRUSTED_ERROR * model.sqrt());
        let value = trusted.unwrap_or_else(|| (self.objective)(self.leaf));
        if value < self.best {
            self.best = value;
            self.x.clone_from(self.leaf);
        }
    }
}
