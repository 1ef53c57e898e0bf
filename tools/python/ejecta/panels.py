"""Parts that the pictures of several models share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from ejecta.snapshot import Array

STANDARD_ERROR = "_sem"
# Okabe and Ito's colours, after a neutral one for the target.
MATERIAL_COLOURS = ("#8fa9c4", "#d55e00", "#009e73", "#f0e442", "#cc79a7", "#0072b2", "#e69f00")
SECONDS = EngFormatter(unit="s", places=2)
FIELD_LABELS = {
    "bulk_density": "bulk density (kg/m³)",
    "density": "density (kg/m³)",
    "pressure": "pressure (Pa)",
    "specific_internal_energy": "internal energy (J/kg)",
    "plastic_strain": "plastic strain",
    "damage": "damage",
    "temperature": "temperature (K)",
}
UNITS = {"velocity": "m/s", "speed": "m/s", "stress": "Pa", "pressure": "Pa", "position": "m"}


def label_of(field: str) -> str:
    units = "".join(f" ({unit})" for word, unit in UNITS.items() if word in field)
    return FIELD_LABELS.get(field) or field.replace("_", " ") + units


def material_colours(names: Iterable[str]) -> dict[str, str]:
    return dict(zip(names, cycle(MATERIAL_COLOURS)))


@contextmanager
def unless_left_out(*panels: Axes) -> Iterator[None]:
    """The key `output` may have kept from the snapshots what a panel needs."""
    try:
        yield
    except KeyError as name:
        for axes in panels:
            if not axes.has_data():
                axes.set_axis_off()
                axes.text(0.5, 0.5, f"{name} is not in the snapshots", ha="center", color="grey")


def tick_text(value: float, _position: float | None = None) -> str:
    """Each tick carries its own exponent, since a shared one is easy to miss."""
    if 1e4 <= abs(value) < 1e5:
        return f"{value:.5g}"
    return f"{value:.4g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def draw_mean(
    axes: Axes, across: Array, values: dict[str, Array], name: str, label: str | None = None
) -> None:
    """With a band of one standard error, if there is an ensemble."""
    (line,) = axes.plot(across, values[name], linewidth=1, label=label)
    if (error := values.get(name + STANDARD_ERROR)) is not None:
        low, high = values[name] - error, values[name] + error
        axes.fill_between(across, low, high, color=line.get_color(), alpha=0.3, linewidth=0)


def draw_budget(
    budget: Axes | None, error: Axes, history: dict[str, Array], unit: str | None
) -> None:
    """`unit` is that of energy, or None in reduced units."""
    time = history["time"]
    if budget is not None:
        parts = {part: history[f"{part}_energy"] for part in ("kinetic", "internal", "potential")}
        # The weight of deep ground would dwarf the rest.
        start = parts["potential"][0]
        datum = start if abs(start) > 2 * abs(parts["kinetic"] + parts["internal"]).max() else 0
        if datum:
            parts["potential, less its first"] = parts.pop("potential") - datum
        for part, energy in parts.items():
            if energy.any():
                budget.plot(time, energy, linewidth=1, label=part)
        budget.plot(time, history["total_energy"] - datum, "k", label="total")
        budget.set(ylabel=f"energy ({unit})" if unit else "energy")
        budget.legend(frameon=False, fontsize="small")
        budget.yaxis.set_major_formatter(tick_text)
    error.plot(time, history["energy_error"], "k", linewidth=0.8)
    error.set(ylabel="relative energy error")
    for axes in filter(None, (budget, error)):
        axes.set(xlabel="time (s)" if unit else "time")
        axes.xaxis.set_major_formatter(tick_text)


def log_time_axes(figure: Figure, history: dict[str, Array]) -> Figure:
    """For a history whose rows are spaced so."""
    if len(later := history["time"][history["time"] > 0]) > 1:
        for axes in figure.axes:
            if axes.get_xlabel() in ("time", "time (s)"):
                axes.set(xscale="log", xlim=(later[0], later[-1]))
    return figure
