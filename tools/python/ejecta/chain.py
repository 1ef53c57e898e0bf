"""The picture of a chain: a panel for each thing that the run measured."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ejecta.answers import Answers, Table, with_row_for_each_time
from ejecta.layout import blank_figure, panel_at
from ejecta.panels import STANDARD_ERROR, draw_budget, draw_mean, tick_text, unless_left_out
from ejecta.snapshot import Array, Snapshot

COLUMNS = 3
MOST_LINES = 8
MOST_POINTS = 2000
MOST_TIMES = 4
CONSERVED = ("stretch", "momentum", "energy")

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


def _draw_lyapunov_spectrum(history: History, axes: Axes) -> None:
    names = [n for n in history if n.removeprefix("lyapunov_exponent_").isdigit()]
    values, errors = (
        [history.get(name + suffix, [0])[-1] for name in names] for suffix in ("", STANDARD_ERROR)
    )
    axes.axhline(0, color="grey", linewidth=0.5)
    axes.errorbar(range(1, len(names) + 1), values, errors, fmt="o", ms=3)
    axes.set(xlabel="number", ylabel="Lyapunov exponent")
    axes.locator_params(axis="x", integer=True)


def _draw_toda_integrals(history: History, axes: Axes) -> None:
    lines = _numbered(history, "toda_integral_", "integral")
    changes = history | {name: history[name] - history[name][0] for name in lines}
    changes = {name: own for name, own in changes.items() if not name.endswith(STANDARD_ERROR)}
    _draw_history(changes, lines, "change of Toda's integrals", axes)


def _draw_correlations(table: Table, quantity: str, axes: Axes) -> None:
    """The first time is left out, since it is one spike."""
    times = len(table["time"])
    for row in np.unique(np.linspace(min(1, times - 1), times - 1, MOST_TIMES).astype(int)):
        at_time = {name: own[row] for name, own in table.items()}
        draw_mean(axes, at_time["distance"], at_time, quantity, f"t = {at_time['time'][0]:.4g}")
    axes.set(xlabel="distance", ylabel=f"correlation of {quantity}")
    axes.legend(frameon=False, fontsize="small")


def _draw_against_lag(table: Table, name: str, label: str, axes: Axes) -> None:
    draw_mean(axes, table["time"], table, name)
    axes.set(xlabel="time lag", ylabel=label)


def measure_panels(run: Answers, history: History) -> dict[str, Panel]:
    """By the names that `--show` takes."""
    panels: dict[str, Panel] = {}
    if "share_of_modes" in history:
        panels["equipartition"] = partial(
            _draw_history, history, {"share_of_modes": ""}, "share of the modes filled"
        )
    if "lyapunov_exponent_2" in history:
        panels["lyapunov"] = partial(_draw_lyapunov_spectrum, history)
    if _numbered(history, "toda_integral_", ""):
        panels["toda"] = partial(_draw_toda_integrals, history)
    if (listed := run.listing("correlations")) and len(listed["time"]):
        table = with_row_for_each_time(listed)
        panels |= {name: partial(_draw_correlations, table, name) for name in CONSERVED}
    if current := run.listing("heat_current"):
        panels["heat_current"] = partial(
            _draw_against_lag, current, "correlation", "correlation of the heat current"
        )
        panels["conductivity"] = partial(
            _draw_against_lag, current, "conductivity", "Green-Kubo integral"
        )
    return panels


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
    name = "mean_mode_energy" if "mean_mode_energy" in snapshot.fields else "mode_energy"
    energy = snapshot.fields[name]
    shown = energy > 1e-20 * energy.max()
    axes.plot(snapshot.fields["mode_frequency"][shown], energy[shown], ".-", linewidth=0.5)
    axes.set(
        xlabel="frequency", ylabel=name.replace("_", " "), yscale="log" if shown.any() else "linear"
    )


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


def chain_figure(
    title: str, history: History, snapshot: Snapshot | None, measures: Iterable[Panel] = ()
) -> Figure:
    panels = [*measures, *_history_panels(history)]
    if snapshot is not None and snapshot.fields:
        panels += _snapshot_panels(snapshot)
        title += f":  profiles at t = {snapshot.time:.6g}"
    # The modes tell where the energy is; its two kinds would swing too fast to be seen.
    has_budget = "mode_energy_1" not in history
    count = len(panels) + 1 + has_budget
    columns = 2 if count in (2, 4) else COLUMNS + (count in (7, 8) or count > 9)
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
