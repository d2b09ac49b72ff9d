"""What the jobs return. The fields are named as in the command's output.

An element of a complex ring takes a last axis of two integers, p and q, for p + qi or p + qω. A
field that the options did not ask for raises AttributeError. Results are equal if all their fields
are, and can be pickled.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._arrays import Shape
from ._fields import Field, Result
from ._pickling import stamped, unstamped

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._native import Columns

__all__ = [
    "Analysis",
    "Assignments",
    "Curve",
    "Curves",
    "Detections",
    "Equations",
    "Fits",
    "FixedSolutions",
    "IntegerMatrices",
    "Messages",
    "Reduction",
    "Result",
    "Row",
    "Rows",
    "Signals",
    "Vectors",
]

Integers: TypeAlias = NDArray[np.int64]
Reals: TypeAlias = NDArray[np.float64]
Numbers: TypeAlias = NDArray[np.float64 | np.complex128]
Flags: TypeAlias = NDArray[np.bool_]
Words: TypeAlias = NDArray[np.str_] | str

_LOW, _HIGH = "the lower end of its 95% interval", "the upper end of its 95% interval"
_STEPS = "what each search did, with stats=True"


class Row(Result):
    """One candidate, equation or step of each problem."""

    a = Field[Integers]("the coefficients")
    objective = Field[Reals]("f(a)")
    real = Field[Reals]("in cvp, the real unknowns that go with these integers")
    exact_objective = Field[Any]("f(a) unrounded, with large integers or fractions")
    rate = Field[Reals]("in bits for each channel use, for channels")
    equalizer = Field[Numbers]("b, in integer forcing and networks")
    feedback = Field[Numbers]("the multiples of earlier equations, with successive=True")
    needed = Field[Flags]("in a network, whether it is one of the independent equations")
    alone_a = Field[Integers]("in a network, what the relay would choose alone")
    alone_rate = Field[Reals]("in a network, the rate of that choice")
    name = Field[Words]("what a step did")
    dimension = Field[Integers]("the real dimensions that a step worked in")
    work = Field[Integers]("how many units a step went through")
    unit = Field[Words]("what a step counts, such as nodes or boxes")
    seconds = Field[Reals]("a step's measured time")
    parameters = Field[Reals]("in unwrap, the parameters that fit these integers")
    offset = Field[Reals]("in unwrap, the constant that does")
    unwrapped = Field[Reals]("in unwrap, phase + period·a")
    coherence = Field[Reals]("in unwrap, that of the residuals")


class Rows(Row):
    """Each problem's candidates, equations or steps, along one more axis after the batch's.

    Lists that are shorter than the longest are padded with zeros, empty words and an infinite
    objective. An index picks one place of every list.

    >>> best = latwave.cof([[2.2, 1.0], [0.9, -1.0]], snr_db=15, within=0.2).candidates
    >>> best.count.tolist(), best.a.shape, best[0].a.tolist()
    ([4, 2], (2, 4, 2), [[2, 1], [1, -1]])
    """

    count = Field[Integers]("the length of each list, unless it is of equations")

    def __len__(self) -> int:
        return int(getattr(self, self.fields[0]).shape[len(self.shape)])

    def __getitem__(self, place: int) -> Row:
        index = (*(slice(None) for _ in self.shape), operator.index(place))
        values = {name: value[index] for name, value in self._values().items() if name != "count"}
        return Row._holding(values, self.shape)

    def __iter__(self) -> Iterator[Row]:
        return (self[place] for place in range(len(self)))


class _List(Field[Rows]):
    """The rows of all problems, which the job has stacked."""

    is_list = True

    def read(self, columns: Columns, batch: Shape) -> Rows | None:
        prefix = f"{self.name}_"
        names = [name for name in columns.names() if name.startswith(prefix)]
        stacked = {name.removeprefix(prefix): columns.get(name, None) for name in names}
        if not stacked:
            return None
        counts = np.bincount(stacked.pop("of") - 1, minlength=math.prod(batch)).astype(np.int64)
        filled = np.arange(counts.max()) < counts[:, None]
        values = {}
        for name, rows in stacked.items():
            shape = batch + filled.shape[1:] + rows.shape[1:]
            if len(rows) == filled.size:
                values[name] = rows.reshape(shape)
            else:
                padding = np.inf if name.endswith("objective") else np.zeros((), rows.dtype)
                values[name] = np.full(shape, padding, rows.dtype)
                values[name].reshape(filled.shape + rows.shape[1:])[filled] = rows
        if self.name != "equations":
            values["count"] = counts.reshape(batch)[()]
        return Rows._holding(values, batch)


class _Matrix(Field[NDArray[Any]]):
    """A field of a job on one lattice, whose column has a row for each of the matrix's."""

    def read(self, columns: Columns, batch: Shape) -> Any:
        return columns.get(self.column, None)


