//! What a plot shows, apart from how it is drawn.

/// Points with one label.
#[derive(Default)]
pub struct Series {
    /// The legend's entry.
    pub label: String,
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
