"""The picture of a sweep: results and cost against one key, and a line for each of the rest."""

import json
import math
from functools import partial
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.ticker import NullLocator

from ejecta.measures import Panel
from ejecta.panels import STANDARD_ERROR
from ejecta.power_law import PowerLaw, fit_power_law
from ejecta.run_folder import FolderError, RunFolder, read_bisection, read_convergence, read_sweep
from ejecta.units import quantity_text

MOST_LABELLED_TICKS = 8
MOST_LINES_IN_LEGEND = 16
MOST_RESULTS = 8
LETTERS_ACROSS = 34
"""Of tick labels that fit side by side in a panel."""
ROUND_OFF = 1e-6
HEADLINES = ("equipartition_time", "conductivity")
LABELS = {
    "energy_error": "largest energy error",
    "error": "error against the exact solution",
    "step_seconds": "time of stepping (s)",
}

Row = dict[str, str]


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _place(text: str) -> float:
    """A list of counts stands at its first."""
    try:
        return float(json.loads(text)[0]) if text.startswith("[") else _number(text)
    except (ValueError, TypeError, IndexError):
        return math.nan


def _values(rows: list[Row], key: str) -> list[str]:
    return list(dict.fromkeys(row[key] for row in rows))


def _is_numeric(values: list[str]) -> bool:
    return len({place for place in map(_place, values) if math.isfinite(place)}) == len(values)


def _plain(text: str) -> str:
    """So that Matplotlib does not read it as mathematics."""
    return text.replace("$", r"\$")


def _shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length // 2] + "…" + text[-length // 2 + 1 :]


class Points:
    def __init__(self, folder: Path, power_law: bool = False) -> None:
        self._power_law = power_law
        self.keys, self.rows = read_sweep(folder)
        self.done = [row for row in self.rows if row["status"] == "done"]
        if not self.done:
            raise FolderError(f"no point in {folder} is done yet; run `ejecta sweep {folder}`")
        self._convergence = read_convergence(folder)
        self._bisection = read_bisection(folder)
        self.units: dict[str, str] = {}
        for row in (self.done[0], self.done[-1]):
            self.units |= RunFolder(folder / row["folder"]).result_units
        refining = set(self._convergence.get("key", ()))
        self.across = max(
            self.keys,
            key=lambda key: (
                key in refining,
                _is_numeric(v := _values(self.rows, key)) and len(v) > 1,
                len(v),
            ),
        )
        values = _values(self.rows, self.across)
        self._is_numeric = _is_numeric(values)
        self._places = {v: _place(v) if self._is_numeric else n for n, v in enumerate(values)}
        self.lines: dict[str, list[Row]] = {}
        for row in sorted(self.done, key=lambda row: self._places[row[self.across]]):
            label = ", ".join(f"{key} = {row[key]}" for key in self.keys if key != self.across)
            self.lines.setdefault(label, []).append(row)

    def columns(self) -> list[str]:
        """Those worth a panel: the error and the results that vary, and then the cost."""
        if self._bisection:
            return [self._bisection["result"]]
        results = [n for n in self.units if self._varies(n) and not n.endswith(STANDARD_ERROR)]
        results.sort(key=lambda name: name not in HEADLINES)
        # A material's mass varies by what leaves the grid, which is seldom the question.
        asked = [name for name in results if not self._is_of_material(name)]
        exact = ["error"] if any(row.get("error") for row in self.done) else []
        return [
            *((exact + (asked or ([] if exact else results)))[:MOST_RESULTS] or ["energy_error"]),
            "step_seconds",
        ]

    def _is_of_material(self, name: str) -> bool:
        return name.endswith("_mass") and name.removesuffix("_mass") not in (
            "ejecta",
            "largest_fragment",
            "melted",
            "vaporised",
        )

    def _varies(self, name: str) -> bool:
        values = [value for row in self.done if math.isfinite(value := _number(row.get(name, "")))]
        return bool(values) and max(values) - min(values) > ROUND_OFF * max(map(abs, values))

    def check(self, column: str, flag: str) -> None:
        if column not in (
            known := [name for name in (*self.units, *LABELS) if name in self.done[0]]
        ):
            raise FolderError(f"{flag}: the sweep has no {column}; choose from {', '.join(known)}")

    def _line(self, label: str, column: str) -> tuple[list[float], list[float], list[float]]:
        """The places, the values and their standard errors."""
        rows = self.lines[label]
        return (
            [self._places[row[self.across]] for row in rows],
            [_number(row[column]) for row in rows],
            [_number(row.get(column + STANDARD_ERROR, "")) for row in rows],
        )

    def power_laws(self, column: str) -> dict[str, PowerLaw]:
        """For each line that has two positive points."""
        if not self._is_numeric:
            raise FolderError(f"--power-law: {self.across} is not a number; vary a key that is")
        fits = {label: fit_power_law(*self._line(label, column)) for label in self.lines}
        return {label: fit for label, fit in fits.items() if fit}

    def draw(self, column: str, axes: Axes) -> None:
        fits = self.power_laws(column) if self._power_law else {}
        fitted = []
        for label in self.lines:
            places, values, errors = self._line(label, column)
            style = "o-" if self._is_numeric and label not in fits else "o"
            (line,) = axes.plot(places, values, style, ms=4, label=_plain(_shortened(label, 90)))
            colour = to_hex(line.get_color())
            if any(error > 0 for error in errors):
                axes.errorbar(places, values, errors, fmt="none", color=colour, linewidth=1)
            if fit := fits.get(label):
                ends = [min(place for place in places if place > 0), max(places)]
                law = [fit.factor * end**fit.exponent for end in ends]
                fitted += axes.plot(ends, law, color=colour, linewidth=1)
            self._draw_limit(axes, column, label, colour)
        if fits:
            axes.set(xscale="log", yscale="log")
            texts = [str(fit) for fit in fits.values()]
            axes.add_artist(Legend(axes, fitted, texts, frameon=False, fontsize="small"))
        if column in LABELS and all(_number(row[column]) > 0 for row in self.done):
            axes.set_yscale("log")
        unit = self.units.get(column)
        axes.set_ylabel(
            LABELS.get(column) or column.replace("_", " ") + (f" ({unit})" if unit else "")
        )
        axes.grid(alpha=0.3)
        self._mark_x_axis(axes)
        if "holds_at" in self._bisection:
            fails, holds = self._bisection["fails_at"], self._bisection["holds_at"]
            axes.axvspan(fails, holds, color="grey", alpha=0.4, linewidth=0)
            axes.set_title(
                _plain(f"{self._bisection['threshold']} at {holds:.4g}, and not at {fails:.4g}"),
                fontsize="medium",
            )

    def _draw_limit(self, axes: Axes, column: str, label: str, colour: str) -> None:
        """The extrapolated value, in a band of its uncertainty."""
        studies = self._convergence
        for n, study in enumerate(
            zip(*(studies.get(name, ()) for name in ("key", "others", "result")), strict=True)
        ):
            if study != (self.across, label, column):
                continue
            text, value, doubt = (
                studies["verdict"][n],
                studies["value"][n],
                studies["uncertainty"][n],
            )
            if text == "converges":
                axes.axhline(value, color=colour, linestyle="--", linewidth=0.8)
                axes.axhspan(value - doubt, value + doubt, color=colour, alpha=0.12, linewidth=0)
                unit = self.units.get(column, "")
                within = quantity_text(float(f"{doubt:.2g}"), unit, value)
                text = f"→ {quantity_text(value, unit)} ± {within}, order {studies['order'][n]:.1f}"
            if len(self.lines) == 1:
                axes.set_title(text, fontsize="medium")

    def _mark_x_axis(self, axes: Axes) -> None:
        axes.set_xlabel(_plain(_shortened(self.across, 40)))
        places = sorted(self._places.values())
        if (
            self._is_numeric
            and places[0] > 0
            and places[-1] >= 4 * places[0]
            and not self._bisection
        ):
            axes.set_xscale("log")
        if self._is_numeric and (len(places) > MOST_LABELLED_TICKS or self._bisection):
            if axes.get_xscale() == "linear":
                axes.locator_params(axis="x", nbins=5)
            return
        labels = [_plain(_shortened(value, 24)) for value in self._places]
        spread = axes.xaxis.get_transform().transform(places)
        least_gap = min(spread[1:] - spread[:-1], default=1) / (spread[-1] - spread[0] or 1)
        is_crowded = max(map(len, labels)) + 1 > LETTERS_ACROSS * least_gap
        is_packed = least_gap < 0.1
        axes.set_xticks(
            list(self._places.values()),
            labels,
            rotation=(90 if is_packed else 35) if is_crowded else 0,
            ha="right" if is_crowded and not is_packed else "center",
            fontsize="x-small" if is_packed else "medium",
        )
        axes.xaxis.set_minor_locator(NullLocator())


