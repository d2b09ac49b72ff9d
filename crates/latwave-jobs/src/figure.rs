//! What a plot shows, apart from how it is drawn.

/// Points this close, as a share of the figure's height, hide each other.
const HIDING_DISTANCE: f64 = 0.012;

/// Points with one label.
#[derive(Default)]
pub struct Series {
    /// The legend's entry. Series with one label have one colour and marker.
    pub label: String,
    /// What tells such series apart, such as a rate. Each variant has its own dashes.
    pub variant: String,
    /// Each point's x and y.
    pub points: Vec<(f64, f64)>,
    /// Whether the points are drawn as a line, without markers.
    pub joined: bool,
    /// The ends of each point's error bar. With them, the points are also joined by a line.
    pub intervals: Option<Vec<(f64, f64)>>,
    /// A bound on the series, drawn as a broken line.
    pub bound: Vec<(f64, f64)>,
}

/// Several series on one pair of axes.
pub struct Figure {
    /// Above the axes.
    pub title: String,
    /// Below them.
    pub x_label: &'static str,
    /// Beside them.
    pub y_label: &'static str,
    /// For probabilities.
    pub log_y: bool,
    /// In the order of the legend.
    pub series: Vec<Series>,
}

/// What sets a series apart from the others of its figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Look {
    /// The place of its label among the figure's different ones.
    pub label: usize,
    /// The same for its variant.
    pub variant: usize,
    /// 0, or one more than that of the earlier series that it would hide. Its markers go around theirs, and
    /// its line has gaps.
    pub layer: usize,
}

impl Figure {
    /// One for each series.
    pub fn looks(&self) -> Vec<Look> {
        fn place<'a>(known: &mut Vec<&'a str>, name: &'a str) -> usize {
            known.iter().position(|other| *other == name).unwrap_or_else(|| {
                known.push(name);
                known.len() - 1
            })
        }
        let height = |y: f64| if self.log_y { y.log10() } else { y };
        let heights = self.series.iter().flat_map(|s| &s.points).map(|point| height(point.1));
        let span = heights.clone().fold(f64::MIN, f64::max) - heights.fold(f64::MAX, f64::min);
        let hides = |upper: &Series, lower: &Series| {
            let is_close = |(p, q): &(&(f64, f64), &(f64, f64))| {
                p.0 == q.0 && (height(p.1) - height(q.1)).abs() <= HIDING_DISTANCE * span
            };
            let close = upper.points.iter().zip(&lower.points).filter(is_close).count();
            !upper.joined && !lower.joined && 2 * close > lower.points.len()
        };
        let (mut labels, mut variants, mut looks) = (Vec::new(), Vec::new(), Vec::<Look>::new());
        for series in &self.series {
            let hidden = looks.iter().zip(&self.series).filter(|(_, lower)| hides(series, lower));
            let layer = hidden.map(|(look, _)| look.layer + 1).max().unwrap_or(0);
            let (label, variant) =
                (place(&mut labels, &series.label), place(&mut variants, &series.variant));
            looks.push(Look { label, variant, layer });
        }
        // The variants of a label share its marker, which the legend shows once.
        let mut layers = vec![0; labels.len()];
        looks.iter().for_each(|look| layers[look.label] = layers[look.label].max(look.layer));
        looks.into_iter().map(|look| Look { layer: layers[look.label], ..look }).collect()
    }
}
