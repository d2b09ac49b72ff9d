"""Whatever is array-like, its batches, and what is refused."""

import numbers
import pickle
from fractions import Fraction

import numpy as np
import pytest

import latwave
from support import as_json, gaussian, problem

WHOLE = np.array([[3, 1, 7], [2, 9, 4]])


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


class Sparse:
    def toarray(self):
        return WHOLE


@pytest.mark.parametrize(
    "channels",
    [
        WHOLE.tolist(),
        tuple(WHOLE),
        *(WHOLE.astype(kind) for kind in ["u1", "i2", ">i8", "f2", "f4", ">f8", "g", "O"]),
        [[Fraction(int(entry)) for entry in row] for row in WHOLE],
        np.asfortranarray(WHOLE, float),
        np.repeat(WHOLE, 2, axis=1).astype(float)[:, ::2],
        WHOLE[::-1, ::-1].astype(float)[::-1, ::-1],
        unaligned(WHOLE.astype(float)),
        np.ma.array(WHOLE, mask=False),
        memoryview(WHOLE),
        Sparse(),
    ],
)
def test_every_kind_of_array_gives_the_same(channels):
    assert latwave.cof(channels, power=3) == latwave.cof(WHOLE.astype(float), power=3.0)


def test_complex_and_boolean_arrays():
    expected = latwave.cof(WHOLE + 2j, power=3)
    for kind in ["c8", ">c16", "G", "O"]:
        assert latwave.cof((WHOLE + 2j).astype(kind, order="F"), power=3) == expected
    assert latwave.svp(basis=np.tri(3, dtype=bool)) == latwave.svp(basis=np.tri(3))


@numbers.Number.register
class ForeignComplex:
    """Like mpmath's, it is neither Python's complex type nor NumPy's."""

    def __init__(self, value):
        self.real, self.imag = value.real, value.imag

    def __complex__(self):
        return complex(self.real, self.imag)

    def __float__(self):
        return self.real


def test_any_complex_number_keeps_its_imaginary_part():
    channel = [1 + 2j, 0.5 - 1j]
    foreign = [ForeignComplex(gain) for gain in channel]
    assert latwave.cof(foreign, power=3) == latwave.cof(channel, power=3)
    with pytest.raises(TypeError, match="d is complex"):
        latwave.svp(V=[0.1, 0.2], d=foreign)
    with pytest.raises(TypeError, match="within: it must be a real number"):
        latwave.svp(gram=1, within=foreign[0])


def test_a_doubtful_header_is_a_warning(tmp_path, caplog):
    (tmp_path / "h.csv").write_text("0,1,2\n3,1,7\n")
    assert latwave.load(tmp_path / "h.csv").shape == (2, 3)
    assert [record.levelname for record in caplog.records] == ["WARNING"]
    assert "header=True" in caplog.text


@pytest.mark.parametrize("rows", [WHOLE, WHOLE + 1j * WHOLE[::-1, ::-1]])
def test_a_reduced_basis_comes_in_columns_or_rows(rows):
    columns = latwave.reduce(basis=rows, rows=True)
    reduced = latwave.reduce(basis=rows, rows=True, output_rows=True)
    assert (columns.vectors_in, reduced.vectors_in) == ("columns", "rows")
    assert np.array_equal(reduced.basis_rows, columns.basis.T)
    assert np.array_equal(reduced.transform_rows, columns.transform.swapaxes(0, 1))
    with pytest.raises(ValueError, match="only with basis"):
        latwave.reduce(gram=1, output_rows=True)


class IntegerMatrix:
    """As much of fpylll's as is used."""

    nrows, ncols = WHOLE.shape

    def to_matrix(self, rows):
        rows[:] = WHOLE.tolist()
        return rows


def test_an_integer_matrix_has_its_vectors_in_the_rows():
    expected = latwave.svp(basis=WHOLE.T)
    for rows in (False, True):
        assert latwave.svp(basis=IntegerMatrix(), rows=rows) == expected
        lattice = latwave.Lattice(basis=IntegerMatrix(), rows=rows)
        assert pickle.loads(pickle.dumps(lattice)).svp() == expected


