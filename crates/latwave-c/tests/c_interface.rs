//! The exported functions, called as C calls them.

#![expect(unsafe_code, reason = "the interface takes and gives raw pointers")]
#![warn(clippy::undocumented_unsafe_blocks)]

use latwave::{Channels, ComputeAndForward};
use latwave_c::*;
use std::ffi::CStr;
use std::ptr::null;

struct Caller(Box<Job>);

impl Caller {
    fn new(name: &CStr) -> Self {
        // SAFETY: the name is terminated.
        Self(unsafe { latwave_new(name.as_ptr()) })
    }

    fn job(&mut self) -> Option<&mut Job> {
        Some(&mut self.0)
    }

    fn real(mut self, name: &CStr, shape: &[usize], values: &[f64]) -> Self {
        assert_eq!(values.len(), shape.iter().product());
        let (values, axes) = (values.as_ptr(), shape.len());
        // SAFETY: the name is terminated, and the values fill the shape.
        unsafe { latwave_set_real(self.job(), name.as_ptr(), values, axes, shape.as_ptr()) };
        self
    }

    fn number(mut self, name: &CStr, value: f64) -> Self {
        // SAFETY: the name is terminated.
        unsafe { latwave_set_number(self.job(), name.as_ptr(), value) };
        self
    }

    fn text(mut self, name: &CStr, value: &CStr) -> Self {
        // SAFETY: both strings are terminated.
        unsafe { latwave_set_text(self.job(), name.as_ptr(), value.as_ptr()) };
        self
    }

    fn message(&self) -> &str {
        // SAFETY: the message is terminated, and lasts while the job is borrowed.
        unsafe { CStr::from_ptr(latwave_message(Some(&self.0))) }.to_str().unwrap()
    }

    fn result(&self, name: &CStr) -> Option<&ResultArray> {
        // SAFETY: the name is terminated.
        unsafe { latwave_result(Some(&self.0), name.as_ptr()) }
    }

