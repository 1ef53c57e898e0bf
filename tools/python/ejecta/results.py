"""`ejecta.open`: the folder of a run or a sweep. Each look reads the files as they are then."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ejecta import run_folder
from ejecta.errors import FolderError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Run(run_folder.RunFolder):
    """The folder of one run."""

    def plot(self, snapshot: int | None = None) -> "Figure":
        """What `ejecta plot` draws."""
        from ejecta.pictures import figure_of

        return figure_of(self.folder, snapshot)

    def __repr__(self) -> str:
        return f"<Run {self.folder}: {self.status}, {len(self.snapshots)} snapshots>"


class Sweep(run_folder.Opened[Run]):
    """The folder of a sweep: a sequence of runs, in the order of its table."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).absolute()
        self.varied, rows = run_folder.read_sweep(self.folder)
        super().__init__([self.folder / row["folder"] for row in rows], Run)

    @property
    def table(self) -> dict[str, NDArray[Any]]:
        """The columns of sweep.csv. Where they are numbers, a blank is NaN."""
        _, rows = run_folder.read_sweep(self.folder)
        return {name: _column(name, [row[name] for row in rows]) for name in rows[0]}

    def plot(self) -> "Figure":
        """What `ejecta plot` draws."""
        from ejecta.pictures import figure_of

        return figure_of(self.folder, None)

    def __repr__(self) -> str:
        return f"<Sweep {self.folder}: {len(self)} points, varying {self.varied}>"


def open(folder: str | os.PathLike[str]) -> Run | Sweep:
    """Reads a run or a sweep, finished or not."""
    if (Path(folder) / run_folder.SWEEP_TABLE).is_file():
        return Sweep(folder)
    if (Path(folder) / "config.json").is_file():
        return Run(folder)
    raise FolderError(f"{folder} holds no config.json or sweep.csv; name a run's or sweep's folder")


def _column(name: str, texts: list[str]) -> NDArray[Any]:
    try:
        if name not in ("folder", "message"):
            return np.array([float(text or "nan") for text in texts])
    except ValueError:
        pass
    return np.array(texts)
