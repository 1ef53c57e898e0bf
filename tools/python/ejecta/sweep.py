"""The picture of a sweep: error and cost against a varied key, with a line for each of the rest."""

import math
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ejecta.run_folder import FolderError, read_sweep

MOST_LABELLED_TICKS = 8
MOST_LINES_IN_LEGEND = 16

Row = dict[str, str]


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _values(rows: list[Row], key: str) -> list[str]:
    return list(dict.fromkeys(row[key] for row in rows))


def _is_numeric(values: list[str]) -> bool:
    return all(math.isfinite(_number(value)) for value in values)


def _plain(text: str) -> str:
    """So that Matplotlib does not read it as mathematics."""
    return text.replace("$", r"\$")


def _mark_x_axis(axes: Axes, key: str, places: dict[str, float]) -> None:
    axes.set_xlabel(_plain(key))
    least, most = min(places.values()), max(places.values())
    numeric = _is_numeric(list(places))
    if numeric and least > 0 and most >= 8 * least:
        axes.set_xscale("log")
    if not numeric or len(places) <= MOST_LABELLED_TICKS:
        axes.set_xticks(list(places.values()), [_plain(value) for value in places])
        axes.xaxis.set_minor_locator(NullLocator())


def sweep_figure(folder: Path) -> Figure:
    keys, rows = read_sweep(folder)
    done = [row for row in rows if row["status"] == "done"]
    if not done:
        raise FolderError(f"no point in {folder} is done yet; run `ejecta sweep {folder}`")
    across = max(
        keys, key=lambda key: (_is_numeric(v := _values(rows, key)) and len(v) > 1, len(v))
    )
    values = _values(rows, across)
    numeric = _is_numeric(values)
    places = {value: _number(value) if numeric else n for n, value in enumerate(values)}
    lines: dict[str, list[Row]] = {}
    for row in sorted(done, key=lambda row: places[row[across]]):
        label = ", ".join(f"{key} = {row[key]}" for key in keys if key != across)
        lines.setdefault(label, []).append(row)

    error = ("energy_error", "largest energy error")
    if any(row.get("error") for row in done):
        error = ("error", "error against the exact solution")
    figure = Figure(figsize=(9, 4), layout="constrained")
    for number, (column, title) in enumerate((error, ("step_seconds", "time of stepping (s)")), 1):
        axes = figure.add_subplot(1, 2, number)
        for label, points in lines.items():
            heights = [_number(row[column]) for row in points]
            axes.plot(
                [places[row[across]] for row in points],
                heights,
                "o-" if numeric else "o",
                label=_plain(label),
            )
        if all(_number(row[column]) > 0 for row in done):
            axes.set_yscale("log")
        axes.set_ylabel(title)
        axes.grid(alpha=0.3, which="both")
        _mark_x_axis(axes, across, places)
    if len(keys) > 1 and len(lines) <= MOST_LINES_IN_LEGEND:
        handles = figure.axes[0].get_lines()
        figure.legend(
            handles=handles, loc="outside lower center", ncols=min(len(lines), 4), frameon=False
        )
    progress = "" if len(done) == len(rows) else f": {len(done)} of {len(rows)} points done"
    figure.suptitle(_plain(folder.resolve().name) + progress)
    return figure
