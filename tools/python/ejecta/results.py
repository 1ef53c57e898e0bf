"""`ejecta.open`: the folder of a run or a sweep. Each look reads the files as they are then."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from ejecta import run_folder
from ejecta.errors import FolderError
from ejecta.snapshot import Array, Snapshot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Item = TypeVar("Item")


class _Opened(Sequence[Item], Generic[Item]):
    """Paths that are opened one at a time."""

    def __init__(self, paths: list[Path], read: Callable[[Path], Item]) -> None:
        self._paths, self._read = paths, read

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Item]: ...
    def __getitem__(self, index: int | slice) -> Item | Sequence[Item]:
        if isinstance(index, slice):
            return _Opened(self._paths[index], self._read)
        return self._read(self._paths[index])

    def __len__(self) -> int:
        return len(self._paths)

    def __repr__(self) -> str:
        return f"<{len(self)} in all>"


class Run:
    """The folder of one run."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).absolute()

    @property
    def configuration(self) -> dict[str, Any]:
        """With every default filled in."""
        return run_folder.read_json(self.folder / "config.json")

    @property
    def summary(self) -> dict[str, Any]:
        return run_folder.read_json(self.folder / "summary.json")

    @property
    def status(self) -> str:
        """pending, running, stopped, failed or done."""
        started = (self.folder / "summary.json").is_file()
        return str(self.summary["status"]) if started else "pending"

    @property
    def history(self) -> dict[str, Array]:
        return run_folder.read_history(self.folder)

    @property
    def snapshots(self) -> Sequence[Snapshot]:
        """In time order. An array is read only when it is asked for."""
        return _Opened(run_folder.snapshot_files(self.folder), run_folder.read_snapshot)

    @property
    def checkpoints(self) -> list[Path]:
        """In time order, for `Simulation.restore`."""
        return sorted(self.folder.glob("checkpoints/step_*.ckpt"))

    def plot(self, snapshot: int | None = None) -> "Figure":
        """What `ejecta plot` draws."""
        from ejecta.pictures import figure_of

        return figure_of(self.folder, snapshot)

    def __repr__(self) -> str:
        return f"<Run {self.folder}: {self.status}, {len(self.snapshots)} snapshots>"


class Sweep(_Opened[Run]):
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
