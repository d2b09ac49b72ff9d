"""The job on wrapped phases."""

from __future__ import annotations

from numpy.typing import ArrayLike

from . import _native
from .results import Fits


def unwrap(
    phase: ArrayLike,
    design: ArrayLike | None = None,
    *,
    sigma: ArrayLike = 1.0,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    prior_sigma: ArrayLike | None = None,
    prior_mean: ArrayLike | None = None,
    offset: bool = False,
    period: float | None = None,
    top: int | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    simd: str | None = None,
) -> Fits:
    """The exact fit of a few parameters to wrapped phases.

    Over integers a, parameters s within their bounds and, if asked, a constant c, it minimises
    the squared lengths of (phase + period*a - design @ s - c) / sigma and of
    (s - prior_mean) / prior_sigma, added.
    Each parameter needs a prior or both bounds. The batch axes of all arrays broadcast.

    Args:
        phase: The samples, (..., n). NaN, None and masked entries are missing. Of complex samples
            the angle is taken.
        design: How far each of k parameters moves each phase, (..., n, k), or (n,) for one.
        sigma: The noise's standard deviation: a number, or (..., n).
        lower: Each parameter's least value, (..., k). None, NaN or -inf sets none.
        upper: Each parameter's greatest value.
        prior_sigma: The standard deviation of each parameter's Gaussian prior, where it has one.
        prior_mean: The mean of each prior, by default 0.
        offset: Also fit the constant c. The design may then be left out.
        period: The period of the phases, by default 2π.
        top: List this many of the best integer vectors, each with its own fit.
        method: "cover" forces the search over the parameters, and "enumeration" that over a.
        time_limit: Stop each search after this many seconds, with the best fit and a lower bound.
        threads: All cores by default. No result depends on it.
        simd: Force a set of vector instructions.

    >>> t = np.arange(8)
    >>> fit = latwave.unwrap(np.exp(1j * (2.5 * t + 1)), t, lower=-3, upper=3, offset=True)
    >>> fit.parameters.round(6).tolist(), fit.a.tolist()
    ([2.5], [0, 1, 1, 1, 2, 2, 3, 3])
    """
    return Fits(*_native.run("unwrap", locals()))
