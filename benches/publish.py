"""Put the benchmarks' output into the manual, and draw its plots from the tables.

It reads what `latwave-bench` prints, shows it, and replaces each table in docs/performance.md as
soon as that table is complete.
"""

import re
import sys
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

DOCS = Path(__file__).parent.parent / "docs"
SECONDS = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0}
END = "<!-- end -->\n"

Row = dict[str, str]


def rows_of(table: str) -> list[Row]:
    lines = [line.strip("|").split("|") for line in table.splitlines() if line.startswith("|")]
    header, _, *rows = [[cell.strip() for cell in line] for line in lines]
    return [dict(zip(header, row, strict=True)) for row in rows]


def draw_times(axes: Axes, rows: list[Row], x_column: str, solvers: list[str]) -> None:
    """A line for each solver, through the rows in which it has a time."""
    for solver, marker in zip(solvers, "osD^", strict=False):
        timed = [(float(row[x_column]), row[solver].split()) for row in rows]
        points = [(x, float(cell[0]) * SECONDS[cell[1]]) for x, cell in timed if len(cell) == 2]
        axes.loglog(*zip(*points, strict=True), marker=marker, markersize=4, label=solver)
    axes.grid(alpha=0.3)


def draw_growth(rows: list[Row]) -> Figure:
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    draw_times(axes, rows, "n", ["latwave", "fplll", "fplll with BKZ"])
    axes.set(title="Exact closest vector, rank 2, P = 10", xlabel="dimension n", ylabel="seconds")
    axes.legend()
    return figure


def draw_cof(rows: list[Row]) -> Figure:
    figure = Figure(figsize=(9.6, 3.4), layout="constrained")
    solvers = ["latwave", "sorted Schnorr\N{EN DASH}Euchner", "LLL alone", "Algorithm 1"]
    for axes, n in zip(figure.subplots(1, 3, sharey=True), ["4", "20", "100"], strict=True):
        draw_times(axes, [row for row in rows if row["n"] == n], "P", solvers)
        axes.set(title=f"{n} transmitters", xlabel="power P")
    figure.axes[0].set_ylabel("seconds for each channel")
    figure.axes[0].legend()
    return figure


def draw_tone_error(rows: list[Row]) -> Figure:
    figure = Figure(figsize=(7.2, 4.4), layout="constrained")
    axes = figure.subplots()
    snr, *estimators = rows[0]
    for name, style in zip(estimators, ["k--", "s-", "D-", "o-", "^-"], strict=True):
        points = [(float(row[snr]), float(row[name])) for row in rows]
        axes.semilogy(*zip(*points, strict=True), style, markersize=4, linewidth=1.2, label=name)
    axes.set(
        title="The frequency of a tone, from 64 samples",
        xlabel="SNR of each sample (dB)",
        ylabel="mean squared error, (rad/sample)²",
    )
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


PLOTS = {"growth": draw_growth, "cof": draw_cof, "tone-error": draw_tone_error}


def publish(section: str) -> None:
    mark = section.splitlines()[0]
    name, page = mark.split()[2], DOCS / "performance.md"
    place = re.compile(f"{re.escape(mark)}.*?{END}", re.DOTALL)
    text, count = place.subn(lambda _: section, page.read_text(encoding="utf-8"))
    if count != 1:
        sys.exit(f"{page} must have the mark {mark} once")
    page.write_text(text, encoding="utf-8")
    if name in PLOTS:
        with matplotlib.rc_context({"svg.hashsalt": name, "svg.fonttype": "none"}):
            PLOTS[name](rows_of(section)).savefig(DOCS / f"{name}.svg", metadata={"Date": None})


def main() -> None:
    section = ""
    for line in sys.stdin:
        print(line, end="", flush=True)
        section += line
        if line == END:
            publish(section)
            section = ""


if __name__ == "__main__":
    main()
