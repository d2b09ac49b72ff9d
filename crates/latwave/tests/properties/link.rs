//! Simulated links, against closed forms and against the rates that the receivers promise.

use crate::primes::small_primes;
use crate::simulate::curves;
use latwave::simulate::{Experiment, Fading, Measured, Point, Receiver, Rival};
use latwave::simulate::{Settings, Simulation, Tally};
use latwave::{Channels, NestedLatticeCode, Options, Prime, RelayNetwork, Ring};

fn link(users: usize, code: NestedLatticeCode, snrs_db: &[f64]) -> Settings {
    let powers = snrs_db.iter().map(|snr| 10f64.powf(snr / 10.0)).collect();
    let mut settings = Settings::new(Experiment::Link, users, powers);
    (settings.ring, settings.code) = (code.prime().ring(), Some(code));
    settings
}

fn value(point: &Point, name: &str) -> f64 {
    point.get(name).unwrap().value
}

fn fixed(gains: &[f64], users: usize) -> Fading {
    let relays = Channels::real(1, users, gains).unwrap();
    Fading::Measured(Measured::of_networks(relays, relays.len()).unwrap())
}

#[test]
fn without_noise_every_message_is_recovered() {
    for prime in Ring::ALL.iter().flat_map(|&ring| small_primes(ring).into_iter().take(4)) {
        let code = NestedLatticeCode::search(prime, 2, 4).unwrap();
        for (receiver, relays, antennas) in [
            (Receiver::Network, None, 1),
            (Receiver::Network, Some(4), 2),
            (Receiver::IntegerForcing, None, 2),
        ] {
            // At 200 dB the noise's amplitude is 1e-10.
            let mut settings = link(3, code.clone(), &[200.0, -10.0]);
            (settings.receiver, settings.relays, settings.antennas) = (receiver, relays, antennas);
            let points = curves(&settings, 30).remove(0).points;
            for name in
                ["message_error_rate", "equation_error_rate", "frame_error_rate", "outage_share"]
            {
                let [clean, noisy] = [0, 1].map(|point| value(&points[point], name));
                assert!(clean == 0.0 && noisy > 0.4, "{name} modulo {prime}: {clean}, {noisy}");
            }
        }
    }
}

#[test]
fn errors_fall_as_the_computation_rate_passes_the_codes() {
    let gains = [1.0, 1.1, 1.9, -1.0];
    for (ring, prime) in [(Ring::Integers, "11"), (Ring::Gaussian, "3+2i"), (Ring::Eisenstein, "5")]
    {
        let prime = Prime::parse(prime, ring).unwrap();
        let code = NestedLatticeCode::search(prime, 4 / ring.width(), 8 / ring.width()).unwrap();
        let snrs: Vec<f64> = (0..=11).map(|step| 4.0 * f64::from(step)).collect();
        let mut settings = link(2, code.clone(), &snrs);
        settings.fading = fixed(&gains, 2);
        let (mut previous, mut seen) = (1.0, [false; 2]);
        for point in &curves(&settings, 400)[0].points {
            let mut network = RelayNetwork::new(point.power).unwrap().prime(prime);
            let rate = network.solve(Channels::real(1, 2, &gains).unwrap()).unwrap().rate();
            assert!((value(point, "mean_rate") - rate).abs() < 1e-7);
            assert_eq!(value(point, "outage_share"), f64::from(rate < code.rate()));
            // The margin is in bits for each real dimension.
            let (margin, errors) =
                ((rate - code.rate()) / ring.width() as f64, value(point, "frame_error_rate"));
            let context = format!("{ring}: {errors} at a margin of {margin}");
            assert!(errors <= previous + 0.02, "{context}");
            assert!(
                (margin > -0.25 || errors > 0.7) && (margin < 1.0 || errors < 0.01),
                "{context}"
            );
            (previous, seen) = (errors, [seen[0] || margin <= -0.25, seen[1] || margin >= 1.0]);
        }
        assert_eq!(seen, [true; 2], "{ring}");
    }
}

