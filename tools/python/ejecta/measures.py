"""Panels for what a run has measured."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ejecta.answers import Table
from ejecta.run_folder import RunFolder

MOST_NAMED_GAUGES = 10
MOST_STEPS = 2000

Panel = Callable[[Axes], None]


def _draw_growth(series: Table, axes: Axes) -> None:
    for name in ("radius", "depth"):
        axes.plot(
            series["time"],
            series[f"crater_{name}"],
            label=name,
            marker="." if len(series["time"]) < 30 else "",
        )
    axes.set(xlabel="time (s)", ylabel="size of the crater (m)")
    axes.legend(frameon=False, fontsize="small", loc="lower right")


def _draw_profile(crater: Table, axes: Axes) -> None:
    """Along the first spoke and its opposite; in 3D, across them too."""
    spokes = set(crater["azimuth"])
    for azimuth, label in ((0, "along the first axis"), (90, "across it"))[: 1 + (90 in spokes)]:
        right = crater["azimuth"] == azimuth
        left = crater["azimuth"] == azimuth + 180 if 180 in spokes else right
        distance = np.r_[-crater["distance"][left][::-1], crater["distance"][right]]
        axes.plot(
            distance, -np.r_[crater["depth"][left][::-1], crater["depth"][right]], label=label
        )
    axes.axhline(0, color="grey", linewidth=0.6)
    axes.set(xlabel="distance from the centre (m)", ylabel="height (m)", aspect="equal")
    if 90 in spokes:
        axes.legend(frameon=False, fontsize="small", loc="upper center")


def _draw_cumulative(axes: Axes, values: Table, name: str, weights: str | None) -> None:
    """Of all the rows above each value, and of each material's if there are several."""
    materials = list(dict.fromkeys(values["material"]))
    chosen = {"all": np.ones(len(values[name]), bool)}
    chosen |= {one: values["material"] == one for one in materials if len(materials) > 1}
    for label, rows in chosen.items():
        order = np.argsort(-values[name][rows])
        total = np.cumsum(values[weights][rows][order] if weights else np.ones(len(order)))
        shown = (
            np.unique(
                np.r_[
                    np.geomspace(1, len(order), MOST_STEPS), np.linspace(1, len(order), MOST_STEPS)
                ]
                .round()
                .astype(int)
            )
            - 1
        )
        style = {"color": "k", "linewidth": 1.8} if label == "all" else {"linewidth": 1}
        axes.step(
            values[name][rows][order][shown],
            total[shown],
            where="post",
            label=f" {label}",
            marker="." if len(order) < 30 else "",
            **style,
        )
    axes.set(xscale="log", yscale="log")
    if len(chosen) > 1:
        axes.legend(frameon=False, fontsize="small", loc="lower left")


def _draw_ejecta(ejecta: Table, mass_unit: str, axes: Axes) -> None:
    _draw_cumulative(axes, ejecta, "speed", "mass")
    axes.set(xlabel="speed of ejection (m/s)", ylabel=f"mass that is faster ({mass_unit})")


def _draw_fragments(fragments: Table, axes: Axes) -> None:
    _draw_cumulative(axes, fragments, "diameter", None)
    axes.set(xlabel="equivalent diameter (m)", ylabel="fragments that are larger")


def _draw_beta(history: Table, axes: Axes) -> None:
    axes.plot(history["time"], history["beta"], label="from the ejecta")
    if "beta_from_target" in history:
        axes.plot(history["time"], history["beta_from_target"], "--", label="from the target")
    axes.set(xlabel="time (s)", ylabel="momentum enhancement β")
    axes.legend(frameon=False, fontsize="small", loc="lower right")


def draw_probes(history: Table, axes: Axes) -> None:
    """A dot marks each peak, which may fall between the rows."""
    gauges = [name.removesuffix(".pressure") for name in history if name.endswith(".pressure")]
    for name in gauges:
        (line,) = axes.plot(history["time"], history[f"{name}.pressure"], label=f" {name}")
        if f"{name}.peak_time" in history:
            peak = (history[f"{name}.{part}"][-1:] for part in ("peak_time", "peak_pressure"))
            axes.plot(*peak, "o", ms=4, color=line.get_color())
    if len(gauges) <= MOST_NAMED_GAUGES:
        axes.legend(frameon=False, fontsize="small")
    axes.set(xlabel="time (s)", ylabel="pressure (Pa)")


def measure_panels(run: RunFolder, history: Table, least_fragments: int = 1) -> dict[str, Panel]:
    """By the names that `--show` takes."""
    panels: dict[str, Panel] = {}
    if "crater_radius" in (series := history if "crater_radius" in history else run.measured):
        panels["crater"] = partial(_draw_growth, series)
    if (crater := run.listing("crater")) and len(crater["depth"]):
        panels["profile"] = partial(_draw_profile, crater)
    if (ejecta := run.listing("ejecta")) and len(ejecta["mass"]):
        panels["ejecta"] = partial(_draw_ejecta, ejecta, run.result_units.get("ejecta_mass", "kg"))
    if "beta" in history:
        panels["beta"] = partial(_draw_beta, history)
    if (fragments := run.listing("fragments")) and len(fragments["mass"]) >= least_fragments:
        panels["fragments"] = partial(_draw_fragments, fragments)
    return panels
