"""MIMO detection. H is receive antennas by transmitters, and y = Hx + z."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from .results import Detections


def detect(
    y: ArrayLike,
    H: ArrayLike,
    constellation: str | Sequence[str] | None = None,
    *,
    points: ArrayLike | None = None,
    noise_var: ArrayLike | None = None,
    noise_covariance: ArrayLike | None = None,
    prior: ArrayLike | None = None,
    symbol_prior: ArrayLike | None = None,
    llr: bool = False,
    logits: bool = False,
    demapping: str | None = None,
    clip: float | None = None,
    extrinsic: bool = False,
    top: int | None = None,
    unbounded: bool = False,
    rank: int | None = None,
    stats: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    simd: str | None = None,
) -> Detections:
    """MIMO detection: the constellation points most likely sent, their bits, and exact LLRs.

    Args:
        y: The received vectors, (..., antennas). The batches of all arrays broadcast.
        H: Their channels, (..., antennas, transmitters).
        constellation: "qam4" to "qam4096", "pam2" to "pam1024", "psk4" to "psk256", or "bpsk",
            "qpsk", "16qam" and their like; of unit mean energy, with Gray labels. A list has one
            for each transmitter.
        points: In place of a name: 2**b points, used as given and labelled by their index.
        noise_var: The noise's power, the same at each antenna, and 1 by default. An array has one
            for each vector.
        noise_covariance: In its place: that of noise and interference, (..., antennas, antennas).
        prior: ln P(1)/P(0) of each bit as known beforehand, (..., bits).
        symbol_prior: In its place: ln P of each point, (..., transmitters, labels).
        llr: Give each bit's exact LLR, ln P(1)/P(0).
        logits: Give ln P of each point of each transmitter.
        demapping: "maxlog", the default, or "app", which sums the probabilities to within 1e-3.
        clip: Limit each LLR to this size, which saves time on large channels.
        extrinsic: Take each bit's prior off its LLR, before any clipping.
        top: List this many of the most probable vectors.
        unbounded: Lattice decoding: let the constellation's grid go on without edges.
        rank: Approximate through the lattice of this rank, and bound the probability of error.

    The other arguments are those of :func:`cof`.

    >>> found = latwave.detect([0.7, -0.6], [[1.0, 0.4], [0.3, 1.0]], "pam2", llr=True)
    >>> found.bits.tolist(), found.llr.round(2).tolist()
    ([0, 1], [-1.68, 1.68])
    """
    if isinstance(constellation, (list, tuple, np.ndarray)):
        if not all(isinstance(name, str) for name in constellation):
            raise TypeError("constellation: it must be a name or names; give numbers as points=")
        constellation = ",".join(constellation)
    if not (noise_var is None or isinstance(noise_var, (float, int))):
        _warn_if_meant_for_antennas(noise_var, y, H)
    return Detections(*_native.run("detect", locals()))


def _warn_if_meant_for_antennas(noise_var: ArrayLike, y: ArrayLike, H: ArrayLike) -> None:
    """An axis as long as the antennas, which no received vector asks for, is likely a slip."""
    try:
        noise, vectors, channels = np.shape(noise_var), np.shape(y), np.shape(H)
        batch = np.broadcast_shapes(vectors[:-1], channels[:-2])
    except (ValueError, TypeError):
        return  # The job names such a fault better.
    antennas = vectors[-1] if vectors else 1
    # The last axis of a vector for each antenna, or of a matrix, has the antennas' length.
    if antennas == 1 or noise[-1:] != (antennas,):
        return
    padded = (1,) * len(noise) + batch
    if all(own in (1, wanted) for own, wanted in zip(noise[::-1], padded[::-1], strict=False)):
        return
    warnings.warn(
        f"noise_var has shape {noise}, and is read as a batch of noise powers that are each the "
        f"same at all {antennas} antennas. For noise that differs between antennas, give "
        "noise_covariance, with their powers on its diagonal",
        stacklevel=3,
    )
