"""Draws the figures that other sections have kept, as the two pictures of docs/performance.md."""

import statistics
from pathlib import Path
from typing import Any

from harness import kept_figures

DOCS = Path(__file__).resolve().parent.parent / "docs"

TARGETS = {
    "3-RPR sweep, parameter homotopy": 1000,
    "Standard systems, the faster peer": 30,
    "Minkowski sums, Manifold": 200,
    "Swept volumes, gpytoolbox": 100,
    "Intersection, Open CASCADE": 10,
    "Clearance, Open CASCADE": 100,
    "Closest points, Open CASCADE": 300,
}
SCALING_TARGET = 1.8
BLUE, ORANGE = "#1f5f9e", "#d9822b"


def new_axes(names: list[str], label: str) -> Any:
    from matplotlib.figure import Figure  # type: ignore[import-not-found]

    axes = Figure(figsize=(8, 1.2 + 0.34 * len(names)), layout="constrained").subplots()
    axes.set(yticks=range(len(names)), yticklabels=names, ylim=(len(names) - 0.5, -0.5))
    axes.set(xlabel=label, axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="x", color="0.9")
    return axes


def save(axes: Any, name: str) -> None:
    from matplotlib import rc_context  # type: ignore[import-not-found]

    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": name}):
        axes.figure.savefig(DOCS / name, metadata={"Date": None, "Creator": None})
    print(f"\nWrote docs/{name}.")


def draw_ratios(ratios: dict[str, list[float]]) -> None:
    names = [name for name in TARGETS if name in ratios]
    rows = range(len(names))
    axes = new_axes(names, "Times less CPU time than the peer")
    each = [(ratio, row) for row in rows for ratio in ratios[names[row]]]
    means = [statistics.geometric_mean(ratios[name]) for name in names]
    axes.scatter(*zip(*each), s=14, color=BLUE, alpha=0.35, label="an input")
    axes.scatter(means, rows, s=55, color=BLUE, marker="D", label="geometric mean")
    axes.scatter([TARGETS[x] for x in names], rows, s=280, color=ORANGE, marker="|", label="target")
    axes.set(xscale="log", xlim=(1, None))
    axes.xaxis.set_major_formatter("{x:,.0f}")
    save(axes, "ratios.svg")


def draw_scaling(speed_ups: dict[str, list[float]]) -> None:
    axes = new_axes(list(speed_ups), "Speed over one")
    for k, (label, colour) in enumerate((("two threads", BLUE), ("two ranks", "#8fb8de"))):
        places = [row + 0.36 * (k - 0.5) for row in range(len(speed_ups))]
        lengths = [both[k] - 1 for both in speed_ups.values()]
        axes.barh(places, lengths, 0.36, left=1, color=colour, label=label)
    axes.axvline(SCALING_TARGET, color=ORANGE, label="target")
    save(axes, "scaling.svg")


def plots(_sunder: str) -> None:
    for name, draw in (("ratios", draw_ratios), ("scaling", draw_scaling)):
        if figures := kept_figures().get(name):
            draw(figures)


SECTIONS = {"plots": plots}
