"""Chooses the picture for a folder."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ejecta import chain, materials, points, sweep, verification
from ejecta.derived import PEAK, peaks_at_start
from ejecta.errors import FolderError
from ejecta.exact import exact_solutions, still_holds
from ejecta.field_lines import field_lines_figure
from ejecta.figures import Setting, run_figure
from ejecta.measures import draw_probes, measure_panels
from ejecta.panels import log_time_axes
from ejecta.paper import Choices, field_figure, panel_figure
from ejecta.planes import cropped
from ejecta.poster import poster_figure
from ejecta.run_folder import SWEEP_TABLE, RunFolder, snapshot_files, snapshot_time
from ejecta.snapshot import Snapshot
from ejecta.units import in_fitting_units

FLOWS = ("pic", "dashpot", "quanta")
COLLECTIONS = {
    verification.FILE_NAME: verification.verification_figure,
    verification.VALIDATION_FILE_NAME: verification.validation_figure,
    SWEEP_TABLE: sweep.sweep_figure,
    materials.FILE_NAME: materials.materials_figure,
}


class Painter:
    """Draws the `chosen` snapshots of a run, as it was when this was made."""

    def __init__(
        self,
        folder: Path,
        chosen: slice | int | None,
        poster: str | None = None,
        zoom: bool = False,
        choices: Choices | None = None,
    ) -> None:
        if any((folder / name).is_file() for name in COLLECTIONS):
            raise FolderError(f"{folder} is not one run, and has no snapshots; name a run's folder")
        run = self._run = RunFolder(folder)
        self.snapshots = run.snapshots
        self._snapshot = lru_cache(maxsize=3)(self._read)
        self._history = run.history
        self._configuration = run.configuration
        self._poster = poster
        self._zoom = zoom
        self._choices = choices or Choices()
        self._measures = measure_panels(run, self._history, 1 if self._choices.show else 2)
        self._measures |= chain.measure_panels(run, self._history)
        if zoom and "extend" not in self._configuration.get("grid", {}):
            raise FolderError("--zoom: the run has no grid.extend to leave out; remove the flag")
        self._title = folder.resolve().name + ("" if run.status == "done" else f" ({run.status})")
        self.numbers = _numbers(len(self.snapshots), chosen)
        if (poster or self._choices.fields) and not self.numbers:
            flag = "--poster" if poster else "--field"
            raise FolderError(f"{flag}: the run has no snapshot; set output.snapshots")
        files = snapshot_files(run.folder)
        times = [snapshot_time(files[number]) for number in self.numbers]
        is_flow = (
            self._configuration["model"] in FLOWS and not poster and not self._choices.is_one_panel
        )
        self._exact = exact_solutions(run.folder, self._configuration, times) if is_flow else {}

    def time_of(self, number: int) -> float:
        return self._snapshot(number).time

    def _read(self, number: int) -> Snapshot:
        if not self._zoom:
            return self.snapshots[number]
        grid = self._configuration["grid"]
        return cropped(self.snapshots[number], grid["lower"], grid["upper"])

    def figure(self, number: int | None) -> Figure:
        figure = self._figure(number)
        is_logarithmic = self._configuration.get("output", {}).get("logarithmic", False)
        if is_logarithmic is False or self._choices.window:
            return figure
        return log_time_axes(figure, self._history)

    def _figure(self, number: int | None) -> Figure:
        model = self._configuration["model"]
        unit = _energy_unit(self._configuration)
        title = self._title + ("" if unit else ", in reduced units")
        if self._choices.is_one_panel:
            return self._one_panel(number)
        snapshot = None if number is None else self._snapshot(number)
        if model == "chain" and not self._poster:
            return chain.chain_figure(title, self._history, snapshot, self._measures.values())
        if snapshot is None or number is None:
            return run_figure(
                title,
                self._history,
                None,
                Setting(energy_unit=unit, measures=list(self._measures.values())),
            )
        if model not in FLOWS and not self._poster:
            run = points.Run(
                self._configuration, self._history, self.snapshots[: number + 1], snapshot
            )
            if model == "field_lines":
                return field_lines_figure(title, run)
            return points.points_figure(title, run, unit)
        exact = self._exact.get(snapshot.time)
        setting = Setting(
            materials=list(self._configuration.get("materials", [])),
            energy_unit=unit,
            exact=exact if exact and still_holds(exact, snapshot) else None,
            guide=self._snapshot(self.numbers[-1]),
            measures=list(self._measures.values()),
        )
        if self._poster:
            return poster_figure(snapshot, self._poster, setting)
        return run_figure(title, self._history, snapshot, setting)

    def _one_panel(self, number: int | None) -> Figure:
        choices = self._choices
        setting = Setting(materials=list(self._configuration.get("materials", [])))
        if number is not None and choices.fields:
            return field_figure(
                self._snapshot(number),
                replace(setting, guide=self._snapshot(self.numbers[-1])),
                choices,
            )
        if number is not None and choices.show == PEAK:
            peaks = peaks_at_start(
                self._snapshot(0),
                self.snapshots[: number + 1],
                self._run.listing("ejecta") if number == len(self.snapshots) - 1 else None,
            )
            return field_figure(
                peaks,
                replace(setting, guide=self._snapshot(number)),
                replace(choices, field=PEAK, log=True),
            )
        panels = dict(self._measures)
        if any(name.endswith(".pressure") for name in self._history):
            panels["probes"] = partial(draw_probes, self._history)
        if "mode_energy_1" in self._history:
            panels["modes"] = partial(chain.draw_modes, self._history)
        if choices.show not in panels:
            known = ", ".join([*panels, *[PEAK] * (self._configuration["model"] == "pic")])
            raise FolderError(
                f"--show: the run has no {choices.show}; add its measure, or choose from: {known}"
            )
        return panel_figure(panels[choices.show], choices)


def figure_of(
    folder: Path,
    which: int | None,
    poster: str | None = None,
    zoom: bool = False,
    choices: Choices | None = None,
) -> Figure:
    choices = choices or Choices()
    if (choices.log or choices.limits or choices.window) and not choices.is_one_panel:
        raise FolderError("--log, --limits and --window are for one panel; add --field or --show")
    is_sweep = (folder / SWEEP_TABLE).is_file()
    if choices.power_law and not is_sweep:
        raise FolderError(
            "--power-law: it is fitted to the points of a sweep; name a sweep's folder"
        )
    if which is None and poster is None and not choices.fields:
        if is_sweep and choices.show:
            panel = sweep.sweep_panel(folder, choices.show, choices.power_law)
            return in_fitting_units(panel_figure(panel, choices))
        if is_sweep:
            return in_fitting_units(sweep.sweep_figure(folder, choices.power_law))
        for name, draw in COLLECTIONS.items():
            if (folder / name).is_file() and not choices.show:
                return in_fitting_units(draw(folder))
    painter = Painter(folder, which, poster, zoom, choices)
    return in_fitting_units(painter.figure(painter.numbers[-1] if painter.numbers else None))


def _numbers(count: int, chosen: slice | int | None) -> Sequence[int]:
    if not isinstance(chosen, int):
        return range(count)[chosen or slice(-1, None)]
    if not -count <= chosen < count:
        raise FolderError(f"--snapshot {chosen}: the run has {count}; count them from 0")
    return [chosen % count]


def _energy_unit(configuration: dict[str, Any]) -> str | None:
    """None for a model in reduced units."""
    if configuration["model"] not in (*FLOWS, "quad_fluid"):
        return None
    grid = configuration.get("grid", {})
    spanned = {"axisymmetric": 3, "spherical": 3, "cylindrical": 2, "planar": 1}
    geometry = grid.get("geometry", configuration.get("geometry"))
    return ("J/m²", "J/m", "J")[
        spanned.get(geometry, len(grid.get("cells") or grid.get("edges") or "x")) - 1
    ]
