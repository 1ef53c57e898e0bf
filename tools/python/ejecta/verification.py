"""The picture of `ejecta verify --out DIR`: each case's profiles over the exact solution."""

import json
import math
from pathlib import Path

from matplotlib.figure import Figure

FILE_NAME = "verify.json"
MOST_COLUMNS = 4


def verification_figure(folder: Path) -> Figure:
    cases = [c for c in json.loads((folder / FILE_NAME).read_text())["cases"] if c["curves"]]
    columns = max(min(len(cases), MOST_COLUMNS), 1)
    rows = max(math.ceil(len(cases) / columns), 1)
    figure = Figure(figsize=(3.2 * columns + 1, 2.4 * rows + 0.6), layout="constrained")
    for number, case in enumerate(cases, 1):
        axes = figure.add_subplot(rows, columns, number)
        for curve in case["curves"]:
            if curve["label"] == "exact":
                axes.plot(curve["x"], curve["y"], "k", linewidth=0.7, label="exact", zorder=3)
            else:
                marker = "o" if len(curve["x"]) < 10 else None
                axes.plot(curve["x"], curve["y"], marker=marker, label=curve["label"])
        axes.set_title(case["name"] + ("" if case["passed"] else " (missed)"), parse_math=False)
        axes.set(xlabel=case["axes"][0], ylabel=case["axes"][1])
        axes.legend(frameon=False, fontsize="x-small")
    return figure
