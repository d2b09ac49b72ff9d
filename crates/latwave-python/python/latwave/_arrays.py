"""From anything array-like to doubles in C order. The native half calls these by name."""

from __future__ import annotations

import math
import numbers
import sys
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._exact import EXACT_BELOW, mark, needs_mark, unmarked

Doubles: TypeAlias = NDArray[Any]
Shape: TypeAlias = tuple[int, ...]

_REAL = np.dtype(np.float64)
_COMPLEX = np.dtype(np.complex128)


def doubles(
    name: str, value: ArrayLike, real: bool = False, exact: list[str] | None = None
) -> Doubles:
    """The value as doubles in C order. An array that is so is not copied.

    With `exact`, large integers and fractions go into that list, and leave their marks.
    """
    if type(value) is np.ndarray and value.dtype is _REAL and value.flags.carray and value.size:
        return value
    array = _converted(name, value, exact)
    if real and array.dtype.kind == "c":
        raise TypeError(f"{name} is complex, but must be real")
    return array


def with_gaps(name: str, value: Any, real: bool = False, exact: list[str] | None = None) -> Doubles:
    """The same for an array whose entries may be absent. None and masked entries become NaN."""
    if "numpy.ma" in sys.modules and np.ma.isMaskedArray(value):
        return np.asarray(
            np.where(np.ma.getmaskarray(value), np.nan, with_gaps(name, value.data, real, exact)),
            order="C",
        )
    given = _as_array(name, value)
    if given.dtype.kind == "O":
        absent = np.frompyfunc(lambda entry: entry is None, 1, 1)(given)
        value = np.where(np.asarray(absent, bool), np.nan, given)
    return doubles(name, value, real, exact)


def exact_copy(name: str, value: ArrayLike) -> NDArray[Any]:
    """A copy as doubles, or as objects if it has large integers or fractions."""
    exact: list[str] = []
    return unmarked(doubles(name, value, exact=exact), exact).copy()


def has_vectors_in_rows(value: object) -> bool:
    """Whether it is fpylll's IntegerMatrix, whose rows are the basis vectors."""
    return hasattr(value, "to_matrix") and hasattr(value, "nrows")


def _converted(name: str, value: ArrayLike, exact: list[str] | None) -> Doubles:
    given = _as_array(name, value)
    kind = given.dtype.kind
    if kind not in "biufcO":
        raise TypeError(f"{name} must hold numbers, not {given.dtype}")
    if given.size == 0:
        raise ValueError(f"{name} is empty (shape {given.shape}); give it at least one number")
    if kind == "O":
        return _from_objects(name, given, exact)
    converted: Doubles = np.asarray(given, _COMPLEX if kind == "c" else _REAL, order="C")
    # NumPy has already rounded the integers of a list that also holds floats.
    may_hold_integers = kind in "iu" or isinstance(value, (list, tuple))
    if may_hold_integers and np.count_nonzero(np.abs(converted) >= EXACT_BELOW):
        return _from_objects(name, np.asarray(value, dtype=object), exact)
    return converted if converted.flags.aligned else converted.copy()


def _as_array(name: str, value: Any) -> NDArray[Any]:
    # Importing numpy.ma takes long, and there can be no masked array until somebody has.
    if "numpy.ma" in sys.modules and np.ma.isMaskedArray(value) and np.any(value.mask):
        raise ValueError(f"{name} has masked entries; fill them, or leave their problems out")
    if hasattr(value, "toarray"):
        value = value.toarray()
    elif has_vectors_in_rows(value):
        # As objects, so that integers of any size arrive unrounded.
        return np.array(value.to_matrix([[0] * value.ncols for _ in range(value.nrows)]), object)
    try:
        return np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a rectangular array: {error}") from None
    except TypeError:
        # A matrix of mpmath fails to convert itself if it is complex.
        if not hasattr(value, "tolist"):
            raise
        return _as_array(name, value.tolist())


def _from_objects(name: str, objects: NDArray[Any], exact: list[str] | None) -> Doubles:
    converted = np.empty(objects.shape, _COMPLEX)
    is_complex = False
    for index, entry in np.ndenumerate(objects):
        if not isinstance(entry, numbers.Number | np.bool_):
            raise TypeError(f"{_place(name, index)} is {type(entry).__name__}, not a number")
        if exact is not None and isinstance(entry, numbers.Rational):
            number = _as_fraction(entry)
            if needs_mark(number):
                converted[index] = mark(_place(name, index), number, exact)
                continue
        try:
            converted[index] = objects[index]
        except OverflowError:
            converted[index] = math.inf
        if isinstance(entry, numbers.Integral) and int(entry) != float(converted[index].real):
            raise ValueError(
                f"{_place(name, index)} is an integer that double precision cannot hold exactly; "
                "rounding it would change the problem"
            )
        has_two_parts = isinstance(entry, numbers.Complex) and not isinstance(entry, numbers.Real)
        is_complex |= has_two_parts or converted[index].imag != 0
    return converted if is_complex else converted.real.copy()


def _as_fraction(number: Any) -> Fraction:
    # In Sage, the two parts are methods.
    parts = (number.numerator, number.denominator)
    return Fraction(*(int(part() if callable(part) else part) for part in parts))


def _place(name: str, index: Shape) -> str:
    return f"{name}[{', '.join(map(str, index))}]" if index else name
