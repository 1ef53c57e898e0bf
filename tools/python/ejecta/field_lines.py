"""The picture of field lines: the lines among their wires, the section, and the windings."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ejecta.panels import unless_left_out
from ejecta.points import Run
from ejecta.snapshot import Array, Columns

MOST_LINES = 10
WIRE = {"color": "k", "linewidth": 2}


def _positions(species: Columns, chosen: Any = slice(None)) -> Array:
    return np.array([species[f"position_{axis}"][chosen] for axis in "xyz"])


def _draw_lines(axes: Any, run: Run) -> None:
    paths, wires = (
        dict(run.frame.particles.get("paths", run.species("lines"))),
        run.species("wires"),
    )
    lines = np.unique(paths.get("line", []))
    for line in lines[:: len(lines) // MOST_LINES + 1]:
        axes.plot(*_positions(paths, paths["line"] == line), linewidth=0.5)
    everything = np.hstack([_positions(paths), _positions(wires), _positions(run.species("lines"))])
    centre = np.median(everything, axis=1)
    reach = 1.1 * np.quantile(np.abs(everything.T - centre).max(axis=1), 0.97) or 1
    for number, wire in enumerate(run.configuration["wires"]):
        if wire["kind"] == "line":
            along = np.array(wire["direction"]) / np.linalg.norm(wire["direction"])
            middle = wire["point"] + along * (along @ (centre - wire["point"]))
            axes.plot(*(middle + np.outer([-reach, reach], along)).T, **WIRE)
        elif "wire" in wires:
            corners = _positions(wires, wires["wire"] == number)
            axes.plot(*np.hstack([corners, corners[:, :1]]), **WIRE)
    for name, middle in zip("xyz", centre, strict=True):
        axes.set(**{f"{name}label": name, f"{name}lim": (middle - reach, middle + reach)})
    axes.set_box_aspect((1, 1, 1))


def _draw_section(axes: Axes, run: Run) -> None:
    """Seen along the axis that is nearest to its normal."""
    section = run.species("section")
    seen_along = np.abs(run.configuration["section"]["normal"]).argmax()
    across, up = (axis for n, axis in enumerate("xyz") if n != seen_along)
    x, y = section[f"position_{across}"], section[f"position_{up}"]
    axes.scatter(x, y, 2, section["line"] % 10, cmap="tab10", vmin=0, vmax=10, linewidths=0)
    axes.set(xlabel=across, ylabel=up, title="Poincaré section", aspect="equal")


def field_lines_figure(title: str, run: Run) -> Figure:
    has_section = "section" in run.configuration
    columns = 2 + has_section
    figure = Figure(figsize=(5 * columns, 5), layout="constrained")
    _draw_lines(figure.add_subplot(1, columns, 1, projection="3d"), run)
    if has_section:
        with unless_left_out(section := figure.add_subplot(1, columns, 2)):
            _draw_section(section, run)
    axes = figure.add_subplot(1, columns, columns)
    for number in range(len(run.configuration["wires"])):
        axes.plot(run.history["time"], run.history[f"winding_{number}"], label=f"wire {number}")
    axes.set(xlabel="τ", ylabel="mean turns round the wire")
    axes.legend(frameon=False)
    figure.suptitle(f"{title}:  τ = {run.frame.time:.6g}", parse_math=False)
    return figure