/// Without coding, one user's symbol is wrong if (b − 1)x + bz, for b = P/(1 + P), rounds to another residue.
#[test]
fn an_uncoded_user_has_the_error_rate_of_its_effective_noise() {
    let (power, steps) = (30.0f64, 1000);
    let (b, spacing) = (power / (1.0 + power), 12f64.sqrt() / 5.0);
    let middles = |reach: f64| {
        (0..steps).map(move |i| reach * (f64::from(2 * i + 1) / f64::from(steps) - 1.0))
    };
    let (mut wrong, mut all) = (0.0, 0.0);
    for (x, z) in middles(3f64.sqrt()).flat_map(|x| middles(6.0).map(move |z| (x, z))) {
        let (noise, weight) = ((b - 1.0) * x + b * z / power.sqrt(), (-0.5 * z * z).exp());
        wrong += weight * f64::from((noise / spacing).round() % 5.0 != 0.0);
        all += weight;
    }
    let code = NestedLatticeCode::new(small_primes(Ring::Integers)[2], 1, 1, &[1]).unwrap();
    let mut settings = link(1, code, &[10.0 * power.log10()]);
    settings.fading = Fading::Awgn;
    let found = curves(&settings, 40_000)[0].points[0].get("message_error_rate").unwrap();
    assert!(
        (found.value - wrong / all).abs() < found.high - found.low,
        "{found:?}, not {}",
        wrong / all
    );
}

#[test]
fn relays_that_choose_alone_decode_equations_that_cannot_be_solved() {
    // x₁ + x₂ and x₁ − x₂ are one equation modulo 2, and two modulo 3.
    for (prime, solvable) in small_primes(Ring::Integers).into_iter().zip([false, true]) {
        let mut settings = link(2, NestedLatticeCode::search(prime, 4, 8).unwrap(), &[30.0]);
        (settings.fading, settings.rivals) = (fixed(&[1.0, 1.0, 1.0, -1.0], 2), vec![Rival::Alone]);
        let alone = &curves(&settings, 200)[1].points[0];
        assert_eq!(value(alone, "equation_error_rate"), 0.0);
        assert_eq!(value(alone, "outage_share"), f64::from(!solvable));
        assert_eq!(value(alone, "frame_error_rate") > 0.8, !solvable);
        assert_eq!(value(alone, "mean_rate") > 4.0, solvable);
    }
}

#[test]
fn a_link_resumes_on_any_threads_but_not_with_another_code() {
    let prime = small_primes(Ring::Gaussian)[1];
    let simulation = |last: i64| {
        let code = NestedLatticeCode::new(prime, 1, 3, &[1, 0, 2, 0, last, 0]).unwrap();
        let mut settings = link(2, code, &[5.0, 15.0]);
        settings.rivals = vec![Rival::Alone];
        Simulation::new(settings).unwrap()
    };
    let (own, other) = (simulation(1), simulation(3));
    let [mut whole, mut part] = [own.start_at(0), own.start_at(0)];
    own.run(&mut whole, 400, &Options::default().threads(3), |_| true).unwrap();
    own.run(&mut part, 77, &Options::default(), |_| true).unwrap();
    let mut part = Tally::from_checkpoint(&part.to_checkpoint()).unwrap();
    own.run(&mut part, 400, &Options::default(), |_| true).unwrap();
    assert_eq!(part, whole);
    assert!(other.results(&whole).unwrap_err().to_string().contains("generator [1 2 1]"));
}

#[test]
fn links_that_cannot_deliver_are_refused() {
    let refusal = |change: fn(&mut Settings)| {
        let code = NestedLatticeCode::new(small_primes(Ring::Integers)[0], 1, 1, &[1]).unwrap();
        let mut settings = link(2, code, &[10.0]);
        change(&mut settings);
        Simulation::new(settings).unwrap_err().to_string()
    };
    assert!(refusal(|s| s.code = None).contains("code"));
    assert!(refusal(|s| s.relays = Some(1)).contains("at least 2"));
    assert!(refusal(|s| s.receiver = Receiver::ComputeAndForward).contains("only one equation"));
    assert!(refusal(|s| s.prime = Some(small_primes(Ring::Integers)[1])).contains("another prime"));
    assert!(refusal(|s| s.ring = Ring::Gaussian).contains("another ring"));
    assert!(refusal(|s| s.experiment = Experiment::Rate).contains("anything but a link"));
    assert!(refusal(|s| s.fading = fixed(&[1.0; 6], 2)).contains("measured networks is 3"));
}
