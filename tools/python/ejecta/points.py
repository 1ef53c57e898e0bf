"""The pictures of the models whose state is a set of points, or a mesh that moves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ejecta.layout import blank_figure, colour_bar, grid_of, stacked
from ejecta.panels import STANDARD_ERROR, draw_budget, draw_mean, unless_left_out
from ejecta.snapshot import Array, Columns, Snapshot

MOST_POINTS = 300_000
MOST_FRAMES = 60


@dataclass(frozen=True)
class Run:
    """`snapshots` are those up to `frame`, the one that is shown."""

    configuration: dict[str, Any]
    history: dict[str, Array]
    snapshots: Sequence[Snapshot]
    frame: Snapshot

    def earlier_frames(self) -> Sequence[Snapshot]:
        return self.snapshots[:: len(self.snapshots) // MOST_FRAMES + 1]

    def species(self, name: str) -> Columns:
        return self.frame.particles[name]


def _plane(axes: Axes, title: str) -> None:
    axes.set(xlabel="x", ylabel="y", title=title, aspect="equal")


def _scatter(axes: Axes, points: Columns, values: Array, title: str) -> None:
    chosen = np.random.default_rng(0).random(len(values)) * len(values) < MOST_POINTS
    size = float(np.clip(1.5e5 / len(values), 0.5, 20))
    x, y = points["position_x"][chosen], points["position_y"][chosen]
    dots = axes.scatter(x, y, size, values[chosen], linewidths=0, rasterized=True)
    colour_bar(dots, lambda: axes.figure.colorbar(dots, ax=axes, shrink=0.8))
    _plane(axes, title)


def _speed(points: Columns) -> Array:
    parts = [points[f"velocity_{axis}"] for axis in "xyz" if f"position_{axis}" in points]
    return np.asarray(np.linalg.norm(parts, axis=0))


def _curves(axes: Axes, run: Run, names: list[str], title: str) -> None:
    for name in names:
        draw_mean(axes, run.history["time"], run.history, name, name.replace("_", " "))
    axes.set(xlabel="time", ylabel=title)
    if len(names) > 1:
        axes.legend(frameon=False, fontsize="small")


def _named(run: Run, prefix: str) -> list[str]:
    return [n for n in run.history if n.startswith(prefix) and not n.endswith(STANDARD_ERROR)]


def _quad_fluid(run: Run, left: Axes, right: Axes, small: Axes) -> None:
    grid, sides = run.configuration["grid"], run.configuration["boundaries"]
    columns, rows = grid["cells"]
    shape = (rows + (sides["y"] != "periodic"), columns + (sides["x"] != "periodic"))
    corners = []
    for a, axis in enumerate("xy"):
        places = run.species("nodes")[f"position_{axis}"].reshape(shape)
        places = np.pad(places, ((0, rows + 1 - shape[0]), (0, columns + 1 - shape[1])), "wrap")
        if sides[axis] == "periodic":
            (places.T if a == 0 else places)[-1] += grid["upper"][a] - grid["lower"][a]
        corners.append(places)
    lines = {"edgecolors": "#0004", "linewidth": 0.2} if max(shape) < 130 else {}
    for axes, name, unit in ((left, "density", "kg/m³"), (right, "pressure", "Pa")):
        cells = axes.pcolormesh(corners[0], corners[1], run.frame.fields[name])
        cells.set(cmap="viridis" if axes is left else "magma", **lines)
        colour_bar(cells, partial(axes.figure.colorbar, cells, ax=axes, shrink=0.8))
        axes.set(xlabel="x (m)", ylabel="y (m)", title=f"{name} ({unit})", aspect="equal")
    _curves(small, run, ["least_area"], "least area of a cell (m²)")


def _network(run: Run, left: Axes, right: Axes, small: Axes) -> None:
    nodes = run.species("nodes")
    _scatter(left, nodes, _speed(nodes), "speed")
    _scatter(
        right, nodes, np.hypot(nodes["displacement_x"], nodes["displacement_y"]), "displacement"
    )
    _curves(small, run, _named(run, "stress_"), "stress")


def _pair_gas(run: Run, left: Axes, right: Axes, small: Axes) -> None:
    points = run.species("points")
    _scatter(left, points, _speed(points), "speed")
    if (pairs := run.frame.fields.get("pair_distribution")) is not None:
        distance = (np.arange(len(pairs)) + 0.5) * run.configuration["cutoff"] / len(pairs)
        right.plot(distance, pairs)
        right.set(xlabel="distance", ylabel="pair distribution")
    elif "energy_ratio" in run.history:
        right.plot(run.history["time"][1:], run.history["energy_ratio"][1:])
        right.set(xlabel="time", ylabel="$E_x / E_y$")
    _curves(small, run, ["temperature", "pressure"], "")


def _billow(run: Run, left: Axes, right: Axes, small: Axes) -> None:
    closed = run.configuration["equation"] == "front"
    for frame in run.earlier_frames():
        x, y = (frame.particles["front"][f"position_{axis}"] for axis in "xy")
        order = np.arange(len(x) + closed) % len(x)
        colour = colormaps["viridis"](0.9 * frame.time / (run.frame.time or 1))
        left.plot(x[order], y[order], color=colour, linewidth=1)
    left.set(xlabel="x", ylabel="y", title="the front, from dark to light")
    left.set_aspect("equal" if closed else "auto")
    amplitudes = _named(run, "amplitude_")
    largest = max((run.history[name].max() for name in amplitudes), default=0)
    _curves(
        right, run, [n for n in amplitudes if run.history[n].max() > 1e-2 * largest], "amplitude"
    )
    _curves(small, run, ["area", "perimeter"] if closed else ["momentum_y"], "")


def _cluster(run: Run, left: Axes, right: Axes, small: Axes) -> None:
    count = int(run.history["particles"][0]) // run.configuration["ensemble"]
    first = run.species("bodies")["id"] < count
    bodies = {name: values[first] for name, values in run.species("bodies").items()}
    if count <= 10:
        frames = [frame.particles["bodies"] for frame in run.earlier_frames()]
        x, y = (np.array([one[f"position_{axis}"][first] for one in frames]) for axis in "xy")
        left.plot(x, y, linewidth=0.8)
    paired = bodies.get("partner", np.full(first.sum(), -1)) >= 0
    size = float(np.clip(100 / np.sqrt(count), 0.5, 5))
    for chosen, label in ((~paired, "single"), (paired, "in a binary")):
        x, y = bodies["position_x"][chosen], bodies["position_y"][chosen]
        left.plot(x, y, "o", ms=size, mew=0, label=label)
    left.legend(frameon=False, fontsize="small")
    _plane(left, "the first cluster" if run.configuration["ensemble"] > 1 else "")
    if spins := [name for name in _named(run, "subsystem_") if name.endswith("spin_squared")][:4]:
        _curves(right, run, spins, "squared spin")
    else:
        _curves(right, run, ["moment_of_inertia"], "moment of inertia")
    _curves(small, run, ["binaries", "triples"], "count")


PANELS: dict[str, Callable[[Run, Axes, Axes, Axes], None]] = {
    "quad_fluid": _quad_fluid,
    "network": _network,
    "pair_gas": _pair_gas,
    "billow": _billow,
    "cluster": _cluster,
}


def points_figure(title: str, run: Run, energy_unit: str | None) -> Figure:
    figure = blank_figure(12, 8.2)
    top, bottom = stacked(figure, 2, 1)
    left, right = grid_of(top, 1, 2).flat
    budget, error, small = grid_of(bottom, 1, 3).flat
    model = run.configuration["model"]
    with unless_left_out(left, right, small):
        PANELS[model](run, left, right, small)
    draw_budget(budget, error, run.history, energy_unit)
    small.set_xlabel(small.get_xlabel() and budget.get_xlabel())
    figure.suptitle(
        f"{title}:  t = {run.frame.time:.6g}{' s' * bool(energy_unit)}", parse_math=False
    )
    return figure
