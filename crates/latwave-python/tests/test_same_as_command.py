"""Every field of every job equals the command's, to the last bit."""

import numpy as np
import pytest

import latwave
from support import ROOT, as_json, command_records, gaussian, problem, run_command

BASIS = gaussian(1, 6, 5)
GRAM = BASIS.T @ BASIS
V = 0.2 * gaussian(2, 9, 2)
CODE = [[1, 0, 2, 1], [0, 1, 1, 3]]

JOBS = [
    ("cof", {"H": gaussian(3, 9000, 4)}, {"snr_db": 20}),
    ("cof", {"H": gaussian(20, 259, 2, 4)}, {"snr_db": 40}),
    ("cof", {"H": gaussian(4, 40)}, {"power": 20, "method": "sweep"}),
    ("cof", {"H": gaussian(5, 3, 4)}, {"power": 9, "mimo": True, "ties": True}),
    ("cof", {"H": gaussian(6, 30, 2, 3, complex=True)}, {"snr_db": 12}),
    ("cof", {"H": gaussian(7, 30, 3)}, {"snr_db": 12, "ring": "eisenstein", "top": 3}),
    ("cof", {"H": gaussian(8, 90, 3)}, {"snr_db": 9, "within": 0.2, "scaling": [1, 0.5, 2]}),
    ("integer_forcing", {"H": gaussian(9, 300, 3, 4)}, {"snr_db": 25}),
    ("integer_forcing", {"H": gaussian(29, 70, 5, 5, complex=True)}, {"snr_db": 15}),
    ("integer_forcing", {"H": gaussian(10, 2, 2, complex=True)}, {"power": 9, "successive": True}),
    ("cof", {"H": gaussian(21, 90, 3)}, {"user_power": [10, 100, 40]}),
    ("cof", {"H": gaussian(22, 3), "scaling": 1 + gaussian(23, 50, 3) ** 2}, {"power": 90}),
    ("integer_forcing", {"H": gaussian(24, 9, 2, 3)}, {"power": 90, "scaling": [1, 0.5, 2]}),
    ("integer_forcing", {"gram": np.stack([GRAM, GRAM + 1])}, {"prime": 7, "successive": True}),
    ("integer_forcing", {"covariance": GRAM}, {"ring": "eisenstein", "prime": "3+w"}),
    ("network", {"H": gaussian(25, 20, 4, 3, complex=True)}, {"snr_db": 15, "prime": 2 + 1j}),
    ("encode", {"message": [[3, 1j], [2, -4]], "generator": CODE}, {"prime": "2+i"}),
    ("decode", {"y": gaussian(26, 2000, 4), "generator": CODE}, {"prime": 7}),
    (
        "decode",
        {"y": gaussian(27, 4), "generator": CODE, "dither": gaussian(28, 3, 4, complex=True)},
        {"prime": 2, "ring": "eisenstein"},
    ),
    ("network", {"H": gaussian(11, 200, 4, 3)}, {"snr_db": 15}),
    ("network", {"H": gaussian(12, 3, 2, 4, complex=True)}, {"snr_db": 15, "mimo": True}),
    (
        "detect",
        {"H": gaussian(13, 600, 4, 3, complex=True), "y": gaussian(14, 600, 4, complex=True)},
        {"constellation": "qam16", "llr": True, "noise_var": 0.3},
    ),
    ("detect", {"H": BASIS, "y": gaussian(15, 400, 6)}, {"constellation": "pam4", "rank": 2}),
    ("detect", {"H": BASIS, "y": gaussian(16, 6)}, {"constellation": "qam4", "unbounded": True}),
    ("svp", {"basis": np.asfortranarray(BASIS[:5])}, {"top": 4}),
    ("svp", {"gram": GRAM}, {"certify": True}),
    ("svp", {"gram": GRAM}, {"rank": 1}),
    ("svp", {"V": V, "d": np.linspace(1, 2, 9)}, {"method": "cover"}),
    ("cvp", {"covariance": GRAM, "center": 9 * gaussian(17, 700, 5)}, {"top": 2}),
    ("cvp", {"basis": BASIS, "target": gaussian(18, 5, 6, complex=True)}, {"within": 4}),
    ("cvp", {"V": V, "center": gaussian(19, 9)}, {"factor": 1.5, "ring": "eisenstein"}),
    ("analyze", {"V": V}, {}),
    ("analyze", {"gram": GRAM}, {}),
    ("reduce", {"basis": BASIS}, {"delta": 0.75}),
    ("reduce", {"V": V}, {"rank": 1}),
    ("reduce", {"covariance": GRAM}, {}),
]


