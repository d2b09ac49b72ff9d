"""The jobs on lattices, which minimise f(a) = (a - t)ᴴ G (a - t) over integer vectors a."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import exact_copy, has_vectors_in_rows
from ._pickling import stamped, unstamped
from .results import Analysis, Reduction, Vectors


def svp(
    *,
    gram: ArrayLike | None = None,
    covariance: ArrayLike | None = None,
    basis: ArrayLike | None = None,
    V: ArrayLike | None = None,
    d: ArrayLike | None = None,
    rows: bool = False,
    one_triangle: bool = False,
    ring: str | None = None,
    top: int | None = None,
    within: float | None = None,
    ties: bool = False,
    method: str = "auto",
    rank: int | None = None,
    factor: float | None = None,
    reduce: bool = False,
    certify: bool = False,
    stats: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    simd: str | None = None,
) -> Vectors:
    """The shortest nonzero vector of each lattice. Give one of the first four arguments.

    Python's integers of any size and its fractions stay exact.

    Args:
        gram: G, (..., n, n).
        covariance: The inverse of G.
        basis: A, (..., m, n), whose columns are the basis vectors: G = AᴴA. Dependent ones of
            integers are generators.
        V: The (..., n, k) matrix of G = diag(d) - VVᴴ. A vector is its one column.
        d: That diagonal, (..., n). It is all ones by default.
        rows: The rows of the basis are its vectors, as they always are in fpylll's IntegerMatrix.
        one_triangle: Only one triangle of gram or covariance is filled, and the other is zero.
        ring: "z", "gaussian" or "eisenstein". The default is "z", or "gaussian" for complex input.
        top: List this many of the best vectors in ``candidates``.
        within: List all whose objective is at most this.
        ties: List all that are optimal.
        method: "auto", "sweep", "march", "cover", "cells", "vertices" or "enumeration".
        rank: Solve the approximation of this rank, and report the factor that is proved.
        factor: Solve the approximation of the least rank that guarantees this factor.
        reduce: Before approximating, search for a basis that is nearer to that rank.
        certify: Prove the result in exact arithmetic, taking the input's doubles as exact.
        stats: Give the ``steps`` of each search, with their work and their time.
        time_limit: End each search after this many seconds, with the status "limit".
        threads: All cores by default. It changes no result.
        simd: Force "scalar", "neon", "avx2" or "avx512". The default is the widest there is.

    >>> shortest = latwave.svp(basis=[[5, 4], [1, 2]])
    >>> print(shortest.a, shortest.point, shortest.objective.round(9))
    [ 1 -1] [ 1. -1.] 2.0
    """
    return Vectors(*_native.run("svp", locals()))


def cvp(
    *,
    gram: ArrayLike | None = None,
    covariance: ArrayLike | None = None,
    basis: ArrayLike | None = None,
    V: ArrayLike | None = None,
    d: ArrayLike | None = None,
    center: ArrayLike | None = None,
    target: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    real_basis: ArrayLike | None = None,
    rows: bool = False,
    one_triangle: bool = False,
    ring: str | None = None,
    top: int | None = None,
    within: float | None = None,
    ties: bool = False,
    method: str = "auto",
    rank: int | None = None,
    factor: float | None = None,
    reduce: bool = False,
    certify: bool = False,
    stats: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
    simd: str | None = None,
) -> Vectors:
    """The lattice vector closest to each center or target. They broadcast against the lattices.

    Args:
        center: t, (..., n), in coefficients.
        target: y, (..., m), beside a basis A. The objective is then the whole of ‖Aa - y‖².
        lower: Each coefficient's least value, (..., n), or one for all. None, NaN and infinity set
            none. Coefficients with both bounds may have dependent basis vectors.
        upper: Each coefficient's greatest value, likewise.
        real_basis: C, (..., m, p), whose unknowns x are real. The objective is then the least
            ‖Aa + Cx - y‖² over x, and the result ``real`` is that x.

    The other arguments are those of :func:`svp`.

    >>> closest = latwave.cvp(gram=[[2, 1.9], [1.9, 2]], center=[0.4, 0.45], top=2)
    >>> closest.candidates.a.tolist(), closest.candidates.objective.round(3).tolist()
    ([[0, 1], [1, 0]], [0.089, 0.099])
    >>> latwave.cvp(basis=[[1.5, 2.7, 4.3]], target=[10.1], lower=0, upper=2).a.tolist()
    [1, 0, 2]
    """
    return Vectors(*_native.run("cvp", locals()))


def analyze(
    *,
    gram: ArrayLike | None = None,
    covariance: ArrayLike | None = None,
    basis: ArrayLike | None = None,
    V: ArrayLike | None = None,
    d: ArrayLike | None = None,
    rows: bool = False,
    one_triangle: bool = False,
    ring: str | None = None,
) -> Analysis:
    """One lattice's class and spectrum, and the cost and guarantee of each rank.

    The arguments are those of :func:`svp`.

    >>> analysis = latwave.analyze(V=[0.5, 0.4, 0.3, 0.2])
    >>> print(analysis.class_, analysis.spectrum.round(2))
    IP1 [0.46 1.   1.   1.  ]
    """
    return Analysis(_native.run("analyze", locals())[0], ())


def reduce(
    *,
    gram: ArrayLike | None = None,
    covariance: ArrayLike | None = None,
    basis: ArrayLike | None = None,
    V: ArrayLike | None = None,
    d: ArrayLike | None = None,
    rows: bool = False,
    one_triangle: bool = False,
    ring: str | None = None,
    delta: float = 0.99,
    rank: int | None = None,
    time_limit: float = 10.0,
    output_rows: bool = False,
) -> Reduction:
    """A better basis of one lattice. The solvers never need this: they reduce by themselves.

    Args:
        delta: LLL's δ, above 0.25 and below 1.
        rank: Search by a heuristic for a basis that is near to this rank, and not only by LLL.
        time_limit: End that search after this many seconds.
        output_rows: Give ``basis_rows`` and ``transform_rows``. Otherwise the vectors of the new
            basis are its columns, even with ``rows``.

    The other arguments are those of :func:`svp`.

    >>> A = np.array([[5, 4], [1, 2]])
    >>> reduced = latwave.reduce(basis=A)
    >>> np.array_equal(reduced.basis, A @ reduced.transform), (reduced.basis**2).sum(0).tolist()
    (True, [2.0, 18.0])
    """
    return Reduction(_native.run("reduce", locals())[0], ())


class Lattice:
    """One lattice, which is checked, factored and reduced once for any number of calls.

    The arguments are those of :func:`svp`, and are copied. It can be pickled and shared by threads.

    >>> lattice = latwave.Lattice(basis=[[5, 4], [1, 2]])
    >>> lattice
    <latwave.Lattice of dimension 2 over z, given by basis>
    >>> lattice.cvp(target=[[9.2, 2.9], [0.8, -1.1]]).a.tolist()
    [[1, 1], [1, -1]]
    """

    def __init__(
        self,
        *,
        gram: ArrayLike | None = None,
        covariance: ArrayLike | None = None,
        basis: ArrayLike | None = None,
        V: ArrayLike | None = None,
        d: ArrayLike | None = None,
        rows: bool = False,
        one_triangle: bool = False,
        ring: str | None = None,
    ) -> None:
        given = locals()
        self._arrays: dict[str, NDArray[Any]] = {}
        for name in ("gram", "covariance", "basis", "V", "d"):
            if given[name] is not None:
                self._arrays[name] = exact_copy(name, given[name])
        by_rows = has_vectors_in_rows(basis) or rows
        self._native = _native.Lattice({**given, **self._arrays, "rows": by_rows})
        self._one_triangle = bool(one_triangle)
        if by_rows:
            self._arrays["basis"] = np.atleast_2d(self._arrays["basis"]).swapaxes(-1, -2)

    @property
    def dimension(self) -> int:
        """The number of coefficients."""
        return self._native.dimension

    @property
    def ring(self) -> str:
        """The ring of the coefficients."""
        return self._native.ring

    def svp(
        self,
        *,
        top: int | None = None,
        within: float | None = None,
        ties: bool = False,
        method: str = "auto",
        rank: int | None = None,
        factor: float | None = None,
        reduce: bool = False,
        certify: bool = False,
        stats: bool = False,
        time_limit: float | None = None,
        threads: int | None = None,
        simd: str | None = None,
    ) -> Vectors:
        """As :func:`latwave.svp`."""
        return Vectors(*self._native.run("svp", locals()))

    def cvp(
        self,
        *,
        center: ArrayLike | None = None,
        target: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        real_basis: ArrayLike | None = None,
        top: int | None = None,
        within: float | None = None,
        ties: bool = False,
        method: str = "auto",
        rank: int | None = None,
        factor: float | None = None,
        reduce: bool = False,
        certify: bool = False,
        stats: bool = False,
        time_limit: float | None = None,
        threads: int | None = None,
        simd: str | None = None,
    ) -> Vectors:
        """As :func:`latwave.cvp`."""
        return Vectors(*self._native.run("cvp", locals()))

    def analyze(self) -> Analysis:
        """As :func:`latwave.analyze`."""
        return Analysis(self._native.run("analyze", {})[0], ())

    def reduce(
        self,
        *,
        delta: float = 0.99,
        rank: int | None = None,
        time_limit: float = 10.0,
        output_rows: bool = False,
    ) -> Reduction:
        """As :func:`latwave.reduce`."""
        return Reduction(self._native.run("reduce", locals())[0], ())

    def __repr__(self) -> str:
        size = f"dimension {self.dimension} over {self.ring}"
        return f"<latwave.Lattice of {size}, given by {' and '.join(self._arrays)}>"

    def __getstate__(self) -> dict[str, Any]:
        return stamped(arrays=self._arrays, ring=self.ring, one_triangle=self._one_triangle)

    def __setstate__(self, stored: dict[str, Any]) -> None:
        state = unstamped(stored)
        one_triangle = state.get("one_triangle", False)
        Lattice.__init__(self, **state["arrays"], ring=state["ring"], one_triangle=one_triangle)
