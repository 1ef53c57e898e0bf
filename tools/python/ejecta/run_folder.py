"""Reads the files of a run or a sweep, finished or not."""

import csv
import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Generic, TypeVar, overload

import h5py
import numpy as np

from ejecta.answers import CHAIN_LISTINGS, Answers, Table, read_table
from ejecta.errors import FolderError as FolderError
from ejecta.snapshot import Array as Array
from ejecta.snapshot import Snapshot as Snapshot
from ejecta.snapshot import coordinates

SWEEP_TABLE = "sweep.csv"
MEASURED = "measured"

Item = TypeVar("Item")


class Opened(Sequence[Item], Generic[Item]):
    """Paths that are opened one at a time."""

    def __init__(self, paths: list[Path], read: Callable[[Path], Item]) -> None:
        self._paths, self._read = paths, read

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Item]: ...
    def __getitem__(self, index: int | slice) -> Item | Sequence[Item]:
        if isinstance(index, slice):
            return Opened(self._paths[index], self._read)
        return self._read(self._paths[index])

    def __len__(self) -> int:
        return len(self._paths)

    def __repr__(self) -> str:
        return f"<{len(self)} in all>"


class RunFolder(Answers):
    """The files of one run, as they are at each look."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).absolute()

    @property
    def configuration(self) -> dict[str, Any]:
        """With every default filled in."""
        return read_json(self.folder / "config.json")

    @property
    def summary(self) -> dict[str, Any]:
        return read_json(self.folder / "summary.json")

    @property
    def status(self) -> str:
        """pending, running, stopped, failed or done."""
        started = (self.folder / "summary.json").is_file()
        return str(self.summary["status"]) if started else "pending"

    @property
    def results(self) -> dict[str, float]:
        """Those of summary.json. It is empty until the run is done."""
        stored = self.summary.get("results", {}) if self.status != "pending" else {}
        return {name: np.nan if value is None else value for name, value in stored.items()}

    @property
    def result_units(self) -> dict[str, str]:
        return dict(self.summary.get("result_units", {})) if self.status != "pending" else {}

    def listing(self, name: str) -> Table | None:
        """The run's own, or else that of `ejecta measure`."""
        files = (self.folder / f"{name}.csv", self.folder / MEASURED / f"{name}.csv")
        is_own = name in CHAIN_LISTINGS or self.configuration.get("measure", {}).get(name)
        return next(
            (read_table(file) for file in files[0 if is_own else 1 :] if file.is_file()), None
        )

    @property
    def measured(self) -> Table:
        """What `ejecta measure` has found in each snapshot. It is empty until that is run."""
        file = self.folder / MEASURED / "measures.csv"
        return read_table(file) if file.is_file() else {}

    @property
    def history(self) -> dict[str, Array]:
        return read_history(self.folder)

    @property
    def snapshots(self) -> Sequence[Snapshot]:
        """In time order. An array is read only when it is asked for."""
        return Opened(snapshot_files(self.folder), read_snapshot)

    @property
    def checkpoints(self) -> list[Path]:
        """In time order, for `Simulation.restore`."""
        return sorted(self.folder.glob("checkpoints/step_*.ckpt"))


class Datasets(Mapping[str, Array]):
    """Arrays that are read from a file each time that they are asked for."""

    def __init__(self, file: Path, paths: dict[str, str], shape: tuple[int, ...] = (-1,)) -> None:
        self._file, self._paths, self._shape = file, paths, shape

    def __getitem__(self, name: str) -> Array:
        with _open(self._file) as file:
            return np.reshape(file[self._paths[name]][()], self._shape)

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)

    def __repr__(self) -> str:
        return f"<Datasets {list(self)}>"


def read_history(folder: Path) -> dict[str, Array]:
    path = folder / "history.csv"
    if not path.is_file():
        remedy = "it has yet to start" if (folder / "config.json").is_file() else None
        raise FolderError(f"{folder} holds no history.csv; {remedy or 'name the folder of a run'}")
    # A run in progress may be half-way through its last line.
    header, *rows = path.read_text().split("\n")[:-1]
    names = header.split(",")
    table = np.loadtxt(rows, delimiter=",", ndmin=2) if rows else np.empty((0, len(names)))
    return dict(zip(names, table.T, strict=True))


