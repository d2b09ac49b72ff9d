//! A simulation's curves as a figure.

use super::table::real_gains;
use crate::output::significant;
use latwave::Ring;
use latwave::simulate::{Curve, Experiment, Fading, Point, Receiver, Rival};
use latwave::simulate::{Settings, SnrScale, Statistic};
use latwave_jobs::jobs::simulate::{ebn0_db, error_kinds, snr_db};
use latwave_jobs::wording::counted;
use latwave_jobs::{Figure, Series};

fn ring_name(ring: Ring) -> &'static str {
    if ring == Ring::Eisenstein { "Eisenstein integers" } else { "Gaussian integers" }
}

fn exact_label(settings: &Settings) -> String {
    let solver = match (settings.experiment, settings.receiver) {
        (Experiment::Detection, _) => "maximum likelihood",
        (_, Receiver::IntegerForcing) => "integer forcing",
        (_, Receiver::Network) => "chosen together",
        _ => "exact",
    };
    let has_other_ring =
        [Rival::Gaussian, Rival::Eisenstein].iter().any(|r| settings.rivals.contains(r));
    match settings.prime {
        Some(prime) => format!("{solver}, p = {prime}"),
        None if has_other_ring => ring_name(settings.ring).into(),
        None => solver.into(),
    }
}

fn label(settings: &Settings, curve: &Curve) -> String {
    let (delta, modulo) =
        (settings.lll_delta, settings.prime.map(|prime| format!(", p = {prime}")));
    let label = match curve.name.parse() {
        Err(_) if curve.name == "exact" => &exact_label(settings),
        Ok(Rival::LllFirst) => &format!("LLL, δ = {delta}, first vector"),
        Ok(Rival::LllShortest) => &format!("LLL, δ = {delta}, shortest vector"),
        Ok(Rival::Lll) => "integer forcing by LLL",
        Ok(Rival::Successive) => "successive integer forcing",
        Ok(Rival::Mmse) => "MMSE",
        Ok(Rival::MmseSic) => "MMSE-SIC",
        Ok(Rival::ZeroForcing) => "zero forcing",
        Ok(Rival::Capacity) => "sum capacity",
        Ok(Rival::Joint) => "joint decoding",
        Ok(Rival::LllZeroForcing) => "LLL-aided zero forcing",
        Ok(Rival::LllMmse) => "LLL-aided MMSE",
        Ok(Rival::LllSic) => "LLL-aided MMSE-SIC",
        Ok(Rival::Alone) => &format!("chosen alone{}", modulo.unwrap_or_default()),
        Ok(Rival::LargePrime) if settings.receiver == Receiver::Network => {
            "chosen together, large p"
        }
        Ok(Rival::LargePrime) => "integer forcing, large p",
        Ok(Rival::Gaussian) => ring_name(Ring::Gaussian),
        Ok(Rival::Eisenstein) => ring_name(Ring::Eisenstein),
        _ => &curve.name.replace('_', " "),
    };
    label.into()
}

/// A power as the user gave it.
fn power_name(settings: &Settings, point: &Point) -> String {
    match settings.snr_scale {
        SnrScale::Power => format!("P = {}", significant(point.power)),
        _ => format!("SNR {} dB", significant(snr_db(point))),
    }
}

fn title(settings: &Settings) -> String {
    let mut antennas = counted(settings.antennas, "antenna");
    let scheme = match (settings.experiment, settings.receiver) {
        (Experiment::Detection, _) => {
            let name = settings.constellation.name().to_uppercase();
            let (family, size) = name.split_at(name.find(char::is_numeric).unwrap_or(0));
            if family.is_empty() { name.clone() } else { format!("{size}-{family}") }
        }
        (_, Receiver::IntegerForcing) => "Integer forcing".into(),
        (_, Receiver::Network) => {
            let each =
                if settings.antennas > 1 { format!(" of {antennas}") } else { String::new() };
            antennas = counted(settings.relay_count(), "relay") + &each;
            "Network".into()
        }
        _ => "Compute-and-forward".into(),
    };
    let fading = real_gains(settings).unwrap_or_else(|| match settings.fading {
        Fading::Rayleigh => "Rayleigh fading".into(),
        Fading::Rician(ratio) => format!("Rician fading, K = {ratio}"),
        Fading::Awgn => "no fading".into(),
        _ => "measured channels".into(),
    });
    let code = settings.code.as_ref().map(|code| {
        format!(", [{},{}] code at {:.3} bits", code.length(), code.dimension(), code.rate())
    });
    let users = counted(settings.users, "user");
    format!("{scheme}: {users}, {antennas}, {fading}{}", code.unwrap_or_default())
}

/// Collects the series of one figure.
struct Drawing<'a> {
    settings: &'a Settings,
    curves: &'a [Curve],
    figure: Figure,
}

