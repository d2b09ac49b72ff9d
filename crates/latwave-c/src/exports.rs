//! The functions of the header. They are the only code that reads a raw pointer.
//!
//! A job comes as an optional reference, which C passes as a pointer that may be null. The header's rule of
//! one thread at a time makes it unique. `no_mangle` is sound while no other symbol begins with `latwave_`.

use crate::failure::{Failure, Outcome, Status, catching};
use crate::job::Job;
use crate::lambda::best_vectors;
use crate::results::ResultArray;
use crate::settings::Value;
use latwave_jobs::wording::describe_shape;
use std::ffi::{CStr, c_char, c_int};
use std::time::Duration;

const MOST_AXES: usize = 32;

fn call(job: Option<&mut Job>, work: impl FnOnce(&mut Job) -> Outcome) -> Status {
    job.map_or(Status::BadCall, |job| job.call(work))
}

/// # Safety
/// The pointer is null, or to a terminated string that outlives the result.
unsafe fn text<'a>(pointer: *const c_char, what: &str) -> Outcome<&'a str> {
    if pointer.is_null() {
        return Err(Failure::bad_call(format!("{what} is a null pointer")));
    }
    // SAFETY: it is not null, and the caller promises the rest.
    let text = unsafe { CStr::from_ptr(pointer) };
    text.to_str().map_err(|_| Failure::bad_call(format!("{what} is not UTF-8")))
}

/// # Safety
/// The pointer is null, misaligned, or to `length` items that outlive the result.
unsafe fn slice<'a, T>(pointer: *const T, length: usize, what: &str) -> Outcome<&'a [T]> {
    match length {
        0 => Ok(&[]),
        _ if pointer.is_null() => Err(Failure::bad_call(format!("{what} is a null pointer"))),
        _ if !pointer.is_aligned() => Err(Failure::bad_call(format!("{what} is misaligned"))),
        // SAFETY: it is neither null nor misaligned, and the caller promises the rest.
        _ => Ok(unsafe { std::slice::from_raw_parts(pointer, length) }),
    }
}

/// # Safety
/// Each pointer is null, or to as many items as `axes` and the shape say.
unsafe fn copy_array(
    name: &str,
    values: *const f64,
    axes: usize,
    shape: *const usize,
    complex: bool,
) -> Outcome<Value> {
    if axes > MOST_AXES {
        let cause = format!("it has {axes} axes, but may have at most {MOST_AXES}");
        return Err(Failure::bad_input(name, cause));
    }
    // SAFETY: the caller promises `axes` lengths.
    let shape = unsafe { slice(shape, axes, &format!("the shape of {name}")) }?.to_vec();
    if shape.contains(&0) {
        return Err(Failure::bad_input(name, "it is empty; give it at least one number"));
    }
    let too_large =
        || format!("{name} is {}, which does not fit in memory", describe_shape(&shape));
    let length = shape.iter().try_fold(1 + usize::from(complex), |n, &axis| n.checked_mul(axis));
    let length = length.filter(|&length| length <= isize::MAX as usize / size_of::<f64>());
    let length = length.ok_or_else(|| Failure::new(Status::BadInput, too_large()))?;
    let mut copy = Vec::new();
    copy.try_reserve_exact(length).map_err(|_| Failure::new(Status::Failed, too_large()))?;
    // SAFETY: the caller promises the shape's entries, whose size was just found not to overflow.
    copy.extend_from_slice(unsafe { slice(values, length, name) }?);
    Ok(Value::Array { shape, complex, values: copy.into() })
}

/// # Safety
/// The name is null or a terminated string.
unsafe fn set(
    job: Option<&mut Job>,
    name: *const c_char,
    read: impl FnOnce(&str) -> Outcome<Value>,
) -> Status {
    // SAFETY: the caller promises the string, and it is not kept.
    call(job, |job| job.set(unsafe { text(name, "the option's name") }, read))
}

/// The version.
#[unsafe(no_mangle)]
pub extern "C" fn latwave_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Makes a job.
///
/// # Safety
/// The name is null or a terminated string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn latwave_new(name: *const c_char) -> Box<Job> {
    Box::new(Job::new(catching(|| {
        // SAFETY: the caller promises the string, and it is not kept.
        Ok(latwave_jobs::Job::named(unsafe { text(name, "the job's name") }?)?)
    })))
}

/// Ends a job.
#[unsafe(no_mangle)]
pub extern "C" fn latwave_free(job: Option<Box<Job>>) {
    // There is nowhere left to keep a message.
    let _ = catching(|| {
        drop(job);
        Ok(())
    });
}

/// Why the last failed call failed.
#[unsafe(no_mangle)]
pub extern "C" fn latwave_message(job: Option<&Job>) -> *const c_char {
    job.map_or(c"the job is a null pointer", Job::message).as_ptr()
}

