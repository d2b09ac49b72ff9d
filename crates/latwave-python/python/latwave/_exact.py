"""Integers of any size and fractions, on their way to and from the native half.

Among doubles, such a number travels as a *mark*: a NaN whose low 32 bits are its place in a list of
texts, counted from 1, and whose sign bit negates it.
"""

from __future__ import annotations

import logging
import struct
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

EXACT_BELOW = 2**53
MOST_DIGITS = 4000

_TOO_LONG = 10**MOST_DIGITS
_NAN_BITS = 0x7FF8 << 48


def needs_mark(number: Fraction) -> bool:
    """Whether it is no double, or so large that sums of such numbers are none."""
    return abs(number) >= EXACT_BELOW or Fraction(float(number)) != number


def mark(place: str, number: Fraction, texts: list[str]) -> float:
    """Adds a number to the texts, and returns its mark."""
    if max(abs(number.numerator), number.denominator) >= _TOO_LONG:
        raise ValueError(f"{place} is over the limit of {MOST_DIGITS} digits")
    # Decimal is not bound by the interpreter's limit on the digits of an int as text.
    texts.append(f"{Decimal(number.numerator)}/{Decimal(number.denominator)}")
    (nan,) = struct.unpack("<d", struct.pack("<Q", _NAN_BITS | len(texts)))
    return float(nan)


def _number(text: str) -> int | Fraction:
    number = Fraction(*(int(Decimal(part)) for part in text.split("/")))
    return number.numerator if number.denominator == 1 else number


def from_texts(texts: Sequence[str], shape: Sequence[int]) -> Any:
    """An array of ints and Fractions, or with no axes the one number."""
    return np.array([_number(text) for text in texts], object).reshape(shape)[()]


def unmarked(array: NDArray[Any], texts: Sequence[str]) -> NDArray[Any]:
    """The numbers that an array with marks stands for, as objects if it has any."""
    if not texts:
        return array
    objects = np.empty(array.shape, object)
    for index, entry in np.ndenumerate(array):
        real, imaginary = (_unmarked_part(float(part), texts) for part in (entry.real, entry.imag))
        objects[index] = _joined(real, imaginary) if imaginary else real
    return objects


def doubles_if_exact(array: NDArray[Any], texts: Sequence[str]) -> NDArray[Any]:
    """The same, but as doubles if they hold every number."""
    objects = unmarked(array, texts)
    if objects is array:
        return array
    try:
        doubles = objects.astype(array.dtype)
    except OverflowError:
        return objects
    return doubles if np.array_equal(doubles.astype(object), objects) else objects


def _unmarked_part(value: float, texts: Sequence[str]) -> int | float | Fraction:
    (bits,) = struct.unpack("<Q", struct.pack("<d", value))
    place = bits & 0xFFFFFFFF
    if not (np.isnan(value) and 0 < place <= len(texts)):
        return int(value) if value.is_integer() else value
    number = _number(texts[place - 1])
    return -number if bits >> 63 else number


def _joined(real: int | float | Fraction, imaginary: int | float | Fraction) -> complex:
    """Python has no exact complex numbers."""
    for part in (real, imaginary):
        if isinstance(part, int) and (part.bit_length() > 1023 or float(part) != part):
            raise ValueError(
                "a complex entry has an integer part that double precision cannot hold exactly; "
                "rounding it would change the problem"
            )
    if any(float(part) != part for part in (real, imaginary)):
        logging.getLogger("latwave").warning(
            "read the complex fraction %s + (%s)i as the nearest doubles", real, imaginary
        )
    return complex(real, imaginary)
