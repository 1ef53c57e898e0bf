"""The picture of a flow: one snapshot above its energy budget and its probes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure, SubFigure

from ejecta.exact import Exact
from ejecta.layout import blank_figure, grid_of, stacked
from ejecta.measures import Panel, draw_probes
from ejecta.panels import SECONDS, draw_budget, material_colours, tick_text, unless_left_out
from ejecta.planes import draw_plane, planes_of
from ejecta.profiles import draw_blast_profile, draw_profiles, draw_solid_profiles
from ejecta.snapshot import Array, Snapshot
from ejecta.solids import shown_records, with_particle_fields

WIDTH = 13
BUDGET_HEIGHT = 2.7


@dataclass(frozen=True)
class Setting:
    """What a snapshot does not tell of its run."""

    materials: list[str] | None = None
    energy_unit: str | None = "J"
    exact: Exact | None = None
    guide: Snapshot | None = field(default=None, repr=False)
    """It decides where a solid is sliced."""
    measures: Sequence[Panel] = ()

    def colours(self, snapshot: Snapshot) -> dict[str, str]:
        names = snapshot.positions if self.materials is None else self.materials
        return material_colours(name for name in names if name in snapshot.positions)


def run_figure(
    title: str, history: dict[str, Array], snapshot: Snapshot | None, setting: Setting | None = None
) -> Figure:
    setting = setting or Setting()
    figure = blank_figure(WIDTH, _foot_height(setting) + 0.7)
    bottom: Figure | SubFigure = figure
    blast = None
    if snapshot is not None and snapshot.edges:
        title += f":  t = {SECONDS(snapshot.time)}, step {snapshot.step}"
        if len(snapshot.edges) == 1:
            top, bottom = _divide(figure, setting, 7.5 if shown_records(snapshot) else 5)
            if shown_records(snapshot):
                top, lower = stacked(top, 2, 1)
                draw_solid_profiles(lower, snapshot, setting.colours(snapshot))
            draw_profiles(top, snapshot, setting.colours(snapshot), setting.exact)
        else:
            bottom = _draw_planes(figure, snapshot, setting)
            blast = setting.exact
    figure.suptitle(title, parse_math=False)

    if setting.measures:
        top, bottom = stacked(bottom, 1, 1)
        for draw, axes in zip(
            setting.measures, grid_of(top, 1, len(setting.measures)).flat, strict=True
        ):
            draw(axes)
    has_probes = "shock_position" in history or any(".pressure" in name for name in history)
    budget, error, *more = grid_of(bottom, 1, 2 + has_probes + (blast is not None)).flat
    draw_budget(budget, error, history, setting.energy_unit)
    if has_probes:
        _draw_probes(more[0], history)
    if blast is not None and snapshot is not None:
        with unless_left_out(more[-1]):
            draw_blast_profile(more[-1], snapshot, blast)
    return figure


def _foot_height(setting: Setting) -> float:
    return BUDGET_HEIGHT * (2 if setting.measures else 1)


def _divide(figure: Figure, setting: Setting, height: float) -> tuple[SubFigure, SubFigure]:
    figure.set_figheight(height + _foot_height(setting))
    return stacked(figure, height, _foot_height(setting))


def _draw_planes(figure: Figure, snapshot: Snapshot, setting: Setting) -> SubFigure:
    """Returns the part of the figure below them."""
    density = "bulk_density" if "bulk_density" in snapshot.fields else "density"
    liked = [density, "pressure", "specific_internal_energy"]
    liked += [name for name in snapshot.fields if name.startswith("velocity")]
    names = [name for name in liked if name in snapshot.fields][: 2 if snapshot.positions else 3]
    planes = planes_of(snapshot, names, setting.guide or snapshot)
    count = len(names) + bool(snapshot.positions)
    is_wide = len(planes) == 1 and planes[0].aspect < 0.3
    if is_wide:
        heights = [max(10.5 * planes[0].aspect, 0.8) + 0.9] * count
    else:
        tallest = 6 if len(planes) == 1 else 3.2
        side = WIDTH / count - 1
        heights = [float(np.clip(side * plane.aspect, 1, tallest)) + 0.9 for plane in planes]
    solid = shown_records(snapshot)
    side = WIDTH / max(len(solid), 1) - 1.2
    solid_height = float(np.clip(side * planes[0].aspect, 1, 5)) + 0.9 if solid else 0
    top, bottom = _divide(figure, setting, sum(heights) + solid_height + 0.3)
    if solid:
        top, lower = stacked(top, sum(heights), solid_height)
        binned = with_particle_fields(snapshot, solid)
        first = planes_of(binned, solid, setting.guide or snapshot)[0]
        row = grid_of(lower, 1, len(solid))
        draw_plane(list(row.flat), replace(first, points={}), {})
    grid = grid_of(top, len(heights), 1 if is_wide else count, heights)
    for panels, plane in zip(grid.T if is_wide else grid, planes, strict=True):
        draw_plane(list(panels), plane, setting.colours(snapshot))
    if len(planes) > 1:
        for column in grid.T[: len(names)]:
            _share_colours([(*axes.images, *axes.collections)[0] for axes in column])
    return bottom


def _share_colours(images: list[ScalarMappable]) -> None:
    lows, highs = zip(*(image.get_clim() for image in images), strict=True)
    for image in images:
        image.set_clim(min(lows), max(highs))


def _draw_probes(axes: Axes, history: dict[str, Array]) -> None:
    if "shock_position" in history:
        axes.plot(history["time"][1:], history["shock_position"][1:], ".", ms=3)
        axes.set(xlabel="time (s)", ylabel="strongest shock (m)")
    else:
        draw_probes(history, axes)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(tick_text)