    /// Runs the job, and returns the shape and entries of one result.
    fn integers(&mut self, name: &CStr) -> (Vec<usize>, Vec<i64>) {
        assert_eq!(latwave_run(self.job()), Status::Ok, "{}", self.message());
        let ResultArray { r#type, axes, shape, size, integers, .. } = *self.result(name).unwrap();
        assert_eq!(r#type, Type::Integer);
        // SAFETY: the header promises this many lengths and integers.
        unsafe {
            let shape = std::slice::from_raw_parts(shape, axes);
            (shape.to_vec(), std::slice::from_raw_parts(integers, size).to_vec())
        }
    }

    #[track_caller]
    fn fails(mut self, status: Status, words: &str) {
        assert_eq!(latwave_run(self.job()), status, "{}", self.message());
        assert!(self.message().contains(words), "{}", self.message());
        latwave_start(self.job());
        assert_eq!(latwave_wait(self.job(), f64::INFINITY), status);
        assert!(latwave_result_at(Some(&self.0), 0).is_none());
    }
}

fn scattered(count: usize) -> Vec<f64> {
    (1..=count).map(|i| ((i as f64).sin() * 43_758.545).fract() * 2.0).collect()
}

fn cof() -> Caller {
    Caller::new(c"cof").real(c"H", &[2], &[2.2, 1.0]).number(c"snr_db", 15.0)
}

fn skewed(job: &CStr) -> Caller {
    Caller::new(job).real(c"basis", &[2, 2], &[5.0, 4.0, 1.0, 2.0])
}

fn endless() -> Caller {
    let values = scattered(121 * 120);
    let (center, basis) = values.split_at(120);
    Caller::new(c"cvp").real(c"basis", &[120, 120], basis).real(c"center", &[120], center)
}

#[test]
fn the_shape_of_h_says_what_a_channel_is() {
    let values = scattered(24);
    let cases: [(&[usize], _, _); 4] =
        [(&[24], 0.0, 1), (&[6, 4], 0.0, 1), (&[6, 4], 1.0, 6), (&[4, 2, 3], 0.0, 2)];
    for (shape, mimo, antennas) in cases {
        let n = shape[shape.len() - 1];
        let channels = Channels::real(antennas, n, &values).unwrap();
        let equations = ComputeAndForward::at_snr_db(15.0).unwrap().solve(channels).unwrap();
        let a = equations.iter().flat_map(|equation| equation.a().to_vec()).collect();
        let mut job = cof().real(c"H", shape, &values).number(c"mimo", mimo);
        assert_eq!(job.integers(c"a"), (vec![24 / antennas / n, n], a));
    }
}

#[test]
fn a_basis_is_read_by_columns_unless_told() {
    assert_eq!(skewed(c"svp").integers(c"a").1, [1, -1]);
    assert_eq!(skewed(c"svp").number(c"rows", 1.0).integers(c"a").1, [0, 1]);
    let wide = [9.0, 0.0, 2.0, 8.0, 0.0, 2.0, 1.0, 0.0, 0.0, 0.0, 7.0, 0.0];
    let mut batch = Caller::new(c"svp").real(c"basis", &[2, 2, 3], &wide).number(c"rows", 1.0);
    assert_eq!(batch.integers(c"a"), (vec![2, 2], vec![1, -1, 1, 0]));
}

#[test]
fn a_network_may_lie_as_in_c_or_as_in_matlab() {
    let network =
        |h: &[f64]| Caller::new(c"network").real(c"H", &[2, 2], h).number(c"snr_db", 15.0);
    let expected = (vec![2, 2], vec![1, 1, 2, 1]);
    assert_eq!(network(&[1.0, 1.1, 1.0, 0.8]).integers(c"equations_a"), expected);
    let mut by_columns = network(&[1.0, 1.0, 1.1, 0.8]).text(c"layout", c"matlab");
    assert_eq!(by_columns.integers(c"equations_a"), expected);
}

#[test]
fn lattices_share_a_diagonal_or_have_their_own() {
    let batch = || Caller::new(c"svp").real(c"V", &[2, 2, 1], &[0.1; 4]);
    assert_eq!(batch().real(c"d", &[2], &[3.0, 1.0]).integers(c"a").1, [0, 1, 0, 1]);
    assert_eq!(batch().real(c"d", &[2, 2], &[3.0, 1.0, 1.0, 3.0]).integers(c"a").1, [0, 1, 1, 0]);
    batch().real(c"d", &[4], &[1.0; 4]).fails(Status::BadInput, "4");
    batch().real(c"d", &[4, 1], &[1.0; 4]).fails(Status::BadInput, "d: it is a real 4 × 1 array");
}

#[test]
fn a_run_keeps_the_settings_that_it_started_with() {
    let mut job = skewed(c"svp");
    assert_eq!(latwave_start(job.job()), Status::Ok);
    job = job.number(c"top", 3.0);
    assert_eq!(latwave_wait(job.job(), f64::INFINITY), Status::Ok);
    assert_eq!(latwave_cancel(job.job()), Status::Ok);
    assert!(job.result(c"a").is_some() && job.result(c"candidates_a").is_none());
    assert_eq!(job.integers(c"candidates_of").1, [1, 1, 1]);
}

#[test]
fn a_search_is_ended_by_cancelling_running_or_freeing() {
    let mut job = endless();
    assert_eq!(latwave_wait(job.job(), 0.0), Status::BadCall);
    latwave_start(job.job());
    assert_eq!(latwave_wait(job.job(), 0.05), Status::Running);
    assert_eq!(latwave_wait(job.job(), f64::NAN), Status::BadCall);
    assert_eq!(latwave_cancel(job.job()), Status::Cancelled);
    assert!(job.result(c"a").is_none());

    latwave_start(job.job());
    assert_eq!(latwave_wait(job.job(), 0.05), Status::Running);
    job = job.number(c"time_limit", 0.01);
    assert_eq!(job.integers(c"a").0, [1, 120]);
    // SAFETY: one problem has one terminated status.
    assert_eq!(unsafe { CStr::from_ptr(*job.result(c"status").unwrap().texts) }, c"limit");

    job = endless();
    latwave_start(job.job());
    latwave_free(Some(job.0));
}

#[test]
fn names_that_are_unknown_missing_or_rivals_are_refused() {
    let bad = Status::BadCall;
    Caller::new(c"lll").number(c"top", 1.0).fails(bad, "no job named 'lll'; the jobs are cof,");
    cof()
        .number(c"llr", 1.0)
        .number(c"top", 1.0)
        .fails(bad, "cof has no option 'llr'; it takes H,");
    cof().number(c"\xff", 1.0).fails(bad, "the option's name is not UTF-8");
    cof().number(c"power", 1.0).fails(bad, "give power or snr_db, not both");
    Caller::new(c"cof").fails(bad, "cof needs H");
    Caller::new(c"svp").fails(bad, "svp needs gram or covariance or basis or V");
    skewed(c"cvp").fails(bad, "cvp needs center or target");
}

#[test]
fn bad_values_are_refused_by_name() {
    let bad = Status::BadInput;
    for top in [-1.0, 1.5, f64::NAN, 1e300] {
        cof().number(c"top", top).fails(bad, "but must be a whole number");
    }
    cof().number(c"ties", 2.0).fails(bad, "ties: it is 2.0, but must be 0 or 1");
    cof().number(c"time_limit", -1.0).fails(bad, "time_limit: it is -1.0");
    cof().number(c"threads", 0.0).fails(bad, "threads: it is 0");
    cof().text(c"ring", c"octonion").fails(bad, "eisenstein");
    cof().number(c"ring", 1.0).fails(bad, "ring: it is a real number, but must be text");
    cof().text(c"top", c"2").fails(bad, "top: it is the text '2'");
    cof().real(c"top", &[2], &[1.0; 2]).fails(bad, "top: it is a real vector of length 2");
    let three = cof().real(c"H", &[3, 1], &[1.0; 3]);
    three.real(c"snr_db", &[2], &[1.0; 2]).fails(bad, "snr_db: there are 2 values");
    cof().real(c"H", &[2], &[1.0, f64::NAN]).fails(bad, "row 1, column 2");
    cof().real(c"H", &[2, 0], &[]).fails(bad, "H: it is empty");
    cof().real(c"H", &[1; 33], &[1.0]).fails(bad, "H: it has 33 axes");
    cof().text(c"layout", c"fortran").fails(bad, "layout: it must be 'c' or 'matlab'");
    let detect = Caller::new(c"detect").text(c"constellation", c"pam2");
    let two_channels = detect.real(c"H", &[2, 1, 1], &[1.0; 2]);
    two_channels.real(c"y", &[4, 1], &[1.0; 4]).fails(bad, "y: mismatched shapes");
}

#[test]
fn null_pointers_and_overflowing_sizes_are_refused() {
    let (h, values) = (c"H".as_ptr(), [1.0; 2]);
    let (good, misaligned) = (values.as_ptr(), values.as_ptr().wrapping_byte_add(1));
    let (one, wraps, too_long) = ([1, 1], [usize::MAX / 2 + 2, 2], [usize::MAX / 16, 1]);
    for (name, values, shape, status, words) in [
        (null(), good, one.as_ptr(), Status::BadCall, "the option's name is a null pointer"),
        (h, null(), one.as_ptr(), Status::BadCall, "H is a null pointer"),
        (h, misaligned, one.as_ptr(), Status::BadCall, "H is misaligned"),
        (h, good, null(), Status::BadCall, "the shape of H is a null pointer"),
        (h, good, wraps.as_ptr(), Status::BadInput, "does not fit in memory"),
        (h, good, too_long.as_ptr(), Status::BadInput, "does not fit in memory"),
    ] {
        let mut job = cof();
        // SAFETY: what is wrong with each call is among the things that are checked before reading.
        assert_eq!(unsafe { latwave_set_complex(job.job(), name, values, 2, shape) }, status);
        job.fails(status, words);
    }

    let mut job = cof();
    // SAFETY: every pointer is null or a terminated string.
    unsafe {
        assert_eq!(latwave_run(job.job()), Status::Ok);
        assert!(
            latwave_result(Some(&job.0), null()).is_none() && latwave_result(None, h).is_none()
        );
        latwave_set_text(job.job(), c"ring".as_ptr(), null());
        Caller(latwave_new(null())).fails(Status::BadCall, "the job's name is a null pointer");
        assert_eq!(latwave_set_number(None, h, 1.0), Status::BadCall);
        assert_eq!(CStr::from_ptr(latwave_message(None)), c"the job is a null pointer");
    }
    job.fails(Status::BadCall, "ring is a null pointer");
    let statuses =
        [latwave_run(None), latwave_start(None), latwave_wait(None, 0.0), latwave_cancel(None)];
    assert_eq!(statuses, [Status::BadCall; 4]);
    latwave_free(None);
}

#[test]
fn lambda_solves_what_takes_many_steps_or_ties() {
    // The best two vectors of the first take far more than RTKLIB's 10,000 steps. The second has 2⁴⁰ optima.
    const N: usize = 40;
    let factor = scattered(N * N);
    let rows = || factor.chunks(N);
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    let dense: Vec<f64> = rows().flat_map(|x| rows().map(move |y| dot(x, y))).collect();
    let identity = (0..N * N).map(|at| f64::from(at % (N + 1) == 0)).collect();
    for (center, covariance) in [(scattered(N), dense), (vec![0.5; N], identity)] {
        let (mut vectors, mut objectives) = ([0.0; 2 * N], [0.0; 2]);
        let (a, q) = (center.as_ptr(), covariance.as_ptr());
        // SAFETY: the arrays have N, N × N, N × 2 and 2 doubles.
        let status = unsafe {
            latwave_lambda(N as _, 2, a, q, vectors.as_mut_ptr(), objectives.as_mut_ptr())
        };
        let job = Caller::new(c"ambiguities").real(c"center", &[N], &center).number(c"top", 2.0);
        let best = job.real(c"covariance", &[N, N], &covariance).integers(c"candidates_a").1;
        assert_eq!((status, vectors.map(|a| a as i64).to_vec()), (0, best));
        assert!(0.0 < objectives[0] && objectives[0] <= objectives[1]);
    }
}
