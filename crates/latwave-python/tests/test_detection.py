"""Soft detection through Python: shapes, broadcasting, and the warning about noise_var."""

import itertools
import warnings

import numpy as np
import pytest

import latwave

POINTS = np.array([1, 1j, -1.5, 0.3 - 1j])


def complex_normal(random, *shape):
    return random.normal(size=shape) + 1j * random.normal(size=shape)


def test_a_broadcast_batch_matches_brute_force():
    random = np.random.default_rng(0)
    y, h, mixing = (complex_normal(random, *s) for s in [(4, 5, 3), (4, 1, 3, 2), (5, 3, 3)])
    covariance, prior = mixing @ mixing.conj().mT + np.eye(3), random.normal(size=(4, 5, 2, 4))
    found = latwave.detect(
        y,
        h,
        points=POINTS,
        noise_covariance=covariance,
        symbol_prior=prior,
        logits=True,
        llr=True,
        demapping="app",
    )
    weights = np.empty((4, 5, 4, 4))
    for first, second in itertools.product(range(4), repeat=2):
        noise = y - h @ POINTS[[first, second]]
        nats = np.einsum("...i,...ij,...j", noise.conj(), np.linalg.inv(covariance), noise).real
        weights[..., first, second] = np.exp(prior[..., 0, first] + prior[..., 1, second] - nats)
    each = np.stack([weights.sum(-1), weights.sum(-2)], -2) / weights.sum((-1, -2))[..., None, None]
    assert np.allclose(found.logits, np.log(each), atol=1e-3, rtol=0)
    first_bits = np.log(each[..., 2:].sum(-1) / each[..., :2].sum(-1))
    assert np.allclose(found.llr[..., ::2], first_bits, atol=1e-3, rtol=0)
    assert found.proved.dtype == bool
    assert found.proved.shape == (4, 5, 4)
    assert found.proved.all()


def test_lists_and_plain_results_agree():
    random = np.random.default_rng(1)
    y, h, noise = complex_normal(random, 70, 2), complex_normal(random, 70, 2, 2), np.arange(1, 71)
    plain = latwave.detect(y, h, ["16qam", "qpsk"], noise_var=noise, llr=True)
    listed = latwave.detect(y, h, "qam16,qam4", noise_var=noise, llr=True, top=2)
    assert set(listed.fields) - set(plain.fields) == {"candidates"}
    assert np.array_equal(listed.candidates.bits[:, 0], plain.bits)
    assert np.array_equal(listed.x, plain.x)
    assert np.allclose(listed.llr, plain.llr)
    assert np.allclose(listed.objective, plain.objective)


@pytest.mark.parametrize(
    ("y", "noise"), [((3,), (3,)), ((3,), (3, 3)), ((7, 1, 3), (7, 3)), ((3, 3), (3, 3))]
)
def test_noise_for_each_antenna_is_warned_of_and_still_broadcasts(y, noise):
    with pytest.warns(UserWarning, match="noise_covariance"):
        found = latwave.detect(np.ones(y), np.eye(3), "bpsk", noise_var=np.ones(noise))
    assert found.shape == np.broadcast_shapes(y[:-1], noise)


@pytest.mark.parametrize(("y", "noise"), [((3, 3), (3,)), ((3,), (5,)), ((7, 3, 3), (7, 1))])
def test_noise_for_each_vector_is_not_warned_of(y, noise):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = latwave.detect(np.ones(y), np.eye(3), "bpsk", noise_var=np.ones(noise))
    assert found.shape == np.broadcast_shapes(y[:-1], noise)
