"""Profiles of a flow, over the exact solution if there is one."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from ejecta.exact import Exact
from ejecta.layout import grid_of
from ejecta.panels import label_of, tick_text, unless_left_out
from ejecta.snapshot import Array, Snapshot
from ejecta.solids import record_names

MOST_DOTS = 20_000


def draw_profiles(
    figure: SubFigure, snapshot: Snapshot, colours: dict[str, str], exact: Exact | None
) -> None:
    (axis,) = snapshot.edges
    x = snapshot.centres(axis)
    shown = np.arange(len(x)) % math.ceil(len(x) / MOST_DOTS) == 0
    if "density" in snapshot.fields:
        shown &= snapshot.fields["density"] > 0
    counts = {
        name: np.histogram(snapshot.positions[name][axis], snapshot.edges[axis])[0]
        for name in colours
    }
    counts = {name: own for name, own in counts.items() if own.any()}
    names = ("density", f"velocity_{axis}", "pressure", "specific_internal_energy")
    panels = grid_of(figure, 2, 2)
    for axes, name in zip(panels.flat, names, strict=True):
        with unless_left_out(axes):
            values = snapshot.fields[name]
            if len(counts) < 2:
                axes.plot(x[shown], values[shown], ".", ms=3)
            else:
                owner = _owners(np.array(list(counts.values())))
                for n, material in enumerate(counts):
                    own = shown & (owner == n)
                    axes.plot(
                        x[own],
                        values[own],
                        ".",
                        ms=3,
                        color=colours[material],
                        label=f" {material}",
                    )
            if exact is not None:
                _draw_exact(axes, exact, name.removesuffix(f"_{axis}"))
            axes.set(
                xlabel=f"{axis} (m)", ylabel=label_of(name), xlim=snapshot.edges[axis][[0, -1]]
            )
            axes.yaxis.set_major_formatter(tick_text)
    if panels[0, 0].get_legend_handles_labels()[0]:
        panels[0, 0].legend(frameon=False, markerscale=3)


def draw_solid_profiles(figure: SubFigure, snapshot: Snapshot, colours: dict[str, str]) -> None:
    (axis,) = snapshot.edges
    names = (f"stress_{axis}{axis}", "plastic_strain", "damage", "temperature")
    names_held = [name for name in names if name in record_names(snapshot)]
    for axes, name in zip(grid_of(figure, 1, len(names_held)).flat, names_held, strict=True):
        for material, columns in snapshot.particles.items():
            if name in columns:
                x = snapshot.positions[material][axis]
                shown = slice(None, None, len(x) // MOST_DOTS + 1)
                axes.plot(x[shown], columns[name][shown], ".", ms=2, color=colours[material])
        axes.set(xlabel=f"{axis} (m)", ylabel=label_of(name), xlim=snapshot.edges[axis][[0, -1]])
        axes.yaxis.set_major_formatter(tick_text)


def _owners(counts: Array) -> Array:
    """The material with the most particles in each cell, or in the last cell that has any."""
    last_filled = np.maximum.accumulate(np.arange(counts.shape[1]) * counts.any(axis=0))
    return np.asarray(counts.argmax(axis=0)[last_filled])


def _draw_exact(axes: Axes, exact: Exact, name: str) -> None:
    if name not in exact.profile:
        return
    x, values = exact.profile["x"], exact.profile[name]
    if exact.centre is None:
        values = np.where(exact.profile["density"] > 0, values, np.nan)
    else:
        x = exact.centre[0] + np.r_[-x[::-1], x]
        values = np.r_[-values[::-1] if name == "velocity" else values[::-1], values]
    axes.plot(x, values, "k", linewidth=0.9, label=exact.label)


def draw_blast_profile(axes: Axes, snapshot: Snapshot, exact: Exact) -> None:
    """Cells in every direction, against their distance from the centre."""
    density = snapshot.fields["density"]
    cells = np.random.default_rng(0).choice(density.size, min(density.size, MOST_DOTS), False)
    places = np.unravel_index(cells, density.shape)[::-1]
    along = [snapshot.centres(axis)[at] for axis, at in zip(snapshot.edges, places, strict=True)]
    distance = np.linalg.norm(np.transpose(along) - np.array(exact.centre), axis=1)
    axes.plot(distance, density.flat[cells], ".", ms=2, mew=0, label="cells")
    axes.plot(exact.profile["x"], exact.profile["density"], "k", linewidth=0.9, label=exact.label)
    axes.set(xlabel="distance from the centre (m)", ylabel=label_of("density"))
    axes.set_xlim(*exact.profile["x"][[0, -1]])
    axes.legend(frameon=False, fontsize="small", markerscale=4)
