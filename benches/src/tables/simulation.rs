//! What drawing channels and counting add to solving them.

use crate::measure::{alternately, duration, header};
use crate::problem::normals;
use crate::{Arguments, Outcome};
use latwave::simulate::{Experiment, Settings, Simulation};
use latwave::{Channels, ComputeAndForward, Equations};

pub fn overhead(arguments: &Arguments) -> Outcome {
    let (n, power, count, trials) = (20, 20.0, 8192, 24 * 8192);
    let (h, mut equations) = (normals(0, n * count), Equations::default());
    let mut receiver = ComputeAndForward::new(power)?.options(arguments.options());
    let simulation = Simulation::new(Settings::new(Experiment::Outage, n, vec![power]))?;
    let run =
        || simulation.run(&mut simulation.start_at(0), trials, &arguments.options(), |_| true);
    // As many channels on both sides: the least of shorter times would catch the host's best moments.
    let channels = Channels::real(1, n, &h)?;
    let mut solve = |_| receiver.solve_into(channels, &mut equations);
    let bare = || Ok((0..trials).step_by(count).try_for_each(&mut solve)?);
    let [bare, whole] =
        alternately(bare, || Ok(run().map(drop)?))?.map(|time| time / trials as f64);
    header(&["bare solver", "simulation", "share of the solver's rate"]);
    println!("| {} | {} | {:.2} |", duration(bare), duration(whole), bare / whole);
    Ok(())
}
