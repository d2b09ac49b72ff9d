"""The jobs on nested lattice codes."""

from __future__ import annotations

from numpy.typing import ArrayLike

from . import _native
from .results import Messages, Signals


def encode(
    message: ArrayLike,
    generator: ArrayLike,
    prime: complex | str,
    *,
    dither: ArrayLike | None = None,
    ring: str | None = None,
    threads: int | None = None,
) -> Signals:
    """The signal of each message in a nested lattice code: Construction A from a linear code.

    The batch axes of all arrays broadcast. An element of a complex ring is given as its complex
    value, p + q*1j or p + q*omega, and is returned as the pair p, q.

    Args:
        message: The messages, (..., k), of ring elements.
        generator: The linear code's generator matrix, (..., k, n), of full rank modulo the prime.
        prime: A prime of the ring, such as 7, 2+1j or "3+w".
        dither: (..., n). With u and v uniform from 0 to 1, the dither u, u + v*1j or u + v*omega
            gives the signal the power 1, and makes it independent of the message.
        ring: "z", "gaussian" or "eisenstein". The default is "z", or "gaussian" for complex arrays.
        threads: All cores by default. It changes no result.

    >>> sent = latwave.encode([4], [[1, 2, 3]], 7)
    >>> sent.codeword.tolist(), sent.x.round(2).tolist()
    ([4, 1, 5], [-1.48, 0.49, -0.99])
    """
    return Signals(*_native.run("encode", locals()))


def decode(
    y: ArrayLike,
    generator: ArrayLike,
    prime: complex | str,
    *,
    dither: ArrayLike | None = None,
    ring: str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    simd: str | None = None,
) -> Messages:
    """The message, or combination of messages, of the lattice point closest to each signal.

    Args:
        y: Estimates of a signal or of an integer combination a @ x of signals, (..., n).
        dither: The signal's dither, or the same combination a @ dither.
        time_limit: End each search after this many seconds, with the status "limit".
        simd: Force a set of vector instructions.

    The other arguments are those of :func:`encode`.

    >>> x = latwave.encode([[4], [5]], [[1, 2, 3]], 7).x
    >>> latwave.decode([2, 1] @ x + 0.1, [[1, 2, 3]], 7).message.tolist()
    [6]
    """
    return Messages(*_native.run("decode", locals()))
