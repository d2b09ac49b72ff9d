//! The mean rate of compute-and-forward beside that of rounding, on the same random channels.

use latwave::simulate::{Experiment, Rival, Settings, Simulation};
use latwave::{Error, Options};

pub(crate) fn main() -> Result<(), Error> {
    let mut settings = Settings::new(Experiment::Rate, 4, vec![10.0, 100.0]);
    settings.rivals = vec![Rival::Rounding];
    let simulation = Simulation::new(settings)?;
    let mut tally = simulation.start_at(0);
    simulation.run(&mut tally, 2000, &Options::default().threads(2), |_| true)?;

    let mut at_20_db = Vec::new();
    for curve in simulation.results(&tally)? {
        let means = curve.points.iter().filter_map(|point| point.get("mean_rate"));
        let rates: Vec<f64> = means.map(|mean| mean.value).collect();
        println!("{}: {rates:.3?} bits", curve.name);
        at_20_db.push(rates[1]);
    }
    assert!(at_20_db[0] > at_20_db[1]);
    Ok(())
}