/// Sets a number or a flag.
///
/// # Safety
/// The name is null or a terminated string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn latwave_set_number(
    job: Option<&mut Job>,
    name: *const c_char,
    value: f64,
) -> Status {
    // SAFETY: the caller promises the string, and an array of no axes is one number.
    unsafe { latwave_set_real(job, name, &value, 0, std::ptr::null()) }
}

/// Sets a word.
///
/// # Safety
/// The name and the value are each null or a terminated string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn latwave_set_text(
    job: Option<&mut Job>,
    name: *const c_char,
    value: *const c_char,
) -> Status {
    // SAFETY: the caller promises both strings, and the value is copied.
    unsafe { set(job, name, |name| Ok(Value::Text(text(value, name)?.to_owned()))) }
}

/// Sets a real array.
///
/// # Safety
/// Each pointer is null, or to a terminated name, a double for each entry, and `axes` lengths.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn latwave_set_real(
    job: Option<&mut Job>,
    name: *const c_char,
    values: *const f64,
    axes: usize,
    shape: *const usize,
) -> Status {
    // SAFETY: the caller promises what both functions need.
    unsafe { set(job, name, |name| copy_array(name, values, axes, shape, false)) }
}

/// Sets a complex array.
///
/// # Safety
/// Each pointer is null, or to a terminated name, two doubles for each entry, and `axes` lengths.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn latwave_set_complex(
    job: Option<&mut Job>,
    name: *const c_char,
    values: *const f64,
    axes: usize,
    shape: *const usize,
) -> Status {
    // SAFETY: the caller promises what both functions need.
    unsafe { set(job, name, |name| copy_array(name, values, axes, shape, true)) }
}

/// Solves on this thread.
#[unsafe(no_mangle)]
pub extern "C" fn latwave_run(job: Option<&mut Job>) -> Status {
    call(job, Job::run)
}

/// Solves on another thread.
#[unsafe(no_mangle)]
pub extern "C" fn latwave_start(job: Option<&mut Job>) -> Status {
    call(job, Job::start)
}

/// Waits for the last run.
#[unsafe(no_mangle)]
pub extern "C" fn latwave_wait(job: Option<&mut Job>, seconds: f64) -> Status {
    let refusal = || Failure::bad_call(format!("cannot wait for {seconds} seconds"));
    // A time too long to represent is as good as endless.
    let time =
        (seconds >= 0.0).then(|| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    call(job, |job| job.wait(time.ok_or_else(refusal)?))
}

/// Stops the last run.
#[unsafe(no_mangle)]
pub extern "C" fn latwave_cancel(job: Option<&mut Job>) -> Status {
    call(job, Job::cancel)
}

/// A result, by its name.
///
/// # Safety
/// The name is null or a terminated string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn latwave_result(
    job: Option<&Job>,
    name: *const c_char,
) -> Option<&ResultArray> {
    // SAFETY: the caller promises the string, and it is not kept.
    job?.results()?.named(unsafe { text(name, "the result's name") }.ok()?)
}

/// A result, by its place.
#[unsafe(no_mangle)]
pub extern "C" fn latwave_result_at(job: Option<&Job>, index: usize) -> Option<&ResultArray> {
    job?.results()?.at(index)
}

/// Integer least squares with the arguments of RTKLIB's `lambda`.
///
/// # Safety
/// Each pointer is null, or to as many doubles as the header says. `vectors` and `objectives` are writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn latwave_lambda(
    n: c_int,
    m: c_int,
    center: *const f64,
    covariance: *const f64,
    vectors: *mut f64,
    objectives: *mut f64,
) -> c_int {
    let written = catching(|| {
        let [n, m] = [n, m].map(|size| usize::try_from(size).unwrap_or(0));
        let entries = n.checked_mul(n).filter(|&entries| entries <= isize::MAX as usize / 8);
        let is_unusable = |pointer: *mut f64| pointer.is_null() || !pointer.is_aligned();
        let Some(entries) = entries.filter(|_| !is_unusable(vectors) && !is_unusable(objectives))
        else {
            return Ok(false);
        };
        // SAFETY: the caller promises n and n × n doubles, and nothing is written while they are borrowed.
        let given = unsafe { (slice(center, n, "a")?, slice(covariance, entries, "Q")?) };
        let Some((best, values)) = best_vectors(given.0, given.1, m) else { return Ok(false) };
        // SAFETY: neither is null or misaligned, and the caller promises room for n × m and m doubles.
        unsafe {
            vectors.copy_from_nonoverlapping(best.as_ptr(), best.len());
            objectives.copy_from_nonoverlapping(values.as_ptr(), values.len());
        }
        Ok(true)
    });
    if matches!(written, Ok(true)) { 0 } else { -1 }
}
