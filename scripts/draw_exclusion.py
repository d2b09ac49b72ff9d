"""Draws docs/exclusion.svg, the picture in docs/algorithms.md, with that page's symbols.

Usage: python scripts/draw_exclusion.py [FILE]. It needs the package, with its extra `plot`.
"""

import sys
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import latwave

Array = NDArray[np.float64]

CHANNEL = np.array([0.52, 0.87, 0.38, 1.41, 0.97, 0.46, 1.29, 0.83])
POWER = 50
PROBE_SPACING = 1.0

SIGMA = float(np.sqrt(POWER) * np.linalg.norm(CHANNEL))
W = np.sqrt(POWER) * CHANNEL / np.hypot(1, SIGMA)


def envelope(x: Array) -> Array:
    """F(x), by rounding."""
    positions = np.outer(x, W)
    return np.asarray(x**2 / (1 + SIGMA**2) + ((positions - positions.round()) ** 2).sum(axis=1))


def draw(path: Path) -> None:
    best = latwave.cof(CHANNEL, power=POWER)
    bound = float(best.objective)
    end = SIGMA * bound**0.5
    x = np.linspace(0, end + 1.5, 600)
    figure = Figure(figsize=(8, 3.8), layout="constrained")
    ax = figure.subplots()

    vectors = np.unique(np.outer(x, W).round(), axis=0)
    minimisers = vectors @ W
    objectives = (vectors**2).sum(axis=1) - minimisers**2
    offsets = np.linspace(-1.3, 1.3, 27)[:, None]
    ax.plot(minimisers + offsets, objectives + offsets**2, color="0.82", linewidth=0.6)
    (vertices,) = ax.plot(minimisers, objectives, ".", color="0.4", markersize=4)
    (least,) = ax.plot(x, envelope(x), color="black", linewidth=1.5)

    probes = np.arange(PROBE_SPACING, end + PROBE_SPACING / 2, PROBE_SPACING)
    values = envelope(probes)
    for place, (probe, value) in enumerate(zip(probes, values, strict=True)):
        offset = np.sqrt(value - bound) * np.linspace(-1, 1, 41)
        arch = ax.fill_between(probe + offset, bound, value - offset**2, color="C0", alpha=0.25)
        # Neighbours overlap, so they take two rows.
        height = [bound - 0.035 * (1 + place % 2)] * 2
        (interval,) = ax.plot(probe + offset[[0, -1]], height, "C0", lw=3, solid_capstyle="butt")
    (marks,) = ax.plot(probes, values, "o", color="C0", markersize=5)

    ax.axhline(bound, color="C3", linewidth=0.8, linestyle="--")
    ax.text(x[-1] + 0.1, bound, "B", color="C3", verticalalignment="center")
    ax.axvspan(end, x[-1], color="0.93", zorder=0)
    ax.text(end + 0.1, 0.03, "beyond \N{GREEK SMALL LETTER SIGMA}√B", color="0.3")
    ax.plot(best.a @ W, bound, "*", color="C3", markersize=11)
    ax.text(best.a @ W, 0.06, f"a = {(*best.a.tolist(),)}", color="C3", ha="center")
    ax.set(xlim=(0, x[-1]), ylim=(0, 1.45), xlabel="x", ylabel="objective")
    figure.legend(
        [least, vertices, marks, arch, interval],
        ["F(x)", "a parabola's vertex", "probe", "free of vertices", "excluded interval"],
        loc="outside upper center",
        ncols=5,
        frameon=False,
    )
    # Without a date and random names, the same picture is the same file.
    with matplotlib.rc_context({"svg.hashsalt": "latwave", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    draw(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "docs/exclusion.svg")
