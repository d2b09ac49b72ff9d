//! Going on from stored tallies, also with SNRs that they lack.

use super::tally::refuse;
use super::{Simulation, Tally};
use crate::Error;

/// Powers this close are one point. Decibels that were typed alike can differ in their last digits when they
/// come from another range or another machine.
const SAME_POWER: f64 = 1e-12;

impl Simulation {
    /// Adds a stored range of trials to `tally`, which ends where that starts. Start from
    /// [`start_at`](Self::start_at).
    ///
    /// Unlike [`Tally::merge`], this lets the stored tally lack some of the powers, or have them in another
    /// order. [`run`](Self::run) then brings the new points up to the others, and ends with the tally of one
    /// run over all. The time limit may differ too, if no stored trial has reached it.
    pub fn resume(&self, tally: &mut Tally, stored: &Tally) -> Result<(), Error> {
        let (settings, own) = (self.settings(), self.start_at(0));
        own.require_like(tally)?;
        // Rates that were chosen follow from the power, which is then the difference to name.
        own.require_settings(stored, &["powers", "rates", "time_limit"])?;
        let places = self.places_in(stored)?;
        let limited = stored.cells.iter().flatten().any(|cell| cell.limited > 0);
        if limited {
            own.require_settings(stored, &["powers"])?;
        }
        stored.require_start(tally.furthest())?;
        tally.require_mergeable()?;

        let mut joined = tally.clone();
        for (point, place) in places.into_iter().enumerate() {
            let Some(cells) = place.map(|place| &stored.cells[place]) else { continue };
            if cells[0].trials() > 0 && joined.reached(point) != stored.trials.start {
                let power = settings.name_power(settings.powers[point]);
                return refuse(format!(
                    "it has {power}, which the range before it has not finished"
                ));
            }
            joined.add_point(point, cells);
        }
        joined.trials.end = self.next_needed(&joined, 0).unwrap_or(joined.furthest());
        *tally = joined;
        Ok(())
    }

    /// Where each point is in a stored tally, if it is there.
    fn places_in(&self, stored: &Tally) -> Result<Vec<Option<usize>>, Error> {
        let settings = self.settings();
        let powers = stored.setting("powers").unwrap_or_default().split(' ');
        let powers: Vec<f64> = powers.filter_map(|power| power.parse().ok()).collect();
        let place = |power: f64, among: &[f64]| {
            let near = |other: &f64| (other / power - 1.0).abs() < SAME_POWER;
            among.iter().position(|&other| other == power).or_else(|| among.iter().position(near))
        };
        // The checkpoint is written over, so what is left out would be lost.
        if let Some(&lost) = powers.iter().find(|&&power| place(power, &settings.powers).is_none())
        {
            return refuse(format!(
                "it is from other settings: it has {}, and points can be added but not left out",
                settings.name_power(lost)
            ));
        }
        let own = self.start_at(0);
        own.require_settings(stored, &["powers", "time_limit"])?;
        own.require_shape(stored, powers.len())?;
        Ok(settings.powers.iter().map(|&power| place(power, &powers)).collect())
    }
}
