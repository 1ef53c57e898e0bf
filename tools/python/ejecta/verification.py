"""The pictures of `ejecta verify` and `validate`: each case over the exact or the measured."""

import json
import math
import textwrap
from pathlib import Path

from matplotlib.figure import Figure

FILE_NAME = "verify.json"
VALIDATION_FILE_NAME = "validate.json"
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


def validation_figure(folder: Path) -> Figure:
    cases = json.loads((folder / VALIDATION_FILE_NAME).read_text(encoding="utf-8"))["cases"]
    drawn = [case for case in cases if case["curves"]]
    figure = Figure(figsize=(4.4 * (len(drawn) + 1), 4.8), layout="constrained")
    *panels, parity = figure.subplots(1, len(drawn) + 1, squeeze=False).flat
    for axes, case in zip(panels, drawn, strict=True):
        markers = iter("os^")
        for curve in case["curves"]:
            if curve["label"].startswith("measured"):
                style = {"ls": "", "marker": next(markers), "color": "k", "mfc": "none", "ms": 5}
            else:
                style = {"marker": "." if len(curve["x"]) < 10 else ""}
            axes.plot(curve["x"], curve["y"], label=curve["label"], **style)
        axes.set(title=case["name"], xlabel=case["axes"][0], ylabel=case["axes"][1])
        axes.legend(frameon=False, fontsize="small")
    for case in cases:
        pairs = [(c["measured"], c["computed"]) for c in case["checks"] if "measured" in c]
        parity.plot(*zip(*pairs, strict=True), "o", ms=4, label=case["name"])
    parity.axline((10, 10), slope=1, color="k", linewidth=0.7)
    parity.set(title="all sizes", xlabel="measured (mm)", ylabel="computed (mm)")
    parity.legend(frameon=False, fontsize="small")
    credits = dict.fromkeys(f"Data: {case['credit']}" for case in cases if "credit" in case)
    lines = [textwrap.fill(credit, 85 * (len(drawn) + 1)) for credit in credits]
    figure.supxlabel("\n".join(lines), fontsize="x-small", parse_math=False)
    return figure