class _Searched(Result):
    status = Field[Words]('"optimal", "approximate" or "limit"')
    method = Field[Words]("the search that ran last")


class Equations(_Searched):
    """The result of :func:`latwave.cof`."""

    a = Field[Integers]("the coefficients of the best equation")
    objective = Field[Reals]("f(a), the power of the effective noise")
    rate = Field[Reals]("the least rate of the transmitters in it, in bits for each channel use")
    rates = Field[Reals]("each transmitter's rate, with a scaling")
    equalizer = Field[Numbers]("b, with an entry for each antenna")
    candidates = _List("the best equations in order, with top, within or ties")
    steps = _List(_STEPS)


class Vectors(_Searched):
    """The result of :func:`latwave.svp` and :func:`latwave.cvp`."""

    a = Field[Integers]("the coefficients of the best vector")
    objective = Field[Reals]("f(a), on the input as given")
    real = Field[Reals]("the real unknowns x, with real_basis")
    point = Field[Numbers]("the lattice point Aa, with a basis")
    exact_objective = Field[Any]("f(a) as an int or a Fraction, with large integers or fractions")
    exact_point = Field[NDArray[np.object_]]("likewise the point")
    lower_bound = Field[Reals]("the optimum is at least this")
    factor = Field[Reals]("the objective is at most this times the optimum")
    rank = Field[Integers]("the rank of the approximation, with rank or factor")
    certified = Field[Flags]("whether the proof was completed, with certify=True")
    candidates = _List("the best vectors in order, with top, within or ties")
    steps = _List(_STEPS)


class IntegerMatrices(_Searched):
    """The result of :func:`latwave.integer_forcing`. Rates are sums over the transmitters."""

    rate = Field[Reals]("the number of transmitters times the worst equation's rate")
    lll_rate = Field[Reals]("the same with an LLL-reduced basis")
    mmse_rate = Field[Reals]("the same with the linear MMSE equalizer")
    zf_rate = Field[Reals]("the same with zero forcing")
    capacity = Field[Reals]("the channel's sum capacity")
    rates = Field[Reals]("each transmitter's rate, with a scaling")
    sum_rate = Field[Reals]("their sum, with a scaling")
    source_rate = Field[Reals]("the bits that source coding needs, with gram or covariance")
    inverse = Field[Integers]("with a prime: inverse @ equations.a is the identity modulo it")
    equations = _List("an independent equation for each transmitter")


class Assignments(_Searched):
    """The result of :func:`latwave.network`."""

    rate = Field[Reals]("the worst rate of the relays that are needed")
    solvable_alone = Field[Flags]("whether the relays' own best equations have full rank")
    inverse = Field[Integers]("with a prime, transmitters by relays: it solves the equations")
    equations = _List("each relay's equation")


class Signals(Result):
    """The result of :func:`latwave.encode`."""

    x = Field[Numbers]("the signal, whose mean power over uniform dithers is 1")
    codeword = Field[Integers]("the message times the generator, modulo the prime")
    power = Field[Reals]("the mean square of x")
    rate = Field[Reals]("the code's bits for each channel use")


class Messages(_Searched):
    """The result of :func:`latwave.decode`."""

    message = Field[Integers]("its symbols, modulo the prime")
    objective = Field[Reals]("the squared distance from the fine lattice")


class Detections(_Searched):
    """The result of :func:`latwave.detect`."""

    x = Field[NDArray[np.complex128]]("each transmitter's point")
    bits = Field[Integers]("the bits of each label in turn, unless unbounded=True")
    objective = Field[Reals]("‖y - Hx‖², in the noise covariance's metric if there is one")
    llr = Field[Reals]("ln P(1)/P(0) of each bit, with llr=True")
    proved = Field[Flags]("whether each LLR is; one that a limit left unproved is never too large")
    logits = Field[Reals]("ln P of each transmitter's points by label, with logits=True")
    candidates = _List("the most probable vectors in order, with top")
    factor = Field[Reals]("the objective is at most this times the optimum, with a rank")
    gamma = Field[Reals]("the distance from that rank, with a rank")
    minimum_distance = Field[Reals]("between noiseless received vectors, with a rank")
    exact_error_bound = Field[Reals]("on the vector errors of exact detection, with a rank")
    rank_error_bound = Field[Reals]("on the vector errors at that rank, with a rank")
    steps = _List(_STEPS)


