//! How the arrays of detection are laid out, and how their sizes must agree.

use super::{CONSTELLATION, H, NOISE_COVARIANCE, POINTS, PRIOR, SYMBOL_PRIOR, Y};
use crate::wording::counted;
use crate::{Arrangement, Array, BatchAxis, Error, Request};
use latwave::Constellation;

/// One for all transmitters or one for each, or none beside the caller's own points.
pub(super) fn constellations(request: &Request) -> Result<Vec<Constellation>, Error> {
    let names = request.text(&CONSTELLATION).into_iter().flat_map(|names| names.split(','));
    names
        .map(|name| name.parse().map_err(|error| Error::setting(CONSTELLATION.name, error)))
        .collect()
}

/// The bits that each transmitter sends. Nothing, if the points are not as they must be.
pub(super) fn bits_of_each(request: &Request) -> Vec<usize> {
    let transmitters = request.array(&H).map_or(0, |h| h.lengths()[2]);
    let given = request.array(&POINTS).map(|points| points.lengths()[2]);
    let given = given
        .filter(|&count| count.is_power_of_two() && count > 1)
        .map(|count| count.ilog2() as usize);
    let named = constellations(request).unwrap_or_default().into_iter().map(Constellation::bits);
    named.chain(given).cycle().take(transmitters).collect()
}

pub(super) fn received(y: &Array, _: usize, request: &Request) -> Result<Arrangement, Error> {
    stacked(y, request.array(&H).is_some_and(|h| h.lengths()[1] == 1), request)
}

pub(super) fn priors(prior: &Array, _: usize, request: &Request) -> Result<Arrangement, Error> {
    stacked(prior, bits_of_each(request) == [1], request)
}

/// Vectors are stacked as channels are, so in MATLAB they are columns.
fn stacked(vectors: &Array, have_one_entry: bool, request: &Request) -> Result<Arrangement, Error> {
    let (h, along) = (request.array(&H), request.batch_axis);
    let channels_last = h.is_some_and(|h| h.shape.len() > 2 && h.arrangement.batch.start == 2);
    match along {
        // If a vector has one entry, a single row or column has an entry for each use.
        None if vectors.is_flat() => vectors.as_usual(usize::from(!have_one_entry), request),
        Some(_) if channels_last => vectors.split(1, Some(BatchAxis::Last)),
        _ => vectors.split(1, along),
    }
}

/// For a matrix, which way its vectors were read.
fn orientation(vectors: &Array) -> String {
    let lie = if vectors.arrangement.own[2] == Some(0) { "columns" } else { "rows" };
    let hint =
        (vectors.shape.len() == 2).then(|| format!("; the vectors were taken to be its {lie}"));
    hint.unwrap_or_default()
}

pub(super) fn check(request: &Request) -> Result<(), Error> {
    let Some((h, y)) = request.array(&H).zip(request.array(&Y)) else { return Ok(()) };
    let ([_, antennas, transmitters], length) = (h.lengths(), y.lengths()[2]);
    if antennas != length {
        return Err(Error::input(format!(
            "mismatched shapes: H is {} and y is {}; the length of a received vector is {length}, but H \
             has {}{}",
            h.describe_shape(),
            y.describe_shape(),
            counted(antennas, "antenna"),
            orientation(y)
        )));
    }
    let named = constellations(request)?.len();
    if named > 1 && named != transmitters {
        let has = counted(transmitters, "transmitter");
        let cause = format!("it lists {named}, but H has {has}; give one, or one for each");
        return Err(Error::setting(CONSTELLATION.name, cause));
    }
    if let Some(points) = request.array(&POINTS).filter(|points| points.count() > 1) {
        let cause = format!(
            "it is {}, but must be one vector; in JSON, complex points are {{\"re\": […], \"im\": […]}}",
            points.describe()
        );
        return Err(Error::setting(POINTS.name, cause));
    }
    if let Some(given) =
        request.array(&NOISE_COVARIANCE).filter(|given| given.lengths()[1..] != [antennas; 2])
    {
        let cause = format!(
            "it is {}, but must be {antennas} × {antennas} for H's antennas; a power for each antenna \
             goes on its diagonal",
            given.describe()
        );
        return Err(Error::setting(NOISE_COVARIANCE.name, cause));
    }
    check_priors(request)
}

fn check_priors(request: &Request) -> Result<(), Error> {
    if request.chosen(&[&PRIOR, &SYMBOL_PRIOR]).is_none() {
        return Ok(());
    }
    let bits = bits_of_each(request);
    let all: usize = bits.iter().sum();
    if let Some(prior) = request.array(&PRIOR).filter(|prior| all > 0 && prior.lengths()[2] != all)
    {
        let (length, sent) = (prior.lengths()[2], counted(all, "bit"));
        let cause = format!(
            "its length is {length}, but the transmitters send {sent}{}",
            orientation(prior)
        );
        return Err(Error::setting(PRIOR.name, cause));
    }
    if let Some(prior) = request.array(&SYMBOL_PRIOR)
        && let Some(own) = bits.iter().find(|&own| 1 << own != prior.lengths()[2])
    {
        let cause =
            format!("it is {}, but a transmitter has {} points", prior.describe(), 1 << own);
        return Err(Error::setting(SYMBOL_PRIOR.name, cause));
    }
    Ok(())
}