def saved(folder, arrays):
    np.savez(folder / "problem.npz", **arrays)
    return folder / "problem.npz"


@pytest.mark.parametrize(("job", "arrays", "options"), JOBS)
def test_results_are_the_commands(tmp_path, job, arrays, options):
    records = command_records(job.replace("_", "-"), saved(tmp_path, arrays), **options)
    result = getattr(latwave, job)(**arrays, **options)
    indices = list(np.ndindex(result.shape))
    assert len(indices) == len(records)
    for index, record in zip(indices, records, strict=True):
        del record["format_version"]
        own = problem(result, index) if index else as_json(result)
        assert own == record
        assert list(own) == list(record)


@pytest.mark.parametrize(
    ("job", "arrays", "options"),
    [
        ("cof", {"H": [1.0, 2.0]}, {"power": -1}),
        ("cof", {"H": [1.0, 2.0]}, {"snr_db": 9, "scaling": [1, 2, 3]}),
        ("cof", {"H": [1.0, 2j]}, {"snr_db": 9, "ring": "z"}),
        ("cof", {"H": [1.0, 2.0]}, {"snr_db": 9, "top": 0}),
        ("cof", {"H": np.r_[np.ones((9000, 2)), [[1e20, 3.3]]]}, {"power": 1}),
        ("network", {"H": [np.eye(2), [[1, 2], [1e20, 3.3]]]}, {"power": 1}),
        ("detect", {"H": np.ones((2, 2)), "y": [1, 2]}, {"constellation": "pam2", "rank": 1}),
        ("svp", {"gram": [[1, 2], [2, 1]]}, {}),
        ("svp", {"gram": [[2, 1], [0, 2]]}, {}),
        ("cvp", {"gram": GRAM, "target": np.ones(5)}, {}),
        ("cvp", {"gram": GRAM, "center": np.ones((2, 4))}, {}),
        ("reduce", {"gram": GRAM}, {"delta": 2}),
    ],
)
def test_refusals_are_the_commands(tmp_path, job, arrays, options):
    run = run_command(job, saved(tmp_path, arrays), **options)
    with pytest.raises(ValueError) as refusal:
        getattr(latwave, job)(**arrays, **options)
    assert run.returncode == 2
    message = run.stderr.splitlines()[-1].removeprefix("error: ").removeprefix("--")
    message = message.replace("--one-triangle", "one_triangle")
    assert message.removeprefix(f"{tmp_path / 'problem.npz'}: ") == str(refusal.value)


@pytest.mark.parametrize("name", ["ambiguities.json", "low_rank.json", "basis.txt"])
def test_loaded_files_give_the_commands_answers(name):
    (record,) = command_records("cvp", ROOT / "examples" / name)
    result = latwave.cvp(**latwave.load(ROOT / "examples" / name))
    assert as_json(result) | {"format_version": 1} == record


def test_load_takes_names_and_text_options(tmp_path, caplog):
    arrays = {"H": np.asfortranarray(gaussian(1, 2, 3, 4, complex=True)), "n": np.int8(3)}
    path = saved(tmp_path, arrays)
    loaded = latwave.load(path)
    assert list(loaded) == ["H", "n"] and loaded["n"] == 3
    assert np.array_equal(loaded["H"], arrays["H"])
    assert np.array_equal(latwave.load(path, "H"), arrays["H"])
    with pytest.raises(ValueError, match="no array named G"):
        latwave.load(path, "G")
    with pytest.raises(FileNotFoundError):
        latwave.load(tmp_path / "absent.csv")

    (tmp_path / "h.csv").write_text("1;2\n0,5;1,5\n")
    caplog.set_level("INFO", "latwave")
    table = latwave.load(tmp_path / "h.csv", header=True, delimiter=";", decimal="comma")
    assert table.tolist() == [[0.5, 1.5]] and "header" in caplog.text
