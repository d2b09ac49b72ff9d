"""Every front end has every declared job, with all of its options and result fields."""

import inspect
import re

import numpy as np
import pytest

import latwave
from latwave._arrays import with_gaps
from latwave._native import declarations
from support import ROOT, run_command

JOBS = declarations()
each_job = pytest.mark.parametrize("job", JOBS)

# These are Python's and the command's own: the other front ends keep no files and have no cluster.
NOT_DECLARED = {"simulate": {"checkpoint", "merge", "client"}}


def words(text):
    return set(re.findall(r"\w+", text))


def with_referred(read, job, pattern):
    """A job's help, and that of the jobs to which it refers for the rest."""
    return words(read(job)).union(
        *(
            with_referred(read, other, pattern)
            for other in set(re.findall(pattern, read(job))) - {job}
        )
    )


@each_job
def test_python_has_each_option_and_field(job):
    (defaults, fields), function = JOBS[job], getattr(latwave, job)
    parameters = inspect.signature(function).parameters
    assert job in latwave.__all__
    assert set(parameters) - NOT_DECLARED.get(job, set()) == set(defaults)
    for name, default in defaults.items():
        allowed = [inspect.Parameter.empty] if default is ... else [default, None]
        assert parameters[name].default in allowed, name
    documented = with_referred(
        lambda job: getattr(latwave, job).__doc__, job, r"(?:those of|as in) :func:`(\w+)`"
    )
    assert set(defaults) <= documented
    result = "Curve" if job == "simulate" else function.__annotations__["return"]
    known = {name.rstrip("_") for name in dir(getattr(latwave.results, result))}
    assert set(fields) <= known


@pytest.mark.parametrize("job", ["svp", "cvp", "analyze", "reduce"])
def test_a_lattice_has_each_option(job):
    own, method = (
        set(inspect.signature(function).parameters)
        for function in (latwave.Lattice, getattr(latwave.Lattice, job))
    )
    assert own | method == {*JOBS[job][0], "self"}


@each_job
def test_the_command_has_each_option(job):
    experiments = [[]]
    if job == "simulate":
        experiments = [["outage"], ["outage-rate"], ["detection"], ["link"]]
    runs = [run_command(job.replace("_", "-"), *more, "--help") for more in experiments]
    assert all(run.returncode == 0 for run in runs)
    found = words(
        "".join(run.stdout for run in runs).replace("--no-", "").replace("-", "_").replace("__", "")
    )
    assert set(JOBS[job][0]) - {"experiment"} <= found


@each_job
def test_matlab_has_each_option_and_field(job):
    def read(job):
        return (ROOT / "matlab" / "+latwave" / f"{job}.m").read_text(encoding="utf-8")

    assert f"latwave.internal.solve('{job}'" in read(job)
    whole = r"fields of R are as in latwave\.(\w+)"
    found = with_referred(lambda job: read(job).partition("Example:")[0], job, whole)
    assert {name.lower() for name in [*JOBS[job][0], *JOBS[job][1]]} <= {
        word.lower() for word in found
    }


@each_job
def test_the_manual_of_c_names_each_job(job):
    assert f"`{job}`" in (ROOT / "docs" / "c.md").read_text(encoding="utf-8")


def test_none_and_masked_entries_are_gaps():
    for given in ([1, None], np.ma.array([1, 2], mask=[0, 1]), [1, np.nan]):
        assert np.array_equal(with_gaps("lower", given), [1, np.nan], equal_nan=True)


def test_a_basis_may_be_given_by_rows():
    rows = np.array([[5, 1, 0], [4, 2, 3]])
    assert latwave.svp(basis=rows, rows=True) == latwave.svp(basis=rows.T)
    state = latwave.Lattice(basis=rows, rows=True).__getstate__()
    assert np.array_equal(state["arrays"]["basis"], rows.T)


@each_job
def test_the_library_has_an_example_of_each_job(job):
    assert (ROOT / "crates" / "latwave" / "examples" / f"{job}.rs").is_file()


def test_the_readme_shows_the_example_that_the_library_runs():
    (example,) = re.findall(
        r"```rust\n.*?```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL
    )
    assert example in (ROOT / "crates" / "latwave" / "README.md").read_text(encoding="utf-8")
