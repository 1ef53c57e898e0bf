"""The records that only particles of solids have, as fields that a picture can show."""

from collections import ChainMap
from dataclasses import replace

import numpy as np

from ejecta.snapshot import Array, Columns, Snapshot

EQUIVALENT_STRESS = "equivalent_stress"
SHOWN = ("plastic_strain", "damage", "temperature", EQUIVALENT_STRESS)


def shown_records(snapshot: Snapshot) -> list[str]:
    """Empty unless there is a solid: a temperature alone tells no more than the energy does."""
    names = [name for name in SHOWN if name in record_names(snapshot)]
    return [] if names == ["temperature"] else names


def record_names(snapshot: Snapshot) -> list[str]:
    """Of the particles' records that the mesh lacks."""
    names = dict.fromkeys(name for columns in snapshot.particles.values() for name in columns)
    if any(name.startswith("stress_") for name in names):
        names[EQUIVALENT_STRESS] = None
    left_out = ("id", "mass", "position", "weighting", *snapshot.fields)
    return [name for name in names if not name.startswith(left_out)]


def with_particle_fields(snapshot: Snapshot, names: list[str]) -> Snapshot:
    """Each is the mean over a cell's particles, and NaN in a cell with none that has it."""
    edges = list(snapshot.edges.values())[::-1]
    shape = [len(own) - 1 for own in edges]
    sums = {name: np.zeros((2, *shape)) for name in names}
    for material, columns in snapshot.particles.items():
        places = [snapshot.positions[material][axis] for axis in snapshot.edges][::-1]
        weights = columns["mass"] if "mass" in columns else np.ones(len(places[0]))
        mass = np.histogramdd(places, edges, weights=weights)[0]
        for name in names:
            if (values := _values(columns, name)) is not None:
                sums[name] += np.histogramdd(places, edges, weights=weights * values)[0], mass
    means = {name: total / np.where(mass > 0, mass, np.nan) for name, (total, mass) in sums.items()}
    return replace(snapshot, fields=ChainMap(means, snapshot.fields))  # type: ignore[arg-type]


def _values(columns: Columns, name: str) -> Array | None:
    if name != EQUIVALENT_STRESS:
        return columns.get(name)
    stress = {key[-2:]: columns[key] for key in columns if key.startswith("stress_")}
    if not stress:
        return None
    mean = sum(values for pair, values in stress.items() if pair[0] == pair[1]) / 3
    squares = sum(
        (values - mean) ** 2 if pair[0] == pair[1] else 2 * values**2
        for pair, values in stress.items()
    )
    return np.asarray(np.sqrt(1.5 * squares))