def test_an_empty_variable_is_passed_over(tmp_path):
    np.savez(tmp_path / "work.npz", H=WHOLE, spare=[])
    assert list(latwave.load(tmp_path / "work.npz")) == ["H"]
    with pytest.raises(ValueError, match="is empty"):
        latwave.load(tmp_path / "work.npz", "spare")


@pytest.mark.parametrize("form", ["gram", "covariance"])
@pytest.mark.parametrize("basis", [WHOLE, WHOLE + 1j * WHOLE[::-1, ::-1]])
def test_one_triangle_stands_for_the_whole(form, basis):
    whole, center = basis.conj().T @ basis + np.eye(3), [0.4, 1.45, -0.3]
    expected = latwave.cvp(**{form: whole}, center=center)
    for given in (np.tril(whole), np.triu(whole), whole):
        assert latwave.cvp(**{form: given}, center=center, one_triangle=True) == expected
        lattice = pickle.loads(pickle.dumps(latwave.Lattice(**{form: given}, one_triangle=True)))
        assert lattice.cvp(center=center) == expected
    with pytest.raises(ValueError, match="add one_triangle"):
        latwave.svp(**{form: np.tril(whole)})


@pytest.mark.parametrize(
    "lattice",
    [{"gram": [[2, 1], [0.5, 2]]}, {"gram": [[1, 5], [0, 1]]}, {"basis": [[1, 2, 0.5], [2, 4, 1]]}],
)
def test_no_flag_is_advised_in_vain(lattice):
    with pytest.raises(ValueError, match=r"^(?!.*\badd\b)"):
        latwave.svp(**lattice)


def test_integers_are_held_exactly_or_refused():
    assert latwave.svp(gram=[[2**70]]).objective == 2.0**70
    assert latwave.svp(gram=np.array([[2**60]])).objective == 2.0**60
    for inexact in (
        [1, 2**53 + 1],
        [0.5, 2**53 + 1],
        [1j, 2**53 + 1],
        [1, 10**400],
        np.array([1, 2**63 - 1]),
        np.array([1, 2**64 - 1], np.uint64),
    ):
        with pytest.raises(ValueError, match=r"H\[1\] is an integer that double precision cannot"):
            latwave.cof(inexact, power=1e-40)


@pytest.mark.parametrize(
    ("error", "words", "arguments"),
    [
        (TypeError, "H must hold numbers", {"H": ["1", "2"]}),
        (TypeError, "H must hold numbers", {"H": "channels.csv"}),
        (TypeError, "H must hold numbers", {"H": np.array([1], "m8[s]")}),
        (TypeError, r"H\[1\] is NoneType", {"H": [1.0, None]}),
        (TypeError, "H is dict", {"H": {}}),
        (ValueError, "H is not a rectangular", {"H": [[1, 2], [3]]}),
        (ValueError, "H has masked entries", {"H": np.ma.array([1, 2], mask=[0, 1])}),
        (ValueError, "H is empty", {"H": np.ones((0, 3))}),
        (ValueError, "channel 2: H, row 1, column 2: NaN", {"H": [[1, 2], [3, np.nan]]}),
        (TypeError, "exactly one of power, snr_db and user_power", {"power": None}),
        (TypeError, "exactly one of power, snr_db and user_power", {"snr_db": 3}),
        (TypeError, "power is complex", {"power": 1j}),
        (ValueError, "power: it is too large", {"power": 10**400}),
        (ValueError, "power: the power is 0", {"power": [1, 0]}),
        (ValueError, r"H is \(2,\) and power is \(3,\)", {"power": [1, 2, 3]}),
        (ValueError, "scaling is 1, .* 3 . 1 array", {"scaling": np.ones((3, 1))}),
        (ValueError, "top: it is -1", {"top": -1}),
        (ValueError, "top: it is 2.5", {"top": 2.5}),
        (TypeError, "top: it must be a real number, not bool", {"top": True}),
        (TypeError, "ties: it must be True or False", {"ties": "no"}),
        (TypeError, "mimo: it must be True or False", {"mimo": "no"}),
        (TypeError, "ring: it must be a string", {"ring": 2}),
        (ValueError, "unknown method 'fast'", {"method": "fast"}),
        (ValueError, "threads: it is 0", {"threads": 0}),
        (ValueError, "time_limit: it must be", {"time_limit": -1}),
    ],
)
def test_bad_arguments_are_named(error, words, arguments):
    with pytest.raises(error, match=words):
        latwave.cof(**{"H": WHOLE, "power": 1} | arguments)


