//! The jobs on arrays in memory, against the library one problem at a time.

use latwave::{Channels, ComputeAndForward, Lattice, Matrix, Monitor, Options, Ring};
use latwave_jobs::jobs::{ALL, Prepared};
use latwave_jobs::{Array, Columns, Data, Dialect, Error, Given, Job, Problems, Request};
use std::sync::Arc;

fn scattered(count: usize) -> Vec<f64> {
    (1..=count).map(|i| ((i as f64).sin() * 43_758.545).fract() * 2.0).collect()
}

fn real(shape: &[usize], values: &[f64]) -> Given<'static> {
    Given::Array(Array::new(shape.to_vec(), false, values.to_vec()))
}

fn on(threads: u64) -> (&'static str, Given<'static>) {
    ("threads", Given::Whole(threads))
}

type Arguments<'a, const N: usize> = [(&'a str, Given<'a>); N];

fn request<const N: usize>(job: &str, arguments: Arguments<'_, N>) -> Request {
    let mut request = Request::new(Job::named(job).unwrap());
    for (name, given) in arguments {
        request.set(request.job.parameter(name).unwrap(), given).unwrap();
    }
    request
}

/// Also checks that each field of the result is declared.
fn solved(problems: &Problems) -> Result<Columns, Error> {
    let columns = problems.solve(&problems.search())?;
    for name in columns.names() {
        let owner = name.split('_').next().unwrap();
        let declared = problems.job.results().any(|(field, _)| field == name || field == owner);
        assert!(declared, "{} does not declare {name}", problems.job.name);
    }
    Ok(columns)
}

fn solve<const N: usize>(job: &str, arguments: Arguments<'_, N>) -> Result<Columns, Error> {
    solved(&request(job, arguments).settle()?)
}

fn all(columns: Columns) -> Vec<(String, Vec<usize>, Data)> {
    let columns = columns.into_columns().into_iter();
    columns.map(|column| (column.name().into(), column.shape(), column.into_data())).collect()
}

#[test]
fn declarations_are_consistent() {
    for job in ALL {
        let mut names: Vec<_> = job.parameters().map(|parameter| parameter.name).collect();
        names.sort_unstable();
        assert!(names.is_sorted_by(|first, next| first != next), "{} repeats a name", job.name);
        for parameter in job.parameters() {
            let default = match parameter.fallback {
                latwave_jobs::Fallback::Number(number) => Given::Number(number),
                latwave_jobs::Fallback::Word(word) => Given::Text(word),
                _ => continue,
            };
            assert_eq!(Request::new(job).set(parameter, default), Ok(()));
        }
    }
}

#[test]
fn channels_have_their_own_powers_on_any_threads() {
    let (count, values) = (20_000, scattered(60_000));
    let mixed: Vec<f64> = (0..count).map(|index| [0.1, 30.0, 900.0][index % 3]).collect();
    for powers in [&[30.0][..], &mixed] {
        let solve = |threads| {
            let power = real(&[powers.len()], powers);
            solve("cof", [("H", real(&[count, 3], &values)), ("power", power), on(threads)])
                .unwrap()
        };
        let mut results = solve(1);
        assert_eq!(all(results.clone()), all(solve(3)));
        let (mut a, mut rates) = (Vec::new(), Vec::new());
        for (h, &power) in values.chunks(3).zip(powers.iter().cycle()) {
            let mut receiver = ComputeAndForward::new(power).unwrap();
            let equations = receiver.solve(Channels::real(1, 3, h).unwrap()).unwrap();
            a.extend_from_slice(equations.get(0).unwrap().a());
            rates.push(equations.get(0).unwrap().rate());
        }
        assert_eq!(results.take("a").unwrap().into_data(), Data::Integers(a));
        // Alone, a channel may go to another kernel, which rounds otherwise.
        let Data::Reals(found) = results.take("rate").unwrap().into_data() else { panic!() };
        assert_eq!(found.len(), count);
        assert!(found.iter().zip(rates).all(|(found, rate)| (found - rate).abs() < 1e-12));
    }
}

#[test]
fn a_chunk_has_the_digits_of_one_call_of_the_library() {
    for count in [1, 255, 257, 259, 514] {
        let values = scattered(4 * count);
        let mut receiver = ComputeAndForward::new(1e7).unwrap();
        let equations = receiver.solve(Channels::real(1, 4, &values).unwrap()).unwrap();
        let rates = equations.iter().map(|equation| equation.rate()).collect();
        let given = [("H", real(&[count, 4], &values)), ("power", Given::Number(1e7)), on(1)];
        assert_eq!(
            solve("cof", given).unwrap().take("rate").unwrap().into_data(),
            Data::Reals(rates)
        );
    }
}

