//! Seeded Monte Carlo simulations of the receivers, beside their usual rivals.
//!
//! Trial i depends only on the seed and on i, and a [`Tally`] holds only integers. So results are the same
//! on any number of threads, and ranges of trials that were run apart merge exactly.
//!
//! ```
//! use latwave::simulate::{Experiment, Settings, Simulation};
//!
//! let simulation = Simulation::new(Settings::new(Experiment::Rate, 4, vec![10.0, 100.0]))?;
//! let mut tally = simulation.start_at(0);
//! simulation.run(&mut tally, 1000, &Default::default(), |_| true)?;
//! let at_20_db = &simulation.results(&tally)?[0].points[1];
//! assert!((at_20_db.get("mean_rate").unwrap().value - 1.54).abs() < 0.05);
//! # Ok::<(), latwave::Error>(())
//! ```

mod checkpoint;
mod detection_trials;
mod fading;
mod gaussians;
mod histogram;
mod kind;
mod link_trials;
mod quick_rates;
mod rate_trials;
mod receiver_rates;
mod results;
mod resume;
mod rival;
mod settings;
mod simulation;
mod tally;
mod validation;

pub use fading::{Fading, Measured};
pub use results::{Curve, Point, Statistic};
pub use rival::Rival;
pub use settings::{Experiment, Receiver, Settings, SnrScale};
pub use simulation::Simulation;
pub use tally::Tally;
