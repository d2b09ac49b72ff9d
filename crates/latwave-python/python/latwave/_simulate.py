"""Monte Carlo simulations, on this machine or on a cluster."""

from __future__ import annotations

import builtins
import json
import os
import time
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from .results import Curve, Curves

if TYPE_CHECKING:
    from distributed import Client

_SECONDS_BETWEEN_SAVES = 1.0
_OWN_ARGUMENTS = ("checkpoint", "merge", "client")


def simulate(
    experiment: str,
    *,
    users: int | None = None,
    antennas: int | None = None,
    relays: int | None = None,
    power: ArrayLike | None = None,
    snr_db: ArrayLike | None = None,
    ebn0_db: ArrayLike | None = None,
    rivals: Iterable[str] | None = None,
    trials: float = 10_000,
    errors: float | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    receiver: str | None = None,
    ring: str | None = None,
    prime: builtins.complex | str | None = None,
    lll_delta: float | None = None,
    rates: ArrayLike | None = None,
    outage: float | None = None,
    constellation: str | None = None,
    ranks: ArrayLike | None = None,
    bounds: bool = True,
    generator: ArrayLike | None = None,
    code_length: int | None = None,
    code_dimension: int | None = None,
    complex: bool = False,
    rician: float | None = None,
    awgn: bool = False,
    channels: ArrayLike | None = None,
    networks: ArrayLike | None = None,
    mimo: bool | None = None,
    correlation: float = 0.0,
    antenna_correlation: float = 0.0,
    checkpoint: str | os.PathLike[str] | None = None,
    first_trial: int = 0,
    merge: Iterable[str | os.PathLike[str]] = (),
    threads: int | None = None,
    client: Client | None = None,
) -> Curves:
    """Curves of the exact solver and its usual rivals, on the same random channels.

    Args:
        experiment: "outage" along the rate or the SNR, or "outage-rate", "rate", "detection" or
            "link" along the SNR.
        users: Transmitters. Measured channels bring their own number.
        antennas: By default 1 for "cof" and at each relay, and otherwise as many as users.
        relays: A network's relays, by default as many as users.
        power: Each transmitter's power over the noise's at each antenna, for each point.
        snr_db: The same in decibels.
        ebn0_db: For detection and links, the same as Eb/N0 in decibels. Give one of the three.
        rivals: The names of the curves beside the exact one, or "all". The defaults are starred.

            - For "cof": lll_first*, lll_shortest*, and except in outage rounding*, single_user*.
            - For "integer-forcing": capacity*, successive*, lll*, mmse*, zf*, mmse_sic, and joint,
              which decodes jointly at equal rates.
            - For "network": alone*, where each relay keeps its own best equation.
            - For those three: large_prime ignores the prime, and gaussian or eisenstein is the
              exact solver on the other complex ring.
            - For detection: mmse*, zf*, mmse_sic, and the LLL-aided lll_zf, lll_mmse, lll_sic.
            - For a link through a network: alone*.
        trials: The most trials at each point. It may be written as 1e9.
        errors: Stop a point once the exact solver has this many vector or frame errors, or outages
            at the lowest positive rate.
        time_limit: Stop each trial's search after this many seconds, and go on with its best
            result. The field limited_trials counts such trials.
        seed: Trial i depends only on this and on i.
        receiver: For rates and outage, "cof" (the default), "integer-forcing" or "network". For a
            link, "network" (the default) or "integer-forcing".
        ring: Except for detection, as in :func:`cof`.
        prime: For "integer-forcing" and "network", as in :func:`network`.
        lll_delta: δ of the rivals whose names start with "lll_", 0.75 by default.
        rates: For outage, in ascending order. At one SNR they are by default chosen from the first
            trials. With several, the field outage has a row for each SNR.
        outage: For "outage-rate", the probability with which it is missed, 0.01 by default.
        constellation: For detection, "qam16" by default.
        ranks: For detection, also detect at these ranks.
        bounds: For detection, average the bounds on the error rate, where there are any.
        generator: For a link, the code's generator matrix modulo the prime, as in :func:`encode`.
            By default a good one is found, modulo the prime or else 11, 3+2i or 4+w.
        code_length: The channel uses of the code that is found, 8 by default.
        code_dimension: The symbols in its messages, by default a quarter of that, rounded up.
        complex: Complex gains and noise, which is Rayleigh fading. QAM and the complex rings always
            have them. Otherwise the gains are real Gaussian, and fade deeply far more often.
        rician: Add a direct path with this many times the scattered power.
        awgn: No fading: H is the identity.
        channels: Draw from these measured channels, which are shaped as in :func:`cof`.
        networks: Or from these whole networks, which are shaped as in :func:`network`.
        mimo: As in those functions, for those channels or networks.
        correlation: That of neighbouring users' gains, from 0 to below 1.
        antenna_correlation: The same for neighbouring antennas.
        checkpoint: Save progress in this file, and resume from it if it exists, also with more
            trials or SNRs. The command reads and writes the same files.
        first_trial: The index of the first trial, for running ranges apart.
        merge: Start from the checkpoints of ranges that follow each other.
        threads: On this machine, all cores by default.
        client: Run on this Dask cluster instead, to exactly the same result.

    >>> curves = latwave.simulate("rate", users=4, snr_db=[10, 20], trials=2000)
    >>> curves.exact.mean_rate.round(3).tolist(), curves["rounding"].mean_rate.round(3).tolist()
    ([1.047, 1.546], [0.801, 1.081])
    """
    given = {name: value for name, value in locals().items() if name not in _OWN_ARGUMENTS}
    if client is not None and threads is not None:
        raise ValueError("threads cannot be combined with a client, whose workers have their own")
    if isinstance(merge, str | os.PathLike):
        merge = [merge]
    if rivals is not None:
        given["rivals"] = _names(rivals)
    if ranks is not None and _is_empty(ranks):
        given["ranks"] = None
    simulation = _native.Simulation(given)
    path = None if checkpoint is None else os.fspath(checkpoint)
    simulation.resume(path, [os.fspath(part) for part in merge])
    # A checkpoint that cannot be written fails here, before any work is lost to it.
    simulation.save(path)
    try:
        if client is None:
            while not simulation.finished:
                simulation.advance()
                simulation.save(path)
        elif not simulation.finished:
            from ._cluster import run

            run(client, simulation, given, _now_and_then(lambda: simulation.save(path)))
    finally:
        simulation.save(path)
    return _curves(*simulation.report())


