"""A simulation's figure in matplotlib."""

import textwrap
from typing import Any

import numpy as np

try:
    from matplotlib.axes import Axes
except ModuleNotFoundError as error:
    raise ImportError("plots need matplotlib: pip install 'latwave[plot]'") from error

_MARKERS = "oxs^Dv+*ph"
_DASHES = ["-", "--", "-.", (0, (6, 2, 1, 2, 1, 2)), (0, (10, 3))]
# A journal's column, in inches, and the letters of a title that fit across it.
_COLUMN = (3.5, 2.9)
_TITLE_WIDTH = 48
_MOST_MARKERS = 30
# A longer legend would cover curves, so it goes below them, at this many inches for an entry.
_MOST_ENTRIES_INSIDE = 7
_ENTRY_HEIGHT = 0.16


def draw(figure: dict[str, Any], ax: Axes | None, errors: list[str]) -> Axes:
    """Each curve has its own open marker, so that grey print loses nothing."""
    kinds = figure.get("errors", {})
    if unknown := [kind for kind in errors if kind not in kinds]:
        raise ValueError(f"errors: it has {unknown[0]!r}; these curves have {[*kinds] or 'none'}")
    figures = {kind: kinds[kind] for kind in errors} or {"": figure}
    # Fonts are sized only on axes that are made here. The caller's keep their style.
    size = None
    if ax is None:
        from matplotlib import pyplot

        ax, size = pyplot.subplots(figsize=_COLUMN, layout="constrained")[1], 8
        ax.tick_params(labelsize=size)
    colours: dict[int, Any] = {}
    for place, (kind, shown) in enumerate(figures.items()):
        _draw_series(shown, ax, colours, place, f"{kind}s" if len(figures) > 1 else "")
    title = textwrap.fill(shown["title"], _TITLE_WIDTH)
    ax.set(title=title, xlabel=shown["x_label"])
    ax.set_ylabel("error rate" if len(figures) > 1 else shown["y_label"])
    if size is not None:
        for text in (ax.title, ax.xaxis.label, ax.yaxis.label):
            text.set_fontsize(size)
    if shown["log_y"]:
        ax.set_yscale("log")
    ax.grid(True, alpha=0.3)
    entries = len(ax.get_legend_handles_labels()[1])
    if size is None:
        ax.legend(handlelength=3)
    elif entries <= _MOST_ENTRIES_INSIDE and len(figures) == 1:
        ax.legend(fontsize=size - 1, handlelength=3)
    else:
        below = (0.5, -0.18)
        ax.legend(fontsize=size - 1, handlelength=3, loc="upper center", bbox_to_anchor=below)
        pyplot.gcf().set_figheight(_COLUMN[1] + entries * _ENTRY_HEIGHT)
    return ax


def _draw_series(
    figure: dict[str, Any], ax: Axes, colours: dict[int, Any], first_dashes: int, suffix: str
) -> None:
    # Pickles of the first release have no looks.
    looks = figure.get("looks") or [(place, 0, 0, "") for place in range(len(figure["series"]))]
    for series, (curve, dashes, layer, variant) in zip(figure["series"], looks, strict=True):
        label, points, intervals, bound = series
        x, y = np.reshape(points, (-1, 2)).T
        # Dashes that tell no variants apart can let an equal curve show through.
        dashes = first_dashes + dashes if variant or suffix else layer
        drawn = ax.errorbar(
            x,
            y,
            np.abs(np.reshape(intervals, (-1, 2)).T - y),
            color=colours.get(curve),
            linestyle=_DASHES[dashes % len(_DASHES)],
            linewidth=1,
            marker=_MARKERS[curve % len(_MARKERS)],
            markersize=4 + 2.5 * layer,
            markerfacecolor="none",
            markeredgewidth=0.8,
            markevery=len(x) // _MOST_MARKERS + 1,
            label=", ".join(filter(None, [label, variant, suffix])),
        )
        colours[curve] = drawn.lines[0].get_color()
        if bound:
            x, y = np.transpose(bound)
            ax.plot(x, y, ":", color=colours[curve], linewidth=1, label=f"{label}, bound")