impl Drawing<'_> {
    fn series(&self, points: impl Iterator<Item = (f64, Statistic)>) -> Series {
        // A logarithmic axis has no place for a probability that was never observed.
        let mut shown: Vec<_> =
            points.filter(|(_, y)| !self.figure.log_y || y.value > 0.0).collect();
        shown.sort_by(|p, q| p.0.total_cmp(&q.0));
        let (points, intervals) = shown
            .into_iter()
            .map(|(x, y)| {
                ((x, y.value), (y.low, if y.high.is_finite() { y.high } else { y.value }))
            })
            .unzip();
        Series { points, intervals: Some(intervals), ..Series::default() }
    }

    fn along_snr(&self, curve: &Curve, y: impl Fn(&Point) -> Option<Statistic>) -> Series {
        let x = |point| ebn0_db(self.settings, point).unwrap_or_else(|| snr_db(point));
        self.series(curve.points.iter().filter_map(|point| Some((x(point), y(point)?))))
    }

    /// Adds a series for each curve and variant. A lone variant is not named in the legend.
    fn add(&mut self, variants: &[String], series: impl Fn(&Self, &Curve, usize) -> Series) {
        for curve in self.curves {
            for (index, name) in variants.iter().enumerate() {
                let variant = if variants.len() > 1 { name.clone() } else { String::new() };
                let label = label(self.settings, curve);
                let series = Series { label, variant, ..series(self, curve, index) };
                self.figure.series.push(series);
            }
        }
    }

    fn rates(&mut self, field: &str, y_label: &'static str) {
        (self.figure.y_label, self.figure.log_y) = (y_label, false);
        self.add(&[String::new()], |own, curve, _| own.along_snr(curve, |point| point.get(field)));
    }

    /// Along the rate or the SNR, whichever has more values.
    fn outages(&mut self) {
        let (settings, points) = (self.settings, &self.curves[0].points);
        self.figure.y_label = "outage probability";
        let variants: Vec<String>;
        if points.len() == 1 || settings.rates.len() > points.len() {
            self.figure.x_label = "rate (bits per channel use)";
            variants = points.iter().map(|point| power_name(settings, point)).collect();
            self.add(&variants, |own, curve, point| {
                let outages = curve.points[point].outages.iter().copied();
                own.series(settings.rates.iter().copied().zip(outages))
            });
        } else {
            variants =
                settings.rates.iter().map(|&rate| format!("R = {}", significant(rate))).collect();
            self.add(&variants, |own, curve, rate| {
                own.along_snr(curve, |point| Some(point.outages[rate]))
            });
        }
        if let [only] = &variants[..] {
            self.figure.title += &format!(", {only}");
        }
    }

    /// How often the exact choice's computation rate is below the code's, which is when a long code fails.
    fn link_outage(&mut self) {
        let series = self.along_snr(&self.curves[0], |point| point.get("outage_share"));
        if !series.points.is_empty() {
            self.figure.series.push(Series { label: "computation rate too low".into(), ..series });
        }
    }

    fn errors(&mut self, kinds: &[&str]) {
        self.figure.y_label = match kinds {
            ["vector"] => "vector error rate",
            ["symbol"] => "symbol error rate",
            ["bit"] => "bit error rate",
            ["message"] => "message error rate",
            ["equation"] => "equation error rate",
            ["frame"] => "frame error rate",
            _ => "error rate",
        };
        let variants: Vec<String> = kinds.iter().map(|kind| format!("{kind}s")).collect();
        self.add(&variants, |own, curve, index| {
            let (kind, field) = (kinds[index], format!("{}_error_rate", kinds[index]));
            let bound =
                own.along_snr(curve, |point| point.get("bound").filter(|_| kind == "vector"));
            Series { bound: bound.points, ..own.along_snr(curve, |point| point.get(&field)) }
        });
    }
}

/// The figure of curves that have at least one trial. `errors` are among the experiment's [`error_kinds`],
/// or none for the usual one.
pub fn figure(settings: &Settings, curves: &[Curve], errors: &[&str]) -> Figure {
    let per_bit = settings.snr_scale == SnrScale::EbN0;
    let x_label = if per_bit { "Eb/N0 (dB)" } else { "SNR for each user (dB)" };
    let figure =
        Figure { title: title(settings), x_label, y_label: "", log_y: true, series: Vec::new() };
    let mut drawing = Drawing { settings, curves, figure };
    let kinds = error_kinds(settings.experiment);
    match settings.experiment {
        Experiment::Outage => drawing.outages(),
        Experiment::OutageRate => {
            drawing.rates("outage_rate", "outage rate (bits per channel use)");
            drawing.figure.title += &format!(", {}% outage", significant(100.0 * settings.outage));
        }
        _ if kinds.is_empty() => drawing.rates("mean_rate", "mean rate (bits per channel use)"),
        _ if !errors.is_empty() => drawing.errors(errors),
        Experiment::Link => {
            drawing.errors(&kinds[..1]);
            drawing.link_outage();
        }
        _ if per_bit && kinds.contains(&"bit") => drawing.errors(&["bit"]),
        _ => drawing.errors(&kinds[..1]),
    }
    drawing.figure
}