def _is_empty(values: ArrayLike) -> bool:
    return np.size(np.asarray(values, dtype=object)) == 0


def _names(rivals: Iterable[str]) -> str:
    names = rivals.split(",") if isinstance(rivals, str) else list(rivals)
    if not all(isinstance(name, str) for name in names):
        raise TypeError(f"rivals: it is {names!r}, but must hold names")
    return ",".join(names) or "none"


def _now_and_then(save: Callable[[], None]) -> Callable[[], None]:
    saved = time.monotonic()

    def save_if_due() -> None:
        nonlocal saved
        if time.monotonic() - saved >= _SECONDS_BETWEEN_SAVES:
            save()
            saved = time.monotonic()

    return save_if_due


def _curves(json_lines: str, table: str, figure: dict[str, Any]) -> Curves:
    *rows, summary = map(json.loads, json_lines.splitlines())
    settings, curves = summary["settings"], {}
    for name in settings["curves"].split():
        values = summary[name]
        if settings["experiment"] == "outage":
            own = [row for row in rows if row["curve"] == name]
            shape = (*np.shape(values["snr_db"]), -1)
            for field in ("rate", "outage", "outage_low", "outage_high"):
                values[field] = np.reshape([row[field] for row in own], shape)
            values["rate"] = np.atleast_2d(values["rate"])[0]
        fields = {field: _numbers(field, value) for field, value in values.items()}
        curves[name] = Curve._holding(fields, fields["snr_db"].shape)
    return Curves(settings, curves, table, figure)


def _numbers(field: str, value: Any) -> Any:
    if field in ("trials", "limited_trials"):
        return np.array(value, np.int64)[()]
    # JSON has null for the open end of an interval from too few trials.
    numbers = np.array(value, np.float64)
    return np.where(np.isnan(numbers), np.inf, numbers)[()]
