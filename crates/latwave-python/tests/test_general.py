"""Bounds, real unknowns, generators and exact numbers."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest

import latwave
from support import ROOT, gaussian

LARGE = 10**30 + 57


def test_a_batch_with_bounds_and_real_unknowns_matches_brute_force():
    A, C, y = gaussian(0, 4, 5), gaussian(1, 3, 1, 4, 1), 3 * gaussian(2, 2, 4)
    upper = np.array([[1, 2, 1, 2, 1], [2, 2, 0, 1, 1]])
    found = latwave.cvp(basis=A, real_basis=C, target=y, lower=-1, upper=upper, top=3)
    assert found.shape == (3, 2)
    assert found == latwave.Lattice(basis=A).cvp(
        real_basis=C, target=y, lower=-1, upper=upper, top=3
    )
    for i, j in np.ndindex(3, 2):
        box = np.array(list(itertools.product(*(range(-1, most + 1) for most in upper[j]))))
        x, squares, *_ = np.linalg.lstsq(C[i, 0], (y[j] - box @ A.T).T, rcond=None)
        best = np.argsort(squares)[:3]
        assert np.array_equal(found.candidates.a[i, j], box[best])
        assert np.allclose(found.candidates.objective[i, j], squares[best])
        assert np.allclose(found.candidates.real[i, j], x.T[best])


def test_absent_bounds_have_several_spellings():
    lattice = latwave.Lattice(covariance=np.eye(2))
    for lower in ([None, 0], [np.nan, -0.5], [-np.inf, Fraction(-1, 3)], [-LARGE, 0]):
        assert lattice.cvp(center=[-3.2, -3.2], lower=lower).a.tolist() == [-3, 0]


def test_integers_of_any_size_stay_exact():
    basis = np.array([[LARGE, 10**15 * 7 + 1], [0, 1]], object)
    lattice = pickle.loads(pickle.dumps(latwave.Lattice(basis=basis)))
    for shortest in (latwave.svp(basis=basis.tolist()), lattice.svp()):
        point = basis @ shortest.a.astype(object)
        assert shortest.exact_point.tolist() == point.tolist()
        assert shortest.exact_objective == point @ point
    reduced = lattice.reduce()
    assert np.array_equal(basis @ reduced.transform.astype(object), reduced.basis)
    closest = latwave.cvp(basis=[[3]], target=[[7], [3 * LARGE + 1]], top=2)
    assert closest.a.tolist() == [[2], [LARGE]]
    assert closest.point.tolist() == [[6], [3 * LARGE]]
    assert closest.candidates.exact_objective.tolist() == [[1, 4], [1, 4]]
    assert latwave.Lattice(basis=[[3]]).cvp(target=[3 * LARGE]).a.tolist() == [LARGE]
    assert latwave.cvp(basis=[[1]], target=[2**52 + 1]).a.tolist() == [2**52 + 1]
    assert latwave.svp(basis=np.array([[2**53 + 1]])).point.tolist() == [2**53 + 1]
    assert latwave.svp(basis=[[10**3999]]).exact_objective == 10**7998
    with pytest.raises(ValueError, match=r"basis\[0, 0\] is over the limit of 4000 digits"):
        latwave.svp(basis=[[10**4000]])


def test_fractions_stay_exact():
    below_half = Fraction(1, 2) - Fraction(1, LARGE)
    closest = latwave.cvp(gram=[[Fraction(1, 3)]], center=[below_half])
    assert (closest.a.tolist(), closest.exact_objective) == ([0], below_half**2 / 3)
    reduced = latwave.reduce(basis=[[Fraction(1, 3), 1], [0, Fraction(1, 7)]])
    assert abs(reduced.basis).tolist() == [[0, Fraction(1, 3)], [Fraction(1, 7), 0]]


def test_rounding_beyond_exact_arithmetic_is_announced(caplog):
    assert latwave.svp(V=[Fraction(1, 30)] * 100).status == "optimal"
    assert "nearest doubles" in caplog.text


def test_generators_of_integers_only():
    assert abs(latwave.Lattice(basis=[[6, 10]]).svp().point) == [2]
    with pytest.raises(ValueError, match="dependent"):
        latwave.Lattice(basis=[[0.5, 1], [1, 2]])
    with pytest.raises(ValueError, match="dependent"):
        latwave.Lattice(basis=[[0.5, 0.3]]).svp()


def test_a_loaded_file_keeps_its_numbers(tmp_path):
    path = tmp_path / "basis.txt"
    path.write_text(f"[[{LARGE} -1/3][0.5 2]]")
    assert latwave.load(path)["basis"].tolist() == [[LARGE, 0.5], [Fraction(-1, 3), 2]]
    path.write_text(f"[[{2**60} 1/2][0 2]]")
    assert latwave.load(path)["basis"].dtype == np.float64


def test_messages_about_files_name_keywords(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("0,1\n0.5,1.5\n")
    with pytest.raises(ValueError, match="pass header=True, or header=False"):
        latwave.load(path)


def test_a_loaded_file_may_lack_bounds_but_nothing_else(tmp_path):
    assert latwave.cvp(**latwave.load(ROOT / "examples" / "bounded.json")).a.tolist() == [3, 0, 3]
    (tmp_path / "p.json").write_text('{"center": [1, null]}')
    with pytest.raises(ValueError, match="center: entry 2 is NaN"):
        latwave.load(tmp_path / "p.json")
