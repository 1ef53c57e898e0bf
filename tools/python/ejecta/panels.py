"""Parts that the pictures of several models share."""

from matplotlib.axes import Axes

from ejecta.run_folder import Array

STANDARD_ERROR = "_sem"


def tick_text(value: float, _position: float | None = None) -> str:
    """Each tick carries its own exponent, since a shared one is easy to miss."""
    return f"{value:.4g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def draw_mean(
    axes: Axes, across: Array, values: dict[str, Array], name: str, label: str | None = None
) -> None:
    """With a band of one standard error, if there is an ensemble."""
    (line,) = axes.plot(across, values[name], linewidth=1, label=label)
    if (error := values.get(name + STANDARD_ERROR)) is not None:
        low, high = values[name] - error, values[name] + error
        axes.fill_between(across, low, high, color=line.get_color(), alpha=0.3, linewidth=0)


def draw_budget(budget: Axes, error: Axes, history: dict[str, Array], units: bool) -> None:
    time = history["time"]
    for part in ("kinetic", "internal", "potential"):
        if history[f"{part}_energy"].any():
            budget.plot(time, history[f"{part}_energy"], linewidth=1, label=part)
    budget.plot(time, history["total_energy"], "k", label="total")
    budget.set(ylabel="energy (J)" if units else "energy")
    budget.legend(frameon=False, fontsize="small")
    budget.yaxis.set_major_formatter(tick_text)
    error.plot(time, history["energy_error"], "k", linewidth=0.8)
    error.set(ylabel="relative energy error")
    for axes in (budget, error):
        axes.set(xlabel="time (s)" if units else "time")
        axes.xaxis.set_major_formatter(tick_text)
