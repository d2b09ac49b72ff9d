"""Nested lattice codes and primes, against arithmetic in NumPy."""

import numpy as np
import pytest

import latwave

OMEGA = np.exp(2j * np.pi / 3)


@pytest.mark.parametrize(
    ("ring", "unit", "prime"),
    [
        ("z", 0, 7),
        ("gaussian", 1j, 2 + 1j),
        ("eisenstein", OMEGA, 2),
        ("eisenstein", OMEGA, 3 + OMEGA),
    ],
)
def test_a_network_delivers_every_message(ring, unit, prime):
    rng = np.random.default_rng(0)

    def value(elements):
        return elements if ring == "z" else elements @ [1, unit]

    def draw(sample, *shape):
        return sample(size=shape) + unit * sample(size=shape)

    def whole(size):
        return rng.integers(-9, 9, size)

    code = {"generator": np.c_[np.eye(2), draw(whole, 2, 4)], "prime": prime, "ring": ring}
    H, w, d = draw(rng.normal, 50, 3, 3), draw(whole, 50, 3, 2), draw(rng.random, 50, 3, 6)
    y = H @ latwave.encode(w, dither=d, **code).x
    network = latwave.network(H, snr_db=150, prime=prime, ring=ring)
    a, b = value(network.equations.a), network.equations.equalizer
    u = value(latwave.decode(b * y, dither=a @ d, **code).message)
    multiples = (value(network.inverse) @ u - w) / prime
    q = multiples.imag / (np.imag(unit) or 1)
    for part in (q, multiples.real - q * np.real(unit)):
        assert np.allclose(part, part.round(), atol=1e-9)


@pytest.mark.parametrize(
    ("error", "words", "arguments"),
    [
        (ValueError, "message 2: message, entry 1: 0.5 is no element", {"message": [[1], [0.5]]}),
        (ValueError, "generator, entry 2: NaN is no element", {"generator": [1, np.nan]}),
        (ValueError, "rank modulo the prime is 0", {"generator": [7, 14]}),
        (ValueError, "generator has 1 message symbol", {"message": [1, 2]}),
        (ValueError, "generator has 2 channel uses", {"dither": [0.1, 0.2, 0.3]}),
        (ValueError, "prime: 6 is not prime", {"prime": 6}),
        (ValueError, "prime: 2.5 is not prime", {"prime": 2.5}),
        (ValueError, "must be one number", {"prime": [2, 3]}),
        (ValueError, "not prime in the ring z", {"prime": 2 + 1j}),
    ],
)
def test_bad_codes_are_named(error, words, arguments):
    with pytest.raises(error, match=words):
        latwave.encode(**{"message": [1], "generator": [1, 2], "prime": 7} | arguments)


def test_a_simulated_link_errs_as_often_as_one_built_from_the_jobs():
    rng, trials, power = np.random.default_rng(1), 4000, 50.0
    code = {"generator": [[1, 0, 2, 1], [0, 1, 1, 3]], "prime": 5}
    H, w = rng.normal(size=(trials, 2, 2)), rng.integers(5, size=(trials, 2, 2))
    d, z = rng.random((trials, 2, 4)), rng.normal(size=(trials, 2, 4))
    y = H @ latwave.encode(w, dither=d, **code).x + z / np.sqrt(power)
    network = latwave.network(H, power=power, prime=5)
    a, b = network.equations.a, network.equations.equalizer
    u = latwave.decode(b * y, dither=a @ d, **code).message
    link = latwave.simulate("link", users=2, power=power, trials=trials, **code).exact
    for found, sent, simulated in [
        (u, a @ w, link.equation_error_rate),
        (network.inverse @ u, w, link.message_error_rate),
    ]:
        assert 0.05 < simulated[0] == pytest.approx(((found - sent) % 5).any(-1).mean(), abs=0.025)
