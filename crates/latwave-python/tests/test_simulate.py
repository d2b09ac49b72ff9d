"""Simulations on this machine."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import latwave
from support import as_json, command_records, gaussian, run_command


@pytest.mark.parametrize(
    ("experiment", "options"),
    [
        ("outage", {"users": 5, "power": 20, "seed": 2**63 + 1, "lll_delta": 0.9}),
        ("outage", {"users": 3, "snr_db": 9, "rates": [0.5, 1], "errors": 20, "rician": 2}),
        ("rate", {"users": 3, "snr_db": [0, 10], "receiver": "integer-forcing", "complex": True}),
        ("rate", {"users": 3, "snr_db": 7, "ring": "eisenstein", "rivals": "none", "trials": 1}),
        ("detection", {"users": 2, "snr_db": [5, 15], "ranks": [0, 1], "correlation": 0.5}),
        ("detection", {"users": 2, "snr_db": 5, "constellation": "pam4", "awgn": True}),
        ("detection", {"users": 2, "ebn0_db": [0, 5], "rivals": "all", "time_limit": 1000}),
        ("outage-rate", {"users": 2, "snr_db": [5, 9], "outage": 0.1, "receiver": "network"}),
        ("rate", {"users": 2, "snr_db": 9, "receiver": "network", "relays": 3, "prime": 2}),
    ],
)
def test_curves_are_the_commands(experiment, options):
    options = {"trials": 600} | options
    *rows, summary = command_records("simulate", experiment, **options)
    curves = latwave.simulate(experiment, **options)
    assert curves.settings == summary["settings"]
    assert f"{curves}\n" == run_command("simulate", experiment, **options).stdout
    assert list(curves) == list(dict.fromkeys(row["curve"] for row in rows))
    for name in curves:
        own = [row for row in rows if row["curve"] == name]
        assert set(curves[name].fields) == set(own[0]) - {"curve", "format_version"}
        for field in curves[name].fields:
            values = np.broadcast_to(getattr(curves[name], field), len(own))
            assert as_json(values) == [row[field] for row in own]


def test_outage_along_the_snr_has_a_row_for_each():
    options = {"users": 2, "rates": [0.5, 1, 2], "trials": 300}
    exact = latwave.simulate("outage", snr_db=[5, 15], **options).exact
    apart = [latwave.simulate("outage", snr_db=snr, **options).exact for snr in (5, 15)]
    assert exact.rate.tolist() == [0.5, 1, 2] and exact.mean_rate.shape == (2,)
    assert np.array_equal(exact.outage_high, [one.outage_high for one in apart])


def test_a_checkpoint_takes_another_snr_and_another_outage(tmp_path):
    options, path = {"users": 2, "trials": 500}, tmp_path / "checkpoint"
    latwave.simulate("outage-rate", snr_db=np.arange(0, 0.35, 0.1), checkpoint=path, **options)
    options |= {"snr_db": [0, 0.1, 0.2, 0.3, 9], "outage": 0.2}
    resumed = latwave.simulate("outage-rate", checkpoint=path, **options)
    assert str(resumed) == str(latwave.simulate("outage-rate", **options))


def test_checkpoints_pass_between_python_and_the_command(tmp_path):
    np.save(tmp_path / "h.npy", gaussian(1, 50, 3))
    options, path = {"snr_db": [0, 20], "seed": 3}, tmp_path / "checkpoint"

    def simulate(**more):
        return latwave.simulate("rate", channels=gaussian(1, 50, 3), **options, **more)

    simulate(trials=300, checkpoint=path)
    channels = tmp_path / "h.npy"
    run = run_command("simulate", "rate", channels=channels, trials=500, checkpoint=path, **options)
    assert "going on after 300 trials" in run.stderr
    with pytest.raises(ValueError, match="500 trials are already done"):
        simulate(trials=400, checkpoint=path)
    simulate(trials=200, first_trial=500, checkpoint=tmp_path / "later")
    assert simulate(trials=900, merge=[tmp_path / "later", path]) == simulate(trials=900, threads=1)

    stored = path.read_bytes()
    with pytest.raises(ValueError, match="from other settings"):
        simulate(checkpoint=path, rivals=[])
    assert path.read_bytes() == stored
    with pytest.raises(OSError, match="cannot write"):
        simulate(trials=1e12, checkpoint=tmp_path / "absent" / "checkpoint")


@pytest.mark.parametrize(
    ("error", "words", "options"),
    [
        (ValueError, "users: give it", {"users": None}),
        (ValueError, "constellation: it does not apply", {"constellation": "qam4"}),
        (ValueError, "at most one of rician", {"rician": 1, "awgn": True}),
        (ValueError, "trials: it must be", {"trials": 0}),
        (ValueError, "the first trial is", {"first_trial": 2**50}),
        (ValueError, "unknown rival", {"rivals": ["luck"]}),
        (ValueError, "channels: channel 1", {"channels": [1, np.inf]}),
        (TypeError, "must be a Dask Client", {"client": "tcp://scheduler"}),
    ],
)
def test_bad_settings_are_named(error, words, options):
    with pytest.raises(error, match=words):
        latwave.simulate("rate", **{"users": 2, "snr_db": 0} | options)


def test_a_plot_shows_the_curves_that_have_errors():
    curves = latwave.simulate("detection", users=2, snr_db=[5, 15, 90], trials=500)
    ax = curves.plot(Figure().subplots())
    assert ax.get_yscale() == "log" and len(ax.containers) == len(curves)
    x, y = ax.containers[0].lines[0].get_data()
    assert list(x) == [5, 15] and list(y) == list(curves.exact.vector_error_rate[:2])
    assert "maximum likelihood, bound" in [text.get_text() for text in ax.get_legend().texts]


def test_a_plot_shows_bits_and_symbols_and_hides_no_equal_curve():
    curves = latwave.simulate("detection", users=1, ebn0_db=[0, 5], trials=500, rivals=["zf"])
    ax = curves.plot(Figure().subplots())
    exact, equal = (drawn.lines[0] for drawn in ax.containers)
    assert ax.get_xlabel() == "Eb/N0 (dB)" and list(exact.get_xdata()) == [0, 5]
    assert list(exact.get_ydata()) == list(equal.get_ydata()) == list(curves.exact.bit_error_rate)
    assert equal.get_markersize() > exact.get_markersize() and equal.get_linestyle() != "-"
    ax = curves.plot(Figure().subplots(), errors=["bit", "symbol"])
    assert list(ax.containers[2].lines[0].get_ydata()) == list(curves.exact.symbol_error_rate)
    with pytest.raises(ValueError, match=r"'frame'; these curves have .*'symbol'"):
        curves.plot(Figure().subplots(), errors="frame")