class FixedSolutions(_Searched):
    """The result of :func:`latwave.ambiguities`. Its rates hold only if the covariance is true."""

    a = Field[Integers]("the least-squares integers, whatever the estimator")
    objective = Field[Reals]("their squared distance from the center, in the covariance's metric")
    ratio = Field[Reals]("the second best vector's objective over the best's; NaN after a limit")
    adop = Field[Reals]("the ambiguity dilution of precision, in cycles")
    success_rate = Field[Reals]("that of bootstrapping what was fixed")
    estimate = Field[Reals]("the ambiguities after fixing")
    fixed = Field[Integers]("how many integer combinations were fixed")
    partial_ratio = Field[Reals]("the ratio of those alone, with success_rate")
    threshold = Field[Reals]("the least ratio that keeps the failure rate, with failure_rate")
    accepted = Field[Flags]("whether the ratio, or the partial one, reaches it, with failure_rate")
    parameters = Field[Reals]("the given ones, moved to agree with the estimate")
    parameter_covariance = Field[Reals]("the given one, after fixing")
    candidates = _List("the best vectors in order, with top")


class Fits(_Searched):
    """The result of :func:`latwave.unwrap`. Real fields are NaN for an underdetermined problem."""

    parameters = Field[Reals]("the fitted parameters, with a design")
    offset = Field[Reals]("the fitted constant, within half a period of 0, with offset=True")
    a = Field[Integers]("the whole periods that are added to each phase; 0 if it is missing")
    unwrapped = Field[Reals]("phase + period·a; NaN if it is missing")
    objective = Field[Reals]("the squared residuals over their variances, with the priors' terms")
    coherence = Field[Reals]("the length of the residuals' weighted mean phasor, from 0 to 1")
    covariance = Field[Reals]("of the parameters, if the integers and deviations are right")
    tied = Field[Flags]("whether other parameters fit as well, as aliases do")
    lower_bound = Field[Reals]("the optimum is at least this")
    status = Field[Words]('"optimal", "limit" or "underdetermined"')
    candidates = _List("the best fits in order, with top")


class Analysis(Result):
    """The result of :func:`latwave.analyze`. The arrays run along the rank k."""

    dimension = Field[np.int64]("the number of coefficients")
    class_ = Field[str]('"IP1", "IPk", "DP1", "DPk" or "none"')
    rank = Field[np.int64]("the rank of the class, if there is one")
    residual = Field[np.float64]("the distance from the class, if there is one")
    psi = Field[np.float64]("the bound on the length of a shortest vector's coefficients")
    greatest_eigenvalue = Field[np.float64]("the last of the spectrum")
    spectrum_is_scaled = Field[np.bool_]("whether the spectrum is of G with its axes scaled")
    svp_method = Field[str]("the search that an exact svp would start with")
    svp_seconds_exact = Field[np.float64]("the forecast for it")
    cvp_method = Field[str]("the search that an exact cvp would start with")
    cvp_seconds_exact = Field[np.float64]("the forecast for it")
    k = Field[Reals]("the ranks")
    spectrum = Field[Reals]("the eigenvalues, ascending")
    gamma = Field[Reals]("the distance from each rank")
    scaled_gamma = Field[Reals]("the same under the best diagonal scaling that was found")
    factor = Field[Reals]("what each rank guarantees")
    svp_seconds = Field[Reals]("the forecast for svp at each rank, or NaN")
    cvp_seconds = Field[Reals]("the forecast for cvp at each rank, or NaN")


class Reduction(Result):
    """The result of :func:`latwave.reduce`."""

    delta = Field[np.float64]("LLL's δ")
    rank = Field[np.int64]("the rank at which gamma is measured")
    gamma_before = Field[np.float64]("the distance from that rank in the given basis")
    gamma_after = Field[np.float64]("the same in the new one")
    finished = Field[np.bool_]("whether the search ended within its time limit")
    vectors_in = Field[str]("where the new basis has its vectors: columns or rows")
    basis = _Matrix("the new basis AT, if a basis was given")
    gram = _Matrix("the new Gram matrix, if one or V was given")
    covariance = _Matrix("the new covariance, if one was given")
    transform = _Matrix("T, unimodular unless of generators; new coefficients z stand for a = Tz")
    basis_rows = _Matrix("with output_rows, the transpose of basis, in its place")
    transform_rows = _Matrix("likewise of transform: it takes the old rows to the new ones")


