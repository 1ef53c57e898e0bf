"""Multiples of units that suit a picture. What it draws stays in SI; only its text changes."""

import re
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, NullFormatter

from ejecta.layout import panels_of
from ejecta.panels import tick_text

MULTIPLES = {
    "m": {"nm": 1e-9, "µm": 1e-6, "mm": 1e-3, "m": 1, "km": 1e3},
    "m²": {"mm²": 1e-6, "cm²": 1e-4, "m²": 1, "km²": 1e6},
    "m³": {"mm³": 1e-9, "cm³": 1e-6, "m³": 1, "km³": 1e9},
    "s": {"ps": 1e-12, "ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1},
    "kg": {"µg": 1e-9, "mg": 1e-6, "g": 1e-3, "kg": 1},
    "m/s": {"m/s": 1, "km/s": 1e3},
    "Pa": {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9},
    "Pa s": {"Pa s": 1, "kPa s": 1e3, "MPa s": 1e6},
    "J": {"mJ": 1e-3, "J": 1, "kJ": 1e3, "MJ": 1e6, "GJ": 1e9, "TJ": 1e12},
    "J/kg": {"J/kg": 1, "kJ/kg": 1e3, "MJ/kg": 1e6},
}
UNIT = re.compile(r"\(([^()]+)\)")
# The least for the largest number shown. It is less for the unit itself, so 0.8 m is not 800 mm.
LEAST_SHOWN = 1.5
LEAST_PLAIN = 0.5


def fitting(unit: str, size: float) -> tuple[str, float]:
    """The multiple for numbers up to that size, and its own size."""
    multiples = MULTIPLES.get(unit, {})
    return max(
        (
            item
            for item in multiples.items()
            if abs(size) >= (LEAST_PLAIN if item[1] == 1 else LEAST_SHOWN * item[1])
        ),
        key=lambda item: item[1],
        default=next(iter(multiples.items())) if multiples and size else (unit, 1),
    )


def quantity_text(value: float, unit: str, beside: float | None = None) -> str:
    """In the multiple that suits it, or that suits `beside`."""
    name, size = fitting(unit, value if beside is None else beside)
    return f"{tick_text(value / size)} {name}".strip()


def in_si(text: str) -> float:
    """From a number that may have a unit, such as 20mm. Raises ValueError."""
    sizes = {
        name.replace("µ", "u"): size for own in MULTIPLES.values() for name, size in own.items()
    } | {"cm": 1e-2, "K": 1, "": 1}
    found = re.fullmatch(r"(.*[\d.])\s*([^\d.]*)", text.strip().replace("µ", "u").replace("μ", "u"))
    if found is None or found[2] not in sizes:
        raise ValueError(f"{text} is not a number with a known unit")
    return float(found[1]) * sizes[found[2]]


def _tick_in(size: float, value: float, _position: float | None = None) -> str:
    return tick_text(value / size)


def _refit(label: str, size: float) -> tuple[str, FuncFormatter] | None:
    found = UNIT.search(label)
    if found is None or found[1] not in MULTIPLES:
        return None
    name, multiple = fitting(found[1], size)
    return label.replace(found[0], f"({name})", 1), FuncFormatter(partial(_tick_in, multiple))


def _fit_axes(axes: Axes) -> None:
    is_map = axes.get_aspect() == 1 and axes.get_xlabel().endswith("(m)")
    sizes = [max(map(abs, limits)) for limits in (axes.get_xlim(), axes.get_ylim())]
    for axis, size in zip((axes.xaxis, axes.yaxis), sizes, strict=True):
        label = axis.get_label_text()
        if fit := _refit(label or ("(m)" if is_map else ""), max(sizes) if is_map else size):
            axis.set_label_text(fit[0] if label else "")
            axis.set_major_formatter(fit[1])
            if axis.get_scale() == "log":
                low, high = sorted(axis.get_view_interval())
                if high < 100 * low and not isinstance(axis.get_major_locator(), FixedLocator):
                    axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                axis.set_minor_formatter(NullFormatter())


def _fit_colour_bars(axes: Axes) -> None:
    for item in (*axes.images, *axes.collections):
        if (bar := item.colorbar) is None:
            continue
        owner = bar.ax if bar.ax.get_title() else axes
        if fit := _refit(owner.get_title(), max(map(abs, item.get_clim()))):
            owner.title.set_text(fit[0])
            bar.formatter = fit[1]


def in_fitting_units(figure: Figure) -> Figure:
    """For each axis and colour bar whose label has a unit in brackets."""
    for axes in panels_of(figure):
        if axes.name != "3d":
            _fit_axes(axes)
            _fit_colour_bars(axes)
    return figure
