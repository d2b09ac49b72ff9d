"""The short path for one channel without options, against the job's own."""

import inspect
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import latwave
from latwave._native import plain_cof, run
from latwave.results import Equations
from support import gaussian

H = gaussian(0, 5)


def as_a_job(h, **options):
    return Equations(*run("cof", {"H": h, **options}))


def outcome(solve, h, **options):
    """A pickle holds each field's name, type, shape and bits."""
    try:
        result = solve(h, **options)
    except (TypeError, ValueError) as error:
        return type(error), str(error)
    return repr(result), pickle.dumps(result)


def assert_alike(h, **options):
    assert outcome(latwave.cof, h, **options) == outcome(as_a_job, h, **options)


@pytest.mark.parametrize("complex", [False, True])
def test_it_gives_the_jobs_result(complex):
    powers = [{"power": 30}, {"snr_db": 30}, {"power": np.float64(0.5)}, {"snr_db": np.int64(-3)}]
    for options in powers:
        taken = 0
        for seed, n in enumerate([1, 2, 2, 3, 4, 7, 8, 20, 20, 32, 33, 100, 128, 256, 257]):
            h = gaussian(seed, n, complex=complex)
            assert_alike(h, **options)
            taken += plain_cof(h, options.get("power"), options.get("snr_db")) is not None
        assert taken > 0


@pytest.mark.parametrize("name", ["power", "snr_db"])
def test_any_power_is_read_or_refused_as_by_the_job(name):
    numbers = [0, -0.0, -1, 1e-300, 1e300, np.nan, np.inf, 10**400, np.int64(2**53 + 1)]
    others = [None, True, np.True_, "3", 2 + 1j, np.float32(0.1), [3], np.array([3]), np.array(3.0)]
    for value in numbers + others:
        assert_alike(H, **{name: value})
    assert_alike(H, power=1, snr_db=1)


def test_any_channel_is_read_or_refused_as_by_the_job():
    layouts = [H[::2], H[None], H[:, None], H[:0], H[0], np.array(2.0), H.tolist()]
    types = [H.astype("f4"), H.astype(">f8"), H.astype(int), np.ma.array(H, mask=H > 0), None]
    values = [0 * H, 1e200 * H, 1e-200 * H, np.ones(4), np.append(H, np.nan), H + np.inf]
    for h in layouts + types + values:
        assert_alike(h, power=100)


def test_no_other_keyword_is_passed_over():
    for name in inspect.signature(latwave.cof).parameters.keys() - {"H", "power"}:
        with pytest.raises(TypeError):
            latwave.cof(H, power=100, **{name: object()})
    for threads in [1, 1.0, True, 0, 2]:
        assert_alike(H, power=100, threads=threads)


def test_a_slow_search_is_left_to_the_job():
    h = gaussian(1, 32, complex=True)
    assert plain_cof(h, None, 120) is None
    assert latwave.cof(h, snr_db=120).status == "optimal"


def test_threads_keep_their_own_powers():
    channels = gaussian(2, 200, 6)

    def rates(snr_db):
        return [latwave.cof(h, snr_db=snr_db).rate for h in channels]

    with ThreadPoolExecutor(4) as pool:
        each = list(pool.map(rates, range(0, 40, 5)))
    batch = latwave.cof(channels, snr_db=np.arange(0, 40, 5)[:, None])
    assert np.allclose(each, batch.rate, rtol=1e-12)