@pytest.mark.parametrize(
    ("error", "words", "call"),
    [
        (TypeError, "one of gram", lambda: latwave.svp(gram=1, basis=1)),
        (TypeError, "one of center and target", lambda: latwave.cvp(gram=1)),
        (ValueError, "d: it belongs with V", lambda: latwave.svp(gram=1, d=1)),
        (ValueError, "rank cannot be combined", lambda: latwave.svp(gram=1, rank=0, factor=2)),
        (ValueError, "lattice 2: ", lambda: latwave.svp(gram=[[[1]], [[-1]]])),
        (ValueError, "batch of lattices", lambda: latwave.analyze(gram=[[[1]], [[2]]])),
        (ValueError, "is complex", lambda: latwave.Lattice(gram=1).cvp(center=[1j])),
        (ValueError, "a network is", lambda: latwave.network(WHOLE, power=1, mimo=True)),
        (ValueError, "length of a received", lambda: latwave.detect([1], WHOLE, "pam2")),
    ],
)
def test_bad_problems_are_named(error, words, call):
    with pytest.raises(error, match=words):
        call()


LOW_RANK = 0.2 * gaussian(1, 2, 1, 4, 2)


@pytest.mark.parametrize(
    ("job", "arrays", "options"),
    [
        ("cof", {"H": (gaussian(2, 2, 3, 4), 1), "snr_db": ([[5], [30]], 0)}, {"mimo": False}),
        ("cof", {"H": (gaussian(3, 3, 2, 4), 2), "power": ([[5], [30]], 0)}, {"mimo": True}),
        ("cof", {"H": ([1, 2.2], 1), "power": ([[5, 9, 5], [30, 9, 1]], 0)}, {"top": 2}),
        ("integer_forcing", {"H": ([1, 2.2], 1), "power": ([[5, 9, 5], [30, 9, 1]], 0)}, {}),
        ("network", {"H": (gaussian(4, 2, 1, 3, 2), 2), "snr_db": ([0, 9, 20], 0)}, {}),
        (
            "detect",
            {"y": (gaussian(5, 2, 1, 4), 1), "H": (gaussian(6, 3, 4, 2), 2)},
            {"constellation": "qam16"},
        ),
        ("svp", {"V": (LOW_RANK, 2), "d": (2 + gaussian(7, 3, 4) ** 2, 1)}, {}),
        ("cvp", {"V": (LOW_RANK, 2), "d": ([1, 2, 3, 4], 1), "center": (np.eye(3, 4) / 3, 1)}, {}),
        ("cvp", {"basis": (gaussian(8, 3, 4, 2), 2), "target": (gaussian(9, 2, 3, 4), 1)}, {}),
    ],
)
def test_batches_broadcast(job, arrays, options):
    """Each array is given with the number of axes that one problem has of it."""
    solve = getattr(latwave, job)
    together = solve(**{name: array for name, (array, _) in arrays.items()}, **options)
    assert together.shape == (2, 3)
    for index in np.ndindex(2, 3):
        own = {
            name: np.broadcast_to(array, (2, 3, *np.shape(array)[np.ndim(array) - axes :]))[index]
            for name, (array, axes) in arrays.items()
        }
        found, alone = problem(together, index), as_json(solve(**own, **options))
        # A batch of channels shares vector lanes, whose last digits can differ.
        for name in ("objective", "rate", "equalizer") if job == "cof" else ():
            assert found.pop(name) == pytest.approx(alone.pop(name), rel=1e-12)
        assert found == alone


def test_a_lattice_keeps_its_own_arrays_and_its_answers():
    basis, targets = gaussian(10, 12, 12), 5 * gaussian(11, 30, 12)
    lattice, expected = latwave.Lattice(basis=basis), latwave.cvp(basis=basis, target=targets)
    basis[:] = 0
    for _ in range(2):
        assert lattice.cvp(target=targets) == expected
        assert np.array_equal([lattice.cvp(target=target).a for target in targets], expected.a)
