"""The picture of a chain: a panel for each thing that the run measured."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ejecta.layout import blank_figure, panel_at
from ejecta.panels import STANDARD_ERROR, draw_budget, draw_mean, tick_text, unless_left_out
from ejecta.snapshot import Array, Snapshot

COLUMNS = 3
MOST_LINES = 8
MOST_POINTS = 2000

History = dict[str, Array]
Panel = Callable[[Axes], None]


def _numbered(history: History, prefix: str, label: str) -> dict[str, str]:
    names = [n for n in history if n.startswith(prefix) and not n.endswith(STANDARD_ERROR)]
    return {name: f"{label} {name.removeprefix(prefix)}" for name in names[:MOST_LINES]}


def _draw_history(history: History, lines: dict[str, str], title: str, axes: Axes) -> None:
    for name, label in lines.items():
        draw_mean(axes, history["time"], history, name, label)
    axes.set(xlabel="time", ylabel=title)
    axes.xaxis.set_major_formatter(tick_text)
    if len(lines) > 1:
        names = [
            label.split()[-1] if label[-1].isdigit() and n > 0 else label
            for n, label in enumerate(lines.values())
        ]
        axes.legend(
            axes.lines,
            names,
            fontsize="small",
            frameon=False,
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncols=len(lines),
            borderpad=0,
            handlelength=1,
            columnspacing=1,
            handletextpad=0.4,
        )


def draw_modes(history: History, axes: Axes) -> None:
    _draw_history(history, _numbered(history, "mode_energy_", "mode"), "mode energy", axes)


def _draw_lyapunov(history: History, axes: Axes) -> None:
    later = {name: column[1:] for name, column in history.items()}
    _draw_history(later, {"lyapunov_exponent": ""}, "largest Lyapunov exponent", axes)
    if len(later["time"]) > 1 and (later["lyapunov_exponent"] > 0).all():
        axes.set(xscale="log", yscale="log")


def _draw_profile(snapshot: Snapshot, name: str, places: slice, axes: Axes) -> None:
    """Long profiles are averaged further, or they would be a solid band of noise."""
    x = snapshot.centres("x")[places]
    group = math.ceil(len(x) / MOST_POINTS) or 1

    def coarse(values: Array) -> Array:
        return np.asarray(values[: len(x) // group * group].reshape(-1, group).mean(axis=1))

    own = {key: snapshot.fields[key] for key in snapshot.fields if key.startswith(name[:-2])}
    fields = {key: coarse(field[places]) for key, field in own.items()}
    if (error := name.replace("_x", "") + STANDARD_ERROR + "_x") in fields:
        fields[name + STANDARD_ERROR] = fields[error]
    draw_mean(axes, coarse(x), fields, name)
    axes.set(xlabel="place in the even chain", ylabel=name.removesuffix("_x").replace("_", " "))
    axes.xaxis.set_major_formatter(tick_text)


def _draw_spectrum(snapshot: Snapshot, axes: Axes) -> None:
    energy = snapshot.fields["mode_energy"]
    shown = energy > 1e-20 * energy.max()
    axes.plot(snapshot.fields["mode_frequency"][shown], energy[shown], ".-", linewidth=0.5)
    axes.set(xlabel="frequency", ylabel="mode energy", yscale="log" if shown.any() else "linear")


def _history_panels(history: History) -> Iterator[Panel]:
    mean = "mean_" if "mean_temperature" in history else ""
    if "mode_energy_1" in history:
        yield partial(draw_modes, history)
        yield partial(_draw_history, history, {"spectral_entropy": ""}, "spectral entropy")
    if "lyapunov_exponent" in history:
        yield partial(_draw_lyapunov, history)
    if correlations := _numbered(history, "velocity_correlation_", "distance"):
        yield partial(_draw_history, history, correlations, "velocity correlation")
    if history["heat_low"].any() or history["heat_high"].any():
        yield partial(_draw_history, history, {mean + "heat_flux": ""}, "heat flux")
    if history["work"].any() or history["heat_thermostat"].any():
        pressures = {mean + "pressure": "mean force", mean + "virial_pressure": "virial"}
        yield partial(_draw_history, history, pressures, "pressure")


def _snapshot_panels(snapshot: Snapshot) -> Iterator[Panel]:
    fields = snapshot.fields
    if "mode_energy" in fields:
        yield partial(_draw_spectrum, snapshot)
    # A pinned site has no temperature, and the last site may have no bond.
    if "mean_temperature" in fields or "temperature" + STANDARD_ERROR in fields:
        name = "mean_temperature" if "mean_temperature" in fields else "temperature"
        yield partial(_draw_profile, snapshot, name, slice(1, -1))
    else:
        yield partial(_draw_profile, snapshot, "stretch", slice(-1))
        yield partial(_draw_profile, snapshot, "velocity_x", slice(None))


def chain_figure(title: str, history: History, snapshot: Snapshot | None) -> Figure:
    panels = list(_history_panels(history))
    if snapshot is not None and snapshot.fields:
        panels += _snapshot_panels(snapshot)
        title += f":  profiles at t = {snapshot.time:.6g}"
    # The modes tell where the energy is; its two kinds would swing too fast to be seen.
    has_budget = "mode_energy_1" not in history
    count = len(panels) + 1 + has_budget
    columns = 2 if count in (2, 4) else COLUMNS + (count in (7, 8))
    rows = math.ceil(count / columns)
    figure = blank_figure(4.3 * columns, 3.1 * rows + 0.4)
    *own, error = (panel_at(figure, rows, columns, n + 1) for n in range(count))
    budget = own.pop() if has_budget else None
    for draw, axes in zip(panels, own, strict=True):
        with unless_left_out(axes):
            draw(axes)
    draw_budget(budget, error, history, None)
    figure.suptitle(title, parse_math=False)
    return figure
