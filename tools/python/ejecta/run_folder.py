"""Reads the folder of a run, finished or not."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class FolderError(Exception):
    """The folder does not hold what was asked for. The message says what to do."""


@dataclass(frozen=True)
class Snapshot:
    """Fields are indexed slowest axis first; `edges` lists the axes fastest first."""

    step: int
    time: float
    axisymmetric: bool
    edges: dict[str, Array]
    fields: dict[str, Array]
    positions: dict[str, dict[str, Array]]
    """For each material, an even sample of its particles."""

    def centres(self, axis: str) -> Array:
        edges = self.edges[axis]
        return (edges[:-1] + edges[1:]) / 2


@dataclass(frozen=True)
class Frame:
    """All of a snapshot of any model. A vector's components are named as `velocity_x`."""

    time: float
    fields: dict[str, Array]
    species: dict[str, dict[str, Array]]


def read_history(folder: Path) -> dict[str, Array]:
    path = folder / "history.csv"
    if not path.is_file():
        raise FolderError(f"{folder} holds no history.csv; name the folder of a run")
    # A run in progress may be half-way through its last line.
    header, *rows = path.read_text().split("\n")[:-1]
    names = header.split(",")
    table = np.array([row.split(",") for row in rows], dtype=float).reshape(-1, len(names))
    return dict(zip(names, table.T, strict=True))


def read_configuration(folder: Path) -> dict[str, Any]:
    """With every default filled in."""
    return dict(json.loads((folder / "config.json").read_text(encoding="utf-8")))


def snapshot_files(folder: Path) -> list[Path]:
    """In time order."""
    return sorted((folder / "snapshots").glob("snap_*.h5"))


def read_snapshot(path: Path, most_particles: int) -> Snapshot:
    with h5py.File(path, "r", locking=False) as file:
        ((step, iteration),) = file["data"].items()
        field = next(one for one in iteration["meshes"].values() if isinstance(one, h5py.Dataset))
        axes = [label.decode() for label in field.attrs["axisLabels"]][::-1]
        return Snapshot(
            step=int(step),
            time=float(iteration.attrs["time"]),
            axisymmetric=field.attrs["geometry"] == b"thetaMode",
            edges={axis: file["grid"][name][()] for axis, name in zip(axes, "xyz", strict=False)},
            fields=_read_fields(iteration["meshes"], axes, field.shape[-len(axes) :]),
            positions=_sample_positions(iteration.get("particles", {}), axes, most_particles),
        )


def read_frame(path: Path) -> Frame:
    with h5py.File(path, "r", locking=False) as file:
        (iteration,) = file["data"].values()
        species = {name: _datasets(one) for name, one in iteration.get("particles", {}).items()}
        return Frame(
            float(iteration.attrs["time"]), _datasets(iteration.get("meshes", {})), species
        )


def _datasets(group: h5py.Group) -> dict[str, Array]:
    found = {}
    for name, item in group.items():
        if isinstance(item, h5py.Dataset):
            found[name] = item[()]
        else:
            found |= {f"{name}_{part}": values for part, values in _datasets(item).items()}
    return found


def _read_fields(meshes: h5py.Group, axes: list[str], shape: tuple[int, ...]) -> dict[str, Array]:
    fields = {}
    for name, record in meshes.items():
        if isinstance(record, h5py.Dataset):
            fields[name] = record[()].reshape(shape)
        else:
            fields.update({f"{name}_{axis}": record[axis][()].reshape(shape) for axis in axes})
    return fields


def _sample_positions(
    particles: h5py.Group, axes: list[str], most: int
) -> dict[str, dict[str, Array]]:
    total = sum(len(species["id"]) for species in particles.values())
    # At random, since a regular stride through sorted particles draws stripes.
    random = np.random.default_rng(0)
    positions = {}
    for name, species in particles.items():
        chosen = random.random(len(species["id"])) * total < most
        positions[name] = {axis: species["position"][axis][()][chosen] for axis in axes}
    return positions