class Curve(Result):
    """One solver's statistics along the SNR.

    An outage curve at one SNR has scalars instead, and an outage for each rate. At several, its
    outage has a row for each SNR.
    """

    snr_db = Field[Reals]("each transmitter's power over the noise's at each antenna")
    ebn0_db = Field[Reals]("the same as Eb/N0, if it was given so")
    trials = Field[Integers]("the trials that were run at each SNR")
    limited_trials = Field[Integers]("with a time limit, those in which a search reached it")
    rate = Field[Reals]("the rates along which the outage is measured")
    mean_rate = Field[Reals]("in bits for each channel use")
    mean_rate_low = Field[Reals](_LOW)
    mean_rate_high = Field[Reals](_HIGH)
    mean_loss = Field[Reals]("the mean shortfall from the exact rate")
    mean_loss_low = Field[Reals](_LOW)
    mean_loss_high = Field[Reals](_HIGH)
    optimal_share = Field[Reals]("how often it did as well as the exact solver")
    optimal_share_low = Field[Reals](_LOW)
    optimal_share_high = Field[Reals](_HIGH)
    outage = Field[Reals]("the share of trials below each rate")
    outage_low = Field[Reals](_LOW)
    outage_high = Field[Reals](_HIGH)
    outage_rate = Field[Reals]("the rate that is missed with the outage probability")
    outage_rate_low = Field[Reals](_LOW)
    outage_rate_high = Field[Reals](_HIGH)
    unsolvable_alone = Field[Reals](
        "the share of networks whose relays' own choices lack full rank"
    )
    unsolvable_alone_low = Field[Reals](_LOW)
    unsolvable_alone_high = Field[Reals](_HIGH)
    vector_error_rate = Field[Reals]("the share of vectors with an error")
    vector_error_rate_low = Field[Reals](_LOW)
    vector_error_rate_high = Field[Reals](_HIGH)
    symbol_error_rate = Field[Reals]("the share of wrong symbols")
    symbol_error_rate_low = Field[Reals](_LOW)
    symbol_error_rate_high = Field[Reals](_HIGH)
    bit_error_rate = Field[Reals]("the share of wrong bits")
    bit_error_rate_low = Field[Reals](_LOW)
    bit_error_rate_high = Field[Reals](_HIGH)
    bound = Field[Reals]("the mean bound on the vector error rate")
    bound_low = Field[Reals](_LOW)
    bound_high = Field[Reals](_HIGH)
    message_error_rate = Field[Reals]("in a link, the share of wrong messages")
    message_error_rate_low = Field[Reals](_LOW)
    message_error_rate_high = Field[Reals](_HIGH)
    equation_error_rate = Field[Reals]("the share of equations that are decoded wrongly")
    equation_error_rate_low = Field[Reals](_LOW)
    equation_error_rate_high = Field[Reals](_HIGH)
    frame_error_rate = Field[Reals]("the share of trials with a wrong message")
    frame_error_rate_low = Field[Reals](_LOW)
    frame_error_rate_high = Field[Reals](_HIGH)
    outage_share = Field[Reals]("how often the computation rate is below the code's rate")
    outage_share_low = Field[Reals](_LOW)
    outage_share_high = Field[Reals](_HIGH)


class Curves:
    """The result of :func:`latwave.simulate`. It prints as the command's table.

    ``result["lll_first"]`` is a curve by its name, and iterating gives the names.

    Attributes:
        settings: What was simulated, as in the command's JSON.
    """

    def __init__(
        self, settings: dict[str, Any], curves: dict[str, Curve], table: str, figure: dict[str, Any]
    ) -> None:
        self.settings = settings
        self._curves = curves
        self._table = table
        self._figure = figure

    @property
    def exact(self) -> Curve:
        """The exact solver's curve."""
        return self["exact"]

    def __getitem__(self, name: str) -> Curve:
        if name not in self._curves:
            raise KeyError(f"there is no curve {name}; there are {', '.join(self)}")
        return self._curves[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._curves)

    def __len__(self) -> int:
        return len(self._curves)

    def __repr__(self) -> str:
        return self._table.rstrip()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Curves):
            return NotImplemented
        return self.settings == other.settings and self._curves == other._curves

    def plot(self, ax: Axes | None = None, *, errors: str | Iterable[str] = ()) -> Axes:
        """Draws the command's figure on these axes or on new ones. It needs ``latwave[plot]``.

        Args:
            ax: By default, those of a new figure that is as wide as a journal's column.
            errors: For detection, any of "vector", "symbol" and "bit". By default the first, or
                along Eb/N0 the last. For a link, any of "message", "equation" and "frame".
        """
        from ._plot import draw

        return draw(self._figure, ax, errors.split(",") if isinstance(errors, str) else [*errors])

    def __getstate__(self) -> dict[str, Any]:
        return stamped(
            settings=self.settings, curves=self._curves, table=self._table, figure=self._figure
        )

    def __setstate__(self, stored: dict[str, Any]) -> None:
        state = unstamped(stored)
        Curves.__init__(self, state["settings"], state["curves"], state["table"], state["figure"])