#[test]
fn errors_count_over_the_whole_batch() {
    let mut values = scattered(40_000);
    values[2 * 17_000 + 1] = f64::NAN;
    let mixed: Vec<f64> = (0..20_000).map(|index| f64::from(index % 7)).collect();
    let rows = || real(&[20_000, 2], &values);
    for snr in [&[10.0][..], &mixed] {
        let error =
            solve("cof", [("H", rows()), ("snr_db", real(&[snr.len()], snr)), on(2)]).unwrap_err();
        assert!(error.to_string().starts_with("channel 17001: H, row 1, column 2"), "{error}");
    }
    let h = real(&[2, 2], &[1.0, 0.0, 0.0, 1.0]);
    let error =
        solve("detect", [("H", h), ("y", rows()), ("constellation", Given::Text("pam2")), on(2)])
            .unwrap_err();
    assert!(error.to_string().starts_with("y, row 17001, column 2"), "{error}");
}

#[test]
fn each_lattice_serves_its_own_centers() {
    let (grams, centers) = ([2.0, 1.9, 1.9, 2.0, 2.0, -1.9, -1.9, 2.0], scattered(12));
    let shortest = solve("svp", [("gram", real(&[2, 2, 2], &grams))]).unwrap().take("a").unwrap();
    assert_eq!(shortest.into_data(), Data::Integers(vec![1, -1, 1, 1]));

    let closest = |lattice: usize, center: usize| {
        let (gram, center) = (&grams[4 * lattice..][..4], &centers[2 * center..][..2]);
        let lattice = Lattice::gram(Matrix::real(2, 2, gram).unwrap(), Ring::Integers).unwrap();
        let a = lattice.closest(center, &Options::default()).unwrap().a().to_vec();
        let prepared = Prepared::new(Arc::new(
            request("analyze", [("gram", real(&[2, 2], gram))]).settle().unwrap(),
        ));
        let mut kept = request("cvp", [("center", real(&[2], center))]);
        Arc::new(prepared.unwrap()).add_to(&mut kept);
        assert_eq!(
            solved(&kept.settle().unwrap()).unwrap().get("a"),
            Some(&Data::Integers(a.clone()))
        );
        a
    };
    let solve = |lattices, shape: &[usize]| {
        let centers = real(shape, &centers[..shape.iter().product()]);
        solve("cvp", [("gram", real(lattices, &grams)), ("center", centers), on(2)])
    };
    let in_runs = (0..6).flat_map(|index| closest(index / 3, index)).collect();
    assert_eq!(solve(&[2, 1, 2, 2], &[2, 3, 2]).unwrap().get("a"), Some(&Data::Integers(in_runs)));
    let in_turns = (0..6).flat_map(|index| closest(index % 2, index)).collect();
    assert_eq!(solve(&[2, 2, 2], &[3, 2, 2]).unwrap().get("a"), Some(&Data::Integers(in_turns)));
    let error = solve(&[2, 2, 2], &[3, 2]).unwrap_err();
    assert!(error.to_string().contains("gram is (2,) and center is (3,)"), "{error}");
}

/// An array in C order with its shape reversed is the same memory as MATLAB's, with each matrix transposed.
#[test]
fn matlab_has_its_batch_last_and_its_first_index_fastest() {
    let values = scattered(5 * 4 * 3 * 2);
    let in_matlab = Array::new(vec![2, 3, 4, 5], false, values.clone()).in_dialect(Dialect::MATLAB);
    let transposed: Vec<f64> =
        values.chunks(6).flat_map(|h| [0, 2, 4, 1, 3, 5].map(|at| h[at])).collect();
    let solve =
        |h| all(solve("integer_forcing", [("H", h), ("power", Given::Number(9.0))]).unwrap());
    assert_eq!(solve(Given::Array(in_matlab)), solve(real(&[5, 4, 2, 3], &transposed)));
}

#[test]
fn a_cancelled_job_has_no_results() {
    let (monitor, values) = (Arc::new(Monitor::default()), scattered(40_000));
    monitor.cancel();
    for threads in [1, 2] {
        let given =
            [("H", real(&[20_000, 2], &values)), ("power", Given::Number(1.0)), on(threads)];
        let problems = request("cof", given).settle().unwrap();
        let mut search = problems.search();
        search.monitor = Some(monitor.clone());
        assert_eq!(problems.solve(&search).unwrap_err(), Error::Cancelled);
    }
}

#[test]
fn a_small_job_inherits_nothing_from_the_one_before() {
    let values = scattered(12);
    for (index, n) in [2, 3, 3, 4, 6, 2, 2, 12].into_iter().enumerate() {
        let (name, ring) = (["power", "snr_db"][index / 3 % 2], Ring::ALL[index % 3]);
        let make = [ComputeAndForward::new, ComputeAndForward::at_snr_db][index / 3 % 2];
        let mut receiver = make(20.0).unwrap().ring(ring);
        let equations = receiver.solve(Channels::real(1, n, &values).unwrap()).unwrap();
        let given = [
            ("H", real(&[12 / n, n], &values)),
            (name, Given::Number(20.0)),
            ("ring", Given::Text(ring.name())),
        ];
        let objectives: Vec<f64> = equations.iter().map(|equation| equation.objective()).collect();
        assert_eq!(solve("cof", given).unwrap().reals("objective"), objectives);
    }
}
