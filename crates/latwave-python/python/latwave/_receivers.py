"""The jobs on channels. H is receive antennas by transmitters, and y = Hx + z."""

from __future__ import annotations

from numpy.typing import ArrayLike

from . import _native
from .results import Assignments, Equations, IntegerMatrices

_AUTO = "auto"


def cof(
    H: ArrayLike,
    *,
    power: ArrayLike | None = None,
    snr_db: ArrayLike | None = None,
    user_power: ArrayLike | None = None,
    mimo: bool | None = None,
    ring: str | None = None,
    scaling: ArrayLike | None = None,
    top: int | None = None,
    within: float | None = None,
    ties: bool = False,
    method: str = _AUTO,
    stats: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    simd: str | None = None,
) -> Equations:
    """Compute-and-forward: the integer equation with the highest rate, for each channel.

    Args:
        H: The channels: (..., transmitters), or with ``mimo`` (..., antennas, transmitters).
        power: Each transmitter's power, with noise of power 1. It broadcasts against the batch.
        snr_db: The same in decibels.
        user_power: A power for each transmitter, (..., transmitters). Give one of these three.
        mimo: Whether a channel is a matrix. By default it is if H has three axes or more.
        ring: "z", "gaussian" or "eisenstein". The default is "z", or "gaussian" for complex H.
        scaling: For asymmetric rates, a positive number for each transmitter, (..., transmitters).
            Like the powers it broadcasts against the batch, so one call can sweep it.
        top: List this many of the best equations in ``candidates``.
        within: List all whose objective is at most this.
        ties: List all that are optimal.
        method: "auto", "sweep", "march", "cover", "cells", "vertices" or "enumeration".
        stats: Give the ``steps`` of each search, with their work and their time.
        time_limit: End each search after this many seconds, with the status "limit".
        threads: All cores by default. It changes no result.
        simd: Force "scalar", "neon", "avx2" or "avx512". The default is the widest there is.

    >>> best = latwave.cof([5**0.5, 1], snr_db=15)
    >>> print(best.a, best.rate.round(3), best.status)
    [2 1] 2.409 optimal
    >>> latwave.cof([5**0.5, 1], snr_db=[0, 15, 40]).a.tolist()
    [[1, 0], [2, 1], [9, 4]]
    """
    # Passing and checking all keywords would cost a small channel several times its search.
    if (
        mimo is top is within is time_limit is user_power is scaling is ring is simd is None
        and (threads is None or (type(threads) is int and threads == 1))
        and ties is stats is False
        and method is _AUTO
        and (_columns := _native.plain_cof(H, power, snr_db))
    ):
        return Equations(_columns, ())
    return Equations(*_native.run("cof", locals()))


def integer_forcing(
    H: ArrayLike | None = None,
    *,
    gram: ArrayLike | None = None,
    covariance: ArrayLike | None = None,
    power: ArrayLike | None = None,
    snr_db: ArrayLike | None = None,
    user_power: ArrayLike | None = None,
    ring: str | None = None,
    prime: complex | str | None = None,
    scaling: ArrayLike | None = None,
    successive: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    simd: str | None = None,
) -> IntegerMatrices:
    """Integer forcing: the best full-rank set of equations, for each channel.

    Args:
        H: The channels, (..., antennas, transmitters). A vector is one antenna's.
        gram: In place of H and a power, the matrices G of the effective noise aᴴGa, (..., n, n).
        covariance: Or their inverses.
        prime: The equations have full rank modulo this prime of the ring, such as 7, 2+1j or "3+w",
            and ``inverse`` solves them. By default a large prime is assumed.
        scaling: As in :func:`cof`. It adds each transmitter's ``rates``, and their ``sum_rate``.
        successive: Let each decoded equation remove noise from the later ones.

    The other arguments are those of :func:`cof`.

    >>> found = latwave.integer_forcing([[5**0.5, 1]], snr_db=15)
    >>> found.equations.a.tolist(), found.equations.rate.round(2).tolist()
    ([[2, 1], [3, 1]], [2.41, 1.37])
    >>> latwave.integer_forcing(gram=[[101, 99], [99, 101]], prime=5).inverse.tolist()
    [[0, 1], [4, 1]]
    """
    return IntegerMatrices(*_native.run("integer_forcing", locals()))


def network(
    H: ArrayLike,
    *,
    power: ArrayLike | None = None,
    snr_db: ArrayLike | None = None,
    user_power: ArrayLike | None = None,
    mimo: bool = False,
    ring: str | None = None,
    prime: complex | str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    simd: str | None = None,
) -> Assignments:
    """One equation for each relay, so that together they can be solved at the highest rate.

    Args:
        H: The networks, (..., relays, transmitters).
        mimo: Relays have several antennas, and H is (..., relays, antennas, transmitters).
        prime: As in :func:`integer_forcing`. ``solvable_alone`` is judged modulo it too.

    The other arguments are those of :func:`cof`.

    >>> relays = latwave.network([[1.0, 1.1], [1.0, 0.8]], snr_db=15).equations
    >>> relays.alone_a.tolist(), relays.a.tolist()
    ([[1, 1], [1, 1]], [[1, 1], [2, 1]])
    """
    return Assignments(*_native.run("network", locals()))