def _draw_alone(points: Points, column: str, axes: Axes) -> None:
    points.draw(column, axes)
    if 1 < len(points.lines) <= MOST_LINES_IN_LEGEND:
        axes.legend(
            frameon=False, fontsize="x-small", loc="upper center" if axes.artists else "best"
        )


def sweep_panel(folder: Path, column: str, power_law: bool = False) -> Panel:
    points = Points(folder, power_law)
    points.check(column, "--show")
    return partial(_draw_alone, points, column)


def sweep_figure(folder: Path, power_law: bool = False) -> Figure:
    points = Points(folder, power_law)
    shown = points.columns()
    columns = 2 if len(shown) == 4 else min(len(shown), 3)
    rows = math.ceil(len(shown) / columns)
    width = max(4.5 * columns, 6)
    has_legend = len(points.keys) > 1 and len(points.lines) <= MOST_LINES_IN_LEGEND
    longest = min(max(map(len, points.lines)), 90)
    side_by_side = max(min(len(points.lines), int(12 * width / (longest + 10))), 1)
    legend_height = 0.22 * math.ceil(len(points.lines) / side_by_side) if has_legend else 0
    figure = Figure(figsize=(width, 3.3 * rows + 0.6 + legend_height), layout="constrained")
    for number, column in enumerate(shown, 1):
        points.draw(column, figure.add_subplot(rows, columns, number))
    if has_legend:
        handles, _ = figure.axes[0].get_legend_handles_labels()
        figure.legend(
            handles=handles, loc="outside lower center", ncols=side_by_side, frameon=False
        )
    done, count = len(points.done), len(points.rows)
    progress = "" if done == count else f": {done} of {count} points done"
    figure.suptitle(_plain(folder.resolve().name) + progress)
    return figure
