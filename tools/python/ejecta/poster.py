"""`ejecta plot --poster FIELD`: one field beside the particles, large and on black."""

from dataclasses import replace

import numpy as np
from matplotlib import style
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ejecta.derived import with_fields
from ejecta.errors import FolderError
from ejecta.figures import Setting
from ejecta.panels import SECONDS, label_of, tick_text
from ejecta.planes import draw_field, draw_particles, material_handles, planes_of
from ejecta.snapshot import Snapshot

WIDTH = 12


def poster_figure(snapshot: Snapshot, name: str, setting: Setting) -> Figure:
    if len(snapshot.edges) < 2:
        raise FolderError("--poster: it needs fields in two or three dimensions; leave it out")
    snapshot = with_fields(snapshot, [name], "--poster")
    plane = planes_of(snapshot, [name], setting.guide or snapshot)[0]
    half = replace(plane, mirrored=False)
    count = 2 if plane.points else 1
    with style.context("dark_background"):
        height = float(np.clip((WIDTH - 1) / count * half.aspect, 2, 9)) + 1.8
        figure = Figure(figsize=(WIDTH, height), layout="constrained")
        axes = figure.add_subplot()
        left, right, bottom, top = half.extent
        # The field takes the place of the mirror image, or lies to the left of the particles.
        beside = (2 * left - right, left, bottom, top) if plane.points else half.extent
        if plane.mirrored and plane.points:
            beside = (left, -right, bottom, top)
        image = draw_field(axes, replace(half, extent=beside), name)
        if name in ("pressure", "specific_internal_energy"):
            image.set_cmap("inferno")
        if name in ("pressure", "specific_internal_energy", "plastic_strain"):
            image.set_norm(PowerNorm(0.5, 0, np.quantile(np.nan_to_num(half.fields[name]), 0.9995)))
        bar = axes.inset_axes((0, 1 + 0.35 / height, 0.3, 0.15 / height))
        figure.colorbar(image, bar, orientation="horizontal", format=FuncFormatter(tick_text))
        bar.locator_params(nbins=4)
        bar.set_title(label_of(name), fontsize="medium")
        if plane.points:
            draw_particles(axes, half, setting.colours(snapshot))
            handles = material_handles(setting.colours(snapshot))
            axes.legend(
                handles=handles, frameon=False, loc="lower right", bbox_to_anchor=(1, 1), ncols=3
            )
        axes.set(xlim=(min(beside[:2]), right), ylim=(bottom, top), aspect="equal")
        axes.set(xlabel=f"{plane.axes[0]} (m)", ylabel=f"{plane.axes[1]} (m)")
        axes.set_title(f"t = {SECONDS(snapshot.time)}{plane.caption}")
        ticks = [x for x in axes.get_xticks() if (-right if plane.mirrored else left) <= x <= right]
        axes.set_xticks(ticks)
        axes.get_yticklabels()  # they are made when first asked for, in the style of the moment
    return figure