def read_json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError) as error:
        raise FolderError(f"cannot read {path}: {error}; name the folder of a run") from None


def read_sweep(folder: Path) -> tuple[list[str], list[dict[str, str]]]:
    """The varied keys, and a row for each point."""
    with (folder / SWEEP_TABLE).open(newline="", encoding="utf-8", errors="replace") as file:
        table = csv.DictReader(file)
        names = list(table.fieldnames or [])
        if "status" not in names:
            raise FolderError(f"{folder / SWEEP_TABLE} is not a sweep's table; run the sweep again")
        return names[: names.index("status")], list(table)


def read_convergence(folder: Path) -> Table:
    return read_table(file) if (file := folder / "convergence.csv").is_file() else {}


def read_bisection(folder: Path) -> dict[str, Any]:
    return read_json(file) if (file := folder / "bisection.json").is_file() else {}


def snapshot_files(folder: Path) -> list[Path]:
    """In time order."""
    return sorted((folder / "snapshots").glob("snap_*.h5"))


def snapshot_time(path: Path) -> float:
    with _open(path) as file:
        (iteration,) = file["data"].values()
        return float(iteration.attrs["time"])


def read_snapshot(path: Path, most_particles: int | None = None) -> Snapshot:
    """With `most_particles`, the fields and an even sample of the positions are read at once."""
    path = Path(path).absolute()
    with _open(path) as file:
        ((step, iteration),) = file["data"].items()
        meshes = iteration.get("meshes", {})
        mesh: Any = next((record.attrs for record in meshes.values()), {})
        axes = [label.decode().removesuffix("_cell") for label in mesh.get("axisLabels", [])][::-1]
        edges = {axis: file["grid"][name][()] for axis, name in zip(axes, "xyz", strict=False)}
        species = {name: _paths(one) for name, one in iteration.get("particles", {}).items()}
        snapshot = Snapshot(
            step=int(step),
            time=float(iteration.attrs["time"]),
            axisymmetric=mesh.get("geometry") == b"thetaMode"
            or b"axisymmetric" in mesh.get("geometryParameters", b""),
            edges=edges,
            fields=Datasets(path, _paths(meshes), tuple(len(edges[a]) - 1 for a in axes[::-1])),
            positions={
                name: Datasets(path, {axis: own[c] for axis, c in coordinates(own).items()})
                for name, own in species.items()
            },
            particles={name: Datasets(path, own) for name, own in species.items()},
        )
    return snapshot if most_particles is None else _sampled(snapshot, most_particles)


def _open(path: Path) -> h5py.File:
    try:
        return h5py.File(path, "r", locking=False)
    except OSError:
        pass  # HDF5 refuses that if another reader in this process has it open, with a lock
    try:
        return h5py.File(path, "r")
    except OSError as error:
        raise FolderError(f"cannot read {path}: {error}") from None


def _paths(group: h5py.Group) -> dict[str, str]:
    found: dict[str, str] = {}
    for name, item in group.items():
        if not isinstance(item, h5py.Dataset):
            found |= {f"{name}_{part}": path for part, path in _paths(item).items()}
        elif name != "t":  # the zero swirl that openPMD asks for
            found[name] = item.name
    return found


def _sampled(snapshot: Snapshot, most: int) -> Snapshot:
    counts = {name: len(columns["id"]) for name, columns in snapshot.particles.items()}
    # At random, since a regular stride through sorted particles draws stripes.
    random = np.random.default_rng(0)
    positions = {}
    for name, own in snapshot.positions.items():
        chosen = random.random(counts[name]) * sum(counts.values()) < most
        positions[name] = {axis: values[chosen] for axis, values in own.items()}
    return replace(snapshot, fields=dict(snapshot.fields), positions=positions)
