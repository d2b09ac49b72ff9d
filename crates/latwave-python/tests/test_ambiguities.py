"""GNSS ambiguities: broadcasting, and the same results as the command."""

import json

import numpy as np
import pytest

import latwave
from support import ROOT, command_records, gaussian, problem


@pytest.mark.parametrize(
    "options",
    [{"top": 3}, {"estimator": "bie"}, {"success_rate": 0.99, "failure_rate": 0.005}],
)
def test_it_gives_what_the_command_does(options):
    path = ROOT / "examples" / "epochs.json"
    fixed = latwave.ambiguities(**json.loads(path.read_text()), **options)
    for index, record in enumerate(command_records("ambiguities", path, **options)):
        del record["format_version"]
        assert problem(fixed, index) == record


def test_each_epoch_may_have_its_own_arrays():
    factor = gaussian(0, 3, 1, 7, 9)
    joint, center, position = factor @ factor.mT, 100 * gaussian(1, 4, 5), gaussian(2, 3, 4, 2)
    covariance, cross, own = joint[..., :5, :5], joint[..., 5:, :5], joint[..., 5:, 5:]
    fixed = latwave.ambiguities(
        center,
        np.tril(covariance),
        parameters=position,
        cross_covariance=cross,
        parameter_covariance=np.triu(own),
        one_triangle=True,
    )
    best = latwave.cvp(covariance=covariance, center=center, top=2).candidates
    gains = cross @ np.linalg.inv(covariance)
    assert np.array_equal(fixed.a, best[0].a)
    assert np.allclose(fixed.ratio, best[1].objective / best[0].objective)
    assert np.allclose(fixed.adop, np.linalg.det(covariance) ** 0.1)
    assert np.allclose(fixed.parameters, position + (gains @ (fixed.a - center)[..., None])[..., 0])
    assert np.allclose(fixed.parameter_covariance, own - gains @ cross.mT)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"covariance": [[1, 0.5], [0, 1]]}, "not symmetric.*add one_triangle"),
        ({"covariance": [np.eye(2), -np.eye(2)]}, "epoch 2: covariance is not positive definite"),
        ({"covariance": np.ones((3, 2))}, "center: it is .* but covariance has 3 rows"),
        ({"center": np.zeros((2, 3))}, "each row needs 2 ambiguities"),
        ({"parameters": [1, 2, 3]}, "only with cross_covariance"),
        ({"parameters": [1, 2, 3], "cross_covariance": np.ones((2, 3))}, "cross_covariance: it is"),
        ({"estimator": "bie", "success_rate": 0.9}, "ils and bootstrap"),
        ({"success_rate": 99.9}, "from 0 to 1"),
        ({"failure_rate": 0}, "from 1e-6 to 1"),
    ],
)
def test_bad_input_names_its_cause(changes, words):
    with pytest.raises(ValueError, match=words):
        latwave.ambiguities(**{"center": [0.1, 0.2], "covariance": np.eye(2)} | changes)
