"""Pictures of one panel, on white: `ejecta plot --field` and `--show`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ejecta.derived import with_fields
from ejecta.errors import FolderError
from ejecta.figures import Setting
from ejecta.measures import Panel
from ejecta.panels import label_of, tick_text
from ejecta.planes import Plane, draw_field, draw_particles, material_handles, planes_of
from ejecta.snapshot import Array, Snapshot
from ejecta.units import quantity_text

WIDTH = 6.4
MARGINS = 1.3
PARTICLES = "particles"
DECADES = 4

Limits = tuple[float | None, float | None]


@dataclass(frozen=True)
class Choices:
    """The flags of `ejecta plot` that have these names. Numbers are in SI."""

    field: str | Sequence[str] = ()
    """One; or in rings two, for the left and the right. `particles` shows the materials."""
    show: str | None = None
    log: bool | str | Sequence[str] = False
    """For every field, or for those named."""
    limits: Limits | Sequence[Limits] = ()
    """For each field, or for the upright axis."""
    window: Sequence[Limits] = ()
    """Across, and up."""
    plane: str = "xz"
    power_law: bool = False
    """Whether one is fitted to each line of a sweep."""

    @property
    def fields(self) -> list[str]:
        return _listed(self.field)

    @property
    def is_one_panel(self) -> bool:
        return bool(self.fields or self.show)

    def is_log(self, name: str) -> bool:
        return self.log if isinstance(self.log, bool) else name in _listed(self.log)

    def limits_of(self, number: int) -> Limits:
        pairs = np.array(self.limits, object).reshape(-1, 2)
        low, high = pairs[number] if number < len(pairs) else (None, None)
        return low, high


def _listed(names: str | Sequence[str]) -> list[str]:
    return names.split(",") if isinstance(names, str) else list(names)


def _frame(axes: Axes, window: Sequence[Limits]) -> None:
    for name, limits in zip(("xlim", "ylim"), window, strict=False):
        axes.set(**{name: limits})


def panel_figure(draw: Panel, choices: Choices) -> Figure:
    figure = Figure(figsize=(0.75 * WIDTH, 0.55 * WIDTH), layout="constrained")
    axes = figure.add_subplot()
    draw(axes)
    if choices.log:
        axes.set_yscale("log")
    if choices.limits:
        axes.set_ylim(*choices.limits_of(0))
    _frame(axes, choices.window)
    return figure


def _log_scale(name: str, values: Array, limits: Limits) -> LogNorm:
    positive = values[values > 0]
    high = limits[1] or (positive.max() if positive.size else 1)
    low = (
        limits[0]
        if limits[0] is not None
        else max(positive.min(initial=high / 10), high / 10**DECADES)
    )
    if not 0 < low < high:
        raise FolderError(f"--limits: a log scale of {name} needs 0 < LOW < HIGH")
    return LogNorm(low, high, clip=True)


def _draw_side(axes: Axes, plane: Plane, name: str, number: int, choices: Choices) -> None:
    """With its colour bar above."""
    limits = choices.limits_of(number)
    scale = _log_scale(name, plane.fields[name], limits) if choices.is_log(name) else None
    if scale is not None:  # or what is not above zero would look like vacuum
        plane = replace(plane, fields={name: np.maximum(plane.fields[name], scale.vmin or 0)})
    image = draw_field(axes, plane, name)
    if scale is not None:
        image.set_norm(scale)
    else:
        image.set_clim(*limits)
    place = (0.03 + 0.53 * number, 0.41) if len(choices.fields) > 1 else (0.2, 0.6)
    inch = 1 / (axes.figure.bbox.height / axes.figure.dpi - MARGINS)
    bar = axes.inset_axes((place[0], 1 + 0.33 * inch, place[1], 0.12 * inch))
    axes.figure.colorbar(image, bar, orientation="horizontal", format=FuncFormatter(tick_text))
    if scale is None:
        bar.locator_params(nbins=5)
    bar.set_title(label_of(name), fontsize="medium")


def _draw_line(snapshot: Snapshot, name: str, axes: Axes) -> None:
    (axis,) = snapshot.edges
    axes.plot(snapshot.centres(axis), snapshot.fields[name], linewidth=1)
    axes.set(xlabel=f"{axis} (m)", ylabel=label_of(name))
    axes.set_title(f"t = {quantity_text(snapshot.time, 's')}", fontsize="medium")


def _chosen_plane(
    snapshot: Snapshot, names: list[str], setting: Setting, choices: Choices
) -> Plane:
    planes = planes_of(snapshot, names, setting.guide or snapshot)
    plane = next(
        (one for one in planes if len(planes) == 1 or "".join(one.axes) == choices.plane), None
    )
    if plane is None:
        raise FolderError(f"--plane: there is no {choices.plane}; choose from xz, yz and xy")
    if len(choices.fields) > (2 if plane.mirrored else 1):
        raise FolderError("--field: name one, or two for the halves of an axisymmetric run")
    if PARTICLES in choices.fields and not plane.points:
        raise FolderError("--field: the snapshots have no particles; name a field of the mesh")
    return plane


def _map_for(plane: Plane, choices: Choices) -> tuple[Figure, Axes]:
    figure = Figure(layout="constrained")
    axes = figure.add_subplot()
    axes.set(xlim=plane.whole_extent[:2], ylim=plane.whole_extent[2:], aspect="equal")
    axes.set(xlabel=f"{plane.axes[0]} (m)", ylabel=f"{plane.axes[1]} (m)")
    _frame(axes, choices.window)
    aspect = abs(np.diff(axes.get_ylim())[0] / np.diff(axes.get_xlim())[0])
    height = float(np.clip((WIDTH - 0.8) * aspect, 1, 6.5))
    figure.set_size_inches(float(np.clip(height / aspect + 0.9, 4, WIDTH)), height + MARGINS)
    return figure, axes


def field_figure(snapshot: Snapshot, setting: Setting, choices: Choices) -> Figure:
    names = [name for name in choices.fields if name != PARTICLES]
    snapshot = with_fields(snapshot, names, "--field")
    if len(snapshot.edges) < 2:
        if len(choices.fields) != 1 or not names:
            raise FolderError("--field: name one field of a mesh; this run has no second axis")
        return panel_figure(lambda axes: _draw_line(snapshot, names[0], axes), choices)
    plane = _chosen_plane(snapshot, names, setting, choices)
    figure, axes = _map_for(plane, choices)
    left, right, bottom, top = plane.extent
    for number, name in enumerate(choices.fields):
        side = plane
        if len(choices.fields) == 2:
            sign = 2 * number - 1
            points = {key: (sign * across, up) for key, (across, up) in plane.points.items()}
            side = replace(
                plane, mirrored=False, extent=(left, sign * right, bottom, top), points=points
            )
        if name != PARTICLES:
            _draw_side(axes, side, name, number, choices)
            continue
        draw_particles(axes, side, setting.colours(snapshot))
        middle = 0.5 if len(choices.fields) == 1 else 0.25 + 0.5 * number
        axes.legend(
            handles=material_handles(setting.colours(snapshot)),
            frameon=False,
            loc="lower center",
            bbox_to_anchor=(middle, 1),
            ncols=2,
            handletextpad=0,
            columnspacing=0.5,
        )
    caption = f"t = {quantity_text(snapshot.time, 's')}{plane.caption}"
    axes.text(
        0.015,
        0.025,
        caption,
        transform=axes.transAxes,
        bbox={"facecolor": "w", "edgecolor": "none", "alpha": 0.85, "pad": 2},
    )
    return figure
