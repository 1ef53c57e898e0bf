"""The picture of a run: one snapshot above its energy budget and its probes."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import EngFormatter, FuncFormatter

from ejecta.panels import draw_budget, tick_text
from ejecta.run_folder import Array, Snapshot

MATERIAL_COLOURS = ("#8fa9c4", "#d1495b", "#edae49", "#00798c", "#7a5195", "#3c763d")
SECONDS = EngFormatter(unit="s", places=2)


@dataclass(frozen=True)
class Plane:
    """A two-dimensional view of a snapshot. Fields are indexed [up, across]."""

    axes: tuple[str, str]
    extent: tuple[float, float, float, float]
    fields: dict[str, Array]
    points: dict[str, tuple[Array, Array]]
    caption: str = ""


def run_figure(title: str, history: dict[str, Array], snapshot: Snapshot | None) -> Figure:
    figure = Figure(figsize=(13, 7.5 if snapshot else 3.4), layout="constrained")
    if snapshot is None:
        figure.suptitle(title)
        _draw_energy(figure, history)
        return figure
    title += f":  t = {SECONDS(snapshot.time)}, step {snapshot.step}"
    top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=(2, 1)).flat
    if len(snapshot.edges) == 1:
        _draw_profiles(top, snapshot)
    else:
        plane = _slice(snapshot) if len(snapshot.edges) == 3 else _whole(snapshot)
        _draw_plane(top, plane)
        title += plane.caption
    figure.suptitle(title, parse_math=False)
    _draw_energy(bottom, history)
    return figure


def _draw_energy(figure: Figure | SubFigure, history: dict[str, Array]) -> None:
    gauges = [name for name in history if name.endswith(".pressure")]
    panels = figure.subplots(1, 3 if gauges or "shock_position" in history else 2)
    draw_budget(panels[0], panels[1], history, units=True)
    if len(panels) == 2:
        return
    for name in gauges:
        panels[2].plot(history["time"], history[name], label=" " + name.removesuffix(".pressure"))
    if gauges:
        panels[2].legend(frameon=False, fontsize="small")
    else:
        panels[2].plot(history["time"][1:], history["shock_position"][1:], ".", ms=3)
    panels[2].set(xlabel="time (s)", ylabel="pressure (Pa)" if gauges else "strongest shock (m)")
    for axis in (panels[2].xaxis, panels[2].yaxis):
        axis.set_major_formatter(tick_text)


def _draw_profiles(figure: SubFigure, snapshot: Snapshot) -> None:
    (x,) = snapshot.edges
    labels = {
        "density": "density (kg/m³)",
        f"velocity_{x}": "velocity (m/s)",
        "pressure": "pressure (Pa)",
        "specific_internal_energy": "internal energy (J/kg)",
    }
    filled = snapshot.fields["density"] > 0
    for axes, (name, label) in zip(figure.subplots(2, 2).flat, labels.items(), strict=True):
        axes.plot(snapshot.centres(x), np.where(filled, snapshot.fields[name], np.nan), ".", ms=3)
        axes.set(xlabel=f"{x} (m)", ylabel=label, xlim=snapshot.edges[x][[0, -1]])


def _extent(snapshot: Snapshot, across: str, up: str) -> tuple[float, float, float, float]:
    left, right = snapshot.edges[across][[0, -1]]
    bottom, top = snapshot.edges[up][[0, -1]]
    return left, right, bottom, top


def _whole(snapshot: Snapshot) -> Plane:
    across, up = snapshot.edges
    left, right, bottom, top = _extent(snapshot, across, up)
    fields = snapshot.fields
    points = {name: (p[across], p[up]) for name, p in snapshot.positions.items()}
    if snapshot.axisymmetric and left == 0:
        left = -right
        fields = {name: np.hstack([field[:, ::-1], field]) for name, field in fields.items()}
        points = {name: (np.r_[-r, r], np.r_[z, z]) for name, (r, z) in points.items()}
    return Plane((across, up), (left, right, bottom, top), fields, points)


def _slice(snapshot: Snapshot) -> Plane:
    """The x-z plane through the layer of cells that has the most energy."""
    heat = snapshot.fields["specific_internal_energy"] * snapshot.fields["bulk_density"]
    motion = sum(snapshot.fields[f"velocity_{axis}"] ** 2 for axis in "xyz") / 2
    layer = int(np.argmax((heat + motion * snapshot.fields["bulk_density"]).sum(axis=(0, 2))))
    low, high = snapshot.edges["y"][layer : layer + 2]
    points = {}
    for name, position in snapshot.positions.items():
        inside = (low <= position["y"]) & (position["y"] < high)
        points[name] = (position["x"][inside], position["z"][inside])
    fields = {name: field[:, layer, :] for name, field in snapshot.fields.items()}
    caption = f", the slice at y = {(low + high) / 2:.3g} m"
    return Plane(("x", "z"), _extent(snapshot, "x", "z"), fields, points, caption)


def _draw_plane(figure: SubFigure, plane: Plane) -> None:
    panels = figure.subplots(1, 3, sharex=True, sharey=True)
    empty = plane.fields["bulk_density"] == 0
    shown = [("bulk_density", "density (kg/m³)", "viridis"), ("pressure", "pressure (Pa)", "magma")]
    if len(plane.points) < 2:
        shown.append(("specific_internal_energy", "internal energy (J/kg)", "cividis"))
    else:
        _draw_particles(panels[2], plane)
    for axes, (name, label, colours) in zip(panels, shown, strict=False):
        field = np.where(empty, np.nan, plane.fields[name])
        image = axes.imshow(field, origin="lower", extent=plane.extent, cmap=colours)
        bar = axes.inset_axes((1.02, 0, 0.035, 1))
        figure.colorbar(image, cax=bar, format=FuncFormatter(tick_text))
        axes.set_title(label, fontsize="medium")
    for axes in panels:
        axes.set(xlabel=f"{plane.axes[0]} (m)", aspect="equal")
        axes.locator_params(nbins=5)
    panels[0].set(ylabel=f"{plane.axes[1]} (m)", xlim=plane.extent[:2], ylim=plane.extent[2:])


def _draw_particles(axes: Axes, plane: Plane) -> None:
    count = sum(len(across) for across, _ in plane.points.values())
    size = float(np.clip(200 / np.sqrt(count + 1), 0.7, 4))
    by_count = sorted(plane.points.items(), key=lambda item: -len(item[1][0]))
    colour_of = {
        name: MATERIAL_COLOURS[n % len(MATERIAL_COLOURS)]
        for n, name in enumerate(sorted(plane.points, reverse=True))
    }
    for name, (across, up) in by_count:
        axes.plot(across, up, "o", ms=size, mew=0, color=colour_of[name], label=f" {name}")
    axes.legend(
        frameon=False, markerscale=7 / size, ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1)
    )
