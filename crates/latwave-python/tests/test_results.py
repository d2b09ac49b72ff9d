"""Printing, comparing and pickling."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import latwave
from support import gaussian

BASIS = [[5, 4], [1, 2]]


def one_of_each_kind():
    return [
        latwave.cof([[2.25, 1], [1, -1]], power=32, within=0.25),
        latwave.cvp(basis=BASIS, target=[9, 2.75]),
        latwave.integer_forcing([[2.25, 1j]], power=32),
        latwave.network([[1, 1.125], [1, 0.75]], power=32),
        latwave.detect([0.75, -0.5], BASIS, "pam2", llr=True),
        latwave.analyze(basis=BASIS),
        latwave.reduce(basis=BASIS),
        latwave.simulate("outage", users=2, power=10, rates=[1, 2], trials=100, rivals=[]),
    ]


def test_results_survive_pickling_and_copying():
    for result, other in zip(one_of_each_kind(), one_of_each_kind()[::-1], strict=True):
        for restored in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
            assert restored == result != other
            assert repr(restored) == repr(result)
    assert latwave.cof([1, 2], power=1) != latwave.cof([1, 2], power=1.1)


def test_pickles_of_format_1_still_load():
    stored = (Path(__file__).parent / "fixtures" / "results-1.pickle").read_bytes()
    *results, lattice = pickle.loads(stored)
    assert [type(result) for result in results] == [type(new) for new in one_of_each_kind()]
    equations, vectors, matrices, assignments, detections, analysis, reduction, curves = results
    assert equations.candidates[0].a.tolist() == [[2, 1], [1, -1]]
    assert vectors.point.tolist() == [9, 3] and vectors.status == "optimal"
    assert matrices.equations.a.shape == (2, 2, 2) and not assignments.solvable_alone
    assert detections.bits.shape == (2,) and analysis.dimension == 2
    assert np.array_equal(BASIS @ reduction.transform, reduction.basis)
    assert curves.exact.trials == 100 and curves.settings["users"] == 2
    assert len(curves.plot(Figure().subplots()).containers) == 1
    assert lattice.svp().a.tolist() == [1, -1]
    assert all(repr(result) for result in results)


def test_a_later_format_is_refused():
    result = latwave.cof([1, 2], power=1)
    with pytest.raises(ValueError, match="format 2, which needs a later latwave"):
        result.__setstate__(result.__getstate__() | {"format_version": 2})


def test_every_column_is_a_documented_field_in_a_fixed_order():
    result = latwave.cof([1, 2], power=1, top=2)
    before = result.fields
    assert result.method and result.rate and len(result.candidates) == 2
    assert before == result.fields
    assert before == ("a", "objective", "rate", "equalizer", "status", "method", "candidates")
    with pytest.raises(AttributeError, match=r"no rates .*with a scaling.*it has a, objective"):
        _ = result.rates


def test_a_large_batch_prints_briefly():
    text = repr(latwave.cof(gaussian(1, 5000, 20), power=20, top=2))
    assert text.startswith("Equations of shape (5000,)") and len(text.splitlines()) < 100


def test_arrays_are_the_callers_to_change():
    expected, result = (latwave.cof(gaussian(2, 9, 3), power=9) for _ in range(2))
    result.objective[:] = 1
    assert np.array_equal(result.rate, expected.rate) and expected.rate.any()
