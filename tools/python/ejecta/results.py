"""`ejecta.open`: the folder of a run or a sweep. Each look reads the files as they are then."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ejecta import run_folder
from ejecta.answers import Table, column_of
from ejecta.errors import FolderError
from ejecta.power_law import PowerLaw

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Run(run_folder.RunFolder):
    """The folder of one run."""

    def plot(self, snapshot: int | None = None, **options: Any) -> "Figure":
        """What `ejecta plot` draws. The options are those of `ejecta.paper.Choices`."""
        from ejecta.paper import Choices
        from ejecta.pictures import figure_of

        return figure_of(self.folder, snapshot, choices=Choices(**options))

    def __repr__(self) -> str:
        return f"<Run {self.folder}: {self.status}, {len(self.snapshots)} snapshots>"


class Sweep(run_folder.Opened[Run]):
    """The folder of a sweep: a sequence of runs, in the order of its table."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).absolute()
        self.varied, rows = run_folder.read_sweep(self.folder)
        super().__init__([self.folder / row["folder"] for row in rows], Run)

    @property
    def table(self) -> Table:
        """The columns of sweep.csv. Where they are numbers, a blank is NaN."""
        _, rows = run_folder.read_sweep(self.folder)
        return {name: column_of(name, [row[name] for row in rows]) for name in rows[0]}

    @property
    def convergence(self) -> Table:
        """The columns of convergence.csv. It is empty unless a key refines the run."""
        return run_folder.read_convergence(self.folder)

    @property
    def bisection(self) -> dict[str, Any]:
        """With `holds_at` and `fails_at`, once `--bisect` has found them."""
        return run_folder.read_bisection(self.folder)

    def power_laws(self, result: str) -> dict[str, PowerLaw]:
        """What `--power-law` fits, by the values of the other varied keys; "" if there are none."""
        from ejecta.sweep import Points

        points = Points(self.folder)
        points.check(result, "power_laws")
        return points.power_laws(result)

    def plot(self, **options: Any) -> "Figure":
        """What `ejecta plot` draws. `show` names one column."""
        from ejecta.paper import Choices
        from ejecta.pictures import figure_of

        return figure_of(self.folder, None, choices=Choices(**options))

    def __repr__(self) -> str:
        return f"<Sweep {self.folder}: {len(self)} points, varying {self.varied}>"


def open(folder: str | os.PathLike[str]) -> Run | Sweep:
    """Reads a run or a sweep, finished or not."""
    if (Path(folder) / run_folder.SWEEP_TABLE).is_file():
        return Sweep(folder)
    if (Path(folder) / "config.json").is_file():
        return Run(folder)
    raise FolderError(f"{folder} holds no config.json or sweep.csv; name a run's or sweep's folder")
