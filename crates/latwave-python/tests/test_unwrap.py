"""Wrapped phases: broadcasting, gaps, and the same results as the command."""

import json

import numpy as np

import latwave
from support import ROOT, command_records, gaussian, problem


def test_it_gives_what_the_command_does():
    path = ROOT / "examples" / "arcs.json"
    fits = latwave.unwrap(**json.loads(path.read_text()), offset=True, top=2)
    for index, record in enumerate(command_records("unwrap", path, offset=True, top=2)):
        del record["format_version"]
        assert problem(fits, index) == record


def test_each_problem_may_have_its_own_arrays():
    design, truth = gaussian(0, 3, 1, 25, 2), 5 * gaussian(1, 3, 4, 2)
    phase = (design @ truth[..., None])[..., 0] + 0.1 * gaussian(2, 3, 4, 25)
    sigma = np.array([[0.1], [0.2], [0.3], [0.4]])
    known = {"prior_sigma": [2, None], "lower": [None, -30], "upper": [np.inf, 30]}
    fits = latwave.unwrap(np.exp(1j * phase), design, sigma=sigma, prior_mean=truth, **known)
    assert fits.covariance.shape == (3, 4, 2, 2) and np.allclose(fits.unwrapped, phase)
    for i, j in np.ndindex(3, 4):
        weighted = design[i, 0] / sigma[j]
        covariance = np.linalg.inv(weighted.T @ weighted + np.diag([1 / 4, 0]))
        slope = weighted.T @ phase[i, j] / sigma[j] + [truth[i, j, 0] / 4, 0]
        assert np.allclose(fits.covariance[i, j], covariance)
        assert np.allclose(fits.parameters[i, j], covariance @ slope)


def test_an_offset_alone_is_the_mean_on_the_circle():
    fit = latwave.unwrap(np.ma.array([350, 20, 90], mask=[0, 0, 1]), offset=True, period=360)
    assert np.isclose(fit.offset, 5) and fit.a.tolist() == [-1, 0, 0]
    assert "parameters" not in fit.fields
