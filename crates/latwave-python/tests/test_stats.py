"""The steps of a search."""

import pickle

import numpy as np
import pytest

import latwave
from support import command_records, gaussian, problem


@pytest.mark.parametrize(
    ("job", "arrays", "options"),
    [
        ("svp", {"basis": gaussian(1, 3, 9, 9)}, {}),
        ("cvp", {"basis": gaussian(2, 9, 9), "target": gaussian(3, 3, 9)}, {"top": 2}),
        ("cof", {"H": gaussian(4, 3, 5)}, {"snr_db": 20}),
        ("detect", {"H": gaussian(5, 4, 4), "y": gaussian(6, 3, 4)}, {"constellation": "qam16"}),
    ],
)
def test_steps_are_the_commands_and_come_only_when_asked_for(tmp_path, job, arrays, options):
    solve = getattr(latwave, job)
    result = solve(**arrays, **options, stats=True)
    assert result.fields == (*solve(**arrays, **options).fields, "steps")
    assert result.steps.count.min() > 0 and pickle.loads(pickle.dumps(result)) == result
    np.savez(tmp_path / "problem.npz", **arrays)
    records = command_records(job, tmp_path / "problem.npz", **options, stats=True)
    for index, record in enumerate(records):
        own, theirs = (
            [step | {"seconds": None} for step in steps]
            for steps in (problem(result, (index,))["steps"], record["steps"])
        )
        assert own == theirs
