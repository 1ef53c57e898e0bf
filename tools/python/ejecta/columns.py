"""Turns a user's arrays of particles into the columns that the library takes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ejecta.dlpack import CPU
from ejecta.errors import InputError
from ejecta.snapshot import Array

Particles = Mapping[str, ArrayLike] | Mapping[str, Mapping[str, ArrayLike]]
SITE_NAMES = {"x": "position_x"} | {
    name: f"{name}_x" for name in ("position", "displacement", "velocity")
}


def particle_columns(particles: Any, configuration: dict[str, Any]) -> dict[str, Array]:
    """From columns, from a table that has them, or from a snapshot's columns for each material."""
    if not hasattr(particles, "items"):
        raise InputError("particles: give a dict of arrays, such as {'x': ..., 'mass': ...}")
    given = dict(particles.items())
    if str(configuration.get("model")).lower() == "chain":
        sites = given["sites"] if isinstance(given.get("sites"), Mapping) else given
        return changed_columns("particles", sites, configuration)
    if not given or not all(isinstance(part, Mapping) for part in given.values()):
        return _flat(given, configuration)
    parts = [_flat(_of_species(name, part), configuration) for name, part in given.items()]
    if any(part.keys() != parts[0].keys() for part in parts):
        raise InputError("particles: the materials have different columns; give each the same")
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def changed_columns(
    caller: str, given: Mapping[str, Any], configuration: dict[str, Any]
) -> dict[str, Array]:
    """For a setter. One value stays one, and a chain's array may have a row for each member."""
    columns: dict[str, Array] = {}
    for name, values in given.items():
        numbers = _numbers(caller, name, values)
        if str(configuration.get("model")).lower() == "chain":
            parts = {SITE_NAMES.get(name, name): numbers}
        else:
            parts = _components(caller, name, numbers, configuration)
        _add(caller, columns, parts)
    return {name: np.ascontiguousarray(column).ravel() for name, column in columns.items()}


def _add(caller: str, columns: dict[str, Array], more: dict[str, Array]) -> None:
    for name, column in more.items():
        if name in columns:
            raise InputError(f'{caller}: "{name}" is given twice; remove one')
        columns[name] = column


def _of_species(material: str, columns: Mapping[str, Any]) -> dict[str, Any]:
    derived = {"id", "pressure"} if "specific_internal_energy" in columns else {"id"}
    return {name: columns[name] for name in columns if name not in derived} | {"material": material}


def _flat(given: dict[str, Any], configuration: dict[str, Any]) -> dict[str, Array]:
    columns: dict[str, Array] = {}
    for name, values in given.items():
        if name == "material":
            values = _material_numbers(np.asarray(values), list(configuration.get("materials", [])))
        numbers = _numbers("particles", name, values)
        _add("particles", columns, _components("particles", str(name), numbers, configuration))
    count = max((column.size for column in columns.values() if column.ndim), default=1)
    return {
        name: np.ascontiguousarray(column) if column.ndim else np.full(count, column)
        for name, column in columns.items()
    }


def _numbers(caller: str, name: str, values: Any) -> Array:
    try:
        if hasattr(values, "__dlpack_device__") and values.__dlpack_device__()[0] != CPU:
            values = np.from_dlpack(values, device="cpu")
    except (TypeError, BufferError, RuntimeError):
        raise InputError(f'{caller}: "{name}" is on a GPU; copy it to the host first') from None
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        return np.asarray(np.ma.filled(np.ma.asarray(values, dtype=float), np.nan))
    except (TypeError, ValueError) as error:
        raise InputError(f'{caller}: "{name}" must hold real numbers: {error}') from None


def _components(
    caller: str, name: str, numbers: Array, configuration: dict[str, Any]
) -> dict[str, Array]:
    if name not in ("position", "velocity"):
        if numbers.ndim > 1:
            raise InputError(f'{caller}: "{name}" has the shape {numbers.shape}; flatten it')
        return {name.removeprefix("position_"): numbers}

    grid = configuration.get("grid", {})
    is_straight = str(grid.get("geometry", "cartesian")).lower() == "cartesian"
    axes = ("xyz" if is_straight else "rz")[: len(grid.get("cells") or grid.get("edges") or "xyz")]
    if len(axes) == 1 and numbers.ndim < 2:
        numbers = numbers[..., np.newaxis]
    if numbers.ndim not in (1, 2) or numbers.shape[-1] != len(axes):
        raise InputError(
            f'{caller}: "{name}" has the shape {numbers.shape}; give (count, {len(axes)})'
        )
    prefix = "velocity_" if name == "velocity" else ""
    return {prefix + axis: numbers[..., a] for a, axis in enumerate(axes)}


def _material_numbers(labels: Any, materials: list[str]) -> Any:
    if labels.dtype.kind not in "USO":
        return labels
    names, places = np.unique(labels.astype(str), return_inverse=True)
    for name in names:
        if name not in materials:
            raise InputError(f'particles: "{name}" is not in materials; use one of {materials}')
    return np.array([materials.index(name) for name in names])[places].reshape(labels.shape)
