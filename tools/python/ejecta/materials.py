"""The picture of `ejecta materials-test`: a panel for each test, and a colour for each material."""

import json
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

FILE_NAME = "materials.json"


def materials_figure(folder: Path) -> Figure:
    materials = json.loads((folder / FILE_NAME).read_text(encoding="utf-8"))["materials"]
    tests = list(dict.fromkeys(trace["test"] for one in materials for trace in one["traces"]))
    columns = 2 if len(tests) <= 4 else 3
    figure = Figure(figsize=(4 * columns + 2, 7.4), layout="constrained")
    panels: dict[str, Axes] = {
        test: figure.add_subplot(2, columns, n + 1) for n, test in enumerate(tests)
    }
    handles = [Line2D([], [], color="k", linestyle="--", label="in a moving frame")]
    for number, material in enumerate(materials):
        colour = f"C{number % 10}"
        handles.insert(
            -1, Line2D([], [], color=colour, label=" " + material["name"].replace("$", r"\$"))
        )
        for trace in material["traces"]:
            axes = panels[trace["test"]]
            style = "--" if trace["moving"] else "-"
            axes.plot(trace["x"], trace["y"], style, color=colour, linewidth=1)
            axes.set(title=trace["test"], xlabel=trace["axes"][0], ylabel=trace["axes"][1])
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
    return figure
